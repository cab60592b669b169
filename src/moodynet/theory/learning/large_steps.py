"""What a finite learning rate adds to the traits' means, to first order. The drift alone is its limit of small steps.

Steps of size λ give a trait a variance in proportion to λ, and that matters in two ways. The drift is curved, so a
spread of traits drifts otherwise than their mean would. And a moody player's trait rests while she is in her other
state, at a value that is no random one: it has just made her leave, and been reinforced for that.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import sympy as sp

from moodynet.theory.learning import derivation
from moodynet.theory.learning import update_rule as rule
from moodynet.theory.learning.compiled import Array, Formulas, Values
from moodynet.theory.learning.derivation import Learner
from moodynet.theory.learning.system import Linearization
from moodynet.theory.learning.update_rule import TRAIT, Expr

# Keeps the time that a trait rests finite, in a state that she never leaves.
RARE = 1e-6


def _covariance(first: str, second: str) -> Expr:
    return sp.Symbol("V_" + "".join(sorted((first, second))))


def bending(learner: Learner) -> list[Expr]:
    """What the traits' covariance adds to each variable's velocity: half its second derivatives, so weighted."""
    pairs = [(first, second) for first in learner.free for second in learner.free]
    together = [pair for pair in pairs if learner.states_of(pair[0]) == learner.states_of(pair[1])]
    return [
        sp.Add(*(change.diff(TRAIT[one]).diff(TRAIT[other]) * _covariance(one, other) / 2 for one, other in together))
        for change in derivation.velocity(learner)
    ]


def resting(trait: str, learner: Learner) -> Expr:
    """By how much a trait's mean over all rounds exceeds its mean over those in which it is used."""
    if trait not in learner.free or len(learner.states_of(trait)) > 1:
        return sp.S.Zero
    (state,) = learner.states_of(trait)
    leaves = derivation.share(1 - state, derivation.played(state, learner))
    selected = sp.Add(*(_covariance(trait, other) * leaves.diff(TRAIT[other]) for other in learner.free))
    last_step = derivation.updating * rule.blend(derivation.reinforced_by((1 - state,), trait, state, learner), 0)
    return derivation.share(1 - state, derivation.m) * (selected + last_step) / (leaves + RARE)


@cache
def _formulas(learner: Learner) -> Formulas:
    return Formulas([*bending(learner), *(resting(trait, learner) for trait in learner.traits)])


def force(learner: Learner, values: Values, covariance: Array, linear: Linearization) -> Array:
    """Both effects, as an addition to the velocity. `covariance` has two last axes, each over the traits."""
    entries = {
        _covariance(first, second).name: covariance[..., row, column]
        for row, first in enumerate(learner.traits)
        for column, second in enumerate(learner.traits)
    }
    # Best response takes no random steps, and is not curved.
    terms = _formulas(replace(learner, responds=False)).stacked(values | entries, covariance.shape[:-2])
    bent, rested = np.split(terms, [len(learner.variables)], axis=-1)
    # The state holds the means over all rounds, and the drift is that of the means while in use.
    return bent - np.einsum("...ij,...j->...i", linear.blocks[..., : len(learner.traits)], rested)
