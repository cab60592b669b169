"""From a user's table to checked decisions, with a record of how it was understood."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.humans.decisions import Decisions
from moodynet.humans.reading import counts, neighbors, payoffs, tables
from moodynet.humans.reading.columns import Chosen, check_roles
from moodynet.humans.reading.roster import Roster, identify
from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.values import read_actions
from moodynet.model.fields import whole
from moodynet.model.game import Game


@dataclass(frozen=True, eq=False)
class Experiment:
    """`population` numbers each player's separate session or group. `edges` is the network, if known and fixed."""

    decisions: Decisions
    population: NDArray[np.intp]
    edges: NDArray[np.int32] | None
    reseated: bool
    game: Game | None
    simulated: bool
    read_as: dict[str, str]
    notes: tuple[str, ...]


def read_experiment(
    data: str | os.PathLike[str] | pd.DataFrame,
    *,
    columns: Chosen | None = None,
    cooperate: Any = None,
    missing: Collection[Any] = (),
    degree: int | None = None,
    network: Any = None,
    whole_group: bool = False,
    game: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Experiment:
    chosen = dict(columns or {})
    check_roles(chosen)
    if network is not None and whole_group:
        raise InputError("--network and --whole-group both say who the neighbors are. Give one of them.")
    if degree is not None:
        degree, chosen["degree"] = whole(1)("degree", degree), None
    if network is not None or whole_group:
        chosen["neighbors"] = None
    game = None if game is None else payoffs.given_game(game)
    cells = _read_cells(data, chosen, sheet, encoding)

    roster, group, population = identify(cells)
    action, coding = read_actions(cells, cooperate, [missing] if isinstance(missing, str | int) else missing)
    counted = counts.given_counts(cells, degree)
    contacts = counts.find_contacts(cells, roster, group, network, whole_group, strangers_allowed=counted is not None)
    n_coop, degrees = counts.reconcile(cells, counted, contacts, roster, action)
    edges, reseated, one_way = neighbors.describe_ties(contacts, roster) if contacts else (None, False, 0)
    if one_way:
        cells.notes.append(
            f"{one_way:,} ties are listed by only one of their two players. Each list is taken as given."
        )

    order = np.lexsort((roster.round, roster.player))
    decisions, rows = _decided(cells, roster, order, action, n_coop, degrees)
    read_as = {role: f"column {excerpt(column.name)}" for role, column in cells.columns.items() if role != "source"}
    read_as["action"] += f" ({coding})"
    if degree is not None:
        read_as["degree"] = f"{degree} for everyone"
    if network is not None or whole_group:
        read_as["neighbors"] = "everyone else in the group" if whole_group else "the given network"
    game, read_as["game"] = payoffs.settle_game(cells, decisions, rows, game)

    present = np.zeros(len(roster.id), bool)
    present[roster.player[rows]] = True
    if edges is not None:
        edges = (np.cumsum(present) - 1)[edges[present[edges].all(axis=1)]].astype(np.int32)
    changed = (np.diff(decisions.player) == 0) & (np.abs(np.diff(decisions.degree)) > 0)
    source = cells.columns.get("source")
    return Experiment(
        decisions=decisions,
        population=population[present],
        edges=edges,
        reseated=reseated or (edges is None and bool(changed.mean() > 1 - neighbors.STEADY)),
        game=game,
        simulated=source is not None and any(text.casefold() == "simulated" for text in source.texts),
        read_as=read_as,
        notes=tuple(cells.notes),
    )


def _read_cells(data: Any, chosen: Chosen, sheet: str | None, encoding: str | None) -> Cells:
    if isinstance(data, pd.DataFrame):
        cells = tables.from_frame(data, chosen)
    elif isinstance(data, str | os.PathLike):
        cells = tables.from_file(data, chosen, sheet=sheet, encoding=encoding)
    else:
        raise InputError(f"Decisions cannot be read from a {type(data).__name__}. Give a path or a pandas DataFrame.")
    filled = [np.array(list(map(bool, column.texts)), bool)[column.codes] for column in cells.columns.values()]
    cells.keep(np.logical_or.reduce(filled))
    if not len(cells.places):
        raise InputError(f"{cells.source} has a header but no decisions. Check that it was saved in full.")
    return cells


def _decided(
    cells: Cells, roster: Roster, order: NDArray[np.intp], action: NDArray[np.int8], n_coop: Any, degree: Any
) -> tuple[Decisions, NDArray[np.intp]]:
    """The rows that hold a decision, in order, and where each stands in the table."""
    rows = order[action[order] >= 0]
    if not len(rows):
        raise InputError(f"{cells.source}: column {excerpt(cells.columns['action'].name)} is empty. Check --action.")
    player = pd.factorize(roster.player[rows])[0]
    decisions = Decisions(player, roster.round[rows], action[rows], n_coop[rows], degree[rows])
    if len(np.unique(decisions.responses.player)) < 2:
        raise InputError(
            f"{cells.source} has fewer than two players who decide in two rounds running, with known neighbors. "
            "Check that rounds are numbered 1, 2, 3, … and that a player keeps her id from round to round."
        )
    after_gap = (np.diff(player) == 0) & (np.diff(decisions.round) > 1)
    for affected, note in (
        (np.flatnonzero(action < 0), "Rows without an action, left out"),
        (rows[np.bincount(player)[player] == 1], "Players with a single decision, as from a misspelt id"),
        (rows[1:][after_gap], "Decisions after a missing round, not taken as responses"),
        (rows[np.isnan(decisions.x)], "Decisions whose neighbors' actions are unknown, so the next is no response"),
    ):
        if len(affected):
            cells.notes.append(f"{note}: {len(affected):,}, the first in {cells.place(affected.min())}.")
    return decisions, rows
