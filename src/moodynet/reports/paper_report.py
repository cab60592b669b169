"""The paper's three figures in its own layout, and the scorecard."""

from collections import Counter
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from moodynet.paper import facts, main_claims, robustness_claims
from moodynet.paper.evidence import FIGURES, ROWS, TOPOLOGIES, Evidence
from moodynet.paper.scorecard import scorecard
from moodynet.records.disk import write_text
from moodynet.reports import page
from moodynet.reports.job_figure import draw_row, legend_handles
from moodynet.reports.panels import Expectation, Observation
from moodynet.reports.style import house_style
from moodynet.spreadsheet import write_csv

CAPTIONS = {
    "figure1": "Imitation and best response",
    "figure2": "Reinforcement learning",
    "figure3": "Experience-weighted attraction",
}


def write_paper(evidence: Evidence, path: Path, *, command: str, caveat: str) -> pd.DataFrame:
    """Write the page, with its figures and tables beside it, and return the scorecard."""
    has_checks = set(evidence.sweeps) > set(FIGURES)
    scores = scorecard(main_claims.CLAIMS + (robustness_claims.CLAIMS if has_checks else ()), evidence)
    table = facts.facts_table(evidence)
    write_csv(scores, path.with_name("scorecard.csv"))
    write_csv(table, path.with_name("facts.csv"))
    explanation = "cooperation over time, and the distributions of q, p and r in the last round."
    figures = [
        (page.publish(_figure(evidence, it), path.parent, it), f"{CAPTIONS[it]}: {explanation}") for it in FIGURES
    ]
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
        folders = [evidence.job(name, topology=topology, **settings) for topology in TOPOLOGIES]
        jobs = [(Observation.load(folder), Expectation.load(folder)) for folder in folders]
        draw_row(panels, jobs, "qpr", band=False)
        panels[0].set_title(title, loc="left", fontweight="bold")
        drawn += jobs
    figure.legend(handles=legend_handles(TOPOLOGIES, drawn), loc="outside upper center", ncols=4)
    return figure
