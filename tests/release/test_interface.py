"""A program written against a release keeps working. `interface.json` may grow, and nothing in it may change."""

import importlib
import json

import pytest
from release import interface, studies

from moodynet.model.arguments import StudyArguments
from moodynet.moved import MOVED

RELEASED = json.loads((studies.HERE / "interface.json").read_text())


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_name_takes_the_calls_that_it_took(name):
    found, released = interface.resolve(name), RELEASED["names"][name]
    assert set(released.get("attributes", ())) <= set(interface.attributes(found))
    if old := released.get("parameters"):
        new = interface.parameters(found)
        positional = [it for it in old if it[1].startswith("POSITIONAL")]
        assert new[: len(positional)] == positional and all(it in new for it in old)
        assert all(default != "required" for *_, default in (it for it in new if it not in old))


def test_star_imports_give_the_names_that_they_gave():
    for module, _, name in (dotted.partition(":") for dotted in RELEASED["names"]):
        assert name in getattr(importlib.import_module(module), "__all__", [name])


def test_keywords_presets_and_defaults():
    assert set(RELEASED["keywords"]) <= set(StudyArguments.__annotations__)
    assert set(RELEASED["presets"]) <= set(interface.presets())
    for words, released in {"": RELEASED["defaults"], **RELEASED["options"]}.items():
        settings = interface.settings(*words.split())
        assert {key: settings[key] for key in released} == released


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    assert set(RELEASED["flags"][command]) <= set(interface.flags(command))


@pytest.mark.parametrize("old", [*MOVED, "moodynet.engine.rules.custom"])
def test_a_module_that_moved_imports_under_its_old_name(old):
    module = importlib.import_module(old)
    assert module.__name__ != old and module is importlib.import_module(module.__name__)
