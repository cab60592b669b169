"""The moves of `stepping.py`, faster, for pure strategies under a rule that compares in pairs.

Who meets whom does not depend on anyone's strategy. So a batch of pairs is drawn first, in a loop without branches,
and each step is then one look into a table of chances.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.players import ORDINARY
from moodynet.engine.sequential.imitating import chance_to_copy
from moodynet.engine.sequential.state import MUTATING, PICKING, State, at, flip, measure, mixed_edges
from moodynet.engine.simd.compiling import inlined, kernel
from moodynet.engine.simd.draws import draw, fraction, split, stream_for
from moodynet.engine.simd.pointer import by_address

BATCH = 256
# With more, the table would not fit in the cache, and take longer to fill than a short run to play.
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


def make_pairs(state: State) -> Pairs:
    """The table for this state's rule and graph."""
    limits = np.empty((len(state.worth_in),) * 2, np.int64)
    _fill_limits(state, limits)
    degree = int(state.degree[0]) if state.degree.min() == state.degree.max() else 0
    return Pairs(degree, limits, np.empty((2, BATCH), np.uint32), np.empty(BATCH, np.int64))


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
    for round_number in range(first, last + 1):
        for start in range(0, state.players if round_number % state.update_every == 0 else 0, BATCH):
            count = min(BATCH, state.players - start)
            _draw_pairs(state, pairs, stream_for(state.key, round_number, PICKING), start, count)
            if state.mutation_rate:
                _compare_and_mutate(state, pairs, stream_for(state.key, round_number, MUTATING), start, count)
            else:
                for step in range(count):
                    if _copies(state, pairs, step):
                        _switch(state, pairs.players[0, step])
        measure(state, round_number)
        if mixed_edges(state) < fewest_mixed:
            return round_number
    return last


@inlined
def _draw_pairs(state: State, pairs: Pairs, stream: np.uint64, start: int, count: int) -> None:
    for step in range(count):
        player, bits = split(draw(stream, start + step), state.players)
        degree = pairs.degree if pairs.degree else state.degree[at(player)]
        first = player * degree if pairs.degree else state.start[at(player)]
        slot, bits = split(bits, degree)
        pairs.players[0, step] = player
        pairs.players[1, step] = state.neighbors[at(first + slot)] if degree else player
        pairs.luck[step] = bits >> np.uint64(11)


@inlined
def _copies(state: State, pairs: Pairs, step: int) -> bool:
    own, other = state.situation[pairs.players[0, step]], state.situation[pairs.players[1, step]]
    return pairs.luck[step] < pairs.limits[at(own), at(other)]


@inlined
def _compare_and_mutate(state: State, pairs: Pairs, stream: np.uint64, start: int, count: int) -> None:
    for step in range(count):
        if _copies(state, pairs, step) != (fraction(draw(stream, start + step)) < state.mutation_rate):
            _switch(state, pairs.players[0, step])


@inlined
def _switch(state: State, player: int) -> None:
    if state.role[at(player)] == ORDINARY:
        flip(state, player)
