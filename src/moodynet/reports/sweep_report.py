"""One page for any sweeps, made from their job folders alone: nothing is simulated or predicted again."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from moodynet.fixation_text import unfinished_note
from moodynet.records import job_folder as files
from moodynet.records.disk import write_text
from moodynet.records.sweep import Sweep, unique_jobs
from moodynet.records.variation import in_short, level_with_error, quantity_of, show
from moodynet.reports import job_figure, page, phase_diagram, sweep_figures
from moodynet.reports.comparison import Comparison, Points, Row
from moodynet.reports.equations import equations_of
from moodynet.reports.panels import Expectation, Observation
from moodynet.spreadsheet import write_csv

JOBS_PER_FIGURE = 6
MOST_JOBS_DRAWN = 24
MOST_PICTURES = 6
OF_INVASIONS = {"fixation_time": "rounds to fix", "invasions_unfinished": "unfinished"}
OF_INVASIONS |= {"theory_critical_ratio": "critical b/c", "theory_sigma": "σ"}


def write_report(sweeps: Sequence[Sweep], path: Path) -> None:
    """Each figure, and the table, also go to a folder beside the page."""
    comparison = Comparison(unique_jobs(sweeps), [point for sweep in sweeps for point in sweep.predictions_between()])
    beside = path.with_name(f"{path.stem}_files")
    beside.mkdir(parents=True, exist_ok=True)
    table = comparison.table()
    write_csv(table, beside / "table.csv")
    figures = [(page.publish(figure, beside, name), caption) for name, figure, caption in _figures(comparison)]
    predicted = [row for row in comparison.finished if (row.folder.path / files.THEORY_EQUATIONS).exists()]
    imitates = [row.folder.job.study.rule.imitates for row in predicted]
    html = page.render(
        "sweep.html",
        title=sweeps[0].name if len({sweep.id for sweep in sweeps}) == 1 else f"{len(sweeps)} sweeps compared",
        answer=" ".join(in_short([(row.label, row.summary) for row in comparison.rows])),
        figures=figures + list(_pictures(comparison.finished)),
        table=_short_table(table, comparison),
        remarks=_remarks(comparison),
        equations=equations_of(comparison.finished),
        has_theory=any("theory_level" in row.summary for row in comparison.finished),
        quantities=[points.quantity for points in comparison.by_quantity()],
        has_imitators=any(imitates),
        has_learners=not all(imitates),
        commands=list(dict.fromkeys(sweep.command for sweep in sweeps)),
        settings=" ".join(f"{key}={show(value)}" for key, value in comparison.settings.items()),
        software=sorted({_software(row.folder.provenance()) for row in comparison.finished}),
        beside=beside.name,
    )
    write_text(path, html)


def _figures(comparison: Comparison) -> Iterator[tuple[str, Figure, str]]:
    for points in comparison.by_quantity():
        yield from _against_settings(points)
        if points.quantity == "cooperation":
            yield from _dynamics(points.finished)


def _against_settings(points: Points) -> Iterator[tuple[str, Figure, str]]:
    is_level = points.quantity == "cooperation"
    has_theory = any(f"theory_{points.quantity}" in row.summary for row in points.finished)
    if len(points.numeric_keys) > 1:
        across, up = phase_diagram.axes_of(points)
        caption = f"{points.quantity.capitalize()} by {across} and {up}, interpolated linearly between the jobs"
        caption += ": as simulated, and as predicted." if has_theory else "."
        if (panels := len(points.series(across, up))) > phase_diagram.MOST_SETTINGS:
            caption += f" The first {phase_diagram.MOST_SETTINGS} of {panels} settings are shown."
        yield "heatmap" if is_level else "fixation_heatmap", phase_diagram.phase_diagram(points), caption
    caption = "Cooperation over the last tenth of the rounds, ± one standard error across realizations."
    if not is_level:
        caption = "The chance that one invader takes over, ± one standard error. Without selection it would be 1/N."
    if has_theory:
        caption += " A job agrees with the theory if its difference lies within the grey bar."
    yield points.quantity, sweep_figures.against_theory(points), caption


def _dynamics(rows: list[Row]) -> Iterator[tuple[str, Figure, str]]:
    drawn = [rows[number] for number in np.unique(np.linspace(0, len(rows) - 1, MOST_JOBS_DRAWN).round()).astype(int)]
    caption = (
        "Cooperation over time, in a band of one standard deviation across realizations, and the traits at the end."
    )
    if len(drawn) < len(rows):
        caption += f" {len(drawn)} of the {len(rows)} jobs are drawn."
    for number, start in enumerate(range(0, len(drawn), JOBS_PER_FIGURE), 1):
        some = drawn[start : start + JOBS_PER_FIGURE]
        jobs = [(Observation.load(row.folder), Expectation.load(row.folder)) for row in some]
        yield f"dynamics_{number}", job_figure.overlay(jobs, [row.label for row in some]), caption


def _pictures(rows: list[Row]) -> Iterator[tuple[str, str]]:
    for name, media_type in ((files.SNAPSHOT, "image/png"), (files.ANIMATION, "image/gif")):
        for row in [row for row in rows if (row.folder.path / name).exists()][:MOST_PICTURES]:
            content = (row.folder.path / name).read_bytes()
            yield page.data_uri(content, media_type), f"Who cooperates in the first realization of {row.label}."


def _short_table(table: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    quantities = [quantity_of(row.summary) for row in comparison.rows]
    short, digits = table[["job"]].copy(), "{:.4g}" if "fixation" in quantities else "{:.4f}"
    for points in comparison.by_quantity() or [comparison]:
        short[points.quantity] = [
            level_with_error(row.summary if quantity == points.quantity else {})
            for row, quantity in zip(comparison.rows, quantities, strict=True)
        ]
    predicted = [row.summary.get(f"theory_{it}") for row, it in zip(comparison.rows, quantities, strict=True)]
    short["theory"] = pd.Series(predicted, dtype=float).map(digits.format, na_action="ignore")
    for name in ("difference", "tolerance"):
        short[name] = table[f"theory_{name}"].map(digits.replace("4g", "2g").format, na_action="ignore")
    short["verdict"] = table["verdict"]
    for key in ("q_mean", "p_mean", "r_mean", "s_mean", "payoff_mean"):
        if key in table:
            short[key.removesuffix("_mean")] = table[key].map("{:.3f}".format, na_action="ignore")
    if "profiles" in table:
        short["profiles"] = table["profiles"].map("{:,.1f}".format, na_action="ignore")
    for key, title in OF_INVASIONS.items():
        if key in table:
            short[title] = table[key].map(lambda it: f"{it:,.6g}" if it < 1e5 else f"{it:,.0f}", na_action="ignore")
    # Jobs from separate sweeps can have one name.
    if short["job"].duplicated().any():
        short = pd.concat([short[["job"]], table[comparison.keys], short.drop(columns="job")], axis=1)
    return short


def _remarks(comparison: Comparison) -> dict[str, list[str]]:
    """Why there is no theory, why a job failed, and what was dropped from a network: each with its jobs."""
    remarks: dict[str, list[str]] = {}
    for row in comparison.rows:
        if not row.summary:
            own = [f"Failed: {row.folder.error}" if row.folder.error else "Not finished: moodynet resume runs it."]
        else:
            own = [f"Network: {note}" for note in row.folder.provenance()["network_notes"]]
            own += unfinished_note(row.summary)
            if row.summary["verdict"] == "no theory":
                own.append(f"No theory: {row.summary['theory_note']}")
        for remark in own:
            remarks.setdefault(remark, []).append(row.label)
    return remarks


def _software(origin: dict[str, Any]) -> str:
    commit = f" (commit {origin['git_commit'][:10]})" if origin.get("git_commit") else ""
    libraries = ", ".join(f"{name} {origin['dependencies'][name]}" for name in ("numpy", "numba", "sympy"))
    return f"moodynet {origin['moodynet']}{commit}, Python {origin['python']}, {libraries}"
