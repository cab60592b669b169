"""Each packaged rule in plain Python, as a function of the rule's own name: the twin of `rules/<name>.py`.

It takes the player's `Turn`, and returns her new traits.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from moodynet import model

Traits = dict[str, float]


@dataclass
class Player:
    """One player, as she is after the last round. x is the share of her neighbors who cooperated."""

    traits: Traits
    aspiration: float
    permanent: bool = False
    action: bool = False
    previous: bool = False
    x: float = 0.0
    payoff: Fraction = Fraction(0)
    neighbors: Sequence[int] = field(default_factory=list)
    # The payoff that imitators compare, under `payoffs` and `self_play`, and how many games it adds up.
    score: Fraction = Fraction(0)
    games_summed: int = 0
    # What a learner holds against her aspiration, and its values where all the others act alike.
    judged: Fraction = Fraction(0)
    could_judge: Sequence[Fraction] = ()
    # In public goods, the values of `score` where all the others act alike.
    could_score: Sequence[Fraction] = ()
    # How much more she earns by cooperating than by defecting, if the others act as they do.
    advantage: Fraction = Fraction(0)


@dataclass(frozen=True)
class Turn:
    """What a rule is given when it is the turn of the player `me` to update. `rule` holds its parameters."""

    study: model.Study
    rule: Any
    round_number: int
    me: Player
    neighbors: list[Player]
    # 64 random bits, of which `uniform` and `pick` use different ones.
    bits: int

    def uniform(self, precision: int = 23) -> float:
        """Her random number between 0 and 1."""
        return uniform(self.bits, precision)

    def pick(self, players: Sequence[Player]) -> Player:
        """Her random choice among these."""
        return players[self.bits % 2**32 * len(players) >> 32]

    def weighted(self, players: Sequence[Player], weights: Sequence[Fraction]) -> Player:
        """Her random choice among these, in proportion to the weights; herself if all are 0."""
        sums = list(itertools.accumulate(weights))
        target = Fraction(self.uniform(52)) * sums[-1]
        return next((player for player, up_to in zip(players, sums, strict=True) if up_to > target), self.me)


def uniform(bits: int, precision: int = 23) -> float:
    """A number strictly between 0 and 1, from the top `precision` of 64 random bits."""
    return ((bits >> 64 - precision) + 0.5) / 2**precision


def pair_after(study: model.Study, last_action: bool) -> tuple[str, str]:
    """The intercept and slope that choose the action after this one."""
    return ("r", "p") if last_action and study.behavior.moody else ("q", "s")


def fixed(turn: Turn) -> Traits:
    """Keep the traits."""
    return turn.me.traits


def voter(turn: Turn) -> Traits:
    """Copy a random neighbor."""
    return turn.pick(turn.neighbors).traits


def proportional(turn: Turn) -> Traits:
    """Copy a random neighbor with the chance of her lead, over the largest lead that there could be."""
    me, other = turn.me, turn.pick(turn.neighbors)
    lead, possible = float(other.score - me.score), [*me.could_score, *other.could_score]
    if isinstance(turn.study.game, model.Game):
        most = max(me.games_summed, other.games_summed) * turn.study.game.spread
    else:
        most = float(max(possible) - min(possible))
    return other.traits if lead > 0 and turn.uniform() < lead / most else me.traits


def fermi(turn: Turn) -> Traits:
    """Copy a random neighbor with the chance 1 / (1 + exp(−β·lead)), written so that it cannot overflow."""
    me, other = turn.me, turn.pick(turn.neighbors)
    chance = (1 + math.tanh(turn.rule.beta * float(other.score - me.score) / 2)) / 2
    return other.traits if turn.uniform() < chance else me.traits


def imitate_best(turn: Turn) -> Traits:
    """Copy one of the best-paid neighbors, if they earned more."""
    best = max(other.score for other in turn.neighbors)
    if best <= turn.me.score:
        return turn.me.traits
    return turn.pick([other for other in turn.neighbors if other.score == best]).traits


def death_birth(turn: Turn) -> Traits:
    """Copy a neighbor or herself, by what each earned above the least that any of them could."""
    group = [*turn.neighbors, turn.me]
    if isinstance(turn.study.game, model.Game):
        worst = Fraction(min(0, *turn.study.game.entries)).limit_denominator(10**9)
        floor = max(member.games_summed for member in group) * worst
    else:
        floor = min(min(member.could_score) for member in group)
    if turn.rule.weights == "normalized":
        return turn.weighted(group, [member.score - floor for member in group]).traits
    left = Fraction(turn.uniform(52)) * (sum(member.score for member in group) - floor)
    for member in (turn.me, *turn.neighbors):
        if (left := left - (member.score - floor)) < 0:
            return member.traits
    return turn.me.traits


def rl(turn: Turn) -> Traits:
    """Move the traits that chose her action: toward it if it beat her aspiration, and else away."""
    return _shifted(turn, (1, _reinforcement(turn)))


def best_response(turn: Turn) -> Traits:
    """Take the one small step that pays most against the present neighbors."""
    return _shifted(turn, (1, _best_step(turn)))


def ewa(turn: Turn) -> Traits:
    """Mix the steps of `rl` and `best_response`."""
    return _shifted(turn, (turn.rule.gamma, _reinforcement(turn)), (1 - turn.rule.gamma, _best_step(turn)))


def _shifted(turn: Turn, *weighted: tuple[float, Traits]) -> Traits:
    return {
        name: min(1, max(0, value + sum(weight * shifts.get(name, 0) for weight, shifts in weighted)))
        for name, value in turn.me.traits.items()
    }


def _reinforcement(turn: Turn) -> Traits:
    study, me, rate = turn.study, turn.me, turn.rule.learning_rate
    if turn.round_number == 1 and study.behavior.moody:
        return {}  # no trait chose her first action
    scale = max(abs(entry - me.aspiration) for entry in me.could_judge)
    stimulus = (me.judged - me.aspiration) / scale if scale else 0
    gain = rate * stimulus if me.action else -rate * stimulus
    values = {name: me.traits[name] for name in pair_after(study, me.previous)}
    return {name: gain * (1 - value if gain > 0 else value) for name, value in values.items()}


def _best_step(turn: Turn) -> Traits:
    study, me = turn.study, turn.me
    x, (intercept, slope) = me.x, pair_after(study, me.action)
    delta = 1 if isinstance(study.behavior, model.Pure) else turn.rule.delta

    def expected_payoff(shifts: Traits) -> float:
        """Above that of defecting."""
        moved = {name: value + shifts.get(name, 0) for name, value in me.traits.items()}
        return min(1, moved[slope] * x + moved[intercept]) * float(me.advantage) / len(me.neighbors)

    room = max(0, 1 - me.traits[intercept] - me.traits[slope])
    best: Traits = {}
    for name in (intercept, slope):
        for step in (min(delta, room), -min(delta, me.traits[name])):
            if name in study.behavior.free_traits and expected_payoff({name: step}) > expected_payoff(best) + 1e-12:
                best = {name: step}
    return best
