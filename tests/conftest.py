import logging
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ.pop("MLFLOW_TRACKING_URI", None)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real networks and experiments, which belong to other people and are not in the repository."""
    folder = os.environ.get("MOODYNET_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set MOODYNET_DATA to the folder that holds the real networks/ and human/ files")
    return Path(folder)


@pytest.fixture(autouse=True)
def _own_logging():
    """Hydra's --help and MLflow's migrations point the root logger at a stream that closes with the test."""
    root = logging.getLogger()
    level, handlers = root.level, root.handlers[:]
    yield
    root.setLevel(level)
    root.handlers[:] = handlers


@pytest.fixture
def moodynet(tmp_path, monkeypatch, capfd):
    """Runs the command in an empty folder, checks its exit status, and returns what it printed."""
    from moodynet.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        capfd.readouterr()
        returned = main([str(word) for word in words])
        printed = capfd.readouterr()
        assert returned == status, printed.err
        return printed

    return run


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    """A store to copy, for the tests that are not about creating one."""
    folder = tmp_path_factory.mktemp("store")
    code = "from moodynet.records import store; store.prepare(store.tracking_uri())"
    subprocess.run([sys.executable, "-c", code], cwd=folder, check=True, capture_output=True)
    return folder / "mlflow.db"
