"""Accept overrides as people type them, where Hydra's grammar would not."""

import re

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException

from moodynet.errors import InputError
from moodynet.records.job_folder import without_interpolation

TEXT_KEYS = {"name", "topology.path", "rule.path", "tracking.experiment", "hydra.run.dir", "hydra.sweep.dir"}


def key_of(override: str) -> str:
    """The key of `key=value`, without any + or ~ in front."""
    return override.partition("=")[0].lstrip("+~")


def quoted(text: str) -> str:
    """The text as one quoted value of Hydra's grammar."""
    return QuotedString(text, Quote.single).with_quotes()


def tidy(words: list[str], *, multirun: bool) -> list[str]:
    """The words of a command line as overrides that Hydra can parse."""
    return [_tidy_one(override, multirun) for override in _rejoin(words)]


def _rejoin(words: list[str]) -> list[str]:
    """The shell splits `a=0.5, 1.25` and `a = 1` at the spaces."""
    joined: list[str] = []
    for word in words:
        continues = joined and (word.startswith((",", "=")) or (joined[-1].endswith((",", "=")) and "=" not in word))
        if continues:
            joined[-1] += word
        else:
            joined.append(word)
    return joined


def _tidy_one(override: str, multirun: bool) -> str:
    key, equals, value = override.partition("=")
    if not equals and key.startswith("~"):
        return override
    if not equals or not re.fullmatch(r"[+~]{0,2}[A-Za-z_][\w./@-]*", key, re.ASCII):
        raise InputError(f"{override} is not key=value. Write, for example, rule=rl, and quote values with spaces.")
    if not value:
        raise InputError(f"{override} has no value. Give one, or null.")
    is_text = key_of(key) in TEXT_KEYS and value != "null" and value[0] not in "'\""
    if is_text and (key.startswith("hydra.") or not multirun or key_of(key) == "name"):
        # In a run's name, `${` is text like any other.
        return f"{key}={quoted(without_interpolation(value) if key_of(key) == 'name' else value)}"
    if is_text or not _parses(override):
        if not is_text and re.match(r"[\[{'\"]|\w+\(", value):
            raise InputError(f"{override} cannot be read. Check its brackets and quotes, as in range(0,1,0.25).")
        return f"{key}={','.join(quoted(part.strip()) for part in value.split(','))}"
    return override


def _parses(override: str) -> bool:
    try:
        return override.isascii() and bool(OverridesParser.create().parse_overrides([override]))
    except HydraException:
        return False
