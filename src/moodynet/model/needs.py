"""Let a user's rule say which settings it was written for."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

from moodynet.errors import InputError
from moodynet.model.behaviors import BEHAVIORS
from moodynet.model.fields import one_of, suggestion
from moodynet.model.game import GAMES
from moodynet.model.scope import name_of
from moodynet.model.study import Study
from moodynet.model.topologies import TOPOLOGIES, Graph

Function = TypeVar("Function", bound=Callable[..., Any])
_NAMED = {"behavior": (*BEHAVIORS,), "topology": (*TOPOLOGIES, Graph.name), "game": (*GAMES,)}
_NAMED["payoffs"] = ("sum", "mean")


def needs(**settings: Any) -> Callable[[Function], Function]:
    """Decorate the `update` of your own rule, so that a study with other settings is refused before it runs.

    Each keyword is `behavior`, `topology`, `game` or `payoffs` with a name, or one of the study's numbers, such as
    `update_every`. A list allows any of its values.

        @moodynet.needs(behavior="memoryless", topology=["torus", "lattice"])
        def update(now): ...
    """
    allowed = {
        key: [_checked(key, it) for it in (value if isinstance(value, list | tuple | set) else [value])]
        for key, value in settings.items()
    }
    for key in (key for key, values in allowed.items() if not values):
        raise InputError(f"needs({key}=[]) allows no study at all. Give at least one value.")

    def mark(update: Any) -> Any:
        update.moodynet_needs = getattr(update, "moodynet_needs", {}) | allowed
        return update

    return mark


def check_needs(update: Callable[..., Any], study: Study) -> None:
    """Refuse a study that lacks what this rule `needs`."""
    for key, values in getattr(update, "moodynet_needs", {}).items():
        actual = getattr(study, key)
        if key == "game":
            actual = next((name for name, game in GAMES.items() if game == actual), actual)
        if (name_of(actual) if key in _NAMED else actual) not in values:
            wanted = " or ".join(f"{key}={value}" for value in values)
            raise InputError(
                f"rule={study.rule.name} needs {wanted}, and this study has {key}={name_of(actual)}. "
                f"Set {key}={values[0]}."
            )


def _checked(key: str, value: Any) -> Any:
    if key in _NAMED:
        return one_of(*_NAMED[key])(key, value)
    numbers = {item.name: item for item in fields(Study) if isinstance(item.default, int | float)}
    if key not in numbers:
        raise InputError(f"A rule cannot need {key}. {suggestion(key, [*_NAMED, *numbers])}")
    return numbers[key].metadata["parser"](key, value)
