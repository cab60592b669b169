"""An experiment's decisions, as arrays sorted by player and then by round."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Decisions:
    """Players are numbered from 0 without gaps. `n_coop` and `degree` are of the row's own round, NaN if unknown."""

    player: NDArray[np.intp]
    round: NDArray[np.int64]
    action: NDArray[np.int8]
    n_coop: NDArray[np.float64]
    degree: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.player)

    @property
    def players(self) -> int:
        return int(self.player[-1]) + 1

    @cached_property
    def starts(self) -> NDArray[np.intp]:
        """Player i's rows are `starts[i]:starts[i + 1]`."""
        return np.searchsorted(self.player, np.arange(self.players + 1))

    @cached_property
    def x(self) -> NDArray[np.float64]:
        """The share of neighbors who cooperated in the row's own round: 0 for a player who has none."""
        return self.n_coop / np.maximum(self.degree, 1)

    @cached_property
    def responds(self) -> NDArray[np.bool_]:
        """Whether the row above is the same player's previous round, with a known x. Only these rows are explained."""
        follows = (np.diff(self.player) == 0) & (np.diff(self.round) == 1) & ~np.isnan(self.x[:-1])
        return np.concatenate([[False], follows])

    @cached_property
    def responses(self) -> "Responses":
        rows = np.flatnonzero(self.responds)
        return Responses(self.player[rows], self.action[rows - 1], self.x[rows - 1], self.action[rows])

    def per_player(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Sum a value of each response over each player's responses."""
        return np.bincount(self.responses.player, values, self.players).astype(float)

    @classmethod
    def from_simulation(cls, frame: pd.DataFrame) -> "Decisions":
        """The engine's export, which needs none of the checks that a user's table gets."""
        group, player, rounds = (frame[name].to_numpy(np.int64) for name in ("group", "player", "round"))
        order = np.lexsort((rounds, player, group))
        is_new = (np.diff(group[order], prepend=-1) != 0) | (np.diff(player[order], prepend=-1) != 0)
        return cls(
            player=np.cumsum(is_new) - 1,
            round=rounds[order],
            action=frame["action"].to_numpy(np.int8)[order],
            n_coop=frame["n_coop"].to_numpy(float)[order],
            degree=frame["degree"].to_numpy(float)[order],
        )


@dataclass(frozen=True, eq=False)
class Responses:
    """Each explained `action`, with what its player did and saw in the round before."""

    player: NDArray[np.intp]
    last_action: NDArray[np.int8]
    last_x: NDArray[np.float64]
    action: NDArray[np.int8]
