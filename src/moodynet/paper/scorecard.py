"""Judge claims. A claim is reproduced if all of its parts hold, and partly if some do."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from moodynet.paper.evidence import Evidence

# What was measured, in words, and whether each part of the criterion holds.
Finding = tuple[str, Sequence[bool]]
Measure = Callable[[Evidence], Finding]


@dataclass(frozen=True)
class Claim:
    """A `statement` of the paper, the `criterion` that it is judged by, and the function that measures it."""

    statement: str
    criterion: str
    measure: Measure


def claim(statement: str, criterion: str) -> Callable[[Measure], Claim]:
    """Decorate a measuring function to make it a `Claim`."""
    return lambda measure: Claim(statement, criterion, measure)


def listed(numbers: Iterable[float]) -> str:
    """The numbers as text, to three decimals."""
    return ", ".join(f"{number:.3f}" for number in numbers)


def scorecard(claims: Iterable[Claim], evidence: Evidence) -> pd.DataFrame:
    """A row for each claim: what was measured, and the verdict."""
    rows = []
    for it in claims:
        measured, parts = it.measure(evidence)
        verdict = "reproduced" if all(parts) else "partly" if any(parts) else "not reproduced"
        rows.append({"claim": it.statement, "criterion": it.criterion, "measured": measured, "verdict": verdict})
    return pd.DataFrame(rows)
