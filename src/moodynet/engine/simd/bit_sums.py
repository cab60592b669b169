"""Add up rows of bits, column by column, 512 columns at a time.

A row is one lanes value of 32-bit words. The sums are kept as planes: plane k holds binary digit k of all 512 sums, so
that a few logical operations add a whole row (the carry-save adders of Harley and Seal).
"""

from typing import Any

import numpy as np

from moodynet.engine.simd.compiling import inlined
from moodynet.engine.simd.lanes import LANES, convert, load, store

# Bit b of the word in lane l is column LANES·b + l.
COLUMNS = 32 * LANES
# Rows are added in groups of this size, so a list of them must be padded with rows of zeros.
GROUP = 16
# Sums must stay below 2 to this power.
MOST_PLANES = 16
_LOW_PLANES = 4


@inlined
def _add_three(first: Any, second: Any, third: Any) -> tuple[Any, Any]:
    """Bit by bit: the carry, and the sum's lowest digit."""
    either = first ^ second
    return (first & second) | (either & third), either ^ third


@inlined
def _add_four_rows(bits: Any, chosen: Any, first: int, ones: Any, twos: Any) -> tuple[Any, Any, Any]:
    """The carry into the fours, and the new ones and twos."""
    at = np.uint64(first)  # unsigned, so that numba adds no check for a negative index
    carry, ones = _add_three(load(bits, chosen[at]), load(bits, chosen[at + np.uint64(1)]), ones)
    other, ones = _add_three(load(bits, chosen[at + np.uint64(2)]), load(bits, chosen[at + np.uint64(3)]), ones)
    carry, twos = _add_three(carry, other, twos)
    return carry, ones, twos


@inlined
def _add_eight_rows(bits: Any, chosen: Any, at: int, ones: Any, twos: Any, fours: Any) -> tuple[Any, Any, Any, Any]:
    carry, ones, twos = _add_four_rows(bits, chosen, at, ones, twos)
    other, ones, twos = _add_four_rows(bits, chosen, at + 4, ones, twos)
    carry, fours = _add_three(carry, other, fours)
    return carry, ones, twos, fours


@inlined
def add_rows(bits: Any, chosen: Any, count: int, planes: Any, depth: int) -> None:
    """Sum the rows that begin at `chosen[:count]` in `bits` into `depth` planes, at least four, of LANES words each."""
    ones = twos = fours = eights = convert(0, np.uint32)
    for plane in range(_LOW_PLANES, depth):
        store(planes, plane * LANES, 0)
    for at in range(0, count, GROUP):
        carry, ones, twos, fours = _add_eight_rows(bits, chosen, at, ones, twos, fours)
        other, ones, twos, fours = _add_eight_rows(bits, chosen, at + 8, ones, twos, fours)
        carry, eights = _add_three(carry, other, eights)
        for plane in range(_LOW_PLANES, depth):
            digits = load(planes, plane * LANES)
            store(planes, plane * LANES, digits ^ carry)
            carry = digits & carry
    store(planes, 0, ones)
    store(planes, LANES, twos)
    store(planes, 2 * LANES, fours)
    store(planes, 3 * LANES, eights)


@inlined
def read_sums(planes: Any, depth: int, sums: Any) -> None:
    """Write the 512 sums to `sums`, as ordinary numbers."""
    # Two sums at a time, one in each half of a word.
    for bit in range(16):
        both = convert(0, np.uint32)
        for plane in range(depth - 1, -1, -1):
            both = both + both + ((load(planes, plane * LANES) >> bit) & 0x10001)
        store(sums, bit * LANES, both & 0xFFFF)
        store(sums, (bit + 16) * LANES, both >> 16)
