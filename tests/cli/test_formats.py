"""Results stored in a released format open whole."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from commands import logged, summaries
from documents import ROOT

from moodynet.records.disk import FORMAT_VERSION


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_sweep(moodynet, empty_store, version):
    shutil.copytree(ROOT / f"tests/formats/{version}", "old")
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
