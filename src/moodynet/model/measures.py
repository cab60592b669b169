"""What a study measures."""

from dataclasses import dataclass
from typing import Any, ClassVar

from moodynet.model.fields import Option, checked, choose, one_of, whole


@dataclass(frozen=True, kw_only=True)
class Measure(Option):
    """What a study asks. Pass an instance of a subclass, such as `Fixation(trials=500)`, as `measure`."""

    prefix: ClassVar[str] = "measure."


@dataclass(frozen=True, kw_only=True)
class Level(Measure):
    """The share of cooperators over the last tenth of the rounds."""

    name: ClassVar[str] = "level"


@dataclass(frozen=True, kw_only=True)
class Fixation(Measure):
    """The chance that one `invader`, placed on a random node, takes over. Each realization tries it `trials` times."""

    name: ClassVar[str] = "fixation"

    trials: int = checked(1000, whole(1))
    invader: str = checked("cooperator", one_of("cooperator", "defector"))


MEASURES = {option.name: option for option in (Level, Fixation)}


def as_measure(key: str, value: Any) -> Measure:
    """Read a measure from an object or its class, a name, or a mapping of `name` and its keys."""
    return value if isinstance(value, Measure) else choose(key, value, MEASURES)
