"""The chance that a learner gives to each observed decision, following her traits through her own history.

The updates are the engine's `rl` and `ewa`, written again for given histories; the tests hold the two together.
"""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.humans.decisions import Decisions
from moodynet.jit import kernel
from moodynet.model.game import Game
from moodynet.model.payoffs import earnings, gain_by_cooperating

# Parameter sets that run side by side in one pass: a value and its gradient. Half of them are used where that will do.
LANES = 16
# No decision is quite impossible, so that one surprise cannot make a log-loss infinite.
LEAST_ERROR = 1e-5
# What a model leaves out stays at these values. The aspiration is in units where the payoffs span 0 to 1.
SETTINGS = {
    "q": 0.0, "p": 0.0, "r": 0.0, "aspiration": 0.0, "learning_rate": 0.0, "habituation": 0.0, "delta": 0.0,
    "gamma": 1.0, "error": 0.0,
}  # fmt: skip
# So far below every payoff that the stimulus is 1, whatever was earned.
ALWAYS_CONTENT = -1e12


def with_least_error(error: Any) -> Any:
    """The error rate, kept off 0. A `max` would have a flat stretch, which traps the search."""
    return LEAST_ERROR + (1 - 2 * LEAST_ERROR) * error


class Histories:
    """Each row's inputs to the update rules, with payoffs in units where the game's span 0 to 1.

    `usual_payoff` is what the row's action earns against the experiment's average share of cooperating neighbors.
    """

    settings, most_lanes = SETTINGS, LANES

    def __init__(self, decisions: Decisions, game: Game | None, *, moody: bool = True) -> None:
        self.decisions, self.moody = decisions, moody
        self.x = np.nan_to_num(decisions.x)
        self.updates = ~np.isnan(decisions.x) & (decisions.degree > 0)
        self.payoff, self.usual_payoff, self.advantage = np.zeros((3, len(decisions)))
        if game is not None:
            scaled = (np.array(game.entries) - min(game.entries)) / game.spread
            usual_x = self.x[self.updates].sum() / max(self.updates.sum(), 1)
            self.payoff, self.usual_payoff = (
                np.where(decisions.action, *earnings(scaled, x, 1 - x)) for x in (self.x, usual_x)
            )
            # In whole numbers, so that rounding breaks no tie between C and D.
            whole, _ = game.over_common_denominator()
            defectors = decisions.degree - decisions.n_coop
            self.advantage = np.nan_to_num(gain_by_cooperating(whole, decisions.n_coop, defectors))

    def log_likelihood(self, values: Mapping[str, Any], players: NDArray[np.intp]) -> NDArray[Any]:
        """(players, sets) for `values` that hold one array entry per parameter set."""
        return self._follow(values, players, keep=False)

    def log_chances(self, values: Mapping[str, Any]) -> NDArray[np.float64]:
        """(responses, sets): the log of the chance of what was done."""
        chances = self._follow(values, np.arange(self.decisions.players), keep=True)
        return np.log(chances[self.decisions.responds])

    def _follow(self, values: Mapping[str, Any], players: NDArray[np.intp], *, keep: bool) -> NDArray[Any]:
        sets, width = len(values["q"]), self.most_lanes
        table = np.zeros((len(self.settings), -(-sets // width) * width))
        for row, (name, default) in enumerate(self.settings.items()):
            value = values.get(name, default)
            table[row, :sets] = with_least_error(value) if name == "error" else value
        results = []
        for first in range(0, sets, width):
            totals, chances = np.empty((len(players), width)), np.empty((len(self.decisions) if keep else 0, width))
            lanes = width if sets - first > width // 2 else width // 2
            self._run(table[:, first : first + width].flatten(), lanes, players, totals, chances)
            results.append((chances if keep else totals)[:, : sets - first])
        return results[0] if len(results) == 1 else np.hstack(results)

    def _run(self, table: Any, lanes: int, players: NDArray[np.intp], totals: Any, chances: Any) -> None:
        d, best_responds = self.decisions, bool(table[_DELTA : _DELTA + lanes].any())
        _follow_players(
            table, lanes, self.moody, best_responds, players, d.starts, d.responds, self.updates, d.action, self.x,
            self.payoff, self.advantage, totals, chances,
        )  # fmt: skip


# Offsets into the one array of lanes. With a single array, the compiler can see that nothing overlaps, and vectorizes.
_Q, _P, _R, _ASPIRATION, _RATE, _HABITUATION, _DELTA, _GAMMA, _ERROR = range(0, 9 * LANES, LANES)
_CHANCE, _PRODUCT, _DQ, _DP, _DR, _END = range(9 * LANES, 15 * LANES, LANES)


@functools.partial(kernel, fastmath=True)
def _follow_players(
    settings: Any, lanes: int, moody: bool, best_responds: bool, players: Any, starts: Any, responds: Any,
    updates: Any, action: Any, shares: Any, payoffs: Any, advantage: Any, totals: Any, chances: Any,
) -> None:  # fmt: skip
    v = np.zeros(_END)
    for at, player in enumerate(players):
        for i in range(_CHANCE):
            v[i] = settings[i]
        for i in range(lanes):
            totals[at, i], v[_PRODUCT + i] = 0.0, 1.0
        for row in range(starts[player], starts[player + 1]):
            cooperated = action[row] == 1
            after_c = moody and responds[row] and action[row - 1] == 1
            if responds[row]:
                last_x = shares[row - 1]
                for i in range(lanes):
                    q, line = v[_Q + i], min(1.0, v[_P + i] * last_x + v[_R + i])
                    error = v[_ERROR + i]
                    chance = error + (1 - 2 * error) * (line if after_c else q)
                    v[_CHANCE + i] = chance if cooperated else 1 - chance
                    v[_PRODUCT + i] *= v[_CHANCE + i]
                if len(chances):
                    for i in range(lanes):
                        chances[row, i] = v[_CHANCE + i]
            # One logarithm serves 48 chances, whose product cannot yet underflow.
            if (starts[player + 1] - row) % 48 == 1:
                for i in range(lanes):
                    totals[at, i] += np.log(v[_PRODUCT + i])
                    v[_PRODUCT + i] = 1.0
            if not updates[row]:
                continue

            # Best response steps the trait that will choose her next action.
            x, payoff = shares[row], payoffs[row]
            if best_responds:
                up, down = advantage[row] > 0, advantage[row] < 0
                for i in range(lanes):
                    q, p, r, delta = v[_Q + i], v[_P + i], v[_R + i], v[_DELTA + i]
                    dq = up * min(delta, 1 - q) - down * min(delta, q)
                    less_p, less_r, excess = min(delta, p), min(delta, r), p * x + r - 1
                    lower_p = down & (less_p * x > less_r) & (less_p * x > excess)
                    lower_r = down & (less_p * x <= less_r) & (less_r > excess)
                    dr = up * max(0.0, min(delta, 1 - p - r)) - lower_r * less_r
                    weight = 1 - v[_GAMMA + i]
                    v[_DQ + i] = weight * dq * (not cooperated)
                    v[_DP + i] = -weight * less_p * (lower_p & cooperated)
                    v[_DR + i] = weight * dr * cooperated

            # Reinforcement moves the traits that chose this action; after a gap, nobody knows which did.
            moves_q = 1.0 if (responds[row] or not moody) and not after_c else 0.0
            moves_line = 1.0 if after_c else 0.0
            for i in range(lanes):
                q, p, r, aspiration = v[_Q + i], v[_P + i], v[_R + i], v[_ASPIRATION + i]
                stimulus = (payoff - aspiration) / max(1 - aspiration, aspiration)
                g = v[_GAMMA + i] * v[_RATE + i] * (stimulus if cooperated else -stimulus)
                gain, size = max(g, 0.0), abs(g)
                v[_Q + i] = min(1.0, max(0.0, q + moves_q * (gain - size * q) + v[_DQ + i]))
                v[_P + i] = min(1.0, max(0.0, p + moves_line * (gain - size * p) + v[_DP + i]))
                v[_R + i] = min(1.0, max(0.0, r + moves_line * (gain - size * r) + v[_DR + i]))
                v[_ASPIRATION + i] = aspiration + v[_HABITUATION + i] * (payoff - aspiration)
