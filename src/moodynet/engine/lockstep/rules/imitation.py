"""What imitation rules share. Each brings one kernel, which reads `payoff` and `noise` and calls `copy_from`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from moodynet.engine.lockstep.groups import as_compared
from moodynet.engine.lockstep.neighbors import neighbor_in
from moodynet.engine.lockstep.state import EARNED, IMITATING, State, Step, blocks, earnings, inlined, kernel, may_update
from moodynet.engine.simd.draws import below, draw_lanes, stream_for
from moodynet.engine.simd.lanes import LANES, bits_of, convert, gather, lane_numbers, load, maximum, store, where
from moodynet.model import PublicGoods, Study


def imitation_steps(study: Study, choose: Callable[..., None]) -> list[Step]:
    """The four steps of an imitation rule. `choose(state, round_number, part, rule)` is its own kernel."""
    paying = pay_otherwise_and_draw if study.self_play or study.payoffs == "mean" else pay_and_draw
    paying = compare_and_draw if isinstance(study.game, PublicGoods) else paying
    steps = (Step(paying), Step(choose, parameters=study.rule), Step(fetch), Step(adopt))
    return [step._replace(every=study.update_every) for step in steps]


@kernel
def pay_and_draw(state: State, round_number: int, part: int) -> None:
    """Work out each player's payoff, and draw her random bits."""
    _pay_and_draw(state, round_number, part, False, False)


@kernel
def pay_otherwise_and_draw(state: State, round_number: int, part: int) -> None:
    """The same under `self_play` or `payoffs=mean`. In one kernel, the usual case would pay for their division."""
    _pay_and_draw(state, round_number, part, state.self_play, state.mean)


@inlined
def _pay_and_draw(state: State, round_number: int, part: int, self_play: bool, mean: bool) -> None:
    stream = stream_for(state.key, round_number, IMITATING)
    for seat in blocks(state, part):
        cooperating = convert(load(state.cooperating, seat), np.float64)
        defecting = convert(load(state.degree, seat), np.float64) - cooperating
        cooperates = load(state.action, seat) > 0
        if self_play:
            cooperating = where(cooperates, cooperating + 1, cooperating)
            defecting = where(cooperates, defecting, defecting + 1)
        as_cooperator, as_defector = earnings(state.game, cooperating, defecting)
        payoff = where(cooperates, as_cooperator, as_defector)
        store(state.payoff, seat, payoff / maximum(cooperating + defecting, 1) if mean else payoff)
        store(state.noise, seat, draw_lanes(stream, seat))


@kernel
def compare_and_draw(state: State, round_number: int, part: int) -> None:
    """The same in public goods, where she has already been paid."""
    stream = stream_for(state.key, round_number, IMITATING)
    for seat in blocks(state, part):
        store(state.payoff, seat, as_compared(state, EARNED, seat))
        store(state.noise, seat, draw_lanes(stream, seat))


@inlined
def games_summed(state: State, degree: Any) -> Any:
    """How many games the payoff of a player with so many neighbors adds up: one, if it is a mean."""
    return convert(1, np.float64) if state.mean else convert(degree + np.int32(state.self_play), np.float64)


@inlined
def random_neighbor(state: State, seat: int) -> Any:
    """The seat of a random neighbor of each player in the block."""
    return neighbor_in(state, seat, below(load(state.noise, seat), load(state.degree, seat)))


@inlined
def copy_from(state: State, seat: int, copies: Any, other: Any) -> None:
    """Where `copies` holds, the player takes the traits of the one in seat `other`, once all have chosen."""
    own = convert(lane_numbers() + seat, np.uint32)
    store(state.source, seat, where(copies & may_update(state, seat), other, own))


@inlined
def keep_if_all_alike(state: State, part: int) -> bool:
    """If only one profile is left, let everyone keep her traits and return True. It spares a scan of all neighbors."""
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
    """Set aside the traits that each will copy, while nobody's have changed yet."""
    for trait in range(len(state.free)):
        if state.free[trait]:
            for seat in blocks(state, part):
                store(state.adopted[trait], seat, gather(state.traits[trait], state.source, seat))


@kernel
def adopt(state: State, round_number: int, part: int) -> None:
    """Take the traits that were set aside."""
    for trait in range(len(state.free)):
        if state.free[trait]:
            for seat in blocks(state, part):
                store(state.traits[trait], seat, load(state.adopted[trait], seat))
