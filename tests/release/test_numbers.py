"""A released study with a given seed keeps its numbers."""

import json

import pytest
from release import interface, studies

PREDICTIONS = json.loads((studies.HERE / "predictions.json").read_text())


def test_every_study_is_pinned():
    assert list(studies.pinned()) == list(studies.STUDIES)


@pytest.mark.parametrize("rule", [*studies.RULES, "own", "synchronous", "sequential", "fixation", "goods", "errors"])
def test_simulations_keep_their_bits(rule):
    expected = {name: digest for name, digest in studies.pinned().items() if name.split()[0] == rule}
    assert expected and {name: studies.digest(name) for name in expected} == expected


@pytest.mark.parametrize("pin", PREDICTIONS, ids=lambda pin: json.dumps(pin["study"]))
def test_predictions_keep_their_digits(pin):
    """Not their bits, which depend on the linear algebra library. A sharper theory may update these."""
    summary = interface.predicted(**pin["study"])
    assert {key: summary[key] for key in pin["summary"]} == pytest.approx(pin["summary"], abs=1e-5)
    assert ("theory_cooperation" in summary) == bool(pin["summary"])
