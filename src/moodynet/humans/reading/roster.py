"""Who is who, where ids may repeat across sessions or groups; and when each decision was made."""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.humans.reading.names import ZTREE_TREATMENT
from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.values import read_ids, read_numbers, refuse_where


@dataclass(frozen=True, eq=False)
class Roster:
    """Each row's player, round, supergame and session; then each player's id, and the scope in which it is hers alone.

    A scope is a session or a group. `id` holds positions in `ids`.
    """

    player: NDArray[np.intp]
    round: NDArray[np.int64]
    supergame: NDArray[np.intp]
    session: NDArray[np.intp]
    scope: NDArray[np.intp]
    id: NDArray[np.intp]
    ids: list[str]

    @cached_property
    def number_of_id(self) -> dict[str, int]:
        """The position of each id in `ids`."""
        return {name: number for number, name in enumerate(self.ids)}

    @cached_property
    def time(self) -> NDArray[np.intp]:
        """A number that the rows of one round of one supergame share."""
        return combine(self.supergame, self.round)

    @cached_property
    def order(self) -> NDArray[np.intp]:
        """The rows by player, and then as they were played."""
        rounds_restart = self.supergame.any() and repeats(self.player, self.round)
        return np.lexsort((self.round, self.supergame * rounds_restart, self.player))

    @cached_property
    def previous(self) -> NDArray[np.intp]:
        """The row of each row's player in the round before, within the supergame; or −1."""
        steps = [np.diff(each[self.order]) for each in (self.player, self.supergame, self.round)]
        follows = (steps[0] == 0) & (steps[1] == 0) & (steps[2] == 1)
        previous = np.full(len(self.player), -1)
        previous[self.order[1:][follows]] = self.order[:-1][follows]
        return previous

    def find_players(self, scope: NDArray[np.intp], id_number: NDArray[np.intp]) -> NDArray[np.intp]:
        """The player who has each id in each scope, or −1 where there is none."""
        known = pd.Index(self.scope * len(self.ids) + self.id)
        return known.get_indexer(np.where(id_number < 0, -1, scope * len(self.ids) + id_number))


def combine(*keys: NDArray[Any]) -> NDArray[np.intp]:
    """A number for each distinct combination of the keys, from 0 and in their sorted order."""
    numbered = (pd.factorize(key, sort=True)[0] for key in keys)
    return reduce(lambda first, second: pd.factorize(first * (second.max() + 1) + second, sort=True)[0], numbered)


def repeats(*keys: NDArray[Any]) -> bool:
    """Whether two rows agree in all the keys."""
    return bool(combine(*keys).max() + 1 < len(keys[0]))


def determines(key: NDArray[Any], other: NDArray[Any]) -> bool:
    """Whether rows that agree in `key` always agree in `other`."""
    return bool(combine(key, other).max() == combine(key).max())


def read_rounds(cells: Cells) -> NDArray[np.int64]:
    """Each row's round."""
    rounds = read_numbers(cells, "round")
    refuse_where(cells, "round", np.isnan(rounds), "names no round. Fill it in, or remove the row.")
    return rounds.astype(np.int64)


def identify(cells: Cells) -> tuple[Roster, NDArray[np.intp], NDArray[np.intp]]:
    """The roster, each row's group, and each player's population: her group if she keeps it, else her session."""
    rounds, supergame = read_rounds(cells), _read_supergames(cells)
    id_number, ids = read_ids(cells, "player")
    session, _ = read_ids(cells, "session")
    group = combine(session, read_ids(cells, "group")[0])
    time = combine(supergame, rounds)

    in_group = combine(group, id_number)
    key = combine(in_group, time)
    if (repeated := pd.Index(key).duplicated()).any():
        row = int(repeated.argmax())
        raise cells.refuse(
            row,
            "player",
            f"already has a decision for round {rounds[row]}, in {cells.place(int((key == key[row]).argmax()))}. "
            "Remove one. If different people share ids, name the column that tells them apart with --session or "
            "--group. If the same people start again at round 1, name the column that counts this with --supergame.",
        )
    # An id in two groups at once belongs to two people. An id that moves from group to group is one person, reseated.
    in_session = combine(session, id_number)
    ids_repeat = repeats(in_session, time)
    player, scope = (in_group, group) if ids_repeat else (in_session, session)
    if ids_repeat:
        cells.notes.append("Player ids repeat across groups, so each group's players are taken to be different people.")
    any_row = np.empty(player.max() + 1, np.intp)
    any_row[player] = np.arange(len(player))
    population = group if in_group.max() == player.max() else session
    roster = Roster(player, rounds, supergame, session, scope[any_row], id_number[any_row], ids)
    return roster, group, population[any_row]


def _read_supergames(cells: Cells) -> NDArray[np.intp]:
    """Each row's supergame, in the order of their numbers, or else of the table."""
    supergame, names = read_ids(cells, "supergame")
    if np.array([name.isdecimal() for name in names])[supergame].mean() > 0.5:
        # Read as numbers, so that a mistyped one is refused rather than taken for one more supergame.
        numbers = read_numbers(cells, "supergame")
        refuse_where(cells, "supergame", np.isnan(numbers), "names no supergame. Fill it in, or remove the row.")
        supergame = combine(numbers)
    else:
        supergame = pd.factorize(supergame)[0]
    part, parts = read_ids(cells, "part")
    if len(parts) > 1:
        cells.notes.append(
            f"z-Tree ran {len(parts)} treatments. A subject is taken to keep her number, and no response reaches from "
            f"one into the next. For the results of each, add --by '{ZTREE_TREATMENT}'."
        )
    elif "part" in cells.columns:
        cells.drop("part")
    return combine(part, supergame)
