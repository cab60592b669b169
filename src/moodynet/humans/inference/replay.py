"""People and simulated players, measured in the same way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet import engine
from moodynet.humans.decisions import Decisions
from moodynet.humans.inference.design import Design, Room
from moodynet.humans.inference.estimates import PARAMETERS, central_range, player_sums, resample_totals, solve
from moodynet.model import Study

MEASURES = (*PARAMETERS[:4], "cooperation", "late_cooperation", "rarely_cooperate", "mostly_cooperate")
LATE_ROUNDS = 10
# A player cooperates rarely in at most this share of her rounds, and mostly in at least two thirds.
RARELY, MOSTLY = 0.1, 2 / 3
MOST_REPEATS, FEWEST_REPEATS, SIMULATED_DECISIONS = 200, 20, 2_500_000
_BATCH = 500_000


def repeats_for(decisions: Decisions) -> int:
    """How often the experiment is simulated: less often if it is large."""
    return int(np.clip(SIMULATED_DECISIONS // len(decisions), FEWEST_REPEATS, MOST_REPEATS))


def observe(decisions: Decisions, random: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The people's `MEASURES`, with intervals from a bootstrap over units; and their cooperation by round."""
    sums = decisions.per_unit(_sums(decisions, decisions.round.max()))
    low, high = central_range(_measure(resample_totals(sums, random)))
    measures = pd.DataFrame({"value": _measure(sums.sum(axis=0)), "low": low, "high": high}, index=MEASURES)
    curve = pd.Series(decisions.action).groupby(decisions.round).mean()
    return measures.rename_axis("measure"), curve.rename_axis("round").to_frame("cooperation")


def replay(
    study: Study, design: Design, observed: Decisions, random: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As `observe`, for repeats of the experiment: their mean, and the range that holds 95% of them."""
    repeats, first, last = repeats_for(observed), observed.round.min(), observed.round.max()
    sums = np.zeros((repeats, 17))
    cooperated, made = np.zeros((2, repeats, last - first + 1))
    for room in design.rooms:
        for decisions, repeat in _play(study, room, repeats, random):
            np.add.at(sums, repeat, _sums(decisions, last))
            cell = repeat[decisions.player] * made.shape[1] + decisions.round - first
            made += np.bincount(cell, minlength=made.size).reshape(made.shape)
            cooperated += np.bincount(cell, decisions.action, made.size).reshape(made.shape)
    played = made[0] > 0
    measures = _summarize(_measure(sums), "value", pd.Index(MEASURES, name="measure"))
    rounds = pd.Index(np.flatnonzero(played) + first, name="round")
    return measures, _summarize(cooperated[:, played] / made[:, played], "cooperation", rounds)


def _play(
    study: Study, room: Room, repeats: int, random: np.random.Generator
) -> Iterator[tuple[Decisions, NDArray[np.intp]]]:
    """Decisions in batches that fit in memory, with the repeat that each player belongs to."""
    total, step = repeats * room.copies, max(1, _BATCH // (room.players * room.rounds))
    for done in range(0, total, step):
        count = min(step, total - done)
        batch = replace(room.stage(study), realizations=count, seed=int(random.integers(2**63)))
        decisions = Decisions.from_simulation(engine.run(batch, workers=1, decisions=count).decisions)
        repeat = (done + np.arange(decisions.players) // room.players) // room.copies
        yield replace(decisions, round=decisions.round + room.first_round - 1), repeat


def _sums(decisions: Decisions, last_round: int) -> NDArray[np.float64]:
    """(players, 17) totals, which add up across players to give `MEASURES`."""
    late = decisions.round > last_round - LATE_ROUNDS
    weights = (decisions.action, None, decisions.action * late, late)
    cooperated, made, *late_sums = (np.bincount(decisions.player, weight) for weight in weights)
    share = cooperated / made
    kinds = (share <= RARELY, share >= MOSTLY, np.ones(len(share)))
    return np.column_stack([player_sums(decisions), cooperated, made, *late_sums, *kinds])


def _measure(sums: NDArray[np.float64]) -> NDArray[np.float64]:
    with np.errstate(invalid="ignore"):
        shares = sums[..., [10, 12, 14, 15]] / sums[..., [11, 13, 16, 16]]
    return np.concatenate([solve(sums[..., :10])[..., :4], shares], axis=-1)


def _summarize(samples: NDArray[np.float64], name: str, index: pd.Index) -> pd.DataFrame:
    low, high = central_range(samples)
    mean = np.where(np.isnan(low), np.nan, pd.DataFrame(samples).mean())
    return pd.DataFrame({name: mean, "low": low, "high": high}, index=index)
