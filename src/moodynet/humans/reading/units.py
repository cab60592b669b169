"""The independent units of an experiment, which are resampled and held out whole."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.humans.decisions import Decisions
from moodynet.humans.reading.roster import combine, determines
from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.values import read_ids, refuse_where

# A bootstrap over fewer units, or with one that holds more than this share of the people, says little.
FEWEST_UNITS, LARGEST_SHARE = 20, 0.25


@dataclass(frozen=True)
class Units:
    """`kind` is a plural such as "pairs". `given` says that the user chose them; `remark` why they are only people."""

    kind: str = "people"
    given: bool = False
    remark: str = ""


def are_enough(decisions: Decisions) -> bool:
    """Whether the decisions' units are many and even enough to be resampled."""
    largest = np.bincount(decisions.unit).max()
    return len(decisions.responding_units) >= FEWEST_UNITS and largest <= LARGEST_SHARE * decisions.players


def settle_units(
    cells: Cells, decisions: Decisions, rows: NDArray[np.intp], circle: NDArray[np.intp], session: NDArray[np.intp]
) -> tuple[Decisions, Units]:
    """The decisions with their `cluster`: the user's column, else the circles if there are enough, else the people.

    `circle` and `session` are per decision. People in different circles never meet, not even through others.
    """
    if "cluster" in cells.columns:
        return _given_units(cells, decisions, rows, session)
    clustered = replace(decisions, cluster=circle)
    sizes = np.bincount(clustered.unit)
    if sizes.max() == 1:
        return decisions, Units()
    same_as_sessions = "session" in cells.columns and determines(session, circle)
    kind = "pairs" if sizes.max() == 2 else "sessions" if same_as_sessions else "groups"
    if are_enough(clustered):
        return clustered, Units(kind)
    if len(sizes) == 1:
        return decisions, Units(remark="the table shows no separate groups or sessions")
    fault = "too few" if len(clustered.responding_units) < FEWEST_UNITS else "too uneven"
    return decisions, Units(remark=f"the {len(sizes):,} {kind} are {fault} to resample")


def _given_units(
    cells: Cells, decisions: Decisions, rows: NDArray[np.intp], session: NDArray[np.intp]
) -> tuple[Decisions, Units]:
    roles = {role for role in cells.columns if cells.columns[role].name == cells.columns["cluster"].name}
    if "player" in roles:
        return decisions, Units(given=True)
    cluster = read_ids(cells, "cluster")[0][rows]
    if "group" in roles:
        cluster = combine(session, cluster)
    elif not determines(cluster, session) and not determines(session, cluster):
        cells.notes.append(f"A value of {cells.name('cluster')} that occurs in several sessions is taken as one unit.")
    moved = np.zeros(len(cells.places), bool)
    moved[rows] = cluster != cluster[decisions.starts[decisions.player]]
    problem = "differs from this player's first. A unit must hold whole people: name a wider one, such as the session."
    refuse_where(cells, "cluster", moved, problem)
    decisions = replace(decisions, cluster=cluster)
    if len(decisions.responding_units) < 2:
        raise InputError(
            f"{cells.source}: the column {cells.name('cluster')} gives only one unit. Leave out --cluster."
        )
    return decisions, Units(f"values of {cells.name('cluster')}", given=True)
