"""How one learner moves her traits: by reinforcement, by best response, or by a mix of both."""

from typing import Any

from moodynet.engine.players import P_ROW, Q_ROW, R_ROW, S_ROW
from moodynet.engine.sequential.groups import Groups, advantage_in_groups
from moodynet.engine.sequential.state import State, action_of, at, situation_of, worth_of
from moodynet.engine.simd.compiling import inlined

# Left to decay, values would turn denormal, and very slow.
NEGLIGIBLE = 1e-15
# A best response that raises a chance by less than this is a tie that rounding has broken.
ROUNDING = 1e-12


@inlined
def pair_after(state: State, action: int) -> tuple[Any, Any]:
    """The rows of the intercept and the slope that choose the action after this one."""
    # By arithmetic, since a branch would be mispredicted.
    after_cooperating = action * state.moody
    return Q_ROW + after_cooperating * (R_ROW - Q_ROW), S_ROW + after_cooperating * (P_ROW - S_ROW)


@inlined
def share_around(state: State, player: int) -> float:
    """x, the share of her neighbors who cooperate."""
    return state.cooperating_in[at(situation_of(state, player))] / max(state.degree[at(player)], 1)


@inlined
def learn(state: State, player: int, previous: int) -> None:
    """Update her traits. `previous` is the action that she had before this step."""
    responding, step = _best_step(state, player) if state.gamma < 1 else (Q_ROW, 0.0)
    if state.gamma > 0:
        aspiration = state.aspiration[at(player)]
        # Where every payoff equals the aspiration, the stimulus is 0.
        worst, best = _extremes(state, state.groups, player)
        scale = max(best - aspiration, aspiration - worst, 1e-300)
        stimulus = (worth_of(state, player) - aspiration) / scale
        gain = state.gamma * state.learning_rate * stimulus * (2 * action_of(state, player) - 1)
        intercept, slope = pair_after(state, previous)
        _reinforce(state, intercept, player, gain)
        _reinforce(state, slope, player, gain)
    if step:
        _set(state, responding, player, state.traits[at(responding), at(player)] + (1 - state.gamma) * step)


@inlined
def _extremes(state: State, groups: Groups | None, player: int) -> tuple[float, float]:
    if groups is not None:
        return groups.least[at(player)], groups.most[at(player)]
    return state.worst_payoff, state.best_payoff


@inlined
def _advantage(state: State, groups: Groups | None, player: int) -> float:
    if groups is not None:
        return advantage_in_groups(state, groups, at(player))
    situation = situation_of(state, player)
    return state.worth_in[at(situation | 1)] - state.worth_in[at(situation & ~1)]


@inlined
def _reinforce(state: State, trait: int, player: int, gain: float) -> None:
    if state.free[at(trait)]:
        value = state.traits[at(trait), at(player)]
        _set(state, trait, player, value + max(gain, 0.0) - abs(gain) * value)


@inlined
def _set(state: State, trait: int, player: int, value: float) -> None:
    state.traits[at(trait), at(player)] = 0.0 if value < NEGLIGIBLE else min(value, 1.0)


@inlined
def _best_step(state: State, player: int) -> tuple[Any, float]:
    """The trait whose move by up to δ pays most against her present neighbors, and that move."""
    situation, x = situation_of(state, player), share_around(state, player)
    advantage = _advantage(state, state.groups, player)
    intercept, slope = pair_after(state, situation & 1)
    base, rise = state.traits[at(intercept), at(player)], state.traits[at(slope), at(player)]
    room = max(0.0, 1 - base - rise)
    by_intercept = min(room if advantage > 0 else base, state.delta * state.free[intercept])
    by_slope = min(room if advantage > 0 else rise, state.delta * state.free[slope])
    # A step down changes nothing until it brings the capped chance below 1.
    wasted = max(0.0, rise * x + base - 1)
    if advantage == 0 or max(by_intercept, by_slope * x) <= wasted + ROUNDING:
        return intercept, 0.0
    direction = 1.0 if advantage > 0 else -1.0
    if by_slope * x > by_intercept + ROUNDING:
        return slope, direction * by_slope
    return intercept, direction * by_intercept


@inlined
def adapt(state: State, player: int) -> None:
    """Move her aspiration the share h of the way to her payoff per neighbor."""
    aspiration = state.aspiration[at(player)]
    aspiration += state.habituation * (worth_of(state, player) - aspiration)
    is_negligible = abs(aspiration) < NEGLIGIBLE * (state.best_payoff - state.worst_payoff)
    state.aspiration[at(player)] = 0.0 if is_negligible else aspiration
