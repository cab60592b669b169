"""The voter model (Holley & Liggett 1975): copy a random neighbor, whatever she earned."""

from moodynet.engine.lockstep.rules.imitation import copy_from, imitation_steps, random_neighbor
from moodynet.engine.lockstep.state import State, Step, blocks, kernel, may_update
from moodynet.model import Study, Voter


def steps(study: Study) -> list[Step]:
    """The steps of imitation, around `choose`."""
    return imitation_steps(study, choose)


@kernel
def choose(state: State, round_number: int, part: int, rule: Voter) -> None:
    """Everyone copies a random neighbor."""
    for seat in blocks(state, part):
        copy_from(state, seat, may_update(state, seat), random_neighbor(state, seat))
