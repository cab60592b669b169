"""A study's equations as numbers: representative players, each facing the field c that her neighbors make.

A state has the shape (batch, degree classes, players, variables).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from moodynet.model import EWA, RL, BestResponse, Pure, Study
from moodynet.theory.learning import compiled
from moodynet.theory.learning.compiled import Array, Values
from moodynet.theory.learning.degrees import Circles, Degrees
from moodynet.theory.learning.derivation import Learner
from moodynet.theory.learning.neighbors import Field, Neighbors
from moodynet.theory.learning.surroundings import surroundings

NUDGE = 1e-7
SUBSTEPS = 4


def _parameters(study: Study) -> Values:
    """The symbols' values. No rule sees the payoffs' unit or origin, so they are mapped onto [0, 1]."""
    rule, game = study.rule, study.pair_game
    payoffs = zip("RSTPA", (*game.entries, study.aspiration), strict=True)
    return {
        **{name: (value - min(game.entries)) / (game.spread or 1) for name, value in payoffs},
        "gamma": rule.gamma if isinstance(rule, EWA) else float(isinstance(rule, RL)),
        "lambda": getattr(rule, "learning_rate", 0.0),
        "delta": 1.0 if isinstance(study.behavior, Pure) else getattr(rule, "delta", 0.0),
        "h": max(study.habituation, 1e-12),
        "epsilon": study.error_rate,
        "overlap": 1.0,
    }


def _games_by_class(study: Study, circles: Circles) -> Values:
    """In public goods each class has its own R, S, T and P, on the scale of `_parameters`."""
    game, entries = study.pair_game, compiled.group_game()({"mu": circles.multiplier, "w": circles.own_weight})
    scaled = {name: (value - min(game.entries)) / game.spread for name, value in zip("RSTP", entries, strict=True)}
    return scaled | {"overlap": circles.overlap}


def learner_of(study: Study) -> Learner:
    """Which traits can move in this study, and by what."""
    values = _parameters(study)
    learns = (
        bool(study.behavior.free_traits)
        and study.defectors + study.cooperators < 1
        and study.update_every <= study.rounds
    )
    has_stimuli = study.pair_game.spread > 0 or study.aspiration != study.pair_game.P
    reinforces = learns and has_stimuli and values["gamma"] > 0 and values["lambda"] > 0
    responds = learns and isinstance(study.rule, EWA | BestResponse) and values["gamma"] < 1 and values["delta"] > 0
    free = study.behavior.free_traits if reinforces or responds else ()
    adapts = reinforces and study.habituation > 0
    return Learner(study.behavior.traits, free, reinforces, responds, adapts, study.error_rate > 0, study.is_sequential)


@dataclass(frozen=True)
class Linearization:
    """The velocity and its Jacobian: a block for each player, and a `column` for her response to her field."""

    velocity: Array
    blocks: Array
    column: Array


class Resolvent:
    """Solves (shift − Jacobian)·change = force block by block, with the Woodbury formula for the fields."""

    def __init__(self, system: "System", linear: Linearization, shift: float) -> None:
        self._system = system
        self._inverse = np.linalg.inv(shift * np.eye(linear.blocks.shape[-1]) - linear.blocks)
        # How each player, and how each class's cooperation, answers a change in the field that she sees.
        self.response = self._own(linear.column)
        self.gains = system.class_means(self.response)
        self._loop = np.eye(len(system.coupling)) - system.coupling * self.gains.transpose(0, 2, 1)
        self._feedback = np.linalg.inv(self._loop) @ system.coupling

    def _own(self, force: Array) -> Array:
        return np.einsum("...ij,...j->...i", self._inverse, force)

    def outgrown(self) -> Array:
        """For each row of the batch, whether a collective mode grows faster than the shift."""
        return np.linalg.det(self._loop) <= 0

    def __call__(self, force: Array) -> Array:
        """The change of state that answers this force."""
        change = self._own(force)
        return change + self.response * (self._feedback @ self._system.class_means(change))[..., None]


class System:
    """`weights` are those of the representative players, the same in each degree class."""

    def __init__(self, study: Study, degrees: Degrees, weights: Array, *, weighted: bool = True) -> None:
        self.learner = learner_of(study)
        self.neighbors = Neighbors(degrees)
        circles = degrees.circles
        self._circle = Neighbors(degrees, circles) if circles else None
        self._games = _games_by_class(study, circles) if circles else {}
        self.action = len(self.learner.traits)  # the index of m among the variables
        self._weighted = weighted
        connected = self.neighbors.connected
        self.parameters = _parameters(study) | {"connected": connected, "updating": connected / study.update_every}

        players = degrees.players
        defectors, cooperators = study.permanent_counts(players)
        learners = players - defectors - cooperators
        self.player_weights, self.weights = weights, self.neighbors.shares * weights
        self._share, self._floor = learners / players, cooperators / players
        # Nobody is her own neighbor, which matters in a small population.
        others = max(1, players - 1)
        self._field_floor = cooperators / others
        self.coupling = self.neighbors.mixing * max(0, learners - 1) / others

    def start(self, players: Array) -> Array:
        """The state with these players, of shape (batch, players, traits + 1), in every degree class."""
        state = np.full((len(players), *self.weights.shape, len(self.learner.variables)), float(self.parameters["A"]))
        state[..., : self.action + 1] = players[:, None]
        return state

    def clip(self, state: Array) -> Array:
        """Keep the probabilities within [0, 1], in place."""
        chances = state[..., : self.action + 1]
        np.minimum(np.maximum(chances, 0, out=chances), 1, out=chances)
        return state

    def mean(self, values: Array | float) -> Any:
        """Over the players who are not permanent."""
        return (values * self.weights).sum(axis=(-2, -1))

    def cooperation(self, state: Array) -> Any:
        """The share of cooperators, permanent players included."""
        return np.clip(self._floor + self._share * self.mean(state[..., self.action]), 0, 1)

    def class_means(self, state: Array) -> Array:
        """Of m, with the shape (batch, classes, 1)."""
        return state[..., self.action] @ self.player_weights[:, None]

    def field(self, state: Array) -> Array:
        """c: for each class, the chance that a neighbor cooperates."""
        return np.minimum(np.maximum(self._field_floor + self.coupling @ self.class_means(state), 0), 1)

    def distribution(self, c: Array) -> Field:
        """The distribution of x, if each neighbor cooperates with the chance c."""
        return Field(self.neighbors, c)

    def paying(self, c: Array) -> Field:
        """The distribution of the share that pays her: x, or in public goods y."""
        return Field(self._circle or self.neighbors, c)

    def values(self, state: Array, c: Array | None = None, *, squares: bool = False) -> Values:
        """Every symbol's value in this state."""
        c = self.field(state) if c is None else c
        values = self.parameters | self._games | self._variables(state) | {"c": c}
        field = self.distribution(c)
        return surroundings(self.learner, values, field, self.paying(c) if self._circle else field, squares=squares)

    def _variables(self, state: Array) -> Values:
        return {name: state[..., index] for index, name in enumerate(self.learner.variables)}

    def _velocity(self, values: Values) -> Array:
        return compiled.velocity(self.learner, self._weighted).stacked(values, values["m"].shape)

    def velocity(self, state: Array, c: Array | None = None) -> Array:
        """The expected change of the state in one round."""
        return self._velocity(self.values(state, c))

    def after_round(self, state: Array) -> Array:
        """The state one round later. One player at a time, a round is a stretch of continuous time."""
        if not self.learner.sequential:
            return self.clip(state + self.velocity(state))
        for _ in range(SUBSTEPS):
            midpoint = self.clip(state + self.velocity(state) / (2 * SUBSTEPS))
            state = self.clip(state + self.velocity(midpoint) / SUBSTEPS)
        return state

    def after_first_update(self, state: Array) -> Array:
        """The state after the update of round 1, which differs from all later ones. One at a time, there is none."""
        if self.learner.sequential:
            return state
        state = state.copy()
        state[..., : self.action] += compiled.opening(self.learner).stacked(self.values(state), state.shape[:-1])
        return self.clip(state)

    def linearize(self, state: Array, *, rough: bool = False) -> Linearization:
        """sympy's Jacobian, and by differences the response of the means over x, which are tables and not formulas.

        `rough` is for the integrator, which takes any approximation. It leaves out how the traits shape those means,
        and instead damps a trait that best response holds against 0, where it would otherwise chatter.
        """
        learner, c = self.learner, self.field(state)
        values = self.values(state, c)
        velocity = self._velocity(values)
        blocks = compiled.jacobian(learner, self._weighted).stacked(values, state.shape[:-1])
        blocks = blocks.reshape(*state.shape, -1)

        shaping = set(learner.free) if learner.responds and not rough else set()
        for trait in learner.free if learner.responds and rough else ():
            index, near_zero = learner.traits.index(trait), values[trait] < 2 * values["delta"]
            pull = (1 - values["gamma"]) * values["updating"] * learner.visits(trait, values["m"])
            blocks[..., index, index] -= pull * near_zero
        if learner.adapts:
            shaping |= {"A"} if rough else {*learner.free, "m", "A"}
        for index in sorted(map(learner.variables.index, shaping)):
            nudged = state.copy()
            nudge = _inward(state[..., index])
            nudged[..., index] += nudge
            moved = self._velocity(self.values(nudged, c) | self._variables(state))
            blocks[..., index] += (moved - velocity) / nudge[..., None]

        nudge = _inward(c)
        column = (self.velocity(state, c + nudge) - velocity) / nudge[..., None]
        return Linearization(velocity, blocks, column)


def _inward(values: Array) -> Array:
    return np.where(values > 0.5, -NUDGE, NUDGE) * np.maximum(1, np.abs(values))
