"""The search finds the top, and no model fits worse than one that it contains."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import xlogy

from moodynet.humans.decisions import Decisions
from moodynet.humans.inference import search
from moodynet.humans.inference.comparison import fit_everyone
from moodynet.humans.models import LEAST_LEARNER_ERROR, MODELS, Likelihood
from moodynet.humans.reading import read_experiment
from moodynet.model import Game


def play_pairs(chances, seed, pairs=20, rounds=30):
    """`chances[own, other]` is the chance of cooperating after these two actions."""
    random = np.random.default_rng(seed)
    actions = [random.integers(2, size=(pairs, 2))]
    while len(actions) < rounds:
        actions.append(1 * (random.random((pairs, 2)) < np.array(chances)[actions[-1], actions[-1][:, ::-1]]))
    own = np.stack(actions, axis=-1)
    player, number = np.divmod(np.arange(own.size), rounds)
    return Decisions(player, number, own.ravel().astype(np.int8), 1.0 * own[:, ::-1].ravel(), np.ones(own.size))


def least_loss(actions, situations):
    """That of giving each situation its own observed share of cooperation."""
    made, cooperated = np.bincount(situations), np.bincount(situations, actions)
    share = cooperated / np.maximum(made, 1)
    return -(xlogy(cooperated, share) + xlogy(made - cooperated, 1 - share)).sum() / len(actions)


def fitted(name, decisions, found=None):
    likelihood = Likelihood(MODELS[name], decisions, Game())
    return fit_everyone(likelihood, Game(), np.random.default_rng(0), found=found, intervals=False)


def test_fixed_mcc_does_not_stick_where_p_and_r_pass_one(cases):
    loss, table = fitted("mcc", read_experiment(cases / "mcc_plateau.csv", whole_group=True).decisions)
    assert loss == pytest.approx(0.3884, abs=1e-4)
    assert table.estimate.tolist() == pytest.approx([0.149, 0.429, 0.519], abs=1e-3)


@settings(max_examples=12)
@given(st.floats(0.05, 0.5), st.floats(0.05, 0.5), st.floats(0.9, 1), st.integers(0, 1000))
def test_fixed_models_reach_the_known_optimum_in_pairs(q, r, top, seed):
    decisions = play_pairs([[q, q + 0.4], [r, top]], seed)
    responses = decisions.responses
    last, other = responses.last_action, responses.last_x.astype(int)
    for name, situations in (("mcc", last * (1 + other)), ("mcc_extended", 2 * last + other)):
        assert fitted(name, decisions)[0] == pytest.approx(least_loss(responses.action, situations), abs=5e-5)


def test_a_climb_leaves_the_plateau():
    decisions = play_pairs([[0.15, 0.15], [0.5, 0.95]], 0)
    likelihood, players, plateau = Likelihood(MODELS["mcc"], decisions, None), np.arange(40), np.array([0.15, 1, 0.5])
    height = search._finish(likelihood, players, plateau)[1]
    assert search.climb(likelihood, players, plateau)[1] < height - 10
    assert -height / decisions.responds.sum() == pytest.approx(fitted("mcc", decisions)[0], abs=1e-6)


@settings(max_examples=2)
@given(st.lists(st.floats(0.02, 0.98), min_size=4, max_size=4), st.integers(0, 1000))
def test_no_model_fits_worse_than_one_that_it_contains(chances, seed):
    decisions, found = play_pairs(np.reshape(chances, (2, 2)), seed, pairs=6, rounds=20), {}
    losses = {
        name: fitted(name, decisions, found)[0] for name, model in MODELS.items() if "q" in "".join(model.parameters)
    }
    for name, loss in losses.items():
        for inner in MODELS[name].contains:
            # A learner always errs a little, which a fixed player need not.
            allowance = 1.01 * LEAST_LEARNER_ERROR if MODELS[inner].rule == "fixed" else 0
            assert loss <= losses[inner] + allowance * ("error" in MODELS[name].parameters) + 1e-6, (name, inner)


def test_a_search_on_a_sample_of_players_still_ends_above_the_contained_model(monkeypatch):
    monkeypatch.setattr(search, "SCOUTED_DECISIONS", 100)
    decisions = play_pairs([[0.1, 0.9], [0.1, 0.9]], 0, pairs=100, rounds=10)
    responses = decisions.responses
    best = least_loss(responses.action, 2 * responses.last_action + responses.last_x.astype(int))
    assert fitted("habit_slope", decisions)[0] <= best + 1e-5
