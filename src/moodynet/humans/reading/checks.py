"""Noticing where the data contradict the design that was understood."""

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.humans.decisions import Decisions
from moodynet.humans.reading.counts import Counts
from moodynet.humans.reading.roster import Roster, combine, determines
from moodynet.humans.reading.tables import Cells


def note_gaps(
    cells: Cells, decisions: Decisions, rows: NDArray[np.intp], action: NDArray[np.int8], counts: Counts
) -> None:
    """Count the rows that are left out or explain nothing. `rows` says where each decision stands in the table."""
    single = np.diff(decisions.starts)[decisions.player] == 1
    after_gap = decisions.continues & ~decisions.follows
    unknown = np.isnan(decisions.x) & (not counts.own_only)
    if counts.lagged:
        unknown &= np.roll(decisions.follows, -1)
    for affected, note in (
        (np.flatnonzero(action < 0), "Rows without an action, left out"),
        (rows[single], "Players with a single decision, as from a misspelt id"),
        (rows[after_gap], "Decisions after a missing round, not taken as responses"),
        (rows[unknown], "Decisions whose neighbors' actions are unknown, so the next is no response"),
        (rows[(decisions.degree == 0) & counts.whole_group], "Decisions made alone in a group, with x taken as 0"),
    ):
        if len(affected):
            cells.notes.append(f"{note}: {len(affected):,}, the first in {cells.place(affected.min())}.")


def check_timing(cells: Cells, roster: Roster, action: NDArray[np.int8], counts: Counts) -> None:
    """Look for signs that a column of the neighbors' actions is of the round before."""
    if counts.stated is None or counts.contacts is not None or counts.lagged:
        return
    name, unknown = cells.name(counts.stated), np.isnan(counts.n_coop)
    decided = roster.order[action[roster.order] >= 0]
    opens = np.diff(roster.player[decided], prepend=-1) != 0
    if unknown[decided[opens]].all() and unknown[decided[~opens]].mean() < 0.5:
        raise InputError(
            f"{cells.source}: the column {name} is empty in every player's first round, so it seems to be of the round "
            "before. If it is, add --lagged true; if it is of the row's own round, add --lagged false."
        )
    later = np.flatnonzero(roster.previous >= 0)
    now, before = (_add_up(roster, action, counts, later, givers) for givers in (later, roster.previous[later]))
    if before and not now:
        cells.notes.append(
            f"The column {name} adds up to the cooperation of the round before, not to that of its own round. "
            "If it is of the round before, add --lagged true."
        )


def partners_are_players(roster: Roster, action: NDArray[np.int8], counts: Counts) -> bool:
    """Whether, in each round, as much cooperation is met as is given: not so against programs or absent people."""
    rows = np.arange(len(action))
    return _add_up(roster, action, counts, rows, rows)


def _add_up(
    roster: Roster, action: NDArray[np.int8], counts: Counts, rows: NDArray[np.intp], givers: NDArray[np.intp]
) -> bool:
    """Whether the cooperation met in `rows` equals that given in `givers`, in nearly every round without gaps."""
    given = np.where(action < 0, np.nan, action * counts.degree)[givers]
    moment = combine(roster.session[rows], roster.time[rows])
    surplus = np.bincount(moment, counts.n_coop[rows] - given)
    known = surplus[~np.isnan(surplus)]
    return bool(len(known) and (known == 0).mean() >= 0.9)


def check_groups(cells: Cells, roster: Roster, group: NDArray[np.intp], counts: Counts) -> None:
    """Warn of whole groups that are a whole session, or that look like several groups under one number."""
    if not counts.whole_group:
        return
    sizes = np.bincount(combine(group, roster.time))
    if sizes.max() > 2 and determines(combine(roster.session, roster.time), group):
        whole = "session" if "session" in cells.columns else "table"
        cells.notes.append(
            f"Each group is the whole {whole}, with up to {sizes.max():,} people. "
            "If they played in pairs or smaller groups, name that column with --group."
        )
    elif sizes.max() >= 2 * (small := np.quantile(sizes, 0.25, method="lower")) > 2:
        cells.notes.append(
            f"Some groups have {small:,} people and some {sizes.max():,}. "
            "If their numbers repeat across sessions, name that column with --session."
        )


def check_rematching(cells: Cells, decisions: Decisions, changes: NDArray[np.bool_]) -> None:
    """Warn of responses that reach across a rematch. `changes` marks the decisions with other neighbors than before."""
    share = changes[decisions.follows].mean()
    if decisions.supergame is not None and share > 0.01:
        cells.notes.append(f"Neighbors change within supergames, after {share:.0%} of the rounds. Check --supergame.")
    elif decisions.supergame is None and 0 < share <= 0.5:
        cells.notes.append(
            f"Neighbors change after {share:.1%} of the rounds, and responses reach across these changes. "
            "If they are rematches, name the column that numbers them with --supergame."
        )
