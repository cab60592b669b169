"""The likelihoods follow the model's update rules."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moodynet
from moodynet.humans.decisions import Decisions
from moodynet.humans.models import MODELS, Likelihood
from moodynet.humans.models.learning import LEAST_ERROR, Histories
from moodynet.humans.models.mixture import in_order
from moodynet.humans.models.random_starts import RandomStarts
from moodynet.model import Game

MADRID = Game(T=10, R=7, P=0, S=0)
SNOWDRIFT = Game(T=4, R=3, P=1, S=2)


def chances_of_cooperating(decisions, game, values, moody=True):
    sets = {name: np.array([value]) for name, value in values.items()}
    done = np.exp(Histories(decisions, game, moody=moody).log_chances(sets)[:, 0])
    return np.where(decisions.responses.action, done, 1 - done)


@pytest.mark.parametrize("game", [Game(), MADRID, SNOWDRIFT])
@pytest.mark.parametrize(
    ("behavior", "rule"),
    [
        ("memoryless", {"name": "rl", "learning_rate": 0.3}),
        ("mcc", {"name": "rl", "learning_rate": 0.3}),
        ("mcc", {"name": "rl", "learning_rate": 0.4, "habituation": 0.25}),
        ("mcc", {"name": "ewa", "learning_rate": 0.3, "delta": 0.17, "gamma": 0.75}),
    ],
)
def test_chances_equal_those_of_the_engines_own_traits(behavior, rule, game):
    graph = nx.gnm_random_graph(150, 300, seed=1)
    graph.add_node("alone")
    traits = {"q": 0.37, "p": 0.53, "r": 0.41} if behavior == "mcc" else {"q": 0.37}
    aspiration = min(game.entries) + 0.3 * game.spread
    study = {"graph": graph, "game": game, "rule": rule, "behavior": {"name": behavior, **traits}}
    # The traits that a run ends with are those that choose the next action of the same run, one round longer.
    shorter, longer = (
        moodynet.simulate(**study, aspiration=aspiration, rounds=rounds, realizations=1, decisions=1, workers=1)
        for rounds in (14, 15)
    )
    frame = longer.decisions.assign(player=longer.decisions.player.cat.codes)
    decisions = Decisions.from_simulation(frame)
    np.testing.assert_array_equal(frame.action[: len(shorter.decisions)], shorter.decisions.action)

    values = traits | {key: value for key, value in rule.items() if key != "name"} | {"aspiration": 0.3}
    found = chances_of_cooperating(decisions, game, values, behavior == "mcc")[
        decisions.round[decisions.responds] == 15
    ]
    final, x = shorter.traits, decisions.x[decisions.round == 14]
    expected = final.q if behavior != "mcc" else np.where(final.action, np.minimum(1, final.p * x + final.r), final.q)
    assert np.std(expected) > 0.05
    np.testing.assert_allclose(found, expected, atol=3 * LEAST_ERROR)


def test_random_starts_average_the_likelihood_over_the_papers_initial_traits():
    run = moodynet.simulate(topology="well_mixed", players=20, rounds=30, realizations=1, decisions=1, workers=1)
    decisions, players = Decisions.from_simulation(run.decisions.drop(index=100)), np.arange(20)
    q, p, r = np.random.default_rng(0).random((3, 20_000))
    drawn = {"q": q[p + r <= 1], "p": p[p + r <= 1], "r": r[p + r <= 1]}
    values = {"learning_rate": np.array([0.15]), "aspiration": np.array([0.4]), "error": np.array([0.02])}
    each = np.exp(Histories(decisions, Game()).log_likelihood(drawn | values, players))
    found = np.exp(RandomStarts(decisions, Game()).log_likelihood(values, players)[:, 0])
    assert (abs(found - each.mean(axis=1)) < 5 * each.std(axis=1) / np.sqrt(each.shape[1])).all()


def one_player(rounds, actions, n_coop):
    arrays = np.array(rounds), np.array(actions, np.int8), np.array(n_coop, float)
    return Decisions(np.zeros(len(rounds), np.intp), *arrays, np.full(len(rounds), 4.0))


def test_a_gap_teaches_nothing_and_is_not_scored():
    decisions = one_player([1, 2, 4, 5], [0, 0, 0, 1], [4, 4, 4, 0])
    values = {"q": 0.4, "learning_rate": 0.5, "aspiration": 0.0}
    # Only round 2 is known to be q's doing. It earns T, which halves q once.
    np.testing.assert_allclose(chances_of_cooperating(decisions, MADRID, values), [0.4, 0.2], atol=2 * LEAST_ERROR)


def test_habit_by_hand():
    decisions = one_player([1, 2, 3, 4, 5], [0, 0, 1, 0, 0], [1, 3, 2, 0, 4])
    values = {"q": 0.4, "p": 0.2, "r": 0.3, "learning_rate": 0.8, "defection_rate": 0.5, "fading": 0.5, "error": 0.1}
    expected = np.array([0.4, 0.4 * 0.75, 0.2 * 0.5 + 0.3, 0.3 + 0.2 * 0.7])
    for game in (MADRID, SNOWDRIFT, None):
        found = chances_of_cooperating(decisions, game, values | MODELS["habit"].held)
        np.testing.assert_allclose(found, 0.1 + 0.8 * expected, atol=LEAST_ERROR)


@given(st.sampled_from(list(MODELS)), st.lists(st.floats(0, 1), min_size=11, max_size=11), st.integers(2, 5))
def test_the_chances_of_all_histories_add_up_to_one(name, position, rounds):
    players = 2 ** (rounds - 1)
    actions = (np.arange(players)[:, None] >> np.arange(rounds)[::-1]) & 1
    decisions = Decisions(
        np.repeat(np.arange(players), rounds), np.tile(np.arange(rounds), players), actions.ravel().astype(np.int8),
        np.tile([1.0, 3, 0, 4, 2][:rounds], players), np.full(actions.size, 4.0),
    )  # fmt: skip
    likelihood = Likelihood(MODELS[name], decisions, SNOWDRIFT)
    point = np.array([position[: len(MODELS[name].parameters)]])
    totals = likelihood.by_player(point, np.arange(players))[:, 0]
    assert np.exp(totals).sum() == pytest.approx(1, abs=1e-4)
    np.testing.assert_allclose(decisions.per_player(likelihood.by_response(point)[:, 0]), totals, atol=1e-4)
    if name == "types":
        reordered = likelihood.by_player(in_order(point[0])[None], np.arange(players))[:, 0]
        np.testing.assert_allclose(np.exp(reordered), np.exp(totals), atol=1e-6)


def test_a_long_run_of_surprises_does_not_underflow():
    decisions = one_player(range(1000), [1] * 1000, [0] * 1000)
    total = Likelihood(MODELS["constant"], decisions, None).by_player(np.zeros((1, 1)), np.arange(1))
    assert total.item() == pytest.approx(999 * np.log(LEAST_ERROR))
