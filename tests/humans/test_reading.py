"""However a table is written, the same decisions come out, or a message that says what to do."""

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moodynet import InputError
from moodynet.humans.reading import read_experiment
from moodynet.model import Game

GAME = Game(T=6, R=5, P=1, S=0)
COUNTS = ["n_coop", "degree"]


def assert_holds(experiment, table):
    expected = table.sort_values(["player", "round"])
    for column in ("round", "action", "n_coop", "degree"):
        np.testing.assert_array_equal(getattr(experiment.decisions, column), expected[column], err_msg=column)
    assert experiment.game == GAME


def changed(table, row, **values):
    table = table.astype(object)
    table.loc[row, list(values)] = list(values.values())
    return table


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda t: t.sample(frac=1, random_state=1),
        lambda t: t.drop(columns="neighbors"),
        lambda t: t.drop(columns=COUNTS),
        lambda t: t.drop(columns="degree"),
        lambda t: t.set_index(["player", "round"]),
        lambda t: t.astype({"player": float, "round": float, "action": bool, "n_coop": "Int64", "degree": "category"}),
        lambda t: t.assign(action=t.action.map({1: " Cooperate", 0: "DEFECT"})),
        lambda t: t.assign(action=t.action.map({1: "C", 0: "d"})),
        lambda t: t.drop(columns=COUNTS).assign(neighbors=t.neighbors.str.split()),
        lambda t: t.drop(columns=COUNTS).assign(neighbors=t.neighbors.str.split().map(str)),
        lambda t: t.drop(columns=COUNTS).assign(neighbors=t.neighbors.str.replace(" ", "; ")),
        lambda t: t.assign(payoff=(t.payoff / t.degree)),
        lambda t: t.rename(columns={"player": "Subject ID", "round": "Period", "neighbors": "Neighbours"}),
    ],
)
def test_forms_of_a_frame(table, rewrite):
    assert_holds(read_experiment(rewrite(table)), table)


@pytest.mark.parametrize(
    "write",
    [
        lambda t: t.to_csv(),
        lambda t: t.to_csv(sep="\t", index=False),
        lambda t: t.astype({"payoff": float, "player": float}).to_csv(sep=";", decimal=",", index=False),
        lambda t: "Experiment 3,,\nby round and player\n\n" + t.to_csv(index=False) + "# checked, twice\n,,,,\n",
        lambda t: "# " + t.to_csv(index=False),
        lambda t: t[:30].to_csv(index=False) + t[30:].to_csv(index=False),
        lambda t: t.assign(player="#" + t.player.astype(str)).drop(columns="neighbors").to_csv(index=False),
    ],
)
def test_forms_of_a_text_file(table, write, tmp_path):
    (tmp_path / "a.csv").write_text(write(table), encoding="utf-16")
    assert_holds(read_experiment(tmp_path / "a.csv"), table)


def test_workbook_with_title_rows_and_several_sheets(table, tmp_path):
    path, book = tmp_path / "a.xlsx", openpyxl.Workbook()
    book.active.append(["Notes on each player", "and round"])
    for name, rows in (("Monday", table), ("Tuesday", table[:36])):
        sheet = book.create_sheet(name)
        for row in [["Results"], [], [None, *table.columns], *([None, *row] for row in rows.to_numpy().tolist())]:
            sheet.append(row)
        book.save(path)
        assert_holds(read_experiment(path, sheet=None if name == "Monday" else name), rows)
    with pytest.raises(InputError, match=r"'Monday', 'Tuesday'.*--sheet"):
        read_experiment(path)
    book["Monday"]["C9"] = "two"
    book.save(path)
    with pytest.raises(InputError, match="sheet 'Monday', row 9: 'two' in column 'round'"):
        read_experiment(path, sheet="Monday")
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        read_experiment(path)


def test_network_as_file_or_graph(table, graph, tmp_path):
    nx.write_edgelist(graph, tmp_path / "edges.txt", data=False)
    bare = table.drop(columns=[*COUNTS, "neighbors"])
    for network in (graph, tmp_path / "edges.txt"):
        experiment = read_experiment(bare, network=network)
        assert_holds(experiment, table)
        assert {tuple(edge) for edge in experiment.edges + 1} == {tuple(sorted(edge)) for edge in graph.edges}
    with pytest.raises(InputError, match="'12' in column 'player' is not in the network"):
        read_experiment(bare, network=graph.subgraph(range(12)))
    with pytest.raises(InputError, match="has the neighbor '12'"):
        read_experiment(bare[bare.player < 12], network=graph)
    (tmp_path / "edges.txt").write_bytes("Irène Ann\n".encode("mac_roman"))
    with pytest.raises(InputError, match="--network-encoding="):
        read_experiment(bare, network=tmp_path / "edges.txt")


@pytest.mark.parametrize("scope", ["session", "group"])
def test_ids_that_repeat_are_different_people(make_table, graph, scope):
    tables = [make_table([graph] * 5, seed).assign(**{scope: name}) for seed, name in enumerate("ab")]
    experiment = read_experiment(pd.concat(tables).drop(columns=COUNTS))
    assert_holds(experiment, pd.concat([tables[0], tables[1].assign(player=tables[1].player + 12)]))
    assert (experiment.decisions.responds.sum(), len(experiment.edges)) == (24 * 4, 2 * len(graph.edges))


def test_otree_export_with_groups_that_change(make_table):
    seats = np.random.default_rng(0).permuted(np.tile(np.arange(1, 9), (6, 1)), axis=1)
    table = make_table([nx.union(nx.complete_graph(row[:4]), nx.complete_graph(row[4:])) for row in seats])
    seat = seats.argsort(axis=1).ravel()
    export = {
        "participant.id_in_session": table.player,
        "participant.code": "x" + table.player.astype(str),
        "participant.payoff": table.groupby("player").payoff.transform("sum"),
        "player.id_in_group": seat % 4 + 1,
        "player.payoff": table.payoff,
        "player.pick": 2 - table.action,
        "group.id_in_subsession": seat // 4 + 1,
        "subsession.round_number": table["round"],
        "session.code": "k3j2",
    }
    experiment = read_experiment(pd.DataFrame(export), columns={"action": "player.pick"}, cooperate=1, whole_group=True)
    assert_holds(experiment, table)
    assert experiment.reseated
    assert len(set(experiment.population)) == 1


def test_a_missing_round_is_never_the_previous_one(table):
    lost = (table.player == 3) & (table["round"] == 4)
    for rows in (
        table[~lost],
        table.assign(action=table.action.mask(lost)),
        table.assign(action=table.action - 9 * lost),
    ):
        experiment = read_experiment(rows, missing=[-9, -8])
        decisions = experiment.decisions
        assert decisions.round[(decisions.player == 2) & decisions.responds].tolist() == [2, 3, 6, 7, 8]
        assert decisions.responds.sum() == 12 * 7 - 2
        assert any("after a missing round" in note for note in experiment.notes)
    # Without counts, nobody knows what her three neighbors saw in that round.
    assert read_experiment(table[~lost].drop(columns=COUNTS)).decisions.responds.sum() == 12 * 7 - 2 - 3


def test_a_misspelt_id_is_noted(table):
    notes = read_experiment(changed(table, 0, player="l").drop(columns="neighbors")).notes
    assert notes == ("Players with a single decision, as from a misspelt id: 1, the first in index 0.",)


def test_payoffs(table):
    fined = read_experiment(changed(table, 40, payoff=-50))
    assert fined.game == GAME
    assert fined.notes == ("Payoffs that differ from the game's, which is used: 1, the first in index 40.",)
    totals = table.assign(payoff=table.groupby("player").payoff.cumsum())
    assert read_experiment(totals).game is None
    assert "--game" in read_experiment(totals).notes[0]
    given_game = read_experiment(totals, game="t=6, r=5, p=1, s=0")
    assert given_game.game == GAME
    assert "does not explain" in given_game.notes[0]
    assert "not a Prisoner's Dilemma" in read_experiment(table.drop(columns="neighbors"), cooperate=0).notes[0]


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda t: pd.concat([t, t[5:6]]), {}, "line 98: '6' in column 'player' already .* round 1, in line 7"),
        (lambda t: t.assign(action=t.action + 1), {}, "holds '1', '2'. Say which cooperates: --cooperate"),
        (lambda t: changed(t, 9, action="late"), {}, "line 11: 'late' .* --missing"),
        (lambda t: changed(t, 9, action=7), {"cooperate": 1}, "line 11: '7' .* third action"),
        (lambda t: t, {"cooperate": "blue"}, "no cell of column 'action' is 'blue'"),
        (lambda t: t.rename(columns={"action": "defected"}), {"columns": {"action": "defected"}}, "may mean defection"),
        (lambda t: t.rename(columns={"action": "choice"}).assign(move=1), {}, "'choice' and 'move' .* --action"),
        (lambda t: t.rename(columns={"round": "wave"}), {}, "no column that looks like the round.* --round"),
        (lambda t: t, {"columns": {"group": "team"}}, "no column 'team' for --group"),
        (lambda t: t, {"columns": {"playr": "player"}}, "Did you mean player"),
        (lambda t: t.assign(player_id=t.player % 2), {}, "'player' and 'player_id' could each be player"),
        (lambda t: t, {"threshold": 5}, "runs from 0 to 1, so a threshold of 5"),
        (lambda t: t, {"threshold": "ten"}, "not a finite number"),
        (lambda t: t, {"threshold": 1, "cooperate": 1}, "Give one of them"),
        (lambda t: t.assign(action=t.payoff), {}, "looks like a contribution.* --threshold"),
        (lambda t: t.assign(a=t.action), {"columns": {"partner_action": "a"}}, "of one partner, but the degree"),
        (lambda t: t.drop(columns=COUNTS), {"lagged": True}, "Name --n-coop or --partner-action"),
        (lambda t: t, {"columns": {"cluster": "round"}}, "line 14: .* must hold whole people"),
        (lambda t: t.assign(lab=1), {"columns": {"cluster": "lab"}}, "only one unit"),
        (lambda t: t.assign(arm=""), {"columns": {"by": "arm"}}, "'arm' is empty"),
        (lambda t: t.assign(row=t.index), {"columns": {"by": "row"}}, "has 96 values"),
        (lambda t: changed(t, 9, round=2.5), {}, "line 11: '2.5' in column 'round' is not a whole number"),
        (lambda t: changed(t, 9, player=""), {}, "line 11: an empty cell in column 'player'"),
        (lambda t: changed(t, 9, payoff="1,250"), {}, "line 11: .* thousands or decimals"),
        (lambda t: changed(t, 9, n_coop=9), {}, "line 11: .* more than the degree"),
        (lambda t: t.assign(n_coop=t.groupby("player").n_coop.shift()), {}, "'n_coop' disagrees .* same round"),
        (lambda t: changed(t, 9, neighbors="9 99").drop(columns=COUNTS), {}, "line 11: .* lists '99'"),
        (lambda t: changed(t, 9, neighbors="9 10"), {}, "line 11: .* the player herself"),
        (lambda t: changed(t, 9, neighbors="9 9"), {}, "line 11: .* twice"),
        (lambda t: t[["player", "round", "action", "n_coop"]], {}, "--degree COLUMN or NUMBER"),
        (lambda t: t.assign(round=t["round"] * 2), {}, "two rounds running"),
        (lambda t: t[:0], {}, "no decisions"),
        (lambda t: t, {"game": "6,5,1,0"}, "by name"),
        (lambda t: t, {"game": {"T": 6, "R": 5}}, "by name"),
    ],
)
def test_refusals(table, spoil, options, message, tmp_path):
    spoil(table).to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(InputError, match=message):
        read_experiment(tmp_path / "a.csv", **options)


CELLS = st.sampled_from(["", "0", "1", "2", "3", "-1", "C", "1 2", "[]", "NA", "1e400", "1,5", "x"])


@settings(max_examples=80)
@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 7), CELLS), max_size=4), st.sets(st.integers(3, 7)))
def test_spoilt_cells_give_sound_decisions_or_a_message(edits, dropped):
    others = {1: "2 3", 2: "1 3", 3: "1 2"}
    rows = [[player, number, 1, 2, 2, 10, others[player], "a"] for number in (1, 2, 3) for player in others]
    for row, column, text in edits:
        rows[row][column] = text
    frame = pd.DataFrame(rows, columns=["player", "round", "action", *COUNTS, "payoff", "neighbors", "group"])
    try:
        decisions = read_experiment(frame.drop(columns=frame.columns[list(dropped)])).decisions
    except InputError:
        return
    assert not ((decisions.x < 0) | (decisions.x > 1)).any()
    assert not np.isnan(decisions.responses.last_x).any()
