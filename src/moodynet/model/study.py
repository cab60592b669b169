"""Everything that determines a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context, Decimal
from typing import Any, ClassVar

from moodynet.errors import InputError
from moodynet.model.behaviors import BEHAVIORS, MCC, Behavior, Pure, as_behavior
from moodynet.model.fields import (
    Parameters,
    Unchosen,
    between,
    checked,
    domain_of,
    flag,
    one_of,
    options_with,
    probability,
    taking,
    whole,
)
from moodynet.model.game import NAMED_GAMES, Game, as_game, payoff
from moodynet.model.measures import MEASURES, Fixation, Level, Measure, as_measure
from moodynet.model.public_goods import PublicGoods
from moodynet.model.rules import RL, RULES, Moran, Rule, as_rule
from moodynet.model.topologies import TOPOLOGIES, Lattice, Topology, WellMixed, as_topology


@dataclass(frozen=True, kw_only=True)
class Mutation(Parameters):
    """After each update, with chance `rate`, a trait takes a normal step with the standard deviation `sigma`."""

    prefix: ClassVar[str] = "mutation."

    rate: float = checked(0.0, probability)
    sigma: float = checked(0.05, between(0, 1e6))


def _as_mutation(key: str, value: Any) -> Mutation:
    if isinstance(value, Mutation):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"{key}={value} is not allowed. Set mutation.rate and mutation.sigma.")
    return Mutation.from_config(value)


_schedule = one_of("synchronous", "sequential")


@taking(domain_of(_schedule))
def _as_schedule(key: str, value: Any) -> str:
    return value if isinstance(value, Unchosen) else _schedule(key, value)


@taking(domain_of(payoff))
def _as_aspiration(key: str, value: Any) -> Any:
    is_named = isinstance(value, str) and value.lower().startswith("mid")
    return one_of("midway")(key, value) if is_named else payoff(key, value)


@dataclass(frozen=True, kw_only=True)
class Study(Parameters):
    """Everything that determines a result, with the paper's values as defaults.

    `help(moodynet.simulate)` describes each field.
    A group also takes a name or a mapping, as in `Study(rule="fermi", topology={"name": "torus", "side": 30})`.
    Unless they are given, a Moran rule sets `schedule` to "sequential", and fixation also sets `behavior` to "pure".
    `aspiration="midway"` becomes its number at once, so a copy of the study with another game keeps that number.
    """

    rule: Rule = checked(RL(), as_rule)
    topology: Topology = checked(Lattice(), as_topology)
    behavior: Behavior = checked(MCC(), as_behavior)
    game: Game | PublicGoods = checked(Game(), as_game)
    aspiration: float = checked(0.5, _as_aspiration)
    players: int = checked(1000, whole(2))
    rounds: int = checked(10_000, whole(1))
    realizations: int = checked(100, whole(1))
    seed: int = checked(0, whole(0, 2**128 - 1))
    update_every: int = checked(1, whole(1))
    initial_cooperation: float = checked(0.5, probability)
    defectors: float = checked(0.0, probability)
    cooperators: float = checked(0.0, probability)
    mutation: Mutation = checked(Mutation(), _as_mutation)
    schedule: str = checked(Unchosen("synchronous"), _as_schedule)
    payoffs: str = checked("sum", one_of("sum", "mean"))
    self_play: bool = checked(False, flag)
    measure: Measure = checked(Level(), as_measure)
    error_rate: float = checked(0.0, probability)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.topology.check(self.players)
        if isinstance(self.aspiration, str):
            object.__setattr__(self, "aspiration", self.game.midway)
        if isinstance(self.game, PublicGoods):
            self._check_groups(self.game)
        if isinstance(self.measure, Fixation):
            self._check_fixation()
        self._check_schedule()
        if (degree := self.topology.largest_degree(self.players)) is not None:
            self.check_fitness(degree)
        elif self.payoffs == "mean" and not self.self_play:
            self.check_fitness(1)
        if isinstance(self.behavior, Pure) and self.rule.uses_aspiration:
            raise InputError(
                f"behavior=pure cannot learn by small steps, as rule={self.rule.name} does. Use behavior=memoryless."
            )
        if self.defectors + self.cooperators > 1 + 1e-12:
            raise InputError(
                f"defectors={self.defectors:g} and cooperators={self.cooperators:g} add up to more than 1. Lower one."
            )
        if self.habituation and isinstance(self.game, Game) and not self.game.spread and self.aspiration != self.game.P:
            raise InputError(
                "With equal payoffs, an adaptive aspiration drives the stimulus to 0/0. "
                "Set rule.habituation=0, or make the game's payoffs differ."
            )

    def _check_groups(self, game: PublicGoods) -> None:
        if self.self_play:
            raise InputError("Under game=public_goods, a player is already one of her own group. Set self_play=false.")
        degree = self.topology.largest_degree(self.players)
        size = self.topology.size(self.players) if degree is None else degree + 1
        if size is not None and game.threshold > size:
            raise InputError(
                f"game.threshold={game.threshold} can never be reached, since no group has over {size:,} members. "
                "Lower it."
            )

    def _check_fixation(self) -> None:
        if not self.rule.imitates:
            raise InputError(
                f"measure=fixation needs players who copy each other, and under rule={self.rule.name} none does. "
                "Use rule=moran_db, moran_im, moran_bd or fermi."
            )
        if self.behavior is Study.behavior:
            object.__setattr__(self, "behavior", Pure())
        if not isinstance(self.behavior, Pure) or self.behavior.fixed:
            raise InputError("measure=fixation sets two strategies against each other. Use behavior=pure, none fixed.")
        hindrances = {"mutation.rate": self.mutation.rate, "defectors": self.defectors, "cooperators": self.cooperators}
        hindrances["error_rate"] = self.error_rate
        for key in (key for key, value in hindrances.items() if value):
            raise InputError(f"With {key}={hindrances[key]:g}, no strategy can take over for good. Set {key}=0.")
        if self.update_every > 1:
            raise InputError("Under measure=fixation, rounds without an update only pass time. Set update_every=1.")
        if self.rounds < 2:
            raise InputError("Under measure=fixation, round 1 only places the invader. Give more rounds.")

    def _check_schedule(self) -> None:
        cause = "measure=fixation" if isinstance(self.measure, Fixation) else None
        if cause := f"rule={self.rule.name}" if isinstance(self.rule, Moran) else cause:
            if not (self.is_sequential or isinstance(self.schedule, Unchosen)):
                raise InputError(f"{cause} updates one player at a time. Set schedule=sequential.")
            object.__setattr__(self, "schedule", "sequential")
        if self.is_sequential and isinstance(self.topology, WellMixed):
            raise InputError(
                f"topology=well_mixed draws a new graph for all at once, and {cause or 'schedule=sequential'} "
                "updates one player at a time. Use topology=complete."
            )

    def check_fitness(self, degree: int) -> None:
        """Refuse a selection so strong that a player with this many neighbors could have a negative fitness."""
        if not isinstance(self.rule, Moran):
            return
        if isinstance(self.game, PublicGoods):
            lowest = self.game.lowest_payoff(degree, mean=self.payoffs == "mean")
        else:
            lowest = min(self.compared_payoff(action, met, degree) for action in (0, 1) for met in (0, degree))
        # With room for rounding, so that the limit that the message gives is itself allowed.
        if self.rule.selection * lowest < -1 - 1e-12:
            limit = Decimal(-1 / lowest * (1 + 1e-13)).normalize(Context(4, ROUND_DOWN))
            cause = "" if self.payoffs == "mean" else f" with {degree:,} neighbors"
            raise InputError(
                f"rule.selection={self.rule.selection:g} can make a fitness negative: a player{cause} may earn "
                f"{lowest:g}. Give at most {float(limit):g}{', or use payoffs=mean' * bool(cause)}."
            )

    def compared_payoff(self, cooperates: Any, cooperating: Any, degree: Any) -> Any:
        """What imitators compare, under `payoffs` and `self_play`. Takes arrays too."""
        mean = self.payoffs == "mean"
        return self.game.compared_payoff(cooperates, cooperating, degree, mean=mean, self_play=self.self_play)

    @property
    def pair_game(self) -> Game:
        """The game, for code that knows only the 2×2 kind."""
        if not isinstance(self.game, Game):
            raise InputError(f"game={self.game.name} is played in groups, and has no R, S, T and P. Use a 2×2 game.")
        return self.game

    @property
    def is_as_printed(self) -> bool:
        """Whether the rule is `death_birth` with the weights that the paper prints."""
        return getattr(self.rule, "weights", None) == "as_printed"

    @property
    def is_sequential(self) -> bool:
        """Whether players update one at a time."""
        return self.schedule == "sequential"

    @property
    def habituation(self) -> float:
        """How fast the aspiration follows the payoff; 0 under a rule that has no aspiration."""
        return getattr(self.rule, "habituation", 0.0)

    @property
    def measured_rounds(self) -> int:
        """How many final rounds the cooperation level is averaged over: the last tenth, and at least one."""
        return max(1, self.rounds // 10)

    def permanent_counts(self, players: int) -> tuple[int, int]:
        """How many of the players always defect, and how many always cooperate."""
        defectors = round(self.defectors * players)
        return defectors, min(round(self.cooperators * players), players - defectors)


def group_of(key: str, *, within: str = "") -> tuple[str | None, list[str]]:
    """The group that has a key such as `beta`, if any, and the names of its options that do: "rule" and ["fermi"]."""
    groups: dict[str, Mapping[str, Any]] = {"rule": RULES, "topology": TOPOLOGIES, "behavior": BEHAVIORS}
    groups |= {"game": {"": Game, **NAMED_GAMES}, "mutation": {"": Mutation}, "measure": MEASURES}
    for group, options in groups.items():
        if within in ("", group) and (names := options_with([key], options)):
            return group, [name for name in names if name]
    return None, []
