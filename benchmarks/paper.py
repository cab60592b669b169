"""The time and memory of `moodynet paper`: `python benchmarks/paper.py [FOLDER]` keeps the results in FOLDER."""

import sys
import tempfile
from pathlib import Path

from measuring import RELEASE, Targets, run_command, sources_of

if __name__ == "__main__":
    targets = Targets()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if len(sys.argv) > 1 else scratch)
        folder.mkdir(parents=True, exist_ok=True)
        with sources_of(RELEASE) as released, tempfile.TemporaryDirectory() as theirs:
            for sources in (None, released):  # to compile
                run_command(
                    ["paper", "--figures-only", "rounds=50", "realizations=1", "tracking=disabled"], scratch, sources
                )
            before = run_command(["paper", "--figures-only"], theirs, released)
        figures = run_command(["paper", "--figures-only", "--out", "full"], folder)
        print(f"the three figures: {figures.seconds / 60:.2f} minutes, {figures.gigabytes:.2f} GB")
        targets.at_most(
            f"  over the release's {before.seconds / 60:.2f} minutes", figures.seconds / before.seconds, 0.8
        )
        # This continues the same folder, so it adds just the robustness checks.
        checks = run_command(["paper", "--out", "full"], folder)
        print(f"the robustness checks: {checks.seconds / 60:.2f} minutes, {checks.gigabytes:.2f} GB")
        quick = run_command(["paper", "--quick"], folder)
        print(f"--quick: {quick.seconds:.0f} s, {quick.gigabytes:.2f} GB")
    targets.exit()
