"""The players of round 1, as a Gauss quadrature over their initial traits."""

from functools import cache

import numpy as np

from moodynet.model import Pure, Study
from moodynet.model.behaviors import PARTNER
from moodynet.theory.learning.compiled import Array

MOST_NODES = 16


@cache
def _unit_nodes(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def initial_players(study: Study, budget: int, spread: tuple[str, ...]) -> tuple[Array, Array]:
    """About `budget` players, as rows of their traits and their chance to cooperate, and the weight of each.

    Drawn traits outside `spread` take one value, for a caller that will set them itself.
    """
    behavior, start = study.behavior, study.initial_cooperation
    if isinstance(behavior, Pure):
        return np.array([[0.0, 0.0], [1.0, 1.0]]), np.array([1 - start, start])
    drawn = [trait for trait in behavior.traits if behavior.given(trait) is None]
    dimensions = sum(trait in spread for trait in drawn)
    count = min(MOST_NODES, max(2, int(budget ** (1 / max(1, dimensions)) + 1e-9)))
    axes = [_unit_nodes(count if trait in spread else 1) for trait in drawn]
    indices = np.indices([len(nodes) for nodes, _ in axes]).reshape(len(axes), -1) if axes else np.zeros((0, 1), int)

    weights = np.ones(indices.shape[1])
    values = {trait: weights * given for trait in behavior.traits if (given := behavior.given(trait)) is not None}
    for trait, (nodes, node_weights), index in zip(drawn, axes, indices, strict=True):
        paired = getattr(behavior, "constrained", False) and PARTNER[trait] in behavior.traits
        room = 1 - values[PARTNER[trait]] if paired and PARTNER[trait] in values else 1
        values[trait] = nodes[index] * room
        weights = weights * node_weights[index]
        if paired and PARTNER[trait] not in values:
            weights = weights * 2 * (1 - values[trait])  # one side of a triangle
    return np.column_stack([*(values[trait] for trait in behavior.traits), np.full(len(weights), start)]), weights
