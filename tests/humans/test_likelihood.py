"""The likelihoods follow the model's update rules."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moodynet
from moodynet.humans.decisions import Decisions
from moodynet.humans.models import LEAST_LEARNER_ERROR, MODELS, PAIRS, Likelihood
from moodynet.humans.models.habit import Habits
from moodynet.humans.models.learning import LEAST_ERROR, Histories
from moodynet.humans.models.mixture import in_order
from moodynet.humans.models.random_starts import RandomStarts
from moodynet.model import Game

MADRID = Game(T=10, R=7, P=0, S=0)
SNOWDRIFT = Game(T=4, R=3, P=1, S=2)


def chances_of_cooperating(decisions, game, values, moody=True, kind=Histories):
    sets = {name: np.array([value]) for name, value in values.items()}
    done = np.exp(kind(decisions, game, moody=moody).log_chances(sets)[:, 0])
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
        found = chances_of_cooperating(decisions, game, values, kind=Habits)
        np.testing.assert_allclose(found, 0.1 + 0.8 * expected, atol=LEAST_ERROR)


def test_the_terms_added_to_habit_by_hand():
    decisions = one_player([1, 2, 3, 4, 5], [0, 0, 1, 1, 0], [4, 3, 0, 2, 1])
    decisions = replace(decisions, best_paid=np.array([0, np.nan, 1, 0.5, 0]))
    values = {"q": 0.2, "defection_slope": 0.4, "p": 0.2, "r": 0.5, "weight_d": 0.4, "weight_c": 0.2, "imitation": 0.1}
    # The average x is 1/2. Round 2 pays 0.25 more than a defection usually does, and round 3 pays 0.35 less than a
    # cooperation: they shrink the line after D by 0.1 and by 0.07. Round 4 pays as usual.
    expected = [0.9 * 0.6, 0.9 * (0.2 + 0.4 * 0.75), 0.9 * 0.5 + 0.1, 0.9 * 0.6 + 0.05]
    found = chances_of_cooperating(decisions, MADRID, values, kind=Habits)
    np.testing.assert_allclose(found, expected, atol=LEAST_ERROR)


@pytest.mark.parametrize("pair", PAIRS, ids=lambda pair: pair.model)
def test_only_one_model_of_a_pair_reads_a_rounds_payoff(pair):
    def last_chance(name, n_coop, best_paid):
        # She cooperates only in the first and last rounds. The order of two rounds changes her payoffs, not their mean.
        decisions = one_player(range(6), [1, 0, 0, 0, 0, 1], [2, 2, *n_coop, 2, 2])
        decisions = replace(decisions, best_paid=np.full(6, best_paid))
        point = np.full((1, len(MODELS[name].parameters)), 0.6)
        return Likelihood(MODELS[name], decisions, MADRID).by_response(point)[-1, 0]

    assert last_chance(pair.model, (0, 4), 0.0) != pytest.approx(last_chance(pair.model, (4, 0), 1.0))
    if pair.twin != "rl_random_blind":  # Its players also learn about their own starts from x.
        assert last_chance(pair.twin, (0, 4), 0.0) == pytest.approx(last_chance(pair.twin, (4, 0), 1.0))


def test_a_blind_learner_differs_only_where_payoffs_vary():
    def losses(n_coop):
        decisions, point = one_player(range(6), [1, 0, 0, 1, 1, 0], n_coop), np.array([[0.5, 0.4, 0.1]])
        models = (MODELS["rl_random"], MODELS["rl_random_blind"])
        return [Likelihood(model, decisions, MADRID).by_player(point, np.arange(1)).item() for model in models]

    assert np.ptp(losses([3] * 6)) < 1e-12 < 0.01 < np.ptp(losses([4, 0, 4, 0, 4, 0]))


POSITIONS = st.lists(st.floats(0.02, 0.8), min_size=11, max_size=11).map(np.array)
NESTED = [(name, inner) for name, model in MODELS.items() for inner in model.contains]
HISTORY = one_player(range(12), [0, 0, 1, 1, 1, 0, 1, 0, 0, 0, 1, 1], [1, 4, 0, 2, 1, 3, 0, 0, 2, 4, 1, 1])


@given(st.sampled_from(NESTED), POSITIONS)
def test_a_model_can_predict_as_those_that_it_contains(names, position):
    outer, inner = (MODELS[name] for name in names)
    point = position[: len(inner.parameters)]
    expected = np.exp(Likelihood(inner, HISTORY, MADRID).by_response(point[None]))
    found = np.exp(Likelihood(outer, HISTORY, MADRID).by_response(outer.embed(inner.values(point))[None]))
    gains_error = "error" in outer.parameters and "error" not in inner.parameters
    np.testing.assert_allclose(found, expected, atol=1e-6 + LEAST_LEARNER_ERROR * gains_error)


@given(st.sampled_from(["types", "rl_random", "habit_slope_payoff"]), st.integers(0, 1000))
def test_gradients_are_the_slopes_of_the_likelihood(name, seed):
    likelihood, players = Likelihood(MODELS[name], HISTORY, MADRID), np.arange(1)
    point = np.random.default_rng(seed).uniform(0.05, 0.6, len(MODELS[name].parameters))
    steps = 1e-7 * np.eye(len(point))
    above, below = (likelihood.by_player(point + sign * steps, players)[0] for sign in (1, -1))
    total, gradient = likelihood.with_gradient(players)(point)
    assert total == pytest.approx(above.mean(), abs=1e-4)
    np.testing.assert_allclose(gradient, (above - below) / 2e-7, rtol=1e-3, atol=1e-3)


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
    for name in ("habit", "habit_random"):
        likelihood, point = Likelihood(MODELS[name], decisions, None), np.zeros((1, len(MODELS[name].parameters)))
        point[0, -1] = name == "habit_random"
        expected = np.log(0.001 + LEAST_ERROR if name == "habit" else 0.5)
        assert likelihood.by_player(point, np.arange(1)).item() == pytest.approx(999 * expected, rel=1e-4)
    total = Likelihood(MODELS["constant"], decisions, None).by_player(np.zeros((1, 1)), np.arange(1))
    assert total.item() == pytest.approx(999 * np.log(LEAST_ERROR))
