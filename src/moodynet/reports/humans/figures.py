"""The figures of a fit."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from moodynet.humans import Fit
from moodynet.humans.models import CONTROLS, MODELS
from moodynet.reports.humans.wording import measure_name, side_names
from moodynet.reports.style import COOPERATOR, DEFECTOR, MARKERS, PALETTE, THEORY, house_style, literal

SIDE_COLORS = {"observed": THEORY, "paper": PALETTE[4], "fitted": PALETTE[2]}


def _figure(fit: Fit, name: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    shown = name if len(name) <= 50 else name[:50] + "…"
    figure.suptitle(literal(shown) + " (simulated decisions)" * fit.simulated, fontsize="medium")
    return figure


@house_style()
def response_figure(fit: Fit, name: str) -> Figure:
    """P(C) against the previous round's x, after C and after D, above the number of decisions behind each point."""
    figure = _figure(fit, name, 7.2, 5.2)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    q, p, r, s, s_intercept = fit.estimates["estimate"]
    width = 0.4 * min(0.15, np.diff(np.unique(fit.response["x"].round(1))).min(initial=1))
    for after, slope, intercept, color, marker, side in (
        ("C", p, r, COOPERATOR, "o", 1),
        ("D", s, s_intercept, DEFECTOR, "s", -1),
    ):
        points = fit.response[fit.response["after"] == after]
        if points.empty:
            continue
        x, ends = points["x"], points["x"].iloc[[0, -1]]
        line = "" if np.isnan(slope) else f": {intercept:.2f} {'+−'[slope < 0]} {abs(slope):.2f}·x"
        top.vlines(x + side * 0.004, points["low"], points["high"], color=color, linewidth=1)
        top.plot(ends, intercept + slope * ends, color=color)
        fill = np.where(points["low"].isna(), "white", color)
        top.scatter(x + side * 0.004, points["cooperation"], c=fill, edgecolors=color, marker=marker, zorder=3)
        top.plot([], [], color=color, marker=marker, label=f"After {after}{line}")
        bars = bottom.bar(x + side * width / 2, points["decisions"], width, color=color)
        bottom.bar_label(bars, fmt="%d", fontsize=7, rotation=90 if width < 0.05 else 0, padding=2)
    if not np.isnan(q):
        top.axhline(q, color=DEFECTOR, linestyle=":", linewidth=1, label=f"q = {q:.2f}")
    top.set(ylim=(-0.04, 1.04), xlim=(-0.07, 1.07), ylabel="Chance of cooperating")
    top.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    bottom.set(xlabel="x: share of neighbors who cooperated in the previous round", ylabel="Decisions")
    bottom.margins(y=0.45)
    return figure


@house_style()
def comparison_figure(fit: Fit, name: str, comparison: pd.DataFrame) -> Figure:
    figure = _figure(fit, name, 7.2, 3.4)
    axes = figure.subplots()
    table = comparison.sort_values("log_loss", ascending=False)
    colors = [PALETTE[1] if model in CONTROLS else PALETTE[0] for model in table.index]
    labels = [MODELS[model].label for model in table.index]
    axes.hlines(labels, table["excess_low"], table["excess_high"], colors=colors)
    axes.scatter(table["excess"], labels, c=colors, zorder=3)
    axes.axvline(0, color=THEORY, linewidth=0.8, linestyle=":")
    # The contest among the leaders is a hundred times closer than their lead over a constant.
    axes.set_xscale("symlog", linthresh=0.01, linscale=1.5)
    ticks = [-0.01, -0.005, 0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_xlim(min(-0.002, 1.2 * table["excess_low"].min()), max(0.012, 1.2 * table["excess_high"].max()))
    axes.set_xlabel("Held-out log-loss above the best (logarithmic beyond 0.01)")
    return figure


@house_style()
def side_by_side_figure(fit: Fit, name: str, curve: pd.DataFrame, measures: pd.DataFrame) -> Figure:
    figure = _figure(fit, name, 9.6, 4.0)
    by_round, by_trait = figure.subplots(1, 2, width_ratios=(3, 2))
    for at, (side, label) in enumerate(side_names(fit).items()):
        rounds, color = curve.loc[side], SIDE_COLORS[side]
        marker = "." if side == "observed" and len(rounds) <= 200 else ""
        by_round.plot(rounds.index, rounds["cooperation"], color=color, marker=marker, zorder=4 - at)
        by_round.fill_between(rounds.index, rounds["low"], rounds["high"], color=color, alpha=0.2, linewidth=0)
        _draw_traits(by_trait, measures.loc[side].loc[list("qprs")], at, color, label)
    by_round.set(xlabel="Round", ylabel="Share who cooperate", ylim=(0, None))
    by_round.xaxis.set_major_locator(MaxNLocator(integer=True))
    by_trait.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    by_trait.set(ylabel="Least-squares estimate", xlim=(-0.5, 3.5))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _draw_traits(axes: Axes, traits: pd.DataFrame, at: int, color: str, label: str) -> None:
    positions = np.arange(len(traits)) + 0.2 * (at - 1)
    axes.vlines(positions, traits["low"], traits["high"], color=color)
    axes.plot(positions, traits["value"], MARKERS[at], color=color, label=label)
    axes.set_xticks(range(len(traits)), list(map(measure_name, traits.index)))
