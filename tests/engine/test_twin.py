"""The tuned engine makes the very moves of its plain twin."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import yaml
from commands import BARE, summaries
from documents import ROOT, code_blocks
from hypothesis import given
from hypothesis import strategies as st

from moodynet import InputError, engine, model
from moodynet.engine.lockstep import counting, plain, plain_rules, rules, seating
from moodynet.engine.lockstep.population import populate
from moodynet.engine.lockstep.realization import Stage
from moodynet.model import Study
from moodynet.model import rules as rule_parameters
from moodynet.model.behaviors import BEHAVIORS, TRAITS
from moodynet.model.game import GAMES
from moodynet.model.rules import RULES
from moodynet.networks import Network, build_network

PAIR_GAMES = [name for name in GAMES if name != "public_goods"]
SYNCHRONOUS = [name for name, rule in RULES.items() if not issubclass(rule, rule_parameters.Moran)]


def graphs_by_round(study, seat_of):
    """Neighbor lists by seat, in the order of the edge list; or by rising number, for a rule that needs that."""
    players = len(seat_of)
    if study.topology.name != "well_mixed":
        lists = [[] for _ in range(players)]
        for first, second in seat_of[build_network(study).edges].tolist():
            lists[first].append(second)
            lists[second].append(first)
        lists = [sorted(it, key=np.argsort(seat_of).__getitem__) for it in lists] if study.is_as_printed else lists
        return lambda _: lists
    seen = {}

    def watch(now):
        own, other = now.edges
        order = sorted if study.is_as_printed else list
        seen[now.number] = [order(other[own == player].tolist()) for player in range(players)]
        return {}

    engine.run(replace(study, rule=watch, update_every=1))
    return seen.__getitem__


def assert_same_moves(study):
    seats = Stage(study, 1).seat(0)
    start, seat_of = populate(study, seats, 0), seats.seat_of
    players = [
        plain.Player(
            dict(zip(TRAITS, start.traits[:, seat].tolist(), strict=True)), study.aspiration, start.role[seat] > 0
        )
        for seat in range(len(seat_of))
    ]
    rounds = plain.play(study, players, graphs_by_round(study, seat_of), plain.splitmix_draws(int(start.key)))
    moves = np.array([[(players[seat].action, float(players[seat].payoff)) for seat in seat_of] for _ in rounds])

    result = engine.run(study, decisions=1)
    np.testing.assert_array_equal(result.decisions["action"], moves[..., 0].ravel())
    np.testing.assert_allclose(result.decisions["payoff"], moves[..., 1].ravel(), atol=1e-9)
    for name in study.behavior.traits:
        np.testing.assert_allclose(result.traits[name], [players[seat].traits[name] for seat in seat_of], atol=2e-5)
    if study.rule.uses_aspiration:
        np.testing.assert_allclose(result.traits["aspiration"], [players[s].aspiration for s in seat_of], atol=2e-5)
    assert result.cooperation == pytest.approx(moves[-study.measured_rounds :, :, 0].mean())
    assert result.summary["payoff_mean"] == pytest.approx(moves[-study.measured_rounds :, :, 1].mean())
    if study.rule.imitates and not study.mutation.rate:
        assert result.summary["profiles"] == len({tuple(it.traits.values()) for it in players if not it.permanent})
    # Without the recording, the rounds run in the compiled loop.
    assert engine.run(study).traits.equals(result.traits)


SPARSE = nx.disjoint_union(nx.star_graph(40), nx.gnm_random_graph(260, 150, seed=1))
# Between them, these take every way of counting neighbors.
NETWORKS = {
    "runs": {"topology": {"name": "lattice", "degree": 4}, "players": 170},
    "bits": {"topology": {"name": "scale_free", "attachments": 3}, "players": 70},
    "tallies": {"topology": SPARSE},
    "complete": {"topology": "complete", "players": 37},
    "well_mixed": {"topology": {"name": "well_mixed", "degree": 3}, "players": 45},
}


@pytest.fixture
def few_seats_as_bits(monkeypatch):
    """So that a graph small enough for the twin is counted as a large one is."""
    monkeypatch.setattr(seating, "MOST_SEATS_AS_BITS", 200)


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("rule", SYNCHRONOUS)
def test_every_rule_on_every_kind_of_graph(rule, network, few_seats_as_bits):
    assert_same_moves(Study(rule=rule, rounds=20, realizations=1, **NETWORKS[network]))


@pytest.mark.parametrize("network", NETWORKS)
def test_death_birth_as_printed_on_every_kind_of_graph(network):
    rule = {"name": "death_birth", "weights": "as_printed"}
    assert_same_moves(Study(rule=rule, rounds=12, realizations=1, initial_cooperation=0.8, **NETWORKS[network]))


def test_the_networks_above_take_every_way_of_counting(few_seats_as_bits):
    seatings = (Stage(Study(**NETWORKS[name]), 1).seat(0) for name in ("runs", "bits", "tallies"))
    assert tuple(step.run for it in seatings for step in counting.steps(it)) == counting.KERNELS


@given(st.sampled_from([2, 17, 511, 512, 513, 1100, 2048]), st.sampled_from([0.002, 0.05, 0.6]), st.floats(0, 1))
def test_counts_on_an_irregular_graph_are_the_adjacency_matrix_times_the_actions(players, density, cooperating):
    ties = np.triu(np.random.default_rng(players).random((players, players)) < min(density, 300 / players), 1)
    ties[0, 1:] = True
    graph = Network(players, np.argwhere(ties))
    rows = engine.run(Study(topology=graph, rounds=1, realizations=1, initial_cooperation=cooperating), decisions=1)
    np.testing.assert_array_equal(rows.decisions["n_coop"], (ties | ties.T)[rows.decisions["action"] > 0].sum(axis=0))


def test_the_how_to_adds_a_rule_without_editing_a_list(tmp_path, monkeypatch, moodynet):
    parameters, kernel, twin = code_blocks("docs/packaged-rule.md", "python")
    (tmp_path / "imitate_better.py").write_text(kernel)
    (tmp_path / "rule").mkdir()
    (tmp_path / "rule/imitate_better.yaml").write_text(code_blocks("docs/packaged-rule.md", "yaml")[0])
    # These three only take back, after the test, what the how-to's code defines.
    monkeypatch.setitem(RULES, "imitate_better", None)
    monkeypatch.setattr(rule_parameters, "ImitateBetter", None, raising=False)
    monkeypatch.setattr(plain_rules, "imitate_better", None, raising=False)

    exec(parameters, vars(rule_parameters))
    with pytest.raises(InputError, match="no kernel for rule=imitate_better"):
        engine.run(Study(rule="imitate_better"))
    monkeypatch.setattr(rules, "__path__", [*rules.__path__, str(tmp_path)])
    exec(twin, vars(plain_rules))
    assert_same_moves(Study(rule={"name": "imitate_better", "margin": 1.5}, players=40, rounds=20, realizations=1))
    printed = moodynet("run", "--config-dir", ".", "-m", "rule=imitate_better", "rule.margin=0,100", *BARE).out
    assert printed.count("no theory") == 2 and [it["profiles"] == 30 for it in summaries()] == [False, True]


@pytest.mark.parametrize("name", RULES)
def test_each_packaged_rule_is_public_and_has_its_config(name):
    assert getattr(model, RULES[name].__name__) is RULES[name] and RULES[name].__name__ in model.__all__
    config = yaml.safe_load((ROOT / f"conf/rule/{name}.yaml").read_text())
    assert config.get("rule", config) == RULES[name]().to_config()


@pytest.mark.parametrize("rule", SYNCHRONOUS)
@given(data=st.data())
def test_any_combination_of_settings(rule, data):
    def choose(*options):
        return data.draw(st.sampled_from(options))

    learns = RULES[rule].uses_aspiration
    behavior = {"name": choose(*(name for name in BEHAVIORS if not (learns and name == "pure")))}
    behavior["fixed"] = choose([], [], *([name] for name in BEHAVIORS[behavior["name"]].traits))
    if behavior["name"].startswith("mcc"):
        behavior["constrained"] = choose(True, False)
    options = {"habituation": choose(0, 0.2), "learning_rate": choose(0.1, 1)} if learns else {}
    options |= {"delta": choose(0.01, 0.3)} if rule in ("ewa", "best_response") else {}
    options |= {"weights": choose("normalized", "as_printed")} if rule == "death_birth" else {}
    topology = choose("lattice", "well_mixed", "random_regular", "erdos_renyi", "small_world")
    study = Study(
        rule={"name": rule, **options},
        behavior=behavior,
        topology=choose({"name": topology, "degree": choose(2, 6)}, "torus", "complete", "star"),
        game=choose(*PAIR_GAMES, {"R": 0.3, "S": 0.1, "T": 0.2, "P": -0.1}),
        aspiration=choose(-0.25, 0.5, 1.25),
        players=choose(9, 16, 35),
        rounds=12,
        realizations=1,
        seed=data.draw(st.integers(0, 2**32)),
        update_every=choose(1, 3),
        initial_cooperation=choose(0.5, 0.9),
        defectors=choose(0, 0.2),
        cooperators=choose(0, 0.2),
        mutation={"rate": choose(0, 0.3), "sigma": 0.4},
        payoffs=choose("sum", "mean"),
        self_play=choose(False, True),
        error_rate=choose(0, 0, 0.2),
    )
    assert_same_moves(study)


@pytest.mark.parametrize("rule", ["imitate_best", "death_birth"])
def test_rounds_in_which_all_are_alike_and_the_mutants_that_end_them(rule):
    behavior = {"name": "mcc", "q": 0.4, "p": 0.3, "r": 0.3}
    assert_same_moves(
        Study(rule=rule, behavior=behavior, mutation={"rate": 0.004}, players=21, rounds=150, realizations=1)
    )
