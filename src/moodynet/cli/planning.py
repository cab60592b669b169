"""Work out and check every job of a command before the first one starts."""

import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException

from moodynet.cli.checks import check_jobs, idle_settings
from moodynet.cli.compose import Composer, is_sweep, typed_overrides
from moodynet.cli.folders import claim_folder
from moodynet.cli.job_configs import JobConfigs
from moodynet.cli.overrides import key_of
from moodynet.errors import InputError
from moodynet.records.job_folder import JobFolder
from moodynet.records.provenance import input_hashes
from moodynet.records.sweep import Sweep
from moodynet.records.variation import describe, settings_of, variation
from moodynet.shell import command_line


@dataclass(frozen=True)
class Plan:
    """A checked and saved sweep, ready to launch, with the notes for its user."""

    sweep: Sweep
    # What Hydra needs to launch: the whole command's config, and each job's overrides (None for a single run).
    master: DictConfig
    overrides: list[list[str]] | None
    job_configs: JobConfigs
    notes: list[str]


def plan_sweep(composer: Composer, argv: list[str], *, multirun: bool) -> Plan:
    """Compose and check every job, claim a folder, and write `sweep.json` there."""
    master = composer.compose(composer.overrides, RunMode.MULTIRUN)
    multirun = multirun or master.hydra.mode == RunMode.MULTIRUN
    swept = [override for override in composer.overrides if is_sweep(override)]
    if swept and not multirun:
        raise InputError(
            f"{swept[0]} lists several values. Add -m to run them all; a decimal takes a point, as in 0.5."
        )
    overrides = composer.expand(master) if multirun else [typed_overrides(master, "task")]
    launcher: Any = OmegaConf.to_container(master.hydra.launcher) if multirun else {}

    jobs, subfolders, job_configs = [], [], JobConfigs(composer)
    for number, own in enumerate(overrides):
        config = job_configs.load_sweep_config(master, own) if multirun else master
        jobs.append(composer.job(config))
        subfolders.append(_subfolder(config, number) if multirun else "")
    if len(set(subfolders)) < len(jobs) or any(Path(it).is_absolute() or ".." in Path(it).parts for it in subfolders):
        raise InputError(
            "hydra.sweep.subdir must give each job its own folder inside the sweep's. Add ${hydra.job.num}."
        )
    configs = [job.to_config() for job in jobs]
    varied = variation(configs)
    notes = composer.shadowed() + check_jobs(jobs, launcher) + idle_settings(jobs, varied[0], composer.overrides)
    inputs = [input_hashes(job.study) for job in jobs]

    folder = claim_folder(composer, master, "hydra.sweep.dir" if multirun else "hydra.run.dir")
    sweep_id, names = uuid.uuid4().hex, _names(configs, varied, composer.overrides)
    ids = [f"{sweep_id}-{number}" for number in range(len(jobs))] if len(jobs) > 1 else [sweep_id]
    folders = map(JobFolder, (folder / it for it in subfolders), ids, names, configs, inputs)
    words = [word for word in typed_overrides(master, "task") if key_of(word) not in ("tracking", "report", "workers")]
    name = jobs[0].name or f"{' '.join(words)[:120] or 'defaults'} ({folder.name})"
    sweep = Sweep(folder, sweep_id, name, command_line(["moodynet", "run", *_portable(argv)]), tuple(folders), launcher)
    sweep.save()
    return Plan(sweep, master, overrides if multirun else None, job_configs, notes)


def _names(configs: list[dict[str, Any]], varied: list[dict[str, Any]], overrides: list[str]) -> list[str]:
    typed = {key_of(override) for override in overrides}
    names = []
    for config, own in zip(configs, varied, strict=True):
        given, settings = config["name"], settings_of(config)
        wanted = {"rule", "topology"} | (typed - {"rounds", "realizations"} if len(configs) == 1 else set())
        shown = {} if given else {key: value for key, value in settings.items() if key in wanted}
        names.append(f"{given or ''} {describe(shown | own)}".strip())
    return names


def _subfolder(config: DictConfig, number: int) -> str:
    with open_dict(config):
        config.hydra.job.num = number
    try:
        return str(config.hydra.sweep.subdir)
    except OmegaConfBaseException:
        raise InputError(
            "hydra.sweep.subdir names a key that is unknown before the launch. Use ${hydra.job.num}."
        ) from None


def _portable(argv: list[str]) -> list[str]:
    """Without the output folder, which a second run cannot have."""
    return [word for word in argv if key_of(word) not in ("hydra.run.dir", "hydra.sweep.dir")]
