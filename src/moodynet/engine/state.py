"""One realization's arrays, and the steps that a round applies to them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from moodynet import jit
from moodynet.engine.lanes import LANES, load

INLINED_FILES = tuple(
    Path(__file__).parent / name
    for name in (
        "lanes.py",
        "reference.py",
        "spinning.py",
        "state.py",
        "draws.py",
        "neighbors.py",
        "rules/shifts.py",
        "rules/imitation.py",
    )
)

# Rows of `State.traits`.
Q, P, R, S = range(4)
# In `State.run_start`. It points at the zeros that lie before `State.action`, so counting needs no branch for it.
NO_RUN = -LANES
# Values of `State.role`.
ORDINARY, DEFECTOR, COOPERATOR = range(3)


class State(NamedTuple):
    """Arrays run over seats: the players by falling degree, padded with lone defectors to whole blocks of LANES.

    Threads that share a realization each take one part of the seats; otherwise there is a single part.
    """

    players: int
    key: np.uint64
    moody: bool
    # The chance to cooperate in round 1; negative where q decides.
    opening: float
    # R, S, T, P, times `denominator`.
    game: tuple[float, ...]
    denominator: float
    # Which of q, p, r, s may change.
    free: tuple[bool, ...]
    # Rate and sigma.
    mutation: tuple[float, float]
    habituation: float
    # Of a pair in a well-mixed round.
    meeting_chance: float
    # The rule's fields, in order.
    parameters: NDArray[np.float64]
    # (parts + 1,) first seat of each part.
    bounds: NDArray[np.int64]
    # (4, seats) each; the second holds what imitators are about to adopt.
    traits: NDArray[np.float32]
    adopted: NDArray[np.float32]
    # A − P, which keeps its precision when all payoffs are far from 0.
    aspiration: NDArray[np.float32]
    role: NDArray[np.uint8]
    action: NDArray[np.uint8]
    previous: NDArray[np.uint8]
    degree: NDArray[np.int32]
    cooperating: NDArray[np.int32]
    share: NDArray[np.float32]
    # Times `denominator`, so that equal payoffs are exactly equal.
    payoff: NDArray[np.float64]
    noise: NDArray[np.uint64]
    # The seat that each player copies from: her own, if she keeps her traits.
    source: NDArray[np.uint32]
    # The rule's own, one number per seat.
    memo: NDArray[np.float64]
    # See `seating.py` for these four.
    table: NDArray[np.uint32]
    block_start: NDArray[np.int64]
    run_start: NDArray[np.int32]
    bit_matrix: NDArray[np.uint64]
    # (parts, …) work space.
    tally: NDArray[np.uint32]
    indices: NDArray[np.uint32]
    scratch: NDArray[np.float64]
    # (parts, rounds) and (parts, 3) measurements.
    cooperators: NDArray[np.int32]
    encounters: NDArray[np.int64]


class Step(NamedTuple):
    """`run(state, round, part)`, in each round from `first` to `last` that `every` divides. Rounds count from 1."""

    run: Callable[[State, int, int], None]
    every: int = 1
    first: int = 1
    last: int = 2**62


def kernel(function: Callable[..., Any]) -> Any:
    # Kernels never allocate, and counting references to thirty arrays would cost as much as the work.
    return jit.kernel(function, depends_on=INLINED_FILES, _nrt=False)


def setup_kernel(function: Callable[..., Any]) -> Any:
    return jit.kernel(function, depends_on=INLINED_FILES)


def inlined(function: Callable[..., Any]) -> Any:
    """A helper of kernels. If kernels in another file call it, its file belongs in INLINED_FILES."""
    return register_jitable(forceinline=True, error_model="numpy", _nrt=False)(function)


@inlined
def blocks(state: State, part: int) -> range:
    return range(state.bounds[part], state.bounds[part + 1], LANES)


@inlined
def may_update(state: State, seat: int) -> Any:
    return (load(state.role, seat) == ORDINARY) & (load(state.degree, seat) > 0)
