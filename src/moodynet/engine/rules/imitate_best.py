"""Unconditional imitation (Nowak & May 1992): copy the best-paid neighbor, if she did strictly better."""

import numpy as np

from moodynet.engine.draws import below
from moodynet.engine.lanes import LANES, convert, load, maximum, store, where
from moodynet.engine.neighbors import neighbor_in, of_neighbors, slots
from moodynet.engine.rules.imitation import copy_from, imitation_steps
from moodynet.engine.state import State, Step, blocks, kernel
from moodynet.model import Study


def steps(study: Study) -> list[Step]:
    return imitation_steps(study, choose)


@kernel
def choose(state: State, round_number: int, part: int) -> None:
    seen = state.scratch[part]
    for seat in blocks(state, part):
        degree, best, tied = load(state.degree, seat), convert(-np.inf, np.float64), convert(0, np.int32)
        for slot in slots(state, seat):
            payoff = where(degree > slot, of_neighbors(state, state.payoff, seat, slot), -np.inf)
            store(seen, slot * LANES, payoff)
            tied = where(payoff > best, 1, tied + convert(payoff == best, np.int32))
            best = maximum(payoff, best)
        # Each player draws her own winner among the tied, and counts the slots before it.
        to_pass, chosen = below(load(state.noise, seat), tied), convert(0, np.int32)
        for slot in slots(state, seat):
            to_pass -= convert(load(seen, slot * LANES) == best, np.int32)
            chosen += convert(to_pass >= 0, np.int32)
        copy_from(state, seat, best > load(state.payoff, seat), neighbor_in(state, seat, chosen))
