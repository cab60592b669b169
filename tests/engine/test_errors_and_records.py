"""`error_rate`, and what a rule of one's own is given and can record."""

import json
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from commands import BARE, summaries

from moodynet import InputError, simulate
from moodynet.model import Memoryless

SMALL = {"players": 40, "rounds": 5, "realizations": 3}


@pytest.mark.parametrize("schedule", ["synchronous", "sequential"])
@pytest.mark.parametrize("settings", [{"behavior": Memoryless(q=0)}, {"behavior": "pure", "rule": "imitate_best"}])
def test_defectors_who_err_cooperate_at_the_error_rate(settings, schedule):
    size = {"rounds": 200, "realizations": 20, "initial_cooperation": 0, "schedule": schedule, "defectors": 0.5}
    result = simulate(**{"rule": "fixed"} | settings, error_rate=0.1, players=400, **size)
    # Nobody errs in round 1, permanent players never do, and an imitator copies a strategy but not its errors.
    assert result.curve["cooperation"][0] == 0 and result.summary["q_mean"] == 0
    assert abs(result.cooperation - 0.05) < 5 * math.sqrt(0.1 * 0.9 / (200 * 20 * 20 / 3)) / 2


def test_invasions_under_the_printed_weights():
    settings = {"rule": {"name": "death_birth", "weights": "as_printed"}, "payoffs": "mean", "realizations": 1}
    settings |= {"measure": {"name": "fixation", "trials": 50_000}, "game": {"R": 3, "S": 1, "T": 4, "P": 2}}
    # No payoff is below 0, so ψ is 0, and both readings are one process.
    printed = simulate(topology="star", players=4, **settings).summary
    repaired = simulate(topology="star", players=4, **settings | {"rule": "death_birth"}).summary
    assert abs(printed["fixation"] - repaired["fixation"]) < 5 * math.sqrt(2) * repaired["fixation_sem"]
    with pytest.raises(InputError, match=r"Use rule\.weights=normalized"):
        simulate(topology="complete", **settings)


def test_a_learner_reinforces_the_action_that_she_played():
    # All mean to defect, and in round 2 all cooperate: R − A = 1/2 raises q by λ/2.
    settings = {"behavior": Memoryless(q=0), "initial_cooperation": 0, "update_every": 2, "rounds": 2}
    assert simulate(error_rate=1, **SMALL | settings).summary["q_mean"] == pytest.approx(0.05)


@pytest.mark.parametrize("settings", [{}, {"payoffs": "mean"}, {"self_play": True}])
def test_the_payoff_per_neighbor_is_what_learners_judge(settings):
    def check(now):
        expected = np.where(now.action, 1.5 * now.x - 0.5, 1.5 * now.x) * (now.degree > 0)
        now.record(off=now.payoff_per_neighbor - expected)
        return {}

    graph = nx.disjoint_union(nx.karate_club_graph(), nx.empty_graph(2))
    assert simulate(rule=check, graph=graph, rounds=3, realizations=2, **settings).traits["off"].abs().max() < 1e-12


def test_recorded_values_go_by_player_and_into_the_summary():
    def note(now):
        now.record(ties=now.degree, when=now.number)
        now.degree[:] = 0
        return {}

    result = simulate(rule=note, graph=nx.florentine_families_graph(), rounds=4, realizations=2)
    assert (result.traits["ties"] == result.traits["degree"]).all()
    assert (result.summary["when_mean"], result.summary["when_sd"]) == (4, 0)


def test_a_value_that_only_some_realizations_record_is_missing_in_the_others():
    def sometimes(now):
        now.record(**{now.memory.setdefault("name", "ab"[now.rng.integers(2)]): 1}, never=np.nan)
        return {}

    alone, together = (simulate(rule=sometimes, workers=count, **SMALL | {"realizations": 30}) for count in (1, 2))
    assert alone.traits.equals(together.traits) and list(alone.traits)[-3:] == ["a", "b", "never"]
    assert (alone.traits["a"].isna() != alone.traits["b"].isna()).all()
    assert alone.summary["a_mean"] == 1 and "never_mean" not in json.loads(json.dumps(alone.summary, allow_nan=False))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"q": 1}, "cannot record 'q'"),
        ({"a b": 1}, "plain name"),
        ({"v": [1, 2]}, "one number"),
        ({"v": np.inf}, "inf"),
    ],
)
def test_what_cannot_be_recorded(values, message):
    with pytest.raises(InputError, match=message):
        simulate(rule=lambda now: now.record(**values) or {}, **SMALL)


def test_the_command_stores_a_rules_values_in_public_goods(moodynet, tmp_path):
    (tmp_path / "rule").mkdir()
    (tmp_path / "rule/mine.yaml").write_text("name: mine\npath: mine.py\n")
    (tmp_path / "rule/mine.py").write_text(
        "def update(now):\n    now.record(u=now.payoff_per_neighbor)\n    return {}\n"
    )
    words = ["rule=mine", "game=public_goods", "initial_cooperation=1", "behavior=pure", "decisions=1", *BARE]
    moodynet("run", "--config-dir", ".", *words)
    assert summaries()[0]["u_mean"] == 2
    assert (pd.read_parquet(next(tmp_path.glob("multirun/**/traits.parquet")))["u"] == 2).all()
