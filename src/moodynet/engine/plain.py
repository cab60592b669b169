"""The model once more, a player at a time, in plain Python. Read this first; the tests hold the kernels to it.

It shares no code with the kernels, only their recipe for random numbers, so both must make the very same moves.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from moodynet import model
from moodynet.model.behaviors import PARTNER

ACTING, IMITATING, MUTATING, MUTATION_SIZE = range(4)
# (round, purpose, position) → 64 random bits.
Draws = Callable[[int, int, int], int]


@dataclass
class Player:
    traits: dict[str, float]
    aspiration: float
    permanent: bool = False
    action: bool = False
    previous: bool = False
    x: float = 0.0
    payoff: Fraction = Fraction(0)
    neighbors: Sequence[int] = field(default_factory=list)


def splitmix_draws(key: int) -> Draws:
    def draw(stream: int, position: int) -> int:
        z = (stream + position * 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    return lambda round_number, purpose, position: draw(draw(key, round_number * 8 + purpose), position)


def _uniform(bits: int, precision: int = 23) -> float:
    return ((bits >> 64 - precision) + 0.5) / 2**precision


def _pick(options: Sequence[int], bits: int) -> int:
    return options[bits % 2**32 * len(options) >> 32]


def play(
    study: model.Study, players: list[Player], graph_in: Callable[[int], Sequence[Sequence[int]]], draws: Draws
) -> Iterator[int]:
    """Play on `players` in place, yielding after each round. `graph_in(round)` gives each player's neighbors."""
    # As the decimals that were typed, so that ties are exact.
    reward, sucker, temptation, punishment = (Fraction(entry).limit_denominator(10**9) for entry in study.game.entries)
    for now in range(1, study.rounds + 1):
        for i, player in enumerate(players):
            chance = _chance_to_cooperate(study, player, now)
            player.previous, player.action = player.action, _uniform(draws(now, ACTING, i)) < chance

        for player, neighbors in zip(players, graph_in(now), strict=True):
            cooperating = sum(players[j].action for j in neighbors)
            with_c, with_d = (reward, sucker) if player.action else (temptation, punishment)
            player.neighbors, player.x = neighbors, cooperating / max(len(neighbors), 1)
            player.payoff = with_c * cooperating + with_d * (len(neighbors) - cooperating)

        active = {i: player for i, player in enumerate(players) if player.neighbors and not player.permanent}
        if now % study.update_every == 0:
            updated = {i: _updated(study, players, i, now, draws(now, IMITATING, i)) for i in active}
            for i, traits in updated.items():
                players[i].traits |= {name: traits[name] for name in study.behavior.free_traits}
            for i, player in enumerate(players):
                if not player.permanent and (draws(now, MUTATING, i) >> 11) / 2**53 < study.mutation.rate:
                    _mutate(study, player, [_uniform(draws(now, MUTATION_SIZE, 3 * i + n), 52) for n in range(3)])

        for player in active.values():
            player.aspiration += study.habituation * (player.payoff / len(player.neighbors) - player.aspiration)
        yield now


def _pair(study: model.Study, last_action: bool) -> tuple[str, str]:
    """The intercept and slope that choose the action after this one."""
    return ("r", "p") if last_action and study.behavior.moody else ("q", "s")


def _chance_to_cooperate(study: model.Study, player: Player, now: int) -> float:
    if now == 1 and not player.permanent and not isinstance(study.behavior, model.Pure):
        return study.initial_cooperation
    intercept, slope = _pair(study, player.action)
    return min(1, player.traits[slope] * player.x + player.traits[intercept])


def _updated(study: model.Study, players: list[Player], i: int, now: int, bits: int) -> dict[str, float]:
    rule, player = study.rule, players[i]
    if rule.imitates:
        return dict(players[_role_model(study, players, i, bits)].traits)
    weighted = []
    if isinstance(rule, model.RL | model.EWA) and (now > 1 or not study.behavior.moody):
        weighted.append((getattr(rule, "gamma", 1), _reinforcement(study, player, rule.learning_rate)))
    if isinstance(rule, model.BestResponse | model.EWA):
        delta = 1 if isinstance(study.behavior, model.Pure) else rule.delta
        weighted.append((1 - getattr(rule, "gamma", 0), _best_response(study, player, delta)))
    return {
        name: min(1, max(0, value + sum(weight * shifts.get(name, 0) for weight, shifts in weighted)))
        for name, value in player.traits.items()
    }


def _reinforcement(study: model.Study, player: Player, rate: float) -> dict[str, float]:
    scale = max(abs(entry - player.aspiration) for entry in study.game.entries)
    stimulus = (player.payoff / len(player.neighbors) - player.aspiration) / scale if scale else 0
    gain = rate * stimulus if player.action else -rate * stimulus
    values = {name: player.traits[name] for name in _pair(study, player.previous)}
    return {name: gain * (1 - value if gain > 0 else value) for name, value in values.items()}


def _best_response(study: model.Study, player: Player, delta: float) -> dict[str, float]:
    game, x, (intercept, slope) = study.game, player.x, _pair(study, player.action)

    def expected_payoff(shifts: dict[str, float]) -> float:
        moved = {name: value + shifts.get(name, 0) for name, value in player.traits.items()}
        chance = min(1, moved[slope] * x + moved[intercept])
        return chance * (game.R * x + game.S * (1 - x)) + (1 - chance) * (game.T * x + game.P * (1 - x))

    room = max(0, 1 - player.traits[intercept] - player.traits[slope])
    best: dict[str, float] = {}
    for name in (intercept, slope):
        for step in (min(delta, room), -min(delta, player.traits[name])):
            if name in study.behavior.free_traits and expected_payoff({name: step}) > expected_payoff(best) + 1e-12:
                best = {name: step}
    return best


def _role_model(study: model.Study, players: list[Player], i: int, bits: int) -> int:
    """Whom player i copies: herself, if nobody."""
    me, j = players[i], _pick(players[i].neighbors, bits)
    lead = float(players[j].payoff - me.payoff)
    match study.rule:
        case model.Proportional():
            most = max(len(me.neighbors), len(players[j].neighbors)) * study.game.spread
            return j if lead > 0 and _uniform(bits) < lead / most else i
        case model.Fermi(beta=beta):
            return j if _uniform(bits) < (1 + math.tanh(beta * lead / 2)) / 2 else i
        case model.ImitateBest():
            best = max(players[k].payoff for k in me.neighbors)
            return _pick([k for k in me.neighbors if players[k].payoff == best], bits) if best > me.payoff else i
        case model.DeathBirth():
            group = [*me.neighbors, i]
            worst = Fraction(min(0, *study.game.entries)).limit_denominator(10**9)
            floor = max(len(players[k].neighbors) for k in group) * worst
            sums = list(itertools.accumulate(players[k].payoff - floor for k in group))
            return next((k for k, up_to in zip(group, sums, strict=True) if up_to > _uniform(bits, 52) * sums[-1]), i)
    return j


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
