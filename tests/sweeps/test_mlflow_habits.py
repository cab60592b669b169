"""MLflow's usual ways work. The logging process's own code runs here, in the test's process, to save its start."""

import getpass
import http.server
import json
import shutil
import sqlite3
import threading
import time
from pathlib import Path

import pytest
from commands import BARE, TINY, logged, query
from documents import ROOT

from moodynet import InputError
from moodynet.records import logbook, mlflow_process, store
from moodynet.records.mlflow_process import Server
from moodynet.records.sweep import Sweep

STORED = ROOT / "tests/formats/1/store"
PARENTS = "SELECT value FROM tags JOIN runs USING (run_uuid) WHERE key = 'mlflow.parentRunId' ORDER BY name"


@pytest.fixture
def log(moodynet, empty_store):
    """Logs these jobs of a finished sweep of three, as a new command would."""
    shutil.copy(empty_store, "mlflow.db")
    moodynet("run", "-m", "rule=fermi", "rule.beta=1,2,3", *BARE, "figures=false", "hydra.sweep.dir=out")

    def log(*numbers):
        server = Server(store.tracking_uri())
        try:
            return [server.answer(experiment="mine", kind="job", sweep="out", number=it) for it in numbers]
        finally:
            server._sweep_lock.close()

    return log


@pytest.mark.parametrize("bring", [shutil.copy, lambda old, new: Path(new).symlink_to(old)], ids=["copy", "link"])
def test_another_projects_store_keeps_its_links(tmp_path, bring):
    theirs, ours = shutil.copytree(STORED, tmp_path / "theirs"), tmp_path / "ours"
    store.prepare(store.sqlite_uri(theirs / "mlflow.db"))
    links = query("SELECT artifact_uri FROM runs", theirs / "mlflow.db")
    assert sum(uri.startswith(theirs.as_uri()) for (uri,) in links) == 3
    (ours / "mlartifacts/unrelated").mkdir(parents=True)
    bring(theirs / "mlflow.db", ours / "mlflow.db")
    store.prepare(store.sqlite_uri(ours / "mlflow.db"))
    assert query("SELECT artifact_uri FROM runs", ours / "mlflow.db") == links


def test_a_failed_upload_costs_no_run_and_is_sent_again(log, monkeypatch):
    upload, failures = shutil.copyfile, [OSError(28, "No space left on device")]

    def flaky(*arguments, **options):
        if failures:
            raise failures.pop()
        return upload(*arguments, **options)

    monkeypatch.setattr(shutil, "copyfile", flaky)
    assert [it.get("upload_error") for it in log(0, 1, 2)] == ["No space left on device", None, None]
    assert [status for _, status in logged()] == ["FINISHED"] * 3 and len(
        list(Path().glob("mlart*/*/*/curve.csv"))
    ) == 2
    assert [it["added"] for it in log(0, 1, 2)] == [True, False, False] and len(logged()) == 3
    assert len(list(Path().glob("mlart*/*/*/curve.csv"))) == 3
    assert not query(f"SELECT 1 FROM tags WHERE key = '{logbook.FILES_MISSING_TAG}'")


def test_jobs_are_not_logged_under_a_deleted_sweep(log):
    from mlflow import MlflowClient

    log(0)
    MlflowClient(store.tracking_uri()).delete_run(query(PARENTS)[0][0])
    log(0, 1)
    log(2)
    deleted, second, third = query(PARENTS)
    assert second == third != deleted
    assert query(f"SELECT lifecycle_stage, user_id FROM runs WHERE run_uuid = '{second[0]}'") == [
        ("active", getpass.getuser())
    ]


def test_the_view_is_of_the_latest_sweep_and_makes_no_experiment(log):
    log(0, 1, 2)
    server = Server(store.tracking_uri())
    answer = server.answer(experiment=None, kind="latest")
    assert query("SELECT experiment_id, name FROM experiments") == [
        (0, "Default"),
        (int(answer["experiment_id"]), "mine"),
    ]
    view = json.loads(query(f"SELECT value FROM experiment_tags WHERE key LIKE '%{answer['view']}'")[0][0])
    assert view["selectedColumns"][:2] == ["params.`rule.beta`", "metrics.`cooperation`"]
    assert query(PARENTS)[0][0] in view["searchFilter"]
    with pytest.raises(InputError, match="Did you mean mine"):
        server.answer(experiment="mien", kind="latest")


def test_the_experiment_is_named_by_the_environment_unless_it_is_typed(moodynet, monkeypatch):
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "thesis")
    for folder, words in (("a", []), ("b", ["tracking.experiment=moodynet"])):
        moodynet("run", "rule=voter", *BARE, "figures=false", *words, f"hydra.run.dir={folder}")
    assert [Sweep.load(Path(it)).jobs[0].job.tracking.experiment for it in "ab"] == ["thesis", "moodynet"]


@pytest.mark.parametrize("quotes", [True, False], ids=["SQLAlchemy 2.1", "SQLAlchemy 2.0"])
def test_the_stores_path_survives_its_uri(monkeypatch, quotes):
    monkeypatch.setattr(store, "_paths_are_quoted", lambda: quotes)
    for path in (Path("/My Project/mlflow.db"), Path("/50%20 off?/mlflow.db"), Path("/50%20/é.db")):
        assert store.sqlite_path(store.sqlite_uri(path)) == path
    assert ("My Project" in store.sqlite_uri(Path("/My Project/mlflow.db"))) is not quotes


def test_a_full_or_damaged_store_is_named_without_sql(log, moodynet):
    from sqlalchemy import Engine, event

    def no_more_room(connection):
        connection.connection.driver_connection.execute("PRAGMA max_page_count=1")

    log(0)
    event.listen(Engine, "engine_connect", no_more_room)
    try:
        with pytest.raises(Exception, match="SQL") as caught:
            log(1, 2)
    finally:
        event.remove(Engine, "engine_connect", no_more_room)
    assert (mlflow_process.in_short(caught.value), mlflow_process.is_damage(caught.value)) == (
        "database or disk is full",
        False,
    )
    Path("mlflow.db").write_bytes(b"not a database" * 100)
    with pytest.raises(sqlite3.DatabaseError) as caught:
        store.check(store.tracking_uri())
    assert mlflow_process.is_damage(caught.value)
    assert "Move it aside" in moodynet("resume", "out", "tracking=mlflow", status=1).err


@pytest.mark.long
def test_a_server_that_is_busy_for_five_seconds(moodynet, monkeypatch):
    first_asked, paths = [], []

    class Busy(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            first_asked.extend([time.monotonic()] * ("/api/" in self.path))
            is_busy = bool(first_asked) and time.monotonic() < first_asked[0] + 5
            paths.extend([self.path] * (not is_busy))
            info = {"run_id": "0" * 32, "artifact_uri": Path("files").absolute().as_uri()}
            known = {"experiments": {"experiment": {"experiment_id": "1", "lifecycle_stage": "active"}}}
            known |= {"runs/create": {"run": {"info": info}}, "runs/get": {"run": {"info": info}}}
            self.send_response(429 if is_busy else 200)
            self.end_headers()
            self.wfile.write(json.dumps(next((it for key, it in known.items() if key in self.path), {})).encode())

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Busy) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{server.server_port}")
        printed = moodynet("run", "rule=voter", *TINY, "report=false", "figures=false")
        server.shutdown()
    assert printed.err == "" and any("runs/update" in path for path in paths)
