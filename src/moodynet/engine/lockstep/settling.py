"""Notice when further work cannot change a result.

Random numbers depend on the round and not on what was drawn before, so leaving work out changes no later bit.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.lockstep import rules
from moodynet.engine.lockstep.measuring import compared_in_groups
from moodynet.engine.lockstep.seating import neighbor_pairs
from moodynet.engine.lockstep.state import ORDINARY, P_ROW, Q_ROW, R_ROW, S_ROW, State, earnings
from moodynet.model import CustomRule, PublicGoods, Study

# No uniform draw is below this.
NEVER = 2.0**-24
# The level of cooperation must have stood still for so many rounds before a closer look is worth its time.
STILL_ROUNDS = 4


def can_settle(study: Study) -> bool:
    """Mutations never end, and a user's rule may do anything."""
    mutates = study.mutation.rate > 0 and bool(study.behavior.free_traits)
    return not mutates and not isinstance(study.rule, CustomRule)


def has_one_profile(state: State) -> bool:
    """Whether all who could be copied are alike in the traits that can be."""
    # On a fixed graph, those without neighbors sit last.
    linked = state.players if state.meeting_chance else np.count_nonzero(state.degree)
    return all((row[:linked] == row[0]).all() for row, free in zip(state.traits, state.free, strict=True) if free)


def actions_repeat(study: Study, state: State, played: int) -> bool:
    """Whether every player is certain to do again what she did in the last two rounds, if her traits stay."""
    if study.error_rate:
        return False
    levels = state.cooperators[:, max(0, played - STILL_ROUNDS) : played].sum(axis=0).tolist()
    if len(levels) < STILL_ROUNDS or min(levels) < max(levels) or (state.action != state.previous).any():
        return False
    shares = [state.share]
    if state.meeting_chance:
        # Whom she meets must not matter. So all act alike, and she goes on even after a round of meeting nobody.
        if 0 < levels[0] < state.players:
            return False
        shares = [np.zeros_like(state.share), state.action.astype(np.float32)]
    cooperates, traits = state.action > 0, state.traits
    after_c = cooperates & state.moody
    slope, intercept = (np.where(after_c, traits[c], traits[d]) for c, d in ((P_ROW, S_ROW), (R_ROW, Q_ROW)))
    return all(np.where(cooperates, slope * x + intercept >= 1, slope * x + intercept <= NEVER).all() for x in shares)


def nobody_would_copy(study: Study, state: State) -> bool:
    """Whether, at the present payoffs on a fixed graph, no imitator can take other traits than she has."""
    players, neighbors = neighbor_pairs(state)
    possible = state.role[players] == ORDINARY
    if may_copy := getattr(rules.module_of(study.rule), "may_copy", None):
        payoff = _compared_payoffs(study, state)
        best = np.full(len(payoff), -np.inf)
        np.maximum.at(best, players, payoff[neighbors])
        possible &= may_copy(payoff[players], payoff[neighbors], best[players])
    traits = state.traits[list(state.free)]
    return bool((traits[:, players[possible]] == traits[:, neighbors[possible]]).all())


def _compared_payoffs(study: Study, state: State) -> NDArray[np.float64]:
    """As the kernels have them: dividing by the denominator could make two different payoffs equal."""
    if isinstance(study.game, PublicGoods):
        return compared_in_groups(study.game, state)
    games, cooperating = state.degree + state.self_play, state.cooperating + state.action * state.self_play
    as_cooperator, as_defector = earnings(state.game, cooperating, games - cooperating)
    return np.where(state.action, as_cooperator, as_defector) / (np.maximum(games, 1) if state.mean else 1)


def learns_alike_each_round(study: Study) -> bool:
    """Whether a round that leaves a learner as she was shows that the same round always will."""
    return getattr(rules.module_of(study.rule), "DETERMINISTIC", False) and study.update_every == 1


def what_learning_moves(state: State) -> NDArray[Any]:
    """A copy of the traits and aspirations."""
    return np.vstack([state.traits, state.aspiration])
