"""Find, create and check the MLflow store, without importing MLflow until it has to be created."""

import contextlib
import functools
import glob
import os
import sqlite3
import ssl
import urllib.error
import urllib.parse
import urllib.request
from importlib import metadata
from pathlib import Path
from typing import Any

from moodynet.records.disk import atomically, locked

DATABASE, ARTIFACTS = "mlflow.db", "mlartifacts"
USUAL_EXPERIMENT = "moodynet"
PATIENCE_SECONDS = 3
# Marks the experiments whose artifacts lie beside the store, and move with it.
ARTIFACTS_TAG = "moodynet.artifacts_beside_store"

QUIET_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # Half a minute for a busy server to recover. The defaults would wait four minutes for one that has died.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "5",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
}


class Unavailable(Exception):
    """The store is locked or cannot be named, or its server does not answer."""


def environment() -> dict[str, str]:
    """For a process that imports MLflow. The user's own settings win."""
    return QUIET_ENVIRONMENT | dict(os.environ)


def default_experiment() -> str:
    """`MLFLOW_EXPERIMENT_NAME`, or else our own."""
    return os.environ.get("MLFLOW_EXPERIMENT_NAME") or USUAL_EXPERIMENT


def tracking_uri() -> str:
    """`MLFLOW_TRACKING_URI`, or else the store in the working directory."""
    return os.environ.get("MLFLOW_TRACKING_URI") or sqlite_uri(Path(DATABASE))


def is_server(uri: str) -> bool:
    """Whether the store is reached over HTTP."""
    return uri.startswith(("http://", "https://"))


@functools.cache
def _paths_are_quoted() -> bool:
    """SQLAlchemy decodes %20 in a URI's path from version 2.1 on. Before, it would look for a file of that name."""
    return not metadata.version("sqlalchemy").startswith("2.0.")


def sqlite_uri(path: Path) -> str:
    """The URI of an SQLite file, written so that % and ? in its path stay text."""
    name = path.absolute().as_posix()
    if _paths_are_quoted():
        return f"sqlite:///{urllib.parse.quote(name, safe='/:')}"
    # Only SQLite's own form of URI can hold a question mark.
    return f"sqlite:///file:{urllib.parse.quote(name, safe='/:')}?uri=true" if "?" in name else f"sqlite:///{name}"


def sqlite_path(uri: str) -> Path | None:
    """The file of an SQLite URI; None for any other kind of store."""
    if not uri.startswith("sqlite:///"):
        return None
    name = uri.removeprefix("sqlite:///").partition("?")[0]
    if _paths_are_quoted() or name.startswith("file:"):
        name = urllib.parse.unquote(name.removeprefix("file:"))
    return Path(name).absolute()


def label(uri: str) -> str:
    """For the terminal, so without any password."""
    if path := sqlite_path(uri):
        return DATABASE if path == Path(DATABASE).absolute() else str(path)
    scheme, separator, rest = uri.partition("://")
    return scheme + separator + rest.rpartition("@")[2].partition("?")[0]


def runs_page(server: str, experiment_id: str, view: str | None = None) -> str:
    """The link to an experiment's table of runs, in the saved `view` if there is one."""
    # Without the query, the UI opens on an empty page about GenAI.
    page = f"{server.rstrip('/')}/#/experiments/{experiment_id}/runs?workflowType=machine_learning"
    return f"{page}&viewStateShareKey={view}" if view else page


def prepare(uri: str) -> None:
    """Make sure that an SQLite store exists, and that it finds its artifacts after a move."""
    if not (path := sqlite_path(uri)):
        return
    if not path.exists():
        with locked(lock_path(path)):
            if not path.exists():
                _create(path.resolve())
    check(uri)
    _follow_move(path)


def lock_path(database: Path) -> Path:
    """The file that processes lock while they create the store or an experiment."""
    return database.resolve().with_name(f"{database.resolve().name}.lock")


def artifacts_folder(database: Path) -> Path:
    """Beside the store itself, also where `database` is a link to it."""
    return database.resolve().parent / ARTIFACTS


def folder_of(file_uri: str) -> Path:
    """The path that a `file:` URI names."""
    return Path(urllib.request.url2pathname(urllib.parse.urlsplit(file_uri).path))


def check(uri: str) -> None:
    """Raise within seconds where MLflow itself would wait far longer."""
    if (path := sqlite_path(uri)) and path.exists():
        with contextlib.closing(sqlite3.connect(path, timeout=PATIENCE_SECONDS)) as connection:
            connection.execute("BEGIN IMMEDIATE")
    elif is_server(uri):
        try:
            urllib.request.urlopen(f"{label(uri).rstrip('/')}/health", timeout=PATIENCE_SECONDS).close()
        except urllib.error.HTTPError:
            pass
        except OSError as error:
            # Any answer shows life; passwords and certificates are MLflow's business.
            if not isinstance(reason := getattr(error, "reason", error), ssl.SSLError):
                raise Unavailable(f"no answer: {reason}") from None


def _create(path: Path) -> None:
    """Under another name: a creation that is interrupted, or that two processes share, leaves a broken store."""
    from mlflow import MlflowClient
    from sqlalchemy import Engine, event

    engines = set()

    def without_syncing(connection: Any) -> None:
        # The draft is synced once, at the end, and not after each of MLflow's migrations.
        connection.connection.driver_connection.execute("PRAGMA synchronous=OFF")
        engines.add(connection.engine)

    path.parent.mkdir(parents=True, exist_ok=True)
    for leftover in path.parent.glob(f".????????.{glob.escape(path.name)}*"):
        leftover.unlink()
    with atomically(path) as draft:
        event.listen(Engine, "engine_connect", without_syncing)
        try:
            MlflowClient(sqlite_uri(draft)).get_experiment_by_name(USUAL_EXPERIMENT)
        finally:
            event.remove(Engine, "engine_connect", without_syncing)
            for engine in engines:
                engine.dispose()


def _follow_move(path: Path) -> None:
    """MLflow keeps artifact locations as absolute paths, so after a move they would be silently missing.

    A run is pointed at the folder beside the store only if its files are there. A store that was copied without
    them, or into another project, keeps its links.
    """
    beside = artifacts_folder(path)
    with contextlib.closing(sqlite3.connect(path, timeout=PATIENCE_SECONDS)) as connection, connection:
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'experiment_tags'").fetchone():
            return
        ours = "SELECT experiment_id, artifact_location FROM experiments JOIN experiment_tags USING (experiment_id)"
        new, execute = beside.as_uri(), connection.execute
        for experiment, old in execute(f"{ours} WHERE key = ?", (ARTIFACTS_TAG,)).fetchall():
            runs = execute("SELECT run_uuid, artifact_uri FROM runs WHERE experiment_id = ?", (experiment,)).fetchall()
            moved = [run for run, uri in runs if not uri.startswith(f"{new}/") and (beside / run).is_dir()]
            for run in moved:
                execute("UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?", (f"{new}/{run}/artifacts", run))
            if old != new and (moved or not folder_of(old).exists()):
                execute("UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?", (new, experiment))
