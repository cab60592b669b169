"""Final cooperation against what varied."""

import contextlib
import copy
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from moodynet.errors import InputError
from moodynet.model.job import Job
from moodynet.records.variation import show
from moodynet.reports.comparison import Comparison, Row
from moodynet.reports.style import MARKERS, PALETTE, SEQUENTIAL, SIMULATION, THEORY, house_style, literal, shortened
from moodynet.theory import predict_study

POINTS_PER_CURVE = 10
MOST_EXTRA_PREDICTIONS = 48
MOST_LEGEND_ENTRIES = 12
MOST_NAMED_ROWS = 60
MOST_HEATMAPS = 9


def _column(rows: list[Row], key: str) -> Any:
    return np.array([row.summary.get(key) for row in rows], float)


@house_style()
def against_theory(comparison: Comparison) -> Figure:
    """Simulated and predicted cooperation, along the number that varied most, or else job by job."""
    return _along(comparison, comparison.numeric_keys[0]) if comparison.numeric_keys else _by_job(comparison.finished)


def _along(comparison: Comparison, key: str) -> Figure:
    series, values = comparison.series(key), sorted({row.varied[key] for row in comparison.finished})
    has_theory = bool(np.isfinite(_column(comparison.finished, "theory_cooperation")).any())
    logarithmic = values[0] > 0 and values[-1] / values[0] >= 50
    figure = Figure(figsize=(8, 5 if has_theory else 4), layout="constrained")
    panels = figure.subplots(1 + has_theory, sharex=True, squeeze=False, height_ratios=[2.6, 1][: 1 + has_theory])[:, 0]
    colors: Any = PALETTE if len(series) <= len(PALETTE) else sns.color_palette(SEQUENTIAL, len(series))
    handles: list[Any] = []
    for number, (label, rows) in enumerate(series.items()):
        x, error = [row.varied[key] for row in rows], np.nan_to_num(_column(rows, "cooperation_sem"))
        look = {"color": colors[number], "marker": MARKERS[number % len(MARKERS)], "linestyle": "", "markersize": 5}
        panels[0].errorbar(x, _column(rows, "cooperation"), error, zorder=3, **look)
        handles.append(Line2D([], [], label=literal(shortened(label, 40)) or "simulation", **look))
        if has_theory:
            extra = min(POINTS_PER_CURVE - len(set(x)), MOST_EXTRA_PREDICTIONS // len(series))
            line_color = THEORY if len(series) == 1 else colors[number]
            panels[0].plot(*_theory_curve(rows, key, extra, logarithmic), color=line_color, linewidth=1.1)
            _draw_residuals(panels[1], x, rows, look)
    handles = handles[:: -(-len(handles) // MOST_LEGEND_ENTRIES)]
    if has_theory:
        handles.append(Line2D([], [], color=THEORY, linewidth=1.1, label="theory"))
        panels[1].axhline(0, color=THEORY, linewidth=0.8)
        panels[1].set_ylabel("difference")
        panels[1].yaxis.set_major_locator(MaxNLocator(4))
    panels[0].set_ylabel("cooperation")
    panels[-1].set_xlabel(literal(key))
    if logarithmic:
        panels[-1].set_xscale("log")
        panels[-1].xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    figure.legend(handles=handles, loc="outside right upper")
    figure.align_ylabels()
    return figure


def _draw_residuals(axes: Axes, x: list[float], rows: list[Row], look: dict[str, Any]) -> None:
    tolerance = _column(rows, "theory_tolerance")
    axes.vlines(x, -tolerance, tolerance, color="0.9", linewidth=7, zorder=0)
    axes.errorbar(x, _column(rows, "theory_difference"), np.nan_to_num(_column(rows, "cooperation_sem")), **look)


def _theory_curve(rows: list[Row], key: str, extra: int, logarithmic: bool) -> tuple[list[float], Any]:
    """The jobs' own predictions, and `extra` more between them. The curve has gaps where there is no theory."""
    known = {row.varied[key]: row.summary.get("theory_cooperation") for row in rows}
    if any(level is not None for level in known.values()):
        kind = type(rows[0].varied[key])
        between = (np.geomspace if logarithmic else np.linspace)(min(known), max(known), max(extra, 0) + 2)[1:-1]
        for value in {kind(value) for value in between} - set(known):
            config = copy.deepcopy(rows[0].folder.config)
            group, _, name = key.rpartition(".")
            (config[group] if group else config)[name] = value
            # An odd degree on the ring, or a network file that has gone.
            with contextlib.suppress(InputError):
                known[value] = predict_study(Job.from_config(config).study).cooperation
    return sorted(known), np.array([known[value] for value in sorted(known)], float)


def _by_job(rows: list[Row]) -> Figure:
    predicted, error = _column(rows, "theory_cooperation"), np.nan_to_num(_column(rows, "cooperation_sem"))
    has_theory, y = bool(np.isfinite(predicted).any()), np.arange(len(rows))
    figure = Figure(figsize=(9, 1.3 + 0.26 * min(len(rows), MOST_NAMED_ROWS)), layout="constrained")
    panels = figure.subplots(1, 1 + has_theory, sharey=True, squeeze=False, width_ratios=[2.4, 1][: 1 + has_theory])[0]
    look: dict[str, Any] = {"color": SIMULATION, "marker": "o", "linestyle": "", "markersize": 5}
    panels[0].errorbar(_column(rows, "cooperation"), y, xerr=error, label="simulation", **look)
    named = y[:: -(-len(rows) // MOST_NAMED_ROWS)]
    panels[0].set_yticks(named, [literal(shortened(rows[number].label, 48)) for number in named])
    panels[0].set(xlabel="cooperation", xlim=(-0.02, 1.02), ylim=(len(rows) - 0.4, -0.6))
    panels[0].grid(axis="y", color="0.92")
    if has_theory:
        panels[0].plot(predicted, y, "|", color=THEORY, markersize=13, markeredgewidth=1.3, label="theory", zorder=3)
        tolerance = _column(rows, "theory_tolerance")
        panels[1].hlines(y, -tolerance, tolerance, color="0.9", linewidth=7)
        panels[1].errorbar(_column(rows, "theory_difference"), y, xerr=error, **look)
        panels[1].axvline(0, color=THEORY, linewidth=0.8)
        panels[1].set_xlabel("simulation − theory")
        panels[1].xaxis.set_major_locator(MaxNLocator(3))
    figure.legend(loc="outside upper center", ncols=2)
    return figure


@house_style()
def heatmap(comparison: Comparison) -> Figure:
    """Over the two numbers that varied most, with a panel for each setting of the rest."""
    across, down = comparison.numeric_keys[:2]
    series = list(comparison.series(across, down).items())[:MOST_HEATMAPS]
    levels = _column(comparison.finished, "cooperation")
    columns, lines = min(3, len(series)), -(-len(series) // 3)
    figure = Figure(figsize=(max(7, 4 * columns), 4.4 * lines), layout="constrained")
    for number, (label, rows) in enumerate(series, 1):
        axes = figure.add_subplot(lines, columns, number)
        cells = pd.DataFrame([(row.varied[down], row.varied[across], row.summary["cooperation"]) for row in rows])
        grid = cells.pivot_table(index=0, columns=1, values=2).iloc[::-1].rename(index=show, columns=show)
        has_room = grid.shape[1] <= 12 // columns + 1 and grid.shape[0] <= 12
        limits = {"vmin": levels.min(), "vmax": levels.max()}
        sns.heatmap(grid, ax=axes, cmap=SEQUENTIAL, annot=has_room, fmt=".3f", cbar=False, **limits)
        axes.set(xlabel=literal(across), ylabel=literal(down), title=literal(shortened(label, 40)))
        axes.tick_params(axis="y", rotation=0)
    figure.colorbar(axes.collections[0], ax=figure.axes, label="cooperation")
    return figure
