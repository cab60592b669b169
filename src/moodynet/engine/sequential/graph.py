"""Lay a network out for the kernels: lists of neighbors, and the situations that a player can be in."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.simd.compiling import setup_kernel
from moodynet.networks import Network


@dataclass(frozen=True, eq=False)
class Graph:
    """The neighbors of player i are `neighbors[start[i] : start[i + 1]]`, by rising number. None are, if `complete`.

    Her situation is `first_situation[i]` + 2 × her cooperating neighbors + her action.
    """

    complete: bool
    degree: NDArray[np.int32]
    start: NDArray[np.int64]
    neighbors: NDArray[np.uint32]
    first_situation: NDArray[np.int32]
    # By situation.
    degree_in: NDArray[np.int32]
    cooperating_in: NDArray[np.int32]

    def largest_nearby(self) -> NDArray[np.int32]:
        """For each player, the largest degree among herself and her neighbors."""
        return self.nearby(np.maximum, self.degree)

    def sum_nearby(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each player, the sum of the values of herself and her neighbors."""
        return self.nearby(np.add, values)

    def nearby(self, combine: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """For each player, her value combined with those of her listed neighbors."""
        found, linked = values.copy(), np.flatnonzero(np.diff(self.start))
        if len(linked):
            found[linked] = combine(found[linked], combine.reduceat(values[self.neighbors], self.start[linked]))
        return found


def lay_out(network: Network) -> Graph:
    """The layout of any fixed graph."""
    degree = network.degrees()
    start = np.concatenate(([0], np.cumsum(degree)))
    neighbors = np.empty(start[-1], np.uint32)
    _list_neighbors(np.ascontiguousarray(network.edges, np.int32), start, neighbors)
    return Graph(False, degree.astype(np.int32), start, neighbors, *_situations(degree))


def lay_out_complete(players: int) -> Graph:
    """The layout of the complete graph, which lists no edge."""
    degree = np.full(players, players - 1, np.int32)
    return Graph(True, degree, np.zeros(players + 1, np.int64), np.empty(0, np.uint32), *_situations(degree))


def _situations(degree: NDArray[Any]) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32]]:
    """Players of one degree k share 2(k + 1) situations."""
    degrees = np.flatnonzero(np.bincount(degree))
    sizes = 2 * (degrees + 1)
    firsts = np.cumsum(sizes) - sizes
    cooperating = (np.arange(sizes.sum()) - np.repeat(firsts, sizes)) // 2
    first_situation = firsts[np.searchsorted(degrees, degree)]
    return first_situation.astype(np.int32), np.repeat(degrees, sizes).astype(np.int32), cooperating.astype(np.int32)


@setup_kernel
def _list_neighbors(edges: Any, start: Any, neighbors: Any) -> None:
    unsorted, free = np.empty_like(neighbors), start[:-1].copy()
    for edge in range(len(edges)):
        for end in range(2):
            unsorted[free[edges[edge, end]]] = edges[edge, 1 - end]
            free[edges[edge, end]] += 1
    # Entering each player in her neighbors' lists, in the order of players, leaves those lists sorted.
    free = start[:-1].copy()
    for player in range(len(free)):
        for other in unsorted[start[player] : start[player + 1]]:
            neighbors[free[other]] = player
            free[other] += 1
