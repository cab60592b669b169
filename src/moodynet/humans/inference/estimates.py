"""q, p and r by least squares over single decisions, with a bootstrap over the independent units."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.humans.decisions import Decisions

RESAMPLES = 2000
# q is the mean after defecting, as in the model; the line after defecting has the slope s and its own intercept.
PARAMETERS = ("q", "p", "r", "s", "s_intercept")
MOST_BINS = 13


def player_sums(decisions: Decisions) -> NDArray[np.float64]:
    """(players, 10): the sums of 1, x, x², y and xy after D, then after C. Least squares needs nothing more."""
    responses = decisions.responses
    x, y = responses.last_x, responses.action
    terms = (np.ones(len(x)), x, x * x, y, x * y)
    return np.column_stack(
        [decisions.per_player(term * (responses.last_action == last)) for last in (0, 1) for term in terms]
    )


def solve(sums: NDArray[np.float64]) -> NDArray[np.float64]:
    """(..., 10) sums to (..., 5) `PARAMETERS`; NaN for those that the decisions do not determine."""
    n, x, xx, y, xy = np.moveaxis(sums.reshape(*sums.shape[:-1], 2, 5), -1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        scatter = xx - x * x / n
        slope = np.where(scatter > 1e-10 * xx, (xy - x * y / n) / scatter, np.nan)
        intercept = (y - slope * x) / n
        mean = y / n
    return np.stack([mean[..., 0], slope[..., 1], intercept[..., 1], slope[..., 0], intercept[..., 0]], axis=-1)


def resample_totals(per_unit: NDArray[np.float64], random: np.random.Generator) -> NDArray[np.float64]:
    """(RESAMPLES, columns): totals over units drawn with replacement. Every column gets the same units."""
    units = len(per_unit)
    weights = (np.bincount(random.integers(units, size=units), minlength=units) for _ in range(RESAMPLES))
    return np.array([weight.astype(float) @ per_unit for weight in weights])


def central_range(samples: NDArray[np.float64]) -> NDArray[np.float64]:
    """The ends of the middle 95% of each column; NaN for a column that is undefined in over 5% of the samples."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        ends = np.nanquantile(samples, [0.025, 0.975], axis=0)
    return np.where(np.isnan(samples).mean(axis=0) > 0.05, np.nan, ends)


def estimate(decisions: Decisions, random: np.random.Generator) -> pd.DataFrame:
    """A row for each of `PARAMETERS`: its estimate, standard error, 95% interval and number of decisions."""
    sums = decisions.per_unit(player_sums(decisions))[decisions.responding_units]
    total = sums.sum(axis=0)
    # One unit, drawn again and again, would show no error at all.
    resampled = solve(resample_totals(sums, random)) if len(sums) > 1 else np.full((2, len(PARAMETERS)), np.nan)
    low, high = central_range(resampled)
    columns = {
        "estimate": solve(total),
        "se": np.where(np.isnan(low), np.nan, pd.DataFrame(resampled).std()),
        "low": low,
        "high": high,
        "decisions": total[[0, 5, 5, 0, 0]].astype(int),
    }
    return pd.DataFrame(columns, index=pd.Index(PARAMETERS, name="parameter"))


def response_table(decisions: Decisions, random: np.random.Generator) -> pd.DataFrame:
    """P(C) by last action and last x, with counts. Where x takes many values, it is binned to the nearest tenth."""
    responses = decisions.responses
    x = responses.last_x
    values, position = np.unique(x if len(np.unique(x)) <= MOST_BINS else np.round(x, 1), return_inverse=True)
    bins, bin_of = np.unique(responses.last_action * len(values) + position, return_inverse=True)
    cell, shape = decisions.unit[responses.player] * len(bins) + bin_of, (decisions.unit.max() + 1, len(bins))
    made, cooperated = (np.bincount(cell, w, shape[0] * shape[1]).reshape(shape) for w in (None, responses.action))
    totals = resample_totals(np.hstack([cooperated, made]), random)
    with np.errstate(invalid="ignore"):
        low, high = central_range(totals[:, : len(bins)] / totals[:, len(bins) :])
    counts = made.sum(axis=0)
    # Resampling a handful of units who all did the same would claim certainty.
    enough = ((made > 0).sum(axis=0) >= 5) & (high > low)
    return pd.DataFrame(
        {
            "after": np.where(bins >= len(values), "C", "D"),
            "x": np.nan if decisions.own_only else np.bincount(bin_of, x) / counts,
            "cooperation": cooperated.sum(axis=0) / counts,
            "low": np.where(enough, low, np.nan),
            "high": np.where(enough, high, np.nan),
            "decisions": counts,
        }
    )
