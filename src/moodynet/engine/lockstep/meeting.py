"""Draw a well-mixed round's graph, and count along its edges.

Pair number t joins u = t mod N to u + 1 + t div N (mod N); the numbers below N(N−1)/2 name every pair exactly once.
Walking through them in geometric jumps (Batagelj & Brandes 2005) gives G(N, p), with no loop or repeat to remove.
The walk restarts in segments that depend on N and p alone, so threads can share it.
"""

import math
from typing import Any

import numpy as np

from moodynet.engine.lockstep.state import MEETING, State, Step, blocks, inlined, kernel
from moodynet.engine.simd.draws import draw, draw_lanes, log, stream_for
from moodynet.engine.simd.lanes import (
    LANES,
    convert,
    last_lane,
    load,
    maximum,
    minimum,
    running_total,
    store,
    total,
)

EDGES_PER_SEGMENT = 2**15
EDGES_PER_BATCH = 256
# In pairs. LANES jumps of this length still add up within 32 bits.
LONGEST_SEGMENT = 2**27
# A tally holds the degree in its high half, and the cooperating neighbors in its low half.
ONE_NEIGHBOR = 1 << 16


def steps(*, with_table: bool, parts: int) -> list[Step]:
    """The steps that draw a round's graph. `with_table` also writes down who met whom."""
    if with_table and parts > 1:
        return [Step(meet), Step(add_up_meetings), Step(seat_later_parts)]
    return [Step(meet), Step(add_up_meetings)]


@kernel
def meet(state: State, round_number: int, part: int) -> None:
    """Draw this part's share of the pairs, and count each in both players' tallies."""
    tally = state.tally[part]
    for seat in range(0, len(tally), LANES):
        store(tally, seat, 0)
    # Only the first part knows yet where its neighbors go in the table.
    _walk(state, round_number, part, part == 0 and len(state.table) > 0)


@kernel
def add_up_meetings(state: State, round_number: int, part: int) -> None:
    """Sum the threads' tallies into degrees and counts. Each tally is left with its thread's first slot."""
    most_slots = state.block_start[1] // LANES
    for seat in blocks(state, part):
        both = convert(0, np.uint32)
        for tally_number in range(len(state.tally)):
            own = load(state.tally[tally_number], seat)
            if len(state.table):
                store(state.tally[tally_number], seat, both)
            both += own
        degree = minimum(convert(both >> 16, np.int32), most_slots)
        cooperating = convert(both & 0xFFFF, np.int32)
        store(state.degree, seat, degree)
        store(state.cooperating, seat, cooperating)
        store(state.share, seat, convert(cooperating, np.float32) / convert(maximum(degree, 1), np.float32))


@kernel
def seat_later_parts(state: State, round_number: int, part: int) -> None:
    """Draw the same pairs again, now that the other parts know where in the table their neighbors go."""
    if part > 0:
        _walk(state, round_number, part, True)


@inlined
def _walk(state: State, round_number: int, part: int, fill_table: bool) -> None:
    players, parts, chance = state.players, len(state.tally), state.meeting_chance
    pairs = players * (players - 1) // 2
    length = max(1, int(min(EDGES_PER_SEGMENT / chance, LONGEST_SEGMENT)) // players) * players
    segments = -(-pairs // length)
    scale = np.float32(1 / math.log1p(-chance))
    ends = state.indices[part]
    for segment in range(segments * part // parts, segments * (part + 1) // parts):
        stream = draw(stream_for(state.key, round_number, MEETING), segment)
        stop = min(length, pairs - segment * length)
        position, drawn = -1, 0
        while position < stop:
            expected = int((stop - position) * chance)
            batch = min(EDGES_PER_BATCH, (expected // (2 * LANES) + 1) * 2 * LANES)
            # Short loops, one after the other: the processor cannot overlap the iterations of one long one.
            _draw_jumps(ends, batch, stream, drawn, scale)
            for at in range(0, batch, LANES):
                reached = running_total(load(ends, at))
                store(ends, at, reached + position)
                position = min(position + last_lane(reached), stop)
            found = _split_pairs(ends, batch, stop, players, segment * length // players)
            drawn += batch // 2
            if fill_table:
                _seat_pairs(state, part, found)
            else:
                _tally_pairs(state, part, found)


@inlined
def _draw_jumps(jumps: Any, count: int, stream: np.uint64, drawn: int, scale: float) -> None:
    """How far it is from each pair that meets to the next."""
    for at in range(0, count, 2 * LANES):
        bits = draw_lanes(stream, drawn + at // 2)
        store(jumps, at, convert(bits, np.uint32))
        store(jumps, at + LANES, convert(bits >> 32, np.uint32))
    for at in range(0, count, LANES):
        chance = (convert(load(jumps, at), np.float32) + 0.5) * 2.0**-32
        store(jumps, at, convert(convert(minimum(log(chance) * scale, LONGEST_SEGMENT), np.int32) + 1, np.uint32))


@inlined
def _split_pairs(ends: Any, count: int, stop: int, players: int, first_row: int) -> int:
    """Turn pair numbers into the two ends of each; return how many lie before `stop`."""
    found = convert(0, np.int32)
    for at in range(0, count, LANES):
        number = minimum(load(ends, at), stop)
        found += convert(number < stop, np.int32)
        # Division by way of a float that errs low, by less than one row.
        estimate = convert(convert(number, np.int32), np.float32) * (0.999999 / players)
        row = convert(convert(estimate, np.int32), np.uint32)
        first = number - row * players
        row, first = row + convert(first >= players, np.uint32), minimum(first, first - players)
        second = first + row + (first_row + 1)
        store(ends, at, first)
        store(ends, EDGES_PER_BATCH + at, minimum(second, second - players))
    return total(found)


@inlined
def _tally_pairs(state: State, part: int, count: int) -> None:
    tally, ends, action = state.tally[part], state.indices[part], state.action
    for edge in range(np.uint64(count)):
        first, second = ends[edge], ends[edge + np.uint64(EDGES_PER_BATCH)]
        tally[first] += ONE_NEIGHBOR + action[second]
        tally[second] += ONE_NEIGHBOR + action[first]


@inlined
def _seat_pairs(state: State, part: int, count: int) -> None:
    """As `_tally_pairs`, and also write each into the other's next slot."""
    tally, ends, action, table = state.tally[part], state.indices[part], state.action, state.table
    lanes, block_size = np.uint64(LANES), np.uint64(state.block_start[1])
    for edge in range(np.uint64(count)):
        first, second = ends[edge], ends[edge + np.uint64(EDGES_PER_BATCH)]
        first_tally, second_tally = tally[first], tally[second]
        tally[first] = first_tally + ONE_NEIGHBOR + action[second]
        tally[second] = second_tally + ONE_NEIGHBOR + action[first]
        first_slot, second_slot = np.uint64(first_tally >> 16) * lanes, np.uint64(second_tally >> 16) * lanes
        if max(first_slot, second_slot) < block_size:
            table[first // lanes * block_size + first % lanes + first_slot] = second
            table[second // lanes * block_size + second % lanes + second_slot] = first
