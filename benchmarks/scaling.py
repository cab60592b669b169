"""From a thousand players to a million, and from one core to two."""

import functools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

from measuring import PAPER_TOPOLOGIES, Targets, best_of, nanoseconds, run_command

from moodynet import machine
from moodynet.engine.lockstep.realization import Stage
from moodynet.model import Study

CASES = [(rule, topology) for rule in ("rl", "fermi") for topology in PAPER_TOPOLOGIES]
# Players, and the rounds that they play.
SMALL, LARGE = {1000: 10_000, 10_000: 3000}, {100_000: 300, 1_000_000: 100}


def cost_per_player(targets: Targets) -> None:
    print("ns per player and round on one core, for players:", *SMALL, *LARGE)
    for rule, topology in CASES:
        case = functools.partial(nanoseconds, rule=rule, topology=topology, realizations=1)
        best = {}
        for repeats, sizes in ((3, SMALL), (1, LARGE)):
            runs = {str(size): functools.partial(case, players=size, rounds=rounds) for size, rounds in sizes.items()}
            best |= best_of(repeats, runs)
        print(rule, topology, *(f"{time:.1f}" for time in best.values()))
        targets.at_most("  10,000 over 1,000", best["10000"] / best["1000"], 3)


def a_million(targets: Targets) -> None:
    began = time.perf_counter()
    Stage(Study(topology="scale_free", players=1_000_000), 1).seat(0)
    targets.at_most("seconds to build a scale-free network of a million", time.perf_counter() - began, 10)
    for rule, topology in CASES:
        with tempfile.TemporaryDirectory() as folder:
            words = [f"rule={rule}", f"topology={topology}", "players=1e6", "rounds=1000", "realizations=1"]
            usage = run_command(["run", *words, "hydra.run.dir=out"], folder)
            seconds = json.loads(Path(folder, "out/summary.json").read_text())["engine_seconds"]
        what = f"{rule} {topology}, a million for 1000 rounds: engine {seconds:.1f} of {usage.seconds:.1f} s; GB"
        targets.at_most(what, usage.gigabytes, 1.5)


def two_cores(targets: Targets) -> None:
    def gain(repeats: int, **settings: object) -> float:
        best = best_of(repeats, {str(n): functools.partial(nanoseconds, workers=n, **settings) for n in (1, 2)})
        return best["1"] / best["2"]

    targets.at_least("main job, two cores over one", gain(5), 1.7)
    for topology, rounds in zip(PAPER_TOPOLOGIES, (1500, 400, 200), strict=True):
        size = {"players": 1_000_000, "rounds": rounds, "realizations": 1}
        print(f"rl {topology}, one realization of a million: {gain(1, topology=topology, **size):.2f}")


def busy_machine(targets: Targets) -> None:
    """Two threads share a realization while other processes want every core."""
    size = {"players": 100_000, "rounds": 500, "realizations": 1, "workers": 2}

    def sleeping() -> float:
        with mock.patch("moodynet.engine.lockstep.rounds.CAN_SPIN", False):
            return nanoseconds(**size)

    others = [subprocess.Popen([sys.executable, "-c", "for _ in range(10**10): pass"]) for _ in range(machine.cores())]
    try:
        ratio = statistics.median(nanoseconds(**size) / sleeping() for _ in range(7))
    finally:
        for process in others:
            process.kill()
    targets.at_most("on a busy machine, time with the compiled barrier over that with Python's", ratio, 1.5)


def memory_with_length(targets: Targets) -> None:
    peaks = []
    for rounds in (100, 50_000):
        with tempfile.TemporaryDirectory() as folder:
            words = ["players=32", "realizations=1000", f"rounds={rounds}", "tracking=disabled", "report=false"]
            peaks.append(run_command(["run", *words], folder).gigabytes)
    targets.at_most("memory for 1000 realizations of 50,000 rounds, over that of 100 rounds", peaks[1] / peaks[0], 1.2)


if __name__ == "__main__":
    targets = Targets()
    for benchmark in (cost_per_player, two_cores, busy_machine, a_million, memory_with_length):
        benchmark(targets)
    targets.exit()
