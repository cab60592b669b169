"""The model once more, a player at a time, in plain Python. Read this first; the tests hold the kernels to it.

It shares no code with the kernels, only their recipe for random numbers, so both must make the very same moves.
The update rules are in `plain_rules.py`.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from moodynet import model
from moodynet.engine.lockstep import plain_rules
from moodynet.engine.lockstep.plain_rules import Player, Turn, pair_after, uniform
from moodynet.model.behaviors import PARTNER

ACTING, IMITATING, MUTATING, MUTATION_SIZE = range(4)
# (round, purpose, position) → 64 random bits.
Draws = Callable[[int, int, int], int]


def splitmix_draws(key: int) -> Draws:
    """The engine's random numbers, for the realization of this key."""

    def draw(stream: int, position: int) -> int:
        z = (stream + position * 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    return lambda round_number, purpose, position: draw(draw(key, round_number * 8 + purpose), position)


def play(
    study: model.Study, players: list[Player], graph_in: Callable[[int], Sequence[Sequence[int]]], draws: Draws
) -> Iterator[int]:
    """Play on `players` in place, yielding after each round. `graph_in(round)` gives each player's neighbors."""
    # As the decimals that were typed, so that ties are exact.
    reward, sucker, temptation, punishment = (Fraction(entry).limit_denominator(10**9) for entry in study.game.entries)
    for now in range(1, study.rounds + 1):
        for i, player in enumerate(players):
            chance = _chance_to_cooperate(study, player, now)
            player.previous, player.action = player.action, uniform(draws(now, ACTING, i)) < chance

        for player, neighbors in zip(players, graph_in(now), strict=True):
            cooperating = sum(players[j].action for j in neighbors)
            with_c, with_d = (reward, sucker) if player.action else (temptation, punishment)
            player.neighbors, player.x = neighbors, cooperating / max(len(neighbors), 1)
            player.payoff = with_c * cooperating + with_d * (len(neighbors) - cooperating)

        active = {i: player for i, player in enumerate(players) if player.neighbors and not player.permanent}
        if now % study.update_every == 0:
            updated = {i: _updated(study, players, me, now, draws(now, IMITATING, i)) for i, me in active.items()}
            for i, traits in updated.items():
                players[i].traits |= {name: traits[name] for name in study.behavior.free_traits}
            for i, player in enumerate(players):
                if not player.permanent and (draws(now, MUTATING, i) >> 11) / 2**53 < study.mutation.rate:
                    _mutate(study, player, [uniform(draws(now, MUTATION_SIZE, 3 * i + n), 52) for n in range(3)])

        for player in active.values():
            player.aspiration += study.habituation * (player.payoff / len(player.neighbors) - player.aspiration)
        yield now


def _chance_to_cooperate(study: model.Study, player: Player, now: int) -> float:
    if now == 1 and not player.permanent and not isinstance(study.behavior, model.Pure):
        return study.initial_cooperation
    intercept, slope = pair_after(study, player.action)
    return min(1, player.traits[slope] * player.x + player.traits[intercept])


def _updated(study: model.Study, players: list[Player], me: Player, now: int, bits: int) -> dict[str, float]:
    neighbors = [players[j] for j in me.neighbors]
    return dict(getattr(plain_rules, study.rule.name)(Turn(study, study.rule, now, me, neighbors, bits)))


def _mutate(study: model.Study, player: Player, uniforms: list[float]) -> None:
    if not (free := study.behavior.free_traits):
        return
    name = free[int(uniforms[0] * len(free))]
    value = player.traits[name]
    if isinstance(study.behavior, model.Pure):
        player.traits[name] = 1 - value
        return
    normal = math.sqrt(-2 * math.log(uniforms[1])) * math.cos(2 * math.pi * uniforms[2])
    ceiling = max(value, 1 - player.traits[PARTNER[name]])
    player.traits[name] = max(0, min(value + study.mutation.sigma * normal, ceiling))
