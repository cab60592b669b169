"""The design that was understood, in words, so that the user can check it."""

import numpy as np
from numpy.typing import NDArray

from moodynet.files.text import excerpt
from moodynet.humans.decisions import Decisions
from moodynet.humans.reading.counts import Counts
from moodynet.humans.reading.units import Units


def describe_design(
    decisions: Decisions,
    counts: Counts,
    changes: NDArray[np.bool_] | None,
    sessions: int | None,
    treatments: tuple[str, ...],
    units: Units,
) -> dict[str, str]:
    """A line each for people, sessions, group size, supergames, rounds, treatments and the independent units.

    `changes` marks the decisions with other neighbors than the player's last, where that is known.
    """
    opens = ~decisions.continues
    lengths = _span(np.diff(np.append(np.flatnonzero(opens), len(decisions))))
    one_game = decisions.supergame is None
    shown = ", ".join(excerpt(name, 30) for name in treatments[:8]) + ", …" * (len(treatments) > 8)
    return {
        "people": f"{decisions.players:,}",
        "sessions": "not given" if sessions is None else f"{sessions:,}",
        "group size": _group_size(decisions, counts) + _matching(decisions, changes),
        "supergames": "1 per person" if one_game else f"{_span(np.bincount(decisions.player[opens]))} per person",
        "rounds": f"{lengths} per {'person' if one_game else 'supergame'}",
        "treatments": f"{len(treatments)} ({shown})" if treatments else "not given",
        "errors over": f"{len(decisions.responding_units):,} {units.kind}" + f"; {units.remark}" * bool(units.remark),
    }


def _span(values: NDArray[np.generic]) -> str:
    low, high = int(values.min()), int(values.max())
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _group_size(decisions: Decisions, counts: Counts) -> str:
    degrees = decisions.degree[~np.isnan(decisions.degree)]
    if not len(degrees):
        return "not given"
    if counts.whole_group or degrees.max() == 1:
        return _span(degrees + 1)
    return f"a player and her {_span(degrees)} neighbors"


def _matching(decisions: Decisions, changes: NDArray[np.bool_] | None) -> str:
    if changes is None:
        return "; who met whom is not given"
    if share := changes[decisions.follows].mean():
        return f", changing after {'under 1%' if share < 0.01 else f'{share:.0%}'} of the rounds"
    return ", rematched between supergames" if changes[~decisions.continues].any() else ", fixed"
