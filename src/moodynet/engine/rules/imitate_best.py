"""Unconditional imitation (Nowak & May 1992): copy the best-paid neighbor, if she did strictly better."""

import numpy as np

from moodynet.engine.draws import below
from moodynet.engine.lanes import LANES, convert, load, maximum, store, where
from moodynet.engine.neighbors import first_row, neighbor_in, of_neighbors, slots
from moodynet.engine.rules.imitation import copy_from, imitation_steps
from moodynet.engine.state import State, Step, blocks, kernel
from moodynet.model import Study


def steps(study: Study) -> list[Step]:
    return imitation_steps(study, choose)


@kernel
def choose(state: State, round_number: int, part: int) -> None:
    seen, tied_so_far = state.scratch[part], state.indices[part]
    for seat in blocks(state, part):
        first, degree, best = first_row(state, seat), load(state.degree, seat), convert(-np.inf, np.float64)
        for slot in slots(state, seat):
            payoff = where(degree > slot, of_neighbors(state, state.payoff, first + slot), -np.inf)
            store(seen, slot * LANES, payoff)
            best = maximum(payoff, best)
        tied = convert(0, np.uint32)
        for slot in slots(state, seat):
            tied = where(load(seen, slot * LANES) == best, tied + 1, tied)
            store(tied_so_far, slot * LANES, tied)
        # Each player draws her own winner among the tied, and counts the slots before it.
        winner, chosen = convert(below(load(state.noise, seat), tied), np.uint32), convert(0, np.int32)
        for slot in slots(state, seat):
            chosen = where(load(tied_so_far, slot * LANES) <= winner, chosen + 1, chosen)
        copy_from(state, seat, best > load(state.payoff, seat), neighbor_in(state, seat, chosen))
