"""The paper's row of panels: cooperation over time, and the distribution of each trait."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from moodynet.model.behaviors import TRAITS
from moodynet.records.variation import level_with_error
from moodynet.reports.panels import Expectation, Observation, draw_curve, draw_trait, label_curve, label_trait
from moodynet.reports.style import PALETTE, THEORY, house_style, literal, shortened

Drawn = tuple[Observation, Expectation]
PANEL_INCHES = 2.75


def draw_row(panels: Sequence[Axes], jobs: Sequence[Drawn], names: Sequence[str], *, band: bool = True) -> None:
    """Draw the jobs' curves in the first panel, and the traits of these `names` in the others."""
    for (seen, expected), color in zip(jobs, PALETTE, strict=False):
        draw_curve(panels[0], seen, expected, color, band=band)
        for axes, name in zip(panels[1:], names, strict=True):
            draw_trait(axes, seen, expected, name, color, fill=len(jobs) <= 3)
    label_curve(panels[0], max(seen.rounds for seen, _ in jobs))
    for axes, name in zip(panels[1:], names, strict=True):
        label_trait(axes, name, first=name == names[0])


def legend_handles(labels: Sequence[str], jobs: Sequence[Drawn]) -> list[Line2D]:
    """A legend entry for each job's color, and one for the theory if any job has it."""
    handles = [Line2D([], [], color=color, label=literal(label)) for label, color in zip(labels, PALETTE, strict=False)]
    if any(expected.curve is not None for _, expected in jobs):
        handles.append(Line2D([], [], color=THEORY, linewidth=1, linestyle=(0, (4, 2)), label="theory"))
    return handles


def _figure(jobs: Sequence[Drawn], headroom: float) -> Figure:
    """With `headroom` inches free above the panels. Margins are fixed: finding them would double the drawing time."""
    names = [name for name in TRAITS if any(name in seen.histograms for seen, _ in jobs)]
    width, height = PANEL_INCHES * max(3, 1 + len(names)), 2.6 + headroom
    figure = Figure(figsize=(width, height))
    margins = {"left": 0.7 / width, "right": 1 - 0.15 / width, "bottom": 0.52 / height, "top": 2.55 / height}
    draw_row(figure.subplots(1, 1 + len(names), gridspec_kw=margins | {"wspace": 0.3}), jobs, names)
    return figure


@house_style()
def overlay(jobs: Sequence[Drawn], labels: Sequence[str]) -> Figure:
    """Several jobs in one row of panels."""
    labels = [shortened(label, 52) for label in labels]
    handles = legend_handles(labels, jobs)
    columns = max(2, 95 // (7 + max(map(len, labels))))
    figure = _figure(jobs, 0.15 + 0.22 * -(-len(handles) // columns))
    figure.legend(handles=handles, loc="upper center", ncols=columns)
    return figure


@house_style()
def save(path: Path, seen: Observation, expected: Expectation, name: str, summary: Mapping[str, Any]) -> None:
    """Write one job's `figure.png`."""
    figure = _figure([(seen, expected)], 0.55)
    predicted = summary.get("theory_cooperation")
    theory = "no theory" if predicted is None else f"theory (dashed) {predicted:.4f}: {summary['verdict']}"
    figure.text(0.5, 0.93, literal(shortened(name, 95)), ha="center", fontweight="bold")
    figure.text(0.5, 0.86, f"cooperation {level_with_error(summary)}; {theory}", ha="center")
    figure.savefig(path, format="png", dpi=110, pil_kwargs={"compress_level": 2})
