"""Mutations."""

import math

import numpy as np

from moodynet.engine.draws import MUTATING, MUTATION_SIZE, draw, draw_lanes, stream_for
from moodynet.engine.lanes import bits_of, load, lowest_bit
from moodynet.engine.state import ORDINARY, Q, S, State, blocks, inlined, kernel


@kernel
def mutate(state: State, round_number: int, part: int) -> None:
    stream = stream_for(state.key, round_number, MUTATING)
    sizes = stream_for(state.key, round_number, MUTATION_SIZE)
    threshold = np.uint64(state.mutation[0] * 2.0**53)
    for seat in blocks(state, part):
        struck = (draw_lanes(stream, seat) >> 11 < threshold) & (load(state.role, seat) == ORDINARY)
        waiting = np.int64(bits_of(struck))
        while waiting:
            _mutate_one(state, seat + lowest_bit(waiting), sizes)
            waiting &= waiting - 1


@inlined
def _fraction(stream: np.uint64, position: int) -> float:
    return ((draw(stream, position) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def _mutate_one(state: State, seat: int, stream: np.uint64) -> None:
    traits, free = state.traits, state.free
    if state.opening < 0:
        traits[Q, seat] = 1 - traits[Q, seat]
        return
    skip = int(_fraction(stream, 3 * seat) * (free[0] + free[1] + free[2] + free[3]))
    trait = 0
    while skip or not free[trait]:
        skip -= free[trait]
        trait += 1
    radius = math.sqrt(-2 * math.log(_fraction(stream, 3 * seat + 1)))
    step = state.mutation[1] * radius * math.cos(2 * math.pi * _fraction(stream, 3 * seat + 2))
    # Rows run q, p, r, s, so a trait's partner is its mirror. A pair that learning took above 1 may stay, but not rise.
    value, partner = traits[trait, seat], traits[S - trait, seat]
    traits[trait, seat] = max(0.0, min(value + step, max(value, 1.0 - partner)))
