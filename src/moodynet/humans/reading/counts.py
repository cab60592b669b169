"""Each decision's cooperating neighbors and degree, from whichever sources the user has."""

import os
import re
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.humans.reading import neighbors
from moodynet.humans.reading.actions import Coding, read_actions
from moodynet.humans.reading.columns import is_among
from moodynet.humans.reading.names import LAGGED_PARTNER_ACTIONS
from moodynet.humans.reading.neighbors import Contacts
from moodynet.humans.reading.payoffs import ALLOWED_MISFITS
from moodynet.humans.reading.roster import Roster, combine
from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.values import read_numbers, refuse_where
from moodynet.model import File
from moodynet.networks.convert import from_networkx
from moodynet.networks.files import read_network
from moodynet.networks.network import Network

Numbers = NDArray[np.float64]
SOURCES = (
    "--n-coop COLUMN with --degree COLUMN or NUMBER; --partner-action COLUMN; --neighbors COLUMN of ids; "
    "--network FILE; or --whole-group"
)


class Sources(NamedTuple):
    """What the user said about the neighbors, beside naming columns."""

    degree: int | None = None
    network: Any = None
    whole_group: bool = False
    lagged: bool | None = None


@dataclass(frozen=True, eq=False)
class Counts:
    """Per row, NaN where unknown. `stated` is the role whose column gives the neighbors' actions, if one does.

    `own_only` says that the table holds nothing on them at all.
    """

    n_coop: Numbers
    degree: Numbers
    contacts: Contacts | None = None
    stated: str | None = None
    whole_group: bool = False
    lagged: bool = False
    own_only: bool = False


def find_counts(
    cells: Cells, roster: Roster, group: NDArray[np.intp], action: NDArray[np.int8], coding: Coding, sources: Sources
) -> Counts:
    """Use what the user named and the usual columns. Only without those, turn to guessed columns and to the groups."""
    spare = _set_guesses_aside(cells, sources)
    stated = next((role for role in ("partner_action", "n_coop") if role in cells.columns), None)
    lagged = _is_lagged(cells, stated, sources.lagged)
    given = _partner_counts(cells, coding) if stated == "partner_action" else given_counts(cells, sources.degree)
    if lagged and given is None:
        raise InputError("--lagged needs the degree as well. Add --degree COLUMN or NUMBER.")
    if lagged and given is not None:
        given = _one_round_back(given[0], roster), given[1]

    whole_group = sources.whole_group
    if stated == "partner_action" and given is not None and not _says_who_met(cells, sources):
        contacts = _partners_who_agree(cells, roster, group, action, given[0])
    else:
        contacts = find_contacts(cells, roster, group, sources.network, whole_group, strangers_allowed=bool(given))
    if contacts is None and stated is None:
        if not (whole_group := _groups_play_whole(cells, roster, group, coding)):
            return _own_actions_only(cells, sources.degree)
        contacts = neighbors.from_groups(roster, group)
    n_coop, degree = reconcile(cells, given, contacts, roster, action)
    _compare_spare(spare, coding, n_coop, degree)
    return Counts(n_coop, degree, contacts, stated, whole_group, lagged)


def given_counts(cells: Cells, degree: int | None) -> tuple[Numbers, Numbers] | None:
    """The columns n_coop and degree, or one `degree` for all; None if either is lacking."""
    if "n_coop" not in cells.columns or (degree is None and "degree" not in cells.columns):
        return None
    n_coop, degrees = read_numbers(cells, "n_coop"), _degrees(cells, degree)
    refuse_where(cells, "n_coop", n_coop < 0, "is negative. Correct it, or leave the cell empty.")
    refuse_where(cells, "n_coop", n_coop > degrees, "is more than the degree. Count only her neighbors, not herself.")
    return n_coop, degrees


def find_contacts(
    cells: Cells, roster: Roster, group: NDArray[np.intp], network: Any, whole_group: bool, *, strangers_allowed: bool
) -> Contacts | None:
    """Who met whom: by whole groups, a network or a column of ids. None where there is none of these."""
    if whole_group:
        return neighbors.from_groups(roster, group)
    if network is not None:
        graph = _as_network(network)
        cells.notes += [f"Network: {note}" for note in graph.notes]
        return neighbors.from_network(cells, roster, graph, strangers_allowed=strangers_allowed)
    if "neighbors" in cells.columns:
        return neighbors.from_lists(cells, roster, strangers_allowed=strangers_allowed)
    return None


def reconcile(
    cells: Cells, given: tuple[Any, Any] | None, contacts: Contacts | None, roster: Roster, action: NDArray[np.int8]
) -> tuple[Numbers, Numbers]:
    """Cooperating neighbors and degree. Where a table gives both counts and neighbors, they must agree."""
    if contacts is None:
        if given is None:
            raise InputError(f"{cells.source} does not say what each player's neighbors did. Give one of: {SOURCES}.")
        return given
    counted = neighbors.count_cooperators(contacts, roster, action)
    if given is None:
        given = (
            read_numbers(cells, "n_coop") if "n_coop" in cells.columns else counted[0],
            read_numbers(cells, "degree") if "degree" in cells.columns else counted[1],
        )
    one_partner = "partner_action" in cells.columns
    for role, stated, found in (("degree", given[1], counted[1]), ("n_coop", given[0], counted[0])):
        if (wrong := np.abs(stated - found) > 0).any():
            row = int(wrong.argmax())
            if role == "degree" and role not in cells.columns:
                fix = "Leave out " + ("--partner-action" if one_partner else "--degree")
                raise InputError(f"{cells.source}, {cells.place(row)} has {found[row]:g} neighbors. {fix}.")
            ignore = "--partner-action none" if one_partner else "--n-coop none --degree none"
            problem = (
                f"disagrees with her neighbors in the same round, who give {found[row]:g}. "
                f"Correct it, or leave one source out: {ignore}, or --neighbors none."
            )
            raise cells.refuse(row, "partner_action" if one_partner else role, problem)
    n_coop, degree = (np.where(np.isnan(stated), found, stated) for stated, found in zip(given, counted, strict=True))
    refuse_where(cells, "n_coop", (n_coop < 0) | (n_coop > degree), "is not between 0 and the degree. Correct it.")
    return n_coop, degree


def _says_who_met(cells: Cells, sources: Sources) -> bool:
    listed = "neighbors" in cells.columns and "neighbors" not in cells.guessed
    return listed or sources.whole_group or sources.network is not None


def _set_guesses_aside(cells: Cells, sources: Sources) -> Cells:
    """A guessed column never overrides a surer source. Those that are not needed are returned, for comparison."""
    counted = "n_coop" in cells.columns and (sources.degree is not None or "degree" in cells.columns)
    spare = Cells(cells.source, cells.unit, cells.places, {"action": cells.columns["action"]}, cells.notes)
    if counted or _says_who_met(cells, sources):
        spare.columns |= {role: cells.drop(role) for role in ("partner_action", "neighbors") if role in cells.guessed}
    if "partner_action" in cells.columns:
        if (_degrees(cells, sources.degree) > 1).any():
            raise InputError(
                f"{cells.source}: the column {cells.name('partner_action')} is of one partner, but the degree is "
                "above 1. If it counts cooperating neighbors, name it with --n-coop; else add --degree none."
            )
        for role in {"n_coop", "degree"} & set(cells.columns):
            cells.drop(role)
    return spare


def _compare_spare(spare: Cells, coding: Coding, n_coop: Numbers, degree: Numbers) -> None:
    if "partner_action" in spare.columns and not _named_as_lagged(spare):
        try:
            wrong = (np.abs(_partner_counts(spare, coding)[0] - n_coop / np.maximum(degree, 1)) > 0).sum()
        except InputError:  # The name was misleading: these are no actions.
            return
        if wrong:
            spare.notes.append(
                f"The column {spare.name('partner_action')} is not used, and disagrees with the neighbors in "
                f"{wrong:,} rows. If it holds the one partner's action, use --partner-action instead."
            )
    elif "neighbors" in spare.columns and (degree > 1).any():
        spare.notes.append(f"The column {spare.name('neighbors')} is not used. If it says who met, use --neighbors.")


def _degrees(cells: Cells, degree: int | None) -> Numbers:
    if "degree" not in cells.columns:
        return np.full(len(cells.places), np.nan if degree is None else float(degree))
    degrees = read_numbers(cells, "degree")
    refuse_where(cells, "degree", degrees < 0, "is negative. Correct it, or leave the cell empty.")
    return degrees


def _partner_counts(cells: Cells, coding: Coding) -> tuple[Numbers, Numbers]:
    actions, _ = read_actions(cells, coding, "partner_action")
    return np.where(actions < 0, np.nan, actions), np.ones(len(actions))


def _is_lagged(cells: Cells, stated: str | None, said: bool | None) -> bool:
    if said and stated is None:
        raise InputError("--lagged is about a column of the neighbors' actions. Name --n-coop or --partner-action.")
    if said is not None or stated != "partner_action" or not _named_as_lagged(cells):
        return bool(said)
    cells.notes.append(f"By its name, {cells.name(stated)} is of the round before. If not, add --lagged false.")
    return True


def _named_as_lagged(cells: Cells) -> bool:
    return is_among(cells.columns["partner_action"].name, LAGGED_PARTNER_ACTIONS)


def _one_round_back(values: Numbers, roster: Roster) -> Numbers:
    moved, has_previous = np.full(len(values), np.nan), roster.previous >= 0
    moved[roster.previous[has_previous]] = values[has_previous]
    return moved


def _partners_who_agree(
    cells: Cells, roster: Roster, group: NDArray[np.intp], action: NDArray[np.int8], partner_action: Numbers
) -> Contacts | None:
    """The pairs behind a column of partners' actions, if a guessed column of ids or the groups show them."""
    role = "neighbors" if "neighbors" in cells.columns else "group"
    contacts = None
    if role == "group" and _are_pairs(cells, roster, group):
        contacts = neighbors.from_groups(roster, group)
    elif role == "neighbors" and not neighbors.listed_ids(cells.columns[role].texts).isdisjoint(roster.ids):
        contacts = neighbors.from_lists(cells, roster, strangers_allowed=True)
    if contacts is not None:
        counted, degree = neighbors.count_cooperators(contacts, roster, action)
        if (wrong := (np.abs(counted - partner_action) > 0) | (np.abs(degree - 1) > 0)).any():
            problem = (
                f"column {cells.name('partner_action')} differs from the action of the partner in {cells.name(role)}: "
                f"{wrong.sum():,} rows, the first in {cells.place(int(wrong.argmax()))}"
            )
            if "partner_action" in cells.guessed and wrong.mean() > ALLOWED_MISFITS:
                raise InputError(
                    f"{cells.source}: the {problem}. If it is what the player saw, name it with --partner-action; "
                    "if it is of the round before, add --lagged true; else add --partner-action none."
                )
            cells.notes.append(f"The {problem}. It is used as it stands.")
            contacts = None
    if contacts is None and role == "neighbors":
        cells.drop(role)
    return contacts


def _are_pairs(cells: Cells, roster: Roster, group: NDArray[np.intp]) -> bool:
    sizes = np.bincount(combine(group, roster.time))
    return "group" in cells.columns and sizes.max() == np.median(sizes) == 2


def _groups_play_whole(cells: Cells, roster: Roster, group: NDArray[np.intp], coding: Coding) -> bool:
    """A larger group may hold a network, but a pair cannot, and a public good is shared by all."""
    if "group" not in cells.columns or (coding.threshold is None and not _are_pairs(cells, roster, group)):
        return False
    sizes = np.bincount(combine(group, roster.time))
    if coding.threshold is not None and sizes.max() > np.quantile(sizes, 0.25):
        raise InputError(
            f"{cells.source}: the groups in {cells.name('group')} have {sizes.min()} to {sizes.max():,} people. "
            "If that is right, add --whole-group. If their numbers repeat across sessions, name --session."
        )
    cells.notes.append(f"Everyone is taken to play with the rest of her {cells.name('group')}, as with --whole-group.")
    return True


def _own_actions_only(cells: Cells, degree: int | None) -> Counts:
    cells.notes.append(
        "The table does not say what each player's neighbors did, so only q is estimated and no model is fitted. "
        f"For p and r, give one of: {SOURCES}."
    )
    return Counts(np.full(len(cells.places), np.nan), _degrees(cells, degree), own_only=True)


def _as_network(network: Any) -> Network:
    if isinstance(network, str | os.PathLike):
        network = File(path=os.fspath(network))
    if not isinstance(network, File):
        return network if isinstance(network, Network) else from_networkx(network)
    try:
        return read_network(**{field.name: getattr(network, field.name) for field in fields(network)})
    except InputError as error:
        keys = "|".join(field.name for field in fields(network) if field.name != "path")
        flagged = re.sub(rf"topology\.({keys})", lambda key: f"--network-{key[1].replace('_', '-')}", str(error))
        raise InputError(flagged) from None
