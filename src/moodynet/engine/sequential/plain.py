"""Sequential updating once more, in plain Python. Read this first; the tests hold the kernels to it.

It shares no code with the kernels, only their recipe for random numbers, so both must make the very same moves.
The players, and the rules that exist under both schedules, are those of the synchronous twin.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from moodynet import model
from moodynet.engine.lockstep import plain_rules
from moodynet.engine.lockstep.plain import Draws, chance_to_cooperate, errs, meet, mutate, splitmix
from moodynet.engine.lockstep.plain_rules import Player, Traits

PICKING, ACTING, MUTATING, MUTATION_SIZE, BREEDING, SKIPPING, ERRING = range(7)


@dataclass
class Dice:
    """64 random bits, read as a fraction. Each choice uses up its first digits, and leaves the rest for the next."""

    bits: int

    def below(self, limit: int) -> int:
        """A whole number under `limit`."""
        number, self.bits = divmod(self.bits * limit, 2**64)
        return number

    def uniform(self) -> float:
        """A number from 0 up to 1."""
        return (self.bits >> 11) / 2**53


@dataclass(frozen=True)
class Turn(plain_rules.Turn):
    """A turn whose random choices come from `dice`."""

    dice: Dice = field(kw_only=True)

    def uniform(self, precision: int = 53) -> float:
        """Her random number from 0 up to 1."""
        return self.dice.uniform()

    def pick(self, players: Sequence[Player]) -> Player:
        """Her random choice among these."""
        return players[self.dice.below(len(players))]


def play(study: model.Study, players: list[Player], draws: Draws) -> Iterator[int]:
    """Play on `players` in place, yielding after each round. Each one's `neighbors` go by rising number."""
    for number, player in enumerate(players):
        player.action = Dice(draws(1, ACTING, number)).uniform() < chance_to_cooperate(study, player, 1)
    for player in players:
        meet(study, players, player)
    yield 1
    for now in range(2, study.rounds + 1):
        for step in range(len(players)):
            _step(study, players, now, step, draws)
        yield now


def _step(study: model.Study, players: list[Player], now: int, step: int, draws: Draws) -> None:
    dice, is_pure = Dice(draws(now, PICKING, step)), isinstance(study.behavior, model.Pure)
    me: Player | None = players[dice.below(len(players))]
    assert me
    if not is_pure:
        me.previous = me.action
        chosen = Dice(draws(now, ACTING, step)).uniform() < chance_to_cooperate(study, me, now)
        _take_action(study, players, me, chosen != errs(study, me, draws(now, ERRING, step)))

    if now % study.update_every == 0:
        if not study.behavior.free_traits:
            traits: Traits = {}
        elif isinstance(study.rule, model.MoranBD):
            me, traits = _birth(study, players, draws(now, BREEDING, step))
        else:
            traits = _updated(Turn(study, study.rule, now, me, [players[j] for j in me.neighbors], 0, dice=dice))
        if me is None or me.permanent:
            return
        me.traits |= {name: traits[name] for name in study.behavior.free_traits}
        if Dice(draws(now, MUTATING, step)).uniform() < study.mutation.rate:
            mutate(study, me, [plain_rules.uniform(draws(now, MUTATION_SIZE, 3 * step + n), 52) for n in range(3)])

    if is_pure:
        _take_action(study, players, me, (me.traits["q"] == 1) != errs(study, me, draws(now, ERRING, step)))
    if me.neighbors and not me.permanent:
        me.aspiration += study.habituation * (me.judged - me.aspiration)


def _take_action(study: model.Study, players: list[Player], me: Player, action: bool) -> None:
    """A change acts at once, on her payoffs and her neighbors'; in public goods, on their neighbors' too."""
    if action != me.action:
        me.action = action
        for player in (me, *(players[j] for j in me.neighbors)) if isinstance(study.game, model.Game) else players:
            meet(study, players, player)


def _updated(turn: Turn) -> Traits:
    if not turn.neighbors:
        return turn.me.traits
    if isinstance(turn.rule, model.MoranDB | model.MoranIM):
        group = [*turn.neighbors, turn.me] if isinstance(turn.rule, model.MoranIM) else turn.neighbors
        return turn.weighted(group, [_fitness(turn.study, member.score) for member in group]).traits
    return getattr(plain_rules, turn.rule.name)(turn)


def _fitness(study: model.Study, score: Fraction | float) -> Fraction:
    return 1 + Fraction(getattr(study.rule, "selection", 0)).limit_denominator(10**9) * Fraction(score)


def _birth(study: model.Study, players: list[Player], stream: int) -> tuple[Player | None, Traits]:
    """Who copies, and which traits. Nobody does if the parent has no neighbor, or if every fitness is 0."""
    parent = _parent(study, players, stream)
    if parent is None or not parent.neighbors:
        return None, {}
    return players[parent.neighbors[Dice(splitmix(stream, 0)).below(len(parent.neighbors))]], parent.traits


def _parent(study: model.Study, players: list[Player], stream: int) -> Player | None:
    """In proportion to fitness: random candidates, each accepted by her fitness; after N refusals, by running sums."""
    if isinstance(study.game, model.Game):
        degrees = {len(player.neighbors) for player in players}
        highest = max(study.compared_payoff(action, met, k) for action in (0, 1) for k in degrees for met in (0, k))
    else:
        highest = max(max(player.could_score) for player in players)
    for attempt in range(1, len(players) + 1):
        dice = Dice(splitmix(stream, attempt))
        candidate = players[dice.below(len(players))]
        if dice.uniform() * _fitness(study, highest) < _fitness(study, candidate.score):
            return candidate
    fitnesses = [_fitness(study, player.score) for player in players]
    left = Fraction(Dice(splitmix(stream, len(players) + 1)).uniform()) * sum(fitnesses)
    for player, fitness in zip(players, fitnesses, strict=True):
        if (left := left - fitness) < 0:
            return player
    return None
