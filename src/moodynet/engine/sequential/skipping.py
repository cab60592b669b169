"""Play pure imitators without mutations, jumping over the steps that can change nothing.

A strategy only ever spreads along a mixed edge, and a list holds all of those. No step uses a given edge, in a given
direction, with more than a known chance. So a step is proposed with that chance for each, after a geometric wait, and
is then accepted by its true chance. Under weak selection nearly all are, and a run costs little more than its changes.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.players import ORDINARY
from moodynet.engine.sequential.imitating import (
    best_around,
    birth,
    chance_between,
    model_for,
    total_fitness,
    weight_around,
)
from moodynet.engine.sequential.state import (
    AMONG_ALL,
    AS_PRINTED,
    BEST,
    FERMI,
    PROPORTIONAL,
    SKIPPING,
    VOTER,
    WITH_HERSELF,
    State,
    action_of,
    at,
    flip,
    measure,
    mixed_edges,
    worth_of,
)
from moodynet.engine.simd.compiling import inlined, kernel
from moodynet.engine.simd.draws import draw, fraction, split, stream_for
from moodynet.engine.simd.pointer import by_address

# Up to so many mixed edges, the wait's logarithm comes from a table.
WAITS_IN_TABLE = 2048


class Frontier(NamedTuple):
    """The mixed edges. An edge goes by the earlier of its two places in `State.neighbors`."""

    # See `bound_on_copying`.
    bound: float
    # By place: the same edge's other place; and, for an edge that is listed, where it stands in `edges`.
    opposite: NDArray[np.uint32]
    position: NDArray[np.uint32]
    # From 1 up to the number of mixed edges.
    edges: NDArray[np.uint32]
    # By that number: 1 / log(the chance that a step is not proposed).
    patience: NDArray[np.float64]
    # Under `AMONG_ALL`, (1,) the sum of all fitnesses.
    fitness: NDArray[np.float64]


def bound_on_copying(state: State) -> float:
    """The most that one neighbor's chance to be copied by a player can be, in the player's step.

    Under `AMONG_ALL`, the most that a fitness over a degree can be. Where it is infinite, every step is played.
    """
    if state.rule == AS_PRINTED or (state.groups and state.rule == AMONG_ALL):
        return math.inf
    fewest = int(state.degree.min(where=state.degree > 0, initial=state.players))
    most, least = (state.groups.most, state.groups.least) if state.groups else (state.worth_in, state.worth_in)
    highest, lowest = float(most.max()), float(least.min())
    if state.rule == AMONG_ALL:
        return float((state.worth_in / np.maximum(state.degree_in, 1)).max(where=state.degree_in > 0, initial=1e-300))
    if state.rule == FERMI:
        return 1 / (1 + math.exp(-state.beta * (highest - lowest))) / fewest
    if state.rule in (VOTER, PROPORTIONAL):
        return 1 / fewest
    heaviest, lightest = highest - state.floor.min(), max(0.0, lowest - state.floor.max())
    if state.rule == BEST or heaviest <= 0:
        return 1.0
    return float(heaviest / (heaviest + (fewest - 1 + (state.rule == WITH_HERSELF)) * lightest))


def make_frontier(state: State) -> Frontier:
    """Room for the list. `list_mixed` fills it, unless no edge is mixed."""
    places, bound = len(state.neighbors), bound_on_copying(state)
    with np.errstate(divide="ignore", invalid="ignore"):
        patience = 1 / np.log1p(-2 * bound / state.players * np.arange(min(WAITS_IN_TABLE, places // 2 + 1)))
    opposite = np.empty(places, np.uint32)
    _pair_places(state.neighbors, state.start.copy(), opposite)
    position, edges = np.zeros(places, np.uint32), np.zeros(places // 2 + 2, np.uint32)
    return Frontier(bound, opposite, position, edges, patience, np.zeros(1))


@kernel
def _pair_places(neighbors: Any, free: Any, opposite: Any) -> None:
    # Lists go by rising number, so each is met in its own order.
    for place in range(len(neighbors)):
        opposite[place] = free[neighbors[place]]
        free[neighbors[place]] += 1


@kernel
def list_mixed(whole_state: State, frontier: Frontier) -> None:
    """Make the list afresh."""
    state, listed = by_address(whole_state), 0
    for place in range(len(state.neighbors)):
        opposite = frontier.opposite[place]
        if place < opposite and action_of(state, state.neighbors[place]) != action_of(state, state.neighbors[opposite]):
            listed += 1
            frontier.edges[listed], frontier.position[place] = place, listed
    frontier.fitness[0] = total_fitness(state)


@kernel
def play(whole_state: State, whole_frontier: Frontier, first: int, last: int, most_mixed: int) -> int:
    """Play from round `first` to `last`, or until no edge or over `most_mixed` are mixed. Returns the last played."""
    state, frontier = by_address(whole_state), by_address(whole_frontier)
    for round_number in range(first, last + 1):
        if round_number % state.update_every == 0:
            play_round(state, frontier, stream_for(state.key, round_number, SKIPPING))
        measure(state, round_number)
        if not 0 < mixed_edges(state) <= most_mixed:
            return round_number
    return last


@inlined
def play_round(state: State, frontier: Frontier, stream: np.uint64) -> tuple[Any, Any]:
    """Returns the step after which no edge was mixed any more, if there is one, and how many draws it took."""
    step, position = 0.0, 0
    while mixed_edges(state):
        mixed, position = mixed_edges(state), position + 2
        # A step is proposed with the chance `proposals` / `choices`. If that is not below 1, it is simply played.
        proposals = 2 * mixed * frontier.bound
        choices = frontier.fitness[0] if state.rule == AMONG_ALL else state.players
        if proposals >= choices:
            step += 1
        elif state.rule == AMONG_ALL or mixed >= len(frontier.patience):
            step += steps_until(draw(stream, position), 1 / math.log1p(-proposals / choices))
        else:
            step += steps_until(draw(stream, position), frontier.patience[at(mixed)])
        if step > state.players:
            break
        bits = draw(stream, position + 1)
        player = _plain_step(state, bits) if proposals >= choices else _proposed_step(state, frontier, mixed, bits)
        if player >= 0 and state.role[at(player)] == ORDINARY:
            switch(state, frontier, player)
    return step, position


@inlined
def steps_until(bits: np.uint64, patience: float) -> float:
    """A geometric wait of at least one step. `patience` is 1 / log(the chance that a step is not the one)."""
    return 1 + np.floor(math.log(fraction(bits) + 2.0**-54) * patience)


@inlined
def _plain_step(state: State, bits: np.uint64) -> Any:
    """Who switches her strategy; −1 if nobody does."""
    if state.rule == AMONG_ALL:
        model, player = birth(state, bits)
    else:
        player, bits = split(bits, state.players)
        model = model_for(state, player, bits) if state.degree[at(player)] else player
    return player if action_of(state, model) != action_of(state, player) else -1


@inlined
def _proposed_step(state: State, frontier: Frontier, mixed: int, bits: np.uint64) -> Any:
    """The same, for a step along a random mixed edge."""
    chosen, bits = split(bits, 2 * mixed)
    place = frontier.edges[at(1 + (chosen >> 1))]
    first, second = np.int64(state.neighbors[place]), np.int64(state.neighbors[frontier.opposite[place]])
    player = first + (second - first) * (chosen & 1)
    model, luck = first + second - player, fraction(bits) * frontier.bound
    if state.rule <= FERMI:
        chance = chance_between(state, state.groups, player, model)
        is_accepted = luck * state.degree[at(player)] < chance
    elif state.rule == AMONG_ALL:
        is_accepted = luck * state.degree[at(model)] < worth_of(state, model)
    elif state.rule == BEST:
        best, tied = best_around(state, player)
        is_accepted = luck * tied < 1 and worth_of(state, player) < worth_of(state, model) == best
    else:
        is_accepted = luck * weight_around(state, player) < worth_of(state, model) - state.floor[at(player)]
    return player if is_accepted else -1


@inlined
def switch(state: State, frontier: Frontier, player: int) -> None:
    """She takes the other strategy. Her mixed edges leave the list, and her others enter it."""
    listed = mixed_edges(state)
    before = _fitness_around(state, player) if state.rule == AMONG_ALL else 0.0
    flip(state, player)
    if state.rule == AMONG_ALL:
        frontier.fitness[0] += _fitness_around(state, player) - before
    action = action_of(state, player)
    for place in range(state.start[at(player)], state.start[at(player + 1)]):
        edge = min(place, int(frontier.opposite[at(place)]))
        enters = action ^ action_of(state, state.neighbors[at(place)])
        # It goes to the end, or the last one takes its position. By arithmetic, since a branch would be mispredicted.
        last, position = np.int64(frontier.edges[at(listed)]), np.int64(frontier.position[at(edge)])
        moved, position = last + enters * (edge - last), position + enters * (listed + 1 - position)
        frontier.edges[at(position)], frontier.position[at(moved)] = moved, position
        listed += 2 * enters - 1


@inlined
def _fitness_around(state: State, player: int) -> float:
    return weight_around(state, player) + worth_of(state, player)
