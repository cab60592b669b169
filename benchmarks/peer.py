"""Beside EGTtools' NetworkSync, on one core. Needs: pip install -c constraints.txt '.[peer]'

There a player who mutates does not imitate in that round, so one who would switch by imitation with chance a switches
with chance μ + (1 − μ)a. Here mutation follows imitation, which gives μ' + (1 − 2μ')a. With μ' = μ / (1 + μ) ours is
theirs divided by 1 + μ, for every a: the same process, on a clock that is 1% slower.
"""

import math
import time

import egttools
import networkx as nx
import numpy as np
from egttools.numerical.structure import NetworkSync
from measuring import Targets, best_of, nanoseconds

from moodynet import simulate

PLAYERS, ROUNDS, REALIZATIONS, BETA, MUTATION = 1000, 3000, 16, 0.1, 0.01
OURS = {
    "rule": {"name": "fermi", "beta": BETA},
    "behavior": "pure",
    "topology": {"name": "random_regular", "degree": 10},
    "game": {"R": 1, "S": 0, "T": 1.6, "P": 0},
    "mutation": {"rate": MUTATION / (1 + MUTATION)},
    "players": PLAYERS,
    "rounds": ROUNDS,
}


def theirs(seed: int) -> tuple[float, float]:
    """The level over the last tenth of the rounds, and ns per update without building the graph."""
    egttools.Random.seed(seed)
    graph = nx.to_dict_of_lists(nx.random_regular_graph(10, PLAYERS, seed))
    game = egttools.games.NormalFormNetworkGame(1, np.array([[1.0, 0.0], [1.6, 0.0]]))
    population = NetworkSync(2, BETA, MUTATION, graph, game)
    # Without an explicit state it miscounts.
    population.initialize_state(np.array([PLAYERS // 2, PLAYERS // 2], np.uint64))
    cooperators, began = [], time.perf_counter()
    for _ in range(ROUNDS):
        population.update_population()
        cooperators.append(int(population.mean_population_state()[0]))
    elapsed = time.perf_counter() - began
    return np.mean(cooperators[-ROUNDS // 10 :]) / PLAYERS, elapsed / (ROUNDS * PLAYERS) * 1e9


if __name__ == "__main__":
    targets = Targets()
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
