"""`read_experiment`: the steps from a user's table to checked decisions."""

import os
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.humans.decisions import Decisions
from moodynet.humans.reading import checks, neighbors, payoffs
from moodynet.humans.reading.actions import Coding, is_graded, read_actions
from moodynet.humans.reading.columns import Chosen, check_roles
from moodynet.humans.reading.counts import Counts, Sources, find_counts
from moodynet.humans.reading.guesses import MOST_TREATMENTS, settle_guesses
from moodynet.humans.reading.overview import describe_design
from moodynet.humans.reading.payoffs import Payoffs
from moodynet.humans.reading.roster import Roster, combine, determines, identify
from moodynet.humans.reading.sources import read_cells
from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.units import Units, settle_units
from moodynet.humans.reading.values import read_ids
from moodynet.model.fields import as_number, flag, optional, whole
from moodynet.model.game import Game


@dataclass(frozen=True, eq=False)
class Experiment:
    """Checked decisions, and what is known of the design behind them."""

    decisions: Decisions
    # Each player's separate group or session; and the network, if it is known and fixed.
    population: NDArray[np.intp]
    edges: NDArray[np.int32] | None
    reseated: bool
    game: Game | None
    simulated: bool
    read_as: dict[str, str]
    notes: tuple[str, ...]
    understood: dict[str, str]
    sessions: int
    units: Units
    # The treatments' names, and each decision's position among them.
    treatments: tuple[str, ...]
    treatment: NDArray[np.intp]
    # Each decision's payoff, if the table has payoffs that a game may be inferred from.
    paid: NDArray[np.float64] | None
    # Whether the actions stand for more than two amounts; and whether partners were not themselves in the table.
    graded: bool
    absent_partners: bool


def read_experiment(
    data: str | os.PathLike[str] | pd.DataFrame,
    *,
    columns: Chosen | None = None,
    cooperate: Any = None,
    missing: Collection[Any] = (),
    threshold: float | None = None,
    degree: int | None = None,
    network: Any = None,
    whole_group: bool = False,
    lagged: bool | None = None,
    game: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
    for_imitation: bool = True,
    progress: Callable[[str], None] | None = None,
) -> Experiment:
    """Read and check a table. `moodynet.fit` describes the keywords; `for_imitation` also finds who earned most."""
    threshold = optional(as_number)("threshold", threshold)
    coding = Coding(cooperate, [missing] if isinstance(missing, str | int) else missing, threshold)
    sources = Sources(optional(whole(1))("degree", degree), network, whole_group, optional(flag)("lagged", lagged))
    chosen = _check_options(columns or {}, coding, sources)
    game = None if game is None else payoffs.given_game(game)
    cells = read_cells(data, chosen, sheet=sheet, encoding=encoding, progress=progress)
    settle_guesses(cells, has_network=network is not None)

    roster, group, population = identify(cells)
    action, coded_as = read_actions(cells, coding)
    counts = find_counts(cells, roster, group, action, coding, sources)
    decisions, rows = _decided(cells, roster, action, counts)
    checks.note_gaps(cells, decisions, rows, action, counts)
    checks.check_groups(cells, roster, group, counts)
    graded = is_graded(cells, coding)
    paid = _settle_payoffs(cells, decisions, rows, game, graded)
    # Payoffs that one game explains prove that the neighbors' actions are of the same round.
    if sources.lagged is None and not paid.explained:
        checks.check_timing(cells, roster, action, counts)

    contacts = counts.contacts if counts.contacts and (counts.contacts.members >= 0).any() else None
    edges, reseated, changes = _describe_ties(cells, roster, contacts, decisions, rows)
    if contacts and paid.game and for_imitation and not counts.whole_group and np.nanmax(decisions.degree) > 1:
        decisions = replace(decisions, best_paid=_best_paid(contacts, roster, action, decisions, rows, paid))
    if "cluster" in chosen and chosen["cluster"] is None:
        units = Units(given=True)
    else:
        circle = neighbors.find_circles(contacts, roster) if contacts else population
        decisions, units = settle_units(cells, decisions, rows, circle[roster.player[rows]], roster.session[rows])

    treatment, treatments = _read_treatments(cells, rows)
    sessions = len(np.unique(roster.session[rows]))
    source = cells.columns.get("source")
    only_actions = counts.stated == "partner_action" and contacts is None
    return Experiment(
        decisions=decisions,
        population=population[roster.player[rows[decisions.starts[:-1]]]],
        edges=edges,
        reseated=reseated or (only_actions and not determines(roster.player, group)),
        game=paid.game,
        simulated=source is not None and any(text.casefold() == "simulated" for text in source.texts),
        read_as=_read_as(cells, coded_as, counts, sources) | {"game": paid.description},
        notes=tuple(cells.notes),
        understood=describe_design(
            decisions, counts, changes, sessions if "session" in cells.columns else None, treatments, units
        ),
        sessions=sessions,
        units=units,
        treatments=treatments,
        treatment=treatment,
        paid=paid.paid if game is None else None,
        graded=graded,
        absent_partners=only_actions and not checks.partners_are_players(roster, action, counts),
    )


def _check_options(columns: Chosen, coding: Coding, sources: Sources) -> Chosen:
    """The columns, without those that another option replaces."""
    chosen = dict(columns)
    check_roles(chosen)
    if sources.network is not None and sources.whole_group:
        raise InputError("--network and --whole-group both say who the neighbors are. Give one of them.")
    if coding.cooperate is not None and coding.threshold is not None:
        raise InputError("--cooperate and --threshold both say which actions cooperate. Give one of them.")
    if chosen.get("partner_action") and chosen.get("n_coop"):
        raise InputError("--partner-action and --n-coop both say what the neighbors did. Give one of them.")
    if sources.degree is not None:
        chosen["degree"] = None
    if sources.network is not None or sources.whole_group:
        chosen["neighbors"] = None
    return chosen


def _decided(
    cells: Cells, roster: Roster, action: NDArray[np.int8], counts: Counts
) -> tuple[Decisions, NDArray[np.intp]]:
    """The rows that hold a decision, in order, and where each stands in the table."""
    rows = roster.order[action[roster.order] >= 0]
    if not len(rows):
        raise InputError(f"{cells.source}: column {cells.name('action')} is empty. Check --action.")
    player, supergame = pd.factorize(roster.player[rows])[0], roster.supergame[rows]
    decisions = Decisions(
        player, roster.round[rows], action[rows], counts.n_coop[rows], counts.degree[rows],
        supergame=None if determines(player, supergame) else supergame, own_only=counts.own_only,
    )  # fmt: skip
    if len(decisions.responding_units) < 2:
        raise InputError(
            f"{cells.source} has fewer than two players who decide in two rounds running, with known neighbors. "
            "Check that rounds are numbered 1, 2, 3, … and that a player keeps her id from round to round."
        )
    return decisions, rows


def _settle_payoffs(
    cells: Cells, decisions: Decisions, rows: NDArray[np.intp], given: Game | None, graded: bool
) -> Payoffs:
    if not (graded or decisions.own_only):
        return payoffs.settle_game(cells, decisions, rows, given)
    if "payoff" in cells.columns:
        cells.drop("payoff")
    if given is None and not decisions.own_only:
        cells.notes.append(
            "Payoffs depend on the amounts, which a threshold hides, so the models that read payoffs are left out."
        )
    return Payoffs(given, f"{payoffs.describe_game(given)}, as given" if given else "unknown")


def _describe_ties(
    cells: Cells, roster: Roster, contacts: neighbors.Contacts | None, decisions: Decisions, rows: NDArray[np.intp]
) -> tuple[NDArray[np.int32] | None, bool, NDArray[np.bool_] | None]:
    """The fixed network among those who decide; whether they are reseated; and at which decisions neighbors change."""
    same_player = np.diff(decisions.player, prepend=-1) == 0
    other_degree = same_player & (np.abs(np.diff(decisions.degree, prepend=np.nan)) > 0)
    degrees_change = bool(other_degree[1:].mean() > 1 - neighbors.STEADY)
    if contacts is None:
        return None, degrees_change, None
    edges, reseated, one_way = neighbors.describe_ties(contacts, roster)
    if one_way:
        cells.notes.append(
            f"{one_way:,} ties are listed by only one of their two players. Each list is taken as given."
        )
    changes = same_player & (np.diff(neighbors.company(contacts)[rows], prepend=0) != 0)
    if reseated:
        checks.check_rematching(cells, decisions, changes)
    if edges is None:
        return None, reseated or degrees_change, changes
    present = np.zeros(len(roster.id), bool)
    present[roster.player[rows]] = True
    return (np.cumsum(present) - 1)[edges[present[edges].all(axis=1)]].astype(np.int32), reseated, changes


def _best_paid(
    contacts: neighbors.Contacts,
    roster: Roster,
    action: NDArray[np.int8],
    decisions: Decisions,
    rows: NDArray[np.intp],
    paid: Payoffs,
) -> NDArray[np.float64] | None:
    """None where a player's own action and x already say what the best-paid did, as in pairs and whole groups."""
    assert paid.game is not None
    earned = np.full(len(action), np.nan)
    earned[rows] = paid.paid if paid.explained else payoffs.earnings(decisions, paid.game)
    best = neighbors.best_paid_actions(contacts, roster, action, earned)[rows]
    known = ~np.isnan(best + decisions.x)
    if not known.any():
        return None
    situation = combine(decisions.action[known], decisions.n_coop[known], decisions.degree[known])
    return None if determines(situation, best[known]) else best


def _read_treatments(cells: Cells, rows: NDArray[np.intp]) -> tuple[NDArray[np.intp], tuple[str, ...]]:
    numbers, names = read_ids(cells, "by")
    if "by" in cells.columns and not any(names):
        raise InputError(f"{cells.source}: column {cells.name('by')} is empty. Check --by.")
    used, treatment = np.unique(numbers[rows], return_inverse=True)
    if len(used) > MOST_TREATMENTS:
        raise InputError(
            f"{cells.source}: the column {cells.name('by')} has {len(used):,} values, and --by takes at most "
            f"{MOST_TREATMENTS}. Name the column of the treatments."
        )
    return treatment, tuple(names[number] for number in used if names[number])


def _read_as(cells: Cells, coded_as: str, counts: Counts, sources: Sources) -> dict[str, str]:
    read_as = {role: f"column {cells.name(role)}" for role in cells.columns if role != "source"}
    read_as["action"] += f" ({coded_as})"
    if counts.lagged and counts.stated:
        read_as[counts.stated] += ", of the round before"
    if sources.degree is not None:
        read_as["degree"] = f"{sources.degree} for everyone"
    if sources.network is not None or counts.whole_group:
        read_as["neighbors"] = "everyone else in the group" if counts.whole_group else "the given network"
    return read_as
