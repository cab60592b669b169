"""The Fermi rule (Szabó & Tőke 1998): copy a random neighbor j with probability 1 / (1 + exp(−β(π_j − π_i)))."""

import numpy as np

from moodynet.engine.lockstep.rules.imitation import copy_from, imitation_steps, random_neighbor
from moodynet.engine.lockstep.state import State, Step, blocks, kernel
from moodynet.engine.simd.draws import log, uniform
from moodynet.engine.simd.lanes import convert, gather_at, load
from moodynet.model import Fermi, Study


def steps(study: Study) -> list[Step]:
    """The steps of imitation, around `choose`."""
    return imitation_steps(study, choose)


@kernel
def choose(state: State, round_number: int, part: int, rule: Fermi) -> None:
    """Each picks a random neighbor, and copies her more readily the more she leads."""
    beta = rule.beta / state.denominator
    for seat in blocks(state, part):
        other = random_neighbor(state, seat)
        lead = gather_at(state.payoff, 0, other) - load(state.payoff, seat)
        # Compared as log-odds, so that no β overflows an exponential.
        chance = uniform(load(state.noise, seat))
        copy_from(state, seat, convert(log(chance / (1 - chance)), np.float64) < beta * lead, other)
