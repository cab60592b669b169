"""Where to draw each player: arrays of the shape (players, 2)."""

import math

import numpy as np
from numpy.typing import NDArray

from moodynet.networks.network import Network


def along_spiral(players: int) -> NDArray[np.float64]:
    """A ring. A spiral keeps neighbors next to each other, with more room than a circle has."""
    turns = math.sqrt(players) / 6
    radius = np.sqrt(np.linspace(0.1 if turns > 2 else 1, 1, players))
    angle = np.cumsum(1 / radius) / np.sum(1 / radius) * 2 * np.pi * (turns if turns > 2 else 1)
    return np.column_stack((radius * np.cos(angle), radius * np.sin(angle)))


def by_degree(degrees: NDArray[np.integer]) -> NDArray[np.float64]:
    """Evenly over a disk, as the seeds of a sunflower, with the hubs in the middle. It needs no edges."""
    rank = np.argsort(np.argsort(-degrees, kind="stable"))
    radius, angle = np.sqrt((rank + 0.5) / len(rank)), rank * np.pi * (3 - math.sqrt(5))
    return np.column_stack((radius * np.cos(angle), radius * np.sin(angle)))


def by_springs(network: Network) -> NDArray[np.float64]:
    """Neighbors pull each other close, and all others push apart."""
    import networkx as nx

    graph = nx.empty_graph(network.players)
    graph.add_edges_from(network.edges.tolist())
    # Each iteration is quadratic in the number of nodes.
    layout = nx.spring_layout(graph, seed=0, iterations=int(np.clip(2e8 / network.players**2, 5, 100)))
    return np.array([layout[node] for node in range(network.players)])


def by_component(network: Network, labels: NDArray[np.int32]) -> NDArray[np.float64]:
    """Each component in a square of its own, in rows, the largest first. Laid out together, they would fly apart."""
    positions, sizes = np.zeros((network.players, 2)), np.bincount(labels)
    sides = np.sqrt(sizes) + 0.5
    row_width = max(sides.max(), math.sqrt((sides**2).sum()))
    left = top = row_height = 0.0
    for label in np.argsort(-sizes, kind="stable"):
        members, side = np.flatnonzero(labels == label), sides[label]
        if left + side > row_width:
            left, top, row_height = 0.0, top + row_height, 0.0
        if len(members) > 1:
            edges = np.searchsorted(members, network.edges[labels[network.edges[:, 0]] == label]).astype(np.int32)
            positions[members] = by_springs(Network(len(members), edges)) * (side - 1) / 2
        positions[members] += (left + side / 2, -top - side / 2)
        left, row_height = left + side, max(row_height, side)
    return positions
