"""What the commands cost outside the engine, with warm caches and a new MLflow store each time."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import RELEASE, Targets, run_command, sources_of

from moodynet import sweep

MAIN = ["run", "-m", "rule=rl", "aspiration=0.5,1.25"]
TINY = {"players": 100, "rounds": 100, "realizations": 2}


def measure(words: list[str], sources: Path | None = None) -> tuple[float, float, float]:
    """Seconds in the engine and outside it, and gigabytes."""
    with tempfile.TemporaryDirectory() as folder:
        usage = run_command(words, folder, sources)
        inside = sum(
            json.loads(it.read_text())["engine_seconds"] for it in Path(folder).glob("multirun/*/*/summary.json")
        )
    return inside, usage.seconds - inside, usage.gigabytes


def main_command(targets: Targets, released: Path) -> None:
    laps = [(measure(MAIN), measure(MAIN, released)) for _ in range(4)][1:]
    (inside, outside, gigabytes), (_, before, _) = np.median(laps, axis=0)
    what = f"main command, median of 3: {inside:.2f} s in the engine; seconds outside it (the release: {before:.2f})"
    targets.at_most(what, outside, 4)
    targets.at_most("main command, GB", gigabytes, 1)


def many_jobs(targets: Targets, released: Path) -> None:
    """Imitators, since they have no theory whose time would have to be taken out."""

    def per_job(jobs: int, *more: str, sources: Path | None = None) -> float:
        words = ["rule=fermi", f"rule.beta=range(1,{jobs // 20 + 1})", "game.T=range(1,21)", *more]
        return measure(["run", "-m", *words, *(f"{key}={value}" for key, value in TINY.items())], sources)[1] / jobs

    per_job(20, sources=released)
    now = {jobs: per_job(jobs, "figures=false") for jobs in (20, 200, 400, 2000)}
    targets.at_most("400 tracked jobs with figures=false, ms a job outside the engine", 1000 * now[400], 60)
    before = per_job(400, sources=released)
    targets.at_least(f"  times faster than the release's {1000 * before:.0f} ms", before / now[400], 3)
    targets.at_most(f"  a job of 2000 ({1000 * now[2000]:.0f} ms) over a job of 200", now[2000] / now[200], 1.1)
    print(f"  with tracking=disabled: {1000 * per_job(400, 'figures=false', 'tracking=disabled'):.0f} ms a job")


def from_python(targets: Targets) -> None:
    def per_point(points: int) -> float:
        began = time.perf_counter()
        table = sweep({"aspiration": np.linspace(0, 2, points // 20), "seed": range(20)}, theory=False, **TINY)
        return 1000 * (time.perf_counter() - began - table["engine_seconds"].sum()) / points

    _, few, many = map(per_point, (20, 200, 2000))
    targets.at_most("moodynet.sweep, ms a point outside the engine", few, 15)
    targets.at_most("  a point of 2000 over a point of 200", many / few, 1.2)


def seconds_to_stop(words: list[str], after: float, *, cold: bool = False) -> float:
    """From Ctrl-C, `after` seconds into the command, to its end."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ({"NUMBA_CACHE_DIR": folder} if cold else {})
        command = [sys.executable, "-m", "moodynet", *words]
        process = subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.PIPE, start_new_session=True)
        time.sleep(after)
        os.killpg(process.pid, signal.SIGINT)
        began = time.perf_counter()
        said = process.communicate()[1].decode()
        if "Stopped" not in said:
            sys.exit(f"After Ctrl-C at {after} s, moodynet {' '.join(words)} said: {said}")
        return time.perf_counter() - began


def slowest_stop() -> float:
    """While importing, compiling, building a network, simulating, invading, and waiting for other processes."""
    large = ["run", "topology=scale_free", "players=1e6", "realizations=1"]
    cases = ((MAIN, True), (large, False), ([*MAIN, "rounds=1e6", "launcher=joblib"], False))
    endless = ["run", "measure=fixation", "rule=fermi", "game=snowdrift", "topology=random_regular", "rounds=1e6"]
    moments = [(words, cold, after) for words, cold in cases for after in (0.3, 1, 1.5, 2, 3, 5)]
    moments += [(endless, True, 8), (endless, False, 8), ([*large, "schedule=sequential"], False, 10)]
    return max(seconds_to_stop(words, after, cold=cold) for words, cold, after in moments)


if __name__ == "__main__":
    targets = Targets()
    from_python(targets)
    with sources_of(RELEASE) as released:
        main_command(targets, released)
        many_jobs(targets, released)
    targets.at_most("seconds from Ctrl-C to the end, the slowest of 21", slowest_stop(), 1)
    targets.exit()
