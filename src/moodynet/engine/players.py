"""What every back end does alike with its players: draw them, and sum up what they earned and how they differ."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.simd.draws import mix
from moodynet.model import Game, Pure, Study
from moodynet.model.behaviors import PARTNER, TRAITS
from moodynet.seeds import Purpose, generator

# The rows that hold q, p, r and s.
Q_ROW, P_ROW, R_ROW, S_ROW = range(4)
# The values of a role.
ORDINARY, DEFECTOR, COOPERATOR = range(3)


def draw_players(study: Study, players: int, realization: int) -> tuple[Any, NDArray[np.float64], NDArray[np.uint8]]:
    """The key from which the realization's random streams follow, and each player's first traits and role."""
    rng = generator(study.seed, realization, Purpose.PLAYERS)
    key = rng.integers(2**64, dtype=np.uint64)
    traits, role = initial_traits(study, players, rng), _roles(study, players, rng)
    # A permanent player holds the traits of her action: they make her play it, and are what imitators copy.
    traits[:, role != ORDINARY] = 0
    traits[Q_ROW, role == COOPERATOR] = traits[R_ROW, role == COOPERATOR] = 1
    return key, traits, role


def initial_traits(study: Study, players: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """The first q, p, r and s of all players, as four rows; 0 for the traits that the behavior lacks."""
    behavior = study.behavior
    traits = dict(zip(TRAITS, rng.random((len(TRAITS), players)), strict=True))
    if isinstance(behavior, Pure):
        traits["q"] = (traits["q"] < study.initial_cooperation).astype(float)
    drawn = [name for name in behavior.traits if behavior.given(name) is None]
    for name in set(TRAITS) - set(drawn):
        traits[name] = np.full(players, behavior.given(name) or 0.0)
    if getattr(behavior, "constrained", False):
        for name in drawn:
            if PARTNER[name] not in drawn:
                traits[name] = traits[name] * (1 - traits[PARTNER[name]])
        for first, second in itertools.combinations(drawn, 2):
            if PARTNER[first] == second:
                # Folding the square along its diagonal leaves it uniform on the triangle.
                outside = traits[first] + traits[second] > 1
                traits[first], traits[second] = (np.where(outside, 1 - traits[n], traits[n]) for n in (first, second))
    return np.array([traits[name] for name in TRAITS])


def _roles(study: Study, players: int, rng: np.random.Generator) -> NDArray[np.uint8]:
    defectors, cooperators = study.permanent_counts(players)
    roles = np.full(players, ORDINARY, np.uint8)
    permanent = rng.choice(players, defectors + cooperators, replace=False)
    roles[permanent[:defectors]], roles[permanent[defectors:]] = DEFECTOR, COOPERATOR
    return roles


def total_earned(game: Game, ends: int, of_cooperators: int, mutual: int) -> float:
    """What all earn, given the ends of edges: all, those of cooperators, and those between two cooperators."""
    entries, denominator = game.over_common_denominator()
    mixed = of_cooperators - mutual
    # How often R, S, T and P were paid.
    return np.dot([mutual, mixed, mixed, ends - mutual - 2 * mixed], entries) / float(denominator)


def count_profiles(traits: NDArray[np.float32]) -> int:
    """How many different columns these four rows of traits have."""
    # Adding 0 turns −0 into 0, so that equal traits have equal bits.
    halves = np.ascontiguousarray(traits.T + np.float32(0)).view(np.uint64)
    # Two profiles share this 64-bit digest with a chance of 5e-20, and one column sorts far faster than two.
    digests = np.sort(mix(mix(halves[:, 0]) + halves[:, 1]))
    return min(1, len(digests)) + int(np.count_nonzero(digests[1:] != digests[:-1]))
