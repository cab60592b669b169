"""Sequential runs and invasions through the commands, the records and the reports."""

import json
import shutil
from pathlib import Path

import pytest
from commands import BARE, numbers, query, summaries
from documents import code_blocks

import moodynet as package
from moodynet.cli.compose import parse_arguments
from moodynet.sweeps.compose import Composer
from moodynet.sweeps.planning import plan_sweep

INVASION = ["measure=fixation", "rule=moran_db", "rule.selection=0.05", "payoffs=mean", "game=benefit_cost"]
CYCLE = ["topology.degree=2", "players=10"]


def test_a_sweep_of_invasions_is_reported_logged_loaded_and_resumed(moodynet, empty_store):
    shutil.copy(empty_store, "mlflow.db")
    words = [*INVASION, *CYCLE, "game.benefit=2,5", "rounds=2000", "realizations=4", "hydra.sweep.dir=out"]
    header, _, _, row = moodynet("run", "-m", *words).out.splitlines()[:4]
    assert header.split()[:4] == ["#", "game.benefit", "fixation", "1/N"] and "0.1159" in row
    stored = summaries("out")
    assert stored[1]["theory_fixation"] == pytest.approx(0.1159310, abs=1e-7)
    assert stored[1]["theory_difference"] == stored[1]["fixation"] - stored[1]["theory_fixation"]
    assert {it["verdict"] for it in stored} <= {"agrees", "deviates"} and stored[1]["fixation_time"] > 1
    page = Path("out/report.html").read_text()
    assert "The chance of fixation ranges from" in page and "critical b/c" in page and "aspiration," not in page
    assert Path("out/report_files/fixation.pdf").exists() and Path("out/1/figure.png").exists()
    assert sorted(query("SELECT value FROM metrics WHERE key = 'fixation'")) == [(it["fixation"],) for it in stored]

    grid, settings = {"game.benefit": [2, 5]}, {"rounds": 2000, "realizations": 4, "players": 10, "payoffs": "mean"}
    settings |= {"rule": {"name": "moran_db", "selection": 0.05}, "topology": {"name": "lattice", "degree": 2}}
    table, loaded = package.sweep(grid, measure="fixation", game="benefit_cost", **settings), package.load("out")
    assert table.drop(columns="engine_seconds").equals(loaded.drop(columns="engine_seconds"))
    assert package.plot(table).axes[0].get_ylabel() == "chance of fixation"

    before = numbers("out")
    Path("out/0/summary.json").unlink()
    moodynet("resume", "out")
    moodynet("run", "--config-dir", "out/1", "tracking=disabled", "report=false", "hydra.run.dir=again")
    assert numbers("out") == before and numbers("again")[0] == before[0][1:]


def test_levels_and_invasions_that_do_not_end_in_one_report(moodynet):
    words = ["rule=fermi", "rule.beta=3", "behavior=pure", "schedule=sequential", "topology=complete", "game=snowdrift"]
    words += ["payoffs=mean", "players=200", "rounds=30", "realizations=1", "tracking=disabled", "hydra.sweep.dir=out"]
    printed = moodynet("run", "-m", "measure=level,fixation", *words)
    assert "undecided" in printed.out and "invasions had not ended" in printed.err
    level, invasion = summaries("out")
    assert "theory_cooperation" in level and invasion["fixation"] is None
    assert {"cooperation.png", "fixation.png", "dynamics_1.png"} <= {
        it.name for it in Path("out/report_files").iterdir()
    }
    assert "had not ended" in Path("out/report.html").read_text()
    table = package.load("out")
    assert any("bounds" in it.get_text() for it in package.plot(table.iloc[1:]).legends[0].get_texts())
    with pytest.raises(package.InputError, match="one measure"):
        package.plot(table)


def test_the_theory_command(moodynet):
    data = json.loads(moodynet("theory", *INVASION, *CYCLE, "--json").out)
    assert [round(data[f"theory_{key}"], 7) for key in ("fixation", "critical_ratio", "sigma")] == [
        0.115931,
        2.6666667,
        2.2,
    ]
    printed = moodynet("theory", *INVASION, *CYCLE, "--equations").out
    assert "fixation  0.115931" in printed and "favored       cooperator" in printed and "gamma_m =" in printed
    assert "at most 5,000 players" in moodynet("theory", *INVASION, "topology=scale_free", "players=1e6", status=2).err


def test_snapshots_and_animations_of_a_sequential_run(moodynet):
    moodynet("run", "rule=moran_im", "behavior=pure", "topology=torus", "animation=true", "snapshot=true", *BARE)
    moodynet("run", "schedule=sequential", "topology=complete", "snapshot=true", *BARE)
    assert [len(list(Path().rglob(name))) for name in ("animation.gif", "snapshot.png")] == [1, 2]


def test_two_payoffs_that_move_together_are_one_axis():
    games = [{"R": 1, "S": 1 - r, "T": 1 + r, "P": 0} for r in (0.25, 0.5, 0.75)]
    table = package.sweep({"game": games}, rule="fermi", players=20, rounds=5, realizations=1).drop(columns="game")
    table.insert(0, "game.T", [game["T"] for game in games])
    table.insert(0, "game.S", [game["S"] for game in games])
    (axes,) = package.plot(table).axes
    assert axes.get_xlabel() == "game.T" and len(axes.containers) == 1


@pytest.mark.parametrize("command", [block.split() for block in code_blocks("docs/gallery.md", "sh")], ids=" ".join)
def test_each_command_of_the_gallery_plans_without_a_note(command, moodynet):
    words = [*command[2:], "realizations=1"]
    plan = plan_sweep(Composer(parse_arguments(words)), words, multirun=True)
    assert len({job.job for job in plan.sweep.jobs}) > 8 and not plan.notes
