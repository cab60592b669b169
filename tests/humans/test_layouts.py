"""The designs that people run, in the files that their programs write."""

import gzip

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rdata
from hypothesis import given, settings
from hypothesis import strategies as st

from moodynet import InputError
from moodynet.humans.inference.estimates import player_sums, solve
from moodynet.humans.reading import read_experiment

FIXED, SUPERGAMES = (0.2, 0.7333, 0.1667), (0.225, 0.4365, 0.2778)


def assert_gives(experiment, traits, responses=72):
    decisions = experiment.decisions
    np.testing.assert_allclose(solve(player_sums(decisions).sum(axis=0))[:3], traits, atol=1e-4)
    assert (decisions.players, decisions.responds.sum()) == (8, responses)


def notes(table, **options):
    return " ".join(read_experiment(table, **options).notes)


@pytest.mark.parametrize(
    ("name", "options", "traits", "responses"),
    [
        ("otree_supergames.csv", {"whole_group": True}, SUPERGAMES, 72),
        ("supergames.csv", {}, SUPERGAMES, 72),
        ("supergames.rda", {}, SUPERGAMES, 72),
        ("pair_column.csv", {"whole_group": True}, FIXED, 72),
        ("pairs_excel97.xls", {}, FIXED, 72),
        ("lagged_partner.csv", {"degree": 1, "lagged": True}, FIXED, 72),
        ("pairs_opponent.csv", {}, FIXED, 72),
        ("pairs_opponent.csv", {"columns": {"partner_action": None}}, FIXED, 72),
        ("ztree.xls", {}, FIXED, 72),
        ("otree_wide.csv", {}, FIXED, 72),
        ("bots.txt", {"cooperate": "A", "missing": "continueFromView"}, FIXED, 67),
        ("public_goods.csv", {"threshold": 10}, (0.5417, 0.0290, 0.6063), 56),
        ("degree_only.csv", {}, (0.2, np.nan, np.nan), 72),
    ],
)
def test_files(cases, name, options, traits, responses):
    assert_gives(read_experiment(cases / name, **options), traits, responses)


@pytest.mark.parametrize("version", [114, 118])
def test_stata_uses_value_labels_only_for_actions(pairs, tmp_path, version):
    coded = pairs.replace({"C": 0, "D": 1}).astype({"action": int, "action_opponent": int})
    labels = {"action": {0: "Cooperate", 1: "Defect"}, "round": {n: f"Period {n}" for n in range(1, 11)}}
    coded.to_stata(tmp_path / "a", version=version, value_labels=labels | {"action_opponent": labels["action"]})
    assert_gives(read_experiment(tmp_path / "a"), FIXED)
    (tmp_path / "a").write_bytes((tmp_path / "a").read_bytes()[:300])
    with pytest.raises(InputError, match="cannot be read as a Stata file"):
        read_experiment(tmp_path / "a")


def test_r_files(pairs, tmp_path):
    path, pairs = tmp_path / "a", pairs.astype(dict.fromkeys(pairs.select_dtypes(exclude=int), "string[python]"))
    rdata.write_rds(path, pairs)
    assert_gives(read_experiment(path), FIXED)
    rdata.write_rda(path, {"ages": pairs[["player"]], "first": pairs, "second": pairs[:40]})
    with pytest.raises(InputError, match=r"several data frames: 'first', 'second'.* --sheet"):
        read_experiment(path)
    assert_gives(read_experiment(path, sheet="first"), FIXED)
    path.write_bytes(gzip.decompress(path.read_bytes())[:200])
    with pytest.raises(InputError, match="cannot be read as an R file"):
        read_experiment(path)
    rdata.write_rda(path, {"numbers": np.arange(3.0)})
    with pytest.raises(InputError, match="holds no data frame"):
        read_experiment(path)


def test_a_windows_code_page_is_read_with_a_note(pairs, tmp_path):
    pairs.replace("u1", "José").to_csv(tmp_path / "a.csv", encoding="cp1252")
    assert_gives(read_experiment(tmp_path / "a.csv"), FIXED)
    assert "Windows-1252" in notes(tmp_path / "a.csv")


def test_ztree_with_practice_a_quiz_and_two_treatments(cases, tmp_path):
    rows = [line.rstrip().split("\t") for line in (cases / "ztree.xls").read_text().splitlines()]
    header, *decided = (row for row in rows if row[2] == "subjects")
    practice = [[*row[:3], "0", *row[4:]] for row in decided[:8]]
    quiz = [[row[0], "2", *row[2:6]] for row in (header, *decided[:8])]
    again = [[row[0], "3", *row[2:4], *row[:3:-1]] for row in (header, *decided)]
    (tmp_path / "a.xls").write_text("".join("\t".join(row) + "\n" for row in [header, *practice, *rows, *quiz, *again]))
    experiment = read_experiment(tmp_path / "a.xls")
    assert_gives(experiment, FIXED, 2 * 72)
    assert experiment.understood["supergames"] == "2 per person"
    assert all(words in " ".join(experiment.notes) for words in ("practice periods", "no 'Choice'", "ran 2 treatments"))


def test_otree_wide_with_two_apps(cases):
    wide = pd.read_csv(cases / "otree_wide.csv")
    both = wide.join(wide.filter(regex=r"^pd\.[12]\.").rename(columns=lambda name: "trial" + name[2:]))
    with pytest.raises(InputError, match=r"'pd' or 'trial'.* --action APP"):
        read_experiment(both)
    for name in ("pd.player.cooperate", "pd.1.player.cooperate"):
        assert_gives(read_experiment(both.assign(**{"pd.11.player.cooperate": None}), columns={"action": name}), FIXED)


def test_forms_of_a_partner(pairs):
    lag = pairs.groupby("player").action_opponent.shift()
    for table in (
        pairs.drop(columns="opponent"),
        pairs.drop(columns="action_opponent"),
        pairs.assign(opponent="Robot Ann"),
        pairs.assign(opponent=pairs.action_opponent).drop(columns="action_opponent"),
        pairs.drop(columns=["opponent", "action_opponent"]).assign(last_other=lag),
    ):
        assert_gives(read_experiment(table), FIXED)


@settings(max_examples=15)
@given(st.permutations(range(96)), st.booleans())
def test_supergames_in_any_order_of_rows_and_however_rounds_are_counted(cases, order, run_on):
    table = pd.read_csv(cases / "supergames.csv")
    if run_on:
        table = table.assign(period=table.groupby("id").cumcount()).rename(columns={"game": "supergame"})
    experiment = read_experiment(table.iloc[list(order)])
    assert_gives(experiment, SUPERGAMES)
    np.testing.assert_array_equal(experiment.decisions.action, table.choice == "c")


@pytest.mark.parametrize(
    "extra",
    [
        lambda t: {"match": t["round"] % 2},
        lambda t: {"match": t["round"]},
        lambda t: {"game": 1 + (t["round"] > 4)},
        lambda t: {"game": "PD", "treatment": t.player.mask(t.player > 3), "pair": t.player % 2},
        lambda t: {"session_no": 1 + (t["round"] > 4), "uuid": 7, "contribution": 3},
        lambda t: {"other_choice": t.action, "opponent": 1},
        lambda t: {"other_choice": t.payoff, "partner_action": "x"},
    ],
)
def test_a_column_with_a_misleading_name_changes_nothing(table, extra):
    for plain in (table, table.drop(columns="neighbors")):
        expected, found = (read_experiment(each).decisions for each in (plain, plain.assign(**extra(plain))))
        np.testing.assert_array_equal(player_sums(found), player_sums(expected))


@pytest.mark.parametrize(("cell", "problem"), [("#DIV/0!", "is not a whole number"), ("", "names no supergame")])
def test_a_spoilt_supergame_is_not_one_more(cases, cell, problem):
    table = pd.read_csv(cases / "supergames.csv", dtype=str)
    with pytest.raises(InputError, match=f"index 1: .* in column 'game' {problem}"):
        read_experiment(table.assign(game=table.game.mask(table.index == 1, cell)))


def test_a_column_that_only_numbers_the_groups_is_no_supergame(pairs):
    seat, game = np.divmod(pairs.player.str[1].astype(int) - 1, 2)[::-1]
    table = pairs[["round", "action"]].assign(player=seat, group=game, game=game)
    assert_gives(read_experiment(table, whole_group=True), FIXED)


def test_a_match_column_is_believed_where_partners_change_with_it(cases):
    table = pd.read_csv(cases / "otree_supergames.csv")
    assert_gives(read_experiment(table.rename(columns={"subsession.supergame": "match"})), SUPERGAMES)
    assert "responses reach across" in notes(table.drop(columns="subsession.supergame"))


def test_a_lagged_column_is_noticed(cases, pairs):
    with pytest.raises(InputError, match=r"first round.* --lagged true"):
        read_experiment(cases / "lagged_partner.csv", degree=1)
    assert read_experiment(cases / "lagged_partner.csv", degree=1, lagged=False).decisions.responds.sum() == 64
    assert "adds up to the cooperation of the round before" in notes(
        pd.read_csv(cases / "lagged_partner.csv").fillna(0), degree=1
    )
    lagged = pairs.assign(action_opponent=pairs.groupby("player").action_opponent.shift())
    with pytest.raises(InputError, match=r"differs from the action of the partner.* --lagged true"):
        read_experiment(lagged)
    assert_gives(read_experiment(lagged, lagged=True), FIXED)
    # Here the payoffs prove that the column is of the row's own round.
    unrecorded = pairs.drop(columns="opponent").assign(action_opponent=pairs.action_opponent.mask(pairs["round"] == 1))
    assert read_experiment(unrecorded).decisions.responds.sum() == 64


def test_groups_that_cannot_be_right_are_noticed(cases, pairs):
    assert "whole session" in notes(pd.read_csv(cases / "pair_column.csv").drop(columns="pair"), whole_group=True)
    assert "disagrees with the neighbors" in notes(pairs, whole_group=True)
    goods = pd.read_csv(cases / "public_goods.csv").drop(columns="session")
    merged = pd.concat([goods, goods[goods.group == 1].assign(subject=goods.subject + 8)])
    with pytest.raises(InputError, match="have 4 to 8 people"):
        read_experiment(merged, threshold=10)
    assert "Some groups have 4 people and some 8" in notes(merged, threshold=10, whole_group=True)


def test_what_the_best_paid_neighbor_did(table, graph, make_table):
    rows = table.set_index(["player", "round"]).sort_index()
    paid, did = rows.payoff.to_dict(), rows.action.to_dict()
    expected = []
    for player, number in rows.index:
        most = max(paid[other, number] for other in graph[player])
        leaders = [other for other in graph[player] if paid[other, number] == most > paid[player, number]]
        expected.append(np.mean([did[other, number] for other in leaders or [player]]))
    for experiment in (read_experiment(table), read_experiment(table.drop(columns="payoff"), game="T=6,R=5,P=1,S=0")):
        np.testing.assert_array_equal(experiment.decisions.best_paid, expected)
    assert read_experiment(make_table([nx.complete_graph(5)] * 8)).decisions.best_paid is None
