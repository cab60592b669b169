"""From a command's lists and ranges to each job's own overrides."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig

from moodynet.errors import InputError
from moodynet.sweeps.checks import MOST_JOBS
from moodynet.sweeps.compose import Composer, in_plain_words, unresolved
from moodynet.sweeps.job_configs import JobConfigs, preset_sweep
from moodynet.sweeps.overrides import key_of
from moodynet.sweeps.rounding import without_noise

TOO_MANY = f"A sweep takes 1 to {MOST_JOBS:,} jobs. Check the lists and ranges of its values."


def expand(configs: JobConfigs, master: DictConfig) -> list[list[str]]:
    """Every combination of the swept values, in the order of Hydra's basic sweeper.

    Where presets are swept, as in `experiment=figure2,figure3`, each brings the sweep that it holds.
    """
    if master.hydra.runtime.choices.get("hydra/sweeper") != "basic":
        raise InputError("hydra/sweeper must be basic: every job is planned before the first starts. Remove it.")
    composer, shared = configs.composer, preset_sweep(master)
    jobs: list[list[str]] = []
    for overrides in _combinations(composer, shared + unresolved(master.hydra.overrides.task)):
        composed = configs.composed_like(overrides)
        if composed.launcher != configs.launcher:
            raise InputError("The jobs of one sweep have one launcher. Run a sweep for each, or set launcher= once.")
        own = [it for it in composed.preset_sweep if it not in shared]
        jobs += _combinations(composer, overrides, before=own) if own else [overrides]
        if len(jobs) > MOST_JOBS:
            raise InputError(TOO_MANY)
    return jobs


def _combinations(composer: Composer, overrides: list[str], before: Sequence[str] = ()) -> Iterator[list[str]]:
    """A later override of a key replaces an earlier one."""
    with in_plain_words():
        items = OverridesParser.create(config_loader=composer.loader).parse_overrides([*before, *overrides])
        choices = {key_of(item.get_key_element()): _choices(item) for item in items}
    if not 0 < math.prod(map(len, choices.values())) <= MOST_JOBS:
        raise InputError(TOO_MANY)
    return map(list, itertools.product(*choices.values()))


def _choices(item: Override) -> list[str]:
    if not item.is_sweep_override():
        return [str(item.input_line)]
    if not item.is_discrete_sweep():
        raise InputError(f"{item.input_line} names no single values. Give a list or a range, as in range(0,1,0.25).")
    key = item.get_key_element()
    sweep: Any = item.value()
    if not item.is_range_sweep():
        return [f"{key}={value}" for value in item.sweep_string_iterator()]
    # Hydra 1.4 may hold these as Decimals.
    start, stop, step = map(float, (sweep.start, sweep.stop, sweep.step))
    if not step or (stop - start) / step > MOST_JOBS:
        raise InputError(TOO_MANY)
    # A range never reaches its stop, though the noise may bring it a hair short of it.
    numbers: list[Any] = list(item.sweep_iterator())
    values = [it for it in numbers if abs(it - stop) > 1e-9 * abs(step)]
    return [f"{key}={value}" for value in without_noise(values, step=step)]
