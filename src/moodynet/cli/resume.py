"""`moodynet resume`: run the jobs that are missing, and log the runs that are missing."""

import argparse
import functools
import json
import time
from dataclasses import replace
from typing import Any

from hydra.types import RunMode
from omegaconf import OmegaConf

from moodynet.cli import launching, supervising, terminal
from moodynet.cli.checks import check_jobs
from moodynet.cli.compose import Composer, parse_arguments
from moodynet.cli.job_configs import JobConfigs
from moodynet.cli.launching import Failures
from moodynet.cli.overrides import key_of, quoted
from moodynet.errors import InputError
from moodynet.records.sweep import Sweep, find_sweeps
from moodynet.records.tracking import Tracker


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="moodynet resume", description=(__doc__ or "").partition(": ")[2])
    parser.add_argument("folder", metavar="DIR", help="a sweep's folder, a job's, or one that holds several")
    parser.add_argument(
        "overrides",
        nargs="*",
        metavar="key=value",
        help="another launcher than the sweep's own, such as hydra/launcher=basic or launcher=slurm; "
        "tracking=mlflow to log jobs that ran with tracking=disabled, or tracking=disabled to log nothing",
    )
    arguments = parser.parse_args(argv)
    tracking = [it for it in arguments.overrides if it in ("tracking=mlflow", "tracking=disabled")]
    overrides = [it for it in arguments.overrides if it not in tracking]
    for override in overrides:
        if key_of(override) not in ("launcher", "hydra/launcher") and not key_of(override).startswith(
            "hydra.launcher."
        ):
            raise InputError(f"{override} cannot change a sweep that has begun. Start a new one with moodynet run.")
    sweeps = find_sweeps([arguments.folder])
    log_all = tracking[-1:] == ["tracking=mlflow"]
    wanted = log_all or (not tracking and any(it.job.tracking.name != "disabled" for s in sweeps for it in s.jobs))
    tracker = Tracker() if wanted else None

    failed = False
    for sweep in sweeps:
        missing = sum(not job.is_finished for job in sweep.jobs)
        terminal.say(f"{terminal.short(sweep.folder)}: {missing} of {len(sweep.jobs)} jobs to run.")
        failures = resume(sweep, overrides, tracker, log_all=log_all)
        supervising.conclude(sweep, failures)
        failed |= bool(failures)
    if tracker is None:
        if not tracking:
            terminal.say("These jobs ran with tracking=disabled. To log them, add tracking=mlflow.")
        return int(failed)
    supervising.close_tracker(tracker, arguments.folder)
    terminal.say(f"Logged {tracker.added} missing run{'s' * (tracker.added != 1)}.")
    return int(failed or bool(tracker.error or tracker.skipped))


def resume(sweep: Sweep, overrides: list[str], tracker: Tracker | None, *, log_all: bool = False) -> Failures:
    missing = [number for number, job in enumerate(sweep.jobs) if not job.is_finished]
    if not missing:
        return supervising.supervise(sweep, dict, tracker, log_all=log_all)

    # Hydra's own files for this attempt go aside; the jobs write to their planned folders.
    aside = sweep.folder / ".resumed" / time.strftime("%Y-%m-%d_%H-%M-%S")
    keeps_launcher = sweep.launcher and not any(key_of(it) in ("launcher", "hydra/launcher") for it in overrides)
    own = _launcher_overrides(sweep.launcher) if keeps_launcher else []
    composer = Composer(parse_arguments(["-m"]))
    composer.overrides += [*own, *parse_arguments(overrides).overrides, f"hydra.sweep.dir={quoted(str(aside))}"]
    master = composer.compose(composer.overrides, RunMode.MULTIRUN)
    launcher: Any = OmegaConf.to_container(master.hydra.launcher)
    for note in check_jobs([sweep.jobs[number].job for number in missing], launcher):
        terminal.warn(f"Note: {note}")
    launch = functools.partial(
        launching.launch, JobConfigs(composer), master, sweep, {number: [] for number in missing}
    )
    return supervising.supervise(replace(sweep, launcher=launcher), launch, tracker, log_all=log_all)


def _launcher_overrides(launcher: dict[str, Any]) -> list[str]:
    choices = {"JoblibLauncher": "joblib", "SlurmLauncher": "submitit_slurm", "LocalLauncher": "submitit_local"}
    if not (choice := choices.get(launcher["_target_"].rpartition(".")[2])):
        return []
    settings = (f"++hydra.launcher.{key}={_literal(value)}" for key, value in launcher.items() if key != "_target_")
    return [f"hydra/launcher={choice}", *settings]


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{_literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{','.join(map(_literal, value))}]"
    return quoted(value) if isinstance(value, str) else json.dumps(value)
