"""Call the user's Hydra callbacks. Hydra's own caller is private."""

import warnings
from typing import Any

from hydra.utils import instantiate
from omegaconf import DictConfig

from moodynet.sweeps.compose import in_plain_words


class Callbacks:
    """Has each method of `hydra.experimental.callback.Callback`, and calls it on all in `hydra.callbacks`."""

    def __init__(self, config: DictConfig) -> None:
        with in_plain_words():
            self.callbacks = [instantiate(settings) for settings in (config.hydra.callbacks or {}).values()]

    def __getattr__(self, event: str) -> Any:
        if not event.startswith("on_"):
            raise AttributeError(event)

        def notify(**arguments: Any) -> None:
            # As in Hydra: they end in the reverse order, and one that fails stops nothing.
            for callback in reversed(self.callbacks) if event.endswith("_end") else self.callbacks:
                try:
                    getattr(callback, event)(**arguments)
                except Exception as error:
                    warnings.warn(f"Callback {type(callback).__name__}.{event} raised {error!r}", stacklevel=1)

        return notify
