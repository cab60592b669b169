"""No rule: traits change only by mutation."""

from moodynet.engine.lockstep.state import Step
from moodynet.model import Study


def steps(study: Study) -> list[Step]:
    """It adds nothing to a round."""
    return []
