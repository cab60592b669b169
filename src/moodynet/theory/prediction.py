"""What the theory says about one study."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from moodynet.model import Study
from moodynet.model.arguments import StudyArguments, make_study
from moodynet.model.fields import one_of
from moodynet.theory import validity
from moodynet.theory.accuracy import stated_accuracy
from moodynet.theory.degrees import Degrees, degrees_of
from moodynet.theory.forecast import Forecast, forecast
from moodynet.theory.surroundings import TIE
from moodynet.theory.trajectory import NotConverged
from moodynet.theory.validity import NoTheory
from moodynet.theory.widths import beta_mixture

if TYPE_CHECKING:
    import pandas as pd

    from moodynet.theory.equations import Equation
    from moodynet.theory.exact import Exact

LEVELS = ("mean_field", "finite_degree", "degree_distribution", "degree_correlations")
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
        # Where the graph has nothing more to offer, a finer level is the same as this one.
        finest = 1 if len(degrees.values) == 1 else 2 if degrees.mixing is None else 3
        level = LEVELS[min(finest, LEVELS.index(level or LEVELS[-1]))]
        self._forecast = best = forecast(study, degrees)
        if level != LEVELS[finest]:
            self._forecast = None  # a failure must not leave another level's equilibria behind
            self._forecast = forecast(study, _coarsened(degrees, level))
        chosen = self._forecast
        if sum(study.permanent_counts(degrees.players)) == degrees.players:
            self.summary = _all_permanent(chosen.cooperation, level)
            return
        validity.check(best)
        numbers = {
            "cooperation": chosen.cooperation,
            **chosen.statistics(),
            # A coarser level is off by as much again as it differs from the best.
            "accuracy": stated_accuracy(best) + abs(chosen.cooperation - best.cooperation),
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

    @cached_property
    def equations(self) -> "tuple[Equation, ...]":
        """What sympy derived for this study, each with a `title`, `text` and `latex`. Empty for a rule without any."""
        from moodynet.theory.equations import equations_of

        return equations_of(self._forecast.system.learner) if self._forecast else ()

    @cached_property
    def exact(self) -> "Exact | None":
        """The equilibrium reached, as a `polynomial` in c and its root `cooperation`; None where there is none."""
        from moodynet.theory.exact import exact_equilibrium

        return exact_equilibrium(self._forecast) if self._forecast and self.cooperation is not None else None

    def __repr__(self) -> str:
        if self.cooperation is None:
            return f"<Prediction: no theory. {self.summary['theory_note']}>"
        accuracy, level = self.summary["theory_accuracy"], self.summary["theory_level"]
        return f"<Prediction: cooperation {self.cooperation:.4f} ± {accuracy:.3f} ({level})>"


def _coarsened(degrees: Degrees, level: str) -> Degrees:
    if level == "degree_distribution":
        return replace(degrees, mixing=None)
    return degrees.with_one_degree(math.inf if level == "mean_field" else max(1, round(degrees.mean)))


def _all_permanent(cooperation: float, level: str) -> dict[str, Any]:
    numbers = {"theory_cooperation": cooperation, "theory_accuracy": 1e-9, "theory_sampling_error": 0.0}
    return numbers | {"theory_level": level, "theory_note": "Every player is permanent."}


def _note(result: Forecast) -> str:
    if result.unsettled > 1e-3:
        return "The run ends before its equilibrium, so this is the learning curve over the last tenth of the rounds."
    if validity.patch_margin(result) > -TIE:
        return "Patches of cooperators are just content here. Any that last widen the traits beyond this prediction."
    return "Cooperation has reached its equilibrium."


def predict_study(study: Study, *, level: str | None = None) -> Prediction:
    """The theory of this study, at the most accurate of `LEVELS` unless `level` names another."""
    return Prediction(study, level)


def predict(*, level: str | None = None, **arguments: Unpack[StudyArguments]) -> Prediction:
    """Predict what `simulate` would find with the same arguments, or say why the theory cannot."""
    return predict_study(make_study(**arguments), level=level)
