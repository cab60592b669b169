"""Public goods: fill each group's pot, and pay each player her shares. A group has the seat of the one who heads it."""

from typing import Any

import numpy as np

from moodynet.engine.lockstep.neighbors import first_row, of_neighbors, slots
from moodynet.engine.lockstep.seating import Seating
from moodynet.engine.lockstep.state import (
    ADVANTAGE,
    BEST,
    EARNED,
    EARNED_SO_FAR,
    LEAST,
    MOST,
    PER_STAKE,
    PER_UNIT,
    SHARE,
    STAKE,
    STAKED,
    SUM,
    TERMS,
    WORST,
    State,
    Step,
    blocks,
    corner_payoffs,
    evened,
    inlined,
    kernel,
)
from moodynet.engine.simd.lanes import LANES, convert, load, load_two, maximum, minimum, store, where
from moodynet.model import (
    EWA,
    BestResponse,
    CustomRule,
    Fermi,
    Fixed,
    ImitateBest,
    PublicGoods,
    Study,
    Voter,
    WellMixed,
)

# These rules never ask what a player could have earned.
WITHOUT_EXTREMES = (Fixed, Voter, Fermi, ImitateBest, CustomRule)


def steps(study: Study, game: PublicGoods, seating: Seating) -> list[Step]:
    """What the game adds to a round, once the neighbors are counted. A fixed graph is surveyed only in round 1."""
    rewired = isinstance(study.topology, WellMixed)
    stakes_differ = game.stake == "per_player" and (rewired or np.ptp(seating.degree[: len(seating.seat_of)]) > 0)
    survey = [size_up] if isinstance(study.rule, WITHOUT_EXTREMES) else [size_up, fill_to_the_brim, find_extremes]
    found = [Step(run, last=2**62 if rewired else 1, parameters=game) for run in survey]
    filling = [put_in_stakes, add_up_stakes] if stakes_differ else [count_stakes]
    pivots = [mark_pivots, find_advantage] if game.threshold > 1 and isinstance(study.rule, BestResponse | EWA) else []
    found += [Step(run, parameters=game) for run in (*filling, pay, *pivots)]
    return [*found, Step(add_up_earnings, first=study.rounds - study.measured_rounds + 1)]


@inlined
def _around(state: State, row: int, seat: int) -> Any:
    """The sum of a row over her and her neighbors: over the members of her group, or over the groups that she is in."""
    values, degree = state.groups[row], load(state.degree, seat)
    if state.complete:
        return load(values, seat) * _size(state, seat)
    whole, first = load(values, seat), first_row(state, seat)
    if not state.gridlike:
        rows = len(slots(state, seat))
        for lane in range(0, LANES, 8):
            _add_eight(values, state.table, first * LANES + lane, rows, state.groups[SUM], seat + lane)
        # Empty slots hold seat 0. Taking that off afterwards is cheaper than masking each.
        return whole + load(state.groups[SUM], seat) - convert(rows - degree, np.float64) * values[0]
    for slot in slots(state, seat):
        whole += where(degree > slot, of_neighbors(state, values, first + slot), 0)
    return whole


@inlined
def _add_eight(values: Any, table: Any, start: int, rows: int, sums: Any, seat: int) -> None:
    """Eight players' sums over so many rows of the table. Scattered values add up faster one by one than as lanes."""
    a = b = c = d = e = f = g = h = 0.0
    for at in range(start, start + rows * LANES, LANES):
        (i, j), (k, m) = load_two(table, at), load_two(table, at + 2)
        a, b, c, d = a + values[i], b + values[j], c + values[k], d + values[m]
        (i, j), (k, m) = load_two(table, at + 4), load_two(table, at + 6)
        e, f, g, h = e + values[i], f + values[j], g + values[k], h + values[m]
    for lane, total in enumerate((a, b, c, d, e, f, g, h)):
        sums[np.uint64(seat + lane)] = total


@inlined
def _over_her_groups(state: State, row: int, seat: int) -> Any:
    return load(state.groups[row], seat) if state.own_group else _around(state, row, seat)


@inlined
def _size(state: State, seat: int) -> Any:
    return convert(load(state.degree, seat) + 1, np.float64)


@inlined
def games_played(state: State, seat: int) -> Any:
    """How many groups each player of the block takes from."""
    return convert(1, np.float64) if state.own_group else _size(state, seat)


@inlined
def as_compared(state: State, row: int, seat: int) -> Any:
    """A row of payoffs, in the terms in which imitators compare them."""
    payoff = load(state.groups[row], seat)
    return evened(payoff / games_played(state, seat) if state.mean else payoff)


@inlined
def _cooperators(state: State, seat: int) -> Any:
    return load(state.cooperating, seat) + convert(load(state.action, seat), np.int32)


@kernel
def size_up(state: State, round_number: int, part: int, game: PublicGoods) -> None:
    """What follows from a player's degree alone. A well-mixed table's empty slots are cleared of the last round."""
    one = convert(1, np.float64)
    for seat in blocks(state, part):
        for slot in slots(state, seat) if state.meeting_chance and not state.own_group else range(0):
            at = (first_row(state, seat) + slot) * LANES
            store(state.table, at, where(load(state.degree, seat) > slot, load(state.table, at), 0))
        inverse = 1 / _size(state, seat)
        store(state.groups[PER_UNIT], seat, inverse * game.multiplier)
        store(state.groups[STAKE], seat, inverse if state.splits_stake else one)
        store(state.groups[STAKED], seat, one if state.splits_stake else games_played(state, seat))


@kernel
def fill_to_the_brim(state: State, round_number: int, part: int, game: PublicGoods) -> None:
    """Each group's terms of the sums that `corner_payoffs` takes."""
    for seat in blocks(state, part):
        size, per_unit = _size(state, seat), load(state.groups[PER_UNIT], seat)
        share = per_unit * (_around(state, STAKE, seat) if state.splits_stake else size)
        can_spare_one = size > (game.threshold if game.threshold > 1 else 0)
        store(state.groups[TERMS], seat, where(size >= game.threshold, share, 0))
        store(state.groups[TERMS + 1], seat, where(can_spare_one, share, 0))
        store(state.groups[TERMS + 2], seat, where(can_spare_one, per_unit, 0))


@kernel
def find_extremes(state: State, round_number: int, part: int, game: PublicGoods) -> None:
    """The least and the most that each can earn, with all the others cooperating or all defecting."""
    for seat in blocks(state, part):
        stake, staked = load(state.groups[STAKE], seat), load(state.groups[STAKED], seat)
        if state.splits_stake or game.threshold > 1:
            if_all = _over_her_groups(state, TERMS, seat)
        else:
            if_all = staked * game.multiplier
        if_spared = _over_her_groups(state, TERMS + 1, seat) if game.threshold > 1 else if_all
        sums = if_all, if_spared, _over_her_groups(state, TERMS + 2, seat)
        reward, sucker, temptation = corner_payoffs(sums, stake, staked, game.threshold)
        least, most = minimum(minimum(reward, sucker), 0), maximum(maximum(reward, temptation), 0)
        store(state.groups[LEAST], seat, least)
        store(state.groups[MOST], seat, most)
        store(state.judged[WORST], seat, convert(least, np.float32) / convert(staked, np.float32))
        store(state.judged[BEST], seat, convert(most, np.float32) / convert(staked, np.float32))
        # Without a threshold, cooperating changes her payoff by the same amount whatever the others do.
        store(state.groups[ADVANTAGE], seat, evened(sucker))


@inlined
def _share_out(state: State, seat: int, pot: Any, threshold: int) -> None:
    share = pot * load(state.groups[PER_UNIT], seat)
    store(state.groups[SHARE], seat, where(_cooperators(state, seat) >= threshold, share, 0))
    if threshold > 1:
        store(state.groups[TERMS + 2], seat, share)  # for `mark_pivots`


@kernel
def count_stakes(state: State, round_number: int, part: int, game: PublicGoods) -> None:
    """Fill the pots, where all stakes are the same."""
    for seat in blocks(state, part):
        pot = convert(_cooperators(state, seat), np.float64) * load(state.groups[STAKE], seat)
        _share_out(state, seat, pot, game.threshold)


@kernel
def put_in_stakes(state: State, round_number: int, part: int, game: PublicGoods) -> None:
    """What each puts into each of her groups in this round."""
    for seat in blocks(state, part):
        store(state.groups[TERMS], seat, where(load(state.action, seat) > 0, load(state.groups[STAKE], seat), 0))


@kernel
def add_up_stakes(state: State, round_number: int, part: int, game: PublicGoods) -> None:
    """Fill the pots from those."""
    for seat in blocks(state, part):
        _share_out(state, seat, _around(state, TERMS, seat), game.threshold)


@kernel
def pay(state: State, round_number: int, part: int, game: PublicGoods) -> None:
    """Her shares, less her stakes."""
    for seat in blocks(state, part):
        staked = load(state.groups[STAKED], seat)
        earned = _over_her_groups(state, SHARE, seat) - where(load(state.action, seat) > 0, staked, 0)
        store(state.groups[EARNED], seat, earned)
        store(state.judged[PER_STAKE], seat, convert(earned, np.float32) / convert(staked, np.float32))


@kernel
def mark_pivots(state: State, round_number: int, part: int, game: PublicGoods) -> None:
    """What hangs on one member: the others' stakes, if she tips the count; and her own, if the pot is paid."""
    for seat in blocks(state, part):
        spare = _cooperators(state, seat) - game.threshold
        share, per_unit = load(state.groups[TERMS + 2], seat), load(state.groups[PER_UNIT], seat)
        # The first two are for a member who cooperates now, and the last two for one who defects.
        store(state.groups[TERMS], seat, where(spare == 0, share, 0))
        store(state.groups[TERMS + 1], seat, where(spare > 0, per_unit, 0))
        store(state.groups[TERMS + 2], seat, where(spare == -1, share, 0))
        store(state.groups[TERMS + 3], seat, where(spare >= -1, per_unit, 0))


@kernel
def find_advantage(state: State, round_number: int, part: int, game: PublicGoods) -> None:
    """How much more she earns by cooperating than by defecting, if the others act as they do."""
    for seat in blocks(state, part):
        stake = load(state.groups[STAKE], seat)
        kept = _over_her_groups(state, TERMS, seat) + stake * _over_her_groups(state, TERMS + 1, seat)
        won = _over_her_groups(state, TERMS + 2, seat) + stake * _over_her_groups(state, TERMS + 3, seat)
        gain = where(load(state.action, seat) > 0, kept, won) - load(state.groups[STAKED], seat)
        store(state.groups[ADVANTAGE], seat, evened(gain))


@kernel
def add_up_earnings(state: State, round_number: int, part: int) -> None:
    """Player by player, so that the sum does not depend on the number of threads."""
    so_far = state.groups[EARNED_SO_FAR]
    for seat in blocks(state, part):
        store(so_far, seat, load(so_far, seat) + load(state.groups[EARNED], seat))
