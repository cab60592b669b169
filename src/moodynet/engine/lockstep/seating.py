"""Lay a network out for the kernels.

Players sit by falling degree, so the LANES players of a block have nearly the same number of neighbors. Neighbor `slot`
of the player in `lane` is `table[block_start[block] + slot * LANES + lane]`; slots past her degree hold seat 0,
or in a well-mixed round any valid seat.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.lockstep.state import NO_RUN, State
from moodynet.engine.simd.aligned import zeros
from moodynet.engine.simd.bit_sums import COLUMNS
from moodynet.engine.simd.compiling import setup_kernel
from moodynet.engine.simd.lanes import LANES
from moodynet.networks import Network

# Beyond this, the adjacency matrix no longer fits in the second-level cache.
MOST_SEATS_AS_BITS = 2048


@dataclass(frozen=True, eq=False)
class Seating:
    """A graph in the form that the kernels read."""

    # (players,) the seat of each player.
    seat_of: NDArray[np.int32]
    degree: NDArray[np.int32]
    table: NDArray[np.uint32]
    block_start: NDArray[np.int64]
    # For each LANES entries of the table: the first, if they are consecutive seats and so load in one go.
    run_start: NDArray[np.int32]
    # Only for a small irregular graph: the adjacency matrix, in strips of 512 columns as `simd/bit_sums.py` adds them.
    # Each strip has a row for every seat, and then an empty one.
    bit_matrix: NDArray[np.uint32] = field(default_factory=lambda: np.empty(0, np.uint32))

    @property
    def widest(self) -> int:
        """The most slots that any player has."""
        return int(self.block_start[1]) // LANES

    @property
    def is_gridlike(self) -> bool:
        """Whether most rows of the table are runs, as on a ring or a grid."""
        return _is_gridlike(self.run_start)


def padded(players: int) -> int:
    """The number of seats: the players, rounded up to whole blocks."""
    return -(-players // LANES) * LANES


def seat_network(network: Network) -> Seating:
    """Seat the players of a fixed graph by falling degree, and fill the neighbor table."""
    seats = padded(network.players)
    degrees = network.degrees()
    order = np.argsort(-degrees, kind="stable")
    seat_of = np.empty(network.players, np.int32)
    seat_of[order] = np.arange(network.players)
    degree = zeros(seats, np.int32)
    degree[: network.players] = degrees[order]
    # At least one slot, so that a lone player's lookup stays inside the table.
    block_start = np.concatenate(([0], np.cumsum(np.maximum(degree[::LANES], 1).astype(np.int64) * LANES)))
    table = zeros(block_start[-1], np.uint32)
    run_start = np.empty(len(table) // LANES, np.int32)
    edges = np.ascontiguousarray(network.edges, np.int32)
    _fill_table(edges, seat_of, block_start, table, run_start)
    if _is_gridlike(run_start) or seats > MOST_SEATS_AS_BITS:
        return Seating(seat_of, degree, table, block_start, run_start)
    bit_matrix = zeros((-(-seats // COLUMNS), seats + 1, LANES), np.uint32)
    _fill_bits(edges, seat_of, bit_matrix)
    return Seating(seat_of, degree, table, block_start, run_start, bit_matrix.ravel())


def by_rising_number(network: Network) -> Network:
    """The same graph, with its edges in an order that fills each player's slots by her neighbors' numbers."""
    edges = np.sort(network.edges, axis=1)
    return Network(network.players, edges[np.lexsort(edges.T[::-1])])


def well_mixed_slots(players: int, mean_degree: float) -> int:
    """A degree that a player exceeds with probability under 1e-18."""
    return min(players - 1, math.ceil(mean_degree + 9 * math.sqrt(mean_degree) + 15))


def seat_well_mixed(players: int, mean_degree: float, *, with_table: bool) -> Seating:
    """Empty seats, for `meeting.py` to fill each round. Only rules that look at neighbors need the table."""
    seats = padded(players)
    block_start = np.arange(seats // LANES + 1, dtype=np.int64) * LANES * well_mixed_slots(players, mean_degree)
    table = zeros(block_start[-1] if with_table else 0, np.uint32)
    run_start = np.full(len(table) // LANES, NO_RUN, np.int32)
    return Seating(np.arange(players, dtype=np.int32), zeros(seats, np.int32), table, block_start, run_start)


def seat_complete(players: int) -> Seating:
    """Everyone has all the others as neighbors. The table has one slot each, which nothing reads."""
    seating = seat_network(Network(players, np.empty((0, 2), np.int32)))
    seating.degree[:players] = players - 1
    return seating


def neighbor_in_slot(state: State, seats: NDArray[np.int64], slots: NDArray[np.int64]) -> NDArray[np.int64]:
    """The seat of each of these players' neighbor in that slot."""
    if state.complete:
        return slots + (slots >= seats)
    return state.table[state.block_start[seats // LANES] + slots * LANES + seats % LANES].astype(np.int64)


def neighbor_pairs(state: State) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Every edge in both directions: the seats of the players, and of their neighbors."""
    degree = state.degree
    seats = np.repeat(np.arange(len(degree)), degree)
    return seats, neighbor_in_slot(state, seats, np.arange(len(seats)) - (np.cumsum(degree) - degree)[seats])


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
def _fill_bits(edges: Any, seat_of: Any, bit_matrix: Any) -> None:
    for edge in range(len(edges)):
        for end in range(2):
            seat, other = seat_of[edges[edge, end]], seat_of[edges[edge, 1 - end]]
            bit_matrix[other // COLUMNS, seat, other % LANES] |= 1 << (other % COLUMNS // LANES)
