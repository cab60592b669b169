"""Check a `Network` that was put together by hand. The kernels trust its arrays, and check no index."""

import numbers
from typing import Any

import numpy as np

from moodynet.errors import InputError
from moodynet.networks.network import Network

MOST_PLAYERS = 2**31 - 2**16
_OR_CONVERT = "or pass a networkx graph, which is made simple with a note"


def checked_copy(network: Network) -> Network:
    """The same network, with edges that its maker can no longer change. Refuses what is not a simple graph."""
    players = network.players
    if not isinstance(players, numbers.Integral) or not 2 <= int(players) <= MOST_PLAYERS:
        raise InputError(f"Network.players is {players!r}. Give a whole number from 2 to {MOST_PLAYERS:,}.")
    edges = _as_edges(network.edges, int(players))
    low, high = np.minimum(*edges.T), np.maximum(*edges.T)
    if (low == high).any():
        raise InputError(f"Network.edges ties player {low[low == high][0]} to herself. Remove that, {_OR_CONVERT}.")
    pairs = np.sort(low.astype(np.int64) * players + high)
    if len(repeated := pairs[1:][pairs[1:] == pairs[:-1]]):
        first, second = divmod(int(repeated[0]), players)
        raise InputError(f"Network.edges lists {first}–{second} more than once. Keep one, {_OR_CONVERT}.")
    names = None if network.names is None or not len(network.names) else tuple(network.names)
    if names is not None and not len(names) == len(set(names)) == players:
        raise InputError(f"Network.names must hold {players} different names, one for each player. Or give None.")
    return Network(int(players), edges, names, tuple(network.notes))


def _as_edges(given: Any, players: int) -> Any:
    try:
        edges = np.asarray(given) if len(given) else np.empty((0, 2), np.int32)
        are_pairs = edges.ndim == 2 and edges.shape[1] == 2
        are_whole = edges.dtype.kind in "iu" or (edges.dtype.kind == "f" and (edges == edges.round()).all())
    except (TypeError, ValueError):
        are_pairs = are_whole = False
    if not (are_pairs and are_whole):
        raise InputError("Network.edges is not a list of pairs of whole numbers. Give an array of shape (edges, 2).")
    if len(edges) and not 0 <= edges.min() <= edges.max() < players:
        outside = edges.min() if edges.min() < 0 else edges.max()
        raise InputError(f"Network.edges names player {outside}. Number the players from 0 to {players - 1}.")
    return np.array(edges, np.int32, order="C")
