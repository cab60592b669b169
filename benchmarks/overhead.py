"""What the commands cost outside the engine, with warm caches and a new MLflow store each time."""

import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import Targets, run_command

MAIN = ["run", "-m", "rule=rl", "aspiration=0.5,1.25"]
MANY = [
    "run",
    "-m",
    "aspiration=range(0.25,1.25,0.05)",
    "seed=range(10)",
    "players=100",
    "rounds=100",
    "realizations=2",
]


def measure(words: list[str]) -> tuple[float, float, float, int]:
    """Seconds in the engine and outside it, gigabytes, and jobs."""
    with tempfile.TemporaryDirectory() as folder:
        usage = run_command(words, folder)
        summaries = list(Path(folder).glob("multirun/*/*/summary.json"))
        inside = sum(json.loads(path.read_text())["engine_seconds"] for path in summaries)
    return inside, usage.seconds - inside, usage.gigabytes, len(summaries)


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
    """While importing, compiling, building a network, simulating, and waiting for other processes."""
    large = ["run", "topology=scale_free", "players=1e6", "realizations=1"]
    cases = ((MAIN, True), (large, False), ([*MAIN, "rounds=1e6", "launcher=joblib"], False))
    return max(seconds_to_stop(words, after, cold=cold) for words, cold in cases for after in (0.3, 1, 1.5, 2, 3, 5))


if __name__ == "__main__":
    targets = Targets()
    measure(MAIN)
    inside, outside, gigabytes, _ = map(statistics.median, zip(*(measure(MAIN) for _ in range(5)), strict=True))
    targets.at_most(f"main command, median of 5: {inside:.2f} s in the engine; seconds outside it", outside, 6)
    targets.at_most("main command, GB", gigabytes, 1)
    _, outside, gigabytes, jobs = measure(MANY)
    targets.at_most(f"{jobs} tiny jobs in {gigabytes:.2f} GB; seconds a job outside the engine", outside / jobs, 0.5)
    targets.at_most("seconds from Ctrl-C to the end, the slowest of 18", slowest_stop(), 1)
    targets.exit()
