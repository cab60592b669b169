"""What the theory says about one study."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

from moodynet.model import Study
from moodynet.model.arguments import Settings, StudyArguments, lists_keywords, make_study
from moodynet.model.fields import one_of
from moodynet.model.idle import warn_of_idle
from moodynet.theory.choice import solve
from moodynet.theory.interface import Equation, Exact
from moodynet.theory.learning.solution import LEVELS

if TYPE_CHECKING:
    import pandas as pd


class Prediction:
    """What to expect of a study, or why no theory can say. Get one from `predict`.

    `summary` holds the numbers and `theory_note`, in words; everything else is worked out on first use.
    """

    def __init__(self, study: Study, level: str | None = None) -> None:
        if level is not None:
            one_of(*LEVELS)("level", level)
        self.study = study
        self._solution = solve(study, level)
        self.summary: dict[str, Any] = self._solution.summary

    @property
    def cooperation(self) -> float | None:
        """The expected share of cooperators over the last tenth of the rounds; None without a theory."""
        return self.summary.get("theory_cooperation")

    @property
    def fixation(self) -> float | None:
        """Under `measure="fixation"`, the chance that the invader takes over; None without a theory."""
        return self.summary.get("theory_fixation")

    @property
    def is_out_of_reach(self) -> bool:
        """Whether the graph is past the theory's stated size, which `theory_note` then gives."""
        return self._solution.is_out_of_reach

    @cached_property
    def curve(self) -> "pd.DataFrame | None":
        """The learning curve: `round` (from 1) and `cooperation`. None without a theory."""
        return self._solution.curve()

    @cached_property
    def equilibria(self) -> "pd.DataFrame":
        """The equations' equilibria, also where they do not describe the run. Empty for a rule without equations.

        Columns: `cooperation`, each trait's mean, `stability` (stable, unstable or marginal), `growth_rate` (per
        round, of the least damped disturbance), `absorbing`, and `reached` (in the long run, from the study's start).
        """
        import pandas as pd

        columns = ["cooperation", *self.study.behavior.traits, "stability", "growth_rate", "absorbing", "reached"]
        return pd.DataFrame(self._solution.equilibria(), columns=columns)

    def density(self, trait: str) -> "pd.DataFrame | None":
        """A trait's distribution in the last round: `value` and `density`. None without a theory or a spread."""
        return self._solution.density(one_of(*self.study.behavior.traits)("trait", trait))

    @cached_property
    def equations(self) -> tuple[Equation, ...]:
        """What sympy derived for this study, each with a `title`, `text` and `latex`. Empty for a rule without any."""
        return self._solution.equations()

    @cached_property
    def exact(self) -> Exact | None:
        """The equilibrium reached, as a `polynomial` in c and its root `cooperation`; None where there is none."""
        return self._solution.exact()

    def __repr__(self) -> str:
        if self.fixation is not None:
            return f"<Prediction: fixation {self.fixation:.7g} ({self.summary['theory_level']})>"
        if self.cooperation is None:
            return f"<Prediction: no theory. {self.summary['theory_note']}>"
        accuracy, level = self.summary["theory_accuracy"], self.summary["theory_level"]
        return f"<Prediction: cooperation {self.cooperation:.4f} ± {accuracy:.3f} ({level})>"


def predict_study(study: Study, *, level: str | None = None) -> Prediction:
    """The theory of this study, at the most accurate of `LEVELS` unless `level` names another."""
    return Prediction(study, level)


@lists_keywords
def predict(
    study: Study | Settings | None = None, *, level: str | None = None, **arguments: Unpack[StudyArguments]
) -> Prediction:
    """Predict what `simulate` would find with the same arguments, or say why the theory cannot.

    {keywords}
    level (default None): how much of the network the theory sees: "mean_field", "finite_degree",
        "degree_distribution" or "degree_correlations". None takes the most accurate. It concerns only learners.

    For example:

        prediction = moodynet.predict(aspiration=1.25, topology="scale_free")
        print(prediction.cooperation, prediction.summary["theory_note"])
    """
    study = make_study(study, **arguments)
    warn_of_idle(study)
    return predict_study(study, level=level)
