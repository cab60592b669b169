"""No rule: traits change only by mutation."""

from moodynet.engine.state import Step
from moodynet.model import Study


def steps(study: Study) -> list[Step]:
    return []
