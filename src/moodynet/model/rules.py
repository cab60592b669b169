"""The parameters of each update rule. What a rule does is in `engine/rules/<name>.py`."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from moodynet.model.fields import Option, as_number, between, checked, choose, probability


@dataclass(frozen=True, kw_only=True)
class Rule(Option):
    prefix: ClassVar[str] = "rule."
    imitates: ClassVar[bool] = False
    uses_aspiration: ClassVar[bool] = False


@dataclass(frozen=True, kw_only=True)
class Imitation(Rule):
    imitates: ClassVar[bool] = True


@dataclass(frozen=True, kw_only=True)
class Proportional(Imitation):
    name: ClassVar[str] = "proportional"


@dataclass(frozen=True, kw_only=True)
class Fermi(Imitation):
    name: ClassVar[str] = "fermi"

    beta: float = checked(0.5, between(0, math.inf))


@dataclass(frozen=True, kw_only=True)
class DeathBirth(Imitation):
    name: ClassVar[str] = "death_birth"


@dataclass(frozen=True, kw_only=True)
class ImitateBest(Imitation):
    name: ClassVar[str] = "imitate_best"


@dataclass(frozen=True, kw_only=True)
class Voter(Imitation):
    name: ClassVar[str] = "voter"


@dataclass(frozen=True, kw_only=True)
class Fixed(Rule):
    name: ClassVar[str] = "fixed"


@dataclass(frozen=True, kw_only=True)
class BestResponse(Rule):
    name: ClassVar[str] = "best_response"

    delta: float = checked(0.01, probability)


@dataclass(frozen=True, kw_only=True)
class RL(Rule):
    name: ClassVar[str] = "rl"
    uses_aspiration: ClassVar[bool] = True

    learning_rate: float = checked(0.1, probability)
    habituation: float = checked(0.0, probability)


@dataclass(frozen=True, kw_only=True)
class EWA(Rule):
    name: ClassVar[str] = "ewa"
    uses_aspiration: ClassVar[bool] = True

    gamma: float = checked(0.75, probability)
    learning_rate: float = checked(0.01, probability)
    delta: float = checked(0.01, probability)
    habituation: float = checked(0.0, probability)


@dataclass(frozen=True, kw_only=True)
class CustomRule(Rule):
    """A user's rule: `update(round, **options)`, given as a function or defined in the Python file at `path`."""

    name: str = "custom"  # type: ignore[misc]
    path: str | None = None
    update: Callable[..., Any] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def to_config(self) -> dict[str, Any]:
        return {"name": self.name, "path": self.path, **self.options}


RULES = {
    option.name: option
    for option in (RL, Proportional, Fermi, DeathBirth, ImitateBest, Voter, BestResponse, EWA, Fixed)
}


def _custom_option(key: str, value: Any) -> Any:
    """Numbers get the same treatment as in the packaged rules: `1/2` is read, and `nan` is refused."""
    is_fraction = isinstance(value, str) and value.count("/") == 1 and value.lstrip("-").replace("/", "").isdecimal()
    return as_number(f"rule.{key}", value) if is_fraction or isinstance(value, float) else value


def as_rule(key: str, value: Any) -> Rule:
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
