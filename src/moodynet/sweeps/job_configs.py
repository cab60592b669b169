"""Each job's config. Hydra takes a tenth of a second to compose one, so jobs that differ only in values share that."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException

from moodynet.errors import InputError
from moodynet.model.job import Job
from moodynet.records import store
from moodynet.sweeps.compose import Composer, as_current, in_plain_words, set_task_overrides, unresolved
from moodynet.sweeps.overrides import key_of, parsed

MOST_KEPT = 200
BY_NUMBER = "${hydra.job.num}"


def preset_sweep(config: DictConfig) -> list[str]:
    """The overrides in `hydra.sweeper.params`, where a preset such as `experiment=figure2` holds its sweep."""
    return [f"{key}={value}" for key, value in (unresolved(config.hydra.sweeper).get("params") or {}).items()]


@dataclass(frozen=True)
class Composed:
    """What Hydra composed for the first of some jobs that are alike. `values` is the config without Hydra's node."""

    config: DictConfig
    values: dict[str, Any]
    launcher: dict[str, Any]
    preset_sweep: list[str]
    subdir: str


class JobConfigs:
    """The jobs of the command whose whole config is `master`."""

    def __init__(self, composer: Composer, master: DictConfig) -> None:
        self.composer, self._master = composer, master
        self.launcher = unresolved(master.hydra.launcher)
        self._of_hydra = [it for it in composer.overrides if parsed(it).is_hydra_override()]
        self._composed: dict[tuple[str, ...], Composed] = {}

    def composed_like(self, overrides: Sequence[str]) -> Composed:
        """The config of a job that picks the same options and sets the same keys."""
        simple = self._simple(overrides)
        kind = tuple(key_of(it) if it in simple else it for it in overrides)
        if kind not in self._composed:
            if len(self._composed) == MOST_KEPT:
                self._composed.clear()
            config = self.composer.compose([*self._of_hydra, *overrides])
            OmegaConf.copy_cache(from_config=self._master, to_config=config)
            values = unresolved(config)
            node = values.pop("hydra")
            self._composed[kind] = Composed(
                config, values, node["launcher"], preset_sweep(config), node["sweep"]["subdir"]
            )
        return self._composed[kind]

    def job(self, overrides: Sequence[str], number: int | None = None) -> tuple[Job, str]:
        """The validated job, and its folder within the sweep's: none for a single run, which has no `number`."""
        composed = self.composed_like(overrides)
        changes = {key_of(it): parsed(it).value() for it in self._simple(overrides)}
        values, subdir = copy.deepcopy(composed.values), "" if number is None else str(number)
        for key, value in changes.items():
            group, _, name = key.rpartition(".")
            (values[group] if group else values)[name] = value
        if any(mark in repr(values) for mark in ("${", "???")) or (subdir and composed.subdir != BY_NUMBER):
            values, subdir = _resolved(composed.config, changes, overrides, number)
        return self._validated(values, overrides), subdir

    def _simple(self, overrides: Sequence[str]) -> list[str]:
        """Those that set one plain value, which nothing else among them overwrites or deletes."""
        whole = {key_of(it) for it in overrides if it.startswith("~") or isinstance(parsed(it).value(), dict | list)}
        return [
            it
            for it in overrides
            if key_of(it).count(".") < 2
            and not {key_of(it), key_of(it).partition(".")[0]} & whole
            and not self.composer.is_group(it)
        ]

    def _validated(self, values: dict[str, Any], overrides: Sequence[str]) -> Job:
        composer = self.composer
        if not values:
            raise InputError(
                f"The config {composer.config_name} in {composer.folders[0]} is empty. Restore it, or name another."
            )
        for group in ("topology", "rule"):
            if isinstance(values.get(group), dict) and values[group].get("path"):
                values[group]["path"] = str(composer.locate(group, str(values[group]["path"])))
        tracking = values.setdefault("tracking", {})
        is_unnamed = isinstance(tracking, dict) and "tracking.experiment" not in map(key_of, overrides)
        if is_unnamed and tracking.get("experiment", store.USUAL_EXPERIMENT) == store.USUAL_EXPERIMENT:
            tracking["experiment"] = store.default_experiment()
        return Job.from_config(values)


def _resolved(
    config: DictConfig, changes: dict[str, Any], overrides: Sequence[str], number: int | None
) -> tuple[dict[str, Any], str]:
    """The slow way, for interpolations. Each job overwrites the same keys, so one config serves them all."""
    with in_plain_words():
        with open_dict(config):
            for key, value in changes.items():
                OmegaConf.update(config, key, value)
            config.hydra.job.num = number or 0
        set_task_overrides(config, overrides)
        with as_current(config):
            values = {str(key): _plain(config[key]) for key in config if key != "hydra"}
            try:
                return values, "" if number is None else str(config.hydra.sweep.subdir)
            except OmegaConfBaseException:
                raise InputError(
                    f"hydra.sweep.subdir names a key that is unknown before the launch. Use {BY_NUMBER}."
                ) from None


def _plain(value: Any) -> Any:
    return OmegaConf.to_container(value, resolve=True, throw_on_missing=True) if OmegaConf.is_config(value) else value
