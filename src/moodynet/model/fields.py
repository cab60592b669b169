"""Dataclass fields that parse and check themselves, and name their config key when they refuse."""

import difflib
import json
import math
import numbers
import re
from collections.abc import Callable, Collection, Mapping, MutableSequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any, ClassVar, Self

from moodynet.errors import InputError

Parser = Callable[[str, Any], Any]


@dataclass(frozen=True)
class Domain:
    """What a parser takes, so that a form can offer it. `kind` is "number", "whole", "choice", "flag" or "names"."""

    kind: str
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    is_optional: bool = False


def taking(domain: Domain | None) -> Callable[[Parser], Parser]:
    """Decorate a parser with its domain. One without, such as that of a path, is offered in no form."""

    def mark(parser: Any) -> Parser:
        parser.domain = domain
        return parser

    return mark


def domain_of(parser: Parser | None) -> Domain | None:
    """What `taking` noted."""
    return getattr(parser, "domain", None)


def as_number(key: str, value: Any) -> float:
    """Read a finite number, also from text such as `5/4` or `1e4`."""
    try:
        if is_flag(value):
            raise TypeError
        if isinstance(value, str):
            value = value.replace("−", "-")
        result = float(Fraction(value)) if isinstance(value, str) and "/" in value else float(value)
    except (TypeError, ValueError, ZeroDivisionError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{key}={value} is not a finite number. {_spelled_out(key, str(value))}")
    return result


def _spelled_out(key: str, typed: str) -> str:
    """The fix for a number in a shorthand that we do not guess at."""
    if found := re.fullmatch(r"(-?\d{1,9}(?:\.\d+)?) ?([kKM%])", typed):
        return f"Write {key}={float(found[1]) * {'%': 0.01, 'M': 1e6}.get(found[2], 1e3):.12g}."
    if re.fullmatch(r"-?[\d.]+([, ']\d+)+", typed):
        return "Write decimals with a point, and thousands with no separator."
    return "Give one such as 0.5, 5/4 or 1e4."


def between(low: float, high: float) -> Parser:
    """A parser of numbers from `low` to `high`, both included."""

    @taking(Domain("number", low, high))
    def parse(key: str, value: Any) -> float:
        result = as_number(key, value)
        if not low <= result <= high:
            allowed = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            raise InputError(f"{key}={value} is out of range. Give a number {allowed}.")
        return result

    return parse


def whole(low: int, high: int = 2**31 - 2**16) -> Parser:
    """A parser of whole numbers from `low` to `high`. By default, those that fit in 32 bits with room to spare."""

    @taking(Domain("whole", low, high))
    def parse(key: str, value: Any) -> int:
        exact = isinstance(value, numbers.Integral) and not isinstance(value, bool)
        result = int(value) if exact else as_number(key, value)
        if result != int(result) or result < low:
            raise InputError(f"{key}={value} is not allowed. Give a whole number of at least {low}.")
        if result > high:
            raise InputError(f"{key}={value} is too large. Give at most {high:,}.")
        return int(result)

    return parse


def one_of(*options: str) -> Parser:
    """A parser that takes one of these names, and suggests the nearest for any other."""

    @taking(Domain("choice", choices=options))
    def parse(key: str, value: Any) -> str:
        if not isinstance(value, str) or value not in options:
            raise InputError(f"{key}={value} is unknown. {suggestion(str(value), options)}")
        return str(value)

    return parse


def optional(parser: Parser) -> Parser:
    """A parser like this one that also takes None."""
    domain = domain_of(parser)
    mark = taking(domain and replace(domain, is_optional=True))
    return mark(lambda key, value: None if value is None else parser(key, value))


def is_flag(value: Any) -> bool:
    """Whether this is True or False, as Python or NumPy has them."""
    return isinstance(value, bool) or (getattr(value, "shape", None) == () and getattr(value, "dtype", None) == "bool")


@taking(Domain("flag"))
def flag(key: str, value: Any) -> bool:
    """Read true or false."""
    if not is_flag(value):
        raise InputError(f"{key}={value} is not allowed. Give true or false.")
    return bool(value)


def text(key: str, value: Any) -> str:
    """Read a short text, such as a name."""
    if value is None or isinstance(value, Mapping | MutableSequence) or not 0 < len(str(value)) <= 200:
        raise InputError(f"{key}={value} is not allowed. Give a text of 1 to 200 characters.")
    return str(value)


probability = between(0, 1)


def suggestion(word: str, options: Collection[str], prefix: str = "") -> str:
    """The fix for a misspelt name: the nearest option, or else all of them."""
    by_lower_case = {option.lower(): option for option in options}
    longer = [option for option in by_lower_case if len(word) > 2 and option.startswith(word.lower())]
    if close := difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.7) or longer * (len(longer) == 1):
        return f"Did you mean {prefix}{by_lower_case[close[0]]}?"
    if not options:
        return "Remove it."
    return f"Choose from: {', '.join(prefix + option for option in options)}."


def as_typed(settings: Mapping[str, Any]) -> str:
    """A mapping as one would type it in Python, for a message."""
    shown = (json.dumps(it) if isinstance(it, str) else str(it) for it in settings.values())
    return "{" + ", ".join(f'"{key}": {value}' for key, value in zip(settings, shown, strict=True)) + "}"


def checked(default: Any, parser: Parser) -> Any:
    """A dataclass field whose value goes through `parser(key, value)`, which returns it or raises InputError."""
    return field(default=default, metadata={"parser": parser})


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """A group of settings that is valid once it exists."""

    prefix: ClassVar[str] = ""

    def __post_init__(self) -> None:
        for item in fields(self):
            if parser := item.metadata.get("parser"):
                object.__setattr__(self, item.name, parser(self.prefix + item.name, getattr(self, item.name)))

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> Self:
        """Build from a mapping of the fields. An unknown key is refused, with the nearest known one."""
        known = keys_of(cls)
        for key in config:
            if key not in known:
                owner = f" for {cls.prefix[:-1]}={cls.name}" if issubclass(cls, Option) else ""
                raise InputError(f"Unknown key {cls.prefix}{key}{owner}. {suggestion(str(key), known, cls.prefix)}")
        return cls(**config)

    def to_config(self) -> dict[str, Any]:
        """Plain data, in the shape of the Hydra config, that `from_config` reads back."""
        return {key: _plain(getattr(self, key)) for key in keys_of(self)}


@dataclass(frozen=True, kw_only=True)
class Option(Parameters):
    """One option of a config group, such as `rule=fermi`."""

    name: ClassVar[str]

    def to_config(self) -> dict[str, Any]:
        """Plain data, with the option's `name` first."""
        return {"name": self.name, **super().to_config()}


def choose(group: str, value: Any, options: Mapping[str, Any]) -> Any:
    """Build a group's option from its class, its name, or a mapping of `name` and its keys."""
    if isinstance(value, type) and value in options.values():
        return value()
    settings = dict(value) if isinstance(value, Mapping) else {"name": value}
    if "name" not in settings:
        likely = next(iter(options_with(settings, options) or options))
        meant = as_typed({"name": likely} | settings)
        raise InputError(f"{group}={as_typed(settings)} does not say which {group} it is. Write {group}={meant}.")
    name = one_of(*options)(group, settings.pop("name"))
    for key in settings:
        if (owners := options_with([key], options)) and name not in owners:
            raise InputError(
                f"Unknown key {group}.{key} for {group}={name}. Remove it, or use {group}={' or '.join(owners)}."
            )
    return options[name].from_config(settings)


def options_with(keys: Collection[str], options: Mapping[str, Any]) -> list[str]:
    """The names of the options that have all these keys."""
    return [name for name, option in options.items() if set(keys) <= set(keys_of(option))]


def keys_of(parameters: Parameters | type[Parameters]) -> list[str]:
    """The fields that can be set, without those that follow from them."""
    return [item.name for item in fields(parameters) if item.init]


class Unchosen(str):
    """A name that is only a default, so that another setting may imply a different one."""


def _plain(value: Any) -> Any:
    if isinstance(value, Unchosen):
        return str(value)
    if isinstance(value, Parameters):
        return value.to_config()
    return list(value) if isinstance(value, tuple) else value
