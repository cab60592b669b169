"""A study's equations as numbers: representative players, each facing the field c that all of them make.

A state has the shape (batch, degree classes, players, variables).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from moodynet.model import EWA, RL, BestResponse, Pure, Study
from moodynet.theory import compiled
from moodynet.theory.compiled import Array, Values
from moodynet.theory.degrees import Degrees
from moodynet.theory.derivation import Learner
from moodynet.theory.neighbors import Field, Neighbors
from moodynet.theory.surroundings import surroundings

NUDGE = 1e-7


def _parameters(study: Study) -> Values:
    """The symbols' values. No rule sees the payoffs' unit or origin, so they are mapped onto [0, 1]."""
    rule, game = study.rule, study.game
    payoffs = zip("RSTPA", (*game.entries, study.aspiration), strict=True)
    return {
        **{name: (value - min(game.entries)) / (game.spread or 1) for name, value in payoffs},
        "gamma": rule.gamma if isinstance(rule, EWA) else float(isinstance(rule, RL)),
        "lambda": getattr(rule, "learning_rate", 0.0),
        "delta": 1.0 if isinstance(study.behavior, Pure) else getattr(rule, "delta", 0.0),
        "h": max(study.habituation, 1e-12),
    }


def learner_of(study: Study) -> Learner:
    values = _parameters(study)
    learns = bool(study.behavior.free_traits) and study.update_every <= study.rounds
    reinforces = learns and values["gamma"] > 0 and values["lambda"] > 0
    responds = learns and isinstance(study.rule, EWA | BestResponse) and values["gamma"] < 1 and values["delta"] > 0
    free = study.behavior.free_traits if reinforces or responds else ()
    return Learner(study.behavior.traits, free, reinforces, responds, reinforces and study.habituation > 0)


@dataclass(frozen=True)
class Linearization:
    """The velocity and its Jacobian: a block for each player, plus `column` × `row` for what passes through c."""

    velocity: Array
    blocks: Array
    column: Array
    row: Array


class Resolvent:
    """Solves (shift − Jacobian)·change = force, block by block, with the Sherman–Morrison formula for c."""

    def __init__(self, linear: Linearization, shift: float) -> None:
        self._inverse = np.linalg.inv(shift * np.eye(linear.blocks.shape[-1]) - linear.blocks)
        self._row = linear.row
        self._response = self._own(linear.column)
        # At 0 or below, a collective mode grows faster than `shift`.
        self.margin = 1 - self._field(self._response)

    def _own(self, force: Array) -> Array:
        return np.einsum("...ij,...j->...i", self._inverse, force)

    def _field(self, change: Array) -> Array:
        return (change * self._row).sum(axis=(1, 2, 3), keepdims=True)

    def __call__(self, force: Array) -> Array:
        change = self._own(force)
        return change + self._response * (self._field(change) / self.margin)


class System:
    """`weights` are those of the representative players, the same in each degree class."""

    def __init__(self, study: Study, degrees: Degrees, weights: Array, *, weighted: bool = True) -> None:
        self.learner = learner_of(study)
        self.neighbors = Neighbors(degrees)
        self.action = len(self.learner.traits)  # the index of m among the variables
        self._weighted = weighted
        connected = self.neighbors.connected
        self.parameters = _parameters(study) | {"connected": connected, "updating": connected / study.update_every}

        players = degrees.players
        defectors, cooperators = study.permanent_counts(players)
        learners = players - defectors - cooperators
        self.weights = self.neighbors.shares * weights
        self._share, self._floor = learners / players, cooperators / players
        # Nobody is her own neighbor, which matters in a small population.
        others = max(1, players - 1)
        self._field_floor = cooperators / others
        self._row = np.zeros((*self.weights.shape, len(self.learner.variables)))
        self._row[..., self.action] = self.neighbors.edge_shares * weights * max(0, learners - 1) / others

    def start(self, players: Array) -> Array:
        """The state with these players, of shape (batch, players, traits + 1), in every degree class."""
        state = np.full((len(players), *self._row.shape), float(self.parameters["A"]))
        state[..., : self.action + 1] = players[:, None]
        return state

    def clip(self, state: Array) -> Array:
        """Keep the probabilities within [0, 1], in place."""
        chances = state[..., : self.action + 1]
        np.minimum(np.maximum(chances, 0, out=chances), 1, out=chances)
        return state

    def mean(self, values: Array) -> Any:
        """Over the players who are not permanent."""
        return (values * self.weights).sum(axis=(-2, -1))

    def cooperation(self, state: Array) -> Any:
        return np.clip(self._floor + self._share * self.mean(state[..., self.action]), 0, 1)

    def field(self, state: Array) -> Array:
        """c: the chance that a neighbor cooperates, which weighs each class by its degree."""
        seen = (state[..., self.action] * self._row[..., self.action]).sum(axis=(1, 2), keepdims=True)
        return np.minimum(self._field_floor + seen, 1)

    def distribution(self, c: Array) -> Field:
        return Field(self.neighbors, c)

    def values(self, state: Array, c: Array | None = None, *, squares: bool = False) -> Values:
        """Every symbol's value in this state."""
        c = self.field(state) if c is None else c
        values = self.parameters | self._variables(state) | {"c": c}
        return surroundings(self.learner, values, self.distribution(c), squares=squares)

    def _variables(self, state: Array) -> Values:
        return {name: state[..., index] for index, name in enumerate(self.learner.variables)}

    def _velocity(self, values: Values) -> Array:
        return compiled.velocity(self.learner, self._weighted).stacked(values, values["m"].shape)

    def velocity(self, state: Array, c: Array | None = None) -> Array:
        return self._velocity(self.values(state, c))

    def linearize(self, state: Array, *, rough: bool = False) -> Linearization:
        """sympy's Jacobian, and by differences the response of the means over x, which are tables and not formulas.

        `rough` leaves out how the traits shape the aspiration's spread, which an integrator can do without.
        """
        learner, c = self.learner, self.field(state)
        values = self.values(state, c)
        velocity = self._velocity(values)
        blocks = compiled.jacobian(learner, self._weighted).stacked(values, state.shape[:-1])
        blocks = blocks.reshape(*state.shape, -1)

        shaping = set(learner.free) if learner.responds else set()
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
        return Linearization(velocity, blocks, column, self._row)


def _inward(values: Array) -> Array:
    return np.where(values > 0.5, -NUDGE, NUDGE) * np.maximum(1, np.abs(values))
