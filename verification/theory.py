"""The theory against the engine: `python verification/theory.py`. It prints the tables of docs/theory.md.

Exits non-zero if a required case misses its bound, or if too many random studies miss their stated accuracy.
"""

import argparse
import random
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import moodynet
from moodynet.engine import run
from moodynet.model import EWA, RL, BestResponse, Fixed, Game, Mutation, PublicGoods, Study
from moodynet.theory import judge, predict_study
from moodynet.theory.learning.degrees import degrees_of
from moodynet.theory.learning.forecast import forecast

PAPER_TOPOLOGIES = ("lattice", "well_mixed", "scale_free")
ASPIRATIONS = (0.3, 0.4, 0.5, 0.75, 1.0, 1.25)
AXELROD = {"R": 3, "S": 0, "T": 5, "P": 1}
SQUARE = {"name": "torus", "neighborhood": "von_neumann"}
SIZE = {"rounds": 4000, "realizations": 8}
# The share of random studies that may fall outside their tolerance.
ALLOWED_MISSES = 0.02


@dataclass(frozen=True)
class Bounds:
    """None leaves a quantity measured but not judged; cooperation is then judged by its stated accuracy."""

    cooperation: float | None = None
    means: float | None = None
    width: float | None = None


STRICT, APPROXIMATE, STATED = Bounds(0.005, 0.015, 0.15), Bounds(0.015), Bounds()
SHARP = Bounds(0.005, 0.015)


def topology(name: str, degree: int) -> dict[str, Any]:
    return {"name": name, "attachments": degree // 2} if name == "scale_free" else {"name": name, "degree": degree}


def groups() -> Iterator[tuple[str, Bounds, list[dict[str, Any]]]]:
    for name in PAPER_TOPOLOGIES:
        # On the ring, A = 0.25 is the very payoff at the rim of a patch of cooperators: it has its own row.
        levels = ASPIRATIONS if name == "lattice" else (0.25, *ASPIRATIONS)
        span = f"A from {levels[0]} to 1.25"
        yield f"`{name}`, {span}", STRICT, [{"topology": name, "aspiration": level} for level in levels]
    yield "`lattice`, A = 0.25", Bounds(0.005, 0.015), [{"aspiration": 0.25, "rounds": 10_000, "realizations": 100}]
    for degree in (4, 6, 20, 50):
        graphs = [topology(name, degree) for name in (*PAPER_TOPOLOGIES, "random_regular", "erdos_renyi")]
        cases = [{"topology": graph, "aspiration": level} for graph in graphs for level in (0.4, 0.75, 1.25)]
        yield f"Five topologies of mean degree {degree}, A from 0.4", STRICT if degree > 4 else STATED, cases
    low = [
        {"topology": topology(name, degree), "aspiration": level}
        for name in PAPER_TOPOLOGIES
        for degree in (4, 6)
        for level in (0.25, 0.3)
    ]
    yield "Mean degree 4 and 6, A = 0.25, 0.3", STATED, low
    games = [("`game=weak`", "weak", (0.7, 1, 1.4)), ("R, S, T, P = 3, 0, 5, 1", AXELROD, (2, 3, 4.5))]
    games += [("`game=snowdrift`", "snowdrift", (1.1, 1.4)), ("`game=stag_hunt`", "stag_hunt", (0.6, 1.1))]
    for title, game, levels in games:
        cases = [{"game": game, "topology": name, "aspiration": a} for name in PAPER_TOPOLOGIES for a in levels]
        yield f"{title}, A from {levels[0]} to {levels[-1]}", Bounds(0.005), cases

    def on_each(*settings: dict[str, Any]) -> list[dict[str, Any]]:
        return [{"topology": name, **setting} for name in PAPER_TOPOLOGIES for setting in settings]

    yield "`memoryless`, `mcc_extended`", STRICT, on_each({"behavior": "memoryless"}, {"behavior": "mcc_extended"})
    yield "`defectors` 0.2, 0.4", STRICT, on_each({"defectors": 0.2}, {"defectors": 0.4})
    yield "`cooperators` 0.1, A = 1", STATED, on_each({"cooperators": 0.1, "aspiration": 1})
    yield "λ = 0.5, 0.9", STATED, on_each(*({"rule": RL(learning_rate=rate)} for rate in (0.5, 0.9)))
    yield (
        "Adaptive aspiration, h = 0.05, 0.2",
        APPROXIMATE,
        on_each(*({"rule": RL(habituation=h)} for h in (0.05, 0.2))),
    )
    yield "`ewa`, A = 0.5, 1.25", APPROXIMATE, on_each({"rule": "ewa"}, {"rule": "ewa", "aspiration": 1.25})
    yield (
        "`ewa`, h = 0.2; `best_response`",
        APPROXIMATE,
        on_each({"rule": EWA(habituation=0.2)}, {"rule": "best_response"}),
    )
    yield "`fixed`", STATED, on_each({"rule": "fixed", "rounds": 200, "realizations": 400})
    yield from groups_beyond_the_paper()


def groups_beyond_the_paper() -> Iterator[tuple[str, Bounds, list[dict[str, Any]]]]:
    for rate, limit in ((0.1, 0.003), (0.5, 0.012)):
        mixed = {"topology": "well_mixed", "rule": RL(learning_rate=rate), "rounds": 1500, "realizations": 24}
        cases = [mixed | {"aspiration": level} for level in ASPIRATIONS[1:]]
        yield f"`well_mixed`, λ = {rate}, A from 0.4", Bounds(means=limit), cases

    def goods(graph: Any, *multipliers: float, **keys: Any) -> list[dict[str, Any]]:
        games = (PublicGoods(multiplier=multiplier, **keys) for multiplier in multipliers)
        return [{"topology": graph, "game": game, "aspiration": "midway"} for game in games]

    yield "Public goods on the 4-neighbor torus, multipliers 2 and 3", SHARP, goods(SQUARE, 2, 3)
    cases = [case for name in PAPER_TOPOLOGIES for case in goods(name, 1.5, 2, 3, 4)]
    yield "Public goods, multipliers 1.5 to 4", SHARP, cases
    cases = [case for name in ("lattice", "scale_free") for case in goods(name, 2, 3, groups="own")]
    yield "Own groups on `lattice` and `scale_free`, 2 and 3", SHARP, cases
    errors = [{"error_rate": rate, "aspiration": level} for rate in (0.01, 0.05, 0.2) for level in (0.5, 1.25)]
    yield "`error_rate` 0.01 to 0.2", SHARP, [{"topology": name} | it for name in PAPER_TOPOLOGIES for it in errors]
    graphs = ("lattice", "scale_free", "complete")
    cases = [{"topology": name, "aspiration": level} for name in graphs for level in (0.5, 1.25)]
    yield "Sequential, with `complete` for `well_mixed`", STRICT, [it | {"schedule": "sequential"} for it in cases]
    patches = [{"topology": graph, "aspiration": level} for graph in ("lattice", SQUARE) for level in (0.05, 0.1, 0.2)]
    cases = [it | {"error_rate": rate} for it in patches for rate in (0.02, 0.05)]
    yield "Content patches, `lattice` and that torus: errors 0.02, 0.05", Bounds(0.005), cases
    cases = [it | {"defectors": share} for it in patches for share in (0.2, 0.4)]
    yield "… `defectors` 0.2, 0.4", STATED, cases


def check_group(title: str, bounds: Bounds, cases: list[dict[str, Any]]) -> bool:
    errors, passed, accuracies = [], True, []
    for case in cases:
        study = Study(**(SIZE | case))
        prediction, summary = predict_study(study), run(study).summary
        if prediction.cooperation is None:
            passed &= bounds == STATED
            continue
        theory, verdict = prediction.summary, judge(prediction, summary)
        means = max(abs(summary[f"{trait}_mean"] - theory[f"theory_{trait}_mean"]) for trait in study.behavior.traits)
        width = abs(theory["theory_q_sd"] / summary["q_sd"] - 1) if summary["q_sd"] > 1e-3 else 0
        error = abs(verdict["theory_difference"])
        errors.append((error, means, width))
        accuracies.append(theory["theory_accuracy"])
        beyond_chance = (error - 3 * summary["cooperation_sem"], means, width)
        limits = (bounds.cooperation, bounds.means, bounds.width)
        missed = any(limit is not None and value > limit for value, limit in zip(beyond_chance, limits, strict=True))
        if missed or verdict["verdict"] != "agrees":
            passed = False
            print(f"MISS {case}: {error:.4f}, means {means:.4f}, width {width:.0%}", file=sys.stderr)
    error, means, width = np.max(errors, axis=0)
    count = f"{len(errors)}" + (f" of {len(cases)}" if len(errors) < len(cases) else "")
    print(f"| {title} | {count} | {error:.4f} | {max(accuracies):.3f} | {means:.3f} | {width:.0%} |", flush=True)
    return passed


def check_curves() -> bool:
    worst = 0.0
    for name in PAPER_TOPOLOGIES:
        for aspiration in (0.25, 0.5, 1.25):
            study = Study(
                rule=RL(learning_rate=0.01), topology=name, aspiration=aspiration, rounds=2000, realizations=40
            )
            curve = predict_study(study).curve
            both = run(study, workers=1).curve.merge(curve, on="round", validate="1:1")
            worst = max(worst, (both.cooperation_x - both.cooperation_y).abs().max())
    print(f"\nLearning curves at λ = 0.01: the largest error in any round is {worst:.3f}.")
    return worst <= 0.02


def check_breakdown() -> bool:
    """Where the equations fail, no prediction may be given."""
    print("\n| Study | Equations | Simulated |\n|---|---|---|")
    cases = {
        "`lattice`, A = 0.1": {"aspiration": 0.1},
        "… with mutations at the rate 0.01": {"aspiration": 0.1, "mutation": {"rate": 0.01}},
        "`lattice`, A = −0.25": {"aspiration": -0.25},
        "`scale_free`, A = −0.25": {"aspiration": -0.25, "topology": "scale_free"},
        "`well_mixed`, A = −0.25, unconstrained traits": {
            "aspiration": -0.25, "topology": "well_mixed", "behavior": {"name": "mcc", "constrained": False}
        },
        "`lattice`, `game=weak`, A = 0.25": {"game": "weak", "aspiration": 0.25},
        "`lattice`, `game=snowdrift`, A = 0.75": {"game": "snowdrift", "aspiration": 0.75},
        "`lattice` of degree 4, `game=stag_hunt`, A = 0.85": {
            "game": "stag_hunt", "aspiration": 0.85, "topology": topology("lattice", 4)
        },
        "`lattice` of degree 2, A = 0.5": {"topology": topology("lattice", 2)},
    }  # fmt: skip
    passed = True
    for title, case in cases.items():
        study = Study(**(SIZE | case))
        passed &= predict_study(study).cooperation is None
        equations = forecast(study, degrees_of(study)).cooperation
        print(f"| {title} | {equations:.2f} | {run(study, workers=1).cooperation:.2f} |", flush=True)
    return passed


def random_study(rng: random.Random) -> Study:
    """Ordinary and awkward settings alike. Some combinations are refused."""
    pick, uniform = rng.choice, rng.uniform
    dilemma = {"R": 1, "P": 0, "S": -uniform(0, 1), "T": uniform(1, 2)}
    any_game = {name: uniform(-1, 1) for name in "RSTP"}
    game = Study(game=pick(["paper"] * 3 + ["weak", "snowdrift", "stag_hunt", dilemma, dilemma, any_game])).game
    rate, h = pick([0.01, 0.03, 0.1, 0.1, 0.1, 0.1, 0.3, 0.6, 0.95]), pick([0] * 20 + [0.001, 0.02, 0.2, 0.2, 0.6, 1])
    blend = EWA(habituation=h, gamma=uniform(0.3, 1), learning_rate=rate, delta=pick([0.003, 0.01, 0.05]))
    others = [EWA(habituation=h), blend, BestResponse(delta=pick([0.01, 0.01, 0.1, 0.5])), Fixed()]
    behavior: dict[str, Any] = {"name": pick(["mcc", "mcc", "mcc", "mcc_extended", "memoryless", "pure"])}
    if behavior["name"] != "pure" and rng.random() < 0.3:
        traits = Study(behavior=behavior).behavior.traits
        behavior |= {trait: pick([None, None, None, 0, 1, rng.random(), rng.random()]) for trait in traits}
        behavior["fixed"] = [trait for trait in traits if rng.random() < 0.3]
    extras = {
        "defectors": pick([0.05, 0.2, 0.4]),
        "cooperators": pick([0.05, 0.2, 0.4]),
        "update_every": pick([2, 5, 30]),
        "initial_cooperation": pick([0, 1, rng.random()]),
        "mutation": {"rate": pick([0.001, 0.01, 0.1, 1]), "sigma": pick([0.01, 0.05, 0.3])},
    }
    graph = pick([*PAPER_TOPOLOGIES * 2, "random_regular", "erdos_renyi", "small_world", "torus"])
    players, rounds = pick([500] * 7 + [100, 30, 8]), pick([3000] * 5 + [10_000, 500, 100, 20, 3])
    return Study(
        rule=pick([RL(learning_rate=rate, habituation=h)] * 6 + others),
        topology=graph if graph == "torus" else topology(graph, pick([2, 4, 4, 6, 10, 10, 10, 20, 40])),
        behavior=behavior,
        game=game,
        aspiration=min(game.entries) + game.spread * uniform(0, 1.15),
        players=players,
        rounds=rounds,
        realizations=min(40, max(4, 6_000_000 // (players * rounds))),
        seed=rng.randrange(2**32),
        **{key: value for key, value in extras.items() if rng.random() < 0.12},
    )


def random_sharp_study(rng: random.Random) -> Study:
    """Public goods or errors, in runs that are long and large enough to resolve 0.005."""
    pick, study = rng.choice, random_study(rng)
    study = replace(study, players=1000, rounds=pick([1000, 3000]), realizations=4, mutation=Mutation())
    if rng.random() < 0.5:
        return replace(study, error_rate=pick([0.002, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4]))
    game = PublicGoods(multiplier=pick([rng.uniform(1, 4), rng.uniform(1, 9)]), groups=pick(["all", "all", "own"]))
    aspiration = pick([game.midway, rng.uniform(0, game.multiplier)])
    return replace(study, game=game, aspiration=aspiration, error_rate=pick([0, 0, 0, 0.05]))


def random_disturbed_study(rng: random.Random) -> Study:
    """One player at a time; or an aspiration that contents patches, among permanent defectors."""
    study = random_study(rng)
    if rng.random() < 0.5:
        return replace(study, schedule="sequential", rounds=min(study.rounds, 1000))
    return replace(study, game=Game(), aspiration=rng.uniform(0, 0.25), defectors=rng.uniform(0.2, 0.5))


KINDS = {
    "studies": random_study,
    "studies of public goods or errors": random_sharp_study,
    "studies that are sequential, or have patches among defectors": random_disturbed_study,
}


def check_random(kind: str, count: int, seed: int) -> bool:
    rng, verdicts, errors, beyond = random.Random(seed), [], [], 0
    while len(verdicts) < count:
        try:
            study = KINDS[kind](rng)
        except moodynet.InputError:
            continue
        prediction = predict_study(study)
        summary = {} if prediction.cooperation is None else run(study).summary
        verdict = judge(prediction, summary)
        verdicts.append(verdict["verdict"])
        if prediction.cooperation is not None:
            errors.append(abs(verdict["theory_difference"]))
            by_chance = verdict["theory_tolerance"] - prediction.summary["theory_accuracy"]
            if KINDS[kind] is random_sharp_study and errors[-1] - by_chance > SHARP.cooperation:
                beyond += 1
                print(f"OVER {SHARP.cooperation} {prediction} {verdict} {study.to_config()}", file=sys.stderr)
        if verdict["verdict"] == "deviates":
            print(f"OUTSIDE {prediction} {verdict} {study.to_config()}", file=sys.stderr)
    misses = verdicts.count("deviates")
    print(
        f"\nOf {count} random {kind}, {len(errors)} get a prediction. The median error is {np.median(errors):.4f}, "
        f"and {misses} fall outside their tolerance."
    )
    if KINDS[kind] is random_sharp_study:
        print(f"{beyond} are off by over {SHARP.cooperation} and three standard errors.")
    return max(misses, beyond) <= ALLOWED_MISSES * len(errors) + 3 * np.sqrt(ALLOWED_MISSES * len(errors))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--random", type=int, default=600, help="how many random studies of each kind")
    parser.add_argument("--seed", type=int, default=0, help="of the random studies")
    parser.add_argument("--only-random", action="store_true")
    arguments = parser.parse_args()
    results = []
    if not arguments.only_random:
        print(
            "| Studies | Count | Cooperation | Stated accuracy | Trait means | Width of q |\n|---|---|---|---|---|---|"
        )
        results = [*(check_group(*group) for group in groups()), check_curves(), check_breakdown()]
    if arguments.random:
        results += [check_random(kind, arguments.random, arguments.seed) for kind in KINDS]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
