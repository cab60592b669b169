"""The cores and memory that this process may use, within any container or cluster limits."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

# Linux keeps such limits in control groups. Version 2 has one tree of them, and version 1 a tree for each resource.
CGROUPS = Path("/sys/fs/cgroup")
OWN_GROUPS = Path("/proc/self/cgroup")


def cores() -> int:
    """How many cores this process can keep busy."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for quota, period in (*_limits("", "cpu.max"), *_limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")):
        count = min(count, math.ceil(quota / period))
    if (granted := os.environ.get("SLURM_CPUS_PER_TASK", "")).isdecimal():
        count = min(count, int(granted))
    return max(1, count)


def memory() -> int:
    """How many bytes this process can still allocate, at most."""
    limits = (*_limits("", "memory.max"), *_limits("memory", "memory.limit_in_bytes"))
    return min([psutil.virtual_memory().available, *(limit for (limit,) in limits)])


def _limits(resource: str, *files: str) -> Iterator[list[int]]:
    """The numbers in these files, for the process's group and each above it. `resource` is "" under version 2."""
    for folder in _groups(resource):
        with contextlib.suppress(OSError):
            words = [word for name in files for word in (folder / name).read_text().split()]
            # "max" and -1 stand for no limit.
            if words and all(map(str.isdecimal, words)):
                yield [*map(int, words)]


def _groups(resource: str) -> Iterator[Path]:
    with contextlib.suppress(OSError):
        for line in OWN_GROUPS.read_text().splitlines():
            _, resources, name = line.split(":", 2)
            if resource in resources.split(","):
                group = Path(name.lstrip("/"))
                # A container sees its own group at the top of the tree, whatever the name says.
                yield from (CGROUPS / resource / folder for folder in (group, *group.parents))
