"""The figures of a fit."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from moodynet.humans import Fit
from moodynet.humans.models import MODELS
from moodynet.reports.humans.wording import measure_name, side_names
from moodynet.reports.style import COOPERATOR, DEFECTOR, MARKERS, PALETTE, THEORY, house_style, literal

SIDE_COLORS = {"observed": THEORY, "paper": PALETTE[4], "fitted": PALETTE[2]}
KINDS = ((True, PALETTE[0], "o", "Reads payoffs"), (False, PALETTE[1], "s", "Reads no payoffs"))


def _figure(fit: Fit, name: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    shown = name if len(name) <= 50 else name[:50] + "…"
    figure.suptitle(literal(shown) + " (simulated decisions)" * fit.simulated, fontsize="medium")
    return figure


@house_style()
def response_figure(fit: Fit, name: str) -> Figure:
    """P(C) against the previous round's x, after C and after D, above the number of decisions behind each point."""
    if fit.response["x"].isna().all():
        return _own_actions_figure(fit, name)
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


def _own_actions_figure(fit: Fit, name: str) -> Figure:
    figure, points = _figure(fit, name, 4.8, 3.6), fit.response
    axes = figure.subplots()
    labels = [f"After {row.after}\n({row.decisions:,} decisions)" for row in points.itertuples()]
    colors = [COOPERATOR if after == "C" else DEFECTOR for after in points["after"]]
    fill = np.where(points["low"].isna(), "white", colors)
    axes.scatter(labels, points["cooperation"], c=fill, edgecolors=colors, zorder=3)
    axes.vlines(labels, points["low"], points["high"], colors=colors)
    axes.set(ylim=(-0.04, 1.04), xlim=(-0.5, len(points) - 0.5), ylabel="Chance of cooperating")
    return figure


@house_style()
def comparison_figure(fit: Fit, name: str, comparison: pd.DataFrame) -> Figure:
    """Each model's held-out log-loss above the best one's: all of them, and beside that the leaders, magnified."""
    table = comparison.sort_values("log_loss", ascending=False)
    figure = _figure(fit, name, 9.0, 1.7 + 0.22 * len(table))
    whole, close = figure.subplots(1, 2, sharey=True, gridspec_kw={"wspace": 0.08})
    rows, reads_payoffs = np.arange(len(table)), np.array([MODELS[model].reads_payoffs for model in table.index])
    # The contest among the leaders can be a hundred times closer than their lead over a constant.
    leaders = table[table["excess"] <= table["excess"].median()]
    for axes, shown, title in ((whole, table, "All models"), (close, leaders, "The better half, magnified")):
        for reads, color, marker, label in KINDS:
            if (kind := (reads_payoffs == reads) & table.index.isin(shown.index)).any():
                axes.hlines(rows[kind], table["excess_low"][kind], table["excess_high"][kind], colors=color)
                axes.plot(table["excess"][kind], rows[kind], marker, color=color, label=label if axes is whole else "")
        axes.axvline(0, color=THEORY, linewidth=0.8, linestyle=":")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(axis="y", color="0.92")
        axes.set(title=title, xlabel="Held-out log-loss above the best")
    whole.set_yticks(rows, [MODELS[model].label for model in table.index])
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@house_style()
def side_by_side_figure(fit: Fit, name: str, curve: pd.DataFrame, measures: pd.DataFrame) -> Figure:
    """Cooperation by round, and q, p, r and s: the data beside the two simulations."""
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
