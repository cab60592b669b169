"""After an interruption, a move or damage, the advice given works."""

import os
import re
import shlex
import shutil
import signal
from pathlib import Path

import psutil
import pytest
from commands import BARE, TINY, logged, numbers, start, summaries, wait_until

QUICK = [*BARE, "figures=false"]


def follow_advice(moodynet, message):
    moodynet(*shlex.split(re.search(r"with: moodynet (.*)", message)[1]))


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGHUP])
@pytest.mark.long
def test_no_worker_outlives_the_command(tmp_path, number):
    words = ["-m", "seed=1,2", "rounds=1e6", "launcher=joblib", "hydra.launcher.n_jobs=2", "hydra.sweep.dir=out"]
    process = start("run", *words, "tracking=disabled", "figures=false", "report=false", cwd=tmp_path)
    wait_until(lambda: list(tmp_path.glob("out/*/.hydra")))
    family = psutil.Process(process.pid).children(recursive=True)
    os.kill(process.pid, number)
    try:
        # The workers share its pipes, so these close only when all have ended.
        process.communicate(timeout=60)
    finally:
        left = [it for it in psutil.wait_procs(family, timeout=5)[1] if it.status() != psutil.STATUS_ZOMBIE]
        for worker in left:
            worker.kill()
    assert len(family) >= 2 and not left


@pytest.mark.long
def test_a_reader_that_leaves_early_costs_no_run(tmp_path, empty_store):
    shutil.copy(empty_store, tmp_path)
    reading, writing = os.pipe()
    os.close(reading)
    words = ["-m", "rule=voter", "aspiration=1,2", *TINY, "report=false", "figures=false"]
    assert start("run", *words, cwd=tmp_path, stdout=writing, stderr=writing).wait() == 0
    os.close(writing)
    assert [status for _, status in logged(tmp_path / "mlflow.db")] == ["FINISHED"] * 2


def test_jobs_without_their_plan_are_finished_or_named(moodynet):
    moodynet("run", "-m", "seed=0,1,2", "rule=voter", *QUICK, "hydra.sweep.dir=out")
    whole = numbers("out")
    Path("out/sweep.json").write_text("")
    Path("out/1/summary.json").unlink()
    assert "sweep.json is empty" in moodynet("resume", "out", status=1).err and numbers("out") == whole
    for name in ("sweep.json", "2/summary.json", "2/provenance.json"):
        Path("out", name).unlink()
    message = moodynet("resume", "out", status=1).err
    assert "out/2 is an unfinished job" in message
    follow_advice(moodynet, message)
    assert numbers("multirun")[0] == whole[0][2:]


def test_a_damaged_file_is_named_and_its_job_can_run_again(moodynet):
    moodynet("run", *QUICK, "players=500", "rounds=300", "hydra.run.dir=out")
    whole = numbers("out")
    cuts = [(name, keep) for name in ("curve.csv", "theory_curve.csv", "theory_density.csv") for keep in (-3, None)]
    for name, keep in [*cuts, ("traits.parquet", -3), ("provenance.json", -3), ("summary.json", -3)]:
        content = Path("out", name).read_bytes()
        Path("out", name).write_bytes(content[: keep or content.rindex(b"\n", 0, -1) + 1])
        message = moodynet("report", "out", status=2).err
        assert f"{name} is" in message and "damaged" in message
        Path("out", name).write_bytes(content)
    Path("out/summary.json").write_text('{"format_version": 1}')
    message = moodynet("resume", "out", status=2).err
    assert "Remove it, and" in message
    Path("out/summary.json").unlink()
    follow_advice(moodynet, message)
    assert numbers("out") == whole


def test_a_project_moves_with_its_network_file(moodynet, tmp_path, monkeypatch):
    Path("old/data").mkdir(parents=True)
    monkeypatch.chdir("old")
    Path("data/edges.txt").write_text("1 2\n2 3\n")
    words = ["seed=0,1", "topology=file", "topology.path=data/edges.txt", "rule=voter", "hydra.sweep.dir=out"]
    moodynet("run", "-m", *words, *QUICK[1:])
    whole = numbers("out")
    monkeypatch.chdir(tmp_path)
    Path("old").rename("new")
    Path("new/out/1/summary.json").unlink()
    assert "is now" in moodynet("resume", "new/out").err and numbers("new/out") == whole

    Path("new/out/1/summary.json").unlink()
    Path("new/data/edges.txt").rename("renamed.txt")
    Path("other.txt").write_text("1 2\n")
    assert "Add topology.path=FILE" in moodynet("resume", "new/out", status=2).err
    assert "differs" in moodynet("resume", "new/out", "topology.path=other.txt", status=2).err
    moodynet("resume", "new/out", "topology.path=renamed.txt")
    assert numbers("new/out") == whole and len(summaries("new")) == 2
