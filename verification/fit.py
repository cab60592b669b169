"""Does `moodynet fit` find what made the decisions? Exits non-zero on a miss.

    python verification/fit.py [recovery] [least-squares] [selection] [--repeats 200] [--selections 10] [--seed 0]

Each experiment is the size of the Madrid ones: a 13 × 13 torus and 50 rounds. The engine plays the seven models that it
has; the controls are played by the plain loop below, which shares no code with their likelihoods.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats
from threadpoolctl import threadpool_limits

import moodynet
from moodynet.humans.decisions import Decisions
from moodynet.humans.inference.comparison import compare, fit_everyone
from moodynet.humans.inference.estimates import estimate, player_sums, solve
from moodynet.humans.models import MODELS, Likelihood, Model
from moodynet.model import Game, Torus

SIDE, ROUNDS, GAME = 13, 50, Game()
# The chance that one check misses although nothing is wrong.
FALSE_ALARM = 1e-4
# "About 95%": an interval's true coverage must lie in this range.
LEAST_COVERAGE, MOST_COVERAGE = 0.92, 0.985
LEAST_PICKED = 0.9
# Maximum likelihood is unbiased only in the limit. A bias may be this share of one estimate's spread.
ALLOWED_BIAS = 0.25

START = {"q": 0.3, "p": 0.4, "r": 0.3}
TRUTHS = {
    "constant": {"q": 0.3},
    "mcc": {"q": 0.2, "p": 0.4, "r": 0.4},
    "memoryless": {"q": 0.5, "learning_rate": 0.3, "aspiration": 0.4},
    "rl": START | {"learning_rate": 0.3, "aspiration": 0.3},
    "rl_random": {"learning_rate": 0.1, "aspiration": 0.5},
    "rl_adaptive": START | {"learning_rate": 0.3, "aspiration": -0.2, "habituation": 0.2},
    "ewa": START | {"learning_rate": 0.4, "aspiration": 0.8, "delta": 0.2},
    "habit": START | {"learning_rate": 0.1, "defection_rate": 0.15, "fading": 0.03, "error": 0.03},
    "habit_random": {"learning_rate": 0.05, "error": 0.03},
    "types": {
        "q1": 0.05, "p1": 0.3, "r1": 0.2, "q2": 0.3, "p2": 0.5, "r2": 0.3, "q3": 0.6, "p3": 0.2, "r3": 0.7,
        "share1": 0.35, "share2": 0.4, "share3": 0.25,
    },
}  # fmt: skip


def play(name: str, seed: int, *, side: int = SIDE, rounds: int = ROUNDS) -> pd.DataFrame:
    """One experiment under the model `name`, at its values in TRUTHS."""
    truth, model = TRUTHS[name], MODELS[name]
    if model.rule is None:
        return _play_control(truth, np.random.default_rng(seed), side, rounds)
    rule = {"name": model.rule} | {key: truth[key] for key in ("learning_rate", "habituation", "delta") if key in truth}
    behavior = {"name": "mcc" if model.moody else "memoryless"} | {key: truth[key] for key in "qpr" if key in truth}
    return _simulate(seed, side, rounds, rule=rule, behavior=behavior, aspiration=truth.get("aspiration", 0.5))


def _simulate(seed: int, side: int, rounds: int, **settings: object) -> pd.DataFrame:
    shape = {"topology": Torus(side=side), "rounds": rounds, "realizations": 1}
    return moodynet.simulate(**settings, **shape, seed=seed, workers=1, decisions=1).decisions


def _play_control(truth: dict[str, float], random: np.random.Generator, side: int, rounds: int) -> pd.DataFrame:
    players = side * side
    if "share1" in truth:
        kinds = random.choice([1, 2, 3], players, p=[truth[f"share{kind}"] for kind in (1, 2, 3)])
        q, p, r = (np.array([truth[f"{trait}{kind}"] for kind in kinds]) for trait in "qpr")
    elif "q" not in truth:
        q, (p, r, _) = random.random(players), random.dirichlet([1, 1, 1], players).T
    else:
        q, p, r = (np.full(players, truth[trait]) for trait in "qpr")
    action, tables = random.random(players) < 0.5, []
    for number in range(1, rounds + 1):
        grid = action.reshape(side, side).astype(int)
        n_coop = (sum(np.roll(grid, (i, j), (0, 1)) for i in (-1, 0, 1) for j in (-1, 0, 1)) - grid).ravel()
        tables.append(pd.DataFrame({"round": number, "player": range(players), "action": action * 1, "n_coop": n_coop}))
        last, action = action, random.random(players) < np.where(action, p * n_coop / 8 + r, q)
        action ^= random.random(players) < truth.get("error", 0)
        rate = truth.get("learning_rate", 0)
        rate = np.where(action, rate, truth.get("defection_rate", rate))
        rate = rate * (1 - truth.get("fading", 0)) ** number
        for trait, chose in ((q, ~last), (p, last), (r, last)):
            trait += chose * rate * (action - trait)
    return pd.concat(tables, ignore_index=True).assign(group=0, degree=8)


def judge(
    name: str, truth: dict[str, float], tables: list[pd.DataFrame], *, at_bound: bool = False
) -> Iterator[tuple[bool, str]]:
    """Each parameter's bias, and how often its interval holds the truth.

    With the error rate `at_bound`, estimates can err to one side only, so the intervals need only cover.
    """
    repeats = len(tables)
    for parameter, value in truth.items():
        rows = pd.DataFrame([table.loc[parameter, ["estimate", "low", "high"]] for table in tables]).astype(float)
        mean, spread = rows["estimate"].mean(), rows["estimate"].std()
        covered = int(((rows["low"] <= value) & (value <= rows["high"])).sum())
        noise = stats.t.isf(FALSE_ALARM / 2, repeats - 1) / np.sqrt(repeats)
        unbiased = abs(mean - value) <= spread * (ALLOWED_BIAS + noise)
        fewest = stats.binom.ppf(FALSE_ALARM, repeats, LEAST_COVERAGE)
        most = stats.binom.isf(FALSE_ALARM, repeats, MOST_COVERAGE)
        # Coverage alone cannot tell, in a few hundred repeats, that an interval is twice as wide as it need be.
        width = (rows["high"] - rows["low"]).median() / (2 * 1.96 * spread)
        tight = width <= 1.25 * np.sqrt((repeats - 1) / stats.chi2.ppf(FALSE_ALARM, repeats - 1))
        yield (
            bool(covered >= fewest and (at_bound or (unbiased and covered <= most and tight))),
            f"{name:17} {parameter:15} true {value:6.3f}, found {mean:6.3f} ± {spread:.3f}, "
            f"covered {covered}/{repeats}, relative width {width:.2f}",
        )


def recovery(name: str, repeats: int, random: np.random.Generator) -> Iterator[tuple[bool, str]]:
    """The engine's players make no errors. Fit them without an error rate, as for saving, and with one."""
    experiments = [Decisions.from_simulation(play(name, seed)) for seed in _seeds(repeats, random)]

    def fits(model: Model) -> list[pd.DataFrame]:
        return [fit_everyone(Likelihood(model, each, GAME), GAME, random)[1] for each in experiments]

    model, truth = MODELS[name], TRUTHS[name]
    yield from judge(name, truth, fits(model if "error" in truth else model.without_error()))
    if model.learns_from_payoffs:
        yield from judge(f"{name}+error", truth, fits(model), at_bound=True)


def least_squares(repeats: int, random: np.random.Generator) -> Iterator[tuple[bool, str]]:
    fixed = [Decisions.from_simulation(play("mcc", seed)) for seed in _seeds(repeats, random)]
    yield from judge("lsq, fixed", TRUTHS["mcc"] | {"s": 0.0}, [estimate(each, random) for each in fixed])
    # The paper's players differ and learn. What is estimated then is the line through endlessly many of them.
    varied = [Decisions.from_simulation(_simulate(seed, SIDE, ROUNDS)) for seed in _seeds(5 * repeats, random)]
    pooled = solve(sum(player_sums(each).sum(axis=0) for each in varied[repeats:]))
    truth = dict(zip("qprs", pooled, strict=False))
    yield from judge("lsq, learners", truth, [estimate(each, random) for each in varied[:repeats]])


def selection(name: str, repeats: int, random: np.random.Generator) -> Iterator[tuple[bool, str]]:
    experiments = (Decisions.from_simulation(play(name, seed)) for seed in _seeds(repeats, random))
    comparisons = [compare(each, GAME, random, lambda _: None) for each in experiments]
    picked = Counter(comparison.choose() for comparison in comparisons)
    credited = sum((each.against_controls()["outcome"] == "better").all() for each in comparisons)
    right = credited if MODELS[name].learns_from_payoffs else repeats - credited
    fewest = max(1, stats.binom.ppf(FALSE_ALARM, repeats, LEAST_PICKED))
    yield picked[name] >= fewest, f"{name:17} picked {dict(picked)}"
    yield right >= fewest, f"{name:17} learning from payoffs beat every control in {credited}/{repeats}"


def _seeds(count: int, random: np.random.Generator) -> list[int]:
    return random.integers(2**62, size=count).tolist()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help="recovery, least-squares or selection (default: all)")
    parser.add_argument("--repeats", type=int, default=200, help="experiments per model, for recovery and coverage")
    parser.add_argument("--selections", type=int, default=10, help="experiments per model, for selection")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    parts = {
        "recovery": lambda random: (line for name in TRUTHS for line in recovery(name, options.repeats, random)),
        "least-squares": lambda random: least_squares(options.repeats, random),
        "selection": lambda random: (line for name in TRUTHS for line in selection(name, options.selections, random)),
    }
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part: {', '.join(unknown)}")
    misses = 0
    with threadpool_limits(1):
        for part in options.parts or parts:
            for passed, line in parts[part](np.random.default_rng([options.seed, list(parts).index(part)])):
                misses += not passed
                print("ok  " if passed else "MISS", line, flush=True)
    print(f"{misses} misses")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
