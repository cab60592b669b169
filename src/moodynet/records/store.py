"""Find, create and check the MLflow store, without importing MLflow until it has to be created."""

import contextlib
import glob
import os
import sqlite3
import ssl
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path

from moodynet.records.disk import atomically, locked

DATABASE, ARTIFACTS = "mlflow.db", "mlartifacts"
PATIENCE_SECONDS = 3
# Marks the experiments whose artifacts lie beside the store, and move with it.
ARTIFACTS_TAG = "moodynet.artifacts_beside_store"

QUIET_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # The defaults wait four minutes for a dead server.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
}


class Unavailable(Exception):
    """The store is locked or damaged, or its server does not answer."""


def environment() -> dict[str, str]:
    """For a process that imports MLflow. The user's own settings win."""
    return QUIET_ENVIRONMENT | dict(os.environ)


def tracking_uri() -> str:
    """`MLFLOW_TRACKING_URI`, or else the store in the working directory."""
    return os.environ.get("MLFLOW_TRACKING_URI") or sqlite_uri(Path(DATABASE))


def sqlite_uri(path: Path) -> str:
    """The URI of an SQLite file, quoted so that % and ? in its path stay text."""
    return f"sqlite:///{urllib.parse.quote(path.absolute().as_posix(), safe='/:')}"


def sqlite_path(uri: str) -> Path | None:
    """The file of an SQLite URI; None for any other kind of store."""
    if not uri.startswith("sqlite:///"):
        return None
    return Path(urllib.parse.unquote(uri.removeprefix("sqlite:///").partition("?")[0])).absolute()


def label(uri: str) -> str:
    """For the terminal, so without any password."""
    if path := sqlite_path(uri):
        return DATABASE if path == Path(DATABASE).absolute() else str(path)
    scheme, separator, rest = uri.partition("://")
    return scheme + separator + rest.rpartition("@")[2].partition("?")[0]


def runs_page(server: str, experiment_id: str) -> str:
    """The link to an experiment's table of runs."""
    # Without the query, the UI opens on an empty page about GenAI.
    return f"{server.rstrip('/')}/#/experiments/{experiment_id}/runs?workflowType=machine_learning"


def prepare(uri: str) -> None:
    """Make sure that an SQLite store exists, and that it finds its artifacts after a move."""
    if not (path := sqlite_path(uri)):
        return
    if not path.exists():
        with locked(lock_path(path)):
            if not path.exists():
                _create(path)
    check(uri)
    _follow_move(path)


def lock_path(database: Path) -> Path:
    """The file that processes lock while they create the store or an experiment."""
    return database.with_name(f"{database.name}.lock")


def check(uri: str) -> None:
    """Raise Unavailable within seconds where MLflow itself would wait far longer."""
    if (path := sqlite_path(uri)) and path.exists():
        try:
            with contextlib.closing(sqlite3.connect(path, timeout=PATIENCE_SECONDS)) as connection:
                connection.execute("BEGIN IMMEDIATE")
        except sqlite3.Error as error:
            raise Unavailable(str(error)) from None
    elif uri.startswith(("http://", "https://")):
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
    import sqlalchemy
    from mlflow.store.db.utils import _initialize_tables

    path.parent.mkdir(parents=True, exist_ok=True)
    for leftover in path.parent.glob(f".????????.{glob.escape(path.name)}*"):
        leftover.unlink()
    with atomically(path) as draft:
        engine = sqlalchemy.create_engine(sqlite_uri(draft))
        # The draft is synced once, at the end, and not after each of the migrations.
        sqlalchemy.event.listen(engine, "connect", lambda connection, _: connection.execute("PRAGMA synchronous=OFF"))
        _initialize_tables(engine)
        engine.dispose()


def _follow_move(path: Path) -> None:
    """MLflow keeps artifact locations as absolute paths, so after a move they would be silently missing."""
    beside = path.parent / ARTIFACTS
    with contextlib.closing(sqlite3.connect(path, timeout=PATIENCE_SECONDS)) as connection, connection:
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'experiment_tags'").fetchone():
            return
        ours = "SELECT experiment_id, artifact_location FROM experiments JOIN experiment_tags USING (experiment_id)"
        for experiment, old in connection.execute(f"{ours} WHERE key = ?", (ARTIFACTS_TAG,)).fetchall():
            left_behind = Path(urllib.request.url2pathname(urllib.parse.urlsplit(old).path))
            if left_behind == beside or (left_behind.exists() and not beside.exists()):
                continue
            new = beside.as_uri()
            connection.execute(
                "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?", (new, experiment)
            )
            connection.execute(
                "UPDATE runs SET artifact_uri = ? || '/' || run_uuid || '/artifacts' WHERE experiment_id = ?",
                (new, experiment),
            )
