"""Invasions: held to the exact chain in their chance and their time, and honest about those that do not end."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moodynet import InputError, engine, predict, simulate, snapshot
from moodynet.engine.sequential import invading
from moodynet.model import Study
from moodynet.networks import build_network
from moodynet.theory import judge
from moodynet.theory.evolution.chain import log_switching
from moodynet.theory.evolution.process import Process
from verification import evolution

STRONG_SNOWDRIFT = {
    "rule": {"name": "fermi", "beta": 3},
    "topology": "complete",
    "game": "snowdrift",
    "payoffs": "mean",
    "players": 200,
}


def invasions(trials, invader="cooperator"):
    return {"name": "fixation", "trials": trials, "invader": invader}


@pytest.mark.parametrize(("name", "study", "expected"), evolution.TABLE, ids=[row[0] for row in evolution.TABLE])
def test_the_table_of_chances(name, study, expected):
    result = simulate(study, measure=invasions(50_000), realizations=2)
    assert result.fixation == pytest.approx(expected, abs=4.5 * result.summary["fixation_sem"])
    assert result.summary["fixation_sem"] == pytest.approx((expected * (1 - expected) / 1e5) ** 0.5, rel=0.1)
    assert result.cooperation == pytest.approx(result.fixation)


def exact_chance_and_time(study):
    """The time is in rounds, of the invasions that take over: its mean and its standard deviation."""
    network = build_network(study)
    switching, states = np.exp(log_switching(Process.of(study), network)), np.arange(2**network.players)
    step = np.diag(1 - switching.sum(axis=1))
    for player in range(network.players):
        step[states, states ^ 1 << player] = switching[:, player]
    visits, starts = np.linalg.inv(np.eye(len(step) - 2) - step[1:-1, 1:-1]), 2 ** np.arange(network.players) - 1
    chance = visits @ step[1:-1, -1]
    steps = visits @ chance
    mean, square = (it[starts].sum() / chance[starts].sum() for it in (steps, 2 * visits @ steps - steps))
    return chance[starts].mean(), mean / network.players, (square - mean**2) ** 0.5 / network.players


@given(data=st.data())
def test_chance_and_time_in_any_small_study(data):
    def choose(*options):
        return data.draw(st.sampled_from(options))

    name = choose("moran_db", "moran_im", "moran_bd", "fermi", "voter")
    strength = {} if name == "voter" else {"beta" if name == "fermi" else "selection": choose(0.02, 0.15)}
    study = Study(
        rule={"name": name, **strength},
        topology=choose("complete", "star", {"name": "lattice", "degree": 2}, nx.lollipop_graph(4, 3)),
        game=choose("paper", "snowdrift", "stag_hunt", "donation"),
        payoffs=choose("sum", "mean"),
        self_play=choose(False, True),
        players=choose(3, 6),
        measure=invasions(20_000, choose("cooperator", "defector")),
        realizations=1,
        seed=data.draw(st.integers(0, 2**32)),
    )
    summary, (chance, time, spread) = simulate(study).summary, exact_chance_and_time(study)
    assert predict(study).fixation == pytest.approx(chance, rel=1e-6)
    assert summary["fixation"] == pytest.approx(chance, abs=5 * (chance * (1 - chance) / 20_000) ** 0.5 + 1e-4)
    if summary["invasions_fixed"] > 50:
        assert summary["fixation_time"] == pytest.approx(time, abs=5 * spread / summary["invasions_fixed"] ** 0.5)


@pytest.mark.parametrize("rule", ["proportional", "death_birth", "imitate_best", "moran_db"])
def test_the_complete_graph_by_counts_is_the_complete_graph_by_edges(rule):
    settings = {"rule": rule, "measure": invasions(20_000, "defector"), "game": "snowdrift", "rounds": 6}
    by_counts, by_edges = (
        simulate(topology=it, players=6, realizations=1, **settings).summary
        for it in ("complete", nx.complete_graph(6))
    )
    assert by_counts["cooperation"] == pytest.approx(by_edges["cooperation"], abs=4.5 * (2 * 0.25 / 20_000) ** 0.5)
    for key in ("fixation_low", "fixation_high"):
        assert by_counts[key] == pytest.approx(by_edges[key], abs=4.5 * (2 * 0.25 / 20_000) ** 0.5)


@pytest.mark.parametrize("topology", ["complete", "scale_free"])
@pytest.mark.parametrize("rule", ["moran_db", "moran_bd"])
def test_neither_workers_nor_pauses_change_anything(rule, topology, monkeypatch):
    settings = {"rule": rule, "topology": topology, "players": 30, "rounds": 25, "measure": invasions(2001)}
    first = simulate(workers=1, realizations=2, **settings)
    assert min(first.summary[f"invasions_{end}"] for end in ("fixed", "lost", "unfinished")) > 0
    monkeypatch.setattr(invading, "WORK_PER_BATCH", 200)
    second = simulate(workers=3, realizations=2, **settings)
    assert first.summary | {"engine_seconds": 0} == second.summary | {"engine_seconds": 0}
    assert all(getattr(first, name).equals(getattr(second, name)) for name in ("traits", "curve", "realizations"))
    assert simulate(realizations=3, **settings).realizations.iloc[:2].equals(first.realizations)


def test_an_invasion_that_will_not_end_is_no_loss():
    result = simulate(measure=invasions(200), rounds=100, realizations=1, **STRONG_SNOWDRIFT)
    summary = result.summary
    assert summary["invasions_fixed"] == 0 and summary["invasions_unfinished"] > 100
    assert summary["invasions_lost"] + summary["invasions_unfinished"] == summary["invasions"] == 200
    assert (summary["fixation"], summary["fixation_sem"], summary["fixation_time"]) == (None, None, None)
    assert (summary["fixation_low"], summary["fixation_high"]) == (0, summary["invasions_unfinished"] / 200)
    assert "had not ended" in result.notes[0] and "fixation 0 to 0." in repr(result)
    assert judge(predict(result.study), summary) == {"verdict": "undecided"}
    assert judge(predict(result.study), summary | {"fixation_low": 0.99, "fixation_high": 1}) == {"verdict": "deviates"}


def test_what_cannot_be_asked_of_invasions():
    study = Study(rule="fermi", measure=invasions(2), players=20, realizations=1)
    for ask in (simulate, predict):
        with pytest.raises(InputError, match=r"2 disconnected pieces.*largest component"):
            ask(study, graph=nx.disjoint_union(nx.path_graph(3), nx.path_graph(4)))
    for ask in (lambda: simulate(study, decisions=1), lambda: engine.start(study), lambda: snapshot(simulate(study))):
        with pytest.raises(InputError, match="measure=level"):
            ask()
