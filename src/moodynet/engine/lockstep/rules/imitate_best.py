"""Unconditional imitation (Nowak & May 1992): copy the best-paid neighbor, if she did strictly better."""

from typing import Any

import numpy as np

from moodynet.engine.lockstep.neighbors import first_row, neighbor_in, of_neighbors, slots
from moodynet.engine.lockstep.rules.imitation import copy_from, imitation_steps, keep_if_all_alike
from moodynet.engine.lockstep.state import ORDINARY, State, Step, blocks, kernel
from moodynet.engine.simd.draws import below
from moodynet.engine.simd.lanes import LANES, bits_of, convert, load, maximum, store, where
from moodynet.model import Complete, ImitateBest, Study


def steps(study: Study) -> list[Step]:
    """The steps of imitation, around `choose`."""
    return imitation_steps(study, choose_among_all if isinstance(study.topology, Complete) else choose)


def may_copy(own: Any, other: Any, best: Any) -> Any:
    """Given her payoff, a neighbor's, and the best of her neighbors': only the best, and only if that is more."""
    return (other == best) & (other > own)


@kernel
def choose(state: State, round_number: int, part: int, rule: ImitateBest) -> None:
    """Find the best of the neighbors' payoffs, and then one neighbor who earned it."""
    if keep_if_all_alike(state, part):
        return
    seen = state.scratch[part]
    for seat in blocks(state, part):
        first, degree, best = first_row(state, seat), load(state.degree, seat), convert(-np.inf, np.float64)
        for slot in slots(state, seat):
            payoff = where(degree > slot, of_neighbors(state, state.payoff, first + slot), -np.inf)
            store(seen, slot * LANES, payoff)
            best = maximum(payoff, best)
        copies, tied, chosen = best > load(state.payoff, seat), convert(0, np.int32), convert(0, np.int32)
        for slot in slots(state, seat):
            is_best = load(seen, slot * LANES) == best
            tied, chosen = where(is_best, tied + 1, tied), where(is_best, slot, chosen)
        if bits_of(copies & (tied > 1)):
            # Each player draws her own winner among the tied.
            to_pass = below(load(state.noise, seat), tied)
            for slot in slots(state, seat):
                is_best = load(seen, slot * LANES) == best
                chosen, to_pass = where(is_best & (to_pass == 0), slot, chosen), where(is_best, to_pass - 1, to_pass)
        copy_from(state, seat, copies, neighbor_in(state, seat, chosen))


@kernel
def choose_among_all(state: State, round_number: int, part: int, rule: ImitateBest) -> None:
    """As `choose`, on the complete graph: list the best-paid once, for all the others to pick from."""
    if part > 0:
        return
    best, best_paid, tied = -np.inf, state.memo, 0
    for seat in range(state.players):
        if state.payoff[seat] > best:
            best, tied = state.payoff[seat], 0
        if state.payoff[seat] == best:
            best_paid[tied] = seat
            tied += 1
    for seat in range(len(state.source)):
        place = np.int64(state.noise[seat] & np.uint64(0xFFFFFFFF)) * tied >> 32
        copies = state.payoff[seat] < best and state.role[seat] == ORDINARY
        state.source[seat] = np.int64(best_paid[place]) if copies else seat
