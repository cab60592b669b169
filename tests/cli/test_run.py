import contextlib
import hashlib
import json
import os
import pty
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from commands import BARE, TINY, numbers, start, summaries
from documents import ROOT, code_blocks
from hydra.types import RunMode
from omegaconf import OmegaConf

from moodynet import simulate, theory
from moodynet.cli.compose import CONF, Composer, compose_job, parse_arguments
from moodynet.model import Study
from moodynet.model.behaviors import BEHAVIORS
from moodynet.model.game import GAMES
from moodynet.model.job import Job, flatten
from moodynet.model.measures import MEASURES
from moodynet.model.rules import RULES
from moodynet.model.topologies import TOPOLOGIES
from moodynet.paper.evidence import CHECKS, CONJECTURE, FIGURES, FOR_FIGURES
from moodynet.sweeps.expanding import expand
from moodynet.sweeps.job_configs import JobConfigs
from moodynet.sweeps.planning import plan_sweep

GROUPS = {"rule": RULES, "topology": TOPOLOGIES, "behavior": BEHAVIORS, "game": GAMES, "measure": MEASURES}
GALLERY = {
    "szabo_2005",
    "szolnoki_2009",
    "szabo_toke_1998",
    "hauert_doebeli_2004",
    "snowdrift_mixed",
    "santos_pacheco_2005",
    "ohtsuki_2006",
}


def test_the_script_prints_one_table_and_no_chatter(tmp_path):
    command = [
        sys.executable,
        ROOT / "src/run.py",
        "-m",
        "rule=rl",
        "aspiration=0.5,5/4",
        "rounds=1e3",
        "realizations=4",
    ]
    done = subprocess.run([*command, "tracking=disabled"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    header, _, *rows, results, report = done.stdout.splitlines()
    assert header.split()[:3] == ["#", "aspiration", "cooperation"]
    for row, aspiration, summary in zip(rows, (0.5, 1.25), summaries(tmp_path), strict=True):
        expected = simulate(aspiration=aspiration, rounds=1000, realizations=4)
        assert summary["cooperation"] == expected.cooperation and summary["verdict"] == "agrees"
        assert summary["theory_difference"] == pytest.approx(summary["cooperation"] - summary["theory_cooperation"])
        assert float(row.split()[2]) == pytest.approx(expected.cooperation, abs=1e-4) and "agrees" in row
    assert (tmp_path / results.split()[1] / "0/figure.png").exists() and (tmp_path / report.split()[1]).exists()


def test_a_terminal_gets_a_progress_bar(tmp_path):
    ours, theirs = pty.openpty()
    process = start("run", *BARE, cwd=tmp_path, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError), os.fdopen(ours, "rb", buffering=0) as terminal:
        while chunk := terminal.read(4096):
            shown += chunk
    process.communicate()
    assert b"Job 1 of 1" in shown and b"left" in shown


@pytest.mark.parametrize("group", GROUPS)
def test_each_yaml_has_the_defaults_of_the_model(group):
    assert {path.stem for path in (CONF / group).iterdir()} == set(GROUPS[group])
    for option in set(GROUPS[group]) - {"file"}:
        rule = {"rule": "voter"} if group in ("behavior", "measure") else {}
        words = [f"{key}={value}" for key, value in ({group: option} | rule).items()]
        assert compose_job(words) == Job(study=Study(**{group: option}, **rule))


def test_the_config_reference_names_every_key_and_option():
    text = (ROOT / "docs/config.md").read_text()
    keys = set(flatten(Job(study=Study()).to_config()))
    for path in CONF.glob("*/*.yaml"):
        assert f"`{path.stem}`" in text, path
        if path.parent.name in GROUPS:
            group, config = path.parent.name, yaml.safe_load(path.read_text())
            keys |= set(flatten({group: config.get(group, config)}))
    assert not [key for key in keys if f"`{key}`" not in text]


@pytest.mark.parametrize(("name", "jobs"), list(zip(FIGURES, (18, 12, 9), strict=True)))
def test_the_figures_presets(moodynet, name, jobs):
    presets = {*FOR_FIGURES, *CHECKS, *CONJECTURE, *GALLERY, "st_plane"}
    assert {path.stem for path in (CONF / "experiment").iterdir()} == presets
    plan = plan_sweep(Composer(parse_arguments([f"experiment={name}"])), [], multirun=False)
    assert len({job.job for job in plan.sweep.jobs}) == jobs and not plan.notes


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("aspiraton=1", "Did you mean aspiration"),
        ("error=0.1", "Did you mean error_rate"),
        ("aspiration=mid", "Did you mean midway"),
        ("+aspiraton=1", "Did you mean aspiration"),
        ("++rule.betta=1 rule=fermi", "Did you mean rule.beta"),
        ("rule.beta=1", "rule.beta for rule=rl"),
        ("beta=1", "Did you mean rule.beta"),
        ("rule=fermy", "Did you mean fermi"),
        ("aspiration=nan", "aspiration=nan"),
        ("aspiration=é", "aspiration=é is not a finite"),
        ("aspiration=", "no value"),
        ("aspiration", "key=value"),
        ("aspiration=0,5", "Add -m"),
        ("'aspiration=[1'", "brackets"),
        ("aspiration=${nowhere}", "nowhere"),
        ("-m defectors=0.1,1.5", "defectors=1.5.*from 0 to 1"),
        ("-m seed=range(0,1000000)", "100,000 jobs"),
        ("players=10", "topology.degree=10"),
        ("topology.degree=5", "odd"),
        ("players=1e9", "players=1000000000.*GB"),
        ("workers=0", "workers=0"),
        ("behavior=pure", "memoryless"),
        ("topology=file topology.path=absent.csv", "absent.csv"),
        ("animation=true", "torus"),
        ("rule=moran_db schedule=synchronous", "Set schedule=sequential"),
        ("measure=fixation rule=fermi behavior=mcc", "behavior=pure"),
        ("measure=fixation rule=fermi snapshot=true", "measure=level"),
        ("measure=fixation rule=fermi topology=erdos_renyi topology.degree=2", "disconnected.*Raise topology.degree"),
        ("rule=moran_db rule.selection=0.1 topology=scale_free", "fitness negative"),
        ("topology=complete players=6000 snapshot=true", "at most 5,000"),
        ("snapshot=true topology=well_mixed", "well_mixed"),
        ("hydra.run.dir=file/below", "hydra.run.dir"),
        ("-m seed=1,2 hydra.sweep.subdir=same", "its own folder"),
        ("hydra.typo=1", "hydra.typo"),
        ("--config-dir nowhere", "not a folder"),
        ("--config-name nothing", "no config nothing"),
        ("--rounds 5", "key=value"),
        ("tracking=false", "Write tracking=disabled"),
        ("rule=3", "Choose from: best_response"),
        ("topology.path=x.csv", "use topology=file"),
        ("players=1k", "Write players=1000[.]"),
        ("defectors=20%", "Write defectors=0.2[.]"),
        ("-m defectors=0,2", "write 0.2"),
        ("-m rounds=10,000", "write 10000"),
        ("-m launcher=joblib,slurm", "one launcher"),
        ("-m aspiration=interval(0,1)", "list or a range"),
        ("-m aspiration=range(0,1,0.0)", "100,000 jobs"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(moodynet, words, message):
    Path("file").touch()
    printed = moodynet("run", *shlex.split(words), status=2)
    assert re.search(message, printed.err) and len(printed.err.splitlines()) == 1
    assert list(Path().iterdir()) == [Path("file")]


def test_lists_and_paths_as_people_type_them(moodynet):
    Path("réseau (1)=a~.csv").write_text("Ann,Bo\nBo,Cy\nCy,Cy\n")
    words = ["aspiration=1/2,", "1.25", "topology=file", "topology.path=réseau (1)=a~.csv", "+seed=3", "name=1e3"]
    printed = moodynet("run", *words, "-m", *BARE[1:], "hydra.sweep.dir=my results")
    assert "loop" in printed.err
    assert [it["aspiration_mean"] for it in summaries("my results")] == [0.5, 1.25]
    assert pd.read_parquet("my results/0/traits.parquet")["player"].tolist()[:3] == ["Ann", "Bo", "Cy"]
    assert compose_job(["--config-dir", "my results/0"]).name == "1e3"


def test_a_sweep_that_changes_nothing_says_so(moodynet):
    printed = moodynet("run", "-m", "rule=voter", "aspiration=0,5", *BARE)
    assert "aspiration has no effect under rule=voter" in printed.err and "write 0.5" in printed.err


@pytest.mark.parametrize("flags", ["--config-dir old/1", "-cp old/1 -cn config", "--config-path old/1/.hydra"])
def test_a_job_folders_config_recreates_its_result(moodynet, flags):
    moodynet("run", "-m", "seed=0,7", "topology=scale_free", "aspiration=1/3", *BARE, "hydra.sweep.dir=old")
    moodynet("run", *flags.split(), "workers=1", "hydra.run.dir=new")
    assert numbers("new") == numbers("old/1") != numbers("old/0")
    changed = compose_job([*flags.split(), "tracking=mlflow", "game=weak", "launcher=joblib"])
    assert (changed.tracking.name, changed.study.game, changed.study.seed) == ("mlflow", GAMES["weak"], 7)


def test_provenance(moodynet):
    Path("edges.txt").write_bytes(b"1 2\n2 3\n")
    moodynet("run", "topology=file", "topology.path=edges.txt", "seed=5", *BARE[1:], "hydra.run.dir=out")
    origin = json.loads(Path("out/provenance.json").read_text())
    assert origin["inputs"] == {"topology.path": hashlib.sha256(b"1 2\n2 3\n").hexdigest()}
    assert origin["seed"] == 5 and origin["dependencies"]["pandas"] == pd.__version__
    if (ROOT / ".git").exists():
        assert subprocess.run(["git", "cat-file", "-e", origin["git_commit"]], cwd=ROOT).returncode == 0


def test_earlier_results_are_never_overwritten(moodynet):
    moodynet("run", *BARE, "hydra.run.dir=out")
    before = numbers("out")
    assert "already holds results" in moodynet("run", *BARE, "seed=1", "hydra.run.dir=out", status=2).err
    assert numbers("out") == before


def test_a_failed_job_stops_no_other_and_all_failures_are_listed(moodynet):
    Path("conf/rule").mkdir(parents=True)
    Path("conf/rule/moody.yaml").write_text("name: moody\npath: moody.py\nlevel: 0\n")
    Path("conf/rule/moody.py").write_text(
        "import sys\ndef update(now, level):\n    return sys.exit(1) if level == 3 else {'q': 1 / level}\n"
    )
    printed = moodynet(
        "run", "-cd", "conf", "-m", "rule=moody", "rule.level=0,3,2", *TINY, "tracking=disabled", status=1
    )
    assert "Job 0 failed" in printed.err and "ZeroDivisionError" in printed.err and "Job 1 failed" in printed.err
    assert [it["q_mean"] for it in summaries()] == [0.5]
    assert "2 jobs of 3 did not finish" in next(Path("multirun").glob("*/report.html")).read_text()


def test_a_fault_in_the_theory_costs_no_simulation(moodynet, monkeypatch):
    monkeypatch.setattr(theory, "predict_study", lambda study: 1 / 0)
    moodynet("run", *BARE)
    assert "ZeroDivisionError" in summaries()[0]["theory_note"]


def test_the_how_to_for_a_rule_of_ones_own(moodynet):
    Path("my_conf/rule").mkdir(parents=True)
    for suffix, language in (("py", "python"), ("yaml", "yaml")):
        Path(f"my_conf/rule/envy.{suffix}").write_text(code_blocks("docs/custom-rule.md", language)[0])
    moodynet(*shlex.split(code_blocks("docs/custom-rule.md", "sh")[0])[1:], "tracking=disabled", "report=false")
    blending, copying = summaries()
    assert blending["verdict"] == "no theory" and blending["profiles"] > 900 > copying["profiles"]


def test_hydras_own_flags(moodynet):
    assert "beta: 0.5" in moodynet("run", "rule=fermi", "--cfg", "job").out
    assert "death_birth" in moodynet("run", "--help").out
    assert "Did you mean: moodynet run rule=rl" in moodynet("rule=rl", status=2).err


def test_config_files_that_would_be_misread(moodynet):
    Path("conf/rule").mkdir(parents=True)
    Path("conf/rule/rl.yaml").write_text("name: rl\nlearning_rate: 0.5\n")
    assert "rl.yaml is not used" in moodynet("run", "--config-dir", "conf", *BARE).err
    for content, message in ((b"", "is empty"), ("seed: 1".encode("utf-16"), "UTF-8"), (b"seed: ]", "line 1")):
        Path("conf/config.yaml").write_bytes(content)
        assert message in moodynet("run", "--config-dir", "conf", status=2).err


@pytest.mark.parametrize(
    "words",
    [
        "rule=rl,ewa rule.learning_rate=0.1,1/3,1 seed=1,2 ~defectors",
        "learner=low,adaptive aspiration=1,2 +seed=3,4 game.T=${aspiration}",
        "mutation.rate=0.1,0.2 mutation={rate:0.3}",
    ],
)
def test_copied_configs_are_those_that_hydra_composes(words):
    composer = Composer(parse_arguments(["-m", *words.split()]))
    master = composer.compose(composer.overrides, RunMode.MULTIRUN)
    copies = JobConfigs(composer, master)
    for number, overrides in enumerate(expand(copies, master)):
        theirs = composer.loader.load_sweep_config(master, composer.for_hydra(overrides))
        theirs = OmegaConf.masked_copy(theirs, [key for key in theirs if key != "hydra"])
        assert copies.job(overrides, number) == (
            Job.from_config(OmegaConf.to_container(theirs, resolve=True)),
            str(number),
        )


def test_names_that_begin_with_a_tilde_and_name_no_user(moodynet):
    Path("~$edges.csv").write_text("a,b\nb,c\nc,a\n")
    Path("~$rule.py").write_text("def update(now):\n    return {}")
    moodynet("run", "topology=file", "topology.path=~$edges.csv", "hydra.run.dir=~$out", *BARE)
    assert summaries("~$out")[0]["edges"] == 3
    own = {"rule": {"path": "~$rule.py"}, "topology": {"name": "file", "path": "~$edges.csv"}}
    assert simulate(rounds=2, realizations=1, **own).summary["players"] == 3
