"""Choose the theory for a study."""

from moodynet.model import Study
from moodynet.theory.evolution.solution import Evolution
from moodynet.theory.interface import Solution, Theory
from moodynet.theory.learning.solution import Learning

THEORIES: tuple[Theory, ...] = (Learning(), Evolution())


def solve(study: Study, level: str | None) -> Solution:
    """The solution of the first theory that covers the study. If none does, its note gives their reasons."""
    reasons = []
    for theory in THEORIES:
        if (reason := theory.refusal(study)) is None:
            return theory.solve(study, level)
        reasons.append(reason)
    return Solution({"theory_note": " ".join(filter(None, dict.fromkeys(reasons)))})
