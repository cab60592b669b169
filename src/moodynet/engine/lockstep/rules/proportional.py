"""Proportional imitation (Helbing 1992; Schlag 1998): copy a better-paid random neighbor, in proportion to her lead."""

from typing import Any

import numpy as np

from moodynet.engine.lockstep.rules.imitation import copy_from, games_summed, imitation_steps, random_neighbor
from moodynet.engine.lockstep.state import LEAST, MOST, State, Step, blocks, inlined, kernel
from moodynet.engine.simd.draws import uniform
from moodynet.engine.simd.lanes import convert, gather_at, load, maximum, minimum
from moodynet.model import Proportional, PublicGoods, Study


def steps(study: Study) -> list[Step]:
    """The steps of imitation, around `choose`."""
    return imitation_steps(study, choose_in_groups if isinstance(study.game, PublicGoods) else choose)


def may_copy(own: Any, other: Any, best: Any) -> Any:
    """Given her payoff, a neighbor's, and the best of her neighbors': only one who earned more."""
    return other > own


@kernel
def choose(state: State, round_number: int, part: int, rule: Proportional) -> None:
    """Each picks a random neighbor, and copies her with the chance of her lead over the largest possible one."""
    spread = max(state.game) - min(state.game)
    for seat in blocks(state, part):
        other = random_neighbor(state, seat)
        lead = gather_at(state.payoff, 0, other) - load(state.payoff, seat)
        games = games_summed(state, maximum(gather_at(state.degree, 0, other), load(state.degree, seat)))
        # Multiplied out, so that a game of equal payoffs divides nothing by 0.
        chance = convert(uniform(load(state.noise, seat)), np.float64)
        copy_from(state, seat, chance * games * spread < lead, other)


@kernel
def choose_in_groups(state: State, round_number: int, part: int, rule: Proportional) -> None:
    """In public goods, that lead is from the least that either could earn to the most that either could."""
    for seat in blocks(state, part):
        other = random_neighbor(state, seat)
        lead = gather_at(state.payoff, 0, other) - load(state.payoff, seat)
        least, most = _of_both(state, LEAST, seat, other), _of_both(state, MOST, seat, other)
        widest = maximum(most[0], most[1]) - minimum(least[0], least[1])
        copy_from(state, seat, convert(uniform(load(state.noise, seat)), np.float64) * widest < lead, other)


@inlined
def _of_both(state: State, row: int, seat: int, other: Any) -> tuple[Any, Any]:
    own, hers = load(state.groups[row], seat), gather_at(state.groups[row], 0, other)
    if state.mean and not state.own_group:
        own = own / convert(load(state.degree, seat) + 1, np.float64)
        hers = hers / convert(gather_at(state.degree, 0, other) + 1, np.float64)
    return own, hers
