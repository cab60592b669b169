"""The paper's three figures in its own layout, its conjecture on public goods, and the scorecard."""

from collections import Counter
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from moodynet.paper import conjecture, facts, main_claims, robustness_claims
from moodynet.paper.evidence import FIGURES, FOR_FIGURES, ROWS, TOPOLOGIES, Evidence
from moodynet.paper.scorecard import scorecard
from moodynet.records.disk import write_text
from moodynet.reports import page
from moodynet.reports.job_figure import draw_row, legend_handles
from moodynet.reports.panels import Expectation, Observation
from moodynet.reports.style import PALETTE, THEORY, house_style
from moodynet.spreadsheet import write_csv

CAPTIONS = {
    "figure1": "Imitation and best response",
    "figure2": "Reinforcement learning",
    "figure3": "Experience-weighted attraction",
}


def write_paper(evidence: Evidence, path: Path, *, command: str, caveat: str) -> pd.DataFrame:
    """Write the page, with its figures and tables beside it, and return the scorecard."""
    has_checks = set(evidence.sweeps) > set(FOR_FIGURES)
    scores = scorecard(main_claims.CLAIMS + (robustness_claims.CLAIMS + conjecture.CLAIMS) * has_checks, evidence)
    table = facts.facts_table(evidence)
    write_csv(scores, path.with_name("scorecard.csv"))
    write_csv(table, path.with_name("facts.csv"))
    explanation = "cooperation over time, and the distributions of q, p and r in the last round."
    figures = [
        (page.publish(_figure(evidence, it), path.parent, it), f"{CAPTIONS[it]}: {explanation}") for it in FIGURES
    ]
    public_goods = {}
    if has_checks:
        levels = conjecture.conjecture_table(evidence)
        write_csv(levels, path.with_name("conjecture.csv"))
        source = page.publish(_conjecture_figure(levels), path.parent, "conjecture")
        public_goods = {"source": source, "findings": " ".join(conjecture.where_it_holds(levels))}
    html = page.render(
        "paper.html",
        title="Cimini & Sánchez (2014), run again",
        answer=tally(scores),
        caveat=caveat,
        study=evidence.sweeps[FIGURES[0]].jobs[0].job.study,
        facts=table,
        criteria=facts.CRITERIA,
        scores=scores,
        figures=figures,
        public_goods=public_goods,
        command=command,
    )
    write_text(path, html)
    return scores


def tally(scores: pd.DataFrame) -> str:
    """How many claims got each verdict, as a sentence."""
    count = Counter(scores["verdict"])
    whole, partly, failed = count["reproduced"], count["partly"], count["not reproduced"]
    return f"Of {len(scores)} claims, {whole} are reproduced, {partly} partly, and {failed} not."


@house_style()
def _figure(evidence: Evidence, name: str) -> Figure:
    rows = ROWS[name]
    figure = Figure(figsize=(11, 0.5 + 2.05 * len(rows)), layout="constrained")
    drawn = []
    for panels, (title, settings) in zip(figure.subplots(len(rows), 4), rows.items(), strict=True):
        folders = [evidence.job(topology=topology, **settings) for topology in TOPOLOGIES]
        jobs = [(Observation.load(folder), Expectation.load(folder)) for folder in folders]
        draw_row(panels, jobs, "qpr", band=False)
        panels[0].set_title(title, loc="left", fontweight="bold")
        drawn += jobs
    figure.legend(handles=legend_handles(TOPOLOGIES, drawn), loc="outside upper center", ncols=4)
    return figure


@house_style()
def _conjecture_figure(levels: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    panels = figure.subplots(1, len(TOPOLOGIES), sharey=True)
    for axes, topology in zip(panels, TOPOLOGIES, strict=True):
        rows = levels[levels["topology"] == topology].sort_values("multiplier")
        for name, rule, color, marker in zip(("learners", "imitators"), ("rl", "fermi"), PALETTE, "os", strict=False):
            style = {"color": color, "marker": marker, "markersize": 4.5, "linewidth": 1, "label": f"{name} ({rule})"}
            axes.errorbar(rows["multiplier"], rows[name], rows[f"{name}_sem"].fillna(0), **style)
        axes.plot(rows["multiplier"], rows["theory"], color=THEORY, linestyle=(0, (3, 2)), label="theory", zorder=3)
        axes.set(title=topology, xlabel="multiplier", ylim=(-0.03, 1.03))
    panels[0].set_ylabel("cooperation")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure
