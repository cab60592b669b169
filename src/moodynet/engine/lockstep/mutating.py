"""Mutations."""

import math

import numpy as np

from moodynet.engine.lockstep.state import (
    MUTATING,
    MUTATION_SIZE,
    ORDINARY,
    Q_ROW,
    S_ROW,
    State,
    blocks,
    inlined,
    kernel,
)
from moodynet.engine.simd.draws import draw, draw_lanes, stream_for
from moodynet.engine.simd.lanes import bits_of, load, lowest_bit
from moodynet.model import Mutation


@kernel
def mutate(state: State, round_number: int, part: int, mutation: Mutation) -> None:
    """With chance `mutation.rate`, one of a player's free traits takes a normal step, or a pure strategy flips."""
    stream = stream_for(state.key, round_number, MUTATING)
    sizes = stream_for(state.key, round_number, MUTATION_SIZE)
    threshold = np.uint64(mutation.rate * 2.0**53)
    for seat in blocks(state, part):
        struck = (draw_lanes(stream, seat) >> 11 < threshold) & (load(state.role, seat) == ORDINARY)
        waiting = np.int64(bits_of(struck))
        while waiting:
            _mutate_one(state, seat + lowest_bit(waiting), sizes, mutation.sigma)
            waiting &= waiting - 1


@inlined
def _fraction(stream: np.uint64, position: int) -> float:
    return ((draw(stream, position) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def _mutate_one(state: State, seat: int, stream: np.uint64, sigma: float) -> None:
    traits, free = state.traits, state.free
    if state.pure:
        traits[Q_ROW, seat] = 1 - traits[Q_ROW, seat]
        return
    skip = int(_fraction(stream, 3 * seat) * (free[0] + free[1] + free[2] + free[3]))
    trait = 0
    while skip or not free[trait]:
        skip -= free[trait]
        trait += 1
    radius = math.sqrt(-2 * math.log(_fraction(stream, 3 * seat + 1)))
    step = sigma * radius * math.cos(2 * math.pi * _fraction(stream, 3 * seat + 2))
    # The rows are q, p, r, s, so counting from the other end gives the trait's partner: q with s, and p with r.
    # A pair whose sum learning took above 1 may stay there, but not rise.
    value, partner = traits[trait, seat], traits[S_ROW - trait, seat]
    traits[trait, seat] = max(0.0, min(value + step, max(value, 1.0 - partner)))
