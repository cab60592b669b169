"""The theory of imitators: known values, and each of its ways against another."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from moodynet import predict, simulate
from moodynet.model import Study
from moodynet.networks.convert import from_networkx
from moodynet.reports.equations import _draw
from moodynet.theory import judge
from moodynet.theory.evolution import chain, equations, levels, replicator, shapes, weak
from moodynet.theory.evolution.process import Process
from verification import evolution

R, S, T, P = sympy.symbols("R S T P", real=True)
SHAPES = {
    shapes.on_complete: nx.complete_graph,
    shapes.on_cycle: nx.cycle_graph,
    shapes.on_star: lambda n: nx.star_graph(n - 1),
}
SNOWDRIFT = {"behavior": "pure", "schedule": "sequential", "game": {"R": 1, "S": 0.6, "T": 1.4, "P": 0}}
payoffs = st.tuples(*[st.sampled_from([0, 0.3, 1, 2.5])] * 4)


def processes(selection, entries=payoffs):
    return st.builds(Process, st.sampled_from(weak.RULES), selection, entries, st.booleans(), st.booleans())


@pytest.mark.parametrize(("name", "study", "expected"), evolution.TABLE, ids=[row[0] for row in evolution.TABLE])
def test_the_table_of_chances_to_its_digits(name, study, expected):
    assert round(predict(study).fixation, 7) == expected


@pytest.mark.parametrize(("file", "rule", "per", "expected"), evolution.CRITICAL_RATIOS)
def test_the_critical_ratios_of_real_networks(file, rule, per, expected, real_data):
    topology = {"name": "file", "path": real_data / "networks" / file}
    summary = predict(rule=rule, topology=topology, payoffs=per, measure="fixation").summary
    assert round(summary["theory_critical_ratio"], 6) == expected
    assert summary["theory_sigma"] == pytest.approx((expected + 1) / (expected - 1))


@given(processes(st.sampled_from([0.01, 1, 40])), st.sampled_from(list(SHAPES)), st.integers(3, 8))
def test_each_closed_form_is_the_chain_at_any_strength(process, closed_form, players):
    chance, _ = chain.on_any_graph(process, from_networkx(SHAPES[closed_form](players)))
    assert closed_form(process, players) == pytest.approx(chance, rel=1e-6, abs=1e-250)


@pytest.mark.parametrize("rule", ["moran_db", "moran_im", "moran_bd"])
@pytest.mark.parametrize("closed_form", SHAPES)
def test_a_lone_invader_without_fitness(rule, closed_form):
    process = Process(rule, 1, (4, -1, 5, 0), mean=True)
    assert closed_form(process, 6) == chain.on_any_graph(process, from_networkx(SHAPES[closed_form](6)))[0] == 0


def test_two_players_and_very_many():
    assert predict(rule="moran_db", topology="star", players=2, measure="fixation").fixation == 0.5
    constant = {"game": {"R": 1, "S": 1, "T": 0, "P": 0}, "payoffs": "mean", "measure": "fixation", "players": 10**5}
    for topology, fitness in (("complete", 1.1), ({"name": "lattice", "degree": 2}, 1.1), ("star", 1.1**2)):
        prediction = predict(rule={"name": "moran_bd", "selection": 0.1}, topology=topology, **constant)
        assert prediction.fixation == pytest.approx(1 - 1 / fitness, rel=1e-3)
    assert predict(rule={"name": "fermi", "beta": 1e4}, topology="star", **constant).fixation == pytest.approx(1)


def test_a_chain_too_slow_to_iterate_is_eliminated_or_declined(monkeypatch):
    process, network = Process("fermi", 8, (1, 0.5, 1.5, 0)), from_networkx(nx.complete_graph(9))
    assert chain.on_any_graph(process, network)[0] == pytest.approx(shapes.on_complete(process, 9), rel=1e-9)
    monkeypatch.setattr(chain, "MOST_PLAYERS_TO_ELIMINATE", 5)
    with pytest.raises(chain.NoTheory, match="cannot be solved"):
        chain.on_any_graph(replace(process, selection=12), network)


@given(processes(st.just(0), st.just((2, -1, 3, 0))), st.integers(0, 50))
def test_weak_selection_is_the_slope_of_the_chain(process, seed):
    network = from_networkx(nx.connected_watts_strogatz_graph(7, 2 + seed % 3, 0.6, seed=seed))

    def slope(entries):
        up, down = (
            chain.on_any_graph(replace(process, entries=entries, selection=it), network)[0] for it in (1e-4, -1e-4)
        )
        return (up - down) / 2e-4

    benefit, cost = weak.on_any_graph(process, network)
    assert slope((2, -1, 3, 0)) == pytest.approx(3 * benefit - cost, abs=1e-4)
    # In any game, σ tells which of the two fixes more often.
    lead = slope((1, 0.2, 0.7, -0.5)) - slope((-0.5, 0.7, 0.2, 1))
    assert lead == pytest.approx(((cost + benefit) * 1.5 + (cost - benefit) * -0.5), abs=1e-4)


@given(processes(st.just(0)), st.sampled_from([(12, 3), (20, 2), (9, 8), (40, 6)]))
def test_the_closed_form_holds_on_every_regular_graph(process, size):
    players, degree = size
    graph = nx.cycle_graph(players) if degree == 2 else nx.random_regular_graph(degree, players, seed=1)
    assert weak.on_regular(process, *size) == pytest.approx(weak.on_any_graph(process, from_networkx(graph)), abs=1e-6)


def test_sympy_finds_the_known_critical_ratios():
    players, degree = weak.PLAYERS, weak.DEGREE
    known = {"moran_db": (players - 2) / (players / degree - 2), "moran_bd": 1 - players, "fermi": 1 - players}
    for rule, ratio in known.items():
        benefit, cost = weak.derive_regular(rule, False, False)
        assert sympy.simplify(cost / benefit - ratio) == 0
    halfway = predict(rule="moran_db", players=20, measure="fixation").summary
    assert (halfway["theory_critical_ratio"], halfway["theory_sigma"], halfway["theory_favored"]) == (
        None,
        1,
        "defector",
    )


@pytest.mark.parametrize("rule", weak.RULES)
def test_sympy_finds_the_replicator_equation_on_graphs(rule):
    share, degree = replicator.SHARE, replicator.DEGREE
    weight = {"moran_db": 1 / (degree + 1), "moran_im": 3 / (degree + 3)}.get(rule, 1)
    local = (R - P + weight * (S - T)) / (degree - 2)
    known = share * (1 - share) * (share * (R - T + local) + (1 - share) * (S + local - P))
    factor = sympy.factor(replicator.derive_on_regular(Process(rule, 0, ()).in_symbols())[1] / known)
    assert not factor.has(share, R, S, T, P) and factor.subs(degree, 3).is_positive


def test_the_shown_closed_form_gives_the_number():
    process = Process("moran_db", 0.05, (4, -1, 5, 0), mean=True)
    ratio, count = equations.loss_over_gain(process, "complete graph"), np.arange(1, 10)
    ratios = sympy.lambdify((equations.COUNT, equations.PLAYERS, *equations.SCORES), ratio)(
        count, 10, process.score(0, count, 9), process.score(1, count - 1, 9)
    )
    assert round(1 / (1 + np.cumprod(ratios).sum()), 7) == 0.0733054


@pytest.mark.parametrize("rule", [*weak.RULES, "voter"])
def test_every_equation_can_be_drawn(rule):
    cycle, regular = {"name": "lattice", "degree": 2}, {"name": "random_regular", "degree": 4}
    for measure, topology in (("fixation", "complete"), ("fixation", cycle), ("level", "complete"), ("level", regular)):
        found = predict(rule=rule, measure=measure, topology=topology, players=20, rounds=20, **SNOWDRIFT).equations
        assert len(found) > 1 and all(_draw(it.latex)[1] > 20 for it in found)


def test_the_level_on_a_random_regular_graph():
    prediction = predict(
        rule={"name": "fermi", "beta": 0.2}, topology={"name": "random_regular", "degree": 4}, **SNOWDRIFT
    )
    assert prediction.summary["theory_replicator_level"] == 0.7 and prediction.exact.cooperation == sympy.Rational(
        7, 10
    )
    assert prediction.cooperation == pytest.approx(0.7, abs=0.01)
    assert abs(prediction.cooperation - 0.686) < prediction.summary["theory_accuracy"]
    rows = prediction.equilibria[["cooperation", "stability", "reached"]].to_numpy().tolist()
    assert rows == [[0, "unstable", False], [0.7, "stable", True], [1, "unstable", False]]


@pytest.mark.parametrize("rule", [*weak.RULES, "proportional"])
def test_the_curve_on_the_complete_graph_is_exact(rule):
    rule = {"name": rule, "selection": 3} if rule.startswith("moran") else rule
    study = Study(rule=rule, topology="complete", players=12, rounds=12, realizations=1500, **SNOWDRIFT)
    study = replace(study, payoffs="mean", initial_cooperation=0.2, mutation={"rate": 0.05}, update_every=2)
    result, prediction = simulate(study, workers=1), predict(study)
    gaps = (result.curve["cooperation"] - prediction.curve["cooperation"]) / result.curve["sd"] * 1500**0.5
    assert gaps.abs().max() < 4.5 and prediction.cooperation > 0.3
    assert judge(prediction, result.summary | {"cooperation": prediction.cooperation + 0.05})["verdict"] == "deviates"


def test_following_only_some_counts_keeps_the_level(monkeypatch):
    study = Study(rule="fermi", topology="complete", payoffs="mean", players=600, rounds=30, **SNOWDRIFT)
    study = replace(study, initial_cooperation=0.01)
    some = predict(study)
    monkeypatch.setattr(levels, "MOST_COUNTS", 600)
    assert some.cooperation == pytest.approx(predict(study).cooperation, abs=some.summary["theory_accuracy"])


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"topology": "torus"}, "clusters and hubs"),
        ({"behavior": "mcc", "topology": "complete"}, "behavior=pure"),
        ({"topology": "complete", "defectors": 0.1}, "defectors=0.1"),
        ({"rule": "imitate_best", "measure": "fixation"}, "rule=imitate_best"),
        ({"rule": {"name": "fermi", "beta": 5}, "topology": "random_regular"}, "too strong"),
        ({"measure": "fixation"}, "R + P = S + T"),
        ({"measure": "fixation", "game": "benefit_cost"}, "up to about rule.beta="),
        ({"measure": "fixation", "topology": "scale_free", "players": 10**6}, "at most 5,000 players"),
        ({"topology": "complete", "error_rate": 0.1}, "error_rate=0.1"),
        ({"topology": "random_regular", "game": "public_goods"}, "only where they are a 2×2 game"),
    ],
)
def test_where_there_is_no_theory_it_says_why(settings, reason):
    prediction = predict(**{"rule": "fermi"} | SNOWDRIFT | settings)
    assert (prediction.cooperation, prediction.fixation) == (None, None) and reason in prediction.summary["theory_note"]


def test_the_strength_that_the_note_suggests_gets_a_prediction():
    settings = {"measure": "fixation", "game": "benefit_cost", "graph": nx.karate_club_graph()}
    note = predict(rule={"name": "moran_db", "selection": 0.05}, **settings).summary["theory_note"]
    weaker = float(note.partition("rule.selection=")[2].partition(". ")[0])
    assert (
        predict(rule={"name": "moran_db", "selection": weaker}, **settings).summary["theory_level"] == "weak_selection"
    )
