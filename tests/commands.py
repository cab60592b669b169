"""Run the command, in this process or in its own, and read what it left."""

import contextlib
import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

TINY = ["players=30", "rounds=20", "realizations=2"]
BARE = [*TINY, "tracking=disabled", "report=false"]


def start(*words, cwd=".", **options):
    command = [sys.executable, "-m", "moodynet", *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    options = pipes | {"preexec_fn": _as_in_a_terminal} | options
    return subprocess.Popen(command, cwd=cwd, start_new_session=True, **options)


def _as_in_a_terminal():
    """Under nohup or in a background job, the command would inherit a deaf ear for these."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def stop(process, number=signal.SIGKILL):
    """As a terminal does: to the whole process group."""
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, number)
    return process.communicate(timeout=60)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "what the test waits for never happened"
        time.sleep(0.005)
    return value


def summaries(folder="multirun"):
    return [json.loads(path.read_text()) for path in sorted(Path(folder).rglob("summary.json"))]


def numbers(folder):
    """All that a sweep's results say, without the timings."""
    tables = sorted(path for name in ("curve.csv", "traits.parquet") for path in Path(folder).rglob(name))
    return [it | {"engine_seconds": 0} for it in summaries(folder)], [path.read_bytes() for path in tables]


def query(sql, database="mlflow.db"):
    with contextlib.closing(sqlite3.connect(database)) as connection:
        return connection.execute(sql).fetchall()


def logged(database="mlflow.db"):
    """The name and status of each run that is a job."""
    jobs = "SELECT name, status FROM runs WHERE run_uuid IN (SELECT run_uuid FROM tags WHERE key = 'folder')"
    return sorted(query(jobs, database))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def mlflow_server(folder, port):
    def answers():
        assert server.poll() is None
        with contextlib.suppress(OSError):
            return urllib.request.urlopen(f"http://127.0.0.1:{port}/health", timeout=2).read()

    command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    command += ["--backend-store-uri", f"sqlite:///{folder}/mlflow.db"]
    environment = os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_MODEL_CATALOG_URI": ""}
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    server = subprocess.Popen(command, cwd=folder, env=environment, start_new_session=True, **silent)
    try:
        wait_until(answers)
        yield server
    finally:
        stop(server)


@contextlib.contextmanager
def explorer(*words, cwd="."):
    """`moodynet explore` on a free port: its process, and its link."""
    server = start("explore", "--port", 0, *words, cwd=cwd)
    try:
        first_line = server.stdout.readline()
        assert first_line, server.communicate()[1]
        yield server, first_line.split()[1]
    finally:
        if server.poll() is None:
            stop(server)
