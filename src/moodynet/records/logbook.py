"""Log entries to one MLflow experiment, each exactly once. Only `mlflow_process.py` uses this."""

import contextlib
import getpass
import os
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from moodynet.names import first_free
from moodynet.records import store
from moodynet.records.disk import locked
from moodynet.records.entries import Entry

ID_TAG = "moodynet.id"
# On a finished run that lacks some of its files, which `resume` then sends again.
FILES_MISSING_TAG = "moodynet.files_missing"
# After so many runs in a row whose files could not be stored, the rest are logged without trying.
MOST_FAILED_UPLOADS = 3


@dataclass(frozen=True)
class Known:
    """What MLflow has of an entry."""

    run_id: str
    is_deleted: bool = False
    is_finished: bool = False
    lacks_files: bool = False
    # Where its files go, if that is a folder on this machine.
    folder: Path | None = None


def open_client(uri: str) -> Any:
    """An `MlflowClient`, on a store that exists and finds its artifacts."""
    from mlflow import MlflowClient

    store.prepare(uri)
    with _alone(uri):
        return MlflowClient(uri)


def _alone(uri: str) -> contextlib.AbstractContextManager[None]:
    database = store.sqlite_path(uri)
    return locked(store.lock_path(database)) if database else contextlib.nullcontext()


class Logbook:
    """The experiment of this name, opened or created. `upload_errors` collects why files could not be stored."""

    def __init__(self, uri: str, client: Any, experiment: str) -> None:
        self._client, self._database = client, store.sqlite_path(uri)
        with _alone(uri):
            self.experiment_id = first_free(experiment, self._open_experiment)
        self.upload_errors: list[Exception] = []
        self._failed_in_a_row = 0
        self._known: dict[str, Known] = {}
        self._searched: set[str] = set()

    def _open_experiment(self, name: str) -> str | None:
        """Its id, or None if it was deleted: it then keeps its name, and restoring it would undo what its owner did."""
        from mlflow.exceptions import MlflowException

        if name == store.USUAL_EXPERIMENT and (chosen := os.environ.get("MLFLOW_EXPERIMENT_ID")):
            experiment = self._client.get_experiment(chosen)
        elif (experiment := self._client.get_experiment_by_name(name)) is None:
            tags, location = {"mlflow.experimentKind": "custom_model_development"}, None
            if self._database:
                tags[store.ARTIFACTS_TAG], location = "true", store.artifacts_folder(self._database).as_uri()
            try:
                return self._client.create_experiment(name, location, tags)
            except MlflowException:
                # Another machine may have been faster.
                if (experiment := self._client.get_experiment_by_name(name)) is None:
                    raise
        return experiment.experiment_id if experiment.lifecycle_stage == "active" else None

    def find(self, entry_id: str) -> Known | None:
        """Deleted runs count, so that `resume` does not bring them back."""
        from mlflow.entities import ViewType

        if not entry_id.replace("-", "").isalnum():
            raise ValueError(f"{entry_id!r} is not an id that moodynet wrote")
        # A job's id begins with its sweep's. A search for each job would take ever longer as the store fills.
        family, page = entry_id.partition("-")[0], None
        while family not in self._searched:
            query = f"tags.`{ID_TAG}` LIKE '{family}%'"
            runs = self._client.search_runs([self.experiment_id], query, ViewType.ALL, page_token=page)
            for run in runs:
                info, tags = run.info, run.data.tags
                found = Known(
                    info.run_id, info.lifecycle_stage != "active", info.status == "FINISHED", FILES_MISSING_TAG in tags
                )
                if not self._known.setdefault(tags[ID_TAG], found).is_finished:
                    self._known[tags[ID_TAG]] = found
            if not (page := runs.token):
                self._searched.add(family)
        return self._known.get(entry_id)

    def is_done(self, entry_id: str) -> bool:
        """Whether nothing of this entry is left to log."""
        known = self.find(entry_id)
        return bool(known and (known.is_deleted or (known.is_finished and not known.lacks_files)))

    def log(self, entry: Entry, parent: str | None = None) -> str:
        """Log the entry, or complete a run that a crash left half done. Returns the run's id."""
        from mlflow.entities import Metric, Param

        if not (known := self.find(entry.id)):
            tags = entry.tags | {ID_TAG: entry.id, "mlflow.user": _user()}
            tags |= {"mlflow.parentRunId": parent} if parent else {}
            run = self._client.create_run(self.experiment_id, entry.started, tags, entry.name[:250])
            self._known[entry.id] = known = Known(run.info.run_id, folder=_local_folder(run.info.artifact_uri))
        if not known.is_finished:
            # With a fixed time stamp, a metric sent twice is stored once.
            metrics = [Metric(key, value, entry.ended, step) for key, value, step in entry.metrics]
            self._client.log_batch(known.run_id, metrics, [Param(*item) for item in entry.params.items()])
        has_files = self._upload(known, entry.artifacts)
        if not has_files:
            self._client.set_tag(known.run_id, FILES_MISSING_TAG, "true")
        elif known.lacks_files:
            self._client.delete_tag(known.run_id, FILES_MISSING_TAG)
        self._client.set_terminated(known.run_id, "FINISHED", entry.ended)
        self._known[entry.id] = Known(known.run_id, is_finished=True, lacks_files=not has_files)
        return known.run_id

    def parent_for(self, sweep: Entry) -> str:
        """The id of the run to nest a sweep's jobs under. If that was deleted, a new one takes its place."""

        def claim(entry_id: str) -> str | None:
            if not self.is_done(entry_id):
                return self.log(replace(sweep, id=entry_id))
            return self._living(entry_id)

        return claim(sweep.id) or first_free(f"{sweep.id}-again", claim)

    def attach(self, entry_id: str, path: str) -> None:
        """Add a file to the run of this entry, or to the one that took its place."""
        self.find(entry_id)
        for name in [it for it in self._known if it == entry_id or it.startswith(f"{entry_id}-again")]:
            if self._living(name):
                self._upload(self._known[name], [Path(path)])

    def _living(self, entry_id: str) -> str | None:
        known = self._known[entry_id]
        return None if known.is_deleted else known.run_id

    def _upload(self, run: Known, paths: list[Path]) -> bool:
        """A file that cannot be stored must not cost the run's numbers, nor the runs after it."""
        if not paths:
            return True
        try:
            if self._failed_in_a_row >= MOST_FAILED_UPLOADS:
                self.upload_errors.append(self.upload_errors[-1])
                return False
            for path in paths:
                if run.folder:
                    # The client would copy it just so, but first read the whole run back to learn where to.
                    run.folder.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, run.folder / path.name)
                else:
                    self._client.log_artifact(run.run_id, str(path))
        except Exception as error:
            self.upload_errors.append(error)
            self._failed_in_a_row += 1
            return False
        self._failed_in_a_row = 0
        return True


def _local_folder(uri: str) -> Path | None:
    return store.folder_of(uri) if uri.startswith("file:///") else None


def _user() -> str:
    with contextlib.suppress(KeyError, OSError, ImportError):  # a container's user may have no name
        return os.environ.get("MLFLOW_TRACKING_USERNAME") or getpass.getuser()
    return "unknown"
