"""Mutations."""

import numpy as np

from moodynet.engine.lockstep.state import MUTATING, MUTATION_SIZE, ORDINARY, State, blocks, kernel
from moodynet.engine.mutation import mutate_player
from moodynet.engine.simd.draws import draw_lanes, stream_for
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
            mutant = seat + lowest_bit(waiting)
            mutate_player(state, mutant, sizes, mutant, mutation.sigma)
            waiting &= waiting - 1
