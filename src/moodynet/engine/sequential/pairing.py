"""The moves of `stepping.py`, faster, for pure strategies under a rule that compares in pairs.

Who meets whom does not depend on anyone's strategy. So a batch of pairs is drawn first, in a loop without branches,
and each step is then one look into a table of chances.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.players import ORDINARY
from moodynet.engine.sequential.imitating import chance_to_copy
from moodynet.engine.sequential.state import MUTATING, PICKING, State, at, count_change, measure, mixed_edges
from moodynet.engine.simd.compiling import inlined, kernel
from moodynet.engine.simd.draws import draw, fraction, split, stream_for
from moodynet.engine.simd.pointer import by_address

BATCH = 256
# A situation must fit in a byte, and the table in the cache.
MOST_SITUATIONS = 256


class Pairs(NamedTuple):
    """A table of chances, and room for a batch of steps."""

    # The degree of a regular graph, whose lists of neighbors can be found without a lookup; else 0.
    degree: int
    # By her situation and the other's: she switches if the top 53 bits of her draw are below this.
    limits: NDArray[np.int64]
    # (2, BATCH) each step's player and neighbor; and (BATCH,) its top 53 bits.
    players: NDArray[np.uint32]
    luck: NDArray[np.int64]
    # While the kernel runs, this stands in for `State.situation`. At a byte each, far more of it stays in the cache.
    situation: NDArray[np.uint8]


def make_pairs(state: State) -> Pairs:
    """The table for this state's rule and graph."""
    limits = np.empty((len(state.worth_in),) * 2, np.int64)
    _fill_limits(state, limits)
    degree = int(state.degree[0]) if state.degree.min() == state.degree.max() else 0
    batch = np.empty((2, BATCH), np.uint32), np.empty(BATCH, np.int64)
    return Pairs(degree, limits, *batch, np.empty(state.players, np.uint8))


@kernel
def _fill_limits(whole_state: State, limits: Any) -> None:
    """Copying one's own strategy changes nothing, so that has the chance 0."""
    state = by_address(whole_state)
    for own in range(len(limits)):
        for other in range(len(limits)):
            limits[own, other] = np.ceil(chance_to_copy(state, own, other) * 2.0**53) if (own ^ other) & 1 else 0


@kernel
def play(whole_state: State, whole_pairs: Pairs, first: int, last: int, fewest_mixed: int) -> int:
    """As `stepping.play`."""
    state, pairs = by_address(whole_state), by_address(whole_pairs)
    for player in range(state.players):
        pairs.situation[player] = state.situation[player]
    for round_number in range(first, last + 1):
        if round_number % state.update_every == 0:
            _play_round(state, pairs, round_number)
        measure(state, round_number)
        if mixed_edges(state) < fewest_mixed:
            last = round_number
            break
    for player in range(state.players):
        state.situation[player] = pairs.situation[player]
    return last


@inlined
def _play_round(state: State, pairs: Pairs, round_number: int) -> None:
    picking, mutating = stream_for(state.key, round_number, PICKING), stream_for(state.key, round_number, MUTATING)
    for start in range(0, state.players, BATCH):
        count = min(BATCH, state.players - start)
        _draw_pairs(state, pairs, picking, start, count)
        if state.mutation_rate:
            for step in range(count):
                if _copies(pairs, step) != (fraction(draw(mutating, start + step)) < state.mutation_rate):
                    _switch(state, pairs, pairs.players[0, at(step)])
        else:
            for step in range(count):
                if _copies(pairs, step):
                    _switch(state, pairs, pairs.players[0, at(step)])


@inlined
def _draw_pairs(state: State, pairs: Pairs, stream: np.uint64, start: int, count: int) -> None:
    # Two loops, so that neither has to ask in each step which kind of graph it is.
    for step in range(count if pairs.degree else 0):
        player, bits = split(draw(stream, start + step), state.players)
        slot, bits = split(bits, pairs.degree)
        _set_pair(pairs, step, player, state.neighbors[at(player * pairs.degree + slot)], bits)
    for step in range(0 if pairs.degree else count):
        player, bits = split(draw(stream, start + step), state.players)
        first, stop = state.start[at(player)], state.start[at(player + 1)]
        slot, bits = split(bits, stop - first)
        _set_pair(pairs, step, player, state.neighbors[at(first + slot)] if stop > first else player, bits)


@inlined
def _set_pair(pairs: Pairs, step: int, player: int, other: int, bits: np.uint64) -> None:
    pairs.players[0, at(step)], pairs.players[1, at(step)] = player, other
    pairs.luck[at(step)] = bits >> np.uint64(11)


@inlined
def _copies(pairs: Pairs, step: int) -> bool:
    own, other = pairs.situation[pairs.players[0, at(step)]], pairs.situation[pairs.players[1, at(step)]]
    return pairs.luck[at(step)] < pairs.limits[own, other]


@inlined
def _switch(state: State, pairs: Pairs, player: Any) -> None:
    """As `flip`, for an ordinary player, and on the bytes."""
    if state.role[player] != ORDINARY:
        return
    situation = pairs.situation[player]
    change, degree = 1 - 2 * np.int64(situation & 1), state.degree_in[situation]
    count_change(state, change, degree, state.cooperating_in[situation])
    pairs.situation[player] = situation ^ 1
    first = np.int64(player) * degree if pairs.degree else state.start[player]
    for place in range(first, first + degree):
        pairs.situation[state.neighbors[at(place)]] += 2 * change
