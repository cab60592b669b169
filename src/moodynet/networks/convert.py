"""From the graphs that users bring to the simple undirected graph that is played on."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moodynet.errors import InputError
from moodynet.networks.network import Network


def from_networkx(graph: Any) -> Network:
    """Any of networkx's four graph classes. Players are numbered in the order of `graph.nodes`."""
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(
            f"graph must be a networkx graph, not {type(graph).__name__}. "
            "Build one with networkx.Graph(edges) or networkx.from_numpy_array(matrix)."
        )
    numbers = {node: number for number, node in enumerate(graph)}
    ends = np.fromiter((numbers[node] for edge in graph.edges() for node in edge), dtype=np.int32)
    weighted = sum(weight is not None for *_, weight in graph.edges(data="weight"))
    arcs = len(ends) // 2 if graph.is_directed() else 0
    return simplify(list(numbers), ends, source="The graph", arcs=arcs, weighted=weighted)


def simplify(
    names: Sequence[Any], ends: ArrayLike, *, source: str, arcs: int = 0, weighted: int = 0, notes: Iterable[str] = ()
) -> Network:
    """Drop loops, repeats and direction, and say so. The edges come out sorted, the lower number first.

    `ends` holds two indices into `names` for each edge; `arcs` of those edges had a direction and `weighted` a weight.
    """
    players = len(names)
    if players < 2:
        raise InputError(f"{source} has {counted(players, 'node')}. A game needs a network of at least two.")
    first, second = np.asarray(ends, dtype=np.int32).reshape(-1, 2).T
    kept = first != second
    loops = len(kept) - int(kept.sum())
    first, second = first[kept], second[kept]
    # One integer per edge, with its direction in the lowest bit, lets one sort find both repeats and reversals.
    keys = (np.minimum(first, second).astype(np.int64) * players + np.maximum(first, second)) * 2 + (first > second)
    keys.sort()
    oriented = _distinct(keys)
    pairs = _distinct(oriented >> 1)
    edges = np.empty((len(pairs), 2), dtype=np.int32)
    edges[:, 0], edges[:, 1] = np.divmod(pairs, players)
    isolated = players - int(np.count_nonzero(np.bincount(edges.ravel(), minlength=players)))
    changes = [
        ("Ignored the direction of {}.", arcs, "edge"),
        ("Ignored the weight of {}.", weighted, "edge"),
        ("Dropped {}.", loops, "self-loop"),
        ("Dropped {}.", len(keys) - len(oriented), "repeated edge"),
        ("Merged {} listed in both directions.", len(oriented) - len(pairs), "pair"),
        ("Kept {}.", isolated, "isolated node"),
    ]
    said = [note.format(counted(count, noun)) for note, count, noun in changes if count]
    return Network(players, edges, tuple(names), (*notes, *said))


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 edge" or "1,000 edges"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _distinct(ordered: NDArray[np.int64]) -> NDArray[np.int64]:
    is_new = np.ones(len(ordered), dtype=bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]
