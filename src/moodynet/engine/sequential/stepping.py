"""Play any study, step by step."""

import numpy as np

from moodynet.engine.mutation import mutate_player
from moodynet.engine.players import ORDINARY, Q_ROW
from moodynet.engine.sequential.imitating import birth, model_for
from moodynet.engine.sequential.learning import adapt, learn, pair_after, share_around
from moodynet.engine.sequential.state import (
    ACTING,
    AMONG_ALL,
    BREEDING,
    ERRING,
    KEEP,
    LEARN,
    MUTATING,
    MUTATION_SIZE,
    PICKING,
    State,
    action_of,
    at,
    flip,
    measure,
    mixed_edges,
    situation_of,
)
from moodynet.engine.simd.compiling import inlined, kernel
from moodynet.engine.simd.draws import draw, fraction, split, stream_for
from moodynet.engine.simd.pointer import by_address
from moodynet.model.behaviors import TRAITS


@kernel
def act_first(whole_state: State, initial_cooperation: float) -> None:
    """Round 1. Before it, all count as defectors."""
    state = by_address(whole_state)
    stream = stream_for(state.key, 1, ACTING)
    for player in range(state.players):
        by_trait = state.pure or state.role[player] != ORDINARY
        if fraction(draw(stream, player)) < (state.traits[Q_ROW, player] if by_trait else initial_cooperation):
            flip(state, player)
    measure(state, 1)


@kernel
def play(whole_state: State, first: int, last: int, fewest_mixed: int) -> int:
    """Play from round `first` to `last`, or until under `fewest_mixed` edges are mixed. Returns the last played."""
    state = by_address(whole_state)
    for round_number in range(first, last + 1):
        _play_round(state, round_number)
        measure(state, round_number)
        if mixed_edges(state) < fewest_mixed:
            return round_number
    return last


@inlined
def _play_round(state: State, round_number: int) -> None:
    picking, acting = stream_for(state.key, round_number, PICKING), stream_for(state.key, round_number, ACTING)
    mutating, sizes = stream_for(state.key, round_number, MUTATING), stream_for(state.key, round_number, MUTATION_SIZE)
    breeding, erring = stream_for(state.key, round_number, BREEDING), stream_for(state.key, round_number, ERRING)
    rule = state.rule if round_number % state.update_every == 0 else KEEP
    mutation_rate = state.mutation_rate if round_number % state.update_every == 0 else 0.0
    for step in range(state.players):
        player, bits = split(draw(picking, step), state.players)
        previous = action_of(state, player)
        if not state.pure:
            _act(state, player, draw(acting, step), _errs(state, player, erring, step))
        model = player
        if rule == AMONG_ALL:
            model, player = birth(state, draw(breeding, step))
            if model == player:
                continue
        if state.role[at(player)] != ORDINARY:
            continue
        if rule != KEEP and state.degree[at(player)]:
            if rule == LEARN:
                learn(state, player, previous)
            elif rule == AMONG_ALL:
                _copy(state, player, model)
            elif not state.pure or state.error_rate or _is_contested(state, player):
                _copy(state, player, model_for(state, player, bits))
        if mutation_rate and fraction(draw(mutating, step)) < mutation_rate:
            mutate_player(state, player, sizes, step, state.mutation_sigma)
        if state.pure:
            action = (state.traits[Q_ROW, at(player)] > 0.5) != _errs(state, player, erring, step)
            if action != action_of(state, player):
                flip(state, player)
        if state.habituation and state.degree[at(player)]:
            adapt(state, player)


@inlined
def _is_contested(state: State, player: int) -> bool:
    """Whether a neighbor's action differs from hers. If none does, a pure imitator has nothing to gain by looking."""
    situation = situation_of(state, player)
    return state.cooperating_in[at(situation)] != state.degree[at(player)] * (situation & 1)


@inlined
def _errs(state: State, player: int, stream: np.uint64, step: int) -> bool:
    if not state.error_rate or state.role[at(player)] != ORDINARY:
        return False
    return fraction(draw(stream, step)) < state.error_rate


@inlined
def _act(state: State, player: int, bits: np.uint64, errs: bool) -> None:
    previous = action_of(state, player)
    intercept, slope = pair_after(state, previous)
    chance = state.traits[at(slope), at(player)] * share_around(state, player) + state.traits[at(intercept), at(player)]
    if ((fraction(bits) < chance) != errs) != previous:
        flip(state, player)


@inlined
def _copy(state: State, player: int, model: int) -> None:
    for trait in range(len(TRAITS)):
        if state.free[trait]:
            state.traits[trait, at(player)] = state.traits[trait, at(model)]
