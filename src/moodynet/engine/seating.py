"""Lay a network out for the kernels.

Players sit by falling degree, so the LANES players of a block have nearly the same number of neighbors. Neighbor `slot`
of the player in `lane` is `table[block_start[block] + slot * LANES + lane]`; slots past her degree hold any valid seat.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features
from numpy.typing import NDArray

from moodynet.engine.lanes import LANES
from moodynet.engine.state import NO_RUN, setup_kernel
from moodynet.networks import Network

# Beyond this a bit matrix leaves the second-level cache.
MOST_SEATS_AS_BITS = 2048
# How many words of it cost as much as one neighbor walked: far more where the CPU counts bits in vectors.
_FEATURES = get_host_cpu_features() if numba.config.CPU_FEATURES is None else numba.config.CPU_FEATURES
WORDS_PER_NEIGHBOR = 2 if "+avx512vpopcntdq" in _FEATURES else 0.4


@dataclass(frozen=True, eq=False)
class Seating:
    # (players,) the seat of each player.
    seat_of: NDArray[np.int32]
    degree: NDArray[np.int32]
    table: NDArray[np.uint32]
    block_start: NDArray[np.int64]
    # For each LANES entries of the table: the first, if they are consecutive seats and so load in one go.
    run_start: NDArray[np.int32]
    # (blocks, words, LANES), flat: bit j of a player's word w marks seat 64·w + j as her neighbor. Often empty.
    bit_matrix: NDArray[np.uint64] = field(default_factory=lambda: np.empty(0, np.uint64))

    @property
    def widest(self) -> int:
        return int(self.block_start[1]) // LANES

    @property
    def is_gridlike(self) -> bool:
        return _is_gridlike(self.run_start)


def padded(players: int) -> int:
    return -(-players // LANES) * LANES


def seat_network(network: Network) -> Seating:
    seats = padded(network.players)
    degrees = network.degrees()
    order = np.argsort(-degrees, kind="stable")
    seat_of = np.empty(network.players, np.int32)
    seat_of[order] = np.arange(network.players)
    degree = np.zeros(seats, np.int32)
    degree[: network.players] = degrees[order]
    # At least one slot, so that a lone player's lookup stays inside the table.
    block_start = np.concatenate(([0], np.cumsum(np.maximum(degree[::LANES], 1).astype(np.int64) * LANES)))
    table = np.zeros(block_start[-1], np.uint32)
    run_start = np.empty(len(table) // LANES, np.int32)
    edges = np.ascontiguousarray(network.edges, np.int32)
    _fill_table(edges, seat_of, block_start, table, run_start)
    words = -(-seats // 64)
    if _is_gridlike(run_start) or seats > MOST_SEATS_AS_BITS or words > WORDS_PER_NEIGHBOR * degrees.mean():
        return Seating(seat_of, degree, table, block_start, run_start)
    bit_matrix = np.zeros(seats * words, np.uint64)
    _fill_bits(edges, seat_of, words, bit_matrix)
    return Seating(seat_of, degree, table, block_start, run_start, bit_matrix)


def well_mixed_slots(players: int, mean_degree: float) -> int:
    """A degree that a player exceeds with probability under 1e-18."""
    return min(players - 1, math.ceil(mean_degree + 9 * math.sqrt(mean_degree) + 15))


def seat_well_mixed(players: int, mean_degree: float, *, with_table: bool) -> Seating:
    """Empty seats, for `meeting.py` to fill each round. Only rules that look at neighbors need the table."""
    seats = padded(players)
    block_start = np.arange(seats // LANES + 1, dtype=np.int64) * LANES * well_mixed_slots(players, mean_degree)
    table = np.zeros(block_start[-1] if with_table else 0, np.uint32)
    run_start = np.full(len(table) // LANES, NO_RUN, np.int32)
    return Seating(np.arange(players, dtype=np.int32), np.zeros(seats, np.int32), table, block_start, run_start)


def _is_gridlike(run_start: NDArray[np.int32]) -> bool:
    return bool(np.count_nonzero(run_start >= 0) > 0.75 * len(run_start))


@setup_kernel
def _fill_table(edges: Any, seat_of: Any, block_start: Any, table: Any, run_start: Any) -> None:
    free = np.empty(len(seat_of), np.int64)
    for seat in range(len(seat_of)):
        free[seat] = block_start[seat // LANES] + seat % LANES
    for edge in range(len(edges)):
        first, second = seat_of[edges[edge, 0]], seat_of[edges[edge, 1]]
        table[free[first]], table[free[second]] = second, first
        free[first] += LANES
        free[second] += LANES
    for row in range(len(run_start)):
        lane = 1
        while lane < LANES and table[row * LANES + lane] == table[row * LANES] + lane:
            lane += 1
        run_start[row] = np.int32(table[row * LANES]) if lane == LANES else NO_RUN


@setup_kernel
def _fill_bits(edges: Any, seat_of: Any, words: int, bit_matrix: Any) -> None:
    for edge in range(len(edges)):
        for end in range(2):
            seat, other = seat_of[edges[edge, end]], seat_of[edges[edge, 1 - end]]
            position = (seat // LANES * words + other // 64) * LANES + seat % LANES
            bit_matrix[position] |= np.uint64(1) << np.uint64(other % 64)
