"""Which studies the theory of learning covers, and what it says about one."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from moodynet import model
from moodynet.model.scope import first_other_setting, is_one_of, name_of
from moodynet.theory.interface import Equation, Exact, NoTheory, Solution, Theory
from moodynet.theory.learning import patches, validity
from moodynet.theory.learning.accuracy import stated_accuracy
from moodynet.theory.learning.degrees import Degrees, degrees_of
from moodynet.theory.learning.forecast import Forecast, forecast
from moodynet.theory.learning.surroundings import TIE
from moodynet.theory.learning.trajectory import NotConverged
from moodynet.theory.learning.widths import beta_mixture

if TYPE_CHECKING:
    import pandas as pd

LEVELS = ("mean_field", "finite_degree", "degree_distribution", "degree_correlations")
# Up to this many rounds the curve has a row for each; beyond, its rows thin out.
CURVE_ROWS = 10_000
ALL_IMITATE_AT_ONCE = (
    "Imitation makes neighbors alike, and the theory takes them as independent. "
    "Imitators have a theory only under schedule=sequential."
)
UNSOLVED = "The equations could not be followed to the last round: they oscillate, or jump between cases."

# What the equations were written for. Anything that is added to the model gets no prediction until it is named here.
OPTIONS: dict[str, tuple[Any, ...]] = {
    "rule": (model.RL, model.EWA, model.BestResponse, model.Fixed),
    "topology": (
        *(model.Lattice, model.WellMixed, model.ScaleFree, model.Torus, model.RandomRegular, model.ErdosRenyi),
        *(model.SmallWorld, model.Complete, model.File, model.Graph),
    ),
    "behavior": (model.MCC, model.MCCExtended, model.Memoryless, model.Pure),
    "game": (model.Game, model.BenefitCost, model.PublicGoods),
    "mutation": (model.Mutation,),
}
NUMBERS = (
    *("aspiration", "players", "rounds", "realizations", "seed", "update_every", "initial_cooperation"),
    *("defectors", "cooperators", "payoffs", "self_play", "schedule", "error_rate"),
)


class Learning(Theory):
    """The self-correcting equilibrium of learners, and the mean field of players whose traits are fixed."""

    def refusal(self, study: model.Study) -> str | None:
        """It covers `OPTIONS` and `NUMBERS`."""
        if isinstance(study.rule, model.CustomRule):
            return "The theory cannot see inside a custom rule."
        if study.rule.imitates:
            return "" if study.is_sequential else ALL_IMITATE_AT_ONCE
        for group, known in OPTIONS.items():
            if not is_one_of(part := getattr(study, group), known):
                return f"The theory has no equations for {group}={name_of(part)}, of the class {type(part).__name__}."
        if setting := first_other_setting(study, (*OPTIONS, *NUMBERS)):
            return f"The theory has no equations for {setting}."
        if isinstance(study.game, model.PublicGoods) and study.game.threshold > 1:
            return "With a threshold, a payoff is no longer a line in the others' actions, as the equations need."
        return None

    def solve(self, study: model.Study, level: str | None) -> Solution:
        """At the most accurate of `LEVELS`, unless `level` names another."""
        return _Solved(study, level)


class _Solved(Solution):
    """The equations' equilibria and text are there even where the summary declines to predict."""

    def __init__(self, study: model.Study, level: str | None) -> None:
        self._study = study
        self._forecast: Forecast | None = None
        try:
            with np.errstate(all="ignore"):
                summary = self._summarize(level)
        except NoTheory as reason:
            summary = {"theory_note": str(reason)}
        except (NotConverged, np.linalg.LinAlgError):
            summary = {"theory_note": UNSOLVED}
        super().__init__(summary)
        self._predicting = self._forecast if "theory_cooperation" in summary else None

    def _summarize(self, level: str | None) -> dict[str, Any]:
        study = self._study
        if isinstance(study.game, model.PublicGoods):
            from moodynet.theory.learning.groups import as_pairs

            study, degrees = as_pairs(study, study.game)
        else:
            degrees = degrees_of(study)
        # Where the graph has nothing more to offer, a finer level is the same as this one.
        finest = 1 if len(degrees.values) == 1 else 2 if degrees.mixing is None else 3
        level = LEVELS[min(finest, LEVELS.index(level or LEVELS[-1]))]
        best = forecast(study, degrees)
        self._forecast = chosen = best if level == LEVELS[finest] else forecast(study, _coarsened(degrees, level))
        if sum(study.permanent_counts(degrees.players)) == degrees.players:
            return _all_permanent(chosen.cooperation, level)
        validity.check(best)
        numbers = {
            "cooperation": chosen.cooperation,
            **chosen.statistics(),
            # A coarser level is less accurate by as much as it differs from the best.
            "accuracy": stated_accuracy(best) + abs(chosen.cooperation - best.cooperation),
            "sampling_error": best.sampling_sd / math.sqrt(study.realizations),
        }
        if not all(map(math.isfinite, numbers.values())):
            raise NotConverged
        summary = {f"theory_{key}": float(value) for key, value in numbers.items()}
        return summary | {"theory_level": level, "theory_note": _note(chosen)}

    def curve(self) -> "pd.DataFrame | None":
        import pandas as pd

        if (found := self._predicting) is None:
            return None
        try:
            with np.errstate(all="ignore"):
                careful = Forecast(found.study, found.degrees) if found.rough else found
        except (NotConverged, np.linalg.LinAlgError):
            return None
        last = self._study.rounds
        rounds = np.arange(1, min(last, CURVE_ROWS) + 1)
        if last > CURVE_ROWS:
            rounds = np.union1d(rounds, np.geomspace(CURVE_ROWS, last, 1000).round().astype(int))
        return pd.DataFrame({"round": rounds, "cooperation": careful.trajectory.at(rounds)})

    def equilibria(self) -> list[dict[str, Any]]:
        from moodynet.theory.learning.equilibria import find_equilibria

        with np.errstate(all="ignore"):
            return find_equilibria(self._forecast) if self._forecast else []

    def density(self, trait: str) -> "pd.DataFrame | None":
        import pandas as pd

        if self._forecast is None or f"theory_{trait}_sd" not in self.summary:
            return None
        mixture = beta_mixture(*self._forecast.trait_by_class(trait))
        return None if mixture is None else pd.DataFrame({"value": mixture[0], "density": mixture[1]})

    def equations(self) -> tuple[Equation, ...]:
        from moodynet.theory.learning.equations import equations_of

        if (found := self._forecast) is None:
            return ()
        return equations_of(found.system.learner, in_groups=found.degrees.circles is not None)

    def exact(self) -> Exact | None:
        from moodynet.theory.learning.exact import exact_equilibrium

        return exact_equilibrium(self._predicting) if self._predicting else None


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
    margin = patches.patch_margin(result)
    if margin > -TIE and patches.worn_away(result):
        return "Patches of cooperators would be content here, but errors wear them away."
    if margin > TIE:
        return "Patches of cooperators are content here, but few last. Those raise cooperation a little."
    if margin > -TIE:
        return "Patches of cooperators are just content here. Any that last widen the traits beyond this prediction."
    return "Cooperation has reached its equilibrium."
