"""The distribution of x, the share of cooperating neighbors, in each degree class.

x is Binomial(k, c) / k. A degree above `LARGEST` takes that one's distribution, drawn in towards c until it has the
right variance; so a hub costs no more than anyone else, and the mean field is the limit of infinite degree.
"""

import math
from typing import Any

import numpy as np

from moodynet.theory.learning.compiled import Array
from moodynet.theory.learning.degrees import Circles, Degrees

LARGEST = 48
# Degrees within about 12% of each other share one distribution.
BINS_PER_E = 8
_LOG_FACTORIAL = np.array([math.lgamma(n + 1) for n in range(LARGEST + 1)])


def _components(values: Array, shares: Array) -> tuple[Array, Array, float]:
    """A class's numbers of trials, their weights, and the factor that draws x in, given that there are neighbors."""
    linked = values > 0
    if not linked.any():
        return np.ones(1, int), np.ones(1), 1.0
    values, shares = values[linked], shares[linked] / shares[linked].sum()
    inverse_degree = shares @ (1 / values)
    if inverse_degree * LARGEST < 1:
        return np.array([LARGEST]), np.ones(1), max(1e-12, math.sqrt(inverse_degree * LARGEST))
    _, bins = np.unique(np.round(BINS_PER_E * np.log(np.minimum(values, LARGEST))), return_inverse=True)
    weights = np.bincount(bins, shares)
    return np.minimum(LARGEST, np.round(weights / np.bincount(bins, shares / values))).astype(int), weights, 1.0


def _like_circle(circles: Circles, label: int) -> tuple[Array, Array, float]:
    """The same for y, a sum of unequal weights: a binomial with about its skew, drawn in until it has its variance."""
    squares, cubes = circles.squares[label].item(), circles.cubes[label].item()
    trials = int(np.clip(squares**3 / cubes**2 + 1e-6, 1, LARGEST))
    return np.array([trials]), np.ones(1), max(1e-12, math.sqrt(trials * squares))


class Neighbors:
    """Every value that x can take, class after class. Arrays by class have the shape (classes, 1).

    With `circles`, it is every value of y in place of x.
    """

    def __init__(self, degrees: Degrees, circles: Circles | None = None) -> None:
        classes = degrees.classes()
        self.shares = np.array([[shares.sum()] for _, shares in classes])
        self.connected = np.array([[shares[values > 0].sum()] for values, shares in classes]) / self.shares
        ends = np.array([[values @ shares] for values, shares in classes])
        edge_shares = ends / ends.sum() if 0 < ends.sum() < math.inf else self.shares
        self.mixing = np.tile(edge_shares.T, (len(classes), 1)) if degrees.mixing is None else degrees.mixing
        # The mean of 1/k: how much of its neighbors' variety a player's own field keeps, if they stay the same.
        inverses = np.array([[shares @ (1 / np.maximum(1, values))] for values, shares in classes])
        self.quenching = (degrees.circles.squares if degrees.circles else inverses / self.shares) * (
            not degrees.redrawn
        )

        atoms, shrinks = [], []
        for label, members in enumerate(classes):
            counts, weights, shrink = _like_circle(circles, label) if circles else _components(*members)
            shrinks.append([shrink])
            for n, weight in zip(counts, weights, strict=True):
                successes = np.arange(n + 1)
                ways = _LOG_FACTORIAL[n] - _LOG_FACTORIAL[successes] - _LOG_FACTORIAL[n - successes]
                atoms.append(
                    [3 * label + successes / n, successes / n, ways + math.log(weight), successes, n - successes]
                )
        table = np.concatenate(atoms, axis=1)
        # One sorted axis serves all classes: a key is 3·class + x.
        self.keys, positions, self.log_weights, self.successes, self.failures = table[:, np.argsort(table[0])]
        self.labels = (self.keys // 3).astype(int)
        self.powers = positions ** np.arange(3)[:, None, None]
        self.shrink = np.array(shrinks)
        self.offsets = 3.0 * np.arange(len(classes))[:, None]
        self.ends = np.searchsorted(self.keys, self.offsets + 2)


class Field:
    """The distribution of x for fields c of shape (batch, classes, 1), given that there are neighbors."""

    def __init__(self, neighbors: Neighbors, c: Array) -> None:
        self.c = c
        self._neighbors = neighbors
        level = c[..., 0]
        log_c, log_rest = (np.log(chance + 1e-300).take(neighbors.labels, axis=1) for chance in (level, 1 - level))
        logs = neighbors.successes * log_c + neighbors.failures * log_rest
        weights = np.exp(np.maximum(neighbors.log_weights + logs, -600))  # denormals are slow
        sums = np.zeros((3, len(level), len(neighbors.keys) + 1))
        np.cumsum(weights * neighbors.powers, axis=2, out=sums[..., 1:])
        self._sums = sums.reshape(3, -1)
        self._rows = np.arange(len(level))[:, None, None] * sums.shape[2]
        self._totals = self._sums[:, self._rows + neighbors.ends]
        self._base = c * (1 - neighbors.shrink)

    def above(self, threshold: Any, *, square: bool = False) -> tuple[Array, ...]:
        """P(x > threshold) and E[x; x > threshold], and E[x²; x > threshold] on request."""
        neighbors, base, shrink = self._neighbors, self._base, self._neighbors.shrink
        key = np.minimum(np.maximum((threshold - base) / shrink, -0.5), 1.5) + neighbors.offsets
        index = neighbors.keys.searchsorted(key, side="right") + self._rows
        chance, first = (self._totals[power] - self._sums[power].take(index) for power in (0, 1))
        mean = base * chance + shrink * first
        if not square:
            return chance, mean
        second = self._totals[2] - self._sums[2].take(index)
        return chance, mean, base * (mean + shrink * first) + shrink**2 * second

    def variance(self) -> Array:
        """The variance of x."""
        return np.maximum(0, self.above(-1.0, square=True)[2] - self.c**2)

    def leanings(self, intercept: Any, slope: Any) -> tuple[Array, Array]:
        """The covariances of x with the positive and with the negative part of intercept + slope·x."""
        slope = np.where(slope == 0, 1e-30, slope)
        chance, first, second = self.above(-intercept / slope, square=True)
        upper, total = (
            intercept * (first - self.c * chance) + slope * (second - self.c * first),
            slope * self.variance(),
        )
        positive = np.where(slope > 0, upper, total - upper)
        return positive, positive - total

    def parts(self, intercept: Any, slope: Any, power: int) -> tuple[Array, Array]:
        """The means of the positive and of the negative part of intercept + slope·x, each to the power 1 or 2."""
        slope = np.where(slope == 0, 1e-30, slope)
        tail = self.above(-intercept / slope, square=power == 2)
        rising = slope > 0
        if power == 1:
            upper = intercept * tail[0] + slope * tail[1]
            mean = intercept + slope * self.c
            positive = np.where(rising, upper, mean - upper)
            return np.maximum(positive, 0), np.maximum(positive - mean, 0)
        upper = intercept**2 * tail[0] + 2 * intercept * slope * tail[1] + slope**2 * tail[2]
        total = (intercept + slope * self.c) ** 2 + slope**2 * self.variance()
        positive = np.where(rising, upper, total - upper)
        return np.maximum(positive, 0), np.maximum(total - positive, 0)
