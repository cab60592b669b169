"""Who is who, where ids may repeat across sessions or groups."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.values import read_ids, read_numbers, refuse_where


@dataclass(frozen=True, eq=False)
class Roster:
    """Each row's player and round; each player's id, and the scope (session or group) within which it is hers alone."""

    player: NDArray[np.intp]
    round: NDArray[np.int64]
    scope: NDArray[np.intp]
    id: NDArray[np.intp]
    ids: list[str]

    @cached_property
    def number_of_id(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.ids)}

    def find_players(self, scope: NDArray[np.intp], id_number: NDArray[np.intp]) -> NDArray[np.intp]:
        """−1 where there is no such player."""
        known = pd.Index(self.scope * len(self.ids) + self.id)
        return known.get_indexer(np.where(id_number < 0, -1, scope * len(self.ids) + id_number))


def identify(cells: Cells) -> tuple[Roster, NDArray[np.intp], NDArray[np.intp]]:
    """The roster, each row's group, and each player's population."""
    rounds = read_numbers(cells, "round")
    refuse_where(cells, "round", np.isnan(rounds), "names no round. Fill it in, or remove the row.")
    id_number, ids = read_ids(cells, "player")
    session, _ = read_ids(cells, "session")
    group = _number_pairs(session, read_ids(cells, "group")[0])
    round_number, _ = pd.factorize(rounds)

    in_group = _number_pairs(group, id_number)
    key = _number_pairs(in_group, round_number)
    if (repeated := pd.Index(key).duplicated()).any():
        row = int(repeated.argmax())
        raise cells.refuse(
            row,
            "player",
            f"already has a decision for round {rounds[row]:.0f}, in {cells.place(int((key == key[row]).argmax()))}. "
            "Remove one; or, if ids repeat across sessions or groups, name that column with --session or --group.",
        )
    # An id in two groups at once belongs to two people. An id that moves from group to group is one person, reseated.
    in_session = _number_pairs(session, id_number)
    ids_repeat = pd.Index(_number_pairs(in_session, round_number)).has_duplicates
    player, scope = (in_group, group) if ids_repeat else (in_session, session)
    if ids_repeat:
        cells.notes.append("Player ids repeat across groups, so each group's players are taken to be different people.")
    any_row = np.empty(player.max() + 1, np.intp)
    any_row[player] = np.arange(len(player))
    population = group if in_group.max() == player.max() else session
    return Roster(player, rounds.astype(np.int64), scope[any_row], id_number[any_row], ids), group, population[any_row]


def _number_pairs(first: NDArray[np.intp], second: NDArray[np.intp]) -> NDArray[np.intp]:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]
