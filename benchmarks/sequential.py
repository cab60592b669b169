"""One player at a time: against `baseline_sequential.py`, by rule, in invasions, and at the largest sizes."""

import functools
import tempfile
import time
import warnings
from unittest import mock

import baseline_sequential
from measuring import Targets, best_of, run_command

from moodynet import IdleSettingWarning, predict, simulate
from moodynet.model.rules import RULES

SQUARE = {"name": "torus", "neighborhood": "von_neumann"}
BASELINE = {
    "rule": {"name": "fermi", "beta": baseline_sequential.BETA},
    "behavior": "pure",
    "topology": SQUARE | {"side": baseline_sequential.SIDE},
    "game": {"R": 1, "S": 0, "T": baseline_sequential.TEMPTATION, "P": 0},
    "rounds": 501,
    "realizations": 1,
}
MORAN = ("moran_db", "moran_im", "moran_bd", "fermi")


def nanoseconds(**settings) -> float:
    """Per step on one core, by `engine_seconds`. The run must not end early."""
    result = simulate(schedule="sequential", workers=1, **settings)
    assert 0 < result.cooperation < 1 or result.study.behavior.name != "pure"
    steps = result.summary["players"] * (result.study.rounds - 1) * result.study.realizations
    return result.summary["engine_seconds"] / steps * 1e9


def against_baseline(targets: Targets) -> None:
    best = best_of(7, {"ours": functools.partial(nanoseconds, **BASELINE), "baseline": baseline_sequential.nanoseconds})
    what = f"{best['ours']:.2f} ns a step against {best['baseline']:.1f} ns; times faster"
    targets.at_least(what, best["baseline"] / best["ours"], 7)


def where_few_can_change(targets: Targets) -> None:
    """Domains on a long cycle, whose few rims wander."""
    settings = {"behavior": "pure", "topology": {"name": "lattice", "degree": 2}, "game": dict.fromkeys("RSTP", 1)}
    settings |= {"players": 20_000, "rounds": 5000, "realizations": 1}

    def every_step(rule: str) -> float:
        with mock.patch.multiple(
            "moodynet.engine.sequential.realization", SKIPPING_BELOW=0, SKIPPING_BELOW_IF_PAIRED=0
        ):
            return nanoseconds(rule=rule, **settings)

    for rule in ("fermi", "moran_db", "moran_bd"):
        cases = {"skipping": functools.partial(nanoseconds, rule=rule, **settings)}
        best = best_of(3, cases | {"every": functools.partial(every_step, rule)})
        what = f"{rule} on a cycle, {best['skipping']:.2f} ns a step with skipping, {best['every']:.1f} without"
        targets.at_least(f"{what}; times faster", best["every"] / best["skipping"], 2)


def every_rule() -> None:
    print("ns a step, for mcc with mutations:", *RULES)
    for topology in ("lattice", "scale_free", "complete"):
        size = {"topology": topology, "payoffs": "mean", "mutation": {"rate": 0.001}, "rounds": 1000, "realizations": 1}
        best = best_of(3, {rule: functools.partial(nanoseconds, rule=rule, **size) for rule in RULES})
        print(topology, *(f"{it:.0f}" for it in best.values()))


def invasions(targets: Targets) -> None:
    settings = {
        "game": "benefit_cost",
        "payoffs": "mean",
        "players": 100,
        "measure": {"name": "fixation", "trials": 10**4},
    }
    graphs = {"complete": "complete", "cycle": {"name": "lattice", "degree": 2}, "torus": SQUARE}
    graphs |= {"random_regular": {"name": "random_regular", "degree": 4}}
    graphs |= {"scale_free": {"name": "scale_free", "attachments": 2}}
    for name, topology in graphs.items():
        for rule in MORAN:
            strength = {"beta" if rule == "fermi" else "selection": 0.01}
            summary = simulate(rule={"name": rule, **strength}, topology=topology, **settings).summary
            what = (
                f"a million invasions of 100, {rule} on {name}, {summary['invasions_unfinished']} unfinished; seconds"
            )
            targets.at_most(what, summary["engine_seconds"], 10)


def critical_ratio(targets: Targets) -> None:
    settings = {"measure": "fixation", "payoffs": "mean", "realizations": 1, "players": 2000}
    predict(rule="fermi", topology="scale_free", **settings | {"players": 50})
    for attachments in (2, 10):
        for rule in MORAN:
            began = time.perf_counter()
            predict(rule=rule, topology={"name": "scale_free", "attachments": attachments}, **settings)
            what = f"critical b/c of 2000 nodes, {rule}, {attachments} attachments; seconds"
            targets.at_most(what, time.perf_counter() - began, 10)


def a_million_players(targets: Targets) -> None:
    size = ["schedule=sequential", "players=1e6", "rounds=20", "realizations=1"]
    for words in (
        "rule=fermi behavior=pure topology=torus",
        "rule=rl topology=scale_free",
        "rule=moran_db topology=complete game=weak",
    ):
        with tempfile.TemporaryDirectory() as folder:
            usage = run_command(["run", *words.split(), *size], folder)
        targets.at_most(f"a million players for 20 rounds, {words}, {usage.seconds:.0f} s; GB", usage.gigabytes, 1.5)


if __name__ == "__main__":
    warnings.simplefilter("ignore", IdleSettingWarning)
    targets = Targets()
    against_baseline(targets)
    where_few_can_change(targets)
    every_rule()
    invasions(targets)
    critical_ratio(targets)
    a_million_players(targets)
    targets.exit()
