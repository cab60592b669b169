"""Draw a well-mixed round's graph, and count along its edges.

Pair number t joins u = t mod N to u + 1 + t div N (mod N); the numbers below N(N−1)/2 name every pair exactly once.
Walking through them in geometric jumps (Batagelj & Brandes 2005) gives G(N, p), with no loop or repeat to remove.
The walk restarts in segments that depend on N and p alone, so threads can share it.
"""

import math
from typing import Any

import numpy as np

from moodynet.engine.draws import MEETING, draw, draw_lanes, log, stream_for
from moodynet.engine.lanes import LANES, convert, last_lane, load, maximum, minimum, running_total, store, total, where
from moodynet.engine.state import State, Step, blocks, inlined, kernel

EDGES_PER_SEGMENT = 2**15
EDGES_PER_BATCH = 256
# A tally holds the degree in its high half, and the cooperating neighbors in its low half.
ONE_NEIGHBOR = 1 << 16


def steps(*, with_table: bool, parts: int) -> list[Step]:
    if with_table and parts > 1:
        return [Step(meet), Step(add_up_meetings), Step(seat_later_parts)]
    return [Step(meet), Step(add_up_meetings)]


@kernel
def meet(state: State, round_number: int, part: int) -> None:
    tally = state.tally[part]
    for seat in range(0, len(tally), LANES):
        store(tally, seat, 0)
    # Only the first part knows yet where its neighbors go in the table.
    _walk(state, round_number, part, part == 0 and len(state.table) > 0)


@kernel
def add_up_meetings(state: State, round_number: int, part: int) -> None:
    """Also leaves in each part's tally the first slot that is its to fill."""
    most_slots = state.block_start[1] // LANES
    for seat in blocks(state, part):
        both = convert(0, np.uint32)
        for tally_number in range(len(state.tally)):
            own = load(state.tally[tally_number], seat)
            store(state.tally[tally_number], seat, both)
            both += own
        degree = minimum(convert(both >> 16, np.int32), most_slots)
        cooperating = convert(both & 0xFFFF, np.int32)
        store(state.degree, seat, degree)
        store(state.cooperating, seat, cooperating)
        store(state.share, seat, convert(cooperating, np.float32) / convert(maximum(degree, 1), np.float32))


@kernel
def seat_later_parts(state: State, round_number: int, part: int) -> None:
    if part > 0:
        _walk(state, round_number, part, True)


@inlined
def _walk(state: State, round_number: int, part: int, fill_table: bool) -> None:
    players, parts = state.players, len(state.tally)
    pairs = players * (players - 1) // 2
    length = max(1, int(EDGES_PER_SEGMENT / (state.meeting_chance * players))) * players
    segments = -(-pairs // length)
    scale = np.float32(1 / math.log1p(-state.meeting_chance))
    ends = state.indices[part]
    for segment in range(segments * part // parts, segments * (part + 1) // parts):
        stream = draw(stream_for(state.key, round_number, MEETING), segment)
        stop = float(min(length, pairs - segment * length))
        position, drawn = -1.0, 0
        while position < stop:
            found = 0
            while found < EDGES_PER_BATCH and position < stop:
                chance = (convert(convert(draw_lanes(stream, drawn) >> 33, np.int32), np.float32) + 0.5) * 2.0**-31
                jumps = convert(convert(convert(log(chance) * scale, np.float64), np.int64) + 1, np.float64)
                numbers = running_total(jumps) + position
                _store_pairs(ends, found, minimum(numbers, stop), players, segment * length // players)
                found += total(convert(numbers < stop, np.int32))
                position, drawn = last_lane(numbers), drawn + LANES
            _tally_pairs(state, part, found, fill_table)


@inlined
def _store_pairs(ends: Any, at: int, numbers: Any, players: int, first_row: int) -> None:
    row = convert((numbers + 0.5) * (1 / players), np.int32)
    first = convert(convert(numbers - convert(row, np.float64) * players, np.int32), np.uint32)
    second = first + convert(row, np.uint32) + (first_row + 1)
    store(ends, at, first)
    store(ends, EDGES_PER_BATCH + at, where(second >= players, second - players, second))


@inlined
def _tally_pairs(state: State, part: int, count: int, fill_table: bool) -> None:
    tally, ends, action = state.tally[part], state.indices[part], state.action
    for edge in range(count):
        first, second = ends[np.uint64(edge)], ends[np.uint64(EDGES_PER_BATCH + edge)]
        if fill_table:
            _seat(state, first, second, tally[first] >> 16)
            _seat(state, second, first, tally[second] >> 16)
        tally[first] += ONE_NEIGHBOR + action[second]
        tally[second] += ONE_NEIGHBOR + action[first]


@inlined
def _seat(state: State, player: int, neighbor: int, slot: int) -> None:
    block_size = state.block_start[1]
    offset = min(np.int64(slot) * LANES, block_size - LANES)
    state.table[np.uint64(player // LANES * block_size + offset + player % LANES)] = neighbor
