"""Choose the round's actions, and measure them."""

from dataclasses import dataclass

import numpy as np

from moodynet.engine.lockstep.state import ACTING, ERRING, ORDINARY, P_ROW, Q_ROW, R_ROW, S_ROW, State, blocks, kernel
from moodynet.engine.simd.draws import draw_lanes, stream_for, uniform
from moodynet.engine.simd.lanes import convert, load, store, total, where
from moodynet.model.fields import Parameters


@kernel
def act(state: State, round_number: int, part: int) -> None:
    """Each player picks her action, from her traits, her last action and the share x that she last saw."""
    stream = stream_for(state.key, round_number, ACTING)
    traits = state.traits
    cooperators = convert(0, np.int32)
    for seat in blocks(state, part):
        previous, x = load(state.action, seat), load(state.share, seat)
        chance = load(traits[S_ROW], seat) * x + load(traits[Q_ROW], seat)
        if state.moody:
            chance = where(previous > 0, load(traits[P_ROW], seat) * x + load(traits[R_ROW], seat), chance)
        if round_number == 1 and not state.pure:
            chance = where(load(state.role, seat) == ORDINARY, state.initial_cooperation, chance)
        cooperates = uniform(draw_lanes(stream, seat)) < chance
        store(state.previous, seat, previous)
        store(state.action, seat, convert(cooperates, np.uint8))
        cooperators += convert(cooperates, np.int32)
    state.cooperators[part, round_number - 1] = total(cooperators)


@dataclass(frozen=True, kw_only=True)
class Errors(Parameters):
    """`error_rate`, as a step's parameters."""

    rate: float


@kernel
def err(state: State, round_number: int, part: int, errors: Errors) -> None:
    """With chance `errors.rate`, an ordinary player does the opposite of what she chose."""
    stream = stream_for(state.key, round_number, ERRING)
    threshold, cooperators = np.uint64(errors.rate * 2.0**53), convert(0, np.int32)
    for seat in blocks(state, part):
        errs = (draw_lanes(stream, seat) >> 11 < threshold) & (load(state.role, seat) == ORDINARY)
        action = load(state.action, seat) ^ convert(errs, np.uint8)
        store(state.action, seat, action)
        cooperators += convert(action, np.int32)
    state.cooperators[part, round_number - 1] = total(cooperators)


@kernel
def count_encounters(state: State, round_number: int, part: int) -> None:
    """Add up the ends of edges: all, those of cooperators, and those between two cooperators."""
    everyone = of_cooperators = mutual = convert(0, np.int64)
    for seat in blocks(state, part):
        cooperates, degree = load(state.action, seat) > 0, convert(load(state.degree, seat), np.int64)
        everyone += degree
        of_cooperators += where(cooperates, degree, 0)
        mutual += where(cooperates, convert(load(state.cooperating, seat), np.int64), 0)
    state.encounters[part, 0] += total(everyone)
    state.encounters[part, 1] += total(of_cooperators)
    state.encounters[part, 2] += total(mutual)
