"""Cooperation or fixation over two numbers, as a smooth map, with the theory's beside it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from moodynet.reports.comparison import Point, Points, is_logarithmic
from moodynet.reports.style import SEQUENTIAL, house_style, literal, shortened

MOST_SETTINGS = 9
PIXELS = 240
# On a coarser grid than this, dots show which points were simulated.
MOST_VALUES_MARKED = 8
NO_VALUE = "0.88"
PLANE = ("game.T", "game.S")
# By whether T is above R, and whether S is above P.
GAMES = {
    (False, True): "Harmony",
    (True, True): "Snowdrift",
    (False, False): "Stag hunt",
    (True, False): "Prisoner's Dilemma",
}


def axes_of(points: Points) -> tuple[str, str]:
    """The keys across and up: T and S if both vary, and else the two numbers with most values."""
    across, up = PLANE if set(PLANE) <= set(points.numeric_keys) else points.numeric_keys[:2]
    return across, up


@house_style()
def phase_diagram(points: Points, keys: tuple[str, str] | None = None) -> Figure:
    """Over these two `keys`, with a panel for each setting of what else varied. Grey marks where there is no value."""
    across, up = keys or axes_of(points)
    series = list(points.series(across, up).items())[:MOST_SETTINGS]
    quantity = points.quantity
    has_theory = any(f"theory_{quantity}" in row.summary for row in points.finished)
    shown = (quantity, f"theory_{quantity}")[: 1 + has_theory]
    panels = [(label, rows, column) for label, rows in series for column in shown]
    columns = (2 if len(series) < 4 else 4) if has_theory else 2 if len(series) == 4 else min(3, len(series))
    lines = -(-len(panels) // columns)
    figure = Figure(figsize=(0.9 + 3.9 * columns, 0.2 + 3.75 * lines), layout="constrained")
    levels = [it for _, rows, column in panels for row in rows if (it := row.summary.get(column)) is not None] or [0]
    scale = Normalize(0, 1) if np.ptp(levels) > 0.6 or np.ptp(levels) < 1e-9 else Normalize(min(levels), max(levels))
    for number, (label, rows, column) in enumerate(panels, 1):
        axes = figure.add_subplot(lines, columns, number, facecolor=NO_VALUE, box_aspect=1)
        mesh = _draw_map(axes, rows, across, up, column, scale)
        kind = ("theory" if column != quantity else "simulation") if has_theory else ""
        if np.ma.is_masked(mesh.get_array()):
            kind += " (grey: not run)" if column == "cooperation" else " (grey: none)"
        axes.set_title(literal(": ".join(filter(None, (shortened(label, 30), kind.strip())))))
        if (across, up) == PLANE:
            _name_games(axes, points.settings | rows[0].varied)
    figure.colorbar(mesh, ax=figure.axes, label=quantity, shrink=0.85 / lines, aspect=22)
    return figure


def _draw_map(axes: Axes, rows: list[Point], across: str, up: str, column: str, scale: Normalize) -> Any:
    xs, ys = (np.array([row.varied[key] for row in rows], float) for key in (across, up))
    (x, at_x), (y, at_y) = (np.unique(values, return_inverse=True) for values in (xs, ys))
    levels = np.array([row.summary.get(column) for row in rows], float)
    # A point that several jobs share gets their mean.
    total, count = np.zeros((2, len(y), len(x)))
    np.add.at(total, (at_y, at_x), np.nan_to_num(levels))
    np.add.at(count, (at_y, at_x), np.isfinite(levels))
    (fine_x, weights_x), (fine_y, weights_y) = _interpolation(x), _interpolation(y)
    known = weights_y @ (count > 0) @ weights_x.T
    smooth = weights_y @ (total / np.maximum(count, 1)) @ weights_x.T / np.maximum(known, 1e-9)
    mesh = axes.pcolormesh(
        fine_x, fine_y, np.ma.masked_where(known < 0.5, smooth), cmap=SEQUENTIAL, norm=scale, rasterized=True
    )
    if min(len(x), len(y)) <= MOST_VALUES_MARKED:
        axes.scatter(xs, ys, s=9, color="white", edgecolors="0.2", linewidths=0.5, clip_on=False, zorder=3)
    for axis, key, values, fine in ((axes.xaxis, across, x, fine_x), (axes.yaxis, up, y, fine_y)):
        name = "x" if axis is axes.xaxis else "y"
        axes.set(**{f"{name}scale": "log" if is_logarithmic(values) else "linear", f"{name}lim": (fine[0], fine[-1])})
        axis.set_label_text({"game.T": "temptation T", "game.S": "sucker's payoff S"}.get(key) or literal(key))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 12) + 0:,.10g}".replace("-", "−")))
        if len(values) <= 3:
            axis.set_ticks(values)
        elif not is_logarithmic(values):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    return mesh


def _interpolation(values: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Finely spaced places, and the weight that each gives to each of the values: linear, so it never overshoots."""
    if len(values) == 1:
        return values[0] + np.array([-0.01, 0.01]) * (abs(values[0]) or 1), np.ones((2, 1))
    forth, back = (np.log, np.exp) if is_logarithmic(values) else (np.asarray, np.asarray)
    fine = np.linspace(forth(values[0]), forth(values[-1]), PIXELS)
    return back(fine), np.column_stack([np.interp(fine, forth(values), unit) for unit in np.eye(len(values))])


def _name_games(axes: Axes, settings: dict[str, Any]) -> None:
    """The lines T = R and S = P part the plane into four games, provided that R is above P."""
    reward, punishment = settings.get("game.R"), settings.get("game.P")
    if reward is None or punishment is None or reward <= punishment:
        return
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.85, "linewidth": 0}
    for draw, place, low, high in ((axes.axvline, reward, left, right), (axes.axhline, punishment, bottom, top)):
        if low < place < high:
            draw(place, color="white", linewidth=0.9, linestyle=(0, (4, 3)))
    for (is_right, is_upper), name in GAMES.items():
        width = right - max(left, reward) if is_right else min(right, reward) - left
        height = top - max(bottom, punishment) if is_upper else min(top, punishment) - bottom
        if width > 0.2 * (right - left) and height > 0.08 * (top - bottom):
            corner = (0.98 if is_right else 0.02, 0.98 if is_upper else 0.02)
            look: dict[str, Any] = {"ha": "right" if is_right else "left", "va": "top" if is_upper else "bottom"}
            axes.annotate(name, corner, xycoords="axes fraction", fontsize="small", bbox=box, **look)
