"""A sweep's plan, `sweep.json`: written before any job starts, so that what is missing can always be told."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from moodynet.errors import InputError
from moodynet.records.disk import FORMAT_VERSION, read_json, write_json
from moodynet.records.job_folder import PROVENANCE, SUMMARY, TRAITS, JobFolder

PLAN, REPORT = "sweep.json", "report.html"
RESULTS = Path("multirun")


@dataclass(frozen=True)
class Sweep:
    """One command's jobs. A single run is a sweep of one job, in the same folder."""

    folder: Path
    id: str
    name: str
    command: str
    jobs: tuple[JobFolder, ...]
    # Hydra's settings for the launcher, which `resume` uses again.
    launcher: dict[str, Any] = field(default_factory=dict)

    def save(self) -> None:
        """Write `sweep.json`."""
        jobs = [
            {"folder": job.path.relative_to(self.folder).as_posix(), "id": job.id, "name": job.name}
            | {"inputs": job.inputs, "config": job.config}
            for job in self.jobs
        ]
        about = {"id": self.id, "name": self.name, "command": self.command, "launcher": self.launcher}
        write_json(self.folder / PLAN, {"format_version": FORMAT_VERSION, **about, "jobs": jobs})

    @classmethod
    def load(cls, folder: Path) -> Self:
        """The sweep in this folder, or a sweep of one for a job's folder that has no plan."""
        if not has_plan(folder):
            return cls._of_stray_job(folder)
        plan = read_json(folder / PLAN)
        try:
            jobs = tuple(
                JobFolder(folder / job["folder"], job["id"], job["name"], job["config"], job["inputs"])
                for job in plan["jobs"]
            )
            if not jobs or not all(
                Path(os.path.normpath(job.path)).is_relative_to(os.path.normpath(folder)) for job in jobs
            ):
                raise KeyError
            return cls(folder, plan["id"], plan["name"], plan["command"], jobs, plan["launcher"])
        except (KeyError, TypeError):
            raise InputError(
                f"{folder / PLAN} is damaged. Restore it, or remove it to use the finished jobs."
            ) from None

    @classmethod
    def _of_stray_job(cls, folder: Path) -> Self:
        """A finished job carries enough to stand without its sweep."""
        origin = read_json(folder / PROVENANCE)
        sweep = origin["sweep"]
        job = JobFolder(folder, origin["id"], origin["name"], origin["config"], origin["inputs"])
        return cls(folder, sweep["id"], sweep["name"], sweep["command"], (job,))


def has_plan(folder: Path) -> bool:
    """An empty file only reserves the folder for a command that is starting."""
    return (folder / PLAN).is_file() and (folder / PLAN).stat().st_size > 0


def find_sweeps(folders: Iterable[str | os.PathLike[str]]) -> list[Sweep]:
    """The sweeps in or under these folders, without those that add nothing to the ones before."""
    sweeps: list[Sweep] = []
    seen: set[tuple[str, bool]] = set()
    for folder in map(Path, folders):
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder. Give a sweep's folder, such as one under {RESULTS}/.")
        found = list(_walk(folder.absolute()))
        if not found:
            raise InputError(
                f"{folder} holds no moodynet results. Give a sweep's folder, such as one under {RESULTS}/."
            )
        for sweep in found:
            states = {(job.id, job.is_finished) for job in sweep.jobs}
            if not states <= seen:
                sweeps.append(sweep)
                seen |= states
    return sweeps


def latest_sweep() -> Sweep:
    """The sweep that was started last under `multirun/`."""
    plans = [plan for plan in RESULTS.glob(f"*/{PLAN}") if has_plan(plan.parent)]
    if not plans:
        raise InputError(f"There is no sweep under {RESULTS}/ here. Name its folder, or start one with moodynet run.")
    return Sweep.load(max(plans, key=lambda plan: plan.stat().st_mtime_ns).parent.absolute())


def _walk(root: Path) -> Iterator[Sweep]:
    claimed: set[Path] = set()
    for name, subfolders, files in os.walk(root):
        folder = Path(name)
        subfolders[:] = sorted(subfolder for subfolder in subfolders if not subfolder.startswith("."))
        if PLAN in files and has_plan(folder):
            sweep = Sweep.load(folder)
            claimed |= {job.path for job in sweep.jobs}
            yield sweep
        # MLflow keeps copies of the first two as artifacts; only a job folder has the traits.
        elif folder not in claimed and {SUMMARY, PROVENANCE, TRAITS} <= set(files):
            yield Sweep.load(folder)
