"""A study, together with the settings that say what to do with it and never change its result."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

from moodynet.errors import InputError
from moodynet.model.fields import Parameters, checked, flag, is_flag, one_of, optional, suggestion, text, whole
from moodynet.model.measures import Fixation
from moodynet.model.study import Study, group_of
from moodynet.model.topologies import Torus

as_workers = optional(whole(1, 4096))


def as_decisions(key: str, value: Any) -> int:
    """Read how many realizations keep their decisions. True stands for one."""
    return whole(0)(key, int(value) if is_flag(value) else value)


def refuse_under_fixation(study: Study, key: str, wanted: object = True) -> None:
    """Refuse a record of a single run, such as a snapshot, where a realization is many invasions."""
    if wanted and isinstance(study.measure, Fixation):
        raise InputError(f"{key} follows one run, and measure=fixation plays many. Leave it out, or use measure=level.")


@dataclass(frozen=True, kw_only=True)
class Tracking(Parameters):
    """Whether a job is logged to MLflow, and under which experiment."""

    prefix: ClassVar[str] = "tracking."

    name: str = checked("mlflow", one_of("mlflow", "disabled"))
    experiment: str = checked("moodynet", text)


def _as_tracking(key: str, value: Any) -> Tracking:
    if isinstance(value, Tracking):
        return value
    return Tracking.from_config(value) if isinstance(value, Mapping) else Tracking(name=value)


@dataclass(frozen=True, kw_only=True)
class Job(Parameters):
    """A study, and how to run and record it. `docs/config.md` describes each field."""

    study: Study
    workers: int | None = checked(None, as_workers)
    name: str | None = checked(None, optional(text))
    decisions: int = checked(0, as_decisions)
    snapshot: bool = checked(False, flag)
    animation: bool = checked(False, flag)
    figures: bool = checked(True, flag)
    report: bool = checked(True, flag)
    tracking: Tracking = checked(Tracking(), _as_tracking)

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("snapshot", "animation", "decisions"):
            refuse_under_fixation(self.study, key, getattr(self, key))
        if self.animation and not isinstance(self.study.topology, Torus):
            raise InputError("animation=true needs a grid. Add topology=torus, or use snapshot=true.")

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> Self:
        """Build from a whole config, in which the study's keys stand beside the job's own."""
        own = [item.name for item in fields(cls) if item.name != "study"]
        of_study = [item.name for item in fields(Study)]
        for key in config:
            if key not in own + of_study:
                group, _ = group_of(str(key))
                fix = f"Did you mean {group}.{key}?" if group else suggestion(str(key), of_study + own)
                raise InputError(f"Unknown key {key}. {fix}")
        study = Study.from_config({key: value for key, value in config.items() if key in of_study})
        return cls(study=study, **{key: value for key, value in config.items() if key in own})

    def to_config(self) -> dict[str, Any]:
        """The whole config, as plain data."""
        config = super().to_config()
        return config.pop("study") | config


def flatten(config: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Keys as they are typed on the command line: `rule`, `rule.beta`."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[prefix[:-1] if key == "name" and prefix else f"{prefix}{key}"] = value
    return flat
