"""Take the rounding noise out of evenly spaced numbers."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

DIGITS = 10


def without_noise(values: Sequence[Any], *, step: float = 0) -> list[Any]:
    """Steps of 0.2 from −1 reach 5.6e-17 and not 0, which would break ties. Give the decimals that were meant.

    Only evenly spaced floats are touched, and only where a short decimal lies within their rounding error. Two
    values alone are not called evenly spaced, unless they are known to come from a `step`.
    """
    if len(values) < (2 if step else 3) or not all(
        isinstance(value, float) and math.isfinite(value) for value in values
    ):
        return list(values)
    scale, steps = max(map(abs, values)), [b - a for a, b in itertools.pairwise(sorted(values))]
    error = 4 * len(values) * math.ulp(scale)
    if not scale or max(steps) - min(steps) > error:
        return list(values)
    decimals = DIGITS - math.ceil(math.log10(scale))
    rounded = (round(float(value), decimals) + 0.0 for value in values)
    return [short if abs(short - value) <= error else value for short, value in zip(rounded, values, strict=True)]
