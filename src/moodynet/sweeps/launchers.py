"""Tell Hydra's launchers apart, by the settings that a sweep stores."""

import enum
from collections.abc import Mapping
from typing import Any

from moodynet import machine


class Kind(enum.StrEnum):
    """A launcher, by its option in `hydra/launcher`."""

    BASIC = "basic"
    JOBLIB = "joblib"
    SLURM = "submitit_slurm"
    LOCAL = "submitit_local"
    OTHER = "other"


_BY_CLASS = {
    "BasicLauncher": Kind.BASIC,
    "JoblibLauncher": Kind.JOBLIB,
    "SlurmLauncher": Kind.SLURM,
    "LocalLauncher": Kind.LOCAL,
}


def kind_of(launcher: Mapping[str, Any]) -> Kind:
    """Which launcher these settings are for. A single run has none, and runs in this process as under `basic`."""
    return _BY_CLASS.get(launcher.get("_target_", "BasicLauncher").rpartition(".")[2], Kind.OTHER)


def jobs_at_once(launcher: Mapping[str, Any], jobs: int) -> int:
    """How many jobs share this machine."""
    if "n_jobs" in launcher:
        asked = launcher["n_jobs"]
        return max(1, min(jobs, asked if asked > 0 else machine.cores() + 1 + asked))
    return jobs if kind_of(launcher) is Kind.LOCAL else 1
