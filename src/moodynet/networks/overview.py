"""A network in a few numbers, by which a user can tell whether it is the one she meant."""

import numpy as np
from numpy.typing import NDArray

from moodynet.files.text import excerpt
from moodynet.networks.convert import counted
from moodynet.networks.network import Network

_NAMES_SHOWN = 5


def components(network: Network) -> NDArray[np.int32]:
    """For each player, the number of her connected component."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ones = np.ones(len(network.edges), dtype=np.int8)
    matrix = coo_array((ones, tuple(network.edges.T)), shape=(network.players, network.players))
    return connected_components(matrix, directed=False)[1]


def overview(network: Network, source: str) -> str:
    """Players, edges, degrees, components and a few names, as lines of text. `source` names the network."""
    degrees, sizes = network.degrees(), np.bincount(components(network))
    names = network.names or range(network.players)
    # From all over the sorted names, since times or weights that were taken for nodes would gather at one end.
    places = np.unique(np.linspace(0, network.players - 1, _NAMES_SHOWN).round().astype(int))
    largest = f" (the largest has {counted(int(sizes.max()), 'player')})" if len(sizes) > 1 else ""
    lines = [
        f"Network {source}: {counted(network.players, 'player')}, {counted(len(network.edges), 'edge')}",
        f"mean degree {degrees.mean():.2f}, largest degree {degrees.max():,} ({_shown(names[degrees.argmax()])})",
        f"{counted(len(sizes), 'component')}{largest}, {counted(int((degrees == 0).sum()), 'isolated node')}",
        f"names{' such as' * (len(places) < network.players)} {', '.join(_shown(names[place]) for place in places)}",
    ]
    return "\n  ".join(lines)


def _shown(name: object) -> str:
    return excerpt(name, 30) if isinstance(name, str) else str(name)
