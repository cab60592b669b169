"""Hand jobs to a Hydra launcher."""

import functools
import os
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.core.utils import JobStatus
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from moodynet.cli.compose import Composer
from moodynet.cli.job import hydra_task
from moodynet.cli.job_configs import JobConfigs
from moodynet.cli.launchers import Kind, jobs_at_once, kind_of
from moodynet.records.sweep import Sweep

Failures = dict[int, str]


def launch_one(composer: Composer, sweep: Sweep) -> Failures:
    """Run a single job, as Hydra does without -m."""
    returned = composer.hydra.run(composer.config_name, _task(sweep, [0], 1), composer.overrides)
    return {0: returned.return_value} if returned.return_value else {}


def launch(configs: JobConfigs, master: DictConfig, sweep: Sweep, overrides: dict[int, list[str]]) -> Failures:
    """As Hydra's multirun, for the jobs of these numbers. Its sweeper would compose every config once more."""
    composer = configs.composer
    settings: Any = OmegaConf.to_container(master.hydra.launcher)
    sharing = jobs_at_once(settings, len(overrides))
    if "n_jobs" in settings:
        master.hydra.launcher.n_jobs = sharing
    # Without an accounting database, submitit warns at every poll.
    os.environ.setdefault("SUBMITIT_LOG_LEVEL", "ERROR")
    # After Ctrl-C, joblib would report each semaphore that it cleans up.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    HydraConfig.instance().set_config(master)
    callbacks = Callbacks(master)
    loader: Any = configs if kind_of(settings) is Kind.BASIC else composer.hydra.config_loader
    context = HydraContext(config_loader=loader, callbacks=callbacks)
    callbacks.on_multirun_start(config=master, config_name=composer.config_name)
    task = _task(sweep, list(overrides), sharing)
    launcher = Plugins.instance().instantiate_launcher(hydra_context=context, task_function=task, config=master)
    returns = launcher.launch(list(overrides.values()), initial_job_idx=0)
    callbacks.on_multirun_end(config=master, config_name=composer.config_name)
    reasons = (it.return_value if it.status == JobStatus.COMPLETED else str(it._return_value) for it in returns)
    return {number: reason for number, reason in zip(overrides, reasons, strict=True) if reason}


def _task(sweep: Sweep, numbers: list[int], sharing: int) -> Any:
    return functools.partial(hydra_task, folder=sweep.folder, numbers=numbers, sharing=sharing, launched_by=os.getpid())
