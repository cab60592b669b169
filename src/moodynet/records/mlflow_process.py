"""The one process that imports MLflow. It takes a JSON request a line, and answers each with a JSON line."""

import contextlib
import functools
import gc
import importlib
import json
import os
import sqlite3
import sys
from pathlib import Path
from typing import Any

from moodynet.errors import InputError
from moodynet.processes import end_with
from moodynet.records import store, views
from moodynet.records.disk import locked
from moodynet.records.entries import Entry, job_entry, metrics_of, params_of, sweep_entry
from moodynet.records.logbook import Logbook, open_client
from moodynet.records.sweep import Sweep


class Server:
    """Carries out a `Tracker`'s requests."""

    def __init__(self, uri: str) -> None:
        self._uri = uri
        self._client = functools.cache(functools.partial(open_client, uri))
        self._logbook = functools.cache(lambda name: Logbook(uri, self._client(), name))
        self._sweep: Sweep | None = None
        self._sweep_lock = contextlib.ExitStack()

    def answer(self, *, experiment: str | None, kind: str, **request: Any) -> dict[str, Any]:
        """Do one request: `open`, `job`, `attach`, `analysis`, `view` of a job's sweep, or the `latest` view."""
        store.check(self._uri)
        if kind == "latest":
            return dict(zip(("experiment_id", "view"), views.view_of_latest(self._client(), experiment), strict=True))
        logbook = self._logbook(experiment)
        answer: dict[str, Any] = {"experiment_id": logbook.experiment_id}
        failed_before = len(logbook.upload_errors)
        if kind == "job":
            answer["added"] = self._log_job(logbook, self._open(Path(request["sweep"])), request["number"])
        elif kind == "attach":
            logbook.attach(request["id"], request["path"])
        elif kind == "view" and (known := logbook.find(request["id"])):
            answer["view"] = views.save_view(self._client(), known.run_id)
        elif kind == "analysis":
            params, metrics = params_of(request.pop("params")), metrics_of(request.pop("metrics"))
            logbook.log(Entry(params=params, metrics=metrics, **request))
            answer["added"] = True
        if len(logbook.upload_errors) > failed_before:
            answer["upload_error"] = in_short(logbook.upload_errors[-1])
        return answer

    def _open(self, folder: Path) -> Sweep:
        if self._sweep is None or self._sweep.folder != folder:
            self._sweep_lock.close()
            # The logger of a killed sweep may still be at its last run when `resume` starts.
            self._sweep_lock.enter_context(locked(folder / ".tracking.lock"))
            self._sweep = Sweep.load(folder)
        return self._sweep

    def _log_job(self, logbook: Logbook, sweep: Sweep, number: int) -> bool:
        if logbook.is_done(sweep.jobs[number].id):
            return False
        entry = job_entry(sweep, sweep.jobs[number])
        logbook.log(entry, None if entry.id == sweep.id else logbook.parent_for(sweep_entry(sweep, entry)))
        return True


def _database_error(error: BaseException | None) -> BaseException | None:
    while error and not isinstance(error, sqlite3.Error):
        error = error.__cause__ or error.__context__
    return error


def in_short(error: BaseException) -> str:
    """The cause in a line, without the SQL statement or the traceback that MLflow wraps around it."""
    cause = getattr(error, "strerror", None) or str(_database_error(error) or error)
    return " ".join(cause.partition("[SQL:")[0].split()) or type(error).__name__


def is_damage(error: BaseException) -> bool:
    """Whether the store's file is beyond use, and not only locked or full."""
    return getattr(_database_error(error), "sqlite_errorcode", 0) & 0xFF in (
        sqlite3.SQLITE_CORRUPT,
        sqlite3.SQLITE_NOTADB,
    )


def serve(uri: str) -> None:
    """Answer the requests on standard input until it closes."""
    answers, sys.stdout = sys.stdout, sys.stderr
    # Collecting garbage among a million fresh objects is a fifth of MLflow's start.
    gc.disable()
    server = Server(uri)
    # Load while the parent is still at work. A failure shows again, and is reported, at the first request.
    with contextlib.suppress(Exception):
        importlib.import_module("mlflow")
    for line in sys.stdin:
        try:
            answer = server.answer(**json.loads(line))
        except InputError as error:
            answer = {"skipped": str(error)}
        except Exception as error:
            answer = {"error": in_short(error), "damaged": is_damage(error)}
        print(json.dumps(answer), file=answers, flush=True)
        if not gc.isenabled():
            gc.freeze()
            gc.set_threshold(50_000)
            gc.enable()


if __name__ == "__main__":
    end_with(int(sys.argv[1]))
    serve(os.environ["MLFLOW_TRACKING_URI"])
