"""Which traits choose a player's action, and how they start."""

from dataclasses import dataclass
from typing import Any, ClassVar

from moodynet.errors import InputError
from moodynet.model.fields import Option, checked, choose, flag, one_of, optional, probability

TRAITS = ("q", "p", "r", "s")
# Each intercept and its slope: their sum is the chance to cooperate among cooperators.
PARTNER = {"q": "s", "s": "q", "p": "r", "r": "p"}

initial_trait = optional(probability)


def _names(key: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, str):
        return (value,)
    if not isinstance(value, list | tuple | set | frozenset):
        raise InputError(f"{key}={value} is not a list of traits. Write it as {key}=[p,r].")
    return tuple(sorted(set(map(str, value))))


@dataclass(frozen=True, kw_only=True)
class Behavior(Option):
    """A trait's field is its initial value, or None to draw it. Traits in `fixed` never change."""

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
        return tuple(trait for trait in self.traits if trait not in self.fixed)

    def given(self, trait: str) -> float | None:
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
    """Cooperate with probability p·x + r after cooperating, and q after defecting.

    With `constrained`, drawn traits are uniform on what keeps their pair's sum within 1; given ones stand as given.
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
    return value if isinstance(value, Behavior) else choose(key, value, BEHAVIORS)
