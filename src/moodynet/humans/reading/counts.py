"""Each decision's cooperating neighbors and degree, from whichever sources the user has."""

import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.humans.reading import neighbors
from moodynet.humans.reading.neighbors import Contacts
from moodynet.humans.reading.roster import Roster
from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.values import read_numbers, refuse_where
from moodynet.model import File
from moodynet.networks.convert import from_networkx
from moodynet.networks.files import read_network
from moodynet.networks.network import Network


def given_counts(cells: Cells, degree: int | None) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
    if "n_coop" not in cells.columns or (degree is None and "degree" not in cells.columns):
        return None
    n_coop = read_numbers(cells, "n_coop")
    degrees = read_numbers(cells, "degree") if degree is None else np.full(len(n_coop), float(degree))
    refuse_where(cells, "degree", degrees < 0, "is negative. Correct it, or leave the cell empty.")
    refuse_where(cells, "n_coop", n_coop < 0, "is negative. Correct it, or leave the cell empty.")
    refuse_where(cells, "n_coop", n_coop > degrees, "is more than the degree. Count only her neighbors, not herself.")
    return n_coop, degrees


def find_contacts(
    cells: Cells, roster: Roster, group: NDArray[np.intp], network: Any, whole_group: bool, *, strangers_allowed: bool
) -> Contacts | None:
    if whole_group:
        return neighbors.from_groups(roster, group)
    if network is not None:
        graph = _as_network(network)
        cells.notes += [f"Network: {note}" for note in graph.notes]
        return neighbors.from_network(cells, roster, graph, strangers_allowed=strangers_allowed)
    if "neighbors" in cells.columns:
        return neighbors.from_lists(cells, roster, strangers_allowed=strangers_allowed)
    return None


def _as_network(network: Any) -> Network:
    if isinstance(network, str | os.PathLike):
        network = File(path=os.fspath(network))
    if not isinstance(network, File):
        return network if isinstance(network, Network) else from_networkx(network)
    try:
        return read_network(network.path, encoding=network.encoding, header=network.header)
    except InputError as error:
        raise InputError(re.sub(r"topology\.(?=encoding|header)", "--network-", str(error))) from None


def reconcile(
    cells: Cells, given: tuple[Any, Any] | None, contacts: Contacts | None, roster: Roster, action: NDArray[np.int8]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Cooperating neighbors and degree. Where a table gives both counts and neighbors, they must agree."""
    if contacts is None:
        if given is None:
            raise InputError(
                f"{cells.source} does not say what each player's neighbors did. Give one of: --n-coop COLUMN with "
                "--degree COLUMN or NUMBER; --neighbors COLUMN of ids; --network FILE; or --whole-group."
            )
        return given
    counted = neighbors.count_cooperators(contacts, roster, action)
    if given is None:
        given = (
            read_numbers(cells, "n_coop") if "n_coop" in cells.columns else counted[0],
            read_numbers(cells, "degree") if "degree" in cells.columns else counted[1],
        )
    for role, stated, found in (("degree", given[1], counted[1]), ("n_coop", given[0], counted[0])):
        if (wrong := np.abs(stated - found) > 0).any():
            row = int(wrong.argmax())
            if role not in cells.columns:
                raise InputError(
                    f"{cells.source}, {cells.place(row)} has {found[row]:g} neighbors. Leave out --degree."
                )
            problem = (
                f"disagrees with her neighbors in the same round, who give {found[row]:g}. "
                "Correct it, or leave one source out: --n-coop none --degree none, or --neighbors none."
            )
            raise cells.refuse(row, role, problem)
    n_coop, degree = (np.where(np.isnan(stated), found, stated) for stated, found in zip(given, counted, strict=True))
    refuse_where(cells, "n_coop", (n_coop < 0) | (n_coop > degree), "is not between 0 and the degree. Correct it.")
    return n_coop, degree
