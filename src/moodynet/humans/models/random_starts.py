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


def _gauss(count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def _quadrature() -> NDArray[np.float64]:
    """(3, 2, 64): the slope, intercept and weight of each possible start, for the line after D and that after C."""
    (q, q_weight), (r, r_weight), (part, part_weight) = _gauss(64), _gauss(16), _gauss(4)
    # On the triangle p + r ≤ 1, p is a uniform part of what r leaves.
    p, line_weight = np.outer(1 - r, part).ravel(), np.outer(2 * (1 - r) * r_weight, part_weight).ravel()
    return np.array([[np.zeros(len(q)), p], [q, np.repeat(r, len(part))], [q_weight, line_weight]])


class RandomStarts:
    def __init__(self, decisions: Decisions, game: Game | None) -> None:
        self.histories, self.nodes = Histories(decisions, game), _quadrature()

    def log_likelihood(self, values: Mapping[str, Any], players: NDArray[np.intp]) -> NDArray[np.float64]:
        """(players, sets)."""
        starts = self.histories.decisions.starts[:-1]
        return np.column_stack([np.add.reduceat(logs, starts)[players] for logs in self._logs(values, players)])

    def log_chances(self, values: Mapping[str, Any]) -> NDArray[np.float64]:
        """(responses, sets): each decision is predicted from what her earlier ones say about her start."""
        decisions = self.histories.decisions
        return np.column_stack([logs[decisions.responds] for logs in self._logs(values, np.arange(decisions.players))])

    def _logs(self, values: Mapping[str, Any], players: NDArray[np.intp]) -> Iterator[NDArray[np.float64]]:
        h, d = self.histories, self.histories.decisions
        sets = np.broadcast_arrays(values["learning_rate"], values["aspiration"], values.get("error", 0.0))
        for rate, aspiration, error in zip(*sets, strict=True):
            chances = np.ones(len(d))
            _filter_starts(
                rate, aspiration, with_least_error(error), self.nodes, players, d.starts, d.responds, h.updates,
                d.action, h.x, h.payoff, chances,
            )  # fmt: skip
            yield np.log(chances)


@functools.partial(kernel, fastmath=True)
def _filter_starts(
    rate: float, aspiration: float, error: float, nodes: Any, players: Any, starts: Any, responds: Any, updates: Any,
    action: Any, shares: Any, payoffs: Any, chances: Any,
) -> None:  # fmt: skip
    # Whatever a trait started as, learning has made it offset + scale · start. Index 0 is q; 1 is p and r.
    offset, scale, total, weights = np.empty(2), np.empty(2), np.empty(2), np.empty(nodes.shape[1:])
    rate /= max(1 - aspiration, aspiration)
    for player in players:
        for last in range(2):
            offset[last], scale[last], total[last] = 0.0, 1.0, 1.0
            for node in range(weights.shape[1]):
                weights[last, node] = nodes[2, last, node]
        for row in range(starts[player], starts[player + 1]):
            if not responds[row]:
                continue
            last, x, sign = action[row - 1], shares[row - 1], 2.0 * action[row] - 1
            shift, stretch, unit, chance = offset[last] * (1 + last * x), scale[last], 1 / total[last], 0.0
            for node in range(weights.shape[1]):
                line = min(1.0, shift + stretch * (nodes[0, last, node] * x + nodes[1, last, node]))
                # The floor keeps the weights of hopeless starts from turning denormal, and slow.
                weight = max(1e-200, weights[last, node] * unit * (0.5 + sign * (1 - 2 * error) * (line - 0.5)))
                weights[last, node] = weight
                chance += weight
            chances[row] = total[last] = chance
            if updates[row]:
                g = sign * rate * (payoffs[row] - aspiration)
                offset[last] += max(g, 0.0) - abs(g) * offset[last]
                scale[last] *= 1 - abs(g)
