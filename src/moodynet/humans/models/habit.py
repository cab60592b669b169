"""The likelihood of habit, where each action reinforces itself, and of the terms that can be added to it.

They are a slope after defecting, weights on how much more each action paid than it usually does, and imitation.
With every rate at 0, this is a fixed player with a line after each action.
"""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.humans.models.learning import Histories
from moodynet.jit import kernel

# A kernel takes its constants from its own file, or its cached code could go stale.
LANES = 16

# The rows of the kernel's table. The first eight are pairs: one for defecting, then one for cooperating.
_SETTINGS = (
    "q", "r", "s", "p", "defection_rate", "learning_rate", "weight_d", "weight_c", "fading", "imitation", "error",
)  # fmt: skip
_INTERCEPT, _SLOPE, _RATE, _WEIGHT = range(0, 8 * LANES, 2 * LANES)
_FADING, _IMITATION, _ERROR, _LEFT, _CHANCE, _PRODUCT, _END = range(8 * LANES, 15 * LANES, LANES)


class Habits(Histories):
    """The same histories, followed by habit rather than by the paper's rules."""

    settings, most_lanes = dict.fromkeys(_SETTINGS, 0.0), LANES

    def _follow(self, values: Mapping[str, Any], players: NDArray[np.intp], *, keep: bool) -> NDArray[Any]:
        return super()._follow({"s": values.get("defection_slope", 0.0), **values}, players, keep=keep)

    def _run(self, table: Any, lanes: int, players: NDArray[np.intp], totals: Any, chances: Any) -> None:
        d = self.decisions
        _follow_habits(
            table, lanes, players, d.starts, d.responds, self.updates, d.action, self.x, self._surplus, self._best_paid,
            totals, chances,
        )  # fmt: skip

    @functools.cached_property
    def _surplus(self) -> NDArray[np.float64]:
        return self.payoff - self.usual_payoff

    @functools.cached_property
    def _best_paid(self) -> NDArray[np.float64]:
        """−1 where it is unknown, since the kernel is compiled on the promise that it meets no NaN."""
        known = self.decisions.best_paid
        return np.full(len(self.decisions), -1.0) if known is None else np.nan_to_num(known, nan=-1.0)


@functools.partial(kernel, fastmath=True)
def _follow_habits(
    settings: Any, lanes: int, players: Any, starts: Any, responds: Any, updates: Any, action: Any, shares: Any,
    surplus: Any, best_paid: Any, totals: Any, chances: Any,
) -> None:  # fmt: skip
    v = np.zeros(_END)
    for at, player in enumerate(players):
        for i in range(_LEFT):
            v[i] = settings[i]
        for i in range(lanes):
            totals[at, i], v[_PRODUCT + i], v[_LEFT + i] = 0.0, 1.0, 1.0
        # The line that is in use stands first, at fixed offsets, so that the compiler can vectorize.
        after_c = False
        for row in range(starts[player], starts[player + 1]):
            learns = 1.0 if updates[row] else 0.0
            if responds[row]:
                if after_c != (action[row - 1] == 1):
                    after_c = not after_c
                    for i in range(lanes):
                        v[_INTERCEPT + i], v[_INTERCEPT + LANES + i] = v[_INTERCEPT + LANES + i], v[_INTERCEPT + i]
                        v[_SLOPE + i], v[_SLOPE + LANES + i] = v[_SLOPE + LANES + i], v[_SLOPE + i]
                last_x, copied, extra = shares[row - 1], best_paid[row - 1], surplus[row]
                cooperated, sign, can_copy = 1.0 * action[row], 2.0 * action[row] - 1, 1.0 * (copied >= 0)
                for i in range(lanes):
                    intercept, slope = v[_INTERCEPT + i], v[_SLOPE + i]
                    own = min(1.0, max(0.0, intercept + slope * last_x))
                    meant = own + can_copy * v[_IMITATION + i] * (copied - own)
                    v[_CHANCE + i] = chance = 0.5 + sign * (1 - 2 * v[_ERROR + i]) * (meant - 0.5)
                    v[_PRODUCT + i] *= chance

                    rate = v[_RATE + i] + cooperated * (v[_RATE + LANES + i] - v[_RATE + i])
                    weight = v[_WEIGHT + i] + cooperated * (v[_WEIGHT + LANES + i] - v[_WEIGHT + i])
                    g = sign * learns * v[_LEFT + i] * (rate + weight * extra)
                    g = min(1.0, max(-1.0, g))
                    gain, size = max(g, 0.0), abs(g)
                    v[_INTERCEPT + i] = intercept + gain - size * intercept
                    # p moves toward 0 or 1, as in the paper. The slope after defecting may be negative, and flattens.
                    v[_SLOPE + i] = slope + after_c * gain - size * slope
                if len(chances):
                    for i in range(lanes):
                        chances[row, i] = v[_CHANCE + i]
            for i in range(lanes):
                v[_LEFT + i] *= 1 - learns * v[_FADING + i]
            # One logarithm serves 48 chances, whose product cannot yet underflow.
            if (starts[player + 1] - row) % 48 == 1:
                for i in range(lanes):
                    totals[at, i] += np.log(v[_PRODUCT + i])
                    v[_PRODUCT + i] = 1.0
                    # Faded rates would otherwise sink to denormal numbers, which are slow.
                    v[_LEFT + i] *= v[_LEFT + i] > 1e-30
