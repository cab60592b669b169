"""A simple undirected graph, as plain arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Network:
    """Players are numbered from 0. `edges` is (M, 2) int32, with each pair once and no loops.

    `names` are the user's own node names, by number; `notes` say what was dropped on the way in.
    """

    players: int
    edges: NDArray[np.int32]
    names: tuple[Any, ...] | None = None
    notes: tuple[str, ...] = ()

    def degrees(self) -> NDArray[np.int64]:
        """The number of neighbors of each player."""
        first, second = (np.bincount(ends, minlength=self.players) for ends in self.edges.T)
        return first + second
