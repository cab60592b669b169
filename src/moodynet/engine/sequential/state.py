"""One realization's arrays, and how a change of action enters them. `__init__.py` explains the words."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.sequential.groups import Groups, earned_by, restake, worth_in_groups
from moodynet.engine.simd.compiling import inlined

# Values of `State.rule`. The last four choose by weight; `WITH_HERSELF` and `AS_PRINTED` let her compete.
KEEP, LEARN, VOTER, PROPORTIONAL, FERMI, BEST, AMONG_NEIGHBORS, WITH_HERSELF, AS_PRINTED, AMONG_ALL = range(10)
# What each stream of random numbers in a round is for. A step reads its own position in it.
PICKING, ACTING, MUTATING, MUTATION_SIZE, BREEDING, SKIPPING, ERRING = range(7)
# The entries of `State.totals`: cooperators; their ends of edges; those ends that face a cooperator.
COOPERATORS, THEIR_ENDS, MUTUAL_ENDS = range(3)


class State(NamedTuple):
    """Arrays run over players, unless they say otherwise."""

    players: int
    # From which all of the realization's random streams follow.
    key: np.uint64
    update_every: int
    first_measured: int

    # Whether a player's own last action matters; whether q is always 0 or 1; and which of q, p, r, s may change.
    moody: bool
    pure: bool
    free: NDArray[np.bool_]
    mutation_rate: float
    mutation_sigma: float
    error_rate: float

    rule: int
    # For `FERMI`; for `PROPORTIONAL` and `LEARN`, the game's largest and smallest payoff.
    beta: float
    best_payoff: float
    worst_payoff: float
    # For `LEARN`: the share of reinforcement in a step, the rest being best response; λ; δ; and h.
    gamma: float
    learning_rate: float
    delta: float
    habituation: float
    # For `AMONG_ALL`: no fitness is above this.
    ceiling: float

    # As in `Graph`.
    complete: bool
    degree: NDArray[np.int32]
    start: NDArray[np.int64]
    neighbors: NDArray[np.uint32]
    # By situation: her degree, her cooperating neighbors, her worth, and how many games her compared payoff adds up.
    degree_in: NDArray[np.int32]
    cooperating_in: NDArray[np.int32]
    worth_in: NDArray[np.float64]
    games_in: NDArray[np.int32]
    # What comes off the worth of those among whom she chooses by weight: ψ under `death_birth`, and else 0.
    floor: NDArray[np.float64]
    # For public goods, in place of `worth_in` and the game's extremes. Kernels are compiled apart for each case: numba
    # drops the branch that asks whether an argument is None, which is why helpers take this as one.
    groups: Groups | None

    # (4, players), with each player's four side by side in memory. Only `stepping.py` keeps them up to date: the
    # other kernels play pure strategies, which are the actions.
    traits: NDArray[np.float64]
    aspiration: NDArray[np.float64]
    role: NDArray[np.uint8]
    # Read it with `situation_of`: on the complete graph it holds only minus her action.
    situation: NDArray[np.int32]
    totals: NDArray[np.int64]
    # Only where a rule has to find the n-th cooperator of the complete graph: a Fenwick tree over the actions.
    tree: NDArray[np.int32]

    # Measurements: cooperators by round, and the sums of `THEIR_ENDS` and `MUTUAL_ENDS` over the measured rounds.
    cooperators: NDArray[np.int64]
    encounters: NDArray[np.int64]


@inlined
def at(index: Any) -> Any:
    """An index that is known not to be negative, which spares numba the test for one."""
    return np.uint64(index)


@inlined
def action_of(state: State, player: int) -> Any:
    """1 if she cooperates, else 0."""
    return state.situation[at(player)] & 1


@inlined
def situation_of(state: State, player: int) -> Any:
    """Her index into the tables."""
    return state.situation[at(player)] + (2 * state.totals[COOPERATORS] if state.complete else 0)


@inlined
def worth_of(state: State, player: int) -> Any:
    """What the rule reads of her present situation."""
    return _worth(state, state.groups, at(player))


@inlined
def _worth(state: State, groups: Groups | None, player: Any) -> Any:
    if groups is not None:
        return worth_in_groups(state, groups, player)
    return state.worth_in[at(situation_of(state, player))]


@inlined
def neighbor_of(state: State, player: int, slot: int) -> Any:
    """Her neighbor in this place, by rising number."""
    if state.complete:
        return slot + (slot >= player)
    return np.int64(state.neighbors[at(state.start[at(player)] + slot)])


@inlined
def mixed_edges(state: State) -> Any:
    """How many edges join a cooperator and a defector."""
    return state.totals[THEIR_ENDS] - state.totals[MUTUAL_ENDS]


@inlined
def count_change(state: State, change: int, degree: Any, cooperating: Any) -> None:
    """Enter in the totals that a player with such neighbors takes up cooperating (1), or gives it up (−1)."""
    state.totals[COOPERATORS] += change
    state.totals[THEIR_ENDS] += change * degree
    state.totals[MUTUAL_ENDS] += 2 * change * cooperating


@inlined
def flip(state: State, player: int) -> None:
    """Turn her action into the other, for her neighbors and the totals too."""
    change = 1 - 2 * action_of(state, player)
    count_change(state, change, state.degree[at(player)], state.cooperating_in[at(situation_of(state, player))])
    state.situation[at(player)] += -change if state.complete else change
    for place in range(state.start[at(player)], state.start[at(player + 1)]):
        state.situation[state.neighbors[at(place)]] += 2 * change
    _restake(state, state.groups, player, change)
    node = player + 1
    while node < len(state.tree):
        state.tree[at(node)] += change
        node += node & -node


@inlined
def _restake(state: State, groups: Groups | None, player: int, change: int) -> None:
    if groups is not None:
        restake(state, groups, at(player), change)


@inlined
def _add_up_earnings(state: State, groups: Groups | None) -> None:
    if groups is not None:
        for player in range(state.players):
            groups.earned[0] += earned_by(state, groups, at(player))


@inlined
def measure(state: State, round_number: int) -> None:
    """Record the end of this round."""
    state.cooperators[round_number - 1] = state.totals[COOPERATORS]
    if round_number >= state.first_measured:
        state.encounters[0] += state.totals[THEIR_ENDS]
        state.encounters[1] += state.totals[MUTUAL_ENDS]
        _add_up_earnings(state, state.groups)
