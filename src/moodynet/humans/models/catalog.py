"""The models that are compared, and the range of each parameter."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.humans.decisions import Decisions
from moodynet.humans.models.learning import ALWAYS_CONTENT, Histories
from moodynet.humans.models.mixture import TYPES, Tallies
from moodynet.humans.models.random_starts import RandomStarts
from moodynet.model.game import Game

# Learning rate and step enter ewa only as γ·λ and (1 − γ)·δ, so γ cannot be fitted as well. This is the paper's.
EWA_GAMMA = 0.75
# The aspiration is searched this many payoff ranges to either side of the middle payoff.
ASPIRATION_REACH = 10.0
# Learners grow almost certain. With a lower error rate, a few lapses decide the fit and the held-out loss alike.
LEAST_LEARNER_ERROR = 1e-3


def _aspiration(position: Any) -> Any:
    return 0.5 + 0.5 * np.tan((2 * position - 1) * np.arctan(2 * ASPIRATION_REACH))


# The search runs in the unit cube. These stretch it where the likelihood changes fastest.
_SCALES: dict[str, Callable[[Any], Any]] = {
    "aspiration": _aspiration,
    "learning_rate": lambda position: position * (0.2 + 0.8 * position),
    "defection_rate": lambda position: position * (0.2 + 0.8 * position),
    "fading": lambda position: position * (0.05 + 0.95 * position),
    "habituation": lambda position: position * (0.1 + 0.9 * position),
    "delta": lambda position: position * (0.1 + 0.9 * position),
    "error": lambda position: LEAST_LEARNER_ERROR + (0.5 - LEAST_LEARNER_ERROR) * position * (0.05 + 0.95 * position),
}


@dataclass(frozen=True)
class Model:
    """`rule` names the engine's rule that plays this model; the controls have none."""

    name: str
    label: str
    parameters: tuple[str, ...]
    rule: str | None
    moody: bool = True
    held: Mapping[str, float] = field(default_factory=dict)

    @property
    def learns_from_payoffs(self) -> bool:
        return "aspiration" in self.parameters

    def values(self, positions: NDArray[np.float64]) -> dict[str, Any]:
        """Parameters by name, from (..., parameters) points of the unit cube."""
        named = zip(self.parameters, positions.T, strict=True)
        return {name: _SCALES[name](at) if name in _SCALES else at for name, at in named}

    def without_error(self) -> "Model":
        """As near as can be fitted to what the engine plays, where nobody errs."""
        if "error" not in self.parameters:
            return self
        parameters = tuple(name for name in self.parameters if name != "error")
        return replace(self, parameters=parameters, held={**self.held, "error": LEAST_LEARNER_ERROR})


_TRAITS = ("q", "p", "r")
_LEARNING = ("learning_rate", "aspiration", "error")
# A low aspiration makes defection, which pays more, stick faster; a rising one makes learning slow down. Habit can do
# both, or the learning models would beat it without needing any round's payoff.
_HABIT = (*_TRAITS, "learning_rate", "defection_rate", "fading", "error")
_CONTENT = {"aspiration": ALWAYS_CONTENT}
_TYPES = (
    *(f"{trait}{kind}" for kind in range(1, TYPES + 1) for trait in _TRAITS),
    *(f"split{kind}" for kind in range(1, TYPES)),
)
MODELS = {
    model.name: model
    for model in (
        Model("constant", "Constant", ("q",), "fixed", moody=False),
        Model("mcc", "Fixed MCC", _TRAITS, "fixed"),
        Model("memoryless", "Memoryless learning", ("q", *_LEARNING), "rl", moody=False),
        Model("rl", "MCC + rl", (*_TRAITS, *_LEARNING), "rl"),
        Model("rl_random", "MCC + rl, random starts", _LEARNING, "rl"),
        Model("rl_adaptive", "MCC + rl, adaptive aspiration", (*_TRAITS, *_LEARNING, "habituation"), "rl"),
        Model("ewa", "MCC + ewa", (*_TRAITS, *_LEARNING, "delta"), "ewa", held={"gamma": EWA_GAMMA}),
        Model("habit", "Habit (control)", _HABIT, None, held=_CONTENT),
        Model("habit_random", "Habit, random starts (control)", ("learning_rate", "error"), None, held=_CONTENT),
        Model("types", "Fixed types (control)", _TYPES, None),
    )
}
CONTROLS = tuple(name for name, model in MODELS.items() if model.rule is None)
RUNNABLE = tuple(name for name in MODELS if name not in CONTROLS)


class Likelihood:
    """One model on one experiment. `positions` are (sets, parameters) points of the unit cube."""

    def __init__(self, model: Model, decisions: Decisions, game: Game | None) -> None:
        self.model, self.decisions = model, decisions
        self._data: Tallies | RandomStarts | Histories
        if model.name == "types":
            self._data = Tallies(decisions)
        elif "q" not in model.parameters:
            self._data = RandomStarts(decisions, game)
        else:
            self._data = Histories(decisions, game, moody=model.moody)

    def by_player(self, positions: NDArray[np.float64], players: NDArray[np.intp]) -> NDArray[np.float64]:
        """(players, sets) log-likelihoods."""
        return self._data.log_likelihood({**self.model.values(positions), **self.model.held}, players)

    def by_response(self, positions: NDArray[np.float64]) -> NDArray[np.float64]:
        """(responses, sets) log-likelihoods."""
        return self._data.log_chances({**self.model.values(positions), **self.model.held})
