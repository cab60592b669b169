"""The time and memory of `moodynet paper`: `python benchmarks/paper.py [FOLDER]` keeps the results in FOLDER."""

import sys
import tempfile
from pathlib import Path

from measuring import Targets, run_command

if __name__ == "__main__":
    targets = Targets()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if len(sys.argv) > 1 else scratch)
        folder.mkdir(parents=True, exist_ok=True)
        figures = run_command(["paper", "--figures-only", "--out", "full"], folder)
        targets.at_most(f"the three figures, in {figures.gigabytes:.2f} GB; minutes", figures.seconds / 60, 5)
        # This continues the same folder, so it adds just the robustness checks.
        checks = run_command(["paper", "--out", "full"], folder)
        print(f"the robustness checks: {checks.seconds / 60:.2f} minutes, {checks.gigabytes:.2f} GB")
        quick = run_command(["paper", "--quick"], folder)
        print(f"--quick: {quick.seconds:.0f} s, {quick.gigabytes:.2f} GB")
    targets.exit()
