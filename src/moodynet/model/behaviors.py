"""Which traits choose a player's action, and how they start."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from moodynet.errors import InputError
from moodynet.model.fields import Domain, Option, checked, choose, flag, one_of, optional, probability, taking

TRAITS = ("q", "p", "r", "s")
# Each intercept and its slope: their sum is the chance to cooperate among cooperators.
PARTNER = {"q": "s", "s": "q", "p": "r", "r": "p"}

initial_trait = optional(probability)


@taking(Domain("names"))
def _names(key: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, str):
        return (value,)
    if not isinstance(value, Iterable) or isinstance(value, Mapping | bytes) or getattr(value, "ndim", 1) != 1:
        raise InputError(f"{key}={value} is not a list of traits. Write it as {key}=[p,r].")
    return tuple(sorted(set(map(str, value))))


@dataclass(frozen=True, kw_only=True)
class Behavior(Option):
    """Which traits choose a player's action. Pass an instance of a subclass, such as `MCC(p=0.8)`, as `behavior`.

    A trait's field is its initial value, or None to draw it. The traits named in `fixed` never change.
    """

    prefix: ClassVar[str] = "behavior."
    traits: ClassVar[tuple[str, ...]] = ("q",)

    fixed: tuple[str, ...] = checked((), _names)

    def __post_init__(self) -> None:
        super().__post_init__()
        for trait in self.fixed:
            one_of(*self.traits)("behavior.fixed", trait)

    @property
    def moody(self) -> bool:
        """Whether the player's own last action matters."""
        return "r" in self.traits

    @property
    def free_traits(self) -> tuple[str, ...]:
        """The traits that rules and mutations may change."""
        return tuple(trait for trait in self.traits if trait not in self.fixed)

    def given(self, trait: str) -> float | None:
        """The trait's initial value, or None if it is drawn."""
        return getattr(self, trait, None)


@dataclass(frozen=True, kw_only=True)
class Pure(Behavior):
    """Always cooperate (q = 1) or always defect (q = 0)."""

    name: ClassVar[str] = "pure"


@dataclass(frozen=True, kw_only=True)
class Memoryless(Behavior):
    """Cooperate with probability q."""

    name: ClassVar[str] = "memoryless"

    q: float | None = checked(None, initial_trait)


@dataclass(frozen=True, kw_only=True)
class MCC(Behavior):
    """Moody conditional cooperation: cooperate with probability p·x + r after cooperating, and q after defecting.

    x is the share of her neighbors who cooperated in the last round. With `constrained`, initial traits are drawn
    so that p + r ≤ 1; values that you give stand as given.
    """

    name: ClassVar[str] = "mcc"
    traits: ClassVar[tuple[str, ...]] = ("q", "p", "r")

    q: float | None = checked(None, initial_trait)
    p: float | None = checked(None, initial_trait)
    r: float | None = checked(None, initial_trait)
    constrained: bool = checked(True, flag)


@dataclass(frozen=True, kw_only=True)
class MCCExtended(MCC):
    """As `MCC`, with s·x + q after defecting."""

    name: ClassVar[str] = "mcc_extended"
    traits: ClassVar[tuple[str, ...]] = TRAITS

    s: float | None = checked(None, initial_trait)


BEHAVIORS = {option.name: option for option in (MCC, MCCExtended, Memoryless, Pure)}


def as_behavior(key: str, value: Any) -> Behavior:
    """Read a behavior from an object or its class, a name, or a mapping of `name` and its keys."""
    return value if isinstance(value, Behavior) else choose(key, value, BEHAVIORS)
