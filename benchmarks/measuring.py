"""What the benchmarks share. Run them on a quiet machine; each compares within its own run."""

import contextlib
import io
import os
import platform
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import psutil

from moodynet import machine, simulate

PAPER_TOPOLOGIES = ("lattice", "scale_free", "well_mixed")
# Those under which all update at once.
RULES = ("rl", "proportional", "fermi", "death_birth", "imitate_best", "voter", "best_response", "ewa", "fixed")
RELEASE = "6530fb7"


class Targets:
    """Prints each measurement beside its target, and remembers the misses."""

    def __init__(self) -> None:
        self.missed = 0
        cpuinfo = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
        processor = cpuinfo.partition("model name")[2].partition("\n")[0].strip("\t: ") or platform.machine()
        compiled_for = os.environ.get("NUMBA_CPU_NAME", "this CPU")
        print(f"{processor}, {machine.cores()} cores, Python {platform.python_version()}, compiled for {compiled_for}")

    def at_least(self, what: str, value: float, target: float) -> None:
        self._report(f"{what}: {value:.2f} (at least {target:g})", value >= target)

    def at_most(self, what: str, value: float, target: float) -> None:
        self._report(f"{what}: {value:.2f} (at most {target:g})", value <= target)

    def _report(self, line: str, met: bool) -> None:
        self.missed += not met
        print(line if met else f"{line} MISSED", flush=True)

    def exit(self) -> None:
        sys.exit(int(self.missed > 0))


def nanoseconds(**settings: Any) -> float:
    """Per player and round, by `engine_seconds`, on one core unless `workers` says otherwise.

    Every round is played in full, as the baseline does and the first release did, even once a run has settled.
    """
    with contextlib.ExitStack() as patches:
        with contextlib.suppress(AttributeError):
            patches.enter_context(mock.patch("moodynet.engine.lockstep.settling.can_settle", lambda _: False))
        result = simulate(**{"workers": 1} | settings)
    work = result.summary["players"] * result.study.rounds * result.study.realizations
    return result.summary["engine_seconds"] / work * 1e9


def best_of(repeats: int, cases: dict[str, Callable[[], float]]) -> dict[str, float]:
    """In turns, so that a busy moment does not fall on one case alone."""
    laps = [{name: case() for name, case in cases.items()} for _ in range(repeats)]
    return {name: min(lap[name] for lap in laps) for name in cases}


@contextlib.contextmanager
def sources_of(commit: str) -> Iterator[Path]:
    """The `src` folder of an earlier commit, for PYTHONPATH."""
    archive = subprocess.check_output(["git", "archive", commit, "src", "conf"], cwd=Path(__file__).parents[1])
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder, "src")


@dataclass(frozen=True)
class Usage:
    seconds: float
    # The peak of the summed resident memory of the command and all its children.
    gigabytes: float


def run_command(words: list[str], folder: str | Path, sources: Path | None = None) -> Usage:
    """Of this moodynet, or of the one in `sources`."""
    environment = os.environ | ({"PYTHONPATH": str(sources)} if sources else {})
    began, peak = time.perf_counter(), 0
    process = subprocess.Popen(
        [sys.executable, "-m", "moodynet", *words], cwd=folder, env=environment, stdout=subprocess.DEVNULL
    )
    while process.poll() is None:
        with contextlib.suppress(psutil.Error, subprocess.TimeoutExpired):
            own = psutil.Process(process.pid)
            peak = max(peak, sum(it.memory_info().rss for it in (own, *own.children(recursive=True))))
            process.wait(0.15)
    if process.returncode:
        sys.exit(f"moodynet {' '.join(words)} failed")
    return Usage(time.perf_counter() - began, peak / 1e9)
