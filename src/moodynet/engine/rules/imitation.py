"""What imitation rules share. Each brings one kernel, which reads `payoff` and `noise` and calls `copy_from`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from moodynet.engine.draws import IMITATING, below, draw_lanes, stream_for
from moodynet.engine.lanes import LANES, bits_of, convert, gather, lane_numbers, load, store, where
from moodynet.engine.neighbors import neighbor_in
from moodynet.engine.state import State, Step, blocks, inlined, kernel, may_update
from moodynet.model import Study


def imitation_steps(study: Study, choose: Callable[[State, int, int], None]) -> list[Step]:
    return [Step(run, every=study.update_every) for run in (pay_and_draw, choose, fetch, adopt)]


@kernel
def pay_and_draw(state: State, round_number: int, part: int) -> None:
    stream = stream_for(state.key, round_number, IMITATING)
    reward, sucker, temptation, punishment = state.game
    for seat in blocks(state, part):
        cooperating = convert(load(state.cooperating, seat), np.float64)
        defecting = convert(load(state.degree, seat), np.float64) - cooperating
        as_cooperator = cooperating * reward + defecting * sucker
        as_defector = cooperating * temptation + defecting * punishment
        store(state.payoff, seat, where(load(state.action, seat) > 0, as_cooperator, as_defector))
        store(state.noise, seat, draw_lanes(stream, seat))


@inlined
def random_neighbor(state: State, seat: int) -> Any:
    return neighbor_in(state, seat, below(load(state.noise, seat), load(state.degree, seat)))


@inlined
def copy_from(state: State, seat: int, copies: Any, model: Any) -> None:
    """Where `copies` holds, the player takes the traits of the one in seat `model`, once all have chosen."""
    own = convert(lane_numbers() + seat, np.uint32)
    store(state.source, seat, where(copies & may_update(state, seat), model, own))


@inlined
def keep_if_all_alike(state: State, part: int) -> bool:
    """Once one profile is left, whom to copy cannot matter. Worth asking for rules that scan every neighbor."""
    for trait in range(len(state.free)):
        for seat in range(0, state.players if state.free[trait] else 0, LANES):
            is_alike = load(state.traits[trait], seat) == state.traits[trait, 0]
            if bits_of(is_alike | (lane_numbers() + seat >= state.players)) != 2**LANES - 1:
                return False
    for seat in blocks(state, part):
        store(state.source, seat, convert(lane_numbers() + seat, np.uint32))
    return True


@kernel
def fetch(state: State, round_number: int, part: int) -> None:
    for trait in range(len(state.free)):
        if state.free[trait]:
            for seat in blocks(state, part):
                store(state.adopted[trait], seat, gather(state.traits[trait], state.source, seat))


@kernel
def adopt(state: State, round_number: int, part: int) -> None:
    for trait in range(len(state.free)):
        if state.free[trait]:
            for seat in blocks(state, part):
                store(state.traits[trait], seat, load(state.adopted[trait], seat))
