"""The simulations play the experiment's own design."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from moodynet.humans.inference import replay
from moodynet.humans.inference.design import find_design, fitted_study, papers_study, why_not_playable
from moodynet.humans.models import MODELS, RUNNABLE
from moodynet.humans.reading import read_experiment
from moodynet.model import EWA, MCC, ErdosRenyi, Game, MCCExtended, Memoryless, RandomRegular, Study, WellMixed


def rooms(table):
    return [
        (room.topology, room.players, room.rounds, room.copies) for room in find_design(read_experiment(table)).rooms
    ]


def test_reseated_sessions_are_separate_well_mixed_rooms(make_table):
    session = make_table([nx.random_regular_graph(4, 16, seed) for seed in range(6)])
    table = pd.concat([session.assign(session=number) for number in range(3)])
    assert rooms(table) == [(WellMixed(degree=4), 16, 6, 3)]


def test_an_unknown_network_gets_a_stand_in(make_table, table):
    ring = make_table([nx.cycle_graph(9)] * 4).drop(columns="neighbors")
    assert rooms(ring) == [(RandomRegular(degree=2), 9, 4, 1)]
    assert rooms(table.drop(columns="neighbors")) == [(ErdosRenyi(degree=2.5), 12, 8, 1)]
    assert "stands in" in find_design(read_experiment(ring)).description


def test_a_dropout_is_not_a_reseating(make_table, graph):
    without = nx.restricted_view(graph, [12], [])
    experiment = read_experiment(make_table([graph] * 6 + [without] * 2))
    assert (experiment.reseated, len(experiment.edges)) == (False, len(graph.edges))


def test_groups_keep_their_own_network_and_rounds(make_table, graph):
    late = make_table([nx.path_graph(4)] * 3).assign(group="b", round=lambda table: table["round"] + 3)
    experiment = read_experiment(
        pd.concat([make_table([graph] * 5).assign(group="a"), late.assign(session=2)]).fillna(1)
    )
    design = find_design(experiment)
    shapes = [(room.players, len(room.topology.graph.edges), room.first_round, room.rounds) for room in design.rooms]
    assert shapes == [(12, 15, 1, 5), (4, 3, 4, 3)]
    assert (design.whole.players, len(design.whole.topology.graph.edges)) == (16, 18)

    # Everyone opens with C and then alternates, so the curve shows who is playing.
    study = Study(rule="fixed", behavior=MCC(q=1, p=0, r=0), initial_cooperation=1)
    measures, curve = replay.replay(study, design, experiment.decisions, np.random.default_rng(0))
    assert curve.cooperation.to_dict() == {1: 1, 2: 0, 3: 1, 4: 4 / 16, 5: 12 / 16, 6: 1}
    assert measures.value[["q", "cooperation", "mostly_cooperate"]].tolist() == pytest.approx([1, 44 / 72, 4 / 16])


def test_the_range_is_that_of_whole_experiments(make_table, monkeypatch):
    monkeypatch.setattr(replay, "_BATCH", 5000)
    ring = make_table([nx.cycle_graph(10)] * 4).drop(columns="neighbors")
    experiment = read_experiment(pd.concat([ring.assign(group=number) for number in range(4)]))
    coin = Study(rule="fixed", behavior=Memoryless(q=0.5))
    measures, _ = replay.replay(coin, find_design(experiment), experiment.decisions, np.random.default_rng(0))
    value, low, high = measures.loc["cooperation"]
    spread = 0.5 / np.sqrt(160)
    assert value == pytest.approx(0.5, abs=5 * spread / np.sqrt(200))
    # From 200 draws, the width of the middle 95% has a standard error of 0.27 standard deviations.
    assert high - low == pytest.approx(3.92 * spread, abs=5 * 0.27 * spread)


def test_a_design_that_the_engine_cannot_play_says_why(cases, pairs, make_table):
    def why(table, **options):
        return why_not_playable(read_experiment(table, **options))

    strangers = make_table([nx.random_regular_graph(1, 8, seed) for seed in range(6)])
    assert why(pairs) is None
    assert why(pairs.drop(columns="opponent")) is None
    assert "how the partners play" in why(pairs.drop(columns=["opponent", "payoff"]).assign(action_opponent="C"))
    assert "new supergame" in why(cases / "otree_supergames.csv")
    assert "chose amounts" in why(cases / "public_goods.csv", threshold=10)
    assert why(strangers) is None and "meet nobody" in find_design(read_experiment(strangers)).description


def test_studies_carry_the_parameters():
    game = Game(T=6, R=5, P=1, S=0)
    assert papers_study(Game()) == Study()
    assert papers_study(game).aspiration == 3
    values = {"q": 0.1, "p": 0.8, "r": 0.7, "learning_rate": 0.4, "aspiration": -2, "delta": 0.05, "habituation": 0.3}
    values["s"] = 0.25
    studies = {
        name: fitted_study(
            MODELS[name], {key: values[key] for key in MODELS[name].without_error().parameters}, game, 0.6
        )
        for name in RUNNABLE
    }
    rule, behavior = EWA(learning_rate=0.4, delta=0.05), MCC(q=0.1, p=0.8, r=0.7)
    assert studies["ewa"] == Study(rule=rule, behavior=behavior, game=game, aspiration=-2, initial_cooperation=0.6)
    assert (studies["rl"].habituation, studies["rl_adaptive"].habituation) == (0, 0.3)
    assert studies["mcc_extended"].behavior == MCCExtended(q=0.1, p=0.8, r=0.7, s=0.25)
    assert studies["rl_random"].behavior == MCC()
    assert (studies["constant"].rule.name, studies["constant"].behavior) == ("fixed", Memoryless(q=0.1))
