"""Where the theory holds, and how accurately. `verification/theory.py` measures these limits against the engine."""

from moodynet.model import CustomRule, Study
from moodynet.theory.forecast import Forecast


class NoTheory(Exception):
    """Its message is the reason."""


def check_rule(study: Study) -> None:
    if isinstance(study.rule, CustomRule):
        raise NoTheory("The theory cannot see inside a custom rule.")
    if study.rule.imitates:
        raise NoTheory("Imitation makes neighbors alike, and the theory takes them as independent.")


def accuracy(forecast: Forecast) -> float:
    study, learner = forecast.study, forecast.system.learner
    if learner.reinforces and not learner.adapts and study.aspiration < study.game.P + 0.1 * study.game.spread:
        raise NoTheory("With an aspiration near or below P, clusters decide the outcome.")
    return (0.015 if learner.adapts or learner.responds else 0.005) + min(0.015, forecast.unsettled)
