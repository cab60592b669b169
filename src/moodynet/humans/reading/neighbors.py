"""Who played with whom: from lists of ids, from a network, or from whole groups."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.humans.reading.roster import Roster, combine
from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.values import MISSING, id_text
from moodynet.networks.network import Network

# A network counts as fixed if a player meets this share of all her neighbors in a round; a dropout is no reseating.
STEADY = 0.9
_BLOCK = 100_000


@dataclass(frozen=True, eq=False)
class Contacts:
    """Row i met the players of list `list_of_row[i]`; list j is the next `sizes[j]` of `members`.

    A size is −1 where the list is missing, and a member is −1 where she has no decision in the table.
    """

    list_of_row: NDArray[np.intp]
    sizes: NDArray[np.intp]
    members: NDArray[np.intp]

    def of_rows(self, rows: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """One pair per contact: the position in `rows`, and the neighbor."""
        return _gather(np.maximum(self.sizes, 0), self.members, self.list_of_row[rows])


def _gather(sizes: NDArray[Any], members: NDArray[Any], lists: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    taken = sizes[lists]
    owner = np.repeat(np.arange(len(lists)), taken)
    offset = np.cumsum(sizes)[lists] - np.cumsum(taken)
    return owner, members[np.arange(len(owner)) + offset[owner]]


def from_lists(cells: Cells, roster: Roster, *, strangers_allowed: bool) -> Contacts:
    """The contacts in a column of ids. With `strangers_allowed`, an id need not be a player of the table."""
    column = cells.columns["neighbors"]
    known = roster.number_of_id
    lists = [_split(text, known) for text in column.texts]
    sizes = np.array([-1 if names is None else len(names) for names in lists], np.intp)
    id_numbers = np.array([known.get(name, -1) for names in lists for name in names or ()], np.intp)

    # One text names different people in different scopes.
    list_of_row, keys = pd.factorize(roster.player * len(lists) + column.codes)
    player, text = np.divmod(keys, len(lists))
    owner, named = _gather(np.maximum(sizes, 0), id_numbers, text)
    members = roster.find_players(roster.scope[player[owner]], named)

    def refuse(list_number: int, problem: str) -> InputError:
        return cells.refuse(int((list_of_row == list_number).argmax()), "neighbors", problem)

    if (members < 0).any() and not strangers_allowed:
        at = int((members < 0).argmax())
        name = (lists[text[owner[at]]] or [])[at - int(np.searchsorted(owner, owner[at]))]
        problem = (
            f"lists {excerpt(name)}, who has no row in this session or group. List the ids of the player column, "
            "or leave this one out with --neighbors none."
        )
        raise refuse(owner[at], problem)
    if (herself := members == player[owner]).any():
        raise refuse(owner[herself.argmax()], "lists the player herself. List only her neighbors.")
    if (twice := np.array([len(set(names or ())) < len(names or ()) for names in lists])[text]).any():
        raise refuse(int(twice.argmax()), "lists a neighbor twice. List each once.")
    return Contacts(list_of_row, sizes[text], members)


def listed_ids(texts: Iterable[str]) -> set[str]:
    """Every id that these cells of a neighbors column name."""
    return {name for text in texts for name in _split(text, {}) or ()}


def _split(text: str, known: dict[str, int]) -> list[str] | None:
    if text in known:
        return [text]
    if text.casefold() in MISSING:
        return None
    if text[0] in "[({" and text[-1] in "])}":
        text = text[1:-1]
    # Ids may hold spaces, or even commas, where something stronger divides them.
    divider = next((mark for mark in "\n|;," if mark in text), None)
    names = text.split(divider)
    if all(name in known for name in names):
        return names
    if divider is None and re.fullmatch(r"""(['"])[^'"]*\1""", text):
        names = [text]
    return [name if name in known else id_text(name.strip(" '\"")) for name in names if name.strip()]


def from_network(cells: Cells, roster: Roster, network: Network, *, strangers_allowed: bool) -> Contacts:
    """Every session or group with ids of its own plays on its own copy of the network."""
    names = [id_text(name) for name in network.names or range(network.players)]
    node_of_name = {name: node for node, name in enumerate(names)}
    node = np.array([node_of_name.get(name, -1) for name in roster.ids], np.intp)[roster.id]
    if (node < 0).any():
        shown = ", ".join(map(excerpt, names[:4]))
        problem = f"is not in the network, whose nodes are named like {shown}. Use the same ids in both."
        raise cells.refuse(int((node[roster.player] < 0).argmax()), "player", problem)
    ends = np.concatenate([network.edges, network.edges[:, ::-1]])
    degrees = network.degrees()
    owner, neighbor = _gather(degrees, ends[np.argsort(ends[:, 0], kind="stable"), 1], node)
    id_of_node = np.array([roster.number_of_id.get(name, -1) for name in names], np.intp)
    members = roster.find_players(roster.scope[owner], id_of_node[neighbor])
    if (members < 0).any() and not strangers_allowed:
        at = int((members < 0).argmax())
        problem = (
            f"has the neighbor {excerpt(names[neighbor[at]])} in the network, who has no row in this session or group. "
            "Add her decisions, or remove her from the network."
        )
        raise cells.refuse(int((roster.player == owner[at]).argmax()), "player", problem)
    return Contacts(roster.player, degrees[node], members)


def from_groups(roster: Roster, group: NDArray[np.intp]) -> Contacts:
    """Everyone who has a row in a group in a round meets all the others there."""
    meeting = combine(group, roster.time)
    sizes = np.bincount(meeting)
    if np.square(sizes).sum() > 2e8:
        raise InputError("These groups are too large for --whole-group. Add the columns n_coop and degree instead.")
    row, member = _gather(sizes, roster.player[np.argsort(meeting, kind="stable")], meeting)
    return Contacts(np.arange(len(meeting)), sizes[meeting] - 1, member[member != roster.player[row]])


def count_cooperators(
    contacts: Contacts, roster: Roster, action: NDArray[np.int8]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each row's cooperating neighbors, NaN if one of them made no decision in that round; and its degree."""
    # The extra entry is what a row of −1, for "not found", picks.
    cooperated = np.append(np.where(action < 0, np.nan, action), np.nan)
    n_coop = np.empty(len(action))
    for rows, at, found in _neighbors_rows(contacts, roster):
        n_coop[rows] = np.bincount(at, cooperated[found], len(rows))
    degree = contacts.sizes[contacts.list_of_row].astype(float)
    n_coop[degree < 0] = degree[degree < 0] = np.nan
    return n_coop, degree


def best_paid_actions(
    contacts: Contacts, roster: Roster, action: NDArray[np.int8], earned: NDArray[np.float64]
) -> NDArray[np.float64]:
    """What each row's best-paid neighbor did, if she earned more than the player; else the player's own action.

    Neighbors who tie give their share of cooperators. The result is NaN where a payoff is unknown.
    """
    paid = np.append(np.where(action < 0, np.nan, earned), np.nan)
    copied = np.empty(len(action))
    for rows, at, found in _neighbors_rows(contacts, roster):
        most = paid[rows]
        with np.errstate(invalid="ignore"):
            np.maximum.at(most, at, paid[found])
            leads = (paid[found] == most[at]) & (most > paid[rows])[at]
            share = np.bincount(at, leads * action[found], len(rows)) / np.bincount(at, leads, len(rows))
        copied[rows] = np.where(np.isnan(most), np.nan, np.where(most > paid[rows], share, action[rows]))
    return copied


def _neighbors_rows(contacts: Contacts, roster: Roster) -> Iterator[tuple[NDArray[Any], NDArray[Any], NDArray[Any]]]:
    """Blocks of rows; and for each contact in one, the position in the block and the neighbor's row, or −1."""
    times, count = roster.time.max() + 1, len(roster.player)
    rows_by_key = pd.Index(roster.player * times + roster.time)
    block = max(_BLOCK, len(contacts.sizes) // 20)
    for start in range(0, count, block):
        rows = np.arange(start, min(start + block, count))
        at, member = contacts.of_rows(rows)
        yield rows, at, rows_by_key.get_indexer(member * times + roster.time[rows[at]])


def find_circles(contacts: Contacts, roster: Roster) -> NDArray[np.intp]:
    """A number for each player that she shares with everyone she is linked to, through any chain of meetings."""
    players = len(roster.id)
    row_of_list = np.zeros(len(contacts.sizes), np.intp)
    row_of_list[contacts.list_of_row] = np.arange(len(roster.player))
    owner = np.repeat(roster.player[row_of_list], np.maximum(contacts.sizes, 0))
    known = contacts.members >= 0
    ties = coo_array((np.ones(known.sum(), bool), (owner[known], contacts.members[known])), shape=(players, players))
    return connected_components(ties, directed=False)[1]


def company(contacts: Contacts) -> NDArray[Any]:
    """A number for each row that is the same where the neighbors are the same, and all but never otherwise."""
    owner = np.repeat(np.arange(len(contacts.sizes)), np.maximum(contacts.sizes, 0))
    # Whole numbers that are small enough to add up exactly, in any order.
    marks = np.random.default_rng(0).integers(2**32, size=contacts.members.max(initial=0) + 2)
    return np.bincount(owner, marks[contacts.members], len(contacts.sizes))[contacts.list_of_row]


def describe_ties(contacts: Contacts, roster: Roster) -> tuple[NDArray[np.int32] | None, bool, int]:
    """The edges of a fixed and fully known network; whether players are reseated; how many ties go only one way."""
    players = len(roster.id)
    _, rows, uses = np.unique(contacts.list_of_row, return_index=True, return_counts=True)
    at, member = contacts.of_rows(rows)
    known = member >= 0
    if not known.any():
        return None, False, 0
    arcs = pd.unique(roster.player[rows[at[known]]] * players + member[known])
    first, second = np.divmod(arcs, players)
    listed = contacts.sizes[contacts.list_of_row[rows]] >= 0
    ever_met = np.bincount(first, minlength=players)[roster.player[rows]]
    reseated = bool(uses[at[known]].sum() < STEADY * (uses * ever_met)[listed].sum())
    one_way = int((pd.Index(arcs).get_indexer(second * players + first) < 0).sum())
    if reseated or one_way or not known.all():
        return None, reseated, one_way
    return np.column_stack(np.divmod(np.sort(arcs[first < second]), players)).astype(np.int32), False, 0
