"""Intervals for a model's fitted parameters, and whether the decisions pin each one down."""

from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from moodynet.humans.inference.search import Players, Point, climb, surround
from moodynet.humans.models import Likelihood, Model
from moodynet.humans.models.mixture import type_shares
from moodynet.model.game import Game

# Half the 95% point of χ² with one degree of freedom.
CLEAR_DROP = 1.92
# A parameter whose interval covers this much of its range is not identified.
TOO_WIDE = 0.8
# Gives a direction that the decisions say nothing about a huge variance, rather than none at all.
_RIDGE = 1e-3
# A rough climb along a bound is finished only if it ends within this many clear drops of the top.
_ROUGH, _HOPELESS = 3e-5, 15
_HALVINGS = 5


def describe_parameters(
    likelihood: Likelihood, best: Point, players: Players, game: Game | None, random: np.random.Generator
) -> pd.DataFrame:
    """A row per parameter: estimate, low, high, and a `caveat` that is empty where there is none."""
    model = likelihood.model
    plain, clustered = _covariances(likelihood, best)
    variance = np.maximum(np.diag(plain), np.diag(clustered))
    margin = stdtrit(len(likelihood.decisions.responding_units) - 1, 0.975) * np.sqrt(variance)
    ends = _ends(model, best, margin)
    # Types can swap their labels, which would make every end look reachable.
    if model.name != "types":
        _reach_for_bounds(likelihood, best, players, ends, CLEAR_DROP * variance / np.diag(plain))

    values = model.values_for(np.vstack([best, ends]), game)
    rows = {
        name: (*values[name], _caveat(name, best[at], *ends[:, at]))
        for at, name in enumerate(model.parameters)
        if not name.startswith("split")
    }
    if model.name == "types":
        covariance = clustered + np.diag(variance - np.diag(clustered))
        drawn = np.clip(random.multivariate_normal(best, covariance, 2000, check_valid="ignore"), 0, 1)
        lows, highs = np.quantile(type_shares(model.values(drawn)), [0.025, 0.975], axis=1)
        for kind, share in enumerate(zip(type_shares(model.values(best)), lows, highs, strict=True), 1):
            rows[f"share{kind}"] = (*share, _caveat("share", *share))
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "low", "high", "caveat"])
    return table.rename_axis("parameter")


def _covariances(likelihood: Likelihood, best: Point) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The model's own covariance, and the sandwich that lets the decisions within a unit depend on each other."""
    # A wide step, since best response makes the likelihood jump a little here and there.
    around, widths = surround(best, 1e-3)
    logs = likelihood.by_response(around)
    scores = (logs[:, : len(best)] - logs[:, len(best) :]) / widths
    plain = np.linalg.inv(scores.T @ scores + _RIDGE * np.eye(len(best))).astype(np.float64)
    decisions = likelihood.decisions
    by_player = np.column_stack([decisions.per_player(score) for score in scores.T])
    by_unit = decisions.per_unit(by_player)[decisions.responding_units]
    return plain, plain @ (len(by_unit) * np.atleast_2d(np.cov(by_unit.T))) @ plain


def _ends(model: Model, best: Point, margin: Point) -> NDArray[np.float64]:
    """(2, parameters) points of the cube, symmetric about the estimate in each parameter's own units.

    An interval that is symmetric in the cube would be far too wide near 0. Only the aspiration keeps that one, since
    its far values all fit alike.
    """
    ends = np.clip([best - margin, best + margin], 0, 1)
    grid = np.linspace(0, 1, 10_001)
    for at, (name, values) in enumerate(model.values(np.tile(grid[:, None], len(best))).items()):
        if name != "aspiration":
            value, slope = (np.interp(best[at], grid, curve) for curve in (values, np.gradient(values, grid)))
            ends[:, at] = np.interp(value + slope * margin[at] * np.array([-1, 1]), values, grid)
    return ends


def _reach_for_bounds(
    likelihood: Likelihood, best: Point, players: Players, ends: NDArray[np.float64], clear_drop: Point
) -> None:
    """Correct `ends` by refitting with one parameter held, since the curvature at the top can mislead either way.

    It misses a flat ridge that runs to a bound. And where the model predicts every decision, it shows no curvature.
    """
    top = likelihood.by_player(best[None], players).sum()

    def fits_about_as_well(at: int, position: float) -> bool:
        start = best.copy()
        start[at] = position
        start, height = climb(likelihood, players, start, held=at, tolerance=_ROUGH)
        if clear_drop[at] < top - height < _HOPELESS * clear_drop[at]:
            _, height = climb(likelihood, players, start, held=at)
        return bool(top - height < clear_drop[at])

    too_wide = ends[1] - ends[0] > TOO_WIDE
    for bound, at in product((0, 1), range(len(best))):
        if ends[bound, at] != bound:
            ends[bound, at] = bound if fits_about_as_well(at, bound) else ends[bound, at]
        elif too_wide[at] and not fits_about_as_well(at, bound):
            inside = best[at]
            for _ in range(_HALVINGS):
                if fits_about_as_well(at, middle := (inside + ends[bound, at]) / 2):
                    inside = middle
                else:
                    ends[bound, at] = middle


def _caveat(name: str, position: float, low: float, high: float) -> str:
    if high - low > TOO_WIDE:
        return "not identified"
    if position < 1e-4:
        return "at the lower bound"
    if position > 1 - 1e-4:
        return "at the upper bound"
    # Only the aspiration's bounds are the search's rather than the model's.
    if name == "aspiration" and (low == 0 or high == 1):
        return "no lower limit" if low == 0 else "no upper limit"
    return ""
