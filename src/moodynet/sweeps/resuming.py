"""Plan the rest of a sweep that has begun."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydra.types import RunMode

from moodynet.errors import InputError
from moodynet.files.paths import expanded
from moodynet.records.job_folder import JobFolder, without_interpolation
from moodynet.records.provenance import sha256
from moodynet.records.sweep import Sweep, has_plan
from moodynet.sweeps.checks import check_jobs
from moodynet.sweeps.compose import Composer, Request, unresolved
from moodynet.sweeps.launchers import Kind, kind_of
from moodynet.sweeps.overrides import key_of, quoted, tidy
from moodynet.sweeps.planning import Plan

INPUT_KEYS = ("topology.path", "rule.path")
LAUNCHER_KEYS = ("launcher", "hydra/launcher")


def check_overrides(overrides: Sequence[str]) -> None:
    """Refuse what would change a result."""
    for override in overrides:
        if key_of(override) not in (*LAUNCHER_KEYS, *INPUT_KEYS) and not key_of(override).startswith("hydra.launcher."):
            raise InputError(f"{override} cannot change a sweep that has begun. Start a new one with moodynet run.")


def plan_rest(sweep: Sweep, overrides: Sequence[str] = ()) -> Plan:
    """Check the unfinished jobs. `overrides` may name another launcher, or where an input file is now."""
    check_overrides(overrides)
    places = [expanded(it.partition("=")[2]) for it in overrides if key_of(it) in INPUT_KEYS]
    sweep, notes = _with_moved_inputs(sweep, places)

    own = [] if any(key_of(it) in LAUNCHER_KEYS for it in overrides) else _launcher_overrides(sweep.launcher)
    composer = Composer(
        Request([*own, *tidy([it for it in overrides if key_of(it) not in INPUT_KEYS], multirun=False)])
    )
    master = composer.compose(composer.overrides, RunMode.MULTIRUN)
    master.hydra.mode, master.hydra.sweep.dir = RunMode.MULTIRUN, without_interpolation(str(sweep.folder))
    launcher = unresolved(master.hydra.launcher)
    found = check_jobs([job.job for job in sweep.jobs if not job.is_finished], launcher)
    return Plan(replace(sweep, launcher=launcher), master, notes + found.notes, found.networks)


def _with_moved_inputs(sweep: Sweep, places: Sequence[Path]) -> tuple[Sweep, list[str]]:
    """A file with the same SHA-256 is the same input, wherever it is. The plan is saved with its new place."""
    needed = {
        (key, _path_of(job, key), digest)
        for job in sweep.jobs
        if not job.is_finished
        for key, digest in job.inputs.items()
    }
    moved = {}
    for key, old, digest in sorted(needed):
        candidates = (it for it in (Path(old), *places, *_nearby(Path(old), sweep.folder)) if it.is_file())
        found = next((it for it in candidates if sha256(str(it)) == digest), None)
        if found is None and places and not Path(old).is_file():
            raise InputError(
                f"{places[0]} is missing, or differs from {old}, which the sweep began with. Give that file."
            )
        if found is None and not Path(old).is_file():
            raise InputError(f"{old} is gone. Add {key}=FILE to the command, with its new place.")
        if found is not None and found != Path(old):
            moved[old] = str(found.absolute())
    if not moved:
        return sweep, []
    if not has_plan(sweep.folder):
        raise InputError(f"{next(iter(moved))} has moved, and this job has no plan to note that in. Put it back.")
    sweep = replace(sweep, jobs=tuple(replace(job, config=_repointed(job, moved)) for job in sweep.jobs))
    sweep.save()
    return sweep, [f"{old} is now {new}, with the same content." for old, new in moved.items()]


def _nearby(old: Path, folder: Path) -> Iterator[Path]:
    """Where the file would be if it had moved along with the sweep."""
    for base in (Path.cwd(), folder, *folder.parents):
        yield from (base.joinpath(*old.parts[-depth:]) for depth in range(1, len(old.parts)))


def _path_of(job: JobFolder, key: str) -> str:
    return job.config[key.partition(".")[0]]["path"]


def _repointed(job: JobFolder, moved: Mapping[str, str]) -> dict[str, Any]:
    groups = {key.partition(".")[0]: moved.get(_path_of(job, key), _path_of(job, key)) for key in job.inputs}
    return job.config | {group: job.config[group] | {"path": path} for group, path in groups.items()}


def _launcher_overrides(launcher: dict[str, Any]) -> list[str]:
    if (kind := kind_of(launcher)) in (Kind.BASIC, Kind.OTHER):
        return []
    settings = (f"++hydra.launcher.{key}={_literal(value)}" for key, value in launcher.items() if key != "_target_")
    return [f"hydra/launcher={kind}", *settings]


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{_literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{','.join(map(_literal, value))}]"
    return quoted(value) if isinstance(value, str) else json.dumps(value)
