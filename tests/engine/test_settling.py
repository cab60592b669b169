"""Work that cannot change a result is left out, and every bit stays."""

from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moodynet import budget, engine
from moodynet.engine.lockstep import rounds, running, settling
from moodynet.engine.lockstep.rules.imitation import fetch
from moodynet.model import Study
from moodynet.model.rules import RULES

ISLANDS = nx.disjoint_union_all([nx.cycle_graph(6), nx.star_graph(7), nx.empty_graph(3)])


@pytest.fixture(autouse=True, scope="module")
def _check_often():
    with mock.patch.object(running, "WORK_BEFORE_CHECKING", 0):
        yield


def assert_same_bits(study, **options):
    quick = engine.run(study, **options)
    with mock.patch.object(settling, "can_settle", lambda _: False):
        thorough = engine.run(study, **options)
    for name in ("curve", "realizations", "traits", *["decisions"] * bool(options.get("decisions"))):
        assert getattr(quick, name).equals(getattr(thorough, name)), name


@pytest.mark.parametrize("rule", [name for name in RULES if not name.startswith("moran")])
@settings(max_examples=20)
@given(data=st.data())
def test_any_small_study_keeps_its_bits(rule, data):
    def choose(*options):
        return data.draw(st.sampled_from(options))

    learns = RULES[rule].uses_aspiration
    options = {"learning_rate": choose(0.5, 1), "habituation": choose(0, 0.5)} if learns else {}
    options |= {"delta": 0.3} if rule in ("ewa", "best_response") else {}
    certain = {"name": "mcc", "q": 0, "r": choose(0, 1), "p": 1, "fixed": choose([], ["p"], ["q", "p", "r"])}
    study = Study(
        rule={"name": rule, **options},
        behavior=choose("memoryless" if learns else "pure", "mcc", certain),
        topology=choose(
            {"name": "well_mixed", "degree": choose(1.5, 8)},
            "torus",
            "complete",
            {"name": "lattice", "degree": 2},
            ISLANDS,
        ),
        game=choose("paper", "stag_hunt", "weak", {"R": 1, "S": 0.1, "T": 2**0.5, "P": 0.3}),
        aspiration=choose(-0.25, 0, 0.5),
        initial_cooperation=choose(0.5, 0.9, 1),
        update_every=choose(1, 1, 7),
        defectors=choose(0, 0, 0.1),
        payoffs=choose("sum", "mean"),
        self_play=choose(False, True),
        players=choose(9, 25),
        rounds=choose(9, 43, 250),
        realizations=3,
        seed=data.draw(st.integers(0, 2**32)),
    )
    assert_same_bits(study, decisions=1, workers=1)


def test_threads_that_share_a_realization_settle_alike(monkeypatch):
    monkeypatch.setattr(budget, "FEWEST_PLAYERS_TO_SHARE", 10)
    monkeypatch.setattr(budget, "FEWEST_PLAYERS_PER_PART", 10)
    for topology in ("well_mixed", "lattice"):
        study = Study(rule="fermi", behavior="pure", topology=topology, players=64, rounds=200, realizations=1)
        assert_same_bits(study, workers=2)


def work_done(monkeypatch, **settings):
    """How many of 5000 rounds were played, and in how many of them players imitated."""
    played, play = [], rounds.Program.play

    def spy(program, state, start, stop):
        played.extend([any(step.run is fetch for step in program._steps)] * (stop - start))
        play(program, state, start, stop)

    monkeypatch.setattr(rounds.Program, "play", spy)
    result = engine.run(Study(players=36, rounds=5000, realizations=1, **settings))
    return len(played), sum(played), result


@pytest.mark.parametrize(
    "settings",
    [
        {"rule": "fermi", "behavior": "pure"},
        {"rule": "best_response", "topology": "scale_free"},
        {
            "rule": {"name": "rl", "learning_rate": 0.9},
            "aspiration": -0.25,
            "initial_cooperation": 0,
            "behavior": {"name": "mcc", "q": 0.01},
        },
        {"rule": "fixed", "behavior": "pure"},
    ],
)
def test_no_rounds_follow_a_state_that_nothing_can_leave(monkeypatch, settings):
    assert work_done(monkeypatch, **settings)[0] < 1000


def test_a_pattern_of_both_strategies_can_be_such_a_state(monkeypatch):
    line = {"topology": {"name": "lattice", "degree": 2}, "game": {"R": 1, "S": 0, "T": 0.5, "P": 1}}
    played, _, result = work_done(monkeypatch, rule="imitate_best", behavior="pure", **line)
    assert played < 100 and 0 < result.cooperation < 1


def test_well_mixed_players_meet_only_while_it_is_measured(monkeypatch):
    assert 500 < work_done(monkeypatch, rule="fermi", behavior="pure", topology="well_mixed")[0] < 1000


def test_one_profile_acts_on_without_imitating_unless_it_mutates(monkeypatch):
    played, imitated, _ = work_done(monkeypatch, rule="voter")
    assert played == 5000 and imitated < 1500
    assert work_done(monkeypatch, rule="voter", mutation={"rate": 1e-9})[:2] == (5000, 5000)


def test_a_look_at_a_settled_well_mixed_run_shows_that_round():
    study = Study(rule="fermi", behavior="pure", topology="well_mixed", players=30, rounds=900, realizations=1)
    run = engine.start(study)
    run.advance(600)
    assert np.array_equal(
        run.look()["degree"], engine.run(study, decisions=1).decisions.query("round == 600")["degree"]
    )
