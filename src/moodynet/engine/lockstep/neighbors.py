"""Read the neighbor table (see `seating.py`), a block of players at a time."""

from typing import Any

import numpy as np

from moodynet.engine.lockstep.state import State, inlined
from moodynet.engine.simd.lanes import LANES, convert, gather, gather_at, lane_numbers, largest, load, where


@inlined
def slots(state: State, seat: int) -> range:
    """Enough slots for every player of the block. A slot is real for those whose degree is above it."""
    # On a fixed graph, the first player of a block has the most neighbors.
    return range(largest(load(state.degree, seat)) if state.meeting_chance else state.degree[np.uint64(seat)])


@inlined
def first_row(state: State, seat: int) -> Any:
    """Where the block's slots begin, in rows of LANES entries."""
    return state.block_start[np.uint64(seat) // np.uint64(LANES)] // LANES


@inlined
def of_neighbors(state: State, values: Any, row: int) -> Any:
    """`values` at the seats in this row of the table."""
    start = state.run_start[np.uint64(row)]
    return load(values, start) if start >= 0 else gather(values, state.table, row * LANES)


@inlined
def neighbor_in(state: State, seat: int, slot: Any) -> Any:
    """The seats of the neighbors in each player's own choice of slot."""
    if state.complete:
        # The empty seats of the last block have slot 0, and so stay within the arrays too.
        return convert(where(slot >= lane_numbers() + seat, slot + 1, slot), np.uint32)
    return gather_at(state.table, first_row(state, seat) * LANES, slot * LANES + lane_numbers())
