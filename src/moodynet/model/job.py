"""A study, together with the settings that say what to do with it and never change its result."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

from moodynet.errors import InputError
from moodynet.model.behaviors import BEHAVIORS
from moodynet.model.fields import Parameters, checked, flag, one_of, optional, suggestion, text, whole
from moodynet.model.game import Game
from moodynet.model.rules import RULES
from moodynet.model.study import Study
from moodynet.model.topologies import TOPOLOGIES, Torus

as_workers = optional(whole(1, 4096))


def as_decisions(key: str, value: Any) -> int:
    return whole(0)(key, int(value) if isinstance(value, bool) else value)


@dataclass(frozen=True, kw_only=True)
class Tracking(Parameters):
    prefix: ClassVar[str] = "tracking."

    name: str = checked("mlflow", one_of("mlflow", "disabled"))
    experiment: str = checked("moodynet", text)


def _as_tracking(key: str, value: Any) -> Tracking:
    if isinstance(value, Tracking):
        return value
    return Tracking.from_config(value) if isinstance(value, Mapping) else Tracking(name=value)


@dataclass(frozen=True, kw_only=True)
class Job(Parameters):
    study: Study
    workers: int | None = checked(None, as_workers)
    name: str | None = checked(None, optional(text))
    decisions: int = checked(0, as_decisions)
    snapshot: bool = checked(False, flag)
    animation: bool = checked(False, flag)
    report: bool = checked(True, flag)
    tracking: Tracking = checked(Tracking(), _as_tracking)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.animation and not isinstance(self.study.topology, Torus):
            raise InputError("animation=true needs a grid. Add topology=torus, or use snapshot=true.")

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> Self:
        own = [item.name for item in fields(cls) if item.name != "study"]
        of_study = [item.name for item in fields(Study)]
        for key in config:
            if key not in own + of_study:
                fix = _where_it_belongs(str(key)) or suggestion(str(key), of_study + own)
                raise InputError(f"Unknown key {key}. {fix}")
        study = Study.from_config({key: value for key, value in config.items() if key in of_study})
        return cls(study=study, **{key: value for key, value in config.items() if key in own})

    def to_config(self) -> dict[str, Any]:
        config = super().to_config()
        return config.pop("study") | config


def _where_it_belongs(key: str) -> str | None:
    groups: dict[str, Any] = {
        "rule": RULES.values(),
        "topology": TOPOLOGIES.values(),
        "behavior": BEHAVIORS.values(),
        "game": [Game],
    }
    for group, options in groups.items():
        if any(key == item.name for option in options for item in fields(option)):
            return f"Did you mean {group}.{key}?"
    return None


def flatten(config: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Keys as they are typed on the command line: `rule`, `rule.beta`."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[prefix[:-1] if key == "name" and prefix else f"{prefix}{key}"] = value
    return flat
