"""Play a study's first realization again, and look at chosen rounds."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.population import populate
from moodynet.engine.realization import Stage
from moodynet.model import Study


def actions_in(study: Study, rounds: Collection[int]) -> dict[int, NDArray[np.uint8]]:
    """Each player's action in these rounds. Seeds make it the same realization that `run` plays."""
    stage = Stage(study, parts=1)
    seating = stage.seat(0)
    state, program = populate(study, seating, 0), stage.program(seating, 0, None)
    actions, played = {}, 0
    for round_number in sorted(rounds):
        for start, stop in stage.batches(state, program, played + 1, round_number):
            program.play(state, start, stop)
        actions[round_number], played = state.action[seating.seat_of], round_number
    return actions
