"""What the theory keeps of a network: its degrees, in a few classes."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from moodynet.model import Complete, ErdosRenyi, ScaleFree, SmallWorld, Study, WellMixed
from moodynet.model.topologies import Supplied
from moodynet.theory.learning.compiled import Array

if TYPE_CHECKING:
    from moodynet.networks import Network

# Where each class of degrees starts. What a player learns varies as 1/k, so the classes widen.
CLASS_STARTS = (0, 1, 2, 3, 5, 8, 13, 21, 36, 64)
# Above this mean, the spread of a random graph's degrees moves no digit of a prediction.
DENSE = 200
# Below this size, a Barabási–Albert graph is far from its master equation, and cheap to build.
SMALL = 200
GROWTH_STEPS = 48
NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Circles:
    """In public goods, those whose actions pay a player. Arrays have the shape (classes, 1)."""

    multiplier: float
    # How much of her pots is her own stake, if all cooperate.
    own_weight: Array
    # The sums of the squares and of the cubes of the others' weights in y, which set its variance and its skew.
    squares: Array
    cubes: Array
    # The slope of x on y.
    overlap: Array
    # The variance of `own_weight` within the class.
    variety: Array


@dataclass(frozen=True, eq=False)
class Degrees:
    """The share of players with each degree. If `redrawn`, a player has a new one every round.

    `mixing[i, j]` is the share of class i's neighbors that are in class j. None means in proportion to degree.
    """

    players: int
    values: Array
    shares: Array
    redrawn: bool = False
    mixing: Array | None = None
    circles: Circles | None = None

    @property
    def mean(self) -> float:
        """The mean degree."""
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
        labels = np.zeros(len(self.values)) if self.redrawn else class_of(self.values)
        return [(self.values[labels == label], self.shares[labels == label]) for label in np.unique(labels)]

    def with_one_degree(self, degree: float) -> "Degrees":
        """The same players, all of this degree."""
        circles = self.circles and self.pooled_circles()
        if circles and math.isinf(degree):
            circles = replace(circles, squares=circles.squares * 0)
        return Degrees(self.players, np.array([float(degree)]), np.ones(1), self.redrawn, circles=circles)

    def pooled_circles(self) -> Circles:
        """The `circles` of all who have neighbors, as one class."""
        assert self.circles
        own = self.circles
        weights = np.array([[shares[values > 0].sum() + 1e-300 for values, shares in self.classes()]])
        weights /= weights.sum()
        mean = weights @ own.own_weight
        variety = weights @ (own.variety + (own.own_weight - mean) ** 2)
        return Circles(own.multiplier, mean, weights @ own.squares, weights @ own.cubes, weights @ own.overlap, variety)


def degrees_of(study: Study) -> Degrees:
    """The degrees of the study's topology: from its formula, or else measured on the graph."""
    topology = study.topology
    players = topology.size(study.players) or 0
    if isinstance(topology, Supplied) or (isinstance(topology, ScaleFree) and players < SMALL):
        from moodynet.networks import build_network  # most predictions need no graph, nor its imports

        return measured(build_network(study))
    mean = players - 1 if isinstance(topology, Complete) else topology.mean_degree() or 0.0
    if isinstance(topology, ScaleFree) and topology.attachments < CLASS_STARTS[-1]:
        return _barabasi_albert(topology.attachments, players)
    if isinstance(topology, ScaleFree):
        values, shares = np.array([math.ceil(mean * (1 - topology.attachments / players))]), np.ones(1)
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


def class_of(degrees: Array) -> Array:
    """The number of each degree's class."""
    return np.searchsorted(CLASS_STARTS, degrees, side="right") - 1


def _binomial(trials: int, chance: float) -> Array:
    """The chances of 0, 1, … successes, up to where they no longer matter."""
    if chance in (0, 1):
        return np.append(np.zeros(int(trials * chance)), 1.0)
    counts = np.arange(min(trials, 2 * DENSE))
    steps = np.log((trials - counts) / (counts + 1)) + math.log(chance) - math.log1p(-chance)
    return np.exp(trials * math.log1p(-chance) + np.append(0, np.cumsum(steps)))


@lru_cache(maxsize=64)
def _barabasi_albert(attachments: int, players: int) -> Degrees:
    """Grow the expected numbers of nodes by degree, and of ties by both degrees, by their master equation.

    While the ties multiply by e^(2t), each degree grows as a Yule process for a time t. The last class is one bin.
    """
    top = CLASS_STARTS[-1]
    degree = np.arange(top + 1.0)
    sizes = np.geomspace(attachments, players - attachments, GROWTH_STEPS + 1)  # ties / attachments
    generator = np.diag(degree[:-1], 1) - np.diag(degree * (degree < top))
    half_step = np.linalg.matrix_power(np.eye(top + 1) + generator * math.log(sizes[1] / sizes[0]) / 4 / 1024, 1024)
    newcomer = (degree == attachments) * 1.0
    # The first 2m nodes have m² ties between them.
    nodes, ties = 2 * attachments * newcomer, 2 * attachments**2 * np.outer(newcomer, newcomer)
    for arrivals in np.diff(sizes):
        nodes, ties = nodes @ half_step, half_step.T @ ties @ half_step
        midway = nodes + arrivals / 2 * newcomer
        chosen = np.append(0, (midway * degree)[:-1]) / (ties.sum() + attachments * arrivals)
        chosen[top] += max(0, 1 - chosen.sum())
        new_ties = attachments * arrivals * np.outer(newcomer, chosen / chosen.sum())
        nodes, ties = nodes + arrivals * newcomer, ties + new_ties + new_ties.T
        nodes, ties = nodes @ half_step, half_step.T @ ties @ half_step
    degree[top] = max(top, (ties.sum() - nodes[:top] @ degree[:top]) / nodes[top])
    present = nodes > 0
    labels = class_of(degree[present])
    membership = labels[:, None] == np.unique(labels)
    by_class = membership.T @ ties[np.ix_(present, present)] @ membership
    mixing = by_class / by_class.sum(axis=1, keepdims=True)
    return Degrees(players, degree[present], nodes[present] / nodes.sum(), mixing=mixing)


def measured(network: "Network") -> Degrees:
    """The degrees of this very graph."""
    degrees = network.degrees()
    counts = np.bincount(degrees)
    values = np.flatnonzero(counts)
    present = np.unique(class_of(values))
    size = len(present)
    ends = np.searchsorted(present, class_of(degrees)).astype(np.int8)[network.edges]
    ties = np.bincount(ends[:, 0] * size + ends[:, 1], minlength=size**2).reshape(size, size)
    ties = ties + ties.T
    mixing = ties / np.maximum(1, ties.sum(axis=1, keepdims=True))
    return Degrees(network.players, values * 1.0, counts[values] / network.players, mixing=mixing)
