"""Play a study's first realization again, and look at chosen rounds."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.runner import start
from moodynet.model import Study


def actions_in(study: Study, rounds: Collection[int]) -> dict[int, NDArray[np.uint8]]:
    """Each player's action in these rounds. The seed makes it the same realization that `run` plays."""
    run, actions = start(study), {}
    for round_number in sorted(rounds):
        run.advance(round_number - run.rounds_played)
        actions[round_number] = run.look()["action"]
    return actions
