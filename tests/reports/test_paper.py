from pathlib import Path

import pandas as pd
import pytest
from commands import summaries

from moodynet.paper import conjecture, facts, main_claims, robustness_claims
from moodynet.paper.evidence import Evidence
from moodynet.paper.scorecard import scorecard


def job(level, sd=0.04, sem=0.001):
    traits = {f"{name}_{key}": value for name in "qpr" for key, value in (("mean", 0.3), ("sd", sd))}
    return {"cooperation": level, "cooperation_sem": sem, **traits}


@pytest.mark.parametrize(
    ("jobs", "expected"),
    [
        ([job(0.3), job(0.3), job(0.29)], [True, True, True]),
        ([job(0.21), job(0.3), job(0.3)], [True, False, True]),
        ([job(0.4, sd=0.3, sem=0.03), job(0.5), job(0.5)], [False, True, False]),
    ],
)
def test_the_three_facts(jobs, expected):
    assert [holds(jobs) for holds in facts.FACTS.values()] == expected


@pytest.mark.parametrize(
    ("lattice", "scale_free", "verdict"), [(0.5, 0.5, "reproduced"), (0.02, 0.5, "partly"), (0.02, 0, "not reproduced")]
)
def test_a_verdict_follows_the_measurement(lattice, scale_free, verdict):
    class Scripted(Evidence):
        def one(self, experiment, *, topology, **_):
            return job({"lattice": lattice, "scale_free": scale_free}[topology])

    claims = [it for it in main_claims.CLAIMS if it.statement.startswith("Death–birth")]
    assert scorecard(claims, Scripted({}))["verdict"].tolist() == [verdict] * 2


def test_where_the_conjecture_holds_follows_the_table():
    verdicts = {
        "well_mixed": ["agrees"] * 3,
        "lattice": ["agrees", "no theory", "agrees"],
        "scale_free": ["deviates"] * 3,
    }
    levels = {"well_mixed": [0.3, 0.4, 0.5], "lattice": [0.3, 0.95, 1], "scale_free": [0.95, 0.5, 0.9]}
    rows = [(name, *row) for name in levels for row in zip((2, 4, 8), levels[name], verdicts[name], strict=True)]
    assert conjecture.where_it_holds(pd.DataFrame(rows, columns=["topology", "multiplier", "learners", "verdict"])) == [
        "On well_mixed the theory holds up to a multiplier of 8, and learners do not lock in.",
        "On lattice the theory holds up to a multiplier of 2, and learners lock into cooperation from 4.",
        "On scale_free the theory does not hold at the lowest multiplier, and learners lock into cooperation from 8.",
    ]


@pytest.mark.long
def test_the_whole_paper_in_miniature(moodynet, monkeypatch):
    # Each job's own figure and prediction are tested elsewhere, and would take most of the time.
    from moodynet.reports.panels import Expectation
    from moodynet.sweeps import job as job_module

    monkeypatch.setattr(job_module, "_draw", lambda *_: None)
    monkeypatch.setattr(job_module, "_predict", lambda *_: (Expectation(), {"verdict": "no theory"}))
    words = ["paper", "--out", "out", "players=30", "rounds=20", "realizations=2", "tracking=disabled"]
    assert "not the paper's size" in moodynet(*words).out
    assert len(pd.read_csv("out/scorecard.csv")) == len(
        main_claims.CLAIMS + robustness_claims.CLAIMS + conjecture.CLAIMS
    )
    table = pd.read_csv("out/facts.csv", index_col="rule")
    assert len(table) == 14 and len(pd.read_csv("out/conjecture.csv")) == 30
    assert table.loc["rl, A = 5/4", "lattice"] == round(summaries("out/figure2/4")[0]["cooperation"], 3)
    assert all(Path(f"out/figure{number}.{suffix}").exists() for number in (1, 2, 3) for suffix in ("png", "pdf"))
    assert "other seed" in moodynet(*words, "seed=1", status=2).err
    assert "no longer be the paper" in moodynet("paper", "aspiration=1", status=2).err
