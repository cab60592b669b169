"""`moodynet fit`, from the file to the run of its config."""

import inspect
import json
import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from documents import code_blocks

import moodynet
from moodynet.cli.main import main
from moodynet.records import tracking

QUICK = ["--estimates-only", "--no-tracking"]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.long
def test_from_simulated_decisions_to_a_run_of_the_fitted_model(graph, tmp_path, capsys, monkeypatch):
    logged = []
    monkeypatch.setattr(tracking, "log_analysis", lambda **run: logged.append(run) or "MLflow: logged")
    decisions = moodynet.simulate(graph=graph, rounds=20, realizations=3, decisions=3, workers=1).decisions
    name, column = "<b>$x_$.csv", "<script>[red]"
    decisions.rename(columns={"action": column}).to_csv(name, index=False)
    pd.DataFrame(graph.edges, columns=["source", "target"]).to_csv("edges.csv", index=False)

    assert main(["fit", name, "--action", column, "--network", "edges.csv", "--model", "rl", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["q"] == moodynet.fit(decisions, estimates_only=True).q
    assert (printed["simulated"], printed["players"], printed["game_S"]) == (True, 36, -0.5)
    assert (logged[0]["metrics"]["p"], logged[0]["params"]["fitted_model"]) == (printed["p"], "rl")

    report = tmp_path / printed["report"]
    page = report.read_text(encoding="utf-8")
    assert report.name in [path.name for path in logged[0]["artifacts"]]
    assert page.count('<img src="data:image/png') == 3
    assert "These decisions are simulated" in page
    assert "People" not in page
    assert "&lt;script&gt;[red]" in page
    assert "<script>" not in page
    assert "<b>$" not in page

    command = shlex.split(printed["run_command"])
    shutil.move(report.parent, "moved")
    command[command.index("--config-dir") + 1] = "moved"
    assert main([*command[1:], "realizations=2", "workers=1", "report=false", "tracking.name=disabled"]) == 0
    (summary,) = (path for path in tmp_path.rglob("summary.json") if path.parent.name != "moved")
    assert [json.loads(summary.read_text())[key] for key in ("players", "edges")] == [36, 45]
    played = yaml.safe_load(summary.with_name("config.yaml").read_text())
    fitted = pd.read_csv("moved/parameters.csv", index_col=[0, 1]).estimate["fitted"]
    assert played["rounds"] == 20
    assert (played["aspiration"], played["behavior"]["r"]) == pytest.approx(fitted[["aspiration", "r"]].tolist())


def test_nothing_is_overwritten(table, tmp_path, capsys):
    table.to_csv("a.csv", index=False)
    (tmp_path / "fits" / "a").mkdir(parents=True)
    (tmp_path / "fits" / "a" / "report.html").write_text("earlier")
    assert main(["fit", "a.csv", *QUICK]) == 0
    output = capsys.readouterr().out
    assert "T = 6, R = 5, P = 1, S = 0, inferred" in output
    assert "Report: fits/a-2/report.html" in output
    assert main(["fit", "a.csv", "--out", "fits/a", *QUICK]) == 2
    assert "nothing is overwritten" in capsys.readouterr().err
    assert (tmp_path / "fits" / "a" / "report.html").read_text() == "earlier"


def test_bad_input_leaves_nothing_behind(table, tmp_path, capsys):
    table.assign(action=table.action + 1).to_csv("a.csv", index=False)
    assert main(["fit", "a.csv", "--json"]) == 2
    output = capsys.readouterr()
    assert output.out == ""
    assert "--cooperate" in output.err
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_without_payoffs_the_other_models_are_still_compared(table):
    result = moodynet.fit(table.drop(columns="payoff"))
    assert list(result.comparison.index) == [
        "constant",
        "mcc",
        "habit",
        "habit_random",
        "types",
        "mcc_extended",
        "habit_slope",
    ]
    assert (result.study, len(result.controls)) == (None, 0)
    assert "--game" in result.notes[0]


def test_the_design_and_the_treatments_are_printed_and_saved_as_text(cases, tmp_path, capsys):
    table = pd.read_csv(cases / "supergames.csv").rename(columns={"game": "stage", "other.choice": "seen"})
    table.assign(treatment=table.id.map(lambda id: "=1+1" if id < 5 else "<b>\x9b2J")).to_csv("a.csv", index=False)
    flags = ["--supergame", "stage", "--partner-action", "seen", "--by", "treatment", "--cluster", "id"]
    assert main(["fit", "a.csv", *flags, *QUICK]) == 0
    output, folder = capsys.readouterr().out, tmp_path / "fits" / "a"
    for line in ("people: 8", "group size: 2", "supergames: 3 per person", "rounds: 3 to 5", "errors over: 8 people"):
        assert f"\n  {line}" in output
    assert "\x9b" not in output
    assert "<b>\\x9b" not in (folder / "report.html").read_text()
    assert "\n'=1+1,q," in (folder / "treatments.csv").read_text()
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["q"], summary["supergames"], summary["by_treatment"]["=1+1"]["players"]) == (0.225, 3, 4)


def test_a_table_of_own_actions_gives_q_and_a_page(cases, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("moodynet.cli.fit.QUIET_SECONDS", 0)
    assert main(["fit", str(cases / "degree_only.csv"), "--json", "--no-tracking"]) == 0
    printed = capsys.readouterr()
    summary = json.loads(printed.out)
    assert (summary["q"], summary["p"], summary["r"], summary["chosen_model"]) == (0.2, None, None, None)
    assert printed.err.startswith("Reading the decisions…\nDesign:\n  people: 8")
    assert "only q is estimated" in (tmp_path / summary["report"]).read_text()


def test_help_gives_every_keyword_with_its_default_and_an_example():
    for name, parameter in list(inspect.signature(moodynet.fit).parameters.items())[1:]:
        assert f"{name} (default {parameter.default!r}):" in moodynet.fit.__doc__
        assert f"`{name}=" in moodynet.fit.__doc__


def test_the_python_call_needs_neither_hydra_nor_mlflow(table):
    table.to_csv("a.csv")
    script = "import sys, moodynet; moodynet.fit('a.csv', estimates_only=True); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "moodynet.humans.inference.replay" in modules
    assert not {"hydra", "omegaconf", "mlflow", "matplotlib"} & set(modules)


def test_the_examples_in_the_docs(tmp_path, capsys):
    simulate, fit, _ = (shlex.split(line)[1:] for line in code_blocks("docs/fit.md", "sh")[0].splitlines())
    assert main([*simulate, "tracking=disabled", "report=false"]) == 0
    assert main([*fit, *QUICK]) == 0
    assert "These decisions are simulated" in capsys.readouterr().out
    exec(code_blocks("docs/fit.md", "python")[0], {})
    assert (tmp_path / "my_fit" / "report.html").exists()
    assert (tmp_path / "fits" / "decisions" / "report.html").exists()
