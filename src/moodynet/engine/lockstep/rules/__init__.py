"""One module per rule, named as in the config. Each has `steps(study)`: what the rule adds to a round."""

import importlib
import importlib.util
from typing import TYPE_CHECKING

from moodynet.model import CustomRule, Rule, Study
from moodynet.model.rules import RULES

if TYPE_CHECKING:
    from moodynet.engine.lockstep.state import Step


def has_kernel(rule: Rule) -> bool:
    """Whether this is a packaged rule with a module here."""
    packaged = RULES.get(getattr(rule, "name", ""))
    return bool(packaged and isinstance(rule, packaged) and importlib.util.find_spec(f"{__name__}.{rule.name}"))


def looks_at_neighbors(rule: Rule) -> bool:
    """Whether the rule may ask who a player's neighbors are, and not only how many of them cooperate."""
    return rule.imitates or isinstance(rule, CustomRule)


def steps(study: Study) -> list["Step"]:
    """The steps of the study's rule."""
    return importlib.import_module(f"{__name__}.{study.rule.name}").steps(study)
