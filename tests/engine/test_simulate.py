import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from moodynet import InputError, simulate
from moodynet.engine import run
from moodynet.engine.replay import actions_in
from moodynet.model import Study


def python(code, **environment):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_summary_is_what_the_tables_say():
    result = simulate(players=50, rounds=40, realizations=6, decisions=6)
    levels = result.decisions.groupby(["group", "round"])["action"].mean().unstack()
    late = levels.iloc[:, -4:].mean(axis=1)
    assert (result.cooperation, result.cooperation_sem) == pytest.approx((late.mean(), late.sem()))
    np.testing.assert_allclose(result.curve[["cooperation", "sd"]], np.c_[levels.mean(), levels.std()], atol=1e-12)
    assert result.summary["r_sd"] == pytest.approx(result.traits["r"].std(ddof=0))
    assert (result.summary["players"], result.summary["edges"]) == (50, 250)
    assert set(result.decisions["source"]) == {"simulated"}


def test_one_realization_has_no_error_and_only_its_own_traits():
    summary = simulate(rule="voter", behavior="pure", players=20, rounds=1, realizations=1).summary
    assert summary["cooperation_sem"] is None
    assert not {"p_mean", "aspiration_mean"} & set(summary)


def test_with_only_permanent_players_there_are_no_trait_statistics():
    summary = simulate(defectors=0.75, cooperators=0.25, players=20, rounds=5, realizations=2).summary
    assert (summary["cooperation"], summary["profiles"], "q_mean" in summary) == (0.25, 0, False)


def test_a_networkx_graph_keeps_its_names():
    graph = nx.les_miserables_graph()
    result = simulate(graph=graph, rounds=5, realizations=2)
    assert dict(zip(result.traits["player"], result.traits["degree"], strict=True)) == dict(graph.degree)
    assert any("weight" in note for note in result.notes)
    assert set(simulate(graph=nx.grid_2d_graph(2, 2), rounds=1).traits["player"]) == {(0, 0), (0, 1), (1, 0), (1, 1)}


@pytest.mark.parametrize("key", ["players", "realizations", "rounds"])
def test_a_size_that_will_not_fit_is_refused(key):
    with pytest.raises(InputError, match=f"{key}=2000000000.*GB"):
        simulate(**{key: 2e9})


def test_a_replay_is_the_same_realization():
    study = Study(topology="torus", players=100, rounds=30, realizations=2)
    decisions = run(study, decisions=1).decisions
    for number, action in actions_in(study, [1, 2, 17, 30]).items():
        assert np.array_equal(action, decisions.query(f"round == {number}")["action"])


def test_the_python_interface_imports_only_what_it_needs():
    loaded = "print(sorted({'hydra', 'mlflow', 'moodynet.engine', 'moodynet.theory'} & set(sys.modules)))"
    assert python(f"import sys, moodynet; moodynet.simulate(rounds=2); {loaded}") == "['moodynet.engine']"
    assert python(f"import sys, moodynet; moodynet.predict(); {loaded}") == "['moodynet.theory']"


def test_a_second_process_compiles_nothing():
    code = "import moodynet; moodynet.simulate(rule='fermi', topology='scale_free', rounds=2, realizations=1)"
    python(code)
    log = python(code, NUMBA_DEBUG_CACHE="1")
    assert "data loaded" in log and "data saved" not in log


@pytest.mark.parametrize("degree", [254, 256])
def test_counts_do_not_overflow_on_a_dense_ring(degree):
    result = simulate(
        topology={"name": "lattice", "degree": degree}, players=4000, cooperators=1, rounds=1, realizations=1
    )
    assert result.summary["payoff_mean"] == degree
