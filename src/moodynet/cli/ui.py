"""`moodynet ui`: start MLflow on the project's store, on this machine only."""

import argparse
import subprocess
import sys
import tempfile
import time
import urllib.request

from moodynet.cli import terminal
from moodynet.cli.ports import HOST, bound_socket
from moodynet.errors import InputError
from moodynet.records import store
from moodynet.records.sweep import RESULTS
from moodynet.records.tracking import Tracker

USUAL_PORT = 5000
START_SECONDS = 120


def main(argv: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    parser = argparse.ArgumentParser(prog="moodynet ui", description=(__doc__ or "").partition(": ")[2])
    parser.add_argument("--port", type=int, help=f"default: {USUAL_PORT}, or a free one if that is taken")
    parser.add_argument("--experiment", help="open on the latest sweep of this experiment, and not of all")
    arguments = parser.parse_args(argv)
    uri = store.tracking_uri()
    if (database := store.sqlite_path(uri)) and not database.exists():
        raise InputError(f"There is no {store.label(uri)} here. Go to where you ran moodynet run, or start a run.")
    is_remote = store.is_server(uri)
    port = 0 if is_remote else _free_port(arguments.port)

    # Opening the store also repairs its artifact paths after a move.
    tracker = Tracker()
    tracker.send("latest", arguments.experiment or (store.default_experiment() if is_remote else None))
    tracker.close()
    if tracker.skipped:
        raise InputError(tracker.skipped[0])
    if tracker.error or tracker.experiment_id is None:
        raise InputError(tracker.failure() + f" Fill it with: moodynet resume {RESULTS}" * tracker.store_is_damaged)
    if is_remote:
        terminal.say(f"Runs: {tracker.where()}")
        return 0
    return _serve(uri, port, tracker.experiment_id, tracker.view)


def _free_port(wanted: int | None) -> int:
    with bound_socket(wanted, USUAL_PORT) as probe:
        return probe.getsockname()[1]


def _serve(uri: str, port: int, experiment_id: str, view: str | None) -> int:
    # One worker and no job runner: a sixth of the memory of a plain `mlflow ui`.
    command = [sys.executable, "-P", "-m", "mlflow", "server", "--host", HOST, "--port", str(port), "--workers", "1"]
    environment = store.environment() | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_BACKEND_STORE_URI": uri}
    address = f"http://{HOST}:{port}"
    terminal.warn("Starting MLflow…")
    with tempfile.TemporaryFile() as log, subprocess.Popen(command, env=environment, stdout=log, stderr=log) as server:
        deadline = time.monotonic() + START_SECONDS
        while server.poll() is None and not _answers(address):
            time.sleep(0.2)
            if time.monotonic() > deadline:
                server.terminate()
        if server.poll() is None:
            terminal.say(f"Runs: {store.runs_page(address, experiment_id, view)}")
            terminal.warn("Ctrl-C stops the server.")
            server.wait()
        log.seek(0)
        last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    raise InputError(f"MLflow's server stopped: {last_words}")


def _answers(address: str) -> bool:
    try:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{address}/health", timeout=2).close()
    except OSError:
        return False
    return True
