"""Work out and check every job of a command before the first one starts."""

import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from moodynet.errors import InputError
from moodynet.model.job import Job
from moodynet.records.job_folder import JobFolder
from moodynet.records.provenance import input_hashes
from moodynet.records.sweep import Sweep
from moodynet.records.variation import describe, settings_of, variation
from moodynet.shell import command_line
from moodynet.sweeps import notes
from moodynet.sweeps.checks import check_jobs
from moodynet.sweeps.compose import Composer, unresolved
from moodynet.sweeps.expanding import expand
from moodynet.sweeps.folders import claim_folder
from moodynet.sweeps.job_configs import JobConfigs, preset_sweep
from moodynet.sweeps.overrides import is_sweep, key_of

NOT_IN_A_NAME = ("tracking", "report", "figures", "workers")


@dataclass(frozen=True)
class Plan:
    """A checked and saved sweep, ready to launch. `master` is the whole command's config, with Hydra's settings."""

    sweep: Sweep
    master: DictConfig
    notes: list[str]
    networks: list[str]


def single_job(composer: Composer) -> Job:
    """The one job that the composer's overrides describe."""
    for override in filter(is_sweep, composer.overrides):
        raise InputError(f"{override} lists several values. Give one; a decimal takes a point, as in 0.5.")
    master = composer.compose(composer.overrides)
    return JobConfigs(composer, master).job(unresolved(master.hydra.overrides.task))[0]


def plan_sweep(composer: Composer, argv: list[str], *, multirun: bool) -> Plan:
    """Compose and check every job, claim a folder, and write `sweep.json` there. `argv` is recorded as the command."""
    master = composer.compose(composer.overrides, RunMode.MULTIRUN)
    multirun = multirun or master.hydra.mode == RunMode.MULTIRUN
    master.hydra.mode = RunMode.MULTIRUN if multirun else RunMode.RUN
    typed = unresolved(master.hydra.overrides.task)
    for override in () if multirun else filter(is_sweep, typed):
        raise InputError(
            f"{override} lists several values. Add -m to run them all; a decimal takes a point, as in 0.5."
        )
    job_configs, commas = JobConfigs(composer, master), list(notes.misread_commas(typed))
    overrides = expand(job_configs, master) if multirun else [typed]
    try:
        planned = [job_configs.job(own, number if multirun else None) for number, own in enumerate(overrides)]
    except InputError as error:
        raise InputError(" ".join([str(error), *commas])) from None
    jobs, subfolders = map(list, zip(*planned, strict=True))
    if len(set(subfolders)) < len(jobs) or any(Path(it).is_absolute() or ".." in Path(it).parts for it in subfolders):
        raise InputError(
            "hydra.sweep.subdir must give each job its own folder inside the sweep's. Add ${hydra.job.num}."
        )

    launcher = job_configs.launcher if multirun else {}
    configs = [job.to_config() for job in jobs]
    varied = variation(configs)
    found = check_jobs(jobs, launcher)
    said = [
        *composer.shadowed(),
        *found.notes,
        *notes.repeated_keys(composer.overrides),
        *notes.idle_settings(jobs, {key for row in varied for key in row}, typed),
        *notes.idle_in_this_mode(
            composer.overrides, len(jobs), multirun=multirun, has_preset_sweep=bool(preset_sweep(master))
        ),
        *commas,
    ]
    inputs = [input_hashes(job.study) for job in jobs]

    folder = claim_folder(master, "hydra.sweep.dir" if multirun else "hydra.run.dir")
    sweep_id, names = uuid.uuid4().hex, _names(configs, varied, typed)
    ids = [f"{sweep_id}-{number}" for number in range(len(jobs))] if len(jobs) > 1 else [sweep_id]
    folders = map(JobFolder, (folder / it for it in subfolders), ids, names, configs, inputs, overrides)
    words = sorted((word for word in typed if key_of(word) not in NOT_IN_A_NAME), key=lambda word: not is_sweep(word))
    shared_name = jobs[0].name if len({job.name for job in jobs}) == 1 else None
    name = shared_name or f"{' '.join(words)[:120] or 'defaults'} ({folder.name})"
    sweep = Sweep(folder, sweep_id, name, command_line(["moodynet", "run", *_portable(argv)]), tuple(folders), launcher)
    sweep.save()
    if multirun:
        OmegaConf.save(master, folder / "multirun.yaml")
    return Plan(sweep, master, said, found.networks)


def _names(configs: list[dict[str, Any]], varied: list[dict[str, Any]], overrides: list[str]) -> list[str]:
    """What differs comes first, since MLflow cuts a long name short."""
    typed = {key_of(override) for override in overrides} - {"rounds", "realizations"} if len(configs) == 1 else set()
    names = []
    for config, own in zip(configs, varied, strict=True):
        given, settings = config["name"], settings_of(config)
        usual = [] if given else [*(key for key in settings if key in typed), "rule", "topology"]
        names.append(f"{describe(own | {key: settings[key] for key in usual})} {given or ''}".strip())
    return names


def _portable(argv: list[str]) -> list[str]:
    """Without the output folder, which a second run cannot have."""
    return [word for word in argv if key_of(word) not in ("hydra.run.dir", "hydra.sweep.dir")]
