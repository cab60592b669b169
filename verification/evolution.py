"""Hold sequential imitation to known values, and measure the accuracy of its theory.

`python verification/evolution.py [table | thresholds | first_order | levels]…` runs some of the parts.
"""

import math
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np

from moodynet import IdleSettingWarning, InputError, predict, simulate
from moodynet.model import Study
from moodynet.theory import judge
from moodynet.theory.evolution import chain

RULES = ("moran_db", "moran_im", "moran_bd", "fermi")
CYCLE, SQUARE = {"name": "lattice", "degree": 2}, {"name": "torus", "neighborhood": "von_neumann"}


def rule_at(name: str, strength: float) -> dict:
    return {"name": name, "beta" if name == "fermi" else "selection": strength}


def _invasion(rule: dict, topology: object, game: object = "benefit_cost") -> Study:
    return Study(rule=rule, topology=topology, game=game, payoffs="mean", players=10, measure="fixation")


# From independent programs: a name, a study, and its chance of fixation.
TABLE = [
    (f"{rule} on {name}", _invasion(rule_at(rule, 0.05), topology), chance)
    for name, topology, chances in (
        ("complete", "complete", (0.0733054, 0.0703932, 0.0703932, 0.0687408)),
        ("cycle", CYCLE, (0.1159310, 0.0892522, 0.0711188, 0.0692476)),
        ("star", "star", (0.0962516, 0.0799771, 0.0238847, 0.0813327)),
        ("florentine", nx.florentine_families_graph(), (0.0694674, 0.0539953, 0.0279241, 0.0441041)),
    )
    for rule, chance in zip(RULES, chances, strict=True)
] + [
    (f"fitness 1.1 on {name}", _invasion(rule_at("moran_bd", 0.1), topology, {"R": 1, "S": 1, "T": 0, "P": 0}), chance)
    for name, topology, chance in (("petersen", nx.petersen_graph(), 0.1479504), ("star", "star", 0.1818629))
]
CRITICAL_RATIOS = [
    (file, rule, per, ratio)
    for file, per, ratios in (
        ("karate.gml", "mean", (7.767862, 17.021386, -7.777533, -18.361083)),
        ("karate.gml", "sum", (7.638704, 11.237032, -26.728577, 29.006800)),
        ("dolphins.mtx", "mean", (6.523739, 10.849879, -10.257270, -44.562501)),
        ("dolphins.mtx", "sum", (7.225158, 10.141682, -43.862335, 145.797225)),
    )
    for rule, ratio in zip(RULES, ratios, strict=True)
]
# β, self-play, the strategy that dies out (1 for cooperators), and the temptation at which it does.
THRESHOLDS = ((10, False, 1, 1.036), (10, True, 1, 1.847), (2, True, 0, 1.269), (2, True, 1, 1.665))
# The schedule, the action that dies out, the multiplier, and how far off it may be. Defectors linger so long that
# theirs moves by 0.1 with what counts as dying out, and the expected values do not say.
GOODS_THRESHOLDS = (
    *(("sequential", 1, 3.74, 0.02), ("sequential", 0, 5.49, 0.1)),
    *(("synchronous", 1, 3.87, 0.02), ("synchronous", 0, 5.25, 0.1)),
)

Line = tuple[str, bool]


def table() -> Iterator[Line]:
    for name, study, expected in TABLE:
        result, predicted = simulate(study, measure={"name": "fixation", "trials": 20_000}), predict(study).fixation
        errors = (result.fixation - expected) / result.summary["fixation_sem"]
        yield (
            f"{name}: theory {predicted:.7f}, simulation {errors:+.1f} s.e.",
            (round(predicted, 7) == expected and abs(errors) < 4),
        )


def thresholds() -> Iterator[Line]:
    """By bisection: a strategy survives if it is left in either of two 200 × 200 tori after 15,000 rounds."""
    for beta, self_play, dying, expected in THRESHOLDS:
        study = Study(rule=rule_at("fermi", beta), behavior="pure", schedule="sequential", topology=SQUARE)
        study = replace(study, self_play=self_play, players=40_000, rounds=15_000, realizations=2)
        # Not centered on the expected value, which no step of the search then lands on.
        low, high = expected - 0.027, expected + 0.037
        for _ in range(5):
            middle = (low + high) / 2
            actions = simulate(study, game={"R": 1, "S": 0, "T": middle, "P": 0}).traits["action"]
            low, high = (middle, high) if (actions == dying).any() == bool(dying) else (low, middle)
        found = (low + high) / 2
        name = f"β = {beta}{', self-play' * self_play}: {'DC'[dying]} dies out"
        yield f"{name} at T = {found:.3f}, against {expected}", abs(found - expected) <= 0.01


def goods_thresholds() -> Iterator[Line]:
    """The same for the multiplier of public goods, on 300 × 300 tori. Defectors die out as it rises.

    Lone defectors linger long past their threshold. So a strategy counts as dying if its share falls faster than at the
    threshold, where in two dimensions it goes as the time to the power −0.45 (directed percolation).
    """
    for schedule, dying, expected, allowed in GOODS_THRESHOLDS:
        study = Study(rule=rule_at("fermi", 2), behavior="pure", schedule=schedule, topology=SQUARE)
        study = replace(study, players=90_000, rounds=15_000, realizations=2)
        low, high = expected - 0.15, expected + 0.17
        for _ in range(5):
            middle = (low + high) / 2
            levels = simulate(study, game={"name": "public_goods", "multiplier": middle}).curve["cooperation"]
            shares = levels if dying else 1 - levels
            survives = shares[12_000:].mean() > 10**-0.45 * shares[1200:1500].mean()
            low, high = (low, middle) if survives == bool(dying) else (middle, high)
        found = (low + high) / 2
        name = f"public goods, {schedule}: {'DC'[dying]} dies out"
        yield f"{name} at a multiplier of {found:.3f}, against {expected}", abs(found - expected) <= allowed


def _random_invasion(rng: np.random.Generator, players: int) -> Study:
    seed = int(rng.integers(2**31))
    graphs = (
        lambda: nx.barabasi_albert_graph(players, int(rng.integers(1, 4)), seed),
        lambda: nx.connected_watts_strogatz_graph(players, int(rng.choice([4, 6])), rng.choice([0, 0.1, 1]), seed=seed),
    )
    benefit, offset = float(rng.choice([1.5, 3, 5, 10])), float(rng.choice([0, 0, 3]))
    return Study(
        rule=rule_at(str(rng.choice(RULES)), float(10 ** rng.uniform(-3.2, -1))),
        topology=graphs[rng.integers(2)](),
        game={"R": benefit - 1 + offset, "S": offset - 1, "T": benefit + offset, "P": offset},
        payoffs=str(rng.choice(["sum", "mean"])),
        self_play=bool(rng.random() < 0.2),
        measure={"name": "fixation", "trials": 200_000, "invader": str(rng.choice(["cooperator", "defector"]))},
        rounds=100_000,
        realizations=2,
        seed=seed,
    )


def first_order(seed: int = 1) -> Iterator[Line]:
    """The first order against the exact chain, on graphs of 8 to 12; and against simulation, on those of 20 to 100."""
    rng, shares, most = np.random.default_rng(seed), [], chain.MOST_PLAYERS
    while len(shares) < 300:
        study = _random_invasion(rng, int(rng.integers(8, 13)))
        try:
            chain.MOST_PLAYERS = 0
            rough = predict(study)
        except InputError:
            continue
        finally:
            chain.MOST_PLAYERS = most
        if rough.summary.get("theory_level") == "weak_selection":
            shares.append(abs(rough.fixation - predict(study).fixation) / rough.summary["theory_accuracy"])
    line = (
        f"300 small graphs: the error is {np.median(shares):.2f} of the stated accuracy, and at most {max(shares):.2f}"
    )
    yield line, max(shares) <= 1

    def studies() -> Iterator[Study]:
        while True:
            yield _random_invasion(rng, int(rng.choice([20, 40, 100])))

    yield _against_simulation("larger graphs, in 1/N", studies(), 40, lambda it: it.summary["players"])


def levels(seed: int = 0) -> Iterator[Line]:
    """The level on complete and on random regular graphs, over random games, rules and sizes."""
    rng = np.random.default_rng(seed)

    def studies(is_complete: bool) -> Iterator[Study]:
        while True:
            degree, payoffs = int(rng.choice([3, 4, 6, 10])), str(rng.choice(["sum", "mean"]))
            strength = float(10 ** rng.uniform(-2.3, 0)) / (degree if payoffs == "sum" else 1)
            yield Study(
                rule=rule_at(str(rng.choice(RULES)), strength),
                behavior="pure",
                schedule="sequential",
                topology="complete" if is_complete else {"name": "random_regular", "degree": degree},
                game={"R": 1, "S": round(rng.uniform(-1, 1), 1), "T": round(rng.uniform(0, 2), 1), "P": 0},
                payoffs="mean" if is_complete else payoffs,
                self_play=bool(rng.random() < 0.2),
                mutation={"rate": float(rng.choice([0, 0, 0.001, 0.01]))},
                initial_cooperation=float(rng.choice([0.1, 0.5, 0.9])),
                players=int(rng.choice([100, 1000, 4000])),
                rounds=int(rng.choice([30, 200, 1000])),
                realizations=40,
                seed=int(rng.integers(2**31)),
            )

    yield _against_simulation("complete graphs", studies(True), 40, lambda _: 1)
    yield _against_simulation("random regular graphs", studies(False), 150, lambda _: 1)


def _against_simulation(name: str, studies: Iterator[Study], count: int, unit) -> Line:
    """Passes unless more deviate than three standard errors would allow by chance."""
    gaps, accuracies, deviating, declined = [], [], 0, 0
    while len(gaps) < count:
        try:
            prediction = predict(study := next(studies))
        except InputError:
            continue
        if "theory_accuracy" not in prediction.summary:
            declined += 1
            continue
        result = simulate(study)
        verdict = judge(prediction, result.summary)
        gaps.append(abs(verdict.get("theory_difference", math.nan)) * unit(result))
        accuracies.append(prediction.summary["theory_accuracy"] * unit(result))
        if verdict["verdict"] != "agrees":
            deviating += 1
            print("  ", verdict, study.to_config(), flush=True)
    line = f"{name}: {count - deviating} of {count} agree, and {declined} were declined. "
    line += f"Median difference {np.nanmedian(gaps):.4f}, largest {np.nanmax(gaps):.4f}; "
    return f"{line}median stated accuracy {np.median(accuracies):.4f}", deviating <= 2


def main(names: list[str]) -> int:
    warnings.simplefilter("ignore", IdleSettingWarning)
    verdicts = []
    for part in (table, thresholds, goods_thresholds, first_order, levels):
        for line, passed in part() if part.__name__ in names or not names else ():
            print(line + ("" if passed else " MISS"), flush=True)
            verdicts.append(passed)
    print(f"{sum(verdicts)} passed, {len(verdicts) - sum(verdicts)} failed")
    return int(not all(verdicts) or not verdicts)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
