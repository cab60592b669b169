"""One module per rule, named as in the config. Each has `steps(study)`: what the rule adds to a round.

A module may also tell `settling.py` when its rule has come to rest, which only saves time. A learning rule sets
`DETERMINISTIC` if it uses no random numbers and treats all rounds after the first alike. An imitation rule defines
`may_copy` if there are neighbors whom it never copies.
"""

import importlib
import importlib.util
from types import ModuleType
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
    return module_of(study.rule).steps(study)


def module_of(rule: Rule) -> ModuleType:
    """The module of a packaged rule."""
    return importlib.import_module(f"{__name__}.{rule.name}")
