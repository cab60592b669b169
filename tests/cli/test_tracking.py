import contextlib
import shutil
import socket
import sqlite3
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from commands import TINY, free_port, logged, mlflow_server, query, start, summaries, wait_until

from moodynet.records import store

QUICK = [*TINY, "report=false"]


def test_a_sweep_in_the_store_and_after_a_move(moodynet, tmp_path, monkeypatch):
    from mlflow import MlflowClient

    (awkward := tmp_path / "50%20 off?").mkdir()
    monkeypatch.chdir(awkward)
    assert moodynet("run", "-m", "aspiration=0.5,1.25", "players=30", "realizations=2", "rounds=5000").err == ""
    expected = summaries()
    monkeypatch.chdir(awkward.rename(tmp_path / "moved"))
    assert "Logged 0 missing runs" in moodynet("resume", "multirun").out
    assert [path.name for path in tmp_path.iterdir()] == ["moved"]

    client = MlflowClient(store.tracking_uri())
    runs = client.search_runs([client.get_experiment_by_name("moodynet").experiment_id])
    first, sweep, second = sorted(runs, key=lambda run: run.info.run_name)
    assert [run.info.run_name for run in (first, second)] == ["aspiration=0.5 rl lattice", "aspiration=1.25 rl lattice"]
    for run, summary in zip((first, second), expected, strict=True):
        assert (
            run.data.tags["mlflow.parentRunId"] == sweep.info.run_id and run.data.tags["verdict"] == summary["verdict"]
        )
        assert {
            key: value for key, value in summary.items() if not isinstance(value, str)
        }.items() <= run.data.metrics.items()
        assert {"rule": "rl", "rule.learning_rate": "0.1", "players": "30"}.items() <= run.data.params.items()
        steps = [point.step for point in client.get_metric_history(run.info.run_id, "cooperation_curve")]
        assert (min(steps), max(steps)) == (1, 5000) and 50 < len(steps) < 200
        assert (Path(unquote(urlsplit(run.info.artifact_uri).path)) / "figure.png").exists()
    assert [it.path for it in client.list_artifacts(sweep.info.run_id)] == ["report.html"]


@pytest.mark.long
def test_four_first_runs_at_once(tmp_path):
    processes = [start("run", *QUICK, f"seed={seed}", cwd=tmp_path) for seed in range(4)]
    assert [(process.communicate(timeout=200)[1], process.returncode) for process in processes] == [("", 0)] * 4
    assert len(summaries(tmp_path / "multirun")) == 4
    assert [status for _, status in logged(tmp_path / "mlflow.db")] == ["FINISHED"] * 4


@pytest.mark.long
def test_a_locked_store_then_a_half_logged_run_then_a_deleted_experiment(moodynet, empty_store):
    shutil.copy(empty_store, "mlflow.db")
    with contextlib.closing(sqlite3.connect("mlflow.db")) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        printed = moodynet("run", *QUICK, "name=it's ${odd}")
    assert "database is locked" in printed.err and "moodynet resume" in printed.err
    assert len(summaries()) == 1 and logged() == []
    assert "Logged 1 missing run." in moodynet("resume", "multirun").out

    def change(sql):
        with contextlib.closing(sqlite3.connect("mlflow.db")) as connection, connection:
            connection.executescript(sql)

    points = query("SELECT count(*) FROM metrics")
    change("UPDATE runs SET status = 'RUNNING'; DELETE FROM metrics WHERE step > 5")
    moodynet("resume", "multirun")
    assert logged() == [("it's ${odd}", "FINISHED")] and query("SELECT count(*) FROM metrics") == points

    change("UPDATE experiments SET lifecycle_stage = 'deleted' WHERE name = 'moodynet'")
    assert moodynet("run", *QUICK).err == ""
    assert ("moodynet-2",) in query("SELECT experiments.name FROM runs JOIN experiments USING (experiment_id)")


@pytest.mark.long
def test_stray_and_untracked_folders_fill_a_new_store(moodynet, empty_store):
    shutil.copy(empty_store, "mlflow.db")
    moodynet("run", "-m", "seed=1,2", *QUICK, "tracking=disabled", "hydra.sweep.dir=old")
    shutil.copytree("old/1", "archive/just one")
    assert "add tracking=mlflow" in moodynet("resume", "archive").out
    assert "Logged 1 " in moodynet("resume", "archive", "tracking=mlflow").out
    assert "Logged 1 " in moodynet("resume", ".", "tracking=mlflow").out
    assert [name for name, _ in logged()] == ["seed=1 rl lattice", "seed=2 rl lattice"]
    assert len(query("SELECT 1 FROM runs")) == 3


@pytest.mark.parametrize("listens", [False, True], ids=["refusing", "silent"])
def test_a_dead_server_leaves_the_folders_whole(moodynet, monkeypatch, listens):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if listens:
            dead.listen()
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:secret@127.0.0.1:{dead.getsockname()[1]}")
        printed = moodynet("run", *QUICK)
    assert "no answer" in printed.err and "secret" not in printed.err + printed.out
    assert len(summaries()) == 1 and not Path("mlflow.db").exists()


@pytest.mark.long
def test_a_server_that_goes_down_midway(moodynet, monkeypatch, tmp_path, empty_store):
    (home := tmp_path / "server").mkdir()
    database, port = shutil.copy(empty_store, home / "mlflow.db"), free_port()
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{port}")
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "1")
    # The later jobs wait until the server is down.
    Path("gate.py").write_text(
        "import os, time\ndef update(now, wait):\n"
        "    while wait and not os.path.exists('down'):\n        time.sleep(0.05)\n    return {}\n"
    )
    Path("conf/rule").mkdir(parents=True)
    Path("conf/rule/gate.yaml").write_text("name: gate\npath: gate.py\nwait: 0\n")
    try:
        with mlflow_server(home, port):
            process = start("run", "-cd", "conf", "-m", "rule=gate", "rule.wait=0,1,2", *QUICK)
            wait_until(lambda: logged(database))
    finally:
        Path("down").touch()
    _, complaint = process.communicate(timeout=120)
    assert process.returncode == 0 and "unavailable" in complaint and "Traceback" not in complaint
    assert len(summaries()) == 3 and len(logged(database)) == 1

    with mlflow_server(home, port):
        assert f"127.0.0.1:{port}/#/experiments/" in moodynet("resume", "multirun").out
    assert [status for _, status in logged(database)] == ["FINISHED"] * 3
    assert len(list(home.rglob("figure.png"))) == 3


def test_ui_without_a_store(moodynet):
    assert "no mlflow.db" in moodynet("ui", status=2).err
