"""Jobs side by side: their table, and the axes along which they differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from moodynet.records.job_folder import JobFolder
from moodynet.records.variation import describe, variation

LEADING_COLUMNS = ("cooperation", "cooperation_sem", "theory_cooperation", "theory_difference", "theory_tolerance")


@dataclass(frozen=True)
class Row:
    """A job, the settings that tell it from the others, and its summary."""

    folder: JobFolder
    varied: dict[str, Any]
    # Empty for a job that has not finished.
    summary: dict[str, Any]

    @property
    def label(self) -> str:
        """What tells it apart, in words."""
        return " ".join(filter(None, (self.folder.job.name, describe(self.varied)))) or self.folder.name


class Comparison:
    """Any jobs, with the `keys` that vary between them."""

    def __init__(self, jobs: Sequence[JobFolder]) -> None:
        varied = variation([job.config for job in jobs])
        self.rows = [
            Row(job, own, job.summary() if job.is_finished else {}) for job, own in zip(jobs, varied, strict=True)
        ]
        self.finished = [row for row in self.rows if row.summary]
        self.keys = list(dict.fromkeys(key for own in varied for key in own))

    @cached_property
    def numeric_keys(self) -> list[str]:
        """The numbers that can serve as an axis, the one with most values first. A seed is a label, not a quantity."""
        values = {key: [row.varied.get(key) for row in self.finished] for key in self.keys if key != "seed"}
        numeric = [key for key, own in values.items() if all(type(value) in (int, float) for value in own)]
        return sorted((key for key in numeric if len(set(values[key])) > 1), key=lambda key: -len(set(values[key])))

    def series(self, *axes: str) -> dict[str, list[Row]]:
        """The finished jobs, grouped by everything that varied except these keys, and sorted along them."""
        groups: dict[tuple[Any, ...], list[Row]] = {}
        for row in self.finished:
            groups.setdefault(tuple(item for item in row.varied.items() if item[0] not in axes), []).append(row)
        named: dict[str, list[Row]] = {}
        for rest, rows in groups.items():
            label = describe(dict(rest))
            # Two files of one name, in different folders.
            label += f" ({len(named) + 1})" if label in named else ""
            named[label] = sorted(rows, key=lambda row: [row.varied[key] for key in axes])
        return named

    def table(self) -> pd.DataFrame:
        """A row per job: what varied, then every key of its summary."""
        records = [
            {"job": row.folder.name, **row.varied, **dict.fromkeys(LEADING_COLUMNS)}
            | {"verdict": "failed" if row.folder.error else "unfinished"}
            | {key: value for key, value in row.summary.items() if key != "format_version" and key not in row.varied}
            | {"folder": str(row.folder.path)}
            for row in self.rows
        ]
        table = pd.DataFrame(records).astype(dict.fromkeys(LEADING_COLUMNS, float))
        return table[["job", *self.keys, *(name for name in table if name != "job" and name not in self.keys)]]
