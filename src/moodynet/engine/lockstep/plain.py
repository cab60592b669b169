"""The model once more, a player at a time, in plain Python. Read this first; the tests hold the kernels to it.

It shares no code with the kernels, only their recipe for random numbers, so both must make the very same moves.
The update rules are in `plain_rules.py`, and public goods in `plain_groups.py`.
"""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from moodynet import model
from moodynet.engine.lockstep import plain_groups, plain_rules
from moodynet.engine.lockstep.plain_rules import Player, Turn, pair_after, uniform
from moodynet.model.behaviors import PARTNER

ACTING, IMITATING, MUTATING, MUTATION_SIZE, MEETING, ERRING = range(6)
# (round, purpose, position) → 64 random bits.
Draws = Callable[[int, int, int], int]


def splitmix(stream: int, position: int) -> int:
    """The 64 random bits at this position of a stream."""
    z = (stream + position * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def splitmix_draws(key: int) -> Draws:
    """The engine's random numbers, for the realization of this key."""
    return lambda round_number, purpose, position: splitmix(splitmix(key, round_number * 8 + purpose), position)


def play(
    study: model.Study, players: list[Player], graph_in: Callable[[int], Sequence[Sequence[int]]], draws: Draws
) -> Iterator[int]:
    """Play on `players` in place, yielding after each round. `graph_in(round)` gives each player's neighbors.

    For `death_birth` as printed, they must go by rising player number.
    """
    for now in range(1, study.rounds + 1):
        for i, player in enumerate(players):
            chance = chance_to_cooperate(study, player, now)
            player.previous, player.action = player.action, uniform(draws(now, ACTING, i)) < chance
            if now > 1 and errs(study, player, draws(now, ERRING, i)):
                player.action = not player.action

        for player, neighbors in zip(players, graph_in(now), strict=True):
            player.neighbors = neighbors
        for player in players:
            meet(study, players, player)

        active = {i: player for i, player in enumerate(players) if player.neighbors and not player.permanent}
        if now % study.update_every == 0:
            updated = {i: _updated(study, players, me, now, draws(now, IMITATING, i)) for i, me in active.items()}
            for i, traits in updated.items():
                players[i].traits |= {name: traits[name] for name in study.behavior.free_traits}
            for i, player in enumerate(players):
                if not player.permanent and (draws(now, MUTATING, i) >> 11) / 2**53 < study.mutation.rate:
                    mutate(study, player, [uniform(draws(now, MUTATION_SIZE, 3 * i + n), 52) for n in range(3)])

        for player in active.values():
            player.aspiration += study.habituation * (player.judged - player.aspiration)
        yield now


def meet(study: model.Study, players: list[Player], player: Player) -> None:
    """Work out her x and her payoffs from the present actions."""
    met = [players[j].action for j in player.neighbors]
    player.x = sum(met) / max(len(met), 1)
    if isinstance(study.game, model.PublicGoods):
        plain_groups.meet(study, study.game, players, player)
        return
    entries = _entries(study.game)
    earned = [entries[player.action, action] for action in met]
    player.payoff = sum(earned, Fraction(0))
    player.advantage = sum((entries[True, action] - entries[False, action] for action in met), Fraction(0))
    player.judged, player.could_judge = player.payoff / max(len(met), 1), list(entries.values())
    if study.self_play:
        earned.append(entries[player.action, player.action])
    player.games_summed = 1 if study.payoffs == "mean" else len(earned)
    player.score = sum(earned, Fraction(0)) * player.games_summed / max(len(earned), 1)


@functools.cache
def _entries(game: model.Game) -> dict[tuple[bool, bool], Fraction]:
    """By her action and the other's, as the decimals that were typed, so that ties are exact."""
    pairs = ((True, True), (True, False), (False, True), (False, False))
    return {pair: Fraction(entry).limit_denominator(10**9) for pair, entry in zip(pairs, game.entries, strict=True)}


def chance_to_cooperate(study: model.Study, player: Player, now: int) -> float:
    """In this round, after her last action and the x that she last saw."""
    if now == 1 and not player.permanent and not isinstance(study.behavior, model.Pure):
        return study.initial_cooperation
    intercept, slope = pair_after(study, player.action)
    return min(1, player.traits[slope] * player.x + player.traits[intercept])


def errs(study: model.Study, player: Player, bits: int) -> bool:
    """Whether she does the opposite of what she chose."""
    return not player.permanent and (bits >> 11) / 2**53 < study.error_rate


def _updated(study: model.Study, players: list[Player], me: Player, now: int, bits: int) -> dict[str, float]:
    neighbors = [players[j] for j in me.neighbors]
    return dict(getattr(plain_rules, study.rule.name)(Turn(study, study.rule, now, me, neighbors, bits)))


def mutate(study: model.Study, player: Player, uniforms: list[float]) -> None:
    """Shift one of her free traits, given three uniform numbers."""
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
