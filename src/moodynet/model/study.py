"""Everything that determines a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from moodynet.errors import InputError
from moodynet.model.behaviors import BEHAVIORS, MCC, Behavior, Pure, as_behavior
from moodynet.model.fields import Parameters, between, checked, options_with, probability, whole
from moodynet.model.game import Game, as_game, payoff
from moodynet.model.rules import RL, RULES, Rule, as_rule
from moodynet.model.topologies import TOPOLOGIES, Lattice, Topology, as_topology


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


@dataclass(frozen=True, kw_only=True)
class Study(Parameters):
    """Everything that determines a result, with the paper's values as defaults.

    `help(moodynet.simulate)` describes each field.
    A group also takes a name or a mapping, as in `Study(rule="fermi", topology={"name": "torus", "side": 30})`.
    """

    rule: Rule = checked(RL(), as_rule)
    topology: Topology = checked(Lattice(), as_topology)
    behavior: Behavior = checked(MCC(), as_behavior)
    game: Game = checked(Game(), as_game)
    aspiration: float = checked(0.5, payoff)
    players: int = checked(1000, whole(2))
    rounds: int = checked(10_000, whole(1))
    realizations: int = checked(100, whole(1))
    seed: int = checked(0, whole(0, 2**128 - 1))
    update_every: int = checked(1, whole(1))
    initial_cooperation: float = checked(0.5, probability)
    defectors: float = checked(0.0, probability)
    cooperators: float = checked(0.0, probability)
    mutation: Mutation = checked(Mutation(), _as_mutation)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.topology.check(self.players)
        if isinstance(self.behavior, Pure) and self.rule.uses_aspiration:
            raise InputError(
                f"behavior=pure cannot learn by small steps, as rule={self.rule.name} does. Use behavior=memoryless."
            )
        if self.defectors + self.cooperators > 1 + 1e-12:
            raise InputError(
                f"defectors={self.defectors:g} and cooperators={self.cooperators:g} add up to more than 1. Lower one."
            )
        if self.habituation and self.game.spread == 0 and self.aspiration != self.game.P:
            raise InputError(
                "With equal payoffs, an adaptive aspiration drives the stimulus to 0/0. "
                "Set rule.habituation=0, or make the game's payoffs differ."
            )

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
    groups |= {"game": {"": Game}, "mutation": {"": Mutation}}
    for group, options in groups.items():
        if within in ("", group) and (names := options_with([key], options)):
            return group, [name for name in names if name]
    return None, []
