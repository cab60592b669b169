"""The likelihood of a mixture of fixed types: each player is one of a few moody cooperators, and never changes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from moodynet.humans.decisions import Decisions
from moodynet.humans.models.learning import LEAST_ERROR

TYPES = 3


def type_shares(values: Mapping[str, Any]) -> NDArray[np.float64]:
    """(types, sets). Each type takes its `split` of the players that the earlier types have left."""
    left, shares = 1.0, []
    for kind in range(1, TYPES):
        shares.append(left * values[f"split{kind}"])
        left = left - shares[-1]
    return np.array([*shares, left])


def in_order(position: NDArray[np.float64]) -> NDArray[np.float64]:
    """The same mixture, from the type that cooperates least after defecting to the one that does most."""
    traits, splits = position[: 3 * TYPES].reshape(TYPES, 3), position[3 * TYPES :]
    order = np.argsort(traits[:, 0])
    shares = type_shares({f"split{kind}": split for kind, split in enumerate(splits, 1)})[order]
    left = np.cumsum(shares[::-1])[::-1]
    return np.concatenate([traits[order].ravel(), (shares / np.maximum(left, 1e-12))[:-1]])


class Tallies:
    """Fixed types care only for how often a player did what, in which situation."""

    def __init__(self, decisions: Decisions) -> None:
        self.responses = responses = decisions.responses
        shares, share_number = np.unique(responses.last_x * responses.last_action, return_inverse=True)
        cases, self.case = np.unique(
            4 * share_number + 2 * responses.last_action + responses.action, return_inverse=True
        )
        self.x, self.after_c, self.cooperated = shares[cases // 4, None], cases[:, None] & 2, cases[:, None] & 1
        ones = np.ones(len(self.case))
        counts = csr_array((ones, (responses.player, self.case)), shape=(decisions.players, len(cases)))
        self.counts = counts.toarray() if len(cases) < 50 else counts

    def log_likelihood(self, values: Mapping[str, Any], players: NDArray[np.intp]) -> NDArray[np.float64]:
        """(players, sets) for `values` that hold one array entry per parameter set."""
        counts = self.counts[players]
        return _mix(values, np.array([counts @ case for case in self._log_chances_by_type(values)]))

    def log_chances(self, values: Mapping[str, Any]) -> NDArray[np.float64]:
        """(responses, sets): each decision is predicted from what her earlier ones say about her type."""
        player = self.responses.player
        each = self._log_chances_by_type(values)[:, self.case]
        before = np.cumsum(each, axis=1) - each
        before -= before[:, np.searchsorted(player, player)]
        return _mix(values, before + each) - _mix(values, before)

    def with_gradient(self, players: NDArray[np.intp]) -> Callable[[Any], tuple[float, NDArray[np.float64]]]:
        """A function from (q, p, r of each type, then the splits) to the total log-likelihood and its gradient."""
        counts, after_c = self.counts[players], self.after_c > 0
        sign = np.where(self.cooperated, 1, -1) * (1 - 2 * LEAST_ERROR)
        # (cases, 3): what q, p and r are multiplied by in each case.
        terms = np.hstack([~after_c, after_c * self.x, after_c])

        def total_and_gradient(point: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
            line, (first, second) = terms @ point[:-2].reshape(TYPES, 3).T, point[-2:]
            chance = 0.5 + sign * (np.minimum(1, line) - 0.5)
            shares = np.array([first, (1 - first) * second, (1 - first) * (1 - second)])
            floored = np.maximum(shares, LEAST_ERROR)
            logs = counts @ np.log(chance)
            largest = logs.max(axis=1, keepdims=True)
            each = np.exp(logs - largest)
            mixed = each @ floored
            each /= mixed[:, None]
            by_line = (counts.T @ (each * floored)) * sign / chance * (line <= 1)
            by_share = each.sum(axis=0) * (shares > LEAST_ERROR)
            by_split = np.array([[1, -second, second - 1], [0, 1 - first, first - 1]]) @ by_share
            return largest.sum() + np.log(mixed).sum(), np.concatenate([(by_line.T @ terms).ravel(), by_split])

        return total_and_gradient

    def _log_chances_by_type(self, values: Mapping[str, Any]) -> NDArray[np.float64]:
        """(types, cases, sets)."""
        q, p, r = (np.array([values[f"{name}{kind}"] for kind in range(1, TYPES + 1)])[:, None] for name in "qpr")
        chance = LEAST_ERROR + (1 - 2 * LEAST_ERROR) * np.where(self.after_c, np.minimum(1, p * self.x + r), q)
        return np.log(np.where(self.cooperated, chance, 1 - chance))


def _mix(values: Mapping[str, Any], by_type: NDArray[np.float64]) -> NDArray[np.float64]:
    # Written out, since scipy's logsumexp takes several times as long on arrays this small.
    weighted = by_type + np.log(np.maximum(type_shares(values), LEAST_ERROR))[:, None]
    largest = weighted.max(axis=0)
    return largest + np.log(np.exp(weighted - largest).sum(axis=0))
