"""One job's chance of fixation, set against 1/N and the theory."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from moodynet.fixation_text import chance_with_error
from moodynet.reports.panels import label_curve, thinned
from moodynet.reports.style import BOUNDS, NEUTRAL, SIMULATION, THEORY, house_style, literal, shortened

if TYPE_CHECKING:
    from moodynet.result import Result


@house_style()
def save(path: Path, result: "Result", name: str, summary: Mapping[str, Any]) -> None:
    """Write the job's `figure.png`: the chance, and the invaders' mean share on its way there."""
    figure = Figure(figsize=(8.25, 3.3))
    margins = {"left": 0.16, "right": 0.975, "bottom": 0.16, "top": 0.78, "wspace": 0.33}
    chance, course = figure.subplots(1, 2, gridspec_kw=margins)
    invader = getattr(result.study.measure, "invader", "cooperator")
    _draw_chance(chance, summary)
    chance.set_xlabel(f"chance that one {invader} takes over")
    _draw_course(course, result, summary, invader)

    predicted = summary.get("theory_fixation")
    theory = "no theory" if predicted is None else f"theory {predicted:.4g}: {summary['verdict']}"
    time = "" if summary["fixation_time"] is None else f" in {summary['fixation_time']:,.1f} rounds"
    figure.text(0.5, 0.93, literal(shortened(name, 95)), ha="center", fontweight="bold")
    figure.text(0.5, 0.86, f"fixation {chance_with_error(summary)}{time}; {theory}", ha="center")
    figure.savefig(path, format="png", dpi=110, pil_kwargs={"compress_level": 2})


def _draw_chance(axes: Axes, summary: Mapping[str, Any]) -> None:
    neutral, labels = 1 / summary["players"], ["simulated\n± 1 and 3 s.e.", "theory", "neutral, 1/N"]
    if summary["fixation"] is None:
        axes.hlines(0, summary["fixation_low"], summary["fixation_high"], color=SIMULATION, **BOUNDS)
        labels[0] = f"bounds: {summary['invasions_unfinished'] / summary['invasions']:.1%}\ndid not end"
    else:
        for errors, width in ((1, 2.4), (3, 0.8)):
            look: dict[str, Any] = {"color": SIMULATION, "marker": "o", "markersize": 5, "elinewidth": width}
            axes.errorbar(summary["fixation"], 0, xerr=errors * summary["fixation_sem"], **look)
    if (predicted := summary.get("theory_fixation")) is None:
        labels[1] = "no theory"
    else:
        axes.errorbar(predicted, 1, xerr=summary["theory_accuracy"], color=THEORY, marker="D", markersize=4)
        axes.axvline(predicted, color=THEORY, linewidth=0.6, zorder=0)
    axes.plot(neutral, 2, "s", color=NEUTRAL["color"], markersize=5)
    axes.axvline(neutral, zorder=0, **NEUTRAL)
    axes.set_yticks(range(3), labels)
    axes.set_ylim(2.5, -0.5)
    axes.margins(x=0.12)
    axes.xaxis.set_major_locator(MaxNLocator(4))


def _draw_course(axes: Axes, result: "Result", summary: Mapping[str, Any], invader: str) -> None:
    """The mean share starts at 1/N, and ends at the chance of fixation once all invasions have ended."""
    curve = thinned(result.curve)
    share = curve["cooperation"] if invader == "cooperator" else 1 - curve["cooperation"]
    axes.plot(curve["round"], share, color=SIMULATION, linewidth=1.6)
    axes.axhline(1 / summary["players"], zorder=0, **NEUTRAL)
    if (predicted := summary.get("theory_fixation")) is not None:
        axes.axhline(predicted, color=THEORY, linewidth=0.6, zorder=0)
    label_curve(axes, result.study.rounds)
    highest = max(float(np.max(share)), predicted or 0)
    axes.set(ylim=(-0.03 * highest, 1.12 * highest), ylabel=f"mean share of {invader}s")
    axes.yaxis.set_major_locator(MaxNLocator(4))
