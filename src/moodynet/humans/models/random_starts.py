"""The likelihood of the paper's own model: `rl`, from initial traits that each player draws at random.

Differences between players look like habit to a model in which everyone starts alike, so that one cannot stand in.
With an aspiration far below every payoff, this is the control that has the same random starts.
"""

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.humans.decisions import Decisions
from moodynet.humans.models.learning import Histories, with_least_error
from moodynet.jit import kernel
from moodynet.model.game import Game

# The possible starts of each line. The kernel holds their slopes, intercepts and weights at these offsets.
NODES = 64
_SLOPE, _INTERCEPT, _WEIGHT, _END = range(0, 8 * NODES, 2 * NODES)
# The weights shrink with every decision. These keep them from turning denormal, and slow.
_RESCALED_BELOW, _LEAST_WEIGHT = 1e-50, 1e-250


def _gauss(count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


@functools.cache
def _quadrature() -> NDArray[np.float64]:
    """(3, 2, NODES): the slope, intercept and weight of each possible start, for the line after D and that after C."""
    (q, q_weight), (r, r_weight), (part, part_weight) = _gauss(NODES), _gauss(NODES // 4), _gauss(4)
    # On the triangle p + r ≤ 1, p is a uniform part of what r leaves.
    p, line_weight = np.outer(1 - r, part).ravel(), np.outer(2 * (1 - r) * r_weight, part_weight).ravel()
    return np.array([[np.zeros(len(q)), p], [q, np.repeat(r, len(part))], [q_weight, line_weight]])


class RandomStarts:
    """The likelihood averaged over each player's possible starts. A `blind` player learns from her usual payoff."""

    def __init__(self, decisions: Decisions, game: Game | None, *, blind: bool = False) -> None:
        self.histories, self.nodes = Histories(decisions, game), _quadrature().ravel()
        self.payoff = self.histories.usual_payoff if blind else self.histories.payoff

    def log_likelihood(self, values: Mapping[str, Any], players: NDArray[np.intp]) -> NDArray[np.float64]:
        """(players, sets) for `values` that hold one array entry per parameter set."""
        return np.column_stack(list(self._filter(values, players, keep=False)))

    def log_chances(self, values: Mapping[str, Any]) -> NDArray[np.float64]:
        """(responses, sets): each decision is predicted from what her earlier ones say about her start."""
        decisions = self.histories.decisions
        chances = self._filter(values, np.arange(decisions.players), keep=True)
        return np.log(np.column_stack([each[decisions.responds] for each in chances]))

    def _filter(self, values: Mapping[str, Any], players: NDArray[np.intp], *, keep: bool) -> Iterator[NDArray[Any]]:
        h, d = self.histories, self.histories.decisions
        sets = np.broadcast_arrays(values["learning_rate"], values["aspiration"], values.get("error", 0.0))
        for rate, aspiration, error in zip(*sets, strict=True):
            totals, chances = np.zeros(len(players)), np.ones(len(d) if keep else 0)
            _filter_starts(
                rate, aspiration, with_least_error(error), self.nodes, players, d.starts, d.responds, h.updates,
                d.action, h.x, self.payoff, totals, chances,
            )  # fmt: skip
            yield chances if keep else totals


@functools.partial(kernel, fastmath=True)
def _filter_starts(
    rate: float, aspiration: float, error: float, nodes: Any, players: Any, starts: Any, responds: Any, updates: Any,
    action: Any, shares: Any, payoffs: Any, totals: Any, chances: Any,
) -> None:  # fmt: skip
    # One flat array, so that the compiler can see that nothing overlaps, and vectorizes.
    v = np.empty(_END)
    for i in range(_WEIGHT):
        v[i] = nodes[i]
    rate /= max(1 - aspiration, aspiration)
    for at, player in enumerate(players):
        for i in range(_WEIGHT, _END):
            v[i] = nodes[i]
        # Whatever a trait started as, learning has made it offset + scale · start. Index 0 is q; 1 is p and r.
        offset, scale, total = np.zeros(2), np.ones(2), np.ones(2)
        for row in range(starts[player], starts[player + 1]):
            if not responds[row]:
                continue
            last, x, sign = action[row - 1], shares[row - 1], 2.0 * action[row] - 1
            # The chance of what was done is base + gain · (the chance of cooperating).
            gain = sign * (1 - 2 * error)
            base, shift, stretch, weight = 0.5 - gain / 2, offset[last] * (1 + last * x), scale[last], 0.0
            if last:
                for i in range(NODES, 2 * NODES):
                    line = min(1.0, shift + stretch * (v[_SLOPE + i] * x + v[_INTERCEPT + i]))
                    v[_WEIGHT + i] = max(_LEAST_WEIGHT, v[_WEIGHT + i] * (base + gain * line))
                    weight += v[_WEIGHT + i]
            else:
                base, gain = base + gain * shift, gain * stretch
                for i in range(NODES):
                    v[_WEIGHT + i] = max(_LEAST_WEIGHT, v[_WEIGHT + i] * (base + gain * v[_INTERCEPT + i]))
                    weight += v[_WEIGHT + i]
            if len(chances):
                chances[row] = weight / total[last]
            total[last] = weight
            if weight < _RESCALED_BELOW:
                totals[at] += np.log(weight)
                total[last] = 1.0
                for i in range(last * NODES, (last + 1) * NODES):
                    v[_WEIGHT + i] /= weight
            if updates[row]:
                g = sign * rate * (payoffs[row] - aspiration)
                offset[last] += max(g, 0.0) - abs(g) * offset[last]
                scale[last] *= 1 - abs(g)
        totals[at] += np.log(total[0] * total[1])
