"""Does `moodynet fit` find what made the decisions? Exits non-zero on a miss.

    python verification/fit.py [recovery] [least-squares] [selection] [--repeats 200] [--selections 10] [--seed 0]
    python verification/fit.py power --files FILE… [--trials 20]

Except for power, each experiment is the size of the Madrid ones: a 13 × 13 torus and 50 rounds. The engine plays the
models that it has, and the plain loop in `fit_players.py` the others.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
from fit_players import play_plainly, real_ties, torus_ties
from scipy import optimize, stats
from threadpoolctl import threadpool_limits

import moodynet
from moodynet.humans.decisions import Decisions
from moodynet.humans.inference.comparison import compare, fit_everyone
from moodynet.humans.inference.estimates import estimate, player_sums, solve
from moodynet.humans.models import MODELS, PAIRS, Likelihood, Model
from moodynet.humans.models.catalog import Pair
from moodynet.humans.reading import read_experiment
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
HABIT = START | {"learning_rate": 0.1, "defection_rate": 0.15, "fading": 0.03, "error": 0.03}
SLOPED = HABIT | {"defection_slope": 0.5}
WEIGHTS = {"weight_c": 0.7, "weight_d": 0.6}
TRUTHS = {
    "constant": {"q": 0.3},
    "mcc": {"q": 0.2, "p": 0.4, "r": 0.4},
    "memoryless": {"q": 0.5, "learning_rate": 0.3, "aspiration": 0.4},
    "rl": START | {"learning_rate": 0.3, "aspiration": 0.3},
    "rl_random": {"learning_rate": 0.1, "aspiration": 0.5},
    "rl_adaptive": START | {"learning_rate": 0.3, "aspiration": -0.2, "habituation": 0.2},
    "ewa": START | {"learning_rate": 0.4, "aspiration": 0.8, "delta": 0.2},
    "habit": HABIT,
    "habit_random": {"learning_rate": 0.05, "error": 0.03},
    "types": {
        "q1": 0.05, "p1": 0.3, "r1": 0.2, "q2": 0.3, "p2": 0.5, "r2": 0.3, "q3": 0.6, "p3": 0.2, "r3": 0.7,
        "share1": 0.35, "share2": 0.4, "share3": 0.25,
    },
    "mcc_extended": {"q": 0.15, "p": 0.4, "r": 0.4, "s": 0.4},
    "rl_random_blind": {"learning_rate": 0.2, "aspiration": 0.1, "error": 0.03},
    "habit_payoff": HABIT | WEIGHTS,
    "habit_slope": SLOPED,
    "habit_slope_payoff": SLOPED | WEIGHTS,
    # Imitation shows only where the best-paid are sometimes cooperators, which takes a lot of cooperation.
    "imitation": SLOPED | {"q": 0.4, "learning_rate": 0.3, "defection_rate": 0.03, "imitation": 0.2},
}  # fmt: skip


def play(name: str, seed: int, *, side: int = SIDE, rounds: int = ROUNDS) -> pd.DataFrame:
    """One experiment under the model `name`, at its values in TRUTHS."""
    truth, model = TRUTHS[name], MODELS[name]
    if model.rule is None:
        return _play_without_engine(name, seed, side, rounds)
    rule = {"name": model.rule} | {key: truth[key] for key in ("learning_rate", "habituation", "delta") if key in truth}
    kind = "mcc_extended" if "s" in truth else "mcc" if model.moody else "memoryless"
    behavior = {"name": kind} | {key: truth[key] for key in "qprs" if key in truth}
    return _simulate(seed, side, rounds, rule=rule, behavior=behavior, aspiration=truth.get("aspiration", 0.5))


def _simulate(seed: int, side: int, rounds: int, **settings: object) -> pd.DataFrame:
    shape = {"topology": Torus(side=side), "rounds": rounds, "realizations": 1}
    return moodynet.simulate(**settings, **shape, seed=seed, workers=1, decisions=1).decisions


def _play_without_engine(name: str, seed: int, side: int, rounds: int) -> pd.DataFrame:
    model, ties = MODELS[name], torus_ties(side, rounds)

    def played(usual_x: float) -> pd.DataFrame:
        return play_plainly(TRUTHS[name], ties, GAME, np.random.default_rng(seed), usual_x=usual_x, blind=model.blind)

    if not model.needs_game:
        return played(0.5)
    # The usual payoff is defined by the experiment's own average x, so find the one that comes out as it was assumed.
    return played(optimize.brentq(lambda usual_x: played(usual_x)["action"].mean() - usual_x, 0, 1, xtol=1e-3))


def as_decisions(table: pd.DataFrame) -> Decisions:
    """A played experiment, with what the best-paid neighbors did if the plain loop recorded it."""
    best_paid = table.sort_values(["player", "round"])["best"].to_numpy() if "best" in table else None
    return replace(Decisions.from_simulation(table), best_paid=best_paid)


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
            f"{name:18} {parameter:15} true {value:6.3f}, found {mean:6.3f} ± {spread:.3f}, "
            f"covered {covered}/{repeats}, relative width {width:.2f}",
        )


def recovery(name: str, repeats: int, random: np.random.Generator) -> Iterator[tuple[bool, str]]:
    """The engine's players make no errors. Fit them without an error rate, as for saving, and with one."""
    experiments = [as_decisions(play(name, seed)) for seed in _seeds(repeats, random)]

    def fits(model: Model) -> list[pd.DataFrame]:
        return [fit_everyone(Likelihood(model, each, GAME), GAME, random)[1] for each in experiments]

    model, truth = MODELS[name], TRUTHS[name]
    yield from judge(name, truth, fits(model if "error" in truth else model.without_error()))
    if model.learns_from_payoffs:
        yield from judge(f"{name}+error", truth, fits(model), at_bound=True)


def least_squares(repeats: int, random: np.random.Generator) -> Iterator[tuple[bool, str]]:
    """The bias and coverage of q, p, r and s, among fixed players and among learners."""
    fixed = [Decisions.from_simulation(play("mcc", seed)) for seed in _seeds(repeats, random)]
    yield from judge("lsq, fixed", TRUTHS["mcc"] | {"s": 0.0}, [estimate(each, random) for each in fixed])
    # The paper's players differ and learn. What is estimated then is the line through endlessly many of them.
    varied = [Decisions.from_simulation(_simulate(seed, SIDE, ROUNDS)) for seed in _seeds(5 * repeats, random)]
    pooled = solve(sum(player_sums(each).sum(axis=0) for each in varied[repeats:]))
    truth = dict(zip("qprs", pooled, strict=False))
    yield from judge("lsq, learners", truth, [estimate(each, random) for each in varied[:repeats]])


def selection(name: str, repeats: int, random: np.random.Generator) -> Iterator[tuple[bool, str]]:
    """How often the model that made the data is chosen, and how often a model that reads payoffs is."""
    experiments = (as_decisions(play(name, seed)) for seed in _seeds(repeats, random))
    picked = Counter(compare(each, GAME, random, lambda _: None, intervals=False).choose() for each in experiments)
    credited = sum(count for chosen, count in picked.items() if MODELS[chosen].reads_payoffs)
    right = credited if MODELS[name].reads_payoffs else repeats - credited
    fewest = max(1, stats.binom.ppf(FALSE_ALARM, repeats, LEAST_PICKED))
    yield picked[name] >= fewest, f"{name:18} picked {dict(picked)}"
    yield right >= fewest, f"{name:18} the chosen model read payoffs in {credited}/{repeats}"


def power(path: Path, pair: Pair, repeats: int, random: np.random.Generator) -> Iterator[tuple[bool, str]]:
    """How often a pair's test finds payoffs, among players as fitted to this file and seated as in it.

    The players are those of the model that reads payoffs; then, half as often, those of its twin, for false alarms.
    """
    experiment, (ties, opening) = read_experiment(path), real_ties(path)
    real, game = experiment.decisions, experiment.game
    for name, count in ((pair.model, repeats), (pair.twin, repeats // 2)):
        truth = fit_everyone(Likelihood(MODELS[name], real, game), game, random, intervals=False)[1]["estimate"]
        setting = {"opening": opening, "usual_x": real.x.mean(), "blind": MODELS[name].blind}
        tables = (play_plainly(truth.to_dict(), ties, game, random, **setting) for _ in range(count))
        tests = pd.concat(
            compare(as_decisions(table), game, random, lambda _: None, only=pair[:2], intervals=False).against_twins()
            for table in tables
        )
        found, gains = int((tests["outcome"] == "better").sum()), -tests["difference"]
        # Power is only reported. False alarms may come no more often than one tail of a 95% interval allows.
        passed = name == pair.model or found <= stats.binom.isf(FALSE_ALARM, count, 0.025)
        summary = f"found payoffs in {found}/{count}, mean gain {gains.mean():.4f} ± {gains.sem():.4f}"
        yield passed, f"{path.stem:17} players of {name:18} {summary}"


def _seeds(count: int, random: np.random.Generator) -> list[int]:
    return random.integers(2**62, size=count).tolist()


def main() -> int:
    """Run the chosen parts, and return 1 on a miss."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help="recovery, least-squares, selection or power (default: all)")
    parser.add_argument("--repeats", type=int, default=200, help="experiments per model, for recovery and coverage")
    parser.add_argument("--selections", type=int, default=10, help="experiments per model, for selection")
    parser.add_argument("--trials", type=int, default=20, help="experiments per file and pair, for power")
    parser.add_argument("--models", nargs="+", choices=TRUTHS, default=list(TRUTHS), metavar="NAME", help="only these")
    parser.add_argument("--files", nargs="+", type=Path, default=[], help="real experiments on networks, for power")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    pairs = [(path, pair) for pair in PAIRS if pair.model in options.models for path in options.files]
    parts = {
        "recovery": lambda random: (recovery(name, options.repeats, random) for name in options.models),
        "least-squares": lambda random: [least_squares(options.repeats, random)],
        "selection": lambda random: (selection(name, options.selections, random) for name in options.models),
        "power": lambda random: (power(path, pair, options.trials, random) for path, pair in pairs),
    }
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part: {', '.join(unknown)}")
    if "power" in options.parts and not pairs:
        parser.error("power needs --files, and among --models one that has a twin")
    misses = 0
    with threadpool_limits(1):
        for part in options.parts or parts:
            random = np.random.default_rng([options.seed, list(parts).index(part)])
            for passed, line in chain.from_iterable(parts[part](random)):
                misses += not passed
                print("ok  " if passed else "MISS", line, flush=True)
    print(f"{misses} misses")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
