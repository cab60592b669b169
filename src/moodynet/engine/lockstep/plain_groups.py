"""Public goods in plain Python and exact fractions: the twin of `groups.py`, under either schedule."""

from collections.abc import Callable
from fractions import Fraction

from moodynet import model
from moodynet.engine.lockstep.plain_rules import Player


def meet(study: model.Study, game: model.PublicGoods, players: list[Player], me: Player) -> None:
    """Work out her payoff from the present actions, and what it would be if she or all the others acted otherwise."""
    heads = [me] if game.groups == "own" else _members(players, me)
    staked = len(heads) * _stake(game, me)
    games = len(heads) if study.payoffs == "mean" else 1

    def earned(own_action: bool, action_of: Callable[[Player], bool]) -> Fraction:
        shares = (_share(game, players, head, lambda it: own_action if it is me else action_of(it)) for head in heads)
        return sum(shares, -staked * own_action)

    as_defector, as_cooperator = (earned(action, lambda other: other.action) for action in (False, True))
    corners = [earned(action, others) for action in (False, True) for others in (lambda _: False, lambda _: True)]
    me.payoff, me.advantage = as_cooperator if me.action else as_defector, as_cooperator - as_defector
    me.judged, me.could_judge = me.payoff / staked, [corner / staked for corner in corners]
    me.score, me.could_score = me.payoff / games, [corner / games for corner in corners]


def _members(players: list[Player], head: Player) -> list[Player]:
    return [head, *(players[j] for j in head.neighbors)]


def _stake(game: model.PublicGoods, player: Player) -> Fraction:
    return Fraction(1, len(player.neighbors) + 1 if game.stake == "per_player" else 1)


def _share(game: model.PublicGoods, players: list[Player], head: Player, acts: Callable[[Player], bool]) -> Fraction:
    """What each member of this player's group gets."""
    members = _members(players, head)
    stakes = [_stake(game, member) for member in members if acts(member)]
    multiplier = Fraction(game.multiplier).limit_denominator(10**9)
    return multiplier * sum(stakes) / len(members) * (len(stakes) >= game.threshold)
