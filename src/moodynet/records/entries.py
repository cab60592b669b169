"""What MLflow is told about a job, a sweep or an analysis: plain data, read from finished folders."""

import datetime
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from moodynet.model.job import flatten
from moodynet.records import job_folder as files
from moodynet.records.job_folder import JobFolder
from moodynet.records.sweep import Sweep
from moodynet.records.variation import show

# Each point costs MLflow a third of a millisecond, so the jobs of a long sweep get fewer. `curve.csv` has them all.
CURVE_POINTS, FEW_CURVE_POINTS, LONG_SWEEP = 60, 12, 100
ARTIFACTS = (files.FIGURE, files.SNAPSHOT, files.ANIMATION, files.CONFIG, files.PROVENANCE, files.SUMMARY, files.CURVE)


@dataclass(frozen=True)
class Entry:
    """One MLflow run. Logging the same `id` again changes nothing."""

    id: str
    name: str
    # Milliseconds since 1970.
    started: int
    ended: int
    params: dict[str, str] = field(default_factory=dict)
    # Key, value, step.
    metrics: list[tuple[str, float, int]] = field(default_factory=list)
    tags: dict[str, str] = field(default_factory=dict)
    artifacts: list[Path] = field(default_factory=list)


def params_of(settings: Mapping[str, Any]) -> dict[str, str]:
    """Settings as MLflow params: flat, as text, and with keys that it accepts."""
    return {_key(key): show(value)[:6000] for key, value in flatten(settings).items()}


def metrics_of(numbers: Mapping[str, Any]) -> list[tuple[str, float, int]]:
    """The finite numbers, as MLflow metrics. It refuses None and garbles infinities."""
    return [
        (_key(key), float(value), 0)
        for key, value in numbers.items()
        if isinstance(value, int | float) and math.isfinite(value)
    ]


def job_entry(sweep: Sweep, job: JobFolder) -> Entry:
    """The run of a finished job."""
    summary, origin = job.summary(), job.provenance()
    tags = {key: value for key, value in summary.items() if isinstance(value, str)}
    tags |= {"sweep": sweep.name, "folder": str(job.path), "mlflow.source.name": "moodynet run"}
    if origin.get("git_commit"):
        tags["mlflow.source.git.commit"] = origin["git_commit"]
    return Entry(
        id=job.id,
        name=job.name,
        started=_milliseconds(origin["started"]),
        ended=_milliseconds(origin["finished"]),
        params=params_of({key: value for key, value in job.config.items() if key not in ("tracking", "name")}),
        metrics=metrics_of(summary)
        + _thinned_curve(job, FEW_CURVE_POINTS if len(sweep.jobs) > LONG_SWEEP else CURVE_POINTS),
        tags=tags,
        artifacts=[job.path / name for name in ARTIFACTS if (job.path / name).exists()],
    )


def sweep_entry(sweep: Sweep, first_job: Entry) -> Entry:
    """The run that a sweep's jobs are nested under."""
    tags = {"sweep": sweep.name, "command": sweep.command[:4000], "mlflow.source.name": "moodynet run"}
    return Entry(id=sweep.id, name=sweep.name, started=first_job.started, ended=first_job.ended, tags=tags)


def _thinned_curve(job: JobFolder, points: int) -> list[tuple[str, float, int]]:
    """Evenly spaced rounds, and as many again that crowd at the start, where the curve moves."""
    levels = job.table(files.CURVE, ["cooperation"])["cooperation"].to_numpy()
    shares = [number / points for number in range(points + 1)]
    rounds = {round(len(levels) ** share) for share in shares} | {
        math.ceil(len(levels) * share) for share in shares[1:]
    }
    return [("cooperation_curve", float(levels[number - 1]), number) for number in sorted(rounds)]


def _key(key: str) -> str:
    return re.sub(r"[^\w\-. ]", "_", key)[:250]


def _milliseconds(moment: str) -> int:
    return int(datetime.datetime.fromisoformat(moment).timestamp() * 1000)
