"""Results stored in a released format open whole."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from commands import BARE, TINY, logged, query, summaries
from documents import ROOT

from moodynet.records.disk import FORMAT_VERSION

each_format = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
# What the release found for the model in each stored fit folder.
FITTED_COOPERATION = {1: 0.5239583333333333}
READ_WITH_MLFLOW = """
import json, mlflow
client = mlflow.MlflowClient("sqlite:///mlflow.db")
runs = client.search_runs([client.get_experiment_by_name("moodynet").experiment_id])
print(json.dumps({it.info.run_id: sorted(file.path for file in client.list_artifacts(it.info.run_id)) for it in runs}))
"""


def copy_sweep(version):
    shutil.copytree(ROOT / f"tests/formats/{version}", "old", ignore=shutil.ignore_patterns("store", "fit"))


@each_format
def test_a_stored_sweep(moodynet, empty_store, version):
    copy_sweep(version)
    shutil.copy(empty_store, "mlflow.db")
    stored = summaries("old")
    assert "0 of 2 jobs to run" in moodynet("resume", "old").out
    assert [status for _, status in logged()] == ["FINISHED"] * 2 and summaries("old") == stored
    moodynet("report", "old")
    assert pd.read_csv("old/report_files/table.csv")["verdict"].tolist() == [it["verdict"] for it in stored]
    for number, summary in enumerate(stored):
        moodynet(
            "run", "--config-dir", f"old/{number}", "tracking=disabled", "report=false", f"hydra.run.dir=new/{number}"
        )
        assert summaries(Path("new", str(number)))[0]["cooperation"] == summary["cooperation"]


@each_format
def test_a_stored_store_keeps_its_runs_and_takes_new_ones(moodynet, version):
    copy_sweep(version)
    shutil.copytree(ROOT / f"tests/formats/{version}/store", ".", dirs_exist_ok=True)
    tables = (
        "SELECT run_uuid, name, status FROM runs",
        *(f"SELECT * FROM {it}" for it in ("params", "metrics", "tags")),
    )
    before = [set(query(table)) for table in tables]
    files = {
        it.parent.name: sorted(file.name for file in it.iterdir()) for it in Path().glob("mlartifacts/*/artifacts")
    }
    assert all(before) and len(files) == 3

    assert "Logged 0 missing runs" in moodynet("resume", "old").out
    moodynet("run", *TINY, "report=false")
    assert all(rows < set(query(table)) for rows, table in zip(before, tables, strict=True))
    listed = json.loads(subprocess.check_output([sys.executable, "-c", READ_WITH_MLFLOW]).splitlines()[-1])
    assert {run: listed[run] for run in files} == files


@each_format
def test_a_stored_fit_still_runs_its_model(moodynet, version):
    shutil.copytree(ROOT / f"tests/formats/{version}/fit", "fit")
    moodynet("run", "--config-dir", "fit", "--config-name", "fitted", *BARE[len(TINY) :])
    assert summaries()[0]["cooperation"] == FITTED_COOPERATION[version]
