"""The controls come from the model, and the command that the page shows plays what the page plays."""

import base64
import json
import shlex
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moodynet import InputError
from moodynet.cli.compose import compose_study
from moodynet.explorer.command import run_command
from moodynet.explorer.form import Form
from moodynet.explorer.scene import Scene, expectation
from moodynet.explorer.starts import STARTS
from moodynet.model import Rule, Study
from moodynet.model.fields import between, checked
from moodynet.model.rules import RULES

FORM = Form(Study())


def controls(form=FORM, **texts):
    return {it["key"]: it for it in form.controls(texts, None)}


def test_a_new_rule_appears_by_itself_with_its_limits(monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Stubborn(Rule):
        """Hardly ever change."""

        name = "stubborn"
        will: float = checked(0.75, between(0.5, 1))

    monkeypatch.setitem(RULES, "stubborn", Stubborn)
    form = Form(Study())
    found = controls(form, rule="stubborn")
    assert "stubborn" in found["rule"]["choices"] and found["rule"]["about"] == "Hardly ever change."
    assert found["rule.will"]["slider"] == {"low": 0.5, "high": 1, "value": 0.75}
    with pytest.raises(InputError, match=r"rule.will=2 is out of range. Give a number from 0.5 to 1"):
        form.study({"rule": "stubborn", "rule.will": "2"})


def test_every_key_of_a_study_has_a_control_but_those_of_many_runs():
    groups = {key.partition(".")[0] for key in controls()}
    assert set(Study().to_config()) - groups == {"realizations", "measure"}


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"topology": "file"}, "topology=file is unknown"),
        ({"topology.path": "edges.csv"}, "cannot set topology.path"),
        ({"rule.path": "mine.py"}, "cannot set rule.path"),
        ({"aspiration": "${oc.env:HOME}"}, "not a finite number"),
        ({"players": "1e6"}, "at most 250,000 players"),
        ({"topology": "torus", "topology.side": "900"}, "at most 250,000 players"),
        ({"rounds": "1e7"}, "at most 1,000,000 rounds"),
        ({"behavior": "pure"}, "cannot learn by small steps"),
        ({"behavior.fixed": "z"}, "behavior.fixed=z is unknown"),
        ({"players": ""}, "not a finite number"),
    ],
)
def test_what_the_page_cannot_set(texts, message):
    with pytest.raises(InputError, match=message):
        FORM.study(texts)


@given(data=st.data())
def test_any_settings_give_a_command_for_the_same_study(data):
    texts = {key: data.draw(st.sampled_from(it["choices"])) for key, it in controls().items() if "about" in it}
    typed = {"number": ["0.1", "1/3", "1e-5", "1"], "whole": ["4", "12"], "flag": ["true", "false"], "names": ["q", ""]}
    for control in data.draw(st.lists(st.sampled_from([*controls(**texts).values()][4:]), max_size=3)):
        texts[control["key"]] = data.draw(st.sampled_from(control.get("choices") or typed[control["kind"]]))
    try:
        study = FORM.study(texts)
    except InputError:
        return
    assert compose_study(shlex.split(run_command(FORM, study))[2:]) == study


def test_the_command_lines_settings_reach_the_page_whole():
    words = ["rule=moran_db", "game=benefit_cost", "game.cost=0.1", f"seed={2**100 + 1}", "behavior.fixed=[p,r]"]
    study = compose_study([*words, "realizations=1"])
    assert (form := Form(study)).study(form.first_texts) == study


def played(study):
    scene, levels = Scene(study), []
    while not (frame := scene.frame("action"))["is_over"]:
        levels += frame["levels"]
        scene.advance(len(levels))
    levels += frame["levels"]
    return levels + levels[-1:] * (study.rounds - len(levels)), frame


def assert_command_reproduces(form, texts, moodynet):
    study = form.study(texts | {"rounds": "120"})
    levels, frame = played(study)
    words = [*shlex.split(run_command(form, study))[1:], "tracking=disabled", "report=false", "figures=false"]
    moodynet(*words, "hydra.run.dir=out")
    np.testing.assert_allclose(pd.read_csv("out/curve.csv")["cooperation"], levels, atol=1e-6)
    assert [it > 1 for it in base64.b64decode(frame["shades"])] == list(pd.read_parquet("out/traits.parquet")["action"])


@pytest.mark.parametrize("start", STARTS, ids=lambda start: start["name"])
def test_the_command_reproduces_the_curve_of_each_starting_point(start, moodynet):
    assert_command_reproduces(FORM, start["texts"], moodynet)


@pytest.mark.parametrize("name", ["edges.csv", "my 'ties', ${x}.csv"])
def test_and_that_of_a_users_own_rule_on_her_own_network(name, moodynet):
    Path(name).write_text("from,to,weight\n" + "".join(f"{i},{(7 * i + 1) % 40},{i % 3}\n" for i in range(40)))
    Path("rule").mkdir()
    Path("rule/mine.yaml").write_text("name: mine\npath: mine.py\nevery: 3\nlabel: a, b\nflip: true\n")
    code = "def update(now, every, label, flip):\n    assert label == 'a, b' and flip is True\n"
    Path("rule/mine.py").write_text(code + "    return {'q': now.x / len(range(every))}\n")
    given = compose_study(["--config-dir", ".", "rule=mine"])
    form = Form(Study(rule=given.rule, topology={"name": "file", "path": name, "min_weight": 1}))
    keys = [key for key in controls(form, **form.first_texts) if key.startswith(("rule.", "topology."))]
    assert keys == ["rule.every", "rule.flip"]
    assert_command_reproduces(form, form.first_texts | {"rule.every": "2"}, moodynet)


@pytest.mark.parametrize("topology", controls()["topology"]["choices"])
@pytest.mark.parametrize("players", ["36", "900"])
def test_every_network_has_a_place_for_each_player(topology, players):
    scene = Scene(FORM.study({"topology": topology, "players": players}))
    layout = json.loads(json.dumps(scene.layout, allow_nan=False))
    assert (layout["side"] ** 2 if "side" in layout else len({*map(tuple, layout["points"])})) == int(players)
    assert all(0 <= share <= 1 for point in layout.get("points", ()) for share in point)


def test_a_frames_histograms_and_the_theorys_densities_are_on_one_scale():
    study = FORM.study({"rounds": "1000"})
    _, frame = played(study)
    values, density = np.array(expectation(study)["densities"]["q"]).T
    assert np.mean(frame["histograms"]["q"]) == pytest.approx(1) == np.trapezoid(density, values).round(2)
    assert abs(np.argmax(frame["histograms"]["q"]) / 50 - values[density.argmax()]) < 0.08


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["measure=fixation", "rule=fermi"], "follows one run"),
        (["aspiration=x"], "not a finite number"),
        (["players=1e6"], "at most 250,000"),
        (["topology=file", "topology.path=none.csv"], "none.csv"),
        (["--port", "70000"], "Give another"),
    ],
)
def test_the_command_refuses_before_it_listens(words, message, moodynet):
    printed = moodynet("explore", *words, status=2)
    assert message in printed.err and not printed.out
