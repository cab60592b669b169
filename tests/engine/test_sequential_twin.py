"""The sequential kernels make the very moves of their plain twin."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from moodynet import InputError, engine
from moodynet.engine.lockstep.plain import splitmix_draws
from moodynet.engine.lockstep.plain_rules import Player
from moodynet.engine.players import draw_players
from moodynet.engine.sequential import plain, realization
from moodynet.model import Study
from moodynet.model.behaviors import BEHAVIORS, TRAITS
from moodynet.model.game import GAMES
from moodynet.model.rules import RULES
from moodynet.networks import build_network

WITH_LONERS = nx.disjoint_union(nx.star_graph(6), nx.gnm_random_graph(14, 11, seed=1))


@pytest.fixture(autouse=True, scope="module")
def _without_skipping():
    """Skipping takes other random numbers. `test_fixation.py` holds it to the exact chain instead."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(realization, "SKIPPING_BELOW", 0)
        patch.setattr(realization, "SKIPPING_BELOW_IF_PAIRED", 0)
        yield


def assert_same_moves(study):
    result, network = engine.run(study, decisions=1), build_network(study)
    graph = nx.empty_graph(network.players)
    graph.add_edges_from(network.edges.tolist())
    key, traits, role = draw_players(study, network.players, 0)
    players = [
        Player(dict(zip(TRAITS, traits[:, i].tolist(), strict=True)), study.aspiration, role[i] > 0) for i in graph
    ]
    for number, player in enumerate(players):
        player.neighbors = sorted(graph[number])
    rounds = plain.play(study, players, splitmix_draws(int(key)))
    moves = np.array([[(player.action, float(player.payoff)) for player in players] for _ in rounds])

    np.testing.assert_array_equal(result.decisions["action"], moves[..., 0].ravel())
    np.testing.assert_allclose(result.decisions["payoff"], moves[..., 1].ravel(), atol=1e-9)
    np.testing.assert_allclose(result.curve["cooperation"], moves[..., 0].mean(axis=1))
    for name in study.behavior.traits:
        np.testing.assert_allclose(result.traits[name], [player.traits[name] for player in players], atol=1e-6)
    if study.rule.uses_aspiration:
        np.testing.assert_allclose(result.traits["aspiration"], [player.aspiration for player in players], atol=1e-8)
    assert result.summary["payoff_mean"] == pytest.approx(moves[-study.measured_rounds :, :, 1].mean())
    if study.rule.imitates and not study.mutation.rate:
        assert result.summary["profiles"] == len({tuple(it.traits.values()) for it in players if not it.permanent})
    # Without the recording, a kernel plays many rounds in one call.
    assert engine.run(study).traits.equals(result.traits)


@pytest.mark.parametrize("rule", RULES)
@given(data=st.data())
def test_any_combination_of_settings(rule, data):
    def choose(*options):
        return data.draw(st.sampled_from(options))

    learns = RULES[rule].uses_aspiration
    behavior = {"name": choose(*(name for name in ("pure", *BEHAVIORS) if not (learns and name == "pure")))}
    behavior["fixed"] = choose([], [], [], *([name] for name in BEHAVIORS[behavior["name"]].traits))
    options = {"habituation": choose(0, 0.2), "learning_rate": choose(0.1, 1)} if learns else {}
    options |= {"delta": choose(0.01, 0.3)} if rule in ("ewa", "best_response") else {}
    options |= {"selection": choose(0.02, 0.05, 1, 30)} if rule.startswith("moran") else {}
    options |= {"weights": choose("normalized", "as_printed")} if rule == "death_birth" else {}
    settings = {
        "rule": {"name": rule, **options},
        "behavior": behavior,
        "topology": choose("complete", "star", {"name": "scale_free", "attachments": 2}, "torus", WITH_LONERS),
        "game": choose(*(name for name in GAMES if name != "public_goods"), {"R": 0.3, "S": 0.1, "T": 0.2, "P": -0.1}),
        "aspiration": choose(-0.25, 0.5, 1.25),
        "players": choose(9, 13, 16),
        "seed": data.draw(st.integers(0, 2**32)),
        "update_every": choose(1, 1, 3),
        "initial_cooperation": choose(0.5, 0.8),
        "defectors": choose(0, 0.2),
        "cooperators": choose(0, 0.2),
        "mutation": {"rate": choose(0, 0.2), "sigma": 0.4},
        "payoffs": choose("sum", "mean"),
        "self_play": choose(False, True),
        "error_rate": choose(0, 0, 0.2),
    }
    try:
        assert_same_moves(Study(schedule="sequential", rounds=8, realizations=1, **settings))
    except InputError as error:
        assume("fitness negative" not in str(error))
        raise


@pytest.mark.parametrize("rule", ["fermi", "proportional", "voter"])
@pytest.mark.parametrize("rate", [0, 0.05])
def test_pairs_that_span_several_batches(rule, rate):
    settings = {"topology": {"name": "torus", "side": 24, "neighborhood": "von_neumann"}, "mutation": {"rate": rate}}
    assert_same_moves(Study(rule=rule, behavior="pure", schedule="sequential", rounds=4, realizations=1, **settings))


@pytest.mark.parametrize("rule", ["moran_db", "moran_im", "moran_bd", "death_birth"])
@pytest.mark.parametrize("topology", ["complete", "star"])
def test_weights_of_zero(rule, topology):
    rule = {"name": rule} if rule == "death_birth" else {"name": rule, "selection": 1 / 0.3}
    game = {"R": 2, "S": -0.3, "T": -0.3, "P": -0.3}
    settings = {"game": game, "payoffs": "mean", "initial_cooperation": 0.15, "behavior": "mcc", "players": 7}
    assert_same_moves(Study(rule=rule, topology=topology, schedule="sequential", rounds=30, realizations=1, **settings))
