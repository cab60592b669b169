"""Accept overrides as people type them, where Hydra's grammar would not."""

import functools
import re

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from moodynet.errors import InputError
from moodynet.records.job_folder import without_interpolation

TEXT_KEYS = {"name", "topology.path", "rule.path", "tracking.experiment", "hydra.run.dir", "hydra.sweep.dir"}
# One value is never enough for these, so a comma cannot mean a sweep.
LIST_KEYS = {"topology.columns"}
_QUOTED = re.compile(r"""'(\\.|[^'\\])*'|"(\\.|[^"\\])*\"""")
_SWEEP_FUNCTION = re.compile(r"(choice|sort|shuffle)\(.*\)$")
_RESOLVER = re.compile(r"\$\{(hydra[:._]|now:|oc\.)")


def key_of(override: str) -> str:
    """The key of `key=value`, without any + or ~ in front."""
    return override.partition("=")[0].lstrip("+~")


@functools.lru_cache(maxsize=100_000)
def parsed(override: str) -> Override:
    """As Hydra reads it. That takes a millisecond, and a sweep repeats the same few overrides."""
    try:
        return OverridesParser.create().parse_overrides([override])[0]
    except HydraException:
        raise InputError(f"{override} cannot be read. Check its brackets and quotes.") from None


def is_sweep(override: str) -> bool:
    """Whether the override lists several values."""
    return parsed(override).is_sweep_override()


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
    is_key = re.fullmatch(r"[+~]{0,2}[A-Za-z_][\w./@-]*", key, re.ASCII)
    if is_key and not equals and key.startswith("~"):
        return override
    if not equals or not is_key:
        raise InputError(f"{override} is not key=value. Write, for example, rule=rl, and quote values with spaces.")
    if not value:
        raise InputError(f"{override} has no value. Give one, or null.")
    if key_of(key) in TEXT_KEYS and value != "null" and value[0] not in "'\"":
        if multirun and _SWEEP_FUNCTION.match(value) and _parses(override):
            return override
        if key_of(key) == "name":
            # In a run's name, `${` is text like any other, unless it calls a resolver.
            return f"{key}={quoted(value if _RESOLVER.search(value) else without_interpolation(value))}"
        return f"{key}={_quoted_list(value) if multirun and not key.startswith('hydra.') else quoted(value)}"
    if key_of(key) in LIST_KEYS and "," in value and not re.match(r"[\[$]|\w+\(", value):
        return _tidy_one(f"{key}=[{value}]", multirun)
    if _parses(override):
        return override
    if re.match(r"[\[{'\"]|\w+\(", value) or not _parses(mended := f"{key}={_quoted_list(value)}"):
        raise InputError(f"{override} cannot be read. Check its brackets and quotes, as in range(0,1,0.25).")
    return mended


def _quoted_list(value: str) -> str:
    """Split at the commas that lie outside any `${…}`."""
    parts, depth = [""], 0
    for piece in re.split(r"(\$\{|\}|,)", value):
        depth = max(0, depth + (piece == "${") - (piece == "}"))
        if piece == "," and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return ",".join(quoted(part.strip()) for part in parts)


def _parses(override: str) -> bool:
    # Hydra's lexer takes letters such as é only inside quotes. Elsewhere it may drop them.
    if not _QUOTED.sub("", override).isascii():
        return False
    try:
        return bool(parsed(override))
    except InputError:
        return False
