"""Death–birth (after Moran 1962): copy herself or a neighbor, with weight π − ψ."""

from typing import Any

import numpy as np

from moodynet.engine.lockstep.groups import as_compared
from moodynet.engine.lockstep.neighbors import first_row, neighbor_in, of_neighbors, slots
from moodynet.engine.lockstep.rules.imitation import copy_from, games_summed, imitation_steps, keep_if_all_alike
from moodynet.engine.lockstep.state import LEAST, ORDINARY, State, Step, blocks, evened, inlined, kernel
from moodynet.engine.simd.lanes import LANES, convert, load, maximum, minimum, store, where
from moodynet.model import Complete, DeathBirth, PublicGoods, Study, WellMixed


def steps(study: Study) -> list[Step]:
    """Find ψ, once on a fixed graph and else in every round, and then imitate."""
    if isinstance(study.topology, Complete):
        return imitation_steps(study, printed_among_all if study.is_as_printed else choose_among_all)
    rewired = isinstance(study.topology, WellMixed)
    before = [compare_least, find_floor_in_groups] if isinstance(study.game, PublicGoods) else [find_floor]
    before += [sort_neighbors] * (rewired and study.is_as_printed)
    found = [Step(run, every=study.update_every) if rewired else Step(run, last=1) for run in before]
    return found + imitation_steps(study, choose_as_printed if study.is_as_printed else choose)


@kernel
def find_floor(state: State, round_number: int, part: int) -> None:
    """ψ, a payoff that nobody in the neighborhood can fall below."""
    worst = min(0.0, min(state.game))
    for seat in blocks(state, part):
        first = first_row(state, seat)
        degree = highest = load(state.degree, seat)
        for slot in slots(state, seat):
            highest = maximum(highest, where(degree > slot, of_neighbors(state, state.degree, first + slot), 0))
        store(state.memo, seat, games_summed(state, highest) * worst)


@kernel
def compare_least(state: State, round_number: int, part: int) -> None:
    """In public goods: the least that each can earn, as it is compared. `payoff` holds it until she is paid."""
    for seat in blocks(state, part):
        store(state.payoff, seat, as_compared(state, LEAST, seat))


@kernel
def find_floor_in_groups(state: State, round_number: int, part: int) -> None:
    """ψ, the least of those in her neighborhood."""
    for seat in blocks(state, part):
        first, degree, floor = first_row(state, seat), load(state.degree, seat), load(state.payoff, seat)
        for slot in slots(state, seat):
            floor = minimum(floor, where(degree > slot, of_neighbors(state, state.payoff, first + slot), 0))
        store(state.memo, seat, floor)


@inlined
def _chance(state: State, seat: int) -> Any:
    """52 bits, since a hub chooses among many small weights."""
    return (convert(load(state.noise, seat) >> 12, np.float64) + 0.5) * 2.0**-52


@inlined
def _lay_out_weights(state: State, seat: int, cumulative: Any) -> Any:
    """Write the running sum of her neighbors' weights, slot by slot, and return the whole."""
    degree, floor = load(state.degree, seat), load(state.memo, seat)
    first, whole = first_row(state, seat), convert(0, np.float64)
    for slot in slots(state, seat):
        whole += where(degree > slot, of_neighbors(state, state.payoff, first + slot) - floor, 0)
        store(cumulative, slot * LANES, whole)
    return whole


@inlined
def _copy_at(state: State, seat: int, cumulative: Any, target: Any) -> None:
    """Copy the neighbor on whose weight the target falls, if it falls on any."""
    chosen = convert(0, np.int32)
    for slot in slots(state, seat):
        chosen = where(load(cumulative, slot * LANES) <= target, chosen + 1, chosen)
    copies = (chosen < load(state.degree, seat)) & (target >= 0)
    copy_from(state, seat, copies, neighbor_in(state, seat, where(copies, chosen, 0)))


@kernel
def choose(state: State, round_number: int, part: int, rule: DeathBirth) -> None:
    """Lay the weights end to end, and copy the one on whom a uniform draw falls."""
    if keep_if_all_alike(state, part):
        return
    cumulative = state.scratch[part]
    for seat in blocks(state, part):
        neighbors_weight = _lay_out_weights(state, seat, cumulative)
        # Her own weight comes last, which also covers the case that all weights are 0.
        whole = neighbors_weight + (load(state.payoff, seat) - load(state.memo, seat))
        _copy_at(state, seat, cumulative, _chance(state, seat) * whole)


@kernel
def choose_as_printed(state: State, round_number: int, part: int, rule: DeathBirth) -> None:
    """Her own weight comes first, and the draw reaches only to the sum of the payoffs less one ψ."""
    if keep_if_all_alike(state, part):
        return
    cumulative = state.scratch[part]
    for seat in blocks(state, part):
        floor, degree = load(state.memo, seat), convert(load(state.degree, seat), np.float64)
        own = load(state.payoff, seat) - floor
        reach = _lay_out_weights(state, seat, cumulative) + own + degree * floor
        _copy_at(state, seat, cumulative, _chance(state, seat) * reach - own)


@kernel
def sort_neighbors(state: State, round_number: int, part: int) -> None:
    """Put a well-mixed round's neighbors in order. There a player's seat is her number."""
    for seat in blocks(state, part):
        first, degree = first_row(state, seat) * LANES, load(state.degree, seat)
        for slot in slots(state, seat):
            # An empty slot gets the highest number, so that it stays behind the real ones.
            held = where(degree > slot, load(state.table, first + slot * LANES), state.players - 1)
            for place in range(first, first + slot * LANES, LANES):
                other = load(state.table, place)
                store(state.table, place, minimum(held, other))
                held = maximum(held, other)
            store(state.table, first + slot * LANES, held)


@inlined
def _weights_of_all(state: State) -> tuple[float, float]:
    """On the complete graph: write the running sum of all weights to `memo`, and return ψ and their whole."""
    if state.in_groups:
        floor = evened(state.groups[LEAST, 0] / (state.players if state.mean and not state.own_group else 1))
    else:
        floor = (1 if state.mean else state.players - 1 + state.self_play) * min(0.0, min(state.game))
    whole = 0.0
    for seat in range(state.players):
        whole += state.payoff[seat] - floor
        state.memo[seat] = whole
    return floor, whole


@inlined
def _copy_among_all(state: State, seat: int, floor: float, target: float) -> None:
    """As `_copy_at`: all search the same row of weights, each passing over her own."""
    cumulative = state.memo[: state.players]
    if 0 < seat < state.players and target < cumulative[seat - 1]:
        chosen = np.searchsorted(cumulative, target, "right")
    else:
        chosen = np.searchsorted(cumulative, target + (state.payoff[seat] - floor), "right")
    state.source[seat] = chosen if target >= 0 and chosen < state.players and state.role[seat] == ORDINARY else seat


@kernel
def choose_among_all(state: State, round_number: int, part: int, rule: DeathBirth) -> None:
    """As `choose`, on the complete graph."""
    if part > 0:
        return
    floor, whole = _weights_of_all(state)
    for seat in range(len(state.source)):
        _copy_among_all(state, seat, floor, ((state.noise[seat] >> np.uint64(12)) + 0.5) * 2.0**-52 * whole)


@kernel
def printed_among_all(state: State, round_number: int, part: int, rule: DeathBirth) -> None:
    """As `choose_as_printed`, on the complete graph."""
    if part > 0:
        return
    floor, whole = _weights_of_all(state)
    reach = whole + (state.players - 1) * floor
    for seat in range(len(state.source)):
        drawn = ((state.noise[seat] >> np.uint64(12)) + 0.5) * 2.0**-52 * reach
        _copy_among_all(state, seat, floor, drawn - (state.payoff[seat] - floor))
