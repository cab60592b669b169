"""One module per rule, named as in the config. Each has `steps(study)`: what it adds to a round."""

import importlib

from moodynet.engine.state import Step
from moodynet.model import Study


def steps(study: Study) -> list[Step]:
    return importlib.import_module(f"{__name__}.{study.rule.name}").steps(study)
