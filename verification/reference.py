"""Hold the engine to `reference.csv` and `reference-extended.csv`, the results of independent implementations.

A row passes within 4 combined standard errors or 0.003, whichever is larger, in cooperation and in each trait's mean.
The first file gives no errors for the traits, so they come from the spread of at least 40 realizations of ours.
"""

import csv
import math
import sys
from dataclasses import replace
from pathlib import Path

from moodynet import engine
from moodynet.cli.compose import compose_study

ROWS, EXTENDED_ROWS = (
    list(csv.DictReader((Path(__file__).parent / name).read_text().splitlines()))
    for name in ("reference.csv", "reference-extended.csv")
)


def compare(row: dict[str, str], *overrides: str, at_least: int = 0) -> dict[str, tuple[float, float, float]]:
    """Ours, theirs and the tolerance, by measure. Cooperation uses just the realizations that the row asks for."""
    study = compose_study([*row["overrides"].split(), *overrides])
    result = engine.run(replace(study, realizations=max(study.realizations, at_least)))
    levels = result.realizations["cooperation"][: study.realizations]
    measures = {"cooperation": (levels.mean(), math.hypot(levels.sem(), float(row["cooperation_sem"])))}
    traits = [name for name in "qpr" if f"{name}_mean" in row]
    means = result.traits.query("role == 'ordinary'").groupby("realization")[traits].mean()
    for name, values in means.items():
        measures[f"{name}_mean"] = values.mean(), math.hypot(values.sem(), values.std() / math.sqrt(len(levels)))
    return {key: (ours, float(row[key]), max(4 * error, 0.003)) for key, (ours, error) in measures.items()}


def main() -> int:
    missed = 0
    print("ours    theirs  allowed")
    for row in ROWS + EXTENDED_ROWS:
        measures = compare(row, *sys.argv[1:], at_least=40 * ("q_mean" in row))
        misses = [
            f"MISS {key} {ours:.4f} against {theirs:.4f} ± {allowed:.4f}"
            for key, (ours, theirs, allowed) in measures.items()
            if abs(ours - theirs) > allowed
        ]
        missed += bool(misses)
        print(*(f"{number:.4f} " for number in measures["cooperation"]), row["overrides"], *misses, flush=True)
    print(f"{len(ROWS + EXTENDED_ROWS) - missed} passed, {missed} failed")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
