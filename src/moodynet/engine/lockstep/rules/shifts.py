"""What the rules that move traits in small steps share. Shifts are tuples of lanes, in the order q, p, r, s."""

from typing import Any

import numpy as np

from moodynet.engine.lockstep.state import (
    ADVANTAGE,
    BEST,
    P_ROW,
    PER_STAKE,
    Q_ROW,
    R_ROW,
    S_ROW,
    WORST,
    State,
    blocks,
    gain_by_cooperating,
    inlined,
    kernel,
    may_update,
    row_payoff,
)
from moodynet.engine.simd.lanes import convert, load, maximum, minimum, store, where

# Far below any chance that a draw can resolve. Left to decay, values would turn denormal, and very slow.
NEGLIGIBLE = 1e-15


@inlined
def apply_shifts(state: State, seat: int, shifts: Any) -> None:
    """Add the shifts to the free traits of those who may update, within 0 to 1."""
    allowed = may_update(state, seat)
    _move(state, Q_ROW, seat, allowed, shifts[Q_ROW])
    _move(state, P_ROW, seat, allowed, shifts[P_ROW])
    _move(state, R_ROW, seat, allowed, shifts[R_ROW])
    _move(state, S_ROW, seat, allowed, shifts[S_ROW])


@inlined
def _move(state: State, trait: int, seat: int, allowed: Any, shift: Any) -> None:
    if state.free[trait]:
        moved = minimum(load(state.traits[trait], seat) + where(allowed, shift, 0), 1)
        store(state.traits[trait], seat, where(moved < NEGLIGIBLE, 0, moved))


@inlined
def game_above_punishment(state: State) -> tuple[Any, Any, Any]:
    """R − P, S − P and T − P, the scale that aspirations are kept on."""
    reward, sucker, temptation, punishment = state.game
    unit = 1 / state.denominator
    return (
        np.float32((reward - punishment) * unit),
        np.float32((sucker - punishment) * unit),
        np.float32((temptation - punishment) * unit),
    )


@inlined
def _excess(state: State, seat: int, game: Any) -> Any:
    """π/k − A, in a form that is exactly 0 where the aspiration is the one payoff that she gets."""
    if state.in_groups:
        return load(state.judged[PER_STAKE], seat) - load(state.aspiration, seat)
    reward, sucker, temptation = game
    aspiration, x, cooperates = load(state.aspiration, seat), load(state.share, seat), load(state.action, seat) > 0
    against_c = where(cooperates, reward, convert(temptation, np.float32)) - aspiration
    against_d = where(cooperates, sucker, convert(0, np.float32)) - aspiration
    return row_payoff(against_c, against_d, x, 1 - x)


@inlined
def reinforcement_shifts(state: State, seat: int, game: Any, rate: float) -> Any:
    """The shifts of `rl` at this learning rate. `game` is from `game_above_punishment`."""
    aspiration = load(state.aspiration, seat)
    if state.in_groups:
        best, worst = load(state.judged[BEST], seat), load(state.judged[WORST], seat)
    else:
        best, worst = (
            convert(max(max(game), np.float32(0)), np.float32),
            convert(min(min(game), np.float32(0)), np.float32),
        )
    # Where every payoff equals the aspiration, the stimulus is 0.
    stimulus = _excess(state, seat, game) / maximum(maximum(best - aspiration, aspiration - worst), 1e-30)
    gain = where(load(state.action, seat) > 0, stimulus * rate, stimulus * -rate)
    after_cooperating = load(state.previous, seat) > (0 if state.moody else 1)
    gain_after_c, gain_after_d = where(after_cooperating, gain, 0), where(after_cooperating, 0, gain)
    return (
        _bush_mosteller(load(state.traits[Q_ROW], seat), gain_after_d),
        _bush_mosteller(load(state.traits[P_ROW], seat), gain_after_c),
        _bush_mosteller(load(state.traits[R_ROW], seat), gain_after_c),
        _bush_mosteller(load(state.traits[S_ROW], seat), gain_after_d),
    )


@inlined
def _bush_mosteller(trait: Any, gain: Any) -> Any:
    return gain * where(gain > 0, 1 - trait, trait)


@inlined
def _advantage(state: State, seat: int) -> Any:
    if state.in_groups:
        return load(state.groups[ADVANTAGE], seat)
    cooperating = convert(load(state.cooperating, seat), np.float64)
    defecting = convert(load(state.degree, seat), np.float64) - cooperating
    return gain_by_cooperating(state.game, cooperating, defecting)


@inlined
def best_response_shifts(state: State, seat: int, delta: float) -> Any:
    """The shifts of `best_response`: one trait moves by up to `delta`, and the others stay."""
    advantage = _advantage(state, seat)
    after_c = load(state.action, seat) > (0 if state.moody else 1)
    intercept = where(after_c, load(state.traits[R_ROW], seat), load(state.traits[Q_ROW], seat))
    slope = where(after_c, load(state.traits[P_ROW], seat), load(state.traits[S_ROW], seat))
    x = load(state.share, seat)

    rises, room = advantage > 0, maximum(1 - intercept - slope, 0)
    intercept_step = minimum(where(rises, room, intercept), _step_limit(state, after_c, R_ROW, Q_ROW, delta))
    slope_step = minimum(where(rises, room, slope), _step_limit(state, after_c, P_ROW, S_ROW, delta))
    # A step down changes nothing until it brings the capped chance below 1.
    wasted = maximum(slope * x + intercept - 1, 0)
    by_intercept, by_slope = intercept_step - wasted, slope_step * x - wasted
    direction = convert(rises, np.float32) - convert(advantage < 0, np.float32)
    intercept_shift = where((by_intercept > 0) & (by_intercept >= by_slope), direction * intercept_step, 0)
    slope_shift = where((by_slope > 0) & (by_slope > by_intercept), direction * slope_step, 0)
    return (
        where(after_c, 0, intercept_shift),
        where(after_c, slope_shift, 0),
        where(after_c, intercept_shift, 0),
        where(after_c, 0, slope_shift),
    )


@inlined
def _step_limit(state: State, after_c: Any, trait_after_c: int, trait_after_d: int, delta: float) -> Any:
    return where(after_c, convert(delta * state.free[trait_after_c], np.float32), delta * state.free[trait_after_d])


@kernel
def adapt_aspiration(state: State, round_number: int, part: int, rule: Any) -> None:
    """Move each aspiration the share `rule.habituation` of the way to her payoff per neighbor."""
    game, habituation = game_above_punishment(state), rule.habituation
    floor = NEGLIGIBLE * (1 if state.in_groups else max(abs(game[0]), abs(game[1]), abs(game[2])))
    for seat in blocks(state, part):
        change = where(may_update(state, seat), _excess(state, seat, game) * habituation, 0)
        aspiration = load(state.aspiration, seat) + change
        store(state.aspiration, seat, where(maximum(aspiration, 0 - aspiration) < floor, 0, aspiration))
