"""The page's controls, made from the model's own fields; and the study that their texts describe.

Nothing from the page passes through Hydra, and no key that could hold a path has a control.
"""

import inspect
import re
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from moodynet.errors import InputError
from moodynet.model import CustomRule, File, Mutation, Study
from moodynet.model.arguments import KEYWORDS
from moodynet.model.behaviors import BEHAVIORS
from moodynet.model.fields import Domain, Parameters, as_number, domain_of, one_of, suggestion
from moodynet.model.game import GAMES
from moodynet.model.job import refuse_under_fixation
from moodynet.model.rules import RULES
from moodynet.model.topologies import TOPOLOGIES, Supplied

Texts = Mapping[str, str]

GROUPS = ("rule", "game", "topology", "behavior")
# The page plays one realization, and holds all its players and its whole curve.
LEFT_OUT = ("realizations",)
MOST = {"players": 250_000, "rounds": 1_000_000}
# Each of the study's own keys stands with the group that it concerns.
BESIDE = {"aspiration": "rule", "players": "topology"}
HINTS = {
    key: " ".join(text.split()) for key, text in re.findall(r"^(\w+) \(.*?\): (.*(?:\n .*)*)", KEYWORDS, re.MULTILINE)
}


class Form:
    """`given` is the study of the command line. Its network file and its own rule, if any, are offered as options."""

    def __init__(self, given: Study) -> None:
        refuse_under_fixation(given, "moodynet explore")
        topologies = {name: kind for name, kind in TOPOLOGIES.items() if not issubclass(kind, Supplied)}
        self._options: dict[str, dict[str, Any]] = {
            "rule": {name: kind() for name, kind in RULES.items()},
            "game": dict(GAMES),
            "topology": {name: kind() for name, kind in topologies.items()},
            "behavior": {name: kind() for name, kind in BEHAVIORS.items()},
        }
        if isinstance(given.rule, CustomRule):
            self._options["rule"][given.rule.name + " (yours)"] = given.rule
        if isinstance(given.topology, File):
            self._options["topology"]["file"] = given.topology
        self.first_texts = self.texts_of(given)
        self.study(self.first_texts)

    def texts_of(self, study: Study) -> dict[str, str]:
        """The settings in which this study differs from the defaults."""
        texts = {group: self._name_of(group, getattr(study, group)) for group in GROUPS}
        defaults = self._fields(texts)
        texts = {group: name for group, name in texts.items() if name != self._name_of(group, getattr(Study, group))}
        values = {key: _value(study, key) for key in defaults}
        return texts | {key: as_text(value) for key, value in values.items() if value != defaults[key][1]}

    def study(self, texts: Texts) -> Study:
        """The one realization that these settings describe."""
        known = self._fields(texts)
        for key in (key for key in texts if key not in (*GROUPS, *known)):
            raise InputError(f"The page cannot set {key}. {suggestion(key, known)}")
        inner: dict[str, dict[str, Any]] = {group: {} for group in ("", *GROUPS, "mutation")}
        for key in (key for key in known if key in texts):
            group, _, name = key.rpartition(".")
            inner[group][name] = _as_value(texts[key], known[key][0])
        parts = {group: _with_keys(option, inner[group]) for group, option in self._chosen(texts).items()}
        study = Study(**parts, **inner[""], realizations=1)
        check_size("players", study.topology.size(study.players) or 0)
        check_size("rounds", study.rounds)
        return study

    def controls(self, texts: Texts, study: Study | None) -> list[dict[str, Any]]:
        """A control for each key that the chosen options have. `study` is the texts' own, unless they are refused."""
        controls: list[dict[str, Any]] = [
            {"key": group, "section": group, "kind": "choice", "choices": list(self._options[group])}
            | {"value": self._name_in(texts, group), "about": _about(option)}
            for group, option in self._chosen(texts).items()
            if group in GROUPS
        ]
        for key, (domain, default) in self._fields(texts).items():
            group = key.partition(".")[0]
            value = _value(study, key) if study else default
            control: dict[str, Any] = {
                "key": key,
                "section": BESIDE.get(key, group if group in GROUPS else "run"),
                "kind": domain.kind,
            }
            control |= {"value": texts.get(key, as_text(value)), "hint": HINTS.get(group, "") * (group not in GROUPS)}
            control["is_optional"] = domain.is_optional
            if domain.kind == "choice":
                control["choices"] = list(domain.choices)
            if domain.kind == "number" and not domain.is_optional:
                control["slider"] = _slider(domain, default, value)
            controls.append(control)
        return controls

    def _name_of(self, group: str, option: Parameters) -> str:
        options = self._options[group]
        equal = [name for name, it in options.items() if it == option]
        return next(iter(equal or (name for name, it in options.items() if type(it) is type(option))))

    def _name_in(self, texts: Texts, group: str) -> str:
        return one_of(*self._options[group])(group, texts.get(group, self._name_of(group, getattr(Study, group))))

    def _chosen(self, texts: Texts) -> dict[str, Any]:
        return {group: self._options[group][self._name_in(texts, group)] for group in GROUPS} | {"mutation": Mutation()}

    def _fields(self, texts: Texts) -> dict[str, tuple[Domain, Any]]:
        """Each key that can be set under the chosen options, with what it takes and its default."""
        found: dict[str, tuple[Domain, Any]] = {}
        for group, option in self._chosen(texts).items():
            if isinstance(option, CustomRule):
                found |= {f"rule.{name}": (domain, it) for name, it in option.options.items() if (domain := _like(it))}
            elif not isinstance(option, Supplied):
                found |= _with_domains(option, f"{group}.")
        return {key: it for key, it in _with_domains(Study(), "").items() if key not in LEFT_OUT} | found


def check_size(key: str, size: int) -> None:
    """Refuse more players, or rounds, than the page can hold."""
    if size > MOST[key]:
        raise InputError(f"The page shows at most {MOST[key]:,} {key}. Give fewer, or use moodynet run.")


def as_text(value: Any) -> str:
    """A value as a control shows it, and as `key=value` takes it. No digit is lost."""
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: ""}[value]
    if isinstance(value, tuple):
        return f"[{','.join(value)}]"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _as_value(text: str, domain: Domain) -> Any:
    text = text.strip()
    if domain.kind == "names":
        return re.findall(r"[^\s,\[\]]+", text)
    if domain.is_optional and text in ("", "null"):
        return None
    if domain.kind == "whole" and text.isascii() and text.isdecimal():
        return int(text)  # a large seed would lose digits as a float
    return {"true": True, "false": False}.get(text, text) if domain.kind == "flag" else text


def _value(study: Study, key: str) -> Any:
    group, _, name = key.rpartition(".")
    owner = getattr(study, group) if group else study
    return owner.options[name] if isinstance(owner, CustomRule) else getattr(owner, name)


def _with_domains(parameters: Parameters, prefix: str) -> dict[str, tuple[Domain, Any]]:
    domains = {item.name: domain_of(item.metadata.get("parser")) for item in fields(parameters)}
    return {prefix + name: (domain, getattr(parameters, name)) for name, domain in domains.items() if domain}


def _like(value: Any) -> Domain | None:
    """Of the options of a user's rule, only numbers and flags get a control: a text might be a path."""
    return Domain("flag") if isinstance(value, bool) else Domain("number") if isinstance(value, int | float) else None


def _with_keys(option: Any, values: dict[str, Any]) -> Any:
    if not isinstance(option, CustomRule):
        return replace(option, **values)
    options = dict(option.options)
    for name, value in values.items():
        if isinstance(options[name], bool):
            options[name] = one_of("true", "false")(f"rule.{name}", as_text(value)) == "true"
        else:
            number = as_number(f"rule.{name}", value)
            options[name] = int(number) if isinstance(options[name], int) and number.is_integer() else number
    return replace(option, options=options)


def _about(option: Parameters) -> str:
    if isinstance(option, File | CustomRule):
        return f"From {option.path}"
    return " ".join((inspect.getdoc(option) or "").partition("\n\n")[0].replace("`", "").split())


def _slider(domain: Domain, default: float, value: float) -> dict[str, float]:
    """Wide limits give way to a stretch around the default. Any other number can still be typed."""
    if domain.high - domain.low <= 1:
        low, high = domain.low, domain.high
    elif domain.low >= 0:
        low, high = domain.low, min(domain.high, 4 * default or 1)
    else:
        low, high = min(-1.0, 3 * default), max(2.0, 3 * default)
    return {"low": min(low, value), "high": max(high, value), "value": value}
