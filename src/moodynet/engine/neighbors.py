"""Read the neighbor table (see `seating.py`), a block of players at a time."""

from typing import Any

import numpy as np

from moodynet.engine.lanes import LANES, gather, gather_at, lane_numbers, largest, load
from moodynet.engine.state import State, inlined


@inlined
def slots(state: State, seat: int) -> range:
    """Enough slots for every player of the block. A slot is real for those whose degree is above it."""
    return range(largest(load(state.degree, seat)))


@inlined
def of_neighbors(state: State, values: Any, seat: int, slot: int) -> Any:
    """`values` at each player's neighbor in this slot."""
    start = np.uint64(state.block_start[np.uint64(seat) // np.uint64(LANES)] + slot * LANES)
    if state.consecutive[start // np.uint64(LANES)]:
        return load(values, state.table[start])
    return gather(values, state.table, start)


@inlined
def neighbor_in(state: State, seat: int, slot: Any) -> Any:
    """The seats of the neighbors in each player's own choice of slot."""
    return gather_at(state.table, state.block_start[np.uint64(seat) // np.uint64(LANES)], slot * LANES + lane_numbers())
