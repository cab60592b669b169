"""Load a user's own rule."""

import inspect
import sys
import traceback
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from moodynet.errors import InputError
from moodynet.files.paths import expanded
from moodynet.model.fields import suggestion
from moodynet.model.needs import check_needs
from moodynet.model.rules import CustomRule
from moodynet.model.study import Study


def own_update(study: Study) -> Callable[..., Any] | None:
    """The user's function, checked against the study; None under a packaged rule."""
    if not isinstance(study.rule, CustomRule):
        return None
    update = load_update(study.rule)
    check_needs(update, study)
    return update


def load_update(rule: CustomRule) -> Callable[..., Any]:
    """The rule's function, checked against the options that the config gives it."""
    update = rule.update or _import_update(expanded(str(rule.path)))
    signature = inspect.signature(update)
    known = list(signature.parameters)[1:]
    try:
        signature.bind(None, **rule.options)
    except TypeError as error:
        if unknown := [key for key in rule.options if key not in known]:
            raise InputError(f"Unknown key rule.{unknown[0]}. {suggestion(unknown[0], known, 'rule.')}") from None
        raise InputError(f"rule={rule.name}: {error}. Give each option of `update` a key in the YAML.") from None
    return update


def _import_update(path: Path) -> Callable[..., Any]:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"rule.path={path} cannot be read: {error.strerror}. Give the path from the working directory."
        ) from None
    module = types.ModuleType(f"moodynet_rule_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, str(path), "exec"), module.__dict__)
    except Exception as error:
        raise blame(f"rule.path={path}", error, str(path)) from error
    if not callable(getattr(module, "update", None)):
        raise InputError(f"rule.path={path} has no function `update`. Define update(now, **options) there.")
    return module.update


def blame(subject: str, error: Exception, filename: str) -> InputError:
    """An error in a user's code as a short message, with the line of `filename` that raised it."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == filename]
    place = f" at line {lines[-1]} of {filename}" if lines else ""
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return InputError(f"{subject} failed{place}: {kind}{error}. Mend the rule's code.")
