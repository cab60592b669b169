"""What a program can rely on, as plain data: names, signatures, config keys with their defaults, and flags."""

import contextlib
import importlib
import inspect
import io
import re

import moodynet
from moodynet.cli.compose import CONF, compose_job
from moodynet.cli.main import main
from moodynet.model.job import flatten


def resolve(dotted):
    module, _, name = dotted.partition(":")
    return getattr(importlib.import_module(module), name)


def parameters(function):
    """Each parameter's name, kind and default, in order."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [[it.name, it.kind.name, _default(it.default)] for it in found]


def _default(value):
    if value is inspect.Parameter.empty:
        return "required"
    return repr(value) if isinstance(value, str | int | float | tuple | None) else type(value).__name__


def attributes(cls):
    fields = getattr(cls, "__dataclass_fields__", ())
    return sorted(name for name in {*dir(cls), *fields} - set(dir(Exception)) if not name.startswith("_"))


def settings(*overrides):
    """The keys and values that these words of a command line compose."""
    return flatten(compose_job(list(overrides)).to_config())


def presets():
    return sorted(f"{path.parent.name}={path.stem}" for path in CONF.glob("*/*.yaml"))


def flags(command):
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main([command, "--hydra-help" if command == "run" else "--help"])
    return sorted(set(re.findall(r"(?<![\w-])--[a-z][a-z-]*[a-z]", printed.getvalue())))


def predicted(**study):
    return moodynet.predict(**study).summary
