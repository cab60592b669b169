"""Which studies a back end or a theory was written for, so that it refuses an addition that it knows nothing of."""

from collections.abc import Collection
from dataclasses import fields
from typing import Any

from moodynet.model.fields import Parameters
from moodynet.model.study import Study


def is_one_of(part: Parameters, known: Collection[type[Parameters]]) -> bool:
    """Whether a rule, topology, behavior or game is of a `known` class.

    A subclass counts only if it merely sets other defaults. With a name or a field of its own, it is something new.
    """
    return any(isinstance(part, cls) and _identity(type(part)) == _identity(cls) for cls in known)


def first_other_setting(study: Study, known: Collection[str]) -> str | None:
    """The first `key=value` of the study that is neither under a `known` key nor at its default."""
    for item in fields(study):
        if item.name not in known and (value := getattr(study, item.name)) != item.default:
            return f"{item.name}={name_of(value)}"
    return None


def name_of(value: Any) -> str:
    """A setting's value as a message shows it."""
    return getattr(value, "name", type(value).__name__) if isinstance(value, Parameters) else str(value)


def _identity(cls: type[Parameters]) -> tuple[str | None, set[str]]:
    return getattr(cls, "name", None), {item.name for item in fields(cls)}
