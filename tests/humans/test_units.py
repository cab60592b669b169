"""What is resampled and held out, and the results by treatment."""

import numpy as np
import pandas as pd
import pytest

import moodynet
from moodynet.humans.inference import comparison, treatments
from moodynet.humans.reading import read_experiment


def twins(pairs):
    """Partners who always do the same, so that the second of a pair adds nothing."""
    actions = np.random.default_rng(0).random((pairs, 1, 12)) < np.linspace(0.1, 0.9, pairs)[:, None, None]
    pair, seat, number = np.indices((pairs, 2, 12)).reshape(3, -1)
    columns = {"pair": pair, "player": 2 * pair + seat, "round": number, "action": actions.repeat(2, axis=1).ravel()}
    return pd.DataFrame(columns)


def test_pairs_are_resampled_whole_where_there_are_enough():
    table = twins(40)
    by_pair, by_person = (moodynet.fit(table, cluster=name, estimates_only=True) for name in (None, "player"))
    assert (by_pair.unit, by_pair.counts["units"], by_person.counts["units"]) == ("pairs", 40, 80)
    # Each standard error is known to 1.6% from 2,000 resamples, and so their ratio to 2.3%.
    assert by_pair.estimates.se["q"] / by_person.estimates.se["q"] == pytest.approx(np.sqrt(2), rel=5 * 0.023)
    assert read_experiment(twins(19)).understood["errors over"] == "38 people; the 19 pairs are too few to resample"


def test_people_who_are_rematched_form_one_unit():
    table = twins(40)
    swapped = (table["round"] > 5) & (table.player % 2 == 1)
    experiment = read_experiment(table.assign(pair=table.pair ^ swapped.astype(int)))
    assert experiment.understood["errors over"] == "20 groups"
    np.testing.assert_array_equal(experiment.decisions.unit, np.arange(80) // 4)


def test_group_numbers_that_repeat_across_sessions_are_different_units():
    table = twins(6).assign(session=lambda table: table.pair // 3, pair=lambda table: table.pair % 3)
    counts = [
        read_experiment(table, columns={"cluster": name}).decisions.unit.max() + 1 for name in ("pair", "session")
    ]
    assert counts == [6, 2]


def test_no_pair_is_split_across_folds(monkeypatch):
    trained_on, maximize = [], comparison.maximize

    def spy(likelihood, players, *others, **keywords):
        trained_on.append(players)
        return maximize(likelihood, players, *others, **keywords)

    monkeypatch.setattr(comparison, "maximize", spy)
    decisions = read_experiment(twins(20)).decisions
    comparison.compare(decisions, None, np.random.default_rng(0), lambda _: None, only=["constant"])
    assert [len(players) for players in trained_on] == [40, 32, 32, 32, 32, 32]
    assert all(set(players) == set(players ^ 1) for players in trained_on)


def test_each_treatment_is_fitted_alone_and_with_its_own_game(pairs, monkeypatch):
    rich = pairs.player > "u4"
    table = pairs.assign(arm=np.where(rich, "rich", "poor"), payoff=pairs.payoff.mask(rich & (pairs.payoff == 4), 9))
    result = moodynet.fit(table, by="arm", estimates_only=True)
    for name, rows in table.groupby("arm"):
        alone = moodynet.fit(rows, estimates_only=True).estimates.estimate
        pd.testing.assert_series_equal(result.treatments.loc[name].estimate, alone)

    games = []

    def quick(decisions, game, *others, **keywords):
        games.append(game.T)
        return comparison.compare(decisions, game, *others, only=["constant", "mcc"], **keywords)

    monkeypatch.setattr(treatments, "compare", quick)
    experiment = read_experiment(table, columns={"by": "arm"})
    models, _, notes = treatments.compare_treatments(experiment, np.random.default_rng(0), lambda _: None)
    assert (experiment.game, games, len(notes)) == (None, [4, 9], 2)
    assert models.index.tolist() == [(arm, name) for arm in ("poor", "rich") for name in ("constant", "mcc")]


def test_a_small_treatment_is_noted():
    result = moodynet.fit(twins(40).assign(treatment=lambda table: table.pair < 5), estimates_only=True)
    assert [each["units"] for each in result.summary["by_treatment"].values()] == [10, 35]
    assert "smallest treatment has only 10 units" in result.notes[-1]


def test_a_treatment_may_be_called_none(pairs):
    assert read_experiment(pairs.assign(treatment=np.where(pairs.player > "u4", "fine", "none"))).treatments == (
        "fine",
        "none",
    )


def test_a_treatment_without_responses_is_undefined(pairs):
    result = moodynet.fit(pairs.assign(arm=pairs["round"] == 1), by="arm", estimates_only=True)
    assert [each["responses"] for each in result.summary["by_treatment"].values()] == [0, 64]
    assert result.summary["by_treatment"]["True"]["q"] is None
