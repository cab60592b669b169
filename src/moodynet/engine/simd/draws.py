"""Random numbers as a pure function of realization, round, purpose and position.

No generator is advanced, so the number of threads cannot change a result. The function is SplitMix64
(Steele, Lea & Flood 2014), read from a hashed offset for each round and purpose.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from moodynet.engine.simd.compiling import inlined
from moodynet.engine.simd.lanes import convert, lane_numbers, reinterpret

# How many streams a round can have.
PURPOSES = 8
GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inlined
def mix(z: Any) -> Any:
    """Scramble 64 bits."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def draw(stream: np.uint64, position: int) -> Any:
    """The 64 random bits at this position of a stream."""
    return mix(stream + np.uint64(position) * GOLDEN)


@inlined
def draw_lanes(stream: np.uint64, position: int) -> Any:
    """As `draw`, for LANES positions in a row."""
    return mix(convert(lane_numbers(), np.uint64) * GOLDEN + (stream + np.uint64(position) * GOLDEN))


@inlined
def stream_for(key: np.uint64, round_number: int, purpose: int) -> Any:
    """The stream of one round and purpose, given the realization's key."""
    return draw(key, round_number * PURPOSES + purpose)


@inlined
def uniform(bits: Any) -> Any:
    """Strictly inside (0, 1), from the top 23 bits, so that chances of 0 and 1 are never and always."""
    return (convert(convert(bits >> 41, np.int32), np.float32) + 0.5) * 2.0**-23


@inlined
def below(bits: Any, limit: Any) -> Any:
    """A whole number under `limit`, from the low 32 bits: independent of `uniform` of the same draw."""
    return convert(((bits & 0xFFFFFFFF) * convert(limit, np.uint64)) >> 32, np.int32)


@inlined
def fraction(bits: np.uint64) -> float:
    """From 0 up to 1, from the top 53 bits of one draw. `fraction(bits) < chance` is never at 0, and always at 1."""
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@inlined
def split(bits: np.uint64, limit: int) -> tuple[Any, Any]:
    """A whole number under `limit`, and the randomness that is left over: the two halves of bits × limit."""
    return np.int64(_high_half(bits, np.uint64(limit))), bits * np.uint64(limit)


@intrinsic
def _high_half(_: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, factors: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(factor, wide) for factor in factors))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), generate


@inlined
def log(value: Any) -> Any:
    """The natural logarithm of positive float32 lanes, to rounding, by the series of 2·artanh."""
    square_root_of_half = 0x3F3504F3
    shifted = reinterpret(value, np.int32) + (0x3F800000 - square_root_of_half)
    exponent = convert((shifted >> 23) - 127, np.float32)
    mantissa = reinterpret((shifted & 0x7FFFFF) + square_root_of_half, np.float32)
    t = (mantissa - 1) / (mantissa + 1)
    t2 = t * t
    return exponent * 0.6931471805599453 + t * (2 + t2 * (2 / 3 + t2 * (2 / 5 + t2 * (2 / 7 + t2 * (2 / 9)))))
