"""Read a state out, in the terms of `Result`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.backend import Columns
from moodynet.engine.lockstep.state import ORDINARY, State
from moodynet.engine.simd.draws import mix
from moodynet.model import Study
from moodynet.model.behaviors import TRAITS


def columns(study: Study, state: State, seat_of: NDArray[np.int32]) -> Columns:
    """Each player's degree, role, action, traits and, if the rule has one, aspiration."""
    found: dict[str, Any] = {name: getattr(state, name)[seat_of] for name in ("degree", "role", "action")}
    found |= {name: state.traits[TRAITS.index(name), seat_of] for name in study.behavior.traits}
    if study.rule.uses_aspiration:
        moved = state.aspiration[seat_of] - np.float32(study.aspiration - study.game.P)
        found["aspiration"] = study.aspiration + moved.astype(np.float64)
    return found


def measures(study: Study, state: State, played: int) -> dict[str, float]:
    """A player's payoff per round, the number of profiles, and the number of edges, after so many rounds."""
    rounds = played - (study.rounds - study.measured_rounds)
    rounds, encounters = (rounds, state.encounters.sum(axis=0)) if rounds > 0 else (1, encounters_now(state))
    ends, of_cooperators, mutual = map(int, encounters)
    mixed = of_cooperators - mutual
    # How often R, S, T and P were paid.
    earned = np.dot([mutual, mixed, mixed, ends - mutual - 2 * mixed], state.game) / state.denominator
    return {
        "payoff": earned / (rounds * state.players),
        "profiles": _distinct(state.traits[:, state.role == ORDINARY]),
        "edges": ends / (2 * rounds),
    }


def encounters_now(state: State) -> NDArray[np.int64]:
    """What `acting.count_encounters` adds for the round just played."""
    cooperates = state.action > 0
    return np.array([state.degree.sum(), state.degree[cooperates].sum(), state.cooperating[cooperates].sum()])


def _distinct(traits: NDArray[np.float32]) -> int:
    # Adding 0 turns −0 into 0, so that equal traits have equal bits.
    halves = np.ascontiguousarray(traits.T + np.float32(0)).view(np.uint64)
    # Two profiles share this 64-bit digest with a chance of 5e-20, and one column sorts far faster than two.
    digests = np.sort(mix(mix(halves[:, 0]) + halves[:, 1]))
    return min(1, len(digests)) + int(np.count_nonzero(digests[1:] != digests[:-1]))
