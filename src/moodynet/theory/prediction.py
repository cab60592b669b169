"""What the theory says about one study."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from moodynet.model import Study
from moodynet.model.arguments import StudyArguments, make_study
from moodynet.model.fields import one_of
from moodynet.theory import validity
from moodynet.theory.degrees import Degrees, degrees_of
from moodynet.theory.forecast import Forecast, forecast
from moodynet.theory.trajectory import NotConverged
from moodynet.theory.validity import NoTheory
from moodynet.theory.widths import beta_mixture

if TYPE_CHECKING:
    import pandas as pd

LEVELS = ("mean_field", "finite_degree", "degree_distribution")
# Up to this many rounds the curve has a row for each; beyond, its rows thin out.
CURVE_ROWS = 10_000
UNSOLVED = "The equations could not be followed to the last round: they oscillate, or jump between cases."


class Prediction:
    """`summary` is ready; everything else is worked out on first use. Get one from `predict`."""

    def __init__(self, study: Study, level: str | None = None) -> None:
        if level is not None:
            one_of(*LEVELS)("level", level)
        self.study = study
        self.summary: dict[str, Any] = {}
        self._forecast: Forecast | None = None
        try:
            with np.errstate(all="ignore"):
                self._predict(level)
        except NoTheory as reason:
            self.summary = {"theory_note": str(reason)}
        except (NotConverged, np.linalg.LinAlgError):
            self.summary = {"theory_note": UNSOLVED}

    def _predict(self, level: str | None) -> None:
        study = self.study
        validity.check_rule(study)
        degrees = degrees_of(study)
        best_level = "finite_degree" if len(degrees.values) == 1 else "degree_distribution"
        level = level or best_level
        self._forecast = best = forecast(study, degrees)
        if level not in (best_level, "degree_distribution"):
            self._forecast = None  # a failure must not leave another level's equilibria behind
            self._forecast = forecast(study, _coarsened(degrees, level))
        chosen = self._forecast
        numbers = {
            "cooperation": chosen.cooperation,
            **(chosen.statistics() if sum(study.permanent_counts(degrees.players)) < degrees.players else {}),
            # A coarser level is off by as much again as it differs from the best.
            "accuracy": validity.accuracy(best) + abs(chosen.cooperation - best.cooperation),
            "sampling_error": best.sampling_sd / math.sqrt(study.realizations),
        }
        if not all(map(math.isfinite, numbers.values())):
            raise NotConverged
        self.summary = {f"theory_{key}": float(value) for key, value in numbers.items()}
        self.summary |= {"theory_level": level, "theory_note": _note(chosen)}

    @property
    def cooperation(self) -> float | None:
        """The expected share of cooperators over the last tenth of the rounds; None without a theory."""
        return self.summary.get("theory_cooperation")

    @cached_property
    def curve(self) -> "pd.DataFrame | None":
        """The learning curve: `round` (from 1) and `cooperation`. None without a theory."""
        import pandas as pd

        if self._forecast is None or self.cooperation is None:
            return None
        try:
            with np.errstate(all="ignore"):
                careful = Forecast(self.study, self._forecast.degrees) if self._forecast.rough else self._forecast
        except (NotConverged, np.linalg.LinAlgError):
            return None
        last = self.study.rounds
        rounds = np.arange(1, min(last, CURVE_ROWS) + 1)
        if last > CURVE_ROWS:
            rounds = np.union1d(rounds, np.geomspace(CURVE_ROWS, last, 1000).round().astype(int))
        return pd.DataFrame({"round": rounds, "cooperation": careful.trajectory.at(rounds)})

    @cached_property
    def equilibria(self) -> "pd.DataFrame":
        """The equations' equilibria, also where they do not describe the run. Empty for a rule without equations.

        Columns: `cooperation`, each trait's mean, `stability` (stable, unstable or marginal), `growth_rate` (per
        round, of the least damped disturbance), `absorbing`, and `reached` (in the long run, from the study's start).
        """
        import pandas as pd

        from moodynet.theory.equilibria import find_equilibria

        with np.errstate(all="ignore"):
            rows = find_equilibria(self._forecast) if self._forecast else []
        columns = ["cooperation", *self.study.behavior.traits, "stability", "growth_rate", "absorbing", "reached"]
        return pd.DataFrame(rows, columns=columns)

    def density(self, trait: str) -> "pd.DataFrame | None":
        """A trait's distribution in the last round: `value` and `density`. None without a theory or a spread."""
        import pandas as pd

        one_of(*self.study.behavior.traits)("trait", trait)
        if self._forecast is None or f"theory_{trait}_sd" not in self.summary:
            return None
        mixture = beta_mixture(*self._forecast.trait_by_class(trait))
        return None if mixture is None else pd.DataFrame({"value": mixture[0], "density": mixture[1]})

    def __repr__(self) -> str:
        if self.cooperation is None:
            return f"<Prediction: no theory. {self.summary['theory_note']}>"
        accuracy, level = self.summary["theory_accuracy"], self.summary["theory_level"]
        return f"<Prediction: cooperation {self.cooperation:.4f} ± {accuracy:.3f} ({level})>"


def _coarsened(degrees: Degrees, level: str) -> Degrees:
    return degrees.with_one_degree(math.inf if level == "mean_field" else max(1, round(degrees.mean)))


def _note(result: Forecast) -> str:
    if result.unsettled > 1e-3:
        return "The run ends before its equilibrium, so this is the learning curve over the last tenth of the rounds."
    return "Cooperation has reached its equilibrium."


def predict_study(study: Study, *, level: str | None = None) -> Prediction:
    """The theory of this study, at the most accurate of `LEVELS` unless `level` names another."""
    return Prediction(study, level)


def predict(*, level: str | None = None, **arguments: Unpack[StudyArguments]) -> Prediction:
    """Predict what `simulate` would find with the same arguments, or say why the theory cannot."""
    return predict_study(make_study(**arguments), level=level)
