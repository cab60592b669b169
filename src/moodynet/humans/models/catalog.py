"""The models that are compared, the range of each parameter, and which model contains which."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moodynet.humans.models.learning import ALWAYS_CONTENT
from moodynet.humans.models.mixture import TYPES
from moodynet.model.game import Game

# Learning rate and step enter ewa only as γ·λ and (1 − γ)·δ, so γ cannot be fitted as well. This is the paper's.
EWA_GAMMA = 0.75
# The aspiration is searched this many payoff ranges to either side of the middle payoff.
ASPIRATION_REACH = 10.0
# Learners grow almost certain. With a lower error rate, a few lapses decide the fit and the held-out loss alike.
LEAST_LEARNER_ERROR = 1e-3


def _aspiration(position: Any) -> Any:
    return 0.5 + 0.5 * np.tan((2 * position - 1) * np.arctan(2 * ASPIRATION_REACH))


# The search runs in the unit cube. These rising curves stretch it where the likelihood changes fastest.
_SCALES: dict[str, Callable[[Any], Any]] = {
    "aspiration": _aspiration,
    "learning_rate": lambda position: position * (0.2 + 0.8 * position),
    "defection_rate": lambda position: position * (0.2 + 0.8 * position),
    "fading": lambda position: position * (0.05 + 0.95 * position),
    "habituation": lambda position: position * (0.1 + 0.9 * position),
    "delta": lambda position: position * (0.1 + 0.9 * position),
    "error": lambda position: LEAST_LEARNER_ERROR + (0.5 - LEAST_LEARNER_ERROR) * position * (0.05 + 0.95 * position),
    "defection_slope": lambda position: 2 * position - 1,
    "imitation": lambda position: position * (0.2 + 0.8 * position),
    "weight_c": lambda position: 2 * position - 1,
    "weight_d": lambda position: 2 * position - 1,
}
_GRID = np.linspace(0, 1, 10_001)


@dataclass(frozen=True)
class Model:
    """`rule` names the engine's rule that plays this model, if it has one.

    `contains` names the largest models that are special cases of this one. A `blind` learner is paid the same for an
    action in every round: what that action earns against the experiment's average share of cooperating neighbors.
    """

    name: str
    label: str
    parameters: tuple[str, ...]
    rule: str | None
    moody: bool = True
    held: Mapping[str, float] = field(default_factory=dict)
    contains: tuple[str, ...] = ()
    blind: bool = False

    @property
    def learns_from_payoffs(self) -> bool:
        """Whether this is one of the paper's rules that hold each payoff against an aspiration."""
        return "aspiration" in self.parameters and not self.blind

    @property
    def reads_payoffs(self) -> bool:
        """Whether any single round's payoffs can change a prediction."""
        return self.learns_from_payoffs or not {*_WEIGHTS, "imitation"}.isdisjoint(self.parameters)

    @property
    def needs_game(self) -> bool:
        """Whether the model can be fitted only where the payoffs are known."""
        return self.reads_payoffs or self.blind

    def values(self, positions: NDArray[np.float64]) -> dict[str, Any]:
        """Parameters by name, from (..., parameters) points of the unit cube."""
        named = zip(self.parameters, positions.T, strict=True)
        return {name: _SCALES[name](at) if name in _SCALES else at for name, at in named}

    def values_for(self, positions: NDArray[np.float64], game: Game | None) -> dict[str, Any]:
        """As `values`, but with the aspiration as a payoff of this game rather than as a share of its range."""
        values = self.values(positions)
        if game is not None and "aspiration" in values:
            values["aspiration"] = min(game.entries) + game.spread * values["aspiration"]
        return values

    def position(self, values: Mapping[str, float]) -> NDArray[np.float64]:
        """The point of the unit cube that is nearest to these parameters: the inverse of `values`."""
        scales = (_SCALES[name](_GRID) if name in _SCALES else _GRID for name in self.parameters)
        pairs = zip(self.parameters, scales, strict=True)
        return np.array([np.interp(values[name], scale, _GRID) for name, scale in pairs])

    def embed(self, inner: Mapping[str, float]) -> NDArray[np.float64]:
        """The point at which this model predicts as a model that it `contains` does with the parameters `inner`."""
        values = dict.fromkeys(self.parameters, 0.0) | {"r": inner["q"], "defection_slope": inner.get("s", 0.0)}
        values |= inner
        if self.rule == "ewa":
            values["learning_rate"] /= EWA_GAMMA
        if self.name == "types":
            values |= {name: 0.5 if name.startswith("split") else inner[name[0]] for name in self.parameters}
        return self.position(values)

    def without_error(self) -> "Model":
        """The same model, with its error rate held at the least that is ever fitted."""
        if "error" not in self.parameters:
            return self
        parameters = tuple(name for name in self.parameters if name != "error")
        return replace(self, parameters=parameters, held={**self.held, "error": LEAST_LEARNER_ERROR})


_TRAITS = ("q", "p", "r")
_LEARNING = ("learning_rate", "aspiration", "error")
_RL = (*_TRAITS, *_LEARNING)
# A low aspiration makes defection, which pays more, stick faster; a rising one makes learning slow down. Habit can do
# both, or the learning models would beat it without needing any round's payoff.
_HABIT = (*_TRAITS, "learning_rate", "defection_rate", "fading", "error")
_SLOPED = (*_HABIT, "defection_slope")
# How much a payoff above the usual one adds to the habit of cooperating, and to that of defecting.
_WEIGHTS = ("weight_c", "weight_d")
_CONTENT = {"aspiration": ALWAYS_CONTENT}
_TYPES = (
    *(f"{trait}{kind}" for kind in range(1, TYPES + 1) for trait in _TRAITS),
    *(f"split{kind}" for kind in range(1, TYPES)),
)


def _habit(name: str, label: str, parameters: tuple[str, ...], *contains: str) -> Model:
    return Model(name, label, parameters, None, contains=contains)


MODELS = {
    model.name: model
    for model in (
        Model("constant", "Constant", ("q",), "fixed", moody=False),
        Model("mcc", "Fixed MCC", _TRAITS, "fixed", contains=("constant",)),
        Model("memoryless", "Memoryless learning", ("q", *_LEARNING), "rl", moody=False, contains=("constant",)),
        Model("rl", "MCC + rl", _RL, "rl", contains=("mcc",)),
        Model("rl_random", "MCC + rl, random starts", _LEARNING, "rl"),
        Model("rl_adaptive", "MCC + rl, adaptive aspiration", (*_RL, "habituation"), "rl", contains=("rl",)),
        Model("ewa", "MCC + ewa", (*_RL, "delta"), "ewa", held={"gamma": EWA_GAMMA}, contains=("rl",)),
        _habit("habit", "Habit (control)", _HABIT, "mcc"),
        Model("habit_random", "Habit, random starts (control)", ("learning_rate", "error"), None, held=_CONTENT),
        Model("types", "Fixed types (control)", _TYPES, None, contains=("mcc",)),
        Model("mcc_extended", "Fixed MCC + slope after D", (*_TRAITS, "s"), "fixed", contains=("mcc",)),
        Model("rl_random_blind", "MCC + rl, random starts, blind", _LEARNING, None, blind=True),
        _habit("habit_payoff", "Habit + payoffs", (*_HABIT, *_WEIGHTS), "habit"),
        _habit("habit_slope", "Habit + slope after D", _SLOPED, "habit", "mcc_extended"),
        _habit("habit_slope_payoff", "Habit + slope + payoffs", (*_SLOPED, *_WEIGHTS), "habit_slope", "habit_payoff"),
        _habit("imitation", "Habit + slope + imitation", (*_SLOPED, "imitation"), "habit_slope"),
    )
}
# What the best of the paper's learning rules is held against.
CONTROLS = ("habit", "habit_random", "types")
RUNNABLE = tuple(name for name, model in MODELS.items() if model.rule is not None)


class Pair(NamedTuple):
    """Two models that differ only in that `model` reads payoffs and `twin` does not."""

    model: str
    twin: str
    label: str


PAIRS = (
    Pair("rl_random", "rl_random_blind", "Own payoffs, in the paper's model"),
    Pair("habit_payoff", "habit", "Own payoffs, added to habit"),
    Pair("habit_slope_payoff", "habit_slope", "Own payoffs, added to habit + slope"),
    Pair("imitation", "habit_slope", "Imitation, added to habit + slope"),
)
