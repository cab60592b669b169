"""Estimates, intervals and the comparison. `verification/fit.py` runs these checks at full size."""

import numpy as np
import pandas as pd
import pytest

import moodynet
from moodynet.humans.decisions import Decisions
from moodynet.humans.inference import comparison
from moodynet.humans.models import CONTROLS, MODELS, Likelihood
from moodynet.humans.reading import read_experiment
from moodynet.model import Game
from moodynet.reports.humans import wording


def assert_passes(checks):
    lines = list(checks)
    assert lines
    assert [line for passed, line in lines if not passed] == []


def contest(decisions, *names):
    return comparison.compare(decisions, Game(), np.random.default_rng(0), lambda _: None, only=names, intervals=False)


def test_least_squares_is_over_single_decisions(table):
    before = table.groupby("player").shift()
    after_c, after_d = table[before.action == 1], table[before.action == 0]
    x = before.n_coop / before.degree
    lines = [np.polyfit(x[rows.index], rows.action, 1) for rows in (after_c, after_d)]
    result = moodynet.fit(table, estimates_only=True)
    np.testing.assert_allclose(result.estimates.estimate, [after_d.action.mean(), *lines[0], *lines[1]])
    assert result.response.groupby("after").decisions.sum().to_dict() == {"C": len(after_c), "D": len(after_d)}
    pd.testing.assert_frame_equal(moodynet.fit(table[::-1], estimates_only=True).estimates, result.estimates)


def test_the_bootstrap_resamples_players_not_decisions():
    # Each player repeats one pattern, so her later rounds add nothing: q is 1 or 0, and the error is that of 40 coins.
    rows = [(i, number, number % 2 * (i % 2)) for i in range(40) for number in range(40)]
    frame = pd.DataFrame(rows, columns=["player", "round", "action"]).assign(n_coop=1)
    result = moodynet.fit(frame, degree=2, estimates_only=True)
    defections = np.array([20, 39])
    q = 20 / defections.sum()
    expected = np.sqrt(20 * np.square([20 - q * 20, q * 39]).sum()) / (20 * defections.sum())
    assert result.estimates.se["q"] == pytest.approx(expected, rel=0.1)
    assert (result.summary["p"], result.summary["p_low"]) == (None, None)
    assert "do not determine p, r, s" in " ".join(result.notes)


def test_least_squares_intervals_cover(verification):
    random = np.random.default_rng(0)
    experiments = (Decisions.from_simulation(verification.play("mcc", seed, rounds=15)) for seed in range(25))
    tables = [verification.estimate(decisions, random) for decisions in experiments]
    assert_passes(verification.judge("mcc", verification.TRUTHS["mcc"], tables))
    assert not any(passed for passed, _ in verification.judge("mcc", {"q": 0.25}, tables))


def test_learning_parameters_are_recovered(verification):
    assert_passes(verification.recovery("rl", 6, np.random.default_rng(0)))


@pytest.mark.parametrize(("name", "rivals"), [("rl_random", ["mcc"]), ("types", ["rl"])])
def test_the_comparison_favors_the_model_that_made_the_data(verification, name, rivals):
    result = contest(verification.as_decisions(verification.play(name, 0)), name, *rivals, *CONTROLS)
    assert result.choose() == name
    assert (result.against_controls().outcome == "better").all() == (name == "rl_random")


def test_players_who_differ_but_never_learn_are_not_taken_for_learners():
    run = moodynet.simulate(rule="fixed", players=100, rounds=40, realizations=1, decisions=1, workers=1)
    result = contest(Decisions.from_simulation(run.decisions), "rl_random", "habit_random")
    gain, low, high = result.difference("habit_random", "rl_random")
    assert gain < comparison.NEGLIGIBLE + 4 * (high - low) / 3.92


def test_a_pair_finds_imitation_where_it_made_the_data():
    random, (player, number) = np.random.default_rng(0), np.divmod(np.arange(800), 20)
    best_paid, coin, copies = random.integers(2, size=(3, 800))
    action = np.where(copies, np.roll(best_paid, 1), coin).astype(np.int8)
    decisions = Decisions(player, number, action, np.full(800, 2.0), np.full(800, 4.0), best_paid=1.0 * best_paid)
    pair = contest(decisions, "imitation", "habit_slope").against_twins().loc["imitation"]
    assert (pair.twin, pair.outcome) == ("habit_slope", "better")
    # Three times in four, she does what the best-paid did; her twin can only toss a coin.
    gain = np.log(2) + 0.75 * np.log(0.75) + 0.25 * np.log(0.25)
    assert -pair.difference == pytest.approx(gain, abs=5 * (pair.high - pair.low) / 3.92)


@pytest.mark.parametrize(("outcome", "answer"), [("better", "Yes:"), ("tie", "Not decided:"), ("worse", "No,")])
def test_a_tie_is_not_a_no(outcome, answer):
    sentence = wording._answer(pd.Series({"difference": -0.001, "low": -0.003, "high": 0.002, "outcome": outcome}))
    assert sentence.startswith(answer)
    assert sentence.endswith("0.0010 [-0.0020, 0.0030].")


def test_a_tie_goes_to_the_model_that_assumes_less():
    def verdicts(**losses):
        noise = np.random.default_rng(0).normal(0, 0.001, (2000, len(losses)))
        resampled = pd.DataFrame(noise + list(losses.values()), columns=list(losses))
        result = comparison.Comparison(pd.Series(losses), pd.Series(losses), resampled, pd.DataFrame())
        return result.choose(), result.runnable(), result.against_controls().outcome[["habit", "types"]].tolist()

    assert verdicts(rl=0.501, ewa=0.5, habit=0.51, habit_random=0.6, types=0.52) == ("rl", "rl", ["better", "better"])
    assert verdicts(rl=0.501, ewa=0.5, habit=0.501, habit_random=0.6, types=0.52) == ("habit", "ewa", ["tie", "better"])
    assert verdicts(rl=0.51, ewa=0.52, habit=0.51, habit_random=0.6, types=0.5) == ("types", "rl", ["tie", "worse"])


def test_held_out_players_do_not_shape_their_own_prediction():
    actions = np.repeat([0, 0, 0, 0, 1], 11).astype(np.int8)
    decisions = Decisions(np.repeat(range(5), 11), np.tile(range(11), 5), actions, np.zeros(55), np.ones(55))
    likelihood, found = Likelihood(MODELS["constant"], decisions, None), [{} for _ in range(5)]
    losses = comparison._held_out_losses(likelihood, np.arange(5), np.arange(5), np.random.default_rng(0), found)
    np.testing.assert_allclose(losses[:4], -10 * np.log(3 / 4), rtol=1e-3)
    assert losses[4] > 100


def test_bounds_and_unidentified_parameters_are_named(verification):
    # Players who strictly alternate leave nothing to learn, so any aspiration fits.
    rounds = np.tile(np.arange(30), 40)
    n_coop = np.random.default_rng(0).integers(0, 5, len(rounds)).astype(float)
    decisions = Decisions(np.repeat(range(40), 30), rounds, (rounds % 2).astype(np.int8), n_coop, np.full(1200, 4.0))
    likelihood = Likelihood(MODELS["rl"], decisions, verification.GAME)
    caveats = comparison.fit_everyone(likelihood, verification.GAME, np.random.default_rng(0))[1].caveat
    assert caveats[["q", "r", "aspiration"]].tolist() == ["at the upper bound", "at the lower bound", "not identified"]


@pytest.mark.parametrize(
    ("name", "traits", "losses", "payoffs"),
    [
        ("madrid_exp1", (0.1972, 0.1719, 0.4390), (0.594, 0.553, 0.500), (7, 0, 10, 0)),
        ("madrid_control", (0.1166, 0.1605, 0.4618), (), (7, 0, 10, 0)),
        ("madrid_exp2", (0.1275, 0.7153, 0.3880), (0.537, 0.445, 0.364), (7, 0, 10, 0)),
        ("brussels_lattice", (0.2330, 0.3360, 0.4619), (0.656, 0.587, 0.537), (5, 0, 6, 1)),
    ],
)
def test_real_experiments_match_an_independent_analysis(real_data, name, traits, losses, payoffs):
    path = real_data / "human" / f"{name}.csv"
    result = moodynet.fit(path, estimates_only=True)
    assert (result.q, result.p, result.r) == pytest.approx(traits, abs=1e-4)
    experiment = read_experiment(path)
    assert (experiment.game.entries, experiment.reseated, experiment.notes) == (payoffs, "control" in name, ())
    for model, expected in zip(("constant", "mcc", "rl"), losses, strict=False):
        likelihood = Likelihood(MODELS[model], experiment.decisions, experiment.game)
        loss, _ = comparison.fit_everyone(likelihood, experiment.game, np.random.default_rng(0))
        assert loss == pytest.approx(expected, abs=1e-3)


def test_real_supergames_and_public_goods_match_an_independent_analysis(real_data):
    result = moodynet.fit(real_data / "more-experiments" / "DF2011.rda", estimates_only=True)
    assert (result.q, result.p, result.r) == pytest.approx((0.1032, 0.6176, 0.3617), abs=1e-4)
    assert (result.counts["players"], result.counts["units"], result.counts["treatments"]) == (266, 266, 6)
    # The figures are rounded, and 2,000 resamples leave an error of 1.6% in a standard error.
    np.testing.assert_allclose(result.estimates.se[["q", "p", "r"]], [0.014, 0.036, 0.036], rtol=0.08, atol=5e-4)
    by_treatment = result.treatments.xs("q", level="parameter").estimate
    assert (by_treatment.min(), by_treatment.max()) == pytest.approx((0.06, 0.39), abs=0.005)

    result = moodynet.fit(real_data / "more-experiments" / "FG2010.dta", threshold=10, estimates_only=True)
    assert (result.q, result.p, result.r, result.counts["players"]) == pytest.approx(
        (0.0752, 0.4562, 0.4664, 140), abs=1e-4
    )
