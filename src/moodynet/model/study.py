"""Everything that determines a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from moodynet.errors import InputError
from moodynet.model.behaviors import MCC, Behavior, Pure, as_behavior
from moodynet.model.fields import Parameters, between, checked, probability, whole
from moodynet.model.game import Game, as_game, payoff
from moodynet.model.rules import RL, Rule, as_rule
from moodynet.model.topologies import Lattice, Topology, as_topology


@dataclass(frozen=True, kw_only=True)
class Mutation(Parameters):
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
    """One job's parameters, with the paper's as defaults. A group also takes a name or a mapping, as in the config."""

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
        return getattr(self.rule, "habituation", 0.0)

    @property
    def measured_rounds(self) -> int:
        """How many final rounds the cooperation level is averaged over: the last tenth, and at least one."""
        return max(1, self.rounds // 10)

    def permanent_counts(self, players: int) -> tuple[int, int]:
        """How many of the players always defect, and how many always cooperate."""
        defectors = round(self.defectors * players)
        return defectors, min(round(self.cooperators * players), players - defectors)
