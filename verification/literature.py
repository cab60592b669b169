"""Hold the engine to three published results. Each check returns what it measured, the target and the tolerance."""

import math
import sys
from pathlib import Path

import numpy as np

from moodynet import simulate
from moodynet.model import Study
from moodynet.networks import Network, build_network

Check = tuple[float, float, float]


def nowak_may(side: int = 400, realizations: int = 8, seed: int = 0) -> Check:
    """Nowak & May (1992), without self-interaction: about 0.299, given to three digits for a grid of 400 × 400."""
    result = simulate(
        rule="imitate_best",
        behavior="pure",
        topology={"name": "torus", "side": side, "neighborhood": "moore"},
        game={"R": 1, "S": 0, "T": 1.62, "P": 0},
        initial_cooperation=0.9,
        rounds=2000,
        realizations=realizations,
        seed=seed,
    )
    return result.cooperation, 0.299, max(4 * result.cooperation_sem, 0.003)


def self_correcting_equilibrium(realizations: int = 200, seed: int = 0) -> Check:
    """Macy & Flache (2002), Izquierdo et al. (2008): two slow learners hover at (√3 − 1)/2, up to terms of order λ."""
    result = simulate(
        rule={"name": "rl", "learning_rate": 0.001},
        behavior={"name": "memoryless", "q": 0.5},
        topology={"name": "random_regular", "degree": 1},
        game={"T": 4, "R": 3, "P": 1, "S": 0},
        aspiration=2,
        players=2,
        rounds=100_000,
        realizations=realizations,
        seed=seed,
    )
    return result.cooperation, (math.sqrt(3) - 1) / 2, 4 * result.cooperation_sem + 0.001


def voter_fixation(realizations: int = 20_000, seed: int = 0) -> Check:
    """On a regular graph with odd cycles, a strategy takes over as often as its initial share."""
    share = 0.3
    levels = simulate(
        rule="voter",
        behavior="pure",
        topology={"name": "lattice", "degree": 4},
        initial_cooperation=share,
        players=15,
        rounds=800,
        realizations=realizations,
        seed=seed,
    ).realizations["cooperation"]
    fixed = levels.mean() if np.isin(levels, (0, 1)).all() else math.nan
    return fixed, share, 4 * math.sqrt(share * (1 - share) / realizations)


def _ezaki(aspiration: float, expected: float, realizations: int, seed: int) -> Check:
    settings = {"game": {"R": 3, "S": 0, "T": 5, "P": 1}, "error_rate": 0.2, "rounds": 100, "seed": seed}
    curve = simulate(
        rule={"name": "ezaki", "path": Path(__file__).parents[1] / "analysis/ezaki.py"},
        behavior={"name": "memoryless", "q": 0.5},
        topology={"name": "torus", "side": 10, "neighborhood": "von_neumann"},
        aspiration=aspiration,
        realizations=realizations,
        **settings,
    ).curve[50:]
    # The mean of fifty rounds varies no more than one of them.
    return curve["cooperation"].mean(), expected, max(0.003, 4 * curve["sd"].mean() / math.sqrt(realizations))


def ezaki_low(realizations: int = 4000, seed: int = 0) -> Check:
    """Ezaki et al. (2016), Fig. 2A: rounds 51 to 100 at A = 0.5, by an independent program."""
    return _ezaki(0.5, 0.2546, realizations, seed)


def ezaki_high(realizations: int = 4000, seed: int = 0) -> Check:
    """The same at A = 1.5."""
    return _ezaki(1.5, 0.2810, realizations, seed)


def order_of_neighbors(realizations: int = 100, seed: int = 0) -> Check:
    """`death_birth` as printed keeps 0.30 on the paper's ring. Numbered at random, under half of that."""
    numbers = np.random.default_rng(seed).permutation(1000).astype(np.int32)
    ring = Network(1000, numbers[build_network(Study()).edges])
    rule = {"name": "death_birth", "weights": "as_printed"}
    return simulate(rule=rule, graph=ring, realizations=realizations, seed=seed).cooperation, 0.0, 0.15


def main() -> int:
    missed = 0
    for check in (nowak_may, self_correcting_equilibrium, voter_fixation, ezaki_low, ezaki_high, order_of_neighbors):
        measured, target, allowed = check()
        passed = abs(measured - target) <= allowed
        missed += not passed
        print(f"{check.__name__}: {measured:.4f} against {target:.4f} ± {allowed:.4f}{'' if passed else ' MISS'}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
