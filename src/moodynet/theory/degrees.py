"""What the theory keeps of a network: its degrees, in a few classes."""

import math
from dataclasses import dataclass

import numpy as np

from moodynet.model import ErdosRenyi, ScaleFree, SmallWorld, Study, WellMixed
from moodynet.model.topologies import Supplied
from moodynet.theory.compiled import Array

# Where each class of degrees starts. What a player learns varies as 1/k, so the classes widen.
CLASS_STARTS = (0, 1, 2, 3, 5, 8, 13, 21, 49)
# Above this mean, the spread of a random graph's degrees moves no digit of a prediction.
DENSE = 200
# Below this size, a Barabási–Albert graph is far from its limiting distribution, and cheap to build.
SMALL = 200
NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Degrees:
    """The share of players with each degree. If `redrawn`, a player has a new one every round.

    `mixing[i, j]` is the share of class i's neighbors that are in class j, for a user's own graph.
    """

    players: int
    values: Array
    shares: Array
    redrawn: bool = False
    mixing: Array | None = None

    @property
    def mean(self) -> float:
        return float(self.shares @ self.values)

    @property
    def typical(self) -> float:
        """The harmonic mean over those with neighbors: the one degree that gives x the same variance."""
        linked = self.values > 0
        return float(self.shares[linked].sum() / (self.shares[linked] @ (1 / self.values[linked]))) if self.mean else 0

    @property
    def effective_players(self) -> float:
        """How many equal players would make the field as noisy; hubs make it far fewer."""
        if self.redrawn or len(self.values) == 1:
            return self.players
        return self.players * self.mean**2 / float(self.shares @ self.values**2)

    def classes(self) -> list[tuple[Array, Array]]:
        """The degrees and the shares in each class that has any."""
        labels = np.zeros(len(self.values)) if self.redrawn else _class_of(self.values)
        return [(self.values[labels == label], self.shares[labels == label]) for label in np.unique(labels)]

    def with_one_degree(self, degree: float) -> "Degrees":
        return Degrees(self.players, np.array([float(degree)]), np.ones(1), self.redrawn)


def degrees_of(study: Study) -> Degrees:
    topology = study.topology
    players = topology.size(study.players) or 0
    if isinstance(topology, Supplied) or (isinstance(topology, ScaleFree) and players < SMALL):
        return _measured(study)
    mean = topology.mean_degree() or 0.0
    if isinstance(topology, ScaleFree):
        values, shares = _barabasi_albert(topology.attachments, players)
    elif isinstance(topology, WellMixed | ErdosRenyi) and mean < min(DENSE, players - 1):
        shares = _binomial(players - 1, mean / (players - 1))
        values = np.arange(len(shares))
    elif isinstance(topology, SmallWorld) and mean < min(DENSE, players - 1):
        # A node keeps its own half of the ties; each of the others may leave, and any rewired tie may arrive.
        half, rewiring = topology.degree // 2, topology.rewiring
        shares = np.convolve(_binomial(half, 1 - rewiring), _binomial(half * players, rewiring / players))
        values = np.minimum(half + np.arange(len(shares)), players - 1)
    else:
        values, shares = np.array([round(mean)]), np.ones(1)
    kept = shares > NEGLIGIBLE
    return Degrees(players, values[kept] * 1.0, shares[kept] / shares[kept].sum(), isinstance(topology, WellMixed))


def _class_of(degrees: Array) -> Array:
    return np.searchsorted(CLASS_STARTS, degrees, side="right") - 1


def _binomial(trials: int, chance: float) -> Array:
    """The chances of 0, 1, … successes, up to where they no longer matter."""
    if chance in (0, 1):
        return np.append(np.zeros(int(trials * chance)), 1.0)
    counts = np.arange(min(trials, 2 * DENSE))
    steps = np.log((trials - counts) / (counts + 1)) + math.log(chance) - math.log1p(-chance)
    return np.exp(trials * math.log1p(-chance) + np.append(0, np.cumsum(steps)))


def _barabasi_albert(attachments: int, players: int) -> tuple[Array, Array]:
    """P(k ≥ n) = m(m+1) / (n(n+1)), in bins, up to about the degree of the oldest node."""
    largest = min(players - 1, round(2 * math.sqrt(attachments * players) + attachments))
    starts = np.unique(np.geomspace(attachments, largest + 1, 200).round())
    shares = -np.diff(1 / (starts * (starts + 1)))
    return np.floor((starts[:-1] + starts[1:]) / 2), shares / shares.sum()


def _measured(study: Study) -> Degrees:
    from moodynet.networks import build_network  # most predictions need no graph, nor its imports

    network = build_network(study)
    degrees = network.degrees()
    counts = np.bincount(degrees)
    values = np.flatnonzero(counts)
    present = np.unique(_class_of(values))
    size = len(present)
    ends = np.searchsorted(present, _class_of(degrees)).astype(np.int8)[network.edges]
    ties = np.bincount(ends[:, 0] * size + ends[:, 1], minlength=size**2).reshape(size, size)
    ties = ties + ties.T
    mixing = ties / np.maximum(1, ties.sum(axis=1, keepdims=True))
    return Degrees(network.players, values * 1.0, counts[values] / network.players, mixing=mixing)
