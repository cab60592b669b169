"""One player's mutation, for the kernels of every back end."""

import math
from typing import Any

import numpy as np

from moodynet.engine.players import Q_ROW, S_ROW
from moodynet.engine.simd.compiling import inlined
from moodynet.engine.simd.draws import draw


@inlined
def _fraction(stream: np.uint64, position: int) -> float:
    return ((draw(stream, position) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def mutate_player(state: Any, player: int, stream: np.uint64, position: int, sigma: float) -> None:
    """A free trait takes a normal step, or a pure strategy flips. It uses the three draws from 3 × `position` on."""
    traits, free = state.traits, state.free
    if state.pure:
        traits[Q_ROW, player] = 1 - traits[Q_ROW, player]
        return
    skip = int(_fraction(stream, 3 * position) * (free[0] + free[1] + free[2] + free[3]))
    trait = 0
    while skip or not free[trait]:
        skip -= free[trait]
        trait += 1
    radius = math.sqrt(-2 * math.log(_fraction(stream, 3 * position + 1)))
    step = sigma * radius * math.cos(2 * math.pi * _fraction(stream, 3 * position + 2))
    # The rows are q, p, r, s, so counting from the other end gives the trait's partner: q with s, and p with r.
    # A pair whose sum learning took above 1 may stay there, but not rise.
    value, partner = traits[trait, player], traits[S_ROW - trait, player]
    traits[trait, player] = max(0.0, min(value + step, max(value, 1.0 - partner)))
