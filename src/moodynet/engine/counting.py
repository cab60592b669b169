"""Count each player's cooperating neighbors on a fixed graph. Three exact ways; the graph decides which is fastest."""

from typing import Any

import numpy as np

from moodynet.engine.lanes import LANES, bits_of, convert, count_ones, gather, load, lowest_bit, maximum, store, where
from moodynet.engine.neighbors import first_row, slots
from moodynet.engine.seating import Seating
from moodynet.engine.state import State, Step, blocks, inlined, kernel


def steps(seating: Seating) -> list[Step]:
    if len(seating.bit_matrix):
        return [Step(count_by_bits)]
    fits_a_byte = seating.widest < 256
    return (
        [Step(count_by_slots)] if seating.is_gridlike and fits_a_byte else [Step(tell_neighbors), Step(add_up_tallies)]
    )


@inlined
def _record(state: State, seat: int, cooperating: Any) -> None:
    degree = maximum(load(state.degree, seat), 1)
    store(state.cooperating, seat, cooperating)
    store(state.share, seat, convert(cooperating, np.float32) / convert(degree, np.float32))


@kernel
def count_by_slots(state: State, round_number: int, part: int) -> None:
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


@kernel
def count_by_bits(state: State, round_number: int, part: int) -> None:
    seats = len(state.action)
    words = len(state.bit_matrix) // seats
    packed = state.indices[part]
    for seat in range(0, seats, LANES):
        bits = np.uint32(bits_of(load(state.action, seat) > 0))
        packed[seat // 32] = packed[seat // 32] | bits << 16 if seat % 32 else bits
    for seat in blocks(state, part):
        cooperating = convert(0, np.uint64)
        for word in range(words):
            actions = np.uint64(packed[np.uint64(2 * word)]) | np.uint64(packed[np.uint64(2 * word + 1)]) << 32
            cooperating += count_ones(load(state.bit_matrix, seat * words + word * LANES) & actions)
        _record(state, seat, convert(cooperating, np.int32))


@inlined
def _rarer_action(state: State, round_number: int) -> int:
    cooperators = 0
    for part in range(len(state.cooperators)):
        cooperators += state.cooperators[part, round_number - 1]
    return 1 if 2 * cooperators <= state.players else 0


@kernel
def tell_neighbors(state: State, round_number: int, part: int) -> None:
    """Only those who took the rarer action walk their edges."""
    rarer, tally = _rarer_action(state, round_number), state.tally[part]
    # Hubs sit first, so the parts divide the table, and not the seats.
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
    rarer = _rarer_action(state, round_number)
    for seat in blocks(state, part):
        told = convert(0, np.int32)
        for teller in range(len(state.tally)):
            told += convert(load(state.tally[teller], seat), np.int32)
            store(state.tally[teller], seat, 0)
        _record(state, seat, told if rarer else load(state.degree, seat) - told)


KERNELS = (count_by_slots, count_by_bits, tell_neighbors, add_up_tallies)
