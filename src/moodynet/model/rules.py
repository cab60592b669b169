"""The parameters of each update rule. What a rule does is in each back end of `engine/`."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from moodynet.model.fields import Option, as_number, between, checked, choose, one_of, probability

# The packaged rules by name. Each class in this file that has a name enters by itself.
RULES: dict[str, type["Rule"]] = {}


@dataclass(frozen=True, kw_only=True)
class Rule(Option):
    """How players change their traits. Pass an instance of a subclass, such as `Fermi(beta=2)`, as `rule`."""

    prefix: ClassVar[str] = "rule."
    # Whether players copy their neighbors' traits, and whether they hold their payoffs against an aspiration.
    imitates: ClassVar[bool] = False
    uses_aspiration: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if cls.__module__ == __name__ and vars(cls).get("name", "custom") != "custom":
            RULES[cls.name] = cls


@dataclass(frozen=True, kw_only=True)
class Imitation(Rule):
    """A rule under which a player copies all the traits of another, but never her action."""

    imitates: ClassVar[bool] = True


@dataclass(frozen=True, kw_only=True)
class RL(Rule):
    """Reinforcement learning: repeat what beat the aspiration, and avoid what fell short of it.

    `learning_rate` is the largest step, λ. `habituation` is the share h of the way to her last payoff per neighbor
    that her aspiration moves in each round; at 0 it stays fixed.
    """

    name: ClassVar[str] = "rl"
    uses_aspiration: ClassVar[bool] = True

    learning_rate: float = checked(0.1, probability)
    habituation: float = checked(0.0, probability)


@dataclass(frozen=True, kw_only=True)
class Proportional(Imitation):
    """Copy a random neighbor who earned more, with a chance in proportion to the difference."""

    name: ClassVar[str] = "proportional"


@dataclass(frozen=True, kw_only=True)
class Fermi(Imitation):
    """Copy a random neighbor j with chance 1 / (1 + exp(−β(π_j − π_i))). `beta` is the intensity of selection."""

    name: ClassVar[str] = "fermi"

    beta: float = checked(0.5, between(0, math.inf))


@dataclass(frozen=True, kw_only=True)
class DeathBirth(Imitation):
    """Copy oneself or a neighbor, with a chance in proportion to what each earned above the least possible.

    The paper's formula gives chances that add up to more than 1. `weights="normalized"` repairs it. `"as_printed"`
    takes it as it stands, so that she herself and the neighbors with the lowest numbers are favored.
    """

    name: ClassVar[str] = "death_birth"

    weights: str = checked("normalized", one_of("normalized", "as_printed"))


@dataclass(frozen=True, kw_only=True)
class ImitateBest(Imitation):
    """Copy the best-paid neighbor, if she earned strictly more: the paper's unconditional imitation."""

    name: ClassVar[str] = "imitate_best"


@dataclass(frozen=True, kw_only=True)
class Voter(Imitation):
    """Copy a random neighbor, whatever she earned."""

    name: ClassVar[str] = "voter"


@dataclass(frozen=True, kw_only=True)
class Moran(Imitation):
    """A rule for one player at a time, in which chances follow the fitness 1 + δπ. `selection` is δ."""

    selection: float = checked(0.01, between(0, 1e9))


@dataclass(frozen=True, kw_only=True)
class MoranDB(Moran):
    """Death–birth: a random player copies a neighbor, chosen in proportion to fitness."""

    name: ClassVar[str] = "moran_db"


@dataclass(frozen=True, kw_only=True)
class MoranIM(Moran):
    """Imitation: a random player copies a neighbor or herself, chosen in proportion to fitness."""

    name: ClassVar[str] = "moran_im"


@dataclass(frozen=True, kw_only=True)
class MoranBD(Moran):
    """Birth–death: one player of all, chosen in proportion to fitness, is copied by a random neighbor."""

    name: ClassVar[str] = "moran_bd"


@dataclass(frozen=True, kw_only=True)
class BestResponse(Rule):
    """Move one trait by `delta` toward the action that pays more against the present neighbors."""

    name: ClassVar[str] = "best_response"

    delta: float = checked(0.01, probability)


@dataclass(frozen=True, kw_only=True)
class EWA(Rule):
    """Experience-weighted attraction: `gamma` times the step of `RL`, plus 1 − `gamma` times that of `BestResponse`.

    `learning_rate`, `habituation` and `delta` mean what they do in those two rules.
    """

    name: ClassVar[str] = "ewa"
    uses_aspiration: ClassVar[bool] = True

    gamma: float = checked(0.75, probability)
    learning_rate: float = checked(0.01, probability)
    delta: float = checked(0.01, probability)
    habituation: float = checked(0.0, probability)


@dataclass(frozen=True, kw_only=True)
class Fixed(Rule):
    """Nobody learns or imitates, so traits change only by mutation."""

    name: ClassVar[str] = "fixed"


@dataclass(frozen=True, kw_only=True)
class CustomRule(Rule):
    """A user's rule: `update(now, **options)`, given as a function or defined in the Python file at `path`."""

    name: str = "custom"  # type: ignore[misc]
    path: str | None = None
    update: Callable[..., Any] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def to_config(self) -> dict[str, Any]:
        """The name, the path and the options, side by side as in the rule's YAML file."""
        return {"name": self.name, "path": self.path, **self.options}


def _custom_option(key: str, value: Any) -> Any:
    """Numbers get the same treatment as in the packaged rules: `1/2` is read, and `nan` is refused."""
    is_fraction = isinstance(value, str) and value.count("/") == 1 and value.lstrip("-").replace("/", "").isdecimal()
    return as_number(f"rule.{key}", value) if is_fraction or isinstance(value, float) else value


def as_rule(key: str, value: Any) -> Rule:
    """Read a rule from an object or its class, a name, a mapping of `name` and its keys, or a user's function."""
    if isinstance(value, type) and issubclass(value, Rule):
        value = value()
    if isinstance(value, Rule):
        return value
    if callable(value):
        return CustomRule(name=getattr(value, "__name__", "custom"), update=value)
    if isinstance(value, Mapping) and value.get("path") is not None:
        options = {name: _custom_option(name, item) for name, item in value.items() if name not in ("name", "path")}
        path = value["path"]
        path = os.fspath(path) if isinstance(path, os.PathLike) else str(path)
        return CustomRule(name=str(value.get("name", "custom")), path=path, options=options)
    return choose(key, value, RULES)
