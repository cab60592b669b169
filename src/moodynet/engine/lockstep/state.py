"""One realization's arrays, and the steps that a round applies to them. `__init__.py` explains the words."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moodynet.engine import players
from moodynet.engine.simd.compiling import inlined
from moodynet.engine.simd.compiling import kernel as kernel
from moodynet.engine.simd.lanes import LANES, load
from moodynet.model import payoffs
from moodynet.model.fields import Parameters

Q_ROW, P_ROW, R_ROW, S_ROW = players.Q_ROW, players.P_ROW, players.R_ROW, players.S_ROW
ORDINARY, DEFECTOR, COOPERATOR = players.ORDINARY, players.DEFECTOR, players.COOPERATOR
# In `State.run_start`. It points at the zeros that lie before `State.action`, so counting needs no branch for it.
NO_RUN = -LANES
# What each stream of random numbers in a round is for.
ACTING, IMITATING, MUTATING, MUTATION_SIZE, MEETING, ERRING = range(6)
# The rows of `State.groups`. Of the group that she heads: a member's share of each unit in the pot, and of this round's
# pot. Of her: the stake in each group, and in all; her payoff π, its sum over the measured rounds, and the least and
# the most that it can be; and what cooperating gains her. Four rows from `TERMS` on, and `SUM`, are room to add in.
PER_UNIT, SHARE, STAKE, STAKED, EARNED, EARNED_SO_FAR, LEAST, MOST, ADVANTAGE, SUM, TERMS = range(11)
# The rows of `State.judged`: π, and the least and the most that it can be, each over what she stakes in all.
PER_STAKE, WORST, BEST = range(3)

# The game's own arithmetic, for kernels to call.
row_payoff, earnings = inlined(payoffs.row_payoff), inlined(payoffs.earnings)
gain_by_cooperating = inlined(payoffs.gain_by_cooperating)
evened, corner_payoffs = inlined(payoffs.evened), inlined(payoffs.corner_payoffs)


class State(NamedTuple):
    """Arrays run over seats, padded to whole blocks with defectors who have no neighbors."""

    players: int
    # From which all of the realization's random streams follow.
    key: np.uint64

    # Whether a player's own last action matters; whether q is always 0 or 1; and which of q, p, r, s may change.
    moody: bool
    pure: bool
    free: tuple[bool, ...]
    initial_cooperation: float
    # R, S, T, P, times `denominator`: whole numbers where they can be, so that equal payoffs are exactly equal.
    game: tuple[float, ...]
    denominator: float
    # Whether imitators compare payoffs per game, and whether they also play themselves.
    mean: bool
    self_play: bool

    # (4, seats)
    traits: NDArray[np.float32]
    # A − P, which keeps its precision when all payoffs are far from 0.
    aspiration: NDArray[np.float32]
    role: NDArray[np.uint8]
    # 1 for C, in this round and in the one before.
    action: NDArray[np.uint8]
    previous: NDArray[np.uint8]
    # Her neighbors, those of them who cooperate, and the ratio x.
    degree: NDArray[np.int32]
    cooperating: NDArray[np.int32]
    share: NDArray[np.float32]

    # Only under imitation: the payoff that she compares, times `denominator`; 64 random bits; the seat that she copies,
    # which is her own if she keeps her traits; and (4, seats) the traits that she is about to adopt.
    payoff: NDArray[np.float64]
    noise: NDArray[np.uint64]
    source: NDArray[np.uint32]
    adopted: NDArray[np.float32]
    # For an imitation rule's own use: one number per seat that lasts, and (parts, slots × LANES) that does not.
    memo: NDArray[np.float64]
    scratch: NDArray[np.float64]

    # On the complete graph the table is unused: her neighbors are all the others, by rising seat.
    complete: bool
    # The chance that a pair meets in a well-mixed round; 0 on a fixed graph. `seating.py` explains the other four.
    meeting_chance: float
    table: NDArray[np.uint32]
    block_start: NDArray[np.int64]
    run_start: NDArray[np.int32]
    bit_matrix: NDArray[np.uint32]

    # (parts + 1,) the first seat of each part, and (parts, …) each part's room for counting neighbors.
    bounds: NDArray[np.int64]
    tally: NDArray[np.uint32]
    indices: NDArray[np.uint32]

    # Measurements: (parts, rounds) cooperators, and (parts, 3) the sums of `acting.count_encounters`.
    cooperators: NDArray[np.int32]
    encounters: NDArray[np.int64]

    # Whether the game is public goods, which leaves `game` unused; whether she takes only from the group that she
    # heads; whether she splits one unit between her groups; and whether most rows of the table are runs. Without that
    # game, the two arrays are empty.
    in_groups: bool
    own_group: bool
    splits_stake: bool
    gridlike: bool
    groups: NDArray[np.float64]
    judged: NDArray[np.float32]


class Step(NamedTuple):
    """Call `run(state, round_number, part)` in each round from `first` to `last` that `every` divides.

    Rounds count from 1. With `parameters`, such as `study.rule`, the kernel gets a fourth argument that holds their
    numbers and flags under the same names: `rule.beta`.
    """

    run: Callable[..., None]
    every: int = 1
    first: int = 1
    last: int = 2**62
    parameters: Parameters | None = None


@inlined
def blocks(state: State, part: int) -> range:
    """The first seat of each block in this part."""
    return range(state.bounds[part], state.bounds[part + 1], LANES)


@inlined
def may_update(state: State, seat: int) -> Any:
    """Which players of the block follow the rule: those who have neighbors and are not permanent."""
    return (load(state.role, seat) == ORDINARY) & (load(state.degree, seat) > 0)
