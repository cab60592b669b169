"""What was typed is what runs, and Hydra's usual ways work."""

import json
import re
import shlex
from pathlib import Path

import hydra
import pytest
import yaml
from commands import BARE, start, summaries
from documents import ROOT

from moodynet.cli.compose import compose_job, parse_arguments
from moodynet.sweeps.compose import VERSION_BASE, Composer
from moodynet.sweeps.planning import plan_sweep

QUICK = [*BARE, "rule=voter", "figures=false"]


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def plan(line):
        request = parse_arguments(shlex.split(line))
        return plan_sweep(Composer(request), [], multirun=request.multirun)

    return plan


def studies(planned):
    return [job.job.study for job in planned.sweep.jobs]


def test_swept_presets_run_their_own_sweeps(plan):
    second, third = (studies(plan(f"experiment={name} seed=3")) for name in ("figure2", "figure3"))
    assert studies(plan("-m experiment=figure2,figure3 seed=3")) == second + third and len(second + third) == 21
    on_the_ring = studies(plan("-m experiment=glob(figure*) topology=lattice"))
    assert len(on_the_ring) == 6 + 4 + 3 and {it.topology.name for it in on_the_ring} == {"lattice"}


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("range(-1,1,0.2)", [-1, -0.8, -0.6, -0.4, -0.2, 0, 0.2, 0.4, 0.6, 0.8]),
        ("range(0,0.9,0.3)", [0, 0.3, 0.6]),
        ("sort(range(-0.3,0.1,0.1),reverse=true)", [0, -0.1, -0.2, -0.3]),
    ],
)
def test_a_range_gives_the_decimals_that_it_names(plan, typed, values):
    planned = plan(f"-m game.S={typed}")
    assert [it.game.S for it in studies(planned)] == values
    assert "game.S=0 rl lattice" in [job.name for job in planned.sweep.jobs]


def test_the_plane_reaches_both_ends(plan):
    games = {(it.game.T, it.game.S) for it in studies(plan("experiment=st_plane"))}
    assert games == {(t / 10, s / 10) for t in range(21) for s in range(-10, 11)}


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("-m aspiration=1,25", "For decimals, write 1.25."),
        ("-m aspiration=0,5,1,25", "For decimals, write 0.5,1.25."),
        ("-m rounds=1,500", "For one number, write 1500."),
        ("rule=rl rule=fermi", "only rule=fermi counts"),
        ("-m seed=1,2 +seed=3", "only +seed=3 counts"),
        ("update_every=1000 rounds=50", "rule=rl has no effect under update_every=1000"),
        ("launcher=joblib", "no effect on a single job"),
        ("hydra/launcher=joblib", "no effect without -m"),
        ("-m seed=1,2 hydra.run.dir=here", "Use hydra.sweep.dir"),
        ("-m seed=1,2 rounds=10,100 aspiration=0,1,2,3", None),
    ],
)
def test_notes_on_what_may_not_be_meant(plan, line, note):
    notes = plan(line).notes
    assert (len(notes) == 1 and note in notes[0]) if note else not notes


def test_interpolations_quotes_and_choices(plan, monkeypatch):
    monkeypatch.setenv("DATA", "a")
    for name in ("a", "b", "réseau.csv"):
        Path(name).write_text("1 2\n")

    def files(line):
        return [Path(it.topology.path).relative_to(Path.cwd()).name for it in studies(plan(f"topology=file {line}"))]

    assert files("'topology.path=${hydra:runtime.cwd}/b'") == ["b"]
    assert files("-m 'topology.path=choice(a,b)'") == files("-m 'topology.path=${oc.env:DATA,data},b'") == ["a", "b"]
    assert (
        files("\"topology.path='réseau.csv'\"") == ["réseau.csv"] and compose_job(["name='Étude 1'"]).name == "Étude 1"
    )
    naming = "'name=${hydra:job.override_dirname}' hydra.job.config.override_dirname.exclude_keys=[name]"
    jobs = plan("-m seed=1,2 'hydra.sweep.subdir=n${hydra:job.num}' " + naming).sweep.jobs
    assert [(job.path.name, job.job.name) for job in jobs] == [("n0", "seed=1"), ("n1", "seed=2")]
    jobs = plan("-m seed=1,2 rule=voter 'hydra.sweep.subdir=${hydra.job.override_dirname}'").sweep.jobs
    assert jobs[1].path.name == "rule=voter,seed=2"


CALLBACK = """
from hydra.experimental.callback import Callback

class Diary(Callback):
    def on_job_end(self, config, job_return, **_):
        self.note(f"{config.rule.level} {job_return.status.name}")

    def on_multirun_end(self, config, **_):
        self.note("sweep")

    def on_run_end(self, config, **_):
        self.note("run")

    def note(self, line):
        with open("diary.txt", "a") as diary:
            print(line, file=diary)
"""


def test_callbacks_hear_of_failures_in_any_directory(moodynet, tmp_path, monkeypatch):
    (awkward := tmp_path / "d ${x}").mkdir()
    monkeypatch.chdir(awkward)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "diary_callback.py").write_text(CALLBACK)
    Path("rule.py").write_text("def update(now, level):\n    return {'q': 1 / level}\n")
    words = [*QUICK, "rule.path=rule.py", "+hydra.callbacks.diary._target_=diary_callback.Diary"]
    assert "ZeroDivisionError" in moodynet("run", "-m", "rule.level=0,2", *words, status=1).err
    moodynet("run", "rule.level=4", *words)
    moodynet("run", *QUICK)
    assert Path("diary.txt").read_text().split() == ["0", "FAILED", "2", "COMPLETED", "sweep", "4", "COMPLETED", "run"]
    assert len(summaries()) == 3


def test_verbose_shows_the_logs_and_hydras_files_tell_of_the_job(tmp_path):
    process = start("run", "-m", "seed=4,5", *QUICK, "hydra.verbose=true", "hydra.sweep.dir=out", cwd=tmp_path)
    printed, _ = process.communicate()
    assert "Launching 2 jobs" in printed and "Finished seed=5 voter" in printed and len(printed.splitlines()) < 60
    assert "Finished seed=5" in (tmp_path / "out/1/moodynet.log").read_text()
    node = yaml.safe_load((tmp_path / "out/1/.hydra/hydra.yaml").read_text())["hydra"]
    assert (node["job"]["num"], node["runtime"]["choices"]["rule"], node["overrides"]["task"][0]) == (
        1,
        "voter",
        "seed=5",
    )


def test_shell_completion(moodynet, monkeypatch):
    assert "moodynet -sc install=bash" in moodynet("run", "--hydra-help").out
    assert moodynet("-sc", "install=bash").out.split()[-1] == "moodynet"
    for line, words in {
        "moodynet re": {"report", "resume"},
        "moodynet run rule=f": {"rule=fermi", "rule=fixed"},
        "python src/run.py rule=fermi rule.b": {"rule.beta="},
        "moodynet run rule=nothing as": set(),
        "moodynet fit ": set(),
    }.items():
        monkeypatch.setenv("COMP_LINE", line)
        assert set(moodynet("-sc", "query=bash").out.split()) == words


def test_the_configs_are_a_module():
    with hydra.initialize_config_module("moodynet.conf", **VERSION_BASE):
        assert hydra.compose("config", ["rule=fermi"]).rule.beta == 0.5


def test_nothing_private_of_hydra_or_omegaconf_is_touched():
    sources = [path for name in ("cli", "sweeps") for path in (ROOT / "src/moodynet" / name).glob("*.py")]
    private = re.compile(r"(?<!self)(?<!\bos)\._[a-z]")
    assert len(sources) > 20 and not [path.name for path in sources if private.search(path.read_text())]


def test_a_long_sweep_ends_in_a_few_lines(moodynet):
    printed = moodynet("run", "-m", "seed=range(21)", "defectors=0,1", *QUICK).out.splitlines()
    assert printed[:3] == ["42 jobs", "  seed: 21 values, 0 to 20", "  defectors: 0, 1"] and len(printed) < 9
    assert "ranges from 0.0% (seed=0 defectors=1)" in printed[3]
    assert len(json.loads(next(Path("multirun").glob("*/sweep.json")).read_text())["jobs"]) == len(summaries()) == 42
