"""Load what a job needs. For a short job, this is most of its time."""

import functools
import gc
import importlib
import sys

# seaborn loads these if it can, for plots that we never draw, and they take longer to load than a report to write.
UNUSED_BY_SEABORN = ("scipy.stats", "scipy.cluster")


@functools.cache
def load_libraries(*, to_draw: bool = True) -> None:
    """Before the engine starts, while MLflow loads on another core: later, both would compete with the engine."""
    hidden = [name for name in UNUSED_BY_SEABORN if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        _load("seaborn" if to_draw else "pandas")
    finally:
        for name in hidden:
            del sys.modules[name]
    _load("moodynet.engine.runner")
    _load("moodynet.engine.lockstep.realization")
    _load("moodynet.theory")


def _load(name: str) -> None:
    # What an import makes stays for good, so spare the garbage collector from scanning it.
    gc.freeze()
    importlib.import_module(name)
    gc.freeze()
