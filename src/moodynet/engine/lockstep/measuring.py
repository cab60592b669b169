"""Read a state out, in the terms of `Result`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.backend import Columns
from moodynet.engine.lockstep.population import first_aspiration
from moodynet.engine.lockstep.state import EARNED, EARNED_SO_FAR, ORDINARY, State
from moodynet.engine.players import count_profiles, total_earned
from moodynet.model import PublicGoods, Study
from moodynet.model.behaviors import TRAITS
from moodynet.model.payoffs import evened


def columns(study: Study, state: State, seat_of: NDArray[np.int32]) -> Columns:
    """Each player's degree, role, action, traits and, if the rule has one, aspiration."""
    found: dict[str, Any] = {name: getattr(state, name)[seat_of] for name in ("degree", "role", "action")}
    found |= {name: state.traits[TRAITS.index(name), seat_of] for name in study.behavior.traits}
    if study.rule.uses_aspiration:
        moved = state.aspiration[seat_of] - np.float32(first_aspiration(study))
        found["aspiration"] = study.aspiration + moved.astype(np.float64)
    return found


def measures(study: Study, state: State, played: int) -> dict[str, float]:
    """A player's payoff per round, the number of profiles, and the number of edges, after so many rounds."""
    rounds = played - (study.rounds - study.measured_rounds)
    in_groups = state.groups[EARNED_SO_FAR if rounds > 0 else EARNED, : state.players].sum()
    rounds, encounters = (rounds, state.encounters.sum(axis=0)) if rounds > 0 else (1, encounters_now(state))
    ends, of_cooperators, mutual = map(int, encounters)
    earned = in_groups if state.in_groups else total_earned(study.pair_game, ends, of_cooperators, mutual)
    return {
        "payoff": earned / (rounds * state.players),
        "profiles": count_profiles(state.traits[:, state.role == ORDINARY]),
        "edges": ends / (2 * rounds),
    }


def compared_in_groups(game: PublicGoods, state: State) -> NDArray[np.float64]:
    """In public goods, the payoff that imitators compare in each seat, as `groups.as_compared` has it."""
    return evened(state.groups[EARNED] / (game.games(state.degree) if state.mean else 1))


def encounters_now(state: State) -> NDArray[np.int64]:
    """What `acting.count_encounters` adds for the round just played."""
    cooperates = state.action > 0
    return np.array([state.degree.sum(), state.degree[cooperates].sum(), state.cooperating[cooperates].sum()])
