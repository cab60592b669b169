"""A fit, as the command prints it."""

import pandas as pd

from moodynet.humans import Fit
from moodynet.reports.humans import wording


def describe(fit: Fit) -> str:
    """The design, the notes and every result, as plain text."""
    parts = [
        [wording.SIMULATED] * fit.simulated + [wording.size(fit)],
        [describe_design(fit)],
        ["Read as:", *(f"  {role}: {reading}" for role, reading in fit.read_as.items())],
        [f"Note: {note}" for note in fit.notes],
        _aligned(wording.estimates_table(fit)),
    ]
    if fit.treatments is not None:
        parts.append(_aligned(wording.treatments_table(fit.treatments)))
    if fit.comparison is not None:
        parts.append(_aligned(wording.comparison_table(fit.comparison)))
    if fit.pairs is not None and len(fit.pairs):
        parts.append(_aligned(wording.pairs_table(fit.pairs)))
    parts += [wording.conclusions(fit), wording.caveats(fit)]
    if fit.treatment_comparison is not None and fit.treatment_pairs is not None:
        parts.append(_aligned(wording.treatment_models_table(fit.treatment_comparison, fit.treatment_pairs)))
    if fit.measures is not None and fit.parameters is not None:
        values = ", ".join(f"{name} {value:.3g}" for name, value in fit.parameters.loc["fitted", "estimate"].items())
        table = _aligned(wording.measures_table(fit, fit.measures, intervals=False))
        legend = f"* The observed value lies outside 95% of {fit.counts['repeats']} simulated experiments."
        parts += [[f"{wording.model_label(fit, 'fitted')}: {values}", str(fit.design)], [*table, legend]]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def describe_design(fit: Fit) -> str:
    """The design that was understood, a fact to a line."""
    return "\n".join(["Design:", *(f"  {fact}: {value}" for fact, value in wording.design_facts(fit).items())])


def _aligned(table: pd.DataFrame) -> list[str]:
    rows = [list(table.columns), *table.to_numpy().tolist()]
    # Numbers line up whether or not they have a sign.
    rows = [[row[0], *(cell if cell.startswith("-") else f" {cell}" for cell in row[1:])] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [" ".join(cell.ljust(width + 1) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]
