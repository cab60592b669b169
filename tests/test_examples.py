"""The studies in analysis/ and the examples in the docs run as written."""

import importlib
import inspect
import re
import shlex
import textwrap

import matplotlib
import pytest
from documents import ROOT, code_blocks
from PIL import Image

import moodynet as package
from moodynet import engine
from moodynet.cli.compose import compose_study
from moodynet.explorer.form import Form
from moodynet.explorer.scene import Scene

matplotlib.use("agg")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "analysis").glob("*.py")))
def test_a_study(name, tmp_path):
    out = tmp_path / ("out.gif" if name == "nowak_may" else "out.png")
    size = {"points": 2} if name == "aspiration" else {}
    table = importlib.import_module(f"analysis.{name}").main(out, rounds=100, realizations=2, **size)
    levels = table["cooperation"] if "cooperation" in table else table.stack()
    assert len(levels) > 1 and levels.between(0, 1).all() and levels.nunique() > 1
    with Image.open(out) as picture:
        assert len(picture.convert("RGB").getcolors(10**6)) > 2


@pytest.mark.long
def test_the_tutorial(moodynet):
    commands = [line for block in code_blocks("docs/tutorial.md", "sh") for line in block.splitlines()]
    runs = [shlex.split(line)[1:] for line in commands if line.startswith(("moodynet run", "moodynet theory"))]
    assert len(runs) >= 4
    for words in runs:
        moodynet(
            *words, *(["rounds=50", "realizations=2", "tracking=disabled", "report=false"] if words[0] == "run" else [])
        )
    names = {}
    for block in code_blocks("docs/tutorial.md", "python"):
        exec(block, names)
    assert names["result"].cooperation == pytest.approx(names["prediction"].cooperation, abs=0.01)


def test_the_page_on_sweeps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(code_blocks("docs/sweeps.md", "python")[0], names)
    assert len(names["table"]) == 8 and sorted(path.name for path in tmp_path.iterdir()) == ["lines.pdf", "map.pdf"]


def test_the_page_on_evolution(moodynet):
    for line in code_blocks("docs/evolution.md", "sh")[0].splitlines():
        words = shlex.split(line)[1:]
        quick = ["realizations=2", *["figures=false", "tracking=disabled", "report=false"] * (words[0] == "run")]
        assert re.search(r"0\.\d+ ± |critical b/c +\d", moodynet(*words, *quick).out)
    names = {}
    exec(code_blocks("docs/evolution.md", "python")[0], names)
    assert names["result"].fixation == pytest.approx(0.0694674, abs=4.5 * names["result"].summary["fixation_sem"])


def test_the_page_on_public_goods(moodynet):
    commands = [shlex.split(line)[1:] for line in code_blocks("docs/public-goods.md", "sh")[0].splitlines()]
    learners, imitators = (moodynet(*words, "figures=false", "tracking=disabled", "report=false") for words in commands)
    assert "agrees" in learners.out and "no theory" in imitators.out
    names = {}
    exec(code_blocks("docs/public-goods.md", "python")[0], names)
    assert set(names["table"]["verdict"]) == {"agrees"}


def test_the_commands_of_the_explorers_page_are_taken():
    for line in code_blocks("docs/explorer.md", "sh")[0].splitlines():
        form = Form(compose_study(shlex.split(line)[2:]))
        assert Scene(form.study(form.first_texts)).frame("action")["round"] == 1


def test_the_example_of_reading_a_network(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "contacts.dat").write_text((ROOT / "tests/networks/cases/contacts-tij.dat").read_text())
    names = {}
    exec(code_blocks("docs/network-files.md", "python")[0], names)
    assert names["network"].players == len(names["network"].names) > 2


@pytest.mark.parametrize("function", [package.simulate, package.predict, package.sweep, package.plot, engine.start])
def test_the_examples_in_docstrings(function, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(textwrap.dedent(inspect.getdoc(function).partition("For example:\n")[2]), {"moodynet": package})
    assert capsys.readouterr().out or list(tmp_path.iterdir())


@pytest.mark.long
def test_the_notebook(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "analysis/network_to_phase_diagram.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 2
    assert "agrees" in notebook.cells[-1].outputs[0]["text"] and (tmp_path / "phase_diagram.pdf").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text())
    assert not [target for target in targets if not (page.parent / target).exists()]
    assert page.name in ("README.md", "index.md") or f"docs/{page.name}" in PAGES[0].read_text()
