"""The Fermi rule (Szabó & Tőke 1998): copy a random neighbor j with probability 1 / (1 + exp(−β(π_j − π_i)))."""

import numpy as np

from moodynet.engine.draws import log, uniform
from moodynet.engine.lanes import convert, gather_at, load
from moodynet.engine.rules.imitation import copy_from, imitation_steps, random_neighbor
from moodynet.engine.state import State, Step, blocks, kernel
from moodynet.model import Study


def steps(study: Study) -> list[Step]:
    return imitation_steps(study, choose)


@kernel
def choose(state: State, round_number: int, part: int) -> None:
    beta = state.parameters[0] / state.denominator
    for seat in blocks(state, part):
        model = random_neighbor(state, seat)
        lead = gather_at(state.payoff, 0, model) - load(state.payoff, seat)
        # Compared as log-odds, so that no β overflows an exponential.
        chance = uniform(load(state.noise, seat))
        copy_from(state, seat, convert(log(chance / (1 - chance)), np.float64) < beta * lead, model)
