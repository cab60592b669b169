"""Choose the round's actions, and measure them."""

import numpy as np

from moodynet.engine.lockstep.state import ACTING, ORDINARY, P_ROW, Q_ROW, R_ROW, S_ROW, State, blocks, kernel
from moodynet.engine.simd.draws import draw_lanes, stream_for, uniform
from moodynet.engine.simd.lanes import convert, load, store, total, where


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
