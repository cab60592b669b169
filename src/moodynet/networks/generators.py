"""Graph generators, each returning (M, 2) int32 edges. They follow the same distributions as those of networkx."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.jit import kernel

Edges = NDArray[np.int32]


def _joining(first: Any, *others: Any) -> Edges:
    """Edges from `first` to each of the others, one direction after the other, which lets the engine read in runs."""
    edges = np.empty((len(others), first.size, 2), np.int32)
    edges[:, :, 0] = first.ravel()
    for number, other in enumerate(others):
        edges[number, :, 1] = other.ravel()
    return edges.reshape(-1, 2)


def ring(players: int, degree: int) -> Edges:
    """Each node tied to the `degree` nearest on a circle."""
    nodes = np.arange(players, dtype=np.int32)
    return _joining(nodes, *(np.roll(nodes, -distance) for distance in range(1, degree // 2 + 1)))


def torus(side: int, *, diagonals: bool) -> Edges:
    """A periodic square grid, whose node `row * side + column` has 4 neighbors, or 8 with `diagonals`."""
    grid = np.arange(side * side, dtype=np.int32).reshape(side, side)
    directions = [(0, 1), (1, 0), (1, 1), (1, -1)][: 4 if diagonals else 2]
    return _joining(grid, *(np.roll(grid, (-down, -right), axis=(0, 1)) for down, right in directions))


def complete(players: int) -> Edges:
    """Every pair, so that each node's neighbors come by rising number."""
    return np.column_stack(np.triu_indices(players, 1)).astype(np.int32)


def star(players: int) -> Edges:
    """Node 0 tied to all the others."""
    return _joining(np.zeros(players - 1, np.int32), np.arange(1, players))


def erdos_renyi(players: int, degree: float, rng: np.random.Generator) -> Edges:
    """Each pair tied independently, for this mean degree."""
    pairs, chance = players * (players - 1) // 2, degree / (players - 1)
    numbers = np.sort(rng.choice(pairs, rng.binomial(pairs, chance), replace=False, shuffle=False))
    distance, first = np.divmod(numbers, players)
    return _joining(first, (first + distance + 1) % players)


def barabasi_albert(players: int, attachments: int, rng: np.random.Generator) -> Edges:
    """Grown from a star by preferential attachment."""
    edges = np.empty((attachments * (players - attachments), 2), np.int32)
    _attach(edges.reshape(-1), players, attachments, rng)
    return edges


@kernel
def _attach(ends: Any, players: int, attachments: int, rng: Any) -> None:
    for leaf in range(attachments):
        ends[2 * leaf], ends[2 * leaf + 1] = 0, leaf + 1
    chosen_by = np.zeros(players, np.int32)
    filled = 2 * attachments
    for newcomer in range(attachments + 1, players):
        earlier = filled
        while filled < earlier + 2 * attachments:
            # A random end of an edge is a node drawn in proportion to its degree.
            target = ends[int(rng.random() * earlier)]
            if chosen_by[target] != newcomer:
                chosen_by[target] = newcomer
                ends[filled], ends[filled + 1] = newcomer, target
                filled += 2


def watts_strogatz(players: int, degree: int, rewiring: float, rng: np.random.Generator) -> Edges:
    """A ring whose edges each move their far end with chance `rewiring`."""
    edges = ring(players, degree)
    _rewire(edges.reshape(degree // 2, players, 2), rewiring, rng)
    return edges


@kernel
def _rewire(edges: Any, rewiring: float, rng: Any) -> None:
    distances, players, _ = edges.shape
    degree = np.full(players, 2 * distances)
    for distance in range(distances):
        for node in range(players):
            if rng.random() >= rewiring or degree[node] == players - 1:
                continue
            other, taken = node, True
            while taken:
                other = int(rng.random() * players)
                taken = other == node
                for slot in range(distances):
                    taken |= edges[slot, node, 1] == other or edges[slot, other, 1] == node
            degree[edges[distance, node, 1]] -= 1
            degree[other] += 1
            edges[distance, node, 1] = other


def random_regular(players: int, degree: int, rng: np.random.Generator) -> Edges:
    """Steger & Wormald (1999): pair up stubs at random, and pair again those that made a loop or a repeat."""
    if 2 * degree > players - 1:
        # Pairing gets stuck on dense graphs, and the complement of a random regular graph is one too.
        absent = random_regular(players, players - 1 - degree, rng)
        present = np.triu(np.ones((players, players), bool), 1)
        present[absent.min(axis=1), absent.max(axis=1)] = False
        return np.ascontiguousarray(np.argwhere(present), np.int32)
    edges = np.empty((players * degree // 2, 2), np.int32)
    while not _pair_stubs(edges, players, degree, rng):
        pass
    return edges


@kernel
def _pair_stubs(edges: Any, players: int, degree: int, rng: Any) -> bool:
    stubs = np.empty(players * degree, np.int32)
    for stub in range(len(stubs)):
        stubs[stub] = stub // degree
    neighbors, count = np.empty((players, degree), np.int32), np.zeros(players, np.int32)
    waiting, made, fruitless = len(stubs), 0, 0
    while waiting and fruitless < 100:
        for stub in range(waiting - 1, 0, -1):
            other = int(rng.random() * (stub + 1))
            stubs[stub], stubs[other] = stubs[other], stubs[stub]
        left = 0
        for stub in range(0, waiting, 2):
            first, second = stubs[stub], stubs[stub + 1]
            taken = first == second
            for slot in range(count[first]):
                taken |= neighbors[first, slot] == second
            if taken:
                stubs[left], stubs[left + 1] = first, second
                left += 2
                continue
            neighbors[first, count[first]], neighbors[second, count[second]] = second, first
            count[first] += 1
            count[second] += 1
            edges[made, 0], edges[made, 1] = first, second
            made += 1
        waiting, fruitless = left, fruitless + 1 if left == waiting else 0
    return waiting == 0
