"""The Prisoner's Dilemma on networks, played by moody conditional cooperators."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from moodynet import model
from moodynet.errors import IdleSettingWarning, InputError
from moodynet.model.needs import needs
from moodynet.moved import OldNames
from moodynet.version import __version__

if TYPE_CHECKING:
    from moodynet.humans import fit
    from moodynet.reports.network_picture import animate, snapshot
    from moodynet.reports.plotting import plot
    from moodynet.result import Result
    from moodynet.simulation import simulate
    from moodynet.sweeps.grid import sweep
    from moodynet.sweeps.table import load
    from moodynet.theory import Prediction, predict

__all__ = [
    "IdleSettingWarning",
    "InputError",
    "Prediction",
    "Result",
    "__version__",
    "animate",
    "fit",
    "load",
    "model",
    "needs",
    "plot",
    "predict",
    "simulate",
    "snapshot",
    "sweep",
]

# Imported on first use, so that a command can refuse bad input before numba, sympy or pandas load.
_HOMES = {"simulate": "simulation", "Result": "result", "predict": "theory", "Prediction": "theory", "fit": "humans"}
_HOMES |= dict.fromkeys(("snapshot", "animate"), "reports.network_picture")
_HOMES |= {"sweep": "sweeps.grid", "load": "sweeps.table", "plot": "reports.plotting"}

sys.meta_path.insert(0, OldNames())


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'moodynet' has no attribute {name!r}")
    return getattr(importlib.import_module(f"moodynet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
