"""Modules that have moved since a release still import under their old names, so that programs keep working."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def _into(old: str, new: str, names: str) -> dict[str, str]:
    return {f"moodynet.{old}.{name}": f"moodynet.{new}.{name}" for name in names.split()}


# A package stands for the modules in it too.
MOVED = {
    "moodynet.engine.reference": "moodynet.engine.simd.pointer",
    "moodynet.engine.spinning": "moodynet.engine.simd.barrier",
    **_into("engine", "engine.simd", "draws lanes"),
    **_into("engine", "engine.lockstep", "acting counting meeting mutating neighbors plain population realization"),
    **_into("engine", "engine.lockstep", "rounds rules seating state"),
    **_into("theory", "theory.learning", "accuracy compiled degrees derivation ensemble equations equilibria exact"),
    **_into("theory", "theory.learning", "forecast neighbors surroundings system trajectory update_rule validity"),
    **_into("theory", "theory.learning", "widths"),
    **_into("humans", "humans.inference", "comparison design estimates replay search uncertainty"),
    **_into("humans", "humans.models", "learning mixture random_starts"),
    **_into("humans", "humans.reading", "columns counts neighbors payoffs roster tables values"),
    **_into("cli", "sweeps", "checks folders job job_configs launching libraries overrides planning supervising"),
}


class OldNames:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        """Claim a name that is in `MOVED`, or lies in a package that is."""
        package, _dot, module = name.rpartition(".")
        new = MOVED.get(name) or (package in MOVED and f"{MOVED[package]}.{module}")
        loader: Any = self
        return ModuleSpec(name, loader, loader_state=new) if new else None

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty module, which `exec_module` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        """Put the module itself under its old name: a second copy would have classes of its own."""
        assert module.__spec__
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)
