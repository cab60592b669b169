import json
import resource
import shutil
import signal
from pathlib import Path

import pytest
from commands import BARE, logged, numbers, start, stop, summaries, wait_until

SWEEP = ["run", "-m", "rule=rl,fermi", "topology=scale_free,well_mixed", "players=200", "rounds=3000", "realizations=8"]
UNTRACKED = [*SWEEP, "tracking=disabled", "report=false", "hydra.sweep.dir=out"]


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    process = start(*UNTRACKED, cwd=folder)
    assert process.communicate()[1] == ""
    return numbers(folder / "out")


@pytest.mark.long
def test_kills_at_several_points(moodynet, uninterrupted):
    """While the store is created, within a job, while a job is written, and while runs are logged."""
    points = [
        (signal.SIGKILL, lambda: Path("mlflow.db.lock").exists()),
        (signal.SIGINT, lambda: Path("out/1/config.yaml").exists()),
        (signal.SIGKILL, lambda: Path("out/2/curve.csv").exists()),
        (signal.SIGKILL, lambda: Path("mlflow.db").exists() and logged()),
    ]
    words, finished = [*SWEEP, "hydra.sweep.dir=out"], {}
    for number, reached in points:
        process = start(*words)
        wait_until(reached)
        _, farewell = stop(process, number)
        if number == signal.SIGINT:
            assert (
                process.returncode == 130 and farewell.endswith("moodynet resume out\n") and farewell.count("\n") == 1
            )
        words = ["resume", "out"]
        finished = {path: path.stat().st_mtime_ns for path in Path("out").glob("*/summary.json")} | finished
    moodynet("resume", "out")
    assert numbers("out") == uninterrupted
    assert finished and all(path.stat().st_mtime_ns == then for path, then in finished.items())
    assert [status for _, status in logged()] == ["FINISHED"] * 4 and Path("out/report.html").exists()
    assert not list(Path("out").glob("*/.????????.*"))


@pytest.mark.long
def test_a_disk_that_fills_up(moodynet, uninterrupted):
    process = start(*UNTRACKED, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)))
    _, complaint = process.communicate()
    assert process.returncode == 1 and "cannot be written" in complaint and "Traceback" not in complaint
    assert summaries("out") == []
    moodynet("resume", "out")
    assert numbers("out") == uninterrupted and not list(Path("out").rglob("error.txt"))


@pytest.mark.parametrize("launcher", ["launcher=joblib", "hydra/launcher=submitit_local"])
@pytest.mark.long
def test_launchers_give_the_same_numbers_and_resume_keeps_them(moodynet, uninterrupted, launcher):
    process = start(*UNTRACKED, launcher)
    assert (process.communicate()[1], process.returncode) == ("", 0)
    assert numbers("out") == uninterrupted
    shutil.move("out", "moved")
    shutil.rmtree("moved/2")
    assert "1 of 4 jobs to run" in moodynet("resume", "moved").out
    assert numbers("moved") == uninterrupted and not Path("out").exists()
    assert launcher.rpartition("=")[2] in Path("moved/2/.hydra/hydra.yaml").read_text()
    assert Path("moved/2/.hydra/config.yaml").read_text() == Path("moved/2/config.yaml").read_text()
    assert "- rule=fermi" in Path("moved/2/.hydra/overrides.yaml").read_text()


def test_a_changed_input_is_not_mixed_in(moodynet):
    Path("edges.txt").write_text("1 2\n2 3\n")
    moodynet("run", "-m", "seed=0,1", "topology=file", "topology.path=edges.txt", *BARE, "hydra.sweep.dir=out")
    Path("out/1/summary.json").unlink()
    Path("edges.txt").write_text("1 2\n2 3\n3 1\n")
    assert "has changed" in moodynet("resume", "out", status=1).err


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda plan: "{", "damaged"),
        (lambda plan: "[]", "damaged"),
        (lambda plan: json.dumps(plan | {"jobs": 3}), "damaged"),
        (lambda plan: json.dumps(plan | {"jobs": []}), "damaged"),
        (lambda plan: json.dumps(plan | {"jobs": [plan["jobs"][0] | {"folder": "../away"}]}), "damaged"),
        (lambda plan: json.dumps(plan | {"format_version": 99}), "newer moodynet"),
    ],
)
def test_a_plan_that_cannot_be_read(moodynet, damage, message):
    moodynet("run", *BARE, "hydra.run.dir=out")
    plan = Path("out/sweep.json")
    plan.write_text(damage(json.loads(plan.read_text())))
    for command in ("resume", "report"):
        assert message in moodynet(command, "out", status=2).err


def test_what_resume_refuses(moodynet):
    assert "not a folder" in moodynet("resume", "nowhere", status=2).err
    assert "no moodynet results" in moodynet("resume", ".", status=2).err
    assert "cannot change" in moodynet("resume", ".", "seed=1", status=2).err


def test_processes_divide_the_cores(monkeypatch):
    from moodynet import budget, machine
    from moodynet.model import Study
    from moodynet.sweeps.launchers import jobs_at_once

    monkeypatch.setattr(machine, "cores", lambda: 8)
    for n_jobs, jobs, expected in ((-1, 100, (8, 1)), (-1, 2, (2, 4)), (3, 100, (3, 2))):
        sharing = jobs_at_once({"n_jobs": n_jobs}, jobs)
        plan = budget.plan(Study(), 1000, 5000, workers=None, decisions=0, sharing=sharing)
        assert (sharing, plan.side_by_side) == expected
