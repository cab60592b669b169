"""Death–birth (after Moran 1962): copy herself or a neighbor, with weight π − ψ."""

import numpy as np

from moodynet.engine.lockstep.neighbors import first_row, neighbor_in, of_neighbors, slots
from moodynet.engine.lockstep.rules.imitation import copy_from, games_summed, imitation_steps, keep_if_all_alike
from moodynet.engine.lockstep.state import ORDINARY, State, Step, blocks, kernel
from moodynet.engine.simd.lanes import LANES, convert, load, maximum, store, where
from moodynet.model import Complete, DeathBirth, Study, WellMixed


def steps(study: Study) -> list[Step]:
    """Find ψ, once on a fixed graph and else in every round, and then imitate."""
    if isinstance(study.topology, Complete):
        return imitation_steps(study, choose_among_all)
    rewired = isinstance(study.topology, WellMixed)
    floor = Step(find_floor, every=study.update_every) if rewired else Step(find_floor, last=1)
    return [floor, *imitation_steps(study, choose)]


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
def choose(state: State, round_number: int, part: int, rule: DeathBirth) -> None:
    """Lay the weights end to end, and copy the one on whom a uniform draw falls."""
    if keep_if_all_alike(state, part):
        return
    cumulative = state.scratch[part]
    for seat in blocks(state, part):
        degree, floor = load(state.degree, seat), load(state.memo, seat)
        first, neighbors_weight = first_row(state, seat), convert(0, np.float64)
        for slot in slots(state, seat):
            neighbors_weight += where(degree > slot, of_neighbors(state, state.payoff, first + slot) - floor, 0)
            store(cumulative, slot * LANES, neighbors_weight)
        # 52 bits, since a hub chooses among many small weights.
        chance = (convert(load(state.noise, seat) >> 12, np.float64) + 0.5) * 2.0**-52
        target = chance * (neighbors_weight + (load(state.payoff, seat) - floor))
        chosen = convert(0, np.int32)
        for slot in slots(state, seat):
            chosen = where(load(cumulative, slot * LANES) <= target, chosen + 1, chosen)
        # Her own weight comes last, which also covers the case that all weights are 0.
        copies = chosen < degree
        copy_from(state, seat, copies, neighbor_in(state, seat, where(copies, chosen, 0)))


@kernel
def choose_among_all(state: State, round_number: int, part: int, rule: DeathBirth) -> None:
    """As `choose`, on the complete graph: all search the same row of weights, each passing over her own."""
    if part > 0:
        return
    floor = (1 if state.mean else state.players - 1 + state.self_play) * min(0.0, min(state.game))
    cumulative, whole = state.memo[: state.players], 0.0
    for seat in range(state.players):
        whole += state.payoff[seat] - floor
        cumulative[seat] = whole
    for seat in range(len(state.source)):
        target = ((state.noise[seat] >> np.uint64(12)) + 0.5) * 2.0**-52 * whole
        if 0 < seat < state.players and target < cumulative[seat - 1]:
            chosen = np.searchsorted(cumulative, target, "right")
        else:
            chosen = np.searchsorted(cumulative, target + (state.payoff[seat] - floor), "right")
        state.source[seat] = chosen if chosen < state.players and state.role[seat] == ORDINARY else seat
