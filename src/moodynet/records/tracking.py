"""Log to MLflow through a process of its own.

MLflow then loads while the engine runs, cannot chatter at the terminal, and cannot hang or crash a sweep.
"""

import contextlib
import json
import os
import queue
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from moodynet.records import store
from moodynet.records.sweep import Sweep

# A last resort: a dead server or a locked store is noticed much sooner, by `store.check`.
SILENCE_SECONDS = 180


class Tracker:
    """Requests are queued, and none raises. After the first failure the rest are dropped, for `resume` to log."""

    def __init__(self) -> None:
        self.uri = store.tracking_uri()
        self.error: str | None = None
        self.skipped: list[str] = []
        # Why files could not be stored, once for each run that lacks some.
        self.upload_errors: list[str] = []
        self.store_is_damaged = False
        self.added = 0
        self.view: str | None = None
        self.experiment_id: str | None = None
        self._requests: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self._process = subprocess.Popen(
            # -P keeps the user's own files, such as an mlflow.py, off the import path.
            [sys.executable, "-P", "-m", "moodynet.records.mlflow_process", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            env=store.environment() | {"MLFLOW_TRACKING_URI": self.uri, "OPENBLAS_NUM_THREADS": "1"},
        )
        self._courier = threading.Thread(target=self._deliver, daemon=True)
        self._courier.start()

    def send(self, kind: str, experiment: str | None, **request: Any) -> None:
        """Queue a request to `mlflow_process.Server`."""
        self._requests.put({"kind": kind, "experiment": experiment, **request})

    def log_job(self, sweep: Sweep, number: int) -> None:
        """Queue the finished job of this number."""
        self.send("job", sweep.jobs[number].job.tracking.experiment, sweep=str(sweep.folder), number=number)

    def attach(self, sweep: Sweep, path: Path) -> None:
        """Queue a file for the sweep's own run."""
        for experiment in {job.job.tracking.experiment for job in sweep.jobs}:
            self.send("attach", experiment, id=sweep.id, path=str(path.absolute()))

    def point_at(self, sweep: Sweep) -> None:
        """Have `where` link to this sweep's jobs, if the store is a server."""
        if store.is_server(self.uri) and (job := next((it for it in sweep.jobs if it.is_finished), None)):
            self.send("view", job.job.tracking.experiment, id=job.id)

    def close(self) -> None:
        """Wait until everything is logged, or has failed."""
        self._requests.put(None)
        self._courier.join()

    def where(self) -> str:
        """Where the user finds the runs."""
        if store.is_server(self.uri) and self.experiment_id:
            return store.runs_page(store.label(self.uri), self.experiment_id, self.view)
        return f"{store.label(self.uri)} (open it with: moodynet ui)"

    def failure(self) -> str:
        """Why logging stopped, as a sentence."""
        if self.store_is_damaged:
            return f"{store.label(self.uri)} is damaged ({self.error}). Move it aside, and a new store is made."
        return f"MLflow at {store.label(self.uri)} is unavailable ({self.error})."

    def _deliver(self) -> None:
        with contextlib.suppress(OSError), self._process as process:
            while not self.error and (request := self._requests.get()):
                answer = self._exchange(request)
                if error := answer.get("error"):
                    self.error = error.replace(self.uri, store.label(self.uri))[:400]
                    self.store_is_damaged = answer.get("damaged", False)
                if error := answer.get("upload_error"):
                    self.upload_errors.append(error.replace(self.uri, store.label(self.uri))[:400])
                self.view = answer.get("view", self.view)
                if skipped := answer.get("skipped"):
                    self.skipped.append(skipped)
                self.added += answer.get("added", 0)
                self.experiment_id = answer.get("experiment_id", self.experiment_id)
            # Every answer follows a committed write, so there is nothing to wait for.
            process.kill()

    def _exchange(self, request: dict[str, Any]) -> dict[str, Any]:
        assert self._process.stdout
        watchdog = threading.Timer(SILENCE_SECONDS, self._process.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            print(json.dumps(request, default=_plain), file=self._process.stdin, flush=True)
            return json.loads(self._process.stdout.readline())
        except (OSError, ValueError):
            return {"error": "its client stopped answering"}
        finally:
            watchdog.cancel()


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else str(value)


def log_analysis(
    *,
    name: str,
    params: Mapping[str, Any],
    metrics: Mapping[str, Any],
    artifacts: Iterable[str | os.PathLike[str]],
    tracker: Tracker | None = None,
) -> str:
    """Log one run that is no simulation, and return a line for the user. A `tracker` made earlier has loaded by now."""
    tracker, now = tracker or Tracker(), int(time.time() * 1000)
    paths = [str(Path(path).absolute()) for path in artifacts]
    entry = {"id": uuid.uuid4().hex, "name": name, "started": now, "ended": now, "artifacts": paths}
    tracker.send("analysis", store.default_experiment(), params=dict(params), metrics=dict(metrics), **entry)
    tracker.close()
    if tracker.upload_errors:
        return f"MLflow: {tracker.where()}, without the files ({tracker.upload_errors[0]})."
    return f"{tracker.failure()} The files are whole." if tracker.error else f"MLflow: {tracker.where()}"
