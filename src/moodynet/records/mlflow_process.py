"""The one process that imports MLflow. It takes a JSON request a line, and answers each with a JSON line."""

import contextlib
import functools
import gc
import importlib
import json
import os
import sys
from pathlib import Path
from typing import Any

from moodynet.errors import InputError
from moodynet.names import first_free
from moodynet.records import store
from moodynet.records.disk import locked
from moodynet.records.entries import Entry, job_entry, metrics_of, params_of, sweep_entry
from moodynet.records.sweep import Sweep

ID_TAG = "moodynet.id"


class Logbook:
    """One MLflow experiment, opened or created, to which entries are logged once each."""

    def __init__(self, uri: str, experiment: str) -> None:
        from mlflow import MlflowClient

        store.prepare(uri)
        self._database = store.sqlite_path(uri)
        with locked(store.lock_path(self._database)) if self._database else contextlib.nullcontext():
            self._client = MlflowClient(uri)
            self.experiment_id = first_free(experiment, self._open_experiment)

    def _open_experiment(self, name: str) -> str | None:
        """Its id, or None if it was deleted: it then keeps its name, and restoring it would undo what its owner did."""
        from mlflow.exceptions import MlflowException

        experiment = self._client.get_experiment_by_name(name)
        if experiment is None:
            tags, location = {"mlflow.experimentKind": "custom_model_development"}, None
            if self._database:
                tags[store.ARTIFACTS_TAG], location = "true", (self._database.parent / store.ARTIFACTS).as_uri()
            try:
                return self._client.create_experiment(name, location, tags)
            except MlflowException:
                # Another machine may have been faster.
                if (experiment := self._client.get_experiment_by_name(name)) is None:
                    raise
        return experiment.experiment_id if experiment.lifecycle_stage == "active" else None

    def find(self, entry_id: str) -> Any:
        """This entry's run, or None. Deleted runs count, so that `resume` does not bring them back."""
        from mlflow.entities import ViewType

        if not entry_id.replace("-", "").isalnum():
            raise ValueError(f"{entry_id!r} is not an id that moodynet wrote")
        runs = self._client.search_runs([self.experiment_id], f"tags.`{ID_TAG}` = '{entry_id}'", ViewType.ALL)
        return min(runs, key=lambda run: (run.info.status != "FINISHED", run.info.run_id), default=None)

    def log(self, entry: Entry, parent: str | None = None) -> tuple[str, bool]:
        """The run's id, and whether anything was missing. A run that a crash left half done is completed."""
        from mlflow.entities import Metric, Param

        run = self.find(entry.id)
        if run and (run.info.status == "FINISHED" or run.info.lifecycle_stage != "active"):
            return run.info.run_id, False
        if not run:
            tags = entry.tags | {ID_TAG: entry.id} | ({"mlflow.parentRunId": parent} if parent else {})
            run = self._client.create_run(self.experiment_id, entry.started, tags, entry.name[:250])
        # With a fixed time stamp, a metric sent twice is stored once.
        metrics = [Metric(key, value, entry.ended, step) for key, value, step in entry.metrics]
        self._client.log_batch(run.info.run_id, metrics, [Param(*item) for item in entry.params.items()])
        for path in entry.artifacts:
            self._client.log_artifact(run.info.run_id, str(path))
        self._client.set_terminated(run.info.run_id, "FINISHED", entry.ended)
        return run.info.run_id, True

    def attach(self, entry_id: str, path: str) -> None:
        """Add a file to the run of this entry, unless that was deleted."""
        if (run := self.find(entry_id)) and run.info.lifecycle_stage == "active":
            self._client.log_artifact(run.info.run_id, path)


class Server:
    """Carries out a `Tracker`'s requests."""

    def __init__(self, uri: str) -> None:
        self._uri = uri
        self._logbook = functools.cache(functools.partial(Logbook, uri))
        self._sweep = functools.cache(lambda folder: Sweep.load(Path(folder)))
        self._parents: dict[tuple[str, str], str] = {}

    def answer(self, *, experiment: str, kind: str, **request: Any) -> dict[str, Any]:
        """Do one request: `open`, `job`, `attach` or `analysis`."""
        store.check(self._uri)
        logbook = self._logbook(experiment)
        added = False
        if kind == "job":
            added = self._log_job(logbook, self._sweep(request["sweep"]), request["number"])
        elif kind == "attach":
            logbook.attach(request["id"], request["path"])
        elif kind == "analysis":
            params, metrics = params_of(request.pop("params")), metrics_of(request.pop("metrics"))
            _, added = logbook.log(Entry(params=params, metrics=metrics, **request))
        return {"experiment_id": logbook.experiment_id, "added": added}

    def _log_job(self, logbook: Logbook, sweep: Sweep, number: int) -> bool:
        entry, key = job_entry(sweep, sweep.jobs[number]), (logbook.experiment_id, sweep.id)
        # The logger of a killed sweep may still be at its last run when `resume` starts.
        with locked(sweep.folder / ".tracking.lock"):
            if entry.id != sweep.id and key not in self._parents:
                self._parents[key], _ = logbook.log(sweep_entry(sweep, entry))
            return logbook.log(entry, self._parents.get(key))[1]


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
            answer = {"error": " ".join(str(error).split()) or type(error).__name__}
        print(json.dumps(answer), file=answers, flush=True)
        if not gc.isenabled():
            gc.freeze()
            gc.enable()


if __name__ == "__main__":
    serve(os.environ["MLFLOW_TRACKING_URI"])
