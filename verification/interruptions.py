"""Stop tracked sweeps at any moment, and resume them: `python verification/interruptions.py [STOPS]` (default 100).

The stops take turns between four signals and two launchers. Each sweep is stopped five times, at moments from its
start to its last logged run, and then resumed to its end. No job may be lost, changed or logged twice, and no process
may be left.
"""

import contextlib
import itertools
import os
import random
import shutil
import signal
import sqlite3
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from commands import logged, numbers, query, start

JOBS, STOPS_PER_SWEEP, PATIENCE_SECONDS = 30, 5, 30
SWEEP = ["run", "-m", "rule=voter,fermi", f"seed=range({JOBS // 2})", "rounds=1000", "realizations=4", "figures=false"]
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL)
LAUNCHERS = ("hydra/launcher=basic", "launcher=joblib")


def finished(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in folder.glob("out/*/summary.json")}


def runs_logged(folder: Path) -> int:
    with contextlib.suppress(sqlite3.Error):
        return len(logged(folder / "mlflow.db")) if (folder / "mlflow.db").exists() else 0
    return 0


def processes_in(folder: Path) -> list[psutil.Process]:
    """Those that were started there, whoever their parent is by now."""
    return [it for it in psutil.process_iter(["cwd"]) if it.info["cwd"] == str(folder)]


def stop_once(folder: Path, words: list[str], number: signal.Signals, share: float | None, delay: float) -> str:
    """Stop the command `delay` seconds after this share of its work is done, or after its start. Returns the stage."""
    process = start(*words, cwd=folder)
    while share and process.poll() is None and len(finished(folder)) + runs_logged(folder) < share * 2 * JOBS:
        time.sleep(0.03)
    time.sleep(delay)
    if process.poll() is not None:
        return ""
    done, runs = len(finished(folder)), runs_logged(folder)
    # A terminal sends Ctrl-C to the whole group. `kill` reaches the command alone, which leaves it more to do.
    (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
    process.wait(PATIENCE_SECONDS)
    _, left = psutil.wait_procs(processes_in(folder), PATIENCE_SECONDS)
    assert not [it for it in left if it.status() != psutil.STATUS_ZOMBIE], f"{number.name} left processes: {left}"
    process.communicate()
    return (
        "before any job"
        if not done
        else "among the jobs"
        if done < JOBS
        else "while logging"
        if runs < JOBS
        else "at the end"
    )


def one_sweep(launcher: str, signals: itertools.cycle, stops: int, rng: random.Random, expected: tuple) -> list[tuple]:
    with tempfile.TemporaryDirectory() as name:
        folder, made = Path(name).resolve(), []
        first = [*SWEEP, launcher, "hydra.sweep.dir=out"]
        kept: dict[Path, int] = {}

        def next_command() -> list[str]:
            if (folder / "out/sweep.json").exists() and (folder / "out/sweep.json").stat().st_size:
                return ["resume", "out"]
            # Stopped before it had a plan: there is nothing to resume, and the same command starts afresh.
            shutil.rmtree(folder / "out", ignore_errors=True)
            return first

        for share in [None, *sorted(rng.uniform(0.02, 0.95) for _ in range(stops - 1))]:
            number = next(signals)
            if stage := stop_once(folder, next_command(), number, share, rng.uniform(0, 0.05 if share else 5)):
                made.append((number.name, launcher, stage))
            kept = finished(folder) | kept
        last = start(*next_command(), cwd=folder)
        complaint = last.communicate()[1]
        assert (last.returncode, complaint) == (0, ""), complaint
        assert numbers(folder / "out") == expected[0], "a job was lost or differs"
        assert kept.items() <= finished(folder).items(), "a finished job was written again"
        assert stored(folder) == expected[1], "a run is missing, incomplete or doubled"
        assert (folder / "out/report.html").exists() and not processes_in(folder)
        return made


def stored(folder: Path) -> tuple:
    """What MLflow holds: the runs' names and states, and how many metrics, params and files."""
    counts = [query(f"SELECT count(*) FROM {table}", folder / "mlflow.db") for table in ("runs", "metrics", "params")]
    curves = sorted(path.read_bytes() for path in folder.glob("mlartifacts/*/*/curve.csv"))
    return logged(folder / "mlflow.db"), counts, curves, len(list(folder.glob("mlartifacts/*/*/*")))


if __name__ == "__main__":
    wanted, rng, signals = int(sys.argv[1]) if len(sys.argv) > 1 else 100, random.Random(0), itertools.cycle(SIGNALS)
    with tempfile.TemporaryDirectory() as whole:
        start(*SWEEP, "hydra.sweep.dir=out", cwd=whole).communicate()
        expected = numbers(Path(whole, "out")), stored(Path(whole))
    assert len(expected[0][0]) == len(expected[1][0]) == JOBS
    stops: list[tuple] = []
    for launcher in itertools.cycle(LAUNCHERS):
        if len(stops) >= wanted:
            break
        stops += one_sweep(launcher, signals, min(STOPS_PER_SWEEP, wanted - len(stops)), rng, expected)
        print(f"{len(stops)} stops", flush=True)
    for column in zip(*stops, strict=True):
        print(*(f"{key}: {count}" for key, count in Counter(column).items()), sep="; ")
    print("No job was lost, changed or logged twice, and no process was left.")
