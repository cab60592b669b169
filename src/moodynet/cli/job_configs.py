"""Each job's config, without composing it from the files again: that would be a third of a tiny job's time."""

import copy
import itertools
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig, OmegaConf

from moodynet.cli.compose import Composer, in_plain_words, typed_overrides

MOST_KEPT = 200


class JobConfigs:
    """Jobs that pick the same options and set the same keys differ only in values, which Hydra can set on a copy."""

    def __init__(self, composer: Composer) -> None:
        self.composer = composer
        self._composed: dict[tuple[str | None, ...], tuple[DictConfig, list[str]]] = {}

    def load_sweep_config(self, master: DictConfig, overrides: list[str]) -> DictConfig:
        """As Hydra's config loader. A key that the config lacks gets its `++`, in `overrides` too."""
        parsed = OverridesParser.create().parse_overrides(overrides)
        is_value = [_sets_a_number(override) for override in parsed]
        if any(isinstance(override.value(), dict) for override in parsed):
            # A dict may overwrite a number that came before it, so order matters.
            is_value = [False] * len(parsed)
        kind = tuple(it.key_or_group if plain else it.input_line for it, plain in zip(parsed, is_value, strict=True))
        if kind not in self._composed:
            if len(self._composed) == MOST_KEPT:
                self._composed.clear()
            shared = typed_overrides(master, "hydra")
            everything = shared + overrides
            self._composed[kind] = self.composer.compose(everything), everything[len(shared) :]
        first, first_overrides = self._composed[kind]
        for index, like in enumerate(first_overrides):
            key, equals, _ = like.partition("=")
            overrides[index] = key + equals + overrides[index].partition("=")[2]

        config, parsed = copy.deepcopy(first), OverridesParser.create().parse_overrides(overrides)
        with in_plain_words():
            ConfigLoaderImpl._apply_overrides_to_config(list(itertools.compress(parsed, is_value)), config)
        naming = config.hydra.job.config.override_dirname
        config.hydra.job.override_dirname = get_overrides_dirname(
            parsed, naming.exclude_keys, naming.item_sep, naming.kv_sep
        )
        config.hydra.overrides.task = overrides
        # The sweep's folder is only settled once all jobs are checked.
        config.hydra.overrides.hydra = typed_overrides(master, "hydra")
        config.hydra.sweep = master.hydra.sweep
        OmegaConf.copy_cache(from_config=master, to_config=config)
        return config


def _sets_a_number(override: Any) -> bool:
    """And so picks no option of a group."""
    return isinstance(override.value(), int | float) and not (override.is_add() or override.is_delete())
