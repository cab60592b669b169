"""The two kinds of panel that all figures are made of: cooperation over time, and a trait's distribution."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator
from numpy.typing import NDArray

from moodynet.records import job_folder as files
from moodynet.records.job_folder import JobFolder
from moodynet.reports.expectation import CURVE_POINTS, Expectation
from moodynet.reports.style import THEORY

if TYPE_CHECKING:
    from moodynet.result import Result


@dataclass(frozen=True)
class Observation:
    """A simulation, boiled down to what is drawn."""

    rounds: int
    curve: pd.DataFrame
    # Density in equal bins from 0 to 1, by trait.
    histograms: dict[str, NDArray[np.float64]]

    @classmethod
    def of(cls, result: "Result") -> Self:
        """From a result in memory."""
        return cls._from_tables(result.curve, result.traits, result.study.behavior.traits)

    @classmethod
    def load(cls, folder: JobFolder) -> Self:
        """From a finished job's folder."""
        names = folder.job.study.behavior.traits
        return cls._from_tables(folder.table(files.CURVE), folder.table(files.TRAITS, ["role", *names]), names)

    @classmethod
    def _from_tables(cls, curve: pd.DataFrame, traits: pd.DataFrame, names: Sequence[str]) -> Self:
        ordinary = (traits["role"] == "ordinary").to_numpy()
        count = int(ordinary.sum())
        # Imitators are copies of a few, so it is the distinct values that say how fine the bins can be.
        distinct = traits[list(names)].iloc[:: 1 + len(traits) // 200_000].nunique().max()
        bins = 25 if distinct < 2000 else 50 if distinct < 5000 else 100 if distinct < 50_000 else 200
        histograms = {
            name: np.histogram(traits[name].to_numpy()[ordinary], bins, (0, 1))[0] * bins / max(count, 1)
            for name in names
        }
        return cls(len(curve), thinned(curve), histograms)


def thinned(curve: pd.DataFrame) -> pd.DataFrame:
    """Means over stretches of rounds that are equally wide on the logarithmic axis."""
    starts = np.unique(np.geomspace(1, len(curve), CURVE_POINTS).astype(int)) - 1
    lengths = np.diff(starts, append=len(curve))
    return pd.DataFrame({name: np.add.reduceat(curve[name].to_numpy(float), starts) / lengths for name in curve})


def draw_curve(axes: Axes, seen: Observation, expected: Expectation, color: Any, *, band: bool = True) -> None:
    """The mean over realizations, in a band of one standard deviation between them; the theory is dashed."""
    rounds, level, spread = (seen.curve[name].to_numpy() for name in ("round", "cooperation", "sd"))
    if band and np.isfinite(spread).all():
        axes.fill_between(rounds, level - spread, level + spread, color=color, alpha=0.22, linewidth=0)
    axes.plot(rounds, level, color=color, linewidth=1.6, marker="o" if seen.rounds == 1 else "")
    if expected.curve is not None:
        _draw_theory(axes, expected.curve["round"], expected.curve["cooperation"])


def draw_trait(axes: Axes, seen: Observation, expected: Expectation, name: str, color: Any, *, fill: bool) -> None:
    """A trait's histogram in the last round; the predicted density is dashed."""
    if (density := seen.histograms.get(name)) is None:
        return
    # Drawn as a line: `stairs` finds its limits one segment at a time, which takes longer than the whole figure.
    values, heights = np.linspace(0, 1, len(density) + 1).repeat(2), np.concatenate(([0], density.repeat(2), [0]))
    if fill:
        axes.fill_between(values, heights, color=color, alpha=0.2, linewidth=0)
    axes.plot(values, heights, color=color, linewidth=1.1)
    if expected.density is not None and len(own := expected.density[expected.density["trait"] == name]):
        # A density that rises without bound at 0 or 1 must not set the scale.
        _draw_theory(axes, own["value"], own["density"].where(own["density"] < 2 * density.max()))


def _draw_theory(axes: Axes, x: pd.Series, y: pd.Series) -> None:
    axes.plot(x.to_numpy(), y.to_numpy(), color=THEORY, linewidth=1, linestyle=(0, (4, 2)), zorder=3)


def label_curve(axes: Axes, rounds: int) -> None:
    """Give a panel of curves its logarithmic axis of rounds, and its labels."""
    axes.set(xscale="log", xlim=(1, max(rounds, 2)), ylim=(-0.02, 1.02), xlabel="round", ylabel="cooperation")
    powers = np.arange(len(str(rounds)))
    axes.xaxis.set_major_locator(FixedLocator((10.0 ** powers[:: 1 + len(powers) // 6]).tolist()))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FuncFormatter(_round_label))
    axes.yaxis.set_major_locator(FixedLocator([0, 0.25, 0.5, 0.75, 1]))


def _round_label(value: float, _: int) -> str:
    return f"{value / 1e6:.0f}M" if value >= 1e6 else f"{value / 1e3:.0f}k" if value >= 1e3 else f"{value:.0f}"


def label_trait(axes: Axes, name: str, *, first: bool) -> None:
    """Give a trait's panel its limits and labels."""
    axes.set(xlim=(-0.02, 1.02), xlabel=name, ylabel="density" if first else "")
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(FixedLocator([0, 0.5, 1]))
    axes.yaxis.set_major_locator(MaxNLocator(3))
