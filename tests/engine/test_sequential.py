"""What a sequential run must do, whichever kernel plays it."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from moodynet import InputError, budget, engine, simulate
from moodynet.engine.sequential import realization
from moodynet.model import Study
from moodynet.model.rules import RULES
from moodynet.networks import build_network
from moodynet.theory.evolution.chain import log_switching
from moodynet.theory.evolution.process import Process

SMALL = {"schedule": "sequential", "players": 60, "rounds": 30, "realizations": 3}
IMITATION = [name for name, rule in RULES.items() if rule.imitates]
KITE = nx.Graph([(0, 1), (0, 2), (0, 3), (1, 2), (3, 4), (4, 5), (0, 6)])
SNOWDRIFT = {"R": 1, "S": 0.5, "T": 1.5, "P": 0}


def same(first, second):
    return all(getattr(first, name).equals(getattr(second, name)) for name in ("traits", "curve", "realizations"))


def skip_below(monkeypatch, share):
    monkeypatch.setattr(realization, "SKIPPING_BELOW", share)
    monkeypatch.setattr(realization, "SKIPPING_BELOW_IF_PAIRED", share)


@pytest.mark.parametrize("topology", ["lattice", "scale_free", "complete"])
@pytest.mark.parametrize("rule", RULES)
def test_a_realization_depends_on_its_seed_and_number_alone(rule, topology):
    settings = SMALL | {"rule": rule, "topology": topology}
    first = simulate(workers=1, **settings)
    assert all(np.isfinite(value) for value in first.summary.values())
    assert same(first, simulate(workers=3, **settings)) and not same(first, simulate(seed=1, **settings))
    assert first.traits.equals(simulate(**settings | {"realizations": 5}).traits.iloc[: len(first.traits)])


@given(st.lists(st.integers(0, 40)), st.sampled_from(IMITATION), st.sampled_from(["pure", "mcc"]), st.integers(0, 99))
def test_a_run_makes_the_same_moves_in_any_steps_also_as_it_changes_kernels(steps, rule, behavior, seed):
    settings = {"topology": {"name": "lattice", "degree": 2}, "players": 64, "rounds": 200, "realizations": 1}
    study = Study(rule=rule, behavior=behavior, schedule="sequential", game=SNOWDRIFT, seed=seed, **settings)
    whole, run = engine.run(study, decisions=1), engine.start(study)
    for rounds in steps:
        run.advance(rounds)
        if run.rounds_played:
            assert np.array_equal(
                run.look()["action"], whole.decisions.query(f"round == {run.rounds_played}")["action"]
            )
    run.advance(200)
    assert np.array_equal(run.outcome().final["q"], whole.traits["q"])
    assert run.outcome().measures.items() <= whole.realizations.iloc[0].to_dict().items()
    assert whole.summary["payoff_mean"] == pytest.approx(whole.decisions.query("round > 180")["payoff"].mean())


def exact_chances_after(study, rounds):
    """Of each state, by the theory's matrix of one step, from uniform first strategies."""
    network = build_network(study)
    switching, states = np.exp(log_switching(Process.of(study), network)), np.arange(2**network.players)
    step = np.diag(1 - switching.sum(axis=1))
    for player in range(network.players):
        step[states, states ^ 1 << player] = switching[:, player]
    return np.linalg.matrix_power(step, network.players * (rounds - 1)).mean(axis=0)


def final_states(result):
    return result.traits["action"].to_numpy().reshape(-1, len(KITE)) @ 2 ** np.arange(len(KITE))


@pytest.mark.parametrize("share", [0, 10], ids=["stepping", "skipping"])
@pytest.mark.parametrize(
    "rule",
    [{"name": "fermi", "beta": 1}, *({"name": f"moran_{kind}", "selection": 2} for kind in ("db", "im", "bd"))],
    ids=lambda rule: rule["name"],
)
def test_the_states_after_three_rounds_are_those_of_the_exact_chain(rule, share, monkeypatch):
    skip_below(monkeypatch, share)
    study = Study(rule=rule, behavior="pure", topology=KITE, game=SNOWDRIFT, schedule="sequential", rounds=3)
    expected = 2000 * exact_chances_after(study, 3)
    seen = np.bincount(final_states(simulate(study, realizations=2000, workers=1)), minlength=len(expected))
    is_rare = expected < 10
    pooled = [np.append(counts[~is_rare], counts[is_rare].sum()) for counts in (seen, expected)]
    assert stats.chisquare(*pooled).pvalue > 1e-5


@pytest.mark.parametrize("rule", ["proportional", "death_birth", "imitate_best", "voter", "moran_bd"])
def test_skipping_keeps_the_curve_also_among_permanent_players(rule, monkeypatch):
    settings = {"rule": rule, "behavior": "pure", "topology": {"name": "scale_free", "attachments": 1}}
    settings |= {"game": "weak", "cooperators": 0.05, "defectors": 0.05, "update_every": 2, "initial_cooperation": 0.8}
    curves = []
    for share in (0, 10):
        skip_below(monkeypatch, share)
        curves.append(simulate(**SMALL | settings | {"players": 300, "realizations": 200, "seed": share}).curve)
    error = np.hypot(curves[0]["sd"], curves[1]["sd"]) / 200**0.5
    assert (abs(curves[0]["cooperation"] - curves[1]["cooperation"]) < 4.5 * error).all()
    assert abs(curves[0]["cooperation"].iloc[-1] - 0.77) > 0.03


def test_pure_imitators_stop_once_all_agree():
    run = engine.start(Study(rule="fermi", behavior="pure", schedule="sequential", players=50, rounds=10**6))
    run.advance(10**6)
    assert run.is_over and run.rounds_played < 1000 and run.look()["action"].std() == 0


@pytest.mark.parametrize("schedule", ["synchronous", "sequential"])
@pytest.mark.parametrize("rule", ["rl", "fermi", "death_birth", "imitate_best"])
def test_a_large_complete_graph_lists_no_edges(rule, schedule):
    study = Study(rule=rule, topology="complete", schedule=schedule, players=100_000, rounds=3, realizations=1)
    assert budget.backend_for(study).working_bytes(study, *budget.size_of(study)) < 1e8
    result = simulate(study, decisions=1)
    last = result.decisions.query("round == 3")
    assert result.summary["edges"] == 100_000 * 99_999 / 2
    assert (last["n_coop"] + last["action"] == last["action"].sum()).all() and (last["degree"] == 99_999).all()


def test_a_rule_of_ones_own_sees_the_compared_payoff_and_the_complete_graph():
    seen = []

    def watch(now):
        seen.append((now.action, now.payoff, now.random_neighbor(), now.edges))
        return {}

    simulate(rule=watch, topology="complete", players=5, rounds=1, realizations=1, payoffs="mean", self_play=True)
    action, payoff, neighbor, edges = seen[0]
    share = action.mean()
    assert payoff == pytest.approx(np.where(action, share - 0.5 * (1 - share), 1.5 * share))
    assert (neighbor != np.arange(5)).all() and set(zip(*edges, strict=True)) == set(
        nx.complete_graph(5, nx.DiGraph).edges
    )
    with pytest.raises(InputError, match=r"all players at once.*schedule=synchronous"):
        simulate(rule=watch, **SMALL)


def test_the_hub_of_any_realization_limits_the_selection():
    study = Study(rule="moran_db", topology={"name": "scale_free", "attachments": 2}, players=200, rounds=2)
    hubs = [int(build_network(study, number).degrees().max()) for number in range(20)]
    assert hubs[0] < max(hubs)
    simulate(study, rule={"name": "moran_db", "selection": 2 / max(hubs)}, realizations=20)
    with pytest.raises(InputError, match=f"with {max(hubs)} neighbors"):
        simulate(study, rule={"name": "moran_db", "selection": 2.001 / max(hubs)}, realizations=20)


def test_every_real_network_runs(real_data):
    for path in sorted((real_data / "networks").iterdir()):
        settings = {"topology": {"name": "file", "path": path}, "rounds": 5, "realizations": 1, "payoffs": "mean"}
        for rule in ("rl", "moran_bd"):
            assert 0 < simulate(rule=rule, schedule="sequential", **settings).cooperation < 1
