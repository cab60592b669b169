"""The engine against a release, in turns within one run: `python benchmarks/release.py [COMMIT]`."""

import contextlib
import functools
import json
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from measuring import PAPER_TOPOLOGIES, RELEASE, RULES, Targets, sources_of

LAPS = 21
SERVE = """
import json, sys
from measuring import nanoseconds
for line in sys.stdin:
    print(nanoseconds(**json.loads(line)), flush=True)
"""


@contextlib.contextmanager
def timer(sources: Path) -> Iterator[Callable[..., float]]:
    """`measuring.nanoseconds`, in a process that imports moodynet from these sources."""
    options: dict[str, Any] = {"cwd": Path(__file__).parent, "env": os.environ | {"PYTHONPATH": str(sources)}}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SERVE], **options, **pipes) as process:

        def nanoseconds(**settings: Any) -> float:
            print(json.dumps(settings), file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield nanoseconds


def compare(targets: Targets, now: Callable[..., float], then: Callable[..., float]) -> None:
    cases = [(rule, topology) for rule in RULES for topology in PAPER_TOPOLOGIES]
    cases += [("rl", topology) for topology in ("torus", "random_regular", "erdos_renyi", "small_world")]
    for rule, topology in cases:
        size = {"rule": rule, "topology": topology, "realizations": 1 if topology == "well_mixed" else 3}
        ours, theirs = (functools.partial(it, **size) for it in (now, then))
        ours(), theirs()
        # The median of neighboring pairs, since a shared host changes its speed from second to second.
        ratio = statistics.median(ours() / theirs() for _ in range(LAPS))
        targets.at_most(f"{rule} on {topology}, time over the release's", ratio, 1.05)


if __name__ == "__main__":
    targets = Targets()
    with (
        sources_of(sys.argv[1] if len(sys.argv) > 1 else RELEASE) as released,
        timer(Path(__file__).parents[1].absolute() / "src") as now,
        timer(released) as then,
    ):
        compare(targets, now, then)
    targets.exit()
