"""Whom an imitator copies, under each rule."""

import math
from typing import Any

import numpy as np

from moodynet.engine.sequential.groups import Groups, worth_in_groups
from moodynet.engine.sequential.state import (
    AS_PRINTED,
    BEST,
    COOPERATORS,
    FERMI,
    PROPORTIONAL,
    WITH_HERSELF,
    State,
    action_of,
    at,
    neighbor_of,
    situation_of,
    worth_of,
)
from moodynet.engine.simd.compiling import inlined
from moodynet.engine.simd.draws import draw, fraction, split


@inlined
def model_for(state: State, player: int, bits: np.uint64) -> Any:
    """Whom this player copies, given her random bits. She must have a neighbor."""
    if state.rule <= FERMI:
        slot, bits = split(bits, state.degree[at(player)])
        other = neighbor_of(state, player, slot)
        return other if fraction(bits) < chance_between(state, state.groups, player, other) else player
    if state.complete:
        return _best_of_all(state, player, bits) if state.rule == BEST else _weighted_of_all(state, player, bits)
    return _best_neighbor(state, player, bits) if state.rule == BEST else _weighted_neighbor(state, player, bits)


@inlined
def chance_between(state: State, groups: Groups | None, player: int, other: int) -> float:
    """Under a rule that compares in pairs: the chance that she copies the neighbor she picked."""
    if groups is None:
        return chance_to_copy(state, situation_of(state, player), situation_of(state, other))
    if state.rule < PROPORTIONAL or (
        state.pure and not state.error_rate and action_of(state, player) == action_of(state, other)
    ):
        return 1.0  # payoffs do not matter, or copying changes nothing
    lead = worth_of(state, other) - worth_of(state, player)
    if state.rule == FERMI:
        return 1 / (1 + math.exp(-state.beta * lead))
    most, least = max(groups.most[player], groups.most[other]), min(groups.least[player], groups.least[other])
    return lead / (most - least) if lead > 0 else 0.0


@inlined
def chance_to_copy(state: State, own: int, other: int) -> float:
    """The same by their situations, where those settle the payoffs."""
    lead = state.worth_in[at(other)] - state.worth_in[at(own)]
    if state.rule == FERMI:
        return 1 / (1 + math.exp(-state.beta * lead))
    if state.rule == PROPORTIONAL:
        games = max(state.games_in[at(own)], state.games_in[at(other)])
        return lead / (games * (state.best_payoff - state.worst_payoff)) if lead > 0 else 0.0
    return 1.0


@inlined
def _worth_in_place(state: State, place: int) -> Any:
    return _listed_worth(state, state.groups, state.neighbors[at(place)])


@inlined
def _listed_worth(state: State, groups: Groups | None, player: Any) -> Any:
    """As `worth_of`, on a graph that is not complete."""
    if groups is not None:
        return worth_in_groups(state, groups, at(player))
    return state.worth_in[at(state.situation[player])]


@inlined
def weight_around(state: State, player: int) -> float:
    """The sum of her neighbors' weights, and of her own if she competes."""
    whole, floor = 0.0, state.floor[at(player)]
    for place in range(state.start[at(player)], state.start[at(player + 1)]):
        whole += _worth_in_place(state, place) - floor
    return whole + (worth_of(state, player) - floor) if state.rule == WITH_HERSELF else whole


@inlined
def _weighted_neighbor(state: State, player: int, bits: np.uint64) -> Any:
    """Lay the weights end to end, her own last, and take the one on whom the draw falls."""
    first, stop, floor = state.start[at(player)], state.start[at(player + 1)], state.floor[at(player)]
    whole, passed, chosen = weight_around(state, player), 0.0, first
    target = fraction(bits) * whole
    if state.rule == AS_PRINTED:
        own = worth_of(state, player) - floor
        target = _printed_target(bits, whole + own, own, (stop - first) * floor)
    # Counting those who are passed has no branch to mispredict.
    for place in range(first, stop):
        passed += _worth_in_place(state, place) - floor
        chosen += passed <= target
    return np.int64(state.neighbors[at(chosen)]) if chosen < stop and target >= 0 else player


@inlined
def _printed_target(bits: np.uint64, weights: float, own: float, neighbors_floors: float) -> float:
    """The paper's draw reaches only to the sum of the payoffs less one ψ. Her own weight comes first, below 0."""
    return fraction(bits) * (weights + neighbors_floors) - own


@inlined
def best_around(state: State, player: int) -> tuple[float, int]:
    """The most that any of her neighbors earned, and how many did."""
    best, tied = -np.inf, 0
    for place in range(state.start[at(player)], state.start[at(player + 1)]):
        worth = _worth_in_place(state, place)
        tied = tied * (worth <= best) + (worth >= best)
        best = max(best, worth)
    return best, tied


@inlined
def _best_neighbor(state: State, player: int, bits: np.uint64) -> Any:
    first, stop = state.start[at(player)], state.start[at(player + 1)]
    best, tied = best_around(state, player)
    if best <= worth_of(state, player):
        return player
    to_pass, chosen = split(bits, tied)[0], first
    for place in range(first, stop):
        to_pass -= _worth_in_place(state, place) == best
        chosen += to_pass >= 0
    return np.int64(state.neighbors[at(chosen)])


@inlined
def worth_by_action(state: State) -> tuple[Any, Any]:
    """On the complete graph: the worth of every defector, and of every cooperator. Any number, if there is none."""
    middle = 2 * state.totals[COOPERATORS]
    return state.worth_in[min(middle, len(state.worth_in) - 1)], state.worth_in[max(middle - 1, 0)]


@inlined
def _weighted_of_all(state: State, player: int, bits: np.uint64) -> Any:
    """As `_weighted_neighbor`, on the complete graph."""
    of_defector, of_cooperator = worth_by_action(state)
    weights = of_defector - state.floor[0], of_cooperator - state.floor[0]
    own, cooperators = weights[action_of(state, player)], state.totals[COOPERATORS]
    everyone = cooperators * weights[1] + (state.players - cooperators) * weights[0]
    target = fraction(bits) * (everyone if state.rule == WITH_HERSELF else everyone - own)
    if state.rule == AS_PRINTED:
        target = _printed_target(bits, everyone, own, (state.players - 1) * state.floor[0])
        if target < 0:
            return player
    chosen = _player_at(state, weights, target)
    if chosen >= player:
        chosen = _player_at(state, weights, target + own)
    return chosen if chosen < state.players else player


@inlined
def _best_of_all(state: State, player: int, bits: np.uint64) -> Any:
    """As `_best_neighbor`, on the complete graph: only those of the other action can have earned more."""
    action, worths, cooperators = action_of(state, player), worth_by_action(state), state.totals[COOPERATORS]
    others = state.players - cooperators if action else cooperators
    if not others or worths[1 - action] <= worths[action]:
        return player
    return _player_at(state, (1.0 * action, 1.0 - action), 1.0 * split(bits, others)[0])


@inlined
def _player_at(state: State, weights: tuple[float, float], target: float) -> Any:
    """On whom `target` falls, if all players' weights lie end to end; the number of players, if it lies past them."""
    passed, stride = 0, 1
    while 2 * stride <= state.players:
        stride *= 2
    while stride:
        if passed + stride <= state.players:
            cooperators = state.tree[at(passed + stride)]
            weight = cooperators * weights[1] + (stride - cooperators) * weights[0]
            is_passed = weight <= target
            passed, target = passed + stride * is_passed, target - weight * is_passed
        stride //= 2
    return passed


@inlined
def birth(state: State, stream: np.uint64) -> tuple[Any, Any]:
    """A parent of all, in proportion to fitness, and the random neighbor who copies her; or twice the same player."""
    # Stochastic acceptance (Lipowski & Lipowska 2012) needs no running sums, which every change of action would move.
    parent, attempt = -1, 1
    while parent < 0 and attempt <= state.players:
        candidate, bits = split(draw(stream, attempt), state.players)
        parent = candidate if fraction(bits) * state.ceiling < worth_of(state, candidate) else -1
        attempt += 1
    if parent < 0:
        parent = _parent_by_scanning(state, fraction(draw(stream, attempt)))
    if parent < 0 or not state.degree[at(parent)]:
        return 0, 0
    return parent, neighbor_of(state, parent, split(draw(stream, 0), state.degree[at(parent)])[0])


@inlined
def total_fitness(state: State) -> float:
    """The sum over all players."""
    whole = 0.0
    for player in range(state.players):
        whole += worth_of(state, player)
    return whole


@inlined
def _parent_by_scanning(state: State, share: float) -> Any:
    """For fitnesses far below their ceiling. −1 if all are 0."""
    target, passed = share * total_fitness(state), 0.0
    for player in range(state.players):
        passed += worth_of(state, player)
        if passed > target:
            return player
    return -1
