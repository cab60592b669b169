"""The simulation. It knows nothing of the theory, of Hydra or of MLflow.

`run` plays a whole study, and `start` one realization, to advance and look at. Both hand the study to the first of
the back ends in `choice.py` that can take it; `backend.py` says what a back end is.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moodynet.engine.backend import Run
    from moodynet.engine.runner import run, start

__all__ = ["Run", "run", "start"]

# Imported on first use, so that a command can ask a back end about a study before numba and pandas load.
_HOMES = {"Run": "backend", "run": "runner", "start": "runner"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
