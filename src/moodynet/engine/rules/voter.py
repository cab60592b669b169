"""The voter model (Holley & Liggett 1975): copy a random neighbor, whatever she earned."""

from moodynet.engine.rules.imitation import copy_from, imitation_steps, random_neighbor
from moodynet.engine.state import State, Step, blocks, kernel, may_update
from moodynet.model import Study


def steps(study: Study) -> list[Step]:
    return imitation_steps(study, choose)


@kernel
def choose(state: State, round_number: int, part: int) -> None:
    for seat in blocks(state, part):
        copy_from(state, seat, may_update(state, seat), random_neighbor(state, seat))
