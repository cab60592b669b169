import re
from html.parser import HTMLParser
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from commands import BARE, summaries
from matplotlib.text import Text
from PIL import Image

from moodynet import predict, simulate
from moodynet.records.sweep import find_sweeps
from moodynet.reports import network_picture, page, sweep_figures
from moodynet.reports.comparison import Comparison
from moodynet.reports.style import COOPERATOR

HOSTILE = r"=1+1 <script>alert(1)<\script> $\bad$"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def comparison_of(*folders):
    return Comparison([job for sweep in find_sweeps(folders) for job in sweep.jobs])


def test_two_numbers_varied(moodynet, monkeypatch):
    words = [
        "-m",
        "aspiration=0.5,0.75,1",
        "defectors=0,0.2",
        *BARE,
        "players=500",
        "rounds=300",
        "figures=false",
        "report=true",
    ]
    moodynet("run", *words)
    path = Path(moodynet("report").out.split()[1])
    report, beside = Page(path), path.with_name("report_files")
    assert all(link.startswith("data:image/") for link in report.links) and not re.search(
        "https?:|url[(]", path.read_text()
    )
    assert f"moodynet run {' '.join(words)}" in report.text and "Equations" in report.text and len(report.links) > 4
    names = [f"{name}.{suffix}" for name in ("cooperation", "dynamics_1", "heatmap") for suffix in ("pdf", "png")]
    assert sorted(it.name for it in beside.iterdir()) == [*names, "table.csv"]
    table = pd.read_csv(beside / "table.csv")
    assert table["cooperation"].tolist() == pytest.approx([it["cooperation"] for it in summaries()], rel=1e-14)
    assert table["defectors"].tolist() == [0, 0.2] * 3

    (sweep,) = find_sweeps(["multirun"])
    comparison = Comparison(sweep.jobs, sweep.predictions_between())
    lines = sweep_figures.against_theory(comparison).axes[0].lines
    x, y = max(lines, key=lambda line: len(line.get_xdata())).get_data()
    assert 0.5 < x[1] < 0.75 and y[1] == predict(aspiration=x[1], players=500, rounds=300, realizations=2).cooperation

    # A later moodynet may have another theory, so a report must show only what was stored.
    before = path.read_text()
    monkeypatch.setattr("moodynet.theory.prediction.solve", None)
    monkeypatch.setattr("moodynet.engine.choice.BACKENDS", ())
    moodynet("report")
    assert path.read_text() == before


def test_mixed_rules_from_several_sweeps(moodynet):
    moodynet("run", "-m", "rule=fermi", "rule.beta=1,2", "behavior=pure", *BARE, "hydra.sweep.dir=a")
    moodynet("run", "behavior=mcc_extended", *BARE, "realizations=1", "rounds=1", "hydra.run.dir=b")
    moodynet("report", "a/0", "a", "b", "--out", "new/page.html")
    assert "No theory" in Page("new/page.html").text
    assert len(pd.read_csv("new/page_files/table.csv")) == 3
    assert comparison_of("a").numeric_keys == ["rule.beta"] and "rule.beta" not in comparison_of("a", "b").numeric_keys


def test_a_sweep_with_nothing_finished_and_what_report_refuses(moodynet):
    assert "no sweep" in moodynet("report", status=2).err
    moodynet("run", *BARE, "hydra.run.dir=a")
    Path("a/curve.csv").write_text("")
    assert "curve.csv is missing or damaged" in moodynet("report", "a", status=2).err
    Path("a/summary.json").unlink()
    moodynet("report", "a")
    assert "No job has finished" in Page("a/report.html").text
    Path("thesis.html").write_text("mine")
    moodynet("report", "a", "--out", "thesis.html", status=2)
    assert Path("thesis.html").read_text() == "mine"


def test_users_text_stays_text(moodynet, monkeypatch):
    texts, publish = [], page.publish

    def spy(figure, *rest):
        texts.extend(text.get_text() for text in figure.findobj(Text))
        return publish(figure, *rest)

    monkeypatch.setattr(page, "publish", spy)
    file_name = "=<script>$x^$.csv"
    for name in (file_name, "_plain.csv"):
        Path(name).write_text(f"source,target\n{HOSTILE},b\nb,c\n")
    paths = f"topology.path={file_name},_plain.csv"
    words = ["-m", "topology=file", paths, f"name={HOSTILE}", "snapshot=true", "decisions=1", "hydra.sweep.dir=out"]
    moodynet("run", *words, *BARE[1:], "report=true")
    report = Page("out/report.html")
    assert "script" not in report.tags and HOSTILE in report.text and file_name in report.text
    assert any("<script>" in text for text in texts) and not any(re.search(r"(?<!\\)\$", text) for text in texts)
    assert pd.read_csv("out/report_files/table.csv")["job"][0] == f"'{file_name} {HOSTILE}"
    assert f"'{HOSTILE}" in set(pd.read_csv("out/0/decisions.csv")["player"])
    assert HOSTILE in set(pd.read_parquet("out/0/traits.parquet")["player"])


def test_the_snapshot_colors_the_cooperators():
    from matplotlib.colors import to_hex

    result = simulate(graph=nx.karate_club_graph(), rounds=5, realizations=2)
    nodes = network_picture.snapshot(result, realization=1).axes[0].collections[1]
    assert [to_hex(color) == COOPERATOR for color in nodes.get_facecolors()] == list(result.traits["action"][34:] == 1)


def test_the_animation_ends_on_the_last_round(moodynet):
    moodynet("run", "topology=torus", "animation=true", *BARE, "players=100", "rounds=300", "hydra.run.dir=out")
    with Image.open("out/animation.gif") as animation:
        assert animation.n_frames == 100
        animation.seek(99)
        pixels = np.array(animation.convert("RGB"))[-480 + 24 :: 48, 24::48]
    assert np.array_equal(
        (pixels[..., 2] > pixels[..., 0]).ravel(), pd.read_parquet("out/traits.parquet")["action"][:100]
    )
