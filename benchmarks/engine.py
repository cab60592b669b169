"""The engine on one core, against `baseline.py`, and every rule against `fermi`."""

import functools
import statistics

import baseline
from measuring import PAPER_TOPOLOGIES, RULES, Targets, best_of, nanoseconds

SPEEDUPS = {"rl": (20, 12, 10), "fermi": (10, 8, 6)}
TOPOLOGIES = (*PAPER_TOPOLOGIES, "torus", "random_regular", "erdos_renyi", "small_world")


def against_baseline(targets: Targets) -> None:
    for rule, speedups in SPEEDUPS.items():
        for topology, speedup in zip(PAPER_TOPOLOGIES, speedups, strict=True):
            ours = functools.partial(nanoseconds, rule=rule, topology=topology, realizations=32, rounds=10_000)
            best = best_of(3, {"ours": ours, "baseline": functools.partial(baseline.nanoseconds, rule, topology)})
            what = f"{rule} on {topology}, {best['ours']:.2f} ns against {best['baseline']:.0f} ns; times faster"
            targets.at_least(what, best["baseline"] / best["ours"], speedup)


def every_rule(targets: Targets) -> None:
    print("ns per player and round:", *RULES)
    # Mutations keep profiles apart, so no rule can skip the choice of whom to copy.
    for topology, rate in [*((name, 0) for name in TOPOLOGIES), ("scale_free", 0.001)]:
        size = {"topology": topology, "realizations": 2, "rounds": 10_000, "mutation": {"rate": rate}}
        # Medians: the best of these short runs would favor whichever rule met a quiet moment.
        laps = [{rule: nanoseconds(rule=rule, **size) for rule in RULES} for _ in range(7)]
        times = {rule: statistics.median(lap[rule] for lap in laps) for rule in RULES}
        print(topology + " with mutations" * (rate > 0), *(f"{time:.1f}" for time in times.values()))
        slowest = max(times, key=times.__getitem__)
        targets.at_most(f"  {slowest} over fermi", times[slowest] / times["fermi"], 3)


def decaying_traits(targets: Targets) -> None:
    """Below P, a learner's q falls geometrically; under ewa with habituation, so does the aspiration."""
    size = {"realizations": 8, "rounds": 30_000, "initial_cooperation": 0, "behavior": {"name": "mcc", "q": 0.01}}
    cases = {
        "q": ({"aspiration": -0.25}, {"aspiration": 0.5}),
        "aspiration": ({"rule": {"name": "ewa", "habituation": 0.2}}, {"rule": {"name": "ewa", "habituation": 1e-9}}),
    }
    for name, (decaying, steady) in cases.items():
        runs = {"decaying": decaying, "steady": steady}
        best = best_of(5, {key: functools.partial(nanoseconds, **size, **run) for key, run in runs.items()})
        targets.at_most(f"time with {name} decaying to 0, over time without", best["decaying"] / best["steady"], 1.15)


if __name__ == "__main__":
    targets = Targets()
    against_baseline(targets)
    every_rule(targets)
    decaying_traits(targets)
    targets.exit()
