"""Predictions between a sweep's jobs, for a smooth line in its report.

They are made and stored when the jobs run. A later report then never mixes a later theory with the stored verdicts.
"""

import contextlib
import copy
from collections.abc import Iterator
from typing import Any

import numpy as np

from moodynet.model.job import Job
from moodynet.records import provenance
from moodynet.records.disk import FORMAT_VERSION, write_json
from moodynet.records.sweep import BETWEEN, Sweep
from moodynet.reports.comparison import Comparison, Row, is_logarithmic
from moodynet.theory import predict_study

POINTS_PER_CURVE = 10
MOST_PREDICTIONS = 48


def predict_between(sweep: Sweep) -> None:
    """Write `theory_between.json`, if the sweep varies a number and has a theory."""
    comparison = Comparison(sweep.jobs)
    points: list[dict[str, Any]] = []
    for key in comparison.numeric_keys[:1]:
        series = comparison.series(key).values()
        logarithmic = is_logarithmic([row.varied[key] for row in comparison.finished])
        for rows in series:
            count = min(POINTS_PER_CURVE - len(rows), MOST_PREDICTIONS // len(series))
            # Where a second number moves with the first, its values between the jobs are unknown.
            if any(row.varied | {key: 0} != rows[0].varied | {key: 0} for row in rows):
                continue
            if count > 0 and any("theory_cooperation" in row.summary for row in rows) and all(map(_is_ours, rows)):
                points += _predictions(rows, key, count, logarithmic)
    if points:
        write_json(sweep.folder / BETWEEN, {"format_version": FORMAT_VERSION, "points": points})


def _is_ours(row: Row) -> bool:
    """Whether this very version of moodynet made the job's prediction."""
    then, now = row.folder.provenance(), provenance.software()
    return all(then.get(key) == now.get(key) for key in ("moodynet", "git_commit"))


def _predictions(rows: list[Row], key: str, count: int, logarithmic: bool) -> Iterator[dict[str, Any]]:
    known, first = [row.varied[key] for row in rows], rows[0].folder
    between = (np.geomspace if logarithmic else np.linspace)(min(known), max(known), count + 2)[1:-1]
    for value in sorted({type(known[0])(value) for value in between} - set(known)):
        config = copy.deepcopy(first.config)
        group, _, name = key.rpartition(".")
        (config[group] if group else config)[name] = value
        # An odd degree on the ring has no study, and a fault in the theory must not cost the report.
        with contextlib.suppress(Exception):
            level = predict_study(Job.from_config(config).study).cooperation
            yield {"like_job": first.id, "key": key, "value": value, "theory_cooperation": level}
