"""One model on one experiment: the one door through which the search sees every kind of model."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.humans.decisions import Decisions
from moodynet.humans.models.catalog import Model
from moodynet.humans.models.habit import Habits
from moodynet.humans.models.learning import Histories
from moodynet.humans.models.mixture import Tallies
from moodynet.humans.models.random_starts import RandomStarts
from moodynet.model.game import Game

_STEP = 1e-7


class Likelihood:
    """One model on one experiment. `positions` are (sets, parameters) points of the unit cube."""

    def __init__(self, model: Model, decisions: Decisions, game: Game | None) -> None:
        self.model, self.decisions, self.game = model, decisions, game
        self._data: Tallies | RandomStarts | Histories
        if model.name == "types":
            self._data = Tallies(decisions)
        elif "q" not in model.parameters:
            self._data = RandomStarts(decisions, game, blind=model.blind)
        elif model.rule is None or "s" in model.parameters:
            self._data = Habits(decisions, game)
        else:
            self._data = Histories(decisions, game, moody=model.moody)

    def by_player(self, positions: NDArray[np.float64], players: NDArray[np.intp]) -> NDArray[np.float64]:
        """(players, sets) log-likelihoods."""
        return self._data.log_likelihood(self._values(positions), players)

    def by_response(self, positions: NDArray[np.float64]) -> NDArray[np.float64]:
        """(responses, sets) log-likelihoods."""
        return self._data.log_chances(self._values(positions))

    def with_gradient(self, players: NDArray[np.intp]) -> Callable[[Any], tuple[float, NDArray[np.float64]]]:
        """A function from one point to these players' total log-likelihood and its gradient."""
        if isinstance(self._data, Tallies):
            return self._data.with_gradient(players)
        # The first row leaves the point as it is; each other row steps one coordinate, toward the middle of the cube.
        moved = np.eye(len(self.model.parameters) + 1)[:, 1:]

        def total_and_gradient(point: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
            steps = np.where(point < 0.5, _STEP, -_STEP)
            totals = self.by_player(point + moved * steps, players).sum(axis=0)
            return totals[0], (totals[1:] - totals[0]) / steps

        return total_and_gradient

    def _values(self, positions: NDArray[np.float64]) -> dict[str, Any]:
        return {**self.model.values(positions), **self.model.held}
