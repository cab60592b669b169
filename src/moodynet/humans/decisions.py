"""An experiment's decisions, as arrays sorted by player and then by time."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Decisions:
    """Players are numbered from 0 without gaps. `n_coop` and `degree` are of the row's own round, NaN if unknown.

    The optional fields also have a value per row. `supergame` numbers its supergame, and `cluster` its player's
    independent unit; without them there is one supergame, and each player is a unit. `best_paid` is the action of
    whoever earned most among the player and her neighbors. `own_only` says that no neighbor's action is known at all.
    """

    player: NDArray[np.intp]
    round: NDArray[np.int64]
    action: NDArray[np.int8]
    n_coop: NDArray[np.float64]
    degree: NDArray[np.float64]
    supergame: NDArray[np.intp] | None = None
    cluster: NDArray[np.intp] | None = None
    best_paid: NDArray[np.float64] | None = None
    own_only: bool = False

    def __len__(self) -> int:
        return len(self.player)

    @property
    def players(self) -> int:
        """How many players there are."""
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
    def continues(self) -> NDArray[np.bool_]:
        """Whether the row above is of the same player and the same supergame."""
        same = np.diff(self.player, prepend=-1) == 0
        return same if self.supergame is None else same & (np.diff(self.supergame, prepend=-1) == 0)

    @cached_property
    def follows(self) -> NDArray[np.bool_]:
        """Whether the row above is the same player's previous round, in the same supergame."""
        return self.continues & (np.diff(self.round, prepend=0) == 1)

    @cached_property
    def responds(self) -> NDArray[np.bool_]:
        """Whether the row `follows` one with a known x. Only these rows are explained."""
        return self.follows if self.own_only else self.follows & ~np.isnan(np.roll(self.x, 1))

    @cached_property
    def responses(self) -> "Responses":
        """The rows that respond. Under `own_only`, their last x is given as 0."""
        rows = np.flatnonzero(self.responds)
        return Responses(self.player[rows], self.action[rows - 1], np.nan_to_num(self.x[rows - 1]), self.action[rows])

    @cached_property
    def unit(self) -> NDArray[np.intp]:
        """Each player's independent unit, numbered from 0 without gaps."""
        if self.cluster is None:
            return np.arange(self.players)
        return np.unique(self.cluster[self.starts[:-1]], return_inverse=True)[1]

    @cached_property
    def responding_units(self) -> NDArray[np.intp]:
        """The units in which somebody has a response."""
        return np.unique(self.unit[self.responses.player])

    def per_player(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Sum a value of each response over each player's responses."""
        return np.bincount(self.responses.player, values, self.players).astype(float)

    def per_unit(self, per_player: NDArray[Any]) -> NDArray[np.float64]:
        """Sum (players, columns) totals over each unit's players."""
        totals = np.zeros((self.unit.max() + 1, per_player.shape[1]))
        np.add.at(totals, self.unit, per_player)
        return totals

    def take(self, rows: NDArray[Any]) -> "Decisions":
        """Only these rows, which must be in order, with the players numbered anew."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        kept: dict[str, Any] = {name: each[rows] for name, each in columns.items() if isinstance(each, np.ndarray)}
        return replace(self, **kept | {"player": pd.factorize(kept["player"])[0]})

    @classmethod
    def from_simulation(cls, frame: pd.DataFrame) -> "Decisions":
        """The engine's export, which needs none of the checks that a user's table gets."""
        group, player, rounds = (frame[name].to_numpy(np.int64) for name in ("group", "player", "round"))
        person = group * (player.max() + 1) + player
        order = np.argsort(person * (rounds.max() + 1) + rounds, kind="stable")
        return cls(
            player=np.cumsum(np.diff(person[order], prepend=-1) != 0) - 1,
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
