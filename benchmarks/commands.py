"""What the commands cost outside the engine, with warm caches and a new MLflow store each time."""

import json
import statistics
import tempfile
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


if __name__ == "__main__":
    targets = Targets()
    measure(MAIN)
    inside, outside, gigabytes, _ = map(statistics.median, zip(*(measure(MAIN) for _ in range(5)), strict=True))
    targets.at_most(f"main command, median of 5: {inside:.2f} s in the engine; seconds outside it", outside, 6)
    targets.at_most("main command, GB", gigabytes, 1)
    _, outside, gigabytes, jobs = measure(MANY)
    targets.at_most(f"{jobs} tiny jobs in {gigabytes:.2f} GB; seconds a job outside the engine", outside / jobs, 0.5)
    targets.exit()
