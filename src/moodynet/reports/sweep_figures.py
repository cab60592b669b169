"""Final cooperation, or the chance of fixation, against what varied."""

from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from moodynet.reports.comparison import Point, Points, is_logarithmic
from moodynet.reports.phase_diagram import phase_diagram
from moodynet.reports.style import (
    BOUNDS,
    MARKERS,
    NEUTRAL,
    PALETTE,
    SEQUENTIAL,
    SIMULATION,
    THEORY,
    house_style,
    literal,
    shortened,
)

FEWEST_POINTS_FOR_A_CURVE = 6
MOST_LEGEND_ENTRIES = 12
MOST_NAMED_ROWS = 60
LABELS = {"cooperation": "cooperation", "fixation": "chance of fixation"}


def _column(rows: list[Point], key: str) -> Any:
    return np.array([row.summary.get(key) for row in rows], float)


def _bounds(rows: list[Point]) -> tuple[Any, Any]:
    """On the chance of fixation, for the jobs that know no more."""
    is_known = np.isfinite(_column(rows, "fixation"))
    low, high = (np.where(is_known, np.nan, _column(rows, f"fixation_{end}")) for end in ("low", "high"))
    return low, high


@house_style()
def against_theory(comparison: Points, key: str | None = None) -> Figure:
    """What was simulated and predicted, along `key` or the number that varied most, or else job by job."""
    key = key or next(iter(comparison.numeric_keys), None)
    return _along(comparison, key) if key else _by_job(comparison.finished, comparison.quantity)


def _along(comparison: Points, key: str) -> Figure:
    series, values = comparison.series(key), sorted({row.varied[key] for row in comparison.finished})
    quantity = comparison.quantity
    has_theory = bool(np.isfinite(_column(comparison.finished, f"theory_{quantity}")).any())
    logarithmic = is_logarithmic(values)
    figure = Figure(figsize=(8, 5 if has_theory else 4), layout="constrained")
    panels = figure.subplots(1 + has_theory, sharex=True, squeeze=False, height_ratios=[2.6, 1][: 1 + has_theory])[:, 0]
    colors: Any = PALETTE if len(series) <= len(PALETTE) else sns.color_palette(SEQUENTIAL, len(series))
    handles: list[Any] = []
    for number, (label, rows) in enumerate(series.items()):
        x, error = [row.varied[key] for row in rows], np.nan_to_num(_column(rows, f"{quantity}_sem"))
        look = {"color": colors[number], "marker": MARKERS[number % len(MARKERS)], "linestyle": "", "markersize": 5}
        panels[0].errorbar(x, _column(rows, quantity), error, zorder=3, **look)
        handles.append(Line2D([], [], label=literal(shortened(label, 40)) or "simulation", **look))
        if quantity == "fixation":
            panels[0].plot(x, 1 / _column(rows, "players"), **NEUTRAL)
            panels[0].vlines(x, *_bounds(rows), color=colors[number], **BOUNDS)
        if has_theory:
            _draw_theory(panels[0], rows, key, quantity, THEORY if len(series) == 1 else colors[number])
            _draw_residuals(panels[1], x, rows, quantity, look)
    handles = handles[:: -(-len(handles) // MOST_LEGEND_ENTRIES)]
    if quantity == "fixation":
        handles.append(Line2D([], [], label="1/N", **NEUTRAL))
        if np.isfinite(_bounds(comparison.finished)[0]).any():
            handles.append(Line2D([], [], label="bounds: not all ended", color=SIMULATION, **BOUNDS))
    if has_theory:
        handles.append(Line2D([], [], color=THEORY, linewidth=1.1, label="theory"))
        panels[1].axhline(0, color=THEORY, linewidth=0.8)
        panels[1].set_ylabel("difference")
        panels[1].yaxis.set_major_locator(MaxNLocator(4))
    panels[0].set_ylabel(LABELS[quantity])
    panels[-1].set_xlabel(literal(key))
    if logarithmic:
        panels[-1].set_xscale("log")
        panels[-1].xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    figure.legend(handles=handles, loc="outside right upper")
    figure.align_ylabels()
    return figure


def _draw_residuals(axes: Axes, x: list[float], rows: list[Point], quantity: str, look: dict[str, Any]) -> None:
    tolerance = _column(rows, "theory_tolerance")
    axes.vlines(x, -tolerance, tolerance, color="0.9", linewidth=7, zorder=0)
    axes.errorbar(x, _column(rows, "theory_difference"), np.nan_to_num(_column(rows, f"{quantity}_sem")), **look)


def _draw_theory(axes: Axes, rows: list[Point], key: str, quantity: str, color: Any) -> None:
    """Through the stored predictions, with gaps where there is no theory. Between few of them, the line is dotted."""
    known = {value: level for row in rows for value, level in row.nearby.get(key, {}).items()}
    known |= {row.varied[key]: row.summary.get(f"theory_{quantity}") for row in rows}
    levels = np.array([known[value] for value in sorted(known)], float)
    is_sparse = len(known) < FEWEST_POINTS_FOR_A_CURVE
    look: dict[str, Any] = {"linestyle": ":", "marker": "_", "markersize": 13} if is_sparse else {}
    axes.plot(sorted(known), levels, color=color, linewidth=1.1, **look)


def _by_job(rows: list[Point], quantity: str) -> Figure:
    predicted, error = _column(rows, f"theory_{quantity}"), np.nan_to_num(_column(rows, f"{quantity}_sem"))
    has_theory, y = bool(np.isfinite(predicted).any()), np.arange(len(rows))
    figure = Figure(figsize=(9, 1.3 + 0.26 * min(len(rows), MOST_NAMED_ROWS)), layout="constrained")
    panels = figure.subplots(1, 1 + has_theory, sharey=True, squeeze=False, width_ratios=[2.4, 1][: 1 + has_theory])[0]
    look: dict[str, Any] = {"color": SIMULATION, "marker": "o", "linestyle": "", "markersize": 5}
    panels[0].errorbar(_column(rows, quantity), y, xerr=error, label="simulation", **look)
    named = y[:: -(-len(rows) // MOST_NAMED_ROWS)]
    panels[0].set_yticks(named, [literal(shortened(rows[number].label, 48)) for number in named])
    panels[0].set(xlabel=LABELS[quantity], ylim=(len(rows) - 0.4, -0.6))
    if quantity == "fixation":
        panels[0].vlines(1 / _column(rows, "players"), y - 0.5, y + 0.5, label="1/N", **NEUTRAL)
        if np.isfinite(_bounds(rows)[0]).any():
            panels[0].hlines(y, *_bounds(rows), color=SIMULATION, label="bounds: not all ended", **BOUNDS)
    else:
        panels[0].set_xlim(-0.02, 1.02)
    panels[0].grid(axis="y", color="0.92")
    if has_theory:
        panels[0].plot(predicted, y, "|", color=THEORY, markersize=13, markeredgewidth=1.3, label="theory", zorder=3)
        tolerance = _column(rows, "theory_tolerance")
        panels[1].hlines(y, -tolerance, tolerance, color="0.9", linewidth=7)
        panels[1].errorbar(_column(rows, "theory_difference"), y, xerr=error, **look)
        panels[1].axvline(0, color=THEORY, linewidth=0.8)
        panels[1].set_xlabel("simulation − theory")
        panels[1].xaxis.set_major_locator(MaxNLocator(3))
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def heatmap(comparison: Points) -> Figure:
    """The map over the two numbers that varied most."""
    return phase_diagram(comparison)
