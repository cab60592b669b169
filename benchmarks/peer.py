"""Beside EGTtools' NetworkSync and Network, on one core. Needs: pip install -c constraints.txt '.[peer]'

There a player who mutates does not imitate in that round, so one who would switch by imitation with chance a switches
with chance μ + (1 − μ)a. Here mutation follows imitation, which gives μ' + (1 − 2μ')a. With μ' = μ / (1 + μ) ours is
theirs divided by 1 + μ, for every a: the same process, on a clock that is 1% slower.

Network updates one player at a time. It is only timed: its numbers are no reference for ours.
"""

import functools
import math
import time

import egttools
import networkx as nx
import numpy as np
from egttools.numerical import NetworkEvolver
from egttools.numerical.structure import Network, NetworkSync
from measuring import Targets, best_of, nanoseconds

from moodynet import simulate

PLAYERS, ROUNDS, REALIZATIONS, BETA, MUTATION = 1000, 3000, 16, 0.1, 0.01
GAME = egttools.games.NormalFormNetworkGame(1, np.array([[1.0, 0.0], [1.6, 0.0]]))
# Without an explicit state it miscounts.
START = np.array([PLAYERS // 2, PLAYERS // 2], np.uint64)
OURS = {
    "rule": {"name": "fermi", "beta": BETA},
    "behavior": "pure",
    "topology": {"name": "random_regular", "degree": 10},
    "game": {"R": 1, "S": 0, "T": 1.6, "P": 0},
    "mutation": {"rate": MUTATION / (1 + MUTATION)},
    "players": PLAYERS,
    "rounds": ROUNDS,
}


def their_population(structure: type, seed: int):
    egttools.Random.seed(seed)
    return structure(2, BETA, MUTATION, nx.to_dict_of_lists(nx.random_regular_graph(10, PLAYERS, seed)), GAME)


def theirs_one_at_a_time() -> float:
    """ns per step, in their own compiled loop."""
    population, began = their_population(Network, 0), time.perf_counter()
    NetworkEvolver.evolve(ROUNDS * PLAYERS, START, population)
    return (time.perf_counter() - began) / (ROUNDS * PLAYERS) * 1e9


def theirs(seed: int) -> tuple[float, float]:
    """The level over the last tenth of the rounds, and ns per update without building the graph."""
    population = their_population(NetworkSync, seed)
    population.initialize_state(START)
    cooperators, began = [], time.perf_counter()
    for _ in range(ROUNDS):
        population.update_population()
        cooperators.append(int(population.mean_population_state()[0]))
    elapsed = time.perf_counter() - began
    return np.mean(cooperators[-ROUNDS // 10 :]) / PLAYERS, elapsed / (ROUNDS * PLAYERS) * 1e9


if __name__ == "__main__":
    targets = Targets()
    sequential = functools.partial(nanoseconds, realizations=32, schedule="sequential", **OURS)
    best = best_of(3, {"theirs": theirs_one_at_a_time, "ours": sequential})
    rates = f"one at a time, {1e3 / best['ours']:.0f} against {1e3 / best['theirs']:.2f} million steps a second"
    targets.at_least(f"{rates}; times faster", best["theirs"] / best["ours"], 1)
    levels = np.array([theirs(seed)[0] for seed in range(REALIZATIONS)])
    best = best_of(3, {"theirs": lambda: theirs(0)[1], "ours": lambda: nanoseconds(realizations=32, **OURS)})
    rates = f"{1e3 / best['ours']:.0f} against {1e3 / best['theirs']:.2f} million updates a second"
    targets.at_least(f"{rates}; times faster", best["theirs"] / best["ours"], 50)
    ours, their_error = simulate(realizations=200, **OURS), levels.std(ddof=1) / math.sqrt(REALIZATIONS)
    print(f"our cooperation {ours.cooperation:.5f} ± {ours.cooperation_sem:.5f}")
    print(f"theirs {levels.mean():.5f} ± {their_error:.5f}")
    gap = abs(ours.cooperation - levels.mean()) / math.hypot(ours.cooperation_sem, their_error)
    targets.at_most("their difference, in combined standard errors", gap, 4)
    targets.exit()
