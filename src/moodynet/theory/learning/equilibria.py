"""Every equilibrium in which like players have like traits, and its stability."""

import itertools
import math
from typing import Any

import numpy as np

from moodynet.model import Study
from moodynet.theory.learning.compiled import Array
from moodynet.theory.learning.ensemble import initial_players
from moodynet.theory.learning.forecast import Forecast
from moodynet.theory.learning.system import Resolvent, System, learner_of
from moodynet.theory.learning.trajectory import NotConverged, follow
from moodynet.theory.learning.update_rule import PAIR

# Newton's method starts from each pair of these values: one for the traits used after D, one for those after C.
STARTS_AFTER_D = (0, 0.04, 0.25, 0.6, 1)
STARTS_AFTER_C = (0, 0.2, 0.4, 0.55, 0.75, 1)
STARTS_OF_ACTIONS = tuple(np.linspace(0, 1, 9))
NEWTON_STEPS, LONGEST_STEP = 20, 0.2
REPRESENTATIVES = 32
# Equilibria closer than this in cooperation are listed as one.
SAME = 2e-3
# In units of the slowest variable's natural time. The shorter one is for equations that chatter at rest.
LONG_RUNS = (1e6, 300)
UNUSED = 1e-6


def find_equilibria(forecast: Forecast) -> list[dict[str, Any]]:
    """A row for each equilibrium, by rising cooperation."""
    study, degrees, learner = forecast.study, forecast.degrees, forecast.system.learner
    held = tuple(trait for trait in learner.traits if trait not in learner.free)
    players, weights = initial_players(study, REPRESENTATIVES // len(degrees.classes()), held)
    system = System(study, degrees, weights)
    roots = _newton(System(study, degrees, weights, weighted=False), _starts(study, system, players))

    rows: list[dict[str, Any]] = []
    reached = _long_run(forecast)
    for root in roots:
        level = float(system.cooperation(root))
        if all(abs(row["cooperation"] - level) > SAME for row in rows):
            rows.append(_describe(system, root[None]))
    if reached is not None:
        end = _describe(forecast.system, reached, with_stability=False) | {"reached": True}
        nearest = min(rows, key=lambda row: abs(row["cooperation"] - end["cooperation"]), default=None)
        if nearest is not None and abs(nearest["cooperation"] - end["cooperation"]) < 5 * SAME:
            nearest.update(end | {"absorbing": nearest["absorbing"]})
        else:
            # Players who began differently stay different here, so nearby starts end on nearby equilibria.
            rows.append(end | {"stability": "marginal", "growth_rate": 0.0})
    return sorted(rows, key=lambda row: row["cooperation"])


def _starts(study: Study, system: System, players: Array) -> Array:
    learner = learner_of(study)
    starts = []
    if not learner.free:
        starts = [np.column_stack([players[:, :-1], np.full(len(players), m)]) for m in STARTS_OF_ACTIONS]
    for after_d, after_c in itertools.product(STARTS_AFTER_D, STARTS_AFTER_C) if learner.free else ():
        start = players.copy()
        for trait in learner.free:
            moody = "r" in learner.traits
            start[:, learner.traits.index(trait)] = after_d if moody and trait in PAIR[0] else after_c
        leaving = 1 - min(1, 1.5 * after_c) if "r" in learner.traits else 1 - after_c
        entering = after_d if "r" in learner.traits else after_c
        start[:, -1] = entering / (entering + leaving) if entering + leaving else 1
        starts.append(start)
    distinct = np.unique(np.array(starts), axis=0)
    state = system.start(distinct)
    if learner.adapts:
        m, values = state[..., system.action], system.parameters
        state[..., -1] = m * values["R"] + (1 - m) * values["P"]
    # Whoever has no neighbors keeps her traits.
    state[:, system.neighbors.connected[:, 0] == 0, :, : system.action] = players[:, :-1]
    return state


def _newton(system: System, state: Array) -> list[Array]:
    """The roots that the batch of starts leads to."""
    roots: list[Array] = []
    pace = _pace(system)
    for _ in range(NEWTON_STEPS):
        linear = system.linearize(state)
        done = (np.abs(linear.velocity) / pace).max(axis=(1, 2, 3)) < 1e-8
        roots.extend(state[done])
        # The tiny shift lets a trait that nothing restores run to its bound.
        change = np.nan_to_num(Resolvent(system, linear, 1e-7 * pace.min())(linear.velocity))
        longest = np.abs(change).max(axis=(1, 2, 3), keepdims=True)
        state = system.clip(state + change * LONGEST_STEP / np.maximum(longest, LONGEST_STEP))[~done]
        if not len(state):
            break
        # Starts that have met need following only once.
        state = state[np.unique(state.reshape(len(state), -1).round(3), axis=0, return_index=True)[1]]
    return roots


def _pace(system: System) -> Array:
    """The natural speed of each variable, against which it counts as at rest."""
    learner, values = system.learner, system.parameters
    learning = values["gamma"] * values["lambda"] + (1 - values["gamma"]) * values["delta"]
    learning = max(1e-100, learning * np.max(values["updating"])) if learner.free else 1
    return np.array([learning] * system.action + [1] + [values["h"]] * learner.adapts)


def _long_run(forecast: Forecast) -> Array | None:
    """Where the configured start ends, however long that takes; None if that cannot be told."""
    system = forecast.system
    if forecast.forgot_start:
        return system.clip(forecast.state + forecast.remaining)
    pace = _pace(system)
    for horizon in LONG_RUNS:
        try:
            end = follow(system, forecast.state, (horizon / pace.min(),), 2e-2).state
        except (NotConverged, np.linalg.LinAlgError):
            continue
        if np.abs(system.mean(np.moveaxis(system.velocity(end) / pace, -1, 0))).max() < 1e-3:
            return end
    return None


def _describe(system: System, state: Array, *, with_stability: bool = True) -> dict[str, Any]:
    actions = state[0, system.neighbors.connected[:, 0] > 0, :, system.action]
    row: dict[str, Any] = {
        "cooperation": float(system.cooperation(state)[0]),
        **{trait: float(system.mean(state[0, ..., index])) for index, trait in enumerate(system.learner.traits)},
        "absorbing": bool(np.all(np.minimum(actions, 1 - actions) < 1e-4)),
        "reached": False,
    }
    if with_stability:
        # A trait that is never used may be anything. Judge the family by its member that returns most readily.
        state, learner, m = state.copy(), system.learner, state[0, ..., system.action]
        for trait in learner.free:
            if learner.visits(trait, m).max() < UNUSED:
                row[trait] = math.nan
                state[..., learner.traits.index(trait)] = m.round()
        row["stability"], row["growth_rate"] = _stability(system, state)
    return row


def _stability(system: System, state: Array) -> tuple[str, float]:
    """From the eigenvalues of the whole Jacobian, without the traits that nothing moves here."""
    linear = system.linearize(state)
    size = state.shape[-1]
    blocks = linear.blocks.reshape(-1, size, size)
    matrix = np.einsum("aij,ab->aibj", blocks, np.eye(len(blocks))).reshape(state.size, state.size)
    fields = system.coupling[:, :, None, None] * system.player_weights[:, None] * (np.arange(size) == system.action)
    matrix += (linear.column[0, ..., None] * fields.reshape(len(fields), 1, 1, -1)).reshape(matrix.shape)

    learner, m = system.learner, state[0, ..., system.action]
    moves = np.ones(state.shape[1:], bool)
    moves[system.neighbors.connected[:, 0] == 0] = False
    for index, trait in enumerate(learner.traits):
        moves[..., index] &= (trait in learner.free) & (learner.visits(trait, m) > UNUSED)
    moving = np.flatnonzero(moves) if moves.any() else np.arange(system.action, state.size, size)
    rate = float(np.linalg.eigvals(matrix[np.ix_(moving, moving)]).real.max())
    slack = 1e-4 * _pace(system).min()
    return ("unstable", rate) if rate > slack else ("stable", rate) if rate < -slack else ("marginal", 0.0)
