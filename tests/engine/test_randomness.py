"""Graphs and first traits have the distributions that the model names. Each bound is five standard errors."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from moodynet import simulate
from moodynet.model import Study
from moodynet.networks import build_network

FIVE_SIGMA = 6e-7


def graph_of(topology, players, realization=0):
    network = build_network(Study(topology=topology, players=players), realization)
    graph = nx.empty_graph(network.players)
    graph.add_edges_from(network.edges.tolist())
    assert (len(graph), graph.number_of_edges(), nx.number_of_selfloops(graph)) == (
        network.players,
        len(network.edges),
        0,
    )
    return graph


def well_mixed_graphs(players, degree, rounds):
    graphs = []

    def watch(now):
        graphs.append(now.edges)
        return {}

    simulate(
        rule=watch, topology={"name": "well_mixed", "degree": degree}, players=players, rounds=rounds, realizations=1
    )
    return graphs


@pytest.mark.parametrize(("players", "degree", "rounds"), [(6, 2.5, 4000), (7, 6, 5), (40, 10, 1500), (41, 0.3, 4000)])
def test_each_pair_meets_independently_and_at_most_once(players, degree, rounds):
    met = np.zeros((rounds, players, players), int)
    for matrix, edges in zip(met, well_mixed_graphs(players, degree, rounds), strict=True):
        np.add.at(matrix, edges, 1)
    assert met.max() == 1 and not np.trace(met.sum(axis=0)) and np.array_equal(met, met.transpose(0, 2, 1))
    pairs, chance = met[:, *np.triu_indices(players, 1)], degree / (players - 1)
    low, high = stats.binom.interval(1 - FIVE_SIGMA / pairs.shape[1], rounds, chance)
    assert low <= pairs.sum(axis=0).min() and pairs.sum(axis=0).max() <= high
    variance = pairs.shape[1] * chance * (1 - chance)
    assert abs(pairs.sum(axis=1).var() - variance) <= 5 * variance * (2.2 / rounds) ** 0.5
    again = (pairs[1::2] * pairs[:-1:2]).ravel()
    assert stats.binomtest(again.sum(), len(again), chance**2).pvalue > FIVE_SIGMA


def test_a_large_well_mixed_graph_is_simple_with_binomial_degrees():
    players = 200_000
    ((own, other),) = well_mixed_graphs(players, 10, 1)
    assert (own != other).all() and len(np.unique(own * players + other)) == len(own)
    degrees = np.bincount(own, minlength=players)
    assert abs(degrees.mean() - 10) < 5 * (20 / players) ** 0.5
    assert abs(degrees.var() - 10) < 5 * (220 / players) ** 0.5


@given(st.integers(3, 40), st.data())
def test_generators_give_simple_graphs_of_the_right_size(players, data):
    degree = 2 * data.draw(st.integers(1, (players - 1) // 2))
    assert nx.utils.graphs_equal(
        graph_of({"name": "lattice", "degree": degree}, players), nx.watts_strogatz_graph(players, degree, 0)
    )
    assert {it for _, it in graph_of({"name": "random_regular", "degree": degree}, players).degree} == {degree}
    assert graph_of({"name": "small_world", "degree": degree, "rewiring": 0.7}, players).size() == players * degree // 2
    assert graph_of({"name": "scale_free", "attachments": degree}, players).size() == degree * (players - degree)
    assert graph_of({"name": "erdos_renyi", "degree": players - 1}, players).size() == players * (players - 1) // 2


def test_the_torus_is_a_periodic_grid():
    ring = nx.cycle_graph(5)
    for neighborhood, product in (("moore", nx.strong_product), ("von_neumann", nx.cartesian_product)):
        expected = nx.relabel_nodes(product(ring, ring), lambda cell: 5 * cell[0] + cell[1])
        assert nx.utils.graphs_equal(graph_of({"name": "torus", "side": 5, "neighborhood": neighborhood}, 99), expected)


@pytest.mark.parametrize(
    ("topology", "theirs"),
    [
        ({"name": "scale_free", "attachments": 3}, lambda seed: nx.barabasi_albert_graph(60, 3, seed)),
        ({"name": "small_world", "degree": 6, "rewiring": 0.3}, lambda seed: nx.watts_strogatz_graph(60, 6, 0.3, seed)),
        ({"name": "random_regular", "degree": 6}, lambda seed: nx.random_regular_graph(6, 60, seed)),
        ({"name": "erdos_renyi", "degree": 5.9}, lambda seed: nx.gnp_random_graph(60, 0.1, seed)),
    ],
)
def test_random_graphs_are_distributed_as_in_networkx(topology, theirs):
    def measures(graph):
        degrees = [degree for _, degree in graph.degree]
        return np.mean(degrees), np.var(degrees), max(degrees), sum(nx.triangles(graph).values())

    ours = np.array([measures(graph_of(topology, 60, number)) for number in range(200)])
    others = np.array([measures(theirs(number)) for number in range(200)])
    error = np.sqrt((ours.var(axis=0) + others.var(axis=0)) / 200)
    assert (abs(ours.mean(axis=0) - others.mean(axis=0)) <= 5 * error + 1e-12).all()


def first_traits(**behavior):
    return simulate(rule="fixed", behavior=behavior, players=20_000, rounds=1, realizations=1).traits


def follows(values, distribution):
    return stats.kstest(values, distribution.cdf).pvalue > FIVE_SIGMA


def test_first_traits():
    traits = first_traits(name="mcc")
    assert follows(traits["q"], stats.uniform) and follows(traits["p"], stats.beta(1, 2))
    assert follows(traits["p"] + traits["r"], stats.beta(2, 1))
    traits = first_traits(name="mcc_extended", r=0.25)
    assert follows(traits["q"] + traits["s"], stats.beta(2, 1)) and follows(traits["p"], stats.uniform(0, 0.75))
    assert (traits["r"] == 0.25).all()
    traits = first_traits(name="mcc", constrained=False, q=0)
    assert follows(traits["p"] + traits["r"], stats.triang(0.5, scale=2)) and (traits["q"] == 0).all()


def test_a_pure_strategy_sets_round_one():
    traits = simulate(rule="fixed", behavior="pure", initial_cooperation=0.9, rounds=1, realizations=20).traits
    assert (traits["q"] == traits["action"]).all()
    assert stats.binomtest(int(traits["q"].sum()), len(traits), 0.9).pvalue > FIVE_SIGMA


def test_a_sparse_well_mixed_round_spans_many_segments_evenly():
    players, degree = 300_000, 0.5
    ((own, other),) = well_mixed_graphs(players, degree, 1)
    assert abs(len(own) / 2 - players * degree / 2) < 5 * (players * degree / 2) ** 0.5
    assert follows(own[own < other] / players, stats.beta(1, 2)) and follows(
        (other - own)[own < other] / players, stats.beta(1, 2)
    )
