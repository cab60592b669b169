"""Run a planned sweep's jobs: through Hydra's launcher, or directly where it would only add time."""

import contextlib
import copy
import functools
import io
import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus, run_job
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf, open_dict, read_write

from moodynet.files.stamp import stamp
from moodynet.model import CustomRule
from moodynet.processes import end_with
from moodynet.records.job_folder import without_interpolation
from moodynet.records.sweep import PLAN, Sweep
from moodynet.sweeps.callbacks import Callbacks
from moodynet.sweeps.compose import as_current, set_task_overrides, unresolved
from moodynet.sweeps.hydra_files import write_hydra_files
from moodynet.sweeps.job import attempt
from moodynet.sweeps.launchers import Kind, jobs_at_once, kind_of

Failures = dict[int, str]
NO_LOGGING = {"version": 1, "root": None, "disable_existing_loggers": False}
# Under hydra.verbose=true, each would print thousands of lines.
CHATTY_LIBRARIES = ("numba", "matplotlib", "PIL", "filelock", "fontTools")


class JobFailed(Exception):
    """Tells Hydra and its callbacks that a job failed. The message is the reason."""


def launch(master: DictConfig, sweep: Sweep, numbers: Sequence[int]) -> Failures:
    """Run the jobs of these numbers with the `master` config's launcher. Returns why each failed one did."""
    master, is_single = copy.deepcopy(master), master.hydra.mode == RunMode.RUN
    node = unresolved(master.hydra)
    kind = Kind.BASIC if is_single else kind_of(node["launcher"])
    wants_logs = _settle_logging(master)
    has_own_rule = any(isinstance(sweep.jobs[number].job.study.rule, CustomRule) for number in numbers)
    # A user's own code may count on Hydra's working directory, environment, logging and HydraConfig.
    if kind is not Kind.BASIC or wants_logs or node["callbacks"] or node["job"]["env_set"] or has_own_rule:
        return _through_hydra(master, sweep, numbers, node, kind)
    failures = {}
    for number in numbers:
        write_hydra_files(sweep.jobs[number], node, None if is_single else number)
        if reason := attempt(sweep, sweep.jobs[number], 1):
            failures[number] = reason
    return failures


def _settle_logging(master: DictConfig) -> bool:
    """Keep Hydra quiet unless its logs were asked for, and return whether they were."""
    node, wanted = master.hydra, False
    for name in ("hydra_logging", "job_logging"):
        is_typed = any(name in override for override in unresolved(node.overrides.hydra))
        if node.verbose or is_typed or node.runtime.choices.get(f"hydra/{name}") not in ("default", "none"):
            wanted = True
        else:
            node[name] = NO_LOGGING
    return wanted


def _through_hydra(
    master: DictConfig, sweep: Sweep, numbers: Sequence[int], node: dict[str, Any], kind: Kind
) -> Failures:
    sharing = 1 if kind is Kind.BASIC else jobs_at_once(node["launcher"], len(numbers))
    if "n_jobs" in node["launcher"]:
        master.hydra.launcher.n_jobs = sharing
    # We write the .hydra folders ourselves.
    master.hydra.output_subdir = None
    # Without an accounting database, submitit warns at every poll.
    os.environ.setdefault("SUBMITIT_LOG_LEVEL", "ERROR")
    # After Ctrl-C, joblib would report each semaphore that it cleans up.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    jobs: Any = _Jobs(sweep.folder, node, sharing, os.getpid() if kind is Kind.LOCAL else None)
    batch = [[*sweep.jobs[number].overrides, f"hydra.job.num={number}"] for number in numbers]
    about = {"config": master, "config_name": node["job"]["config_name"]}
    with as_current(master):
        callbacks: Any = Callbacks(master)
        context = HydraContext(config_loader=jobs, callbacks=callbacks)
        if master.hydra.mode == RunMode.RUN:
            callbacks.on_run_start(**about)
            returns: Any = [run_job(jobs.run, jobs.load_sweep_config(master, batch[0]), "hydra.run.dir", None, context)]
            callbacks.on_run_end(**about, job_return=returns[0])
        else:
            callbacks.on_multirun_start(**about)
            launcher: Any = Plugins.instance().instantiate_launcher(context, jobs.run, master)
            if kind is Kind.JOBLIB:
                # Else its workers would live on for minutes after this process is killed.
                launcher.joblib |= {"initializer": end_with, "initargs": (os.getpid(),)}
            returns = launcher.launch(batch, initial_job_idx=0)
            callbacks.on_multirun_end(**about)
    return {
        number: _reason(it) for number, it in zip(numbers, returns, strict=True) if it.status != JobStatus.COMPLETED
    }


def _reason(failed: JobReturn) -> str:
    try:
        # Asking for the value raises the job's error, and prints a line that we have no use for.
        with contextlib.redirect_stderr(io.StringIO()):
            return str(failed.return_value)
    except Exception as error:
        return str(error)


@dataclass(frozen=True)
class _Jobs:
    """Hydra's config loader and task, both served from the saved plan. Launchers send this to their workers."""

    folder: Path
    node: dict[str, Any]
    sharing: int
    # The process that a worker must not outlive, if any.
    ends_with: int | None

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        """The config of the job whose number is in the last override."""
        number = int(sweep_overrides[-1].partition("=")[2])
        job, config = self._sweep().jobs[number], copy.deepcopy(master_config)
        with open_dict(config), read_write(config.hydra):
            for key in [key for key in config if key != "hydra"]:
                del config[key]
            config.merge_with(without_interpolation(job.config))
            config.hydra.sweep.subdir = without_interpolation(job.path.relative_to(self.folder).as_posix())
            # Launchers number the jobs anew when some are resumed, so ours travels apart.
            config.hydra.overrides.hydra = [*unresolved(config.hydra.overrides.hydra), sweep_overrides[-1]]
        set_task_overrides(config, job.overrides)
        OmegaConf.set_readonly(config.hydra, False)
        return config

    def run(self, config: DictConfig) -> None:
        """The task that Hydra calls for each job."""
        if self.ends_with:
            end_with(self.ends_with)
        if HydraConfig.get().verbose is True:
            for name in CHATTY_LIBRARIES:
                logging.getLogger(name).setLevel(logging.WARNING)
        sweep, number = self._sweep(), int(unresolved(HydraConfig.get().overrides.hydra)[-1].partition("=")[2])
        write_hydra_files(sweep.jobs[number], self.node, None if self.node["mode"] == "RUN" else number)
        if reason := attempt(sweep, sweep.jobs[number], self.sharing):
            raise JobFailed(reason)

    def _sweep(self) -> Sweep:
        return _load(self.folder, stamp(str(self.folder / PLAN)))


@functools.lru_cache(maxsize=1)
def _load(folder: Path, its_stamp: tuple[int, ...]) -> Sweep:
    return Sweep.load(folder)
