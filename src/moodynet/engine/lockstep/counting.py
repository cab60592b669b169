"""Count each player's cooperating neighbors on a fixed graph. Three exact ways; the graph decides which is fastest."""

from typing import Any

import numpy as np

from moodynet.engine.lockstep.neighbors import first_row, slots
from moodynet.engine.lockstep.seating import MOST_SEATS_AS_BITS, Seating
from moodynet.engine.lockstep.state import State, Step, blocks, inlined, kernel
from moodynet.engine.simd.bit_sums import COLUMNS, GROUP, MOST_PLANES, add_rows, read_sums
from moodynet.engine.simd.lanes import (
    LANES,
    bits_of,
    convert,
    count_ones,
    gather,
    load,
    lowest_bit,
    maximum,
    store,
    where,
)

# What `count_by_bits` keeps in `State.indices`: the planes, the sums read from them, and a list of rows.
_SUMS = MOST_PLANES * LANES
_CHOSEN = _SUMS + COLUMNS
ROOM_NEEDED = _CHOSEN + MOST_SEATS_AS_BITS + GROUP + LANES
# For each byte, eight entries that begin with LANES times the position of each of its set bits.
_SET_BITS = (
    np.argsort(1 - (np.arange(257)[:, None] >> np.arange(8) & 1), kind="stable").astype(np.uint32).ravel() * LANES
)


def steps(seating: Seating) -> list[Step]:
    """The fastest way to count on this graph."""
    if len(seating.bit_matrix):
        return [Step(count_by_bits)]
    if seating.is_gridlike and seating.widest < 256:  # a count must fit in a byte
        return [Step(count_by_slots)]
    return [Step(tell_neighbors), Step(add_up_tallies)]


@inlined
def _record(state: State, seat: int, cooperating: Any) -> None:
    degree = maximum(load(state.degree, seat), 1)
    store(state.cooperating, seat, cooperating)
    store(state.share, seat, convert(cooperating, np.float32) / convert(degree, np.float32))


@kernel
def count_by_slots(state: State, round_number: int, part: int) -> None:
    """On a ring or grid: add up the neighbors' actions, most of which lie in runs."""
    for seat in blocks(state, part):
        first, cooperating, has_gaps = first_row(state, seat), convert(0, np.uint8), np.int32(0)
        for slot in slots(state, seat):
            start = state.run_start[np.uint64(first + slot)]
            cooperating += load(state.action, start)
            has_gaps |= start
        if has_gaps < 0:
            for slot in slots(state, seat):
                if state.run_start[np.uint64(first + slot)] < 0:
                    actions = gather(state.action, state.table, (first + slot) * LANES)
                    cooperating += where(load(state.degree, seat) > slot, actions, 0)
        _record(state, seat, convert(cooperating, np.int32))


@inlined
def _cooperators_in(state: State, round_number: int) -> int:
    cooperators = 0
    for part in range(len(state.cooperators)):
        cooperators += state.cooperators[part, round_number - 1]
    return cooperators


@inlined
def _rarer_action(state: State, round_number: int) -> int:
    return 1 if 2 * _cooperators_in(state, round_number) <= state.players else 0


@kernel
def count_by_bits(state: State, round_number: int, part: int) -> None:
    """On a small irregular graph: add up the adjacency matrix's rows of those who took the rarer action."""
    if part > 0:
        return  # too little work to share
    seats, rarer, room = len(state.action), _rarer_action(state, round_number), state.indices[0]
    planes, sums, chosen = room[:_SUMS], room[_SUMS:_CHOSEN], room[_CHOSEN:]
    count = _list_rows(state, rarer, chosen)
    depth = 4
    while state.degree[0] >> depth:
        depth += 1
    for first in range(0, seats, COLUMNS):
        add_rows(state.bit_matrix[first // COLUMNS * (seats + 1) * LANES :], chosen, count, planes, depth)
        read_sums(planes, depth, sums)
        for seat in range(first, min(first + COLUMNS, seats), LANES):
            counted = convert(load(sums, seat - first), np.int32)
            _record(state, seat, counted if rarer else load(state.degree, seat) - counted)


@inlined
def _list_rows(state: State, action: int, chosen: Any) -> int:
    """Write where the matrix's row of each player with this action begins, and return how many there are."""
    seats, count = len(state.action), 0
    for seat in range(0, seats, LANES):
        found = np.int64(bits_of(load(state.action, seat) == action))
        # By table, since a branch for each player would be mispredicted. Each store overwrites the last one's excess.
        for half in range(2):
            byte = found >> 8 * half & 0xFF
            store(chosen, count, load(_SET_BITS, 8 * byte) + (seat + 8 * half) * LANES)
            count += count_ones(byte)
    # Pad the last group with the row after the last seat's, which is empty.
    for at in range(count, count + GROUP, LANES):
        store(chosen, at, seats * LANES)
    return count


@kernel
def tell_neighbors(state: State, round_number: int, part: int) -> None:
    """On a large irregular graph: each player who took the rarer action adds 1 to her neighbors' tallies."""
    rarer, tally = _rarer_action(state, round_number), state.tally[part]
    # Split the work by edges, not by seats: the first players have most of them.
    size = -(-len(state.table) // len(state.tally))
    for seat in range(0, len(state.action), LANES):
        start = state.block_start[seat // LANES]
        if not part * size <= start < (part + 1) * size:
            continue
        waiting = np.int64(bits_of(load(state.action, seat) == rarer))
        while waiting:
            lane = lowest_bit(waiting)
            waiting &= waiting - 1
            for slot in range(state.degree[np.uint64(seat + lane)]):
                tally[state.table[np.uint64(start + slot * LANES + lane)]] += 1


@kernel
def add_up_tallies(state: State, round_number: int, part: int) -> None:
    """Sum what all threads counted in `tell_neighbors`, and clear their tallies."""
    rarer = _rarer_action(state, round_number)
    for seat in blocks(state, part):
        counted = convert(0, np.int32)
        for thread in range(len(state.tally)):
            counted += convert(load(state.tally[thread], seat), np.int32)
            store(state.tally[thread], seat, 0)
        _record(state, seat, counted if rarer else load(state.degree, seat) - counted)


@kernel
def count_everyone(state: State, round_number: int, part: int) -> None:
    """On the complete graph: all cooperators but herself."""
    cooperators = _cooperators_in(state, round_number)
    for seat in blocks(state, part):
        others = cooperators - convert(load(state.action, seat), np.int32)
        _record(state, seat, where(load(state.degree, seat) > 0, others, 0))


KERNELS = (count_by_slots, count_by_bits, tell_neighbors, add_up_tallies)
