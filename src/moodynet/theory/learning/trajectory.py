"""Follow the expected change of the representative players through the rounds.

Actions settle in a few rounds and traits in hundreds, so the system is stiff. scipy's stiff solvers would factor its
whole Jacobian; this is the Rosenbrock method ROS2 (Verwer et al. 1999), which can use the Jacobian's block form.
"""

import math
from dataclasses import dataclass

import numpy as np

from moodynet.theory.learning.compiled import Array
from moodynet.theory.learning.system import Resolvent, System

# The first rounds are taken one by one, while the actions forget how they began.
EXACT_ROUNDS = 6
# Limits that keep a hopeless case under a second. An adaptive aspiration makes each step dearer.
MOST_STEPS, MOST_STEPS_ADAPTING = 260, 130
GAMMA = 1 - 1 / math.sqrt(2)


class NotConverged(Exception):
    """The equations could not be followed to the last round."""


@dataclass(frozen=True)
class Trajectory:
    """`cooperation` is (len(rounds), batch), and `state` that of the last round."""

    rounds: Array
    cooperation: Array
    state: Array

    def at(self, rounds: Array, row: int = 0) -> Array:
        """Cooperation in these rounds, from the start in this row of the batch."""
        return np.interp(rounds, self.rounds, self.cooperation[:, row])

    def mean(self, first: int, last: int, row: int = 0) -> float:
        """Cooperation averaged over the rounds from `first` to `last`."""
        return float(self.at(np.linspace(first, last, min(last - first + 1, 256)), row).mean())


def follow(system: System, state: Array, stops: tuple[float, ...], tolerance: float) -> Trajectory:
    """From `state` in round 1 to the last of the ascending `stops`, with a step that ends on each."""
    now = 1.0
    rounds, levels = [now], [system.cooperation(state)]
    state = system.after_first_update(state)
    while now < min(EXACT_ROUNDS, stops[-1]):
        state = system.after_round(state)
        now += 1
        rounds.append(now)
        levels.append(system.cooperation(state))

    size, linear = max(2.0, 300 * tolerance), None
    for _ in range(MOST_STEPS_ADAPTING if system.learner.adapts else MOST_STEPS):
        if now >= stops[-1]:
            return Trajectory(np.array(rounds), np.array(levels), state)
        linear = linear or system.linearize(state, rough=True)
        stop = next(stop for stop in stops if stop > now)
        size = min(size, stop - now)
        solve = Resolvent(system, linear, 1 / (GAMMA * size))
        first = solve(linear.velocity) / GAMMA
        second = solve(system.velocity(system.clip(state + first)) - 2 * first / size) / GAMMA
        error = _norm(system, solve(first + second) / (2 * GAMMA * size), state) / tolerance
        # An implicit step that outlasts a growing mode would come to rest on an unstable equilibrium.
        growing = solve.outgrown() & (np.abs(linear.velocity).max(axis=(1, 2, 3)) > 1e-12)
        if growing.any() and size > 1:
            error = max(error, 10)
        if error <= 1:
            state = system.clip(state + 1.5 * first + 0.5 * second)
            now, linear = (stop if size == stop - now else now + size), None
            rounds.append(now)
            levels.append(system.cooperation(state))
        size *= min(8, max(0.2, 0.85 / math.sqrt(error + 1e-12)))
    raise NotConverged


def _norm(system: System, error: Array, state: Array) -> float:
    """The root mean square over players, in the worst row of the batch."""
    relative = error / np.maximum(1, np.abs(state))
    norm = math.sqrt(system.mean((relative**2).sum(axis=-1)).max())
    return norm if math.isfinite(norm) else math.inf
