"""The cores and memory that this process may use, within any container or cluster limits."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

CGROUPS = Path("/sys/fs/cgroup")


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for quota, period in _limits("cpu.max"):
        count = min(count, math.ceil(int(quota) / int(period)))
    if (granted := os.environ.get("SLURM_CPUS_PER_TASK", "")).isdecimal():
        count = min(count, int(granted))
    return max(1, count)


def memory() -> int:
    """In bytes."""
    return min([psutil.virtual_memory().available, *(int(limit) for (limit,) in _limits("memory.max"))])


def _limits(name: str) -> Iterator[list[str]]:
    """The numbers in this file of the process's control group, and of those above it."""
    with contextlib.suppress(OSError):
        group = Path(Path("/proc/self/cgroup").read_text().strip().rpartition("::")[2].lstrip("/"))
        for folder in (group, *group.parents):
            if (path := CGROUPS / folder / name).exists() and (words := path.read_text().split())[0] != "max":
                yield words
