"""The 2×2 game behind a column of payoffs."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.humans.decisions import Decisions
from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.values import read_numbers
from moodynet.model import payoffs
from moodynet.model.game import Game, as_game

# The share of rows that may disagree with the game, as where a timeout is paid nothing.
ALLOWED_MISFITS = 0.05
# A row agrees within this share of the range of payoffs, which allows for rounding.
TOLERANCE = 0.005


class Payoffs(NamedTuple):
    """The game, if known, and where it came from. `paid` is the table's payoff of each decision, if it has any.

    `explained` says that the game accounts for those payoffs.
    """

    game: Game | None
    description: str
    paid: NDArray[np.float64] | None = None
    explained: bool = False


def given_game(game: Any) -> Game:
    """From `T=10,R=7,P=0,S=0`, a mapping, a `Game` or a name. No entry is left to a default."""
    if isinstance(game, str) and re.search(r"[=\d]", game):
        pairs = [item.partition("=") for item in re.split(r"[,;\s]+", re.sub(r"\s*=\s*", "=", game.strip()))]
        if len(pairs) == 4:
            game = {name.upper(): value for name, _, value in pairs}
    if (isinstance(game, Mapping) and set(game) != set("RSTP")) or (
        isinstance(game, str) and re.search(r"[=\d]", game)
    ):
        raise InputError("The game needs each of its four payoffs by name, as in --game T=10,R=7,P=0,S=0.")
    result = as_game("game", game)
    if not isinstance(result, Game):
        raise InputError("The fit's models need a 2×2 game. Give its payoffs, as in --game T=10,R=7,P=0,S=0.")
    if result.spread == 0:
        raise InputError("The game's four payoffs are equal, so nothing can be learned from them. Check --game.")
    return result


def settle_game(cells: Cells, decisions: Decisions, rows: NDArray[np.intp], given: Game | None) -> Payoffs:
    """The game, and where it came from. q, p and r need none, so lacking one is a note rather than an error."""
    fix = (
        "Models that learn from payoffs, and simulations, need the game: add --game T=10,R=7,P=0,S=0 with your values."
    )
    if "payoff" not in cells.columns or not any(cells.columns["payoff"].texts):
        if given is None:
            cells.notes.append(f"The table gives no payoffs. {fix}")
        return Payoffs(given, f"{describe_game(given)}, as given" if given else "unknown")
    payoff = read_numbers(cells, "payoff", whole=False)[rows]
    if given is not None:
        if count := count_misfits(decisions, payoff, given):
            cells.notes.append(f"The given game does not explain {count:,} of the payoffs. It is used all the same.")
        return Payoffs(given, f"{describe_game(given)}, as given", payoff, count <= ALLOWED_MISFITS * len(rows))
    if (inferred := infer_game(decisions, payoff)) is None:
        cells.notes.append(
            "The payoffs do not determine one 2×2 game. Are they running totals, are there several games (see --by), "
            f"are the groups right, or are the neighbors' actions those of the round before (see --lagged)? {fix}"
        )
        return Payoffs(None, "unknown", payoff)
    game, kind, misfits = inferred
    if len(misfits):
        first = cells.place(rows[misfits].min())
        cells.notes.append(
            f"Payoffs that differ from the game's, which is used: {len(misfits):,}, the first in {first}."
        )
    if not game.T > game.R > game.P >= game.S:
        cells.notes.append("These payoffs are not a Prisoner's Dilemma. If they should be, check --cooperate.")
    return Payoffs(game, f"{describe_game(game)}, inferred from the payoffs as a {kind} over neighbors", payoff, True)


def earnings(decisions: Decisions, game: Game) -> NDArray[np.float64]:
    """What the game pays for each decision, summed over neighbors, in a unit in which equal sums are exactly equal."""
    entries, _ = game.over_common_denominator()
    return np.where(decisions.action, *payoffs.earnings(entries, decisions.n_coop, decisions.degree - decisions.n_coop))


def describe_game(game: Game) -> str:
    """The four payoffs, by name."""
    return f"T = {game.T:g}, R = {game.R:g}, P = {game.P:g}, S = {game.S:g}"


def infer_game(decisions: Decisions, payoff: NDArray[np.float64]) -> tuple[Game, str, NDArray[np.intp]] | None:
    """The game, whether a payoff is the "sum" or the "mean" over neighbors, and the rows that disagree."""
    rows = _usable(decisions, payoff)
    for kind, meetings in _meetings(decisions, rows).items():
        used = np.ones(len(rows), bool)
        # Refit without the worst rows, so that a few wrong ones do not shift the entries.
        for _ in range(4):
            entries, _, rank, _ = np.linalg.lstsq(meetings[used], payoff[rows[used]])
            if rank < 4:
                break
            errors = np.abs(meetings @ entries - payoff[rows])
            allowed = TOLERANCE * np.ptp(meetings @ entries)
            if errors[used].max() <= allowed and np.ptp(entries) > 1e-6 and np.abs(entries).max() < 1e9:
                digits = 6 - int(np.ceil(np.log10(np.ptp(entries))))
                rounded = [round(float(entry), digits) + 0.0 for entry in entries]
                return Game(**dict(zip("RSTP", rounded, strict=True))), kind, rows[errors > allowed]
            used = errors <= max(allowed / 2, np.quantile(errors, 1 - ALLOWED_MISFITS))
    return None


def count_misfits(decisions: Decisions, payoff: NDArray[np.float64], game: Game) -> int:
    """How many payoffs a given game does not explain, as a sum or else as a mean."""
    rows = _usable(decisions, payoff)
    if not len(rows):
        return 0
    expected = [meetings @ game.entries for meetings in _meetings(decisions, rows).values()]
    return min(int((np.abs(paid - payoff[rows]) > TOLERANCE * np.ptp(paid) + 1e-9).sum()) for paid in expected)


def _usable(decisions: Decisions, payoff: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.flatnonzero(~np.isnan(payoff + decisions.x) & (decisions.degree > 0))


def _meetings(decisions: Decisions, rows: NDArray[np.intp]) -> dict[str, NDArray[np.float64]]:
    """How often each row earns R, S, T and P."""
    action, x = decisions.action[rows], decisions.x[rows]
    shares = np.column_stack([action * x, action * (1 - x), (1 - action) * x, (1 - action) * (1 - x)])
    return {"sum": shares * decisions.degree[rows, None], "mean": shares}
