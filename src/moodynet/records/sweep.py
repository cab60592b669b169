"""A sweep's plan, `sweep.json`: written before any job starts, so that what is missing can always be told."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from moodynet.errors import InputError
from moodynet.records.disk import FORMAT_VERSION, read_json, write_json
from moodynet.records.job_folder import CONFIG, PLAN, PROVENANCE, SUMMARY, TRAITS, JobFolder
from moodynet.shell import command_line

REPORT, BETWEEN = "report.html", "theory_between.json"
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

    def predictions_between(self) -> list[dict[str, Any]]:
        """The points of `theory_between.json`, if the sweep has one."""
        path = self.folder / BETWEEN
        return read_json(path, needs=["points"], fix="Remove it.")["points"] if path.exists() else []

    def save(self) -> None:
        """Write `sweep.json`."""
        jobs = [
            {"folder": job.path.relative_to(self.folder).as_posix(), "id": job.id, "name": job.name}
            | {"inputs": job.inputs, "config": job.config, "overrides": list(job.overrides)}
            for job in self.jobs
        ]
        about = {"id": self.id, "name": self.name, "command": self.command, "launcher": self.launcher}
        write_json(self.folder / PLAN, {"format_version": FORMAT_VERSION, **about, "jobs": jobs})

    @classmethod
    def load(cls, folder: Path) -> Self:
        """The sweep in this folder, or a sweep of one for a job's folder that has no plan."""
        if not has_plan(folder):
            return cls._of_stray_job(folder)
        fix = "Restore it, or remove it to use the finished jobs."
        plan = read_json(folder / PLAN, fix=fix)
        try:
            jobs = tuple(
                JobFolder(
                    folder / job["folder"],
                    job["id"],
                    job["name"],
                    job["config"],
                    job["inputs"],
                    job.get("overrides", ()),
                )
                for job in plan["jobs"]
            )
            if not jobs or not all(
                Path(os.path.normpath(job.path)).is_relative_to(os.path.normpath(folder)) for job in jobs
            ):
                raise KeyError
            return cls(folder, plan["id"], plan["name"], plan["command"], jobs, plan["launcher"])
        except (KeyError, TypeError):
            raise InputError(f"{folder / PLAN} is damaged. {fix}") from None

    @classmethod
    def _of_stray_job(cls, folder: Path) -> Self:
        """A job that has finished once carries enough to stand without its sweep."""
        origin = read_json(folder / PROVENANCE, needs=("id", "name", "config", "inputs", "sweep"))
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
            for problem in unaccounted([folder], [])[-1:]:
                raise InputError(problem)
            raise InputError(
                f"{folder} holds no moodynet results. Give a sweep's folder, such as one under {RESULTS}/."
            )
        for sweep in found:
            states = {(job.id, job.is_finished) for job in sweep.jobs}
            if not states <= seen:
                sweeps.append(sweep)
                seen |= states
    return sweeps


def unique_jobs(sweeps: Iterable[Sweep]) -> list[JobFolder]:
    """Each job once. Of several copies, a finished one."""
    jobs: dict[str, JobFolder] = {}
    for job in (job for sweep in sweeps for job in sweep.jobs):
        if job.id not in jobs or not jobs[job.id].is_finished:
            jobs[job.id] = job
    return list(jobs.values())


def latest_sweep() -> Sweep:
    """The sweep that was started last under `multirun/`."""
    plans = [plan for plan in RESULTS.glob(f"*/{PLAN}") if has_plan(plan.parent)]
    if not plans:
        raise InputError(f"There is no sweep under {RESULTS}/ here. Name its folder, or start one with moodynet run.")
    return Sweep.load(max(plans, key=lambda plan: plan.stat().st_mtime_ns).parent.absolute())


def unaccounted(folders: Iterable[str | os.PathLike[str]], sweeps: Iterable[Sweep]) -> list[str]:
    """A warning for each job in or under these folders that may be missing, but that no plan is left to tell of."""
    planned, warnings = {job.path for sweep in sweeps for job in sweep.jobs}, []
    for folder, files in (it for root in folders for it in _folders(Path(root).absolute())):
        if PLAN in files and not has_plan(folder) and any(folder.glob(f"*/{CONFIG}")):
            warnings.append(f"{folder / PLAN} is empty, so jobs that never started cannot be known. Restore it.")
        elif CONFIG in files and (folder / ".hydra").is_dir() and SUMMARY not in files and folder not in planned:
            again = command_line(["moodynet", "run", "--config-dir", folder])
            warnings.append(f"{folder} is an unfinished job without its {PLAN}. Run it anew with: {again}")
    return warnings


def _folders(root: Path) -> Iterator[tuple[Path, set[str]]]:
    for name, subfolders, files in os.walk(root):
        subfolders[:] = sorted(
            (it for it in subfolders if not it.startswith(".")),
            key=lambda it: (len(it), it) if it.isdecimal() else (99, it),
        )
        yield Path(name), set(files)


def _walk(root: Path) -> Iterator[Sweep]:
    claimed: set[Path] = set()
    for folder, files in _folders(root):
        if PLAN in files and has_plan(folder):
            sweep = Sweep.load(folder)
            claimed |= {job.path for job in sweep.jobs}
            yield sweep
        # MLflow keeps a copy of the provenance as an artifact; only a job folder has the traits.
        elif folder not in claimed and {PROVENANCE, TRAITS} <= files:
            yield Sweep.load(folder)
