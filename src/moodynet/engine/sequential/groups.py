"""Public goods, one player at a time. Each group's share is kept up to date, and a payoff adds up her groups'.

A group has the number of the player who heads it. On the complete graph all groups are one, so there a payoff
follows from a player's situation, and nothing here is needed.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moodynet import model
from moodynet.engine.sequential.graph import Graph
from moodynet.engine.simd.compiling import inlined
from moodynet.model import payoffs
from moodynet.model.rules import Moran

evened = inlined(payoffs.evened)
SCANNING = (model.ImitateBest, model.DeathBirth, model.MoranDB, model.MoranIM)


class Groups(NamedTuple):
    """Arrays run over players, and so over groups too."""

    threshold: int
    # Whether she takes only from the group that she heads.
    own: bool
    # Her stake in each group, and in all.
    stake: NDArray[np.float64]
    staked: NDArray[np.float64]
    # A group's cooperators and their stakes; and a member's share of each unit in the pot, and of the present pot.
    cooperators: NDArray[np.int32]
    pot: NDArray[np.float64]
    per_unit: NDArray[np.float64]
    share: NDArray[np.float64]
    # Only under a rule that compares all her neighbors: the sum of her shares, kept up to date too. Adding `coarse`
    # and taking it off again puts a share on a grid on which such sums are exact.
    received: NDArray[np.float64]
    coarse: float
    # Her worth is `base` + `selection` × (π / `divisor`), and lies between `least` and `most`.
    base: float
    selection: float
    divisor: NDArray[np.float64]
    least: NDArray[np.float64]
    most: NDArray[np.float64]
    # (1,) all payoffs of the measured rounds.
    earned: NDArray[np.float64]


def make_groups(study: model.Study, game: model.PublicGoods, graph: Graph) -> Groups:
    """The groups of a population in which all defect."""
    size, is_own = graph.degree + 1.0, game.groups == "own"
    stake = 1 / size if game.stake == "per_player" else np.ones_like(size)
    # On this grid every sum of stakes is exact, so a pot cannot drift however often they go in and out.
    grid = np.spacing(2 * size.max())
    stake = np.round(stake / grid) * grid
    staked, per_unit = 1.0 * game.staked(graph.degree), game.multiplier / size

    if_all, can_spare_one = per_unit * graph.sum_nearby(stake), size > game.threshold * (game.threshold > 1)
    terms = if_all * (size >= game.threshold), if_all * can_spare_one, per_unit * can_spare_one
    sums = terms if is_own else [graph.sum_nearby(term) for term in terms]
    corners = np.array([*payoffs.corner_payoffs(sums, stake, staked, game.threshold), np.zeros_like(size)])

    games = game.games(graph.degree) if study.payoffs == "mean" else 1
    divisor = games * np.ones_like(size) if study.rule.imitates else staked
    base, selection = (1.0, study.rule.selection) if isinstance(study.rule, Moran) else (0.0, 1.0)
    worths = base + selection * payoffs.evened(corners / divisor)
    return Groups(
        threshold=game.threshold,
        own=is_own,
        stake=stake,
        staked=staked,
        cooperators=np.zeros(len(size), np.int32),
        pot=np.zeros_like(size),
        per_unit=per_unit,
        share=np.zeros_like(size),
        received=np.zeros(len(size) * (isinstance(study.rule, SCANNING) and not is_own)),
        coarse=3 * 2.0 ** math.frexp(float(sums[0].max()))[1],
        base=base,
        selection=selection,
        divisor=divisor,
        least=worths.min(axis=0),
        most=worths.max(axis=0),
        earned=np.zeros(1),
    )


@inlined
def _places(state: Any, groups: Groups, player: Any) -> range:
    """Where `neighbors` lists the other groups that she takes from."""
    first = state.start[player]
    return range(first, first if groups.own else state.start[player + np.uint64(1)])


@inlined
def earned_by(state: Any, groups: Groups, player: Any) -> float:
    """Her payoff π. `player` is unsigned, here and below."""
    paid = groups.staked[player] * (state.situation[player] & 1)
    if len(groups.received):
        return groups.received[player] - paid
    earned = groups.share[player] - paid
    for place in _places(state, groups, player):
        earned += groups.share[state.neighbors[np.uint64(place)]]
    return earned


@inlined
def worth_in_groups(state: Any, groups: Groups, player: Any) -> float:
    """What the rule reads of her payoff."""
    worth = groups.base + groups.selection * evened(earned_by(state, groups, player) / groups.divisor[player])
    return max(worth, groups.least[player])


@inlined
def restake(state: Any, groups: Groups, player: Any, change: int) -> None:
    """She puts her stake into her groups (1), or takes it out (−1)."""
    stake = change * groups.stake[player]
    _refill(state, groups, player, change, stake)
    for place in range(state.start[player], state.start[player + np.uint64(1)]):
        _refill(state, groups, np.uint64(state.neighbors[np.uint64(place)]), change, stake)


@inlined
def _refill(state: Any, groups: Groups, group: Any, change: int, stake: float) -> None:
    groups.pot[group] += stake
    share = groups.pot[group] * groups.per_unit[group]
    if groups.threshold > 1:
        groups.cooperators[group] += change
        share *= groups.cooperators[group] >= groups.threshold
    if len(groups.received):
        share = (share + groups.coarse) - groups.coarse
        rise, received, neighbors = share - groups.share[group], groups.received, state.neighbors
        received[group] += rise
        for place in _places(state, groups, group):
            received[neighbors[np.uint64(place)]] += rise
    groups.share[group] = share


@inlined
def advantage_in_groups(state: Any, groups: Groups, player: Any) -> float:
    """How much more she earns by cooperating than by defecting, if the others act as they do."""
    action, stake = state.situation[player] & 1, groups.stake[player]
    gain = _hanging_on(groups, player, action, stake) - groups.staked[player]
    for place in _places(state, groups, player):
        gain += _hanging_on(groups, state.neighbors[np.uint64(place)], action, stake)
    return evened(gain)


@inlined
def _hanging_on(groups: Groups, group: Any, action: int, stake: float) -> float:
    """The part of a group's share that is there only if this member cooperates."""
    if groups.threshold <= 1:
        return stake * groups.per_unit[group]
    missing = groups.threshold - (groups.cooperators[group] - action)
    with_hers = groups.pot[group] + stake * (1 - action)
    return (stake if missing <= 0 else with_hers if missing == 1 else 0.0) * groups.per_unit[group]
