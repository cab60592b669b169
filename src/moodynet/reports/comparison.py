"""Jobs side by side: their table, and the axes along which they differ."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import pandas as pd

from moodynet.records.job_folder import JobFolder
from moodynet.records.variation import common_settings, describe, quantity_of, variation

LEADING_COLUMNS = ("cooperation", "cooperation_sem", "theory_cooperation", "theory_difference", "theory_tolerance")


@dataclass(frozen=True)
class Point:
    """The settings that tell a job from the others, and its summary, which is empty until it has finished."""

    varied: dict[str, Any]
    summary: dict[str, Any]
    # Stored predictions for other values of a key, with all else the same: {key: {value: cooperation}}.
    nearby: Mapping[str, Mapping[float, float | None]] = field(default_factory=dict, kw_only=True)

    @property
    def label(self) -> str:
        """What tells it apart, in words."""
        return describe(self.varied)


@dataclass(frozen=True)
class Row(Point):
    """A point that has a job folder."""

    folder: JobFolder

    @property
    def label(self) -> str:
        """What tells it apart, after any name that the user gave it."""
        return " ".join(filter(None, (self.folder.config["name"], describe(self.varied)))) or self.folder.name


AnyPoint = TypeVar("AnyPoint", bound=Point)


class Points(Generic[AnyPoint]):
    """Any points, with the `keys` that vary between them and the `settings` that they share."""

    def __init__(self, rows: list[AnyPoint], settings: dict[str, Any]) -> None:
        self.rows, self.settings = rows, settings
        self.finished = [row for row in rows if row.summary]
        self.keys = list(dict.fromkeys(key for row in rows for key in row.varied))

    @cached_property
    def quantity(self) -> str:
        """The key of what they measured. Only if all measured fixation is it that: see `by_quantity`."""
        return "fixation" if {quantity_of(row.summary) for row in self.finished} == {"fixation"} else "cooperation"

    def by_quantity(self) -> "list[Points[AnyPoint]]":
        """The finished points, in one group for each thing that was measured."""
        groups: dict[str, list[AnyPoint]] = {}
        for row in self.finished:
            groups.setdefault(quantity_of(row.summary), []).append(row)
        return [Points(rows, self.settings) for rows in groups.values()]

    @cached_property
    def numbers(self) -> list[str]:
        """The numbers that can serve as an axis, the one with most values first. A seed is a label, not a quantity."""
        values = {key: [row.varied.get(key) for row in self.finished] for key in self.keys if key != "seed"}
        numeric = [key for key, own in values.items() if all(type(value) in (int, float) for value in own)]
        return sorted((key for key in numeric if len(set(values[key])) > 1), key=lambda key: -len(set(values[key])))

    @cached_property
    def numeric_keys(self) -> list[str]:
        """Those of `numbers` that vary independently. Of S and T that do not, T is kept."""
        keys = sorted(self.numbers, key=lambda key: key == "game.S" and self._moves_with(key, "game.T"))
        return [key for place, key in enumerate(keys) if not any(self._moves_with(key, it) for it in keys[:place])]

    def _moves_with(self, key: str, other: str) -> bool:
        """Whether two numbers go hand in hand, as S = 1 − r and T = 1 + r do. They then make one axis, and no map."""
        pairs = {(row.varied.get(key), row.varied.get(other)) for row in self.finished}
        are_numbers = all(type(value) in (int, float) for pair in pairs for value in pair)
        return are_numbers and 2 < len(pairs) == len({first for first, _ in pairs}) == len({it for _, it in pairs})

    def series(self, *axes: str) -> dict[str, list[AnyPoint]]:
        """The finished points, grouped by everything that varied except these keys, and sorted along them."""
        groups: dict[tuple[Any, ...], list[AnyPoint]] = {}
        along = {*axes, *(key for key in self.keys if any(self._moves_with(key, axis) for axis in axes))}
        for row in self.finished:
            groups.setdefault(tuple(item for item in row.varied.items() if item[0] not in along), []).append(row)
        named: dict[str, list[AnyPoint]] = {}
        for rest, rows in groups.items():
            label = describe(dict(rest))
            # Two files of one name, in different folders.
            label += f" ({len(named) + 1})" if label in named else ""
            named[label] = sorted(rows, key=lambda row: [row.varied[key] for key in axes])
        return named


class Comparison(Points[Row]):
    """Stored jobs. `between` holds the points of their sweeps' `theory_between.json`."""

    def __init__(self, jobs: Sequence[JobFolder], between: Sequence[Mapping[str, Any]] = ()) -> None:
        nearby: dict[str, dict[str, dict[float, float | None]]] = {job.id: {} for job in jobs}
        for point in between:
            nearby.get(point["like_job"], {}).setdefault(point["key"], {})[point["value"]] = point["theory_cooperation"]
        configs = [job.config for job in jobs]
        rows = [
            Row(own, job.summary() if job.is_finished else {}, job, nearby=nearby[job.id])
            for job, own in zip(jobs, variation(configs), strict=True)
        ]
        super().__init__(rows, common_settings(configs))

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


def is_logarithmic(values: Collection[float]) -> bool:
    """Whether these values are better spaced on a logarithmic axis than on a linear one."""
    ordered = sorted(set(values))
    if ordered[0] <= 0 or ordered[-1] / ordered[0] < 50:
        return False
    # Even steps from 0.01 to 1 span as wide a ratio.
    return len(ordered) < 3 or ordered[-1] - ordered[-2] > 2 * (ordered[1] - ordered[0])
