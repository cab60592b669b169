"""What every synchronous rule must do, the how-to's example among them."""

import networkx as nx
import numpy as np
import pytest
from documents import code_blocks

from moodynet import InputError, budget, simulate
from moodynet.model.rules import RULES

SMALL = {"players": 60, "rounds": 30, "realizations": 3}
TRAITS = ["q", "p", "r"]


@pytest.fixture(scope="module", params=[*(name for name in RULES if not name.startswith("moran")), "example"])
def rule(request, tmp_path_factory):
    if request.param in RULES:
        return request.param
    path = tmp_path_factory.mktemp("rule") / "example.py"
    path.write_text(code_blocks("docs/custom-rule.md", "python")[0])
    return {"name": "example", "path": path}


def same(first, second):
    return all(getattr(first, name).equals(getattr(second, name)) for name in ("traits", "curve", "realizations"))


def assert_sane(result):
    assert all(np.isfinite(value) for value in result.summary.values() if value is not None)
    assert result.traits[TRAITS].stack().between(0, 1).all()


@pytest.mark.parametrize("topology", ["lattice", "well_mixed", "scale_free"])
def test_workers_change_nothing(rule, topology):
    first = simulate(rule=rule, topology=topology, workers=1, **SMALL)
    assert_sane(first)
    assert same(first, simulate(rule=rule, topology=topology, workers=3, **SMALL))
    assert not same(first, simulate(rule=rule, topology=topology, seed=1, **SMALL))


@pytest.mark.parametrize("topology", ["lattice", "well_mixed", "scale_free"])
def test_threads_that_share_a_realization_change_nothing(rule, topology, monkeypatch):
    # Enough players for several segments of a well-mixed round.
    settings = {"rule": rule, "topology": topology, "players": 20_001, "rounds": 4, "realizations": 1}
    settings |= {"mutation": {"rate": 0.1}, "defectors": 0.1}
    alone = simulate(workers=1, **settings)
    monkeypatch.setattr(budget, "FEWEST_PLAYERS_TO_SHARE", 1000)
    monkeypatch.setattr(budget, "FEWEST_PLAYERS_PER_PART", 1000)
    assert budget.plan(alone.study, 20_001, 1e5, workers=3, decisions=0).parts == 3
    assert same(alone, simulate(workers=3, **settings))


def test_a_realization_does_not_depend_on_how_many_there_are(rule):
    few, many = (simulate(rule=rule, topology="scale_free", **SMALL | {"realizations": count}) for count in (2, 5))
    assert few.traits.equals(many.traits.iloc[: len(few.traits)])
    assert not np.array_equal(*(many.traits.query(f"realization == {number}")["degree"] for number in (0, 1)))


def test_permanent_players_stay_and_count_only_in_the_level(rule):
    result = simulate(rule=rule, defectors=0.2, cooperators=0.1, mutation={"rate": 0.5}, decisions=1, **SMALL)
    first = result.traits.query("realization == 0")
    assert first["role"].value_counts().to_dict() == {"ordinary": 42, "defector": 12, "cooperator": 6}
    share = result.decisions.groupby("player")["action"].mean().to_numpy()
    assert (share[first["role"] == "defector"] == 0).all() and (share[first["role"] == "cooperator"] == 1).all()
    assert result.summary["q_mean"] == pytest.approx(result.traits.query("role == 'ordinary'")["q"].mean())


def test_a_held_trait_never_changes(rule):
    start = simulate(rule="fixed", **SMALL)
    result = simulate(rule=rule, behavior={"name": "mcc", "fixed": ["p"]}, mutation={"rate": 0.5}, **SMALL)
    assert result.traits["p"].equals(start.traits["p"])
    assert not result.traits["q"].equals(start.traits["q"])


def test_nothing_changes_before_the_first_update(rule):
    start = simulate(rule="fixed", **SMALL).traits[TRAITS]
    assert simulate(rule=rule, update_every=31, mutation={"rate": 1}, **SMALL).traits[TRAITS].equals(start)
    assert simulate(rule=rule, update_every=30, **SMALL).traits[TRAITS].equals(start) == (rule == "fixed")


def test_isolated_players_keep_their_traits(rule):
    graph = nx.disjoint_union(nx.complete_graph(5), nx.empty_graph(40))
    start, result = (simulate(rule=it, graph=graph, rounds=30, realizations=1) for it in ("fixed", rule))
    assert_sane(result)
    assert result.traits[TRAITS][5:].equals(start.traits[TRAITS][5:])
    assert simulate(rule=rule, graph=nx.empty_graph(3), rounds=5, realizations=1).summary["payoff_mean"] == 0


@pytest.fixture(scope="module")
def star():
    from moodynet.networks import Network

    return Network(100_001, np.column_stack((np.zeros(100_000), np.arange(1, 100_001))).astype(np.int32))


def test_a_hub_counts_all_her_neighbors(rule, star):
    result = simulate(rule=rule, graph=star, rounds=3, realizations=1, initial_cooperation=0.9, decisions=1)
    assert_sane(result)
    for _, rows in result.decisions.groupby("round"):
        assert (rows["degree"].iloc[0], rows["n_coop"].iloc[0]) == (100_000, rows["action"].iloc[1:].sum())


@pytest.mark.parametrize("topology", ["well_mixed", "random_regular"])
def test_two_players(rule, topology):
    result = simulate(rule=rule, topology={"name": topology, "degree": 1}, **SMALL | {"players": 2}, decisions=1)
    assert_sane(result)
    rounds = result.decisions[["action", "n_coop"]].to_numpy().reshape(-1, 2, 2)
    assert np.array_equal(rounds[:, 0, 0], rounds[:, 1, 1])


@pytest.mark.parametrize("payoff", [0, 0.5, -2])
def test_equal_payoffs(rule, payoff):
    result = simulate(rule=rule, game=dict.fromkeys("RSTP", payoff), **SMALL)
    assert_sane(result)
    assert result.summary["payoff_mean"] == 10 * payoff
    if rule in ("proportional", "imitate_best", "best_response") or (rule in ("rl", "ewa") and payoff == 0.5):
        assert result.traits[TRAITS].equals(simulate(rule="fixed", **SMALL).traits[TRAITS])


def test_every_real_network_runs(rule, real_data):
    for path in sorted((real_data / "networks").iterdir()):
        assert_sane(simulate(rule=rule, topology={"name": "file", "path": path}, rounds=5, realizations=1))


def test_a_huge_beta_is_the_limit_of_large_ones():
    large, huge = (simulate(rule={"name": "fermi", "beta": beta}, **SMALL) for beta in (1e3, 1e308))
    assert_sane(huge)
    assert same(large, huge)


def test_decaying_values_reach_zero_without_turning_denormal():
    result = simulate(rule={"name": "ewa", "habituation": 0.2}, players=50, rounds=3000, realizations=1)
    assert (result.traits[["q", "aspiration"]] == 0).all(axis=None)
    tiny = simulate(
        aspiration=-0.25, initial_cooperation=0, behavior={"name": "mcc", "q": 1e-9}, players=50, rounds=5000
    )
    assert tiny.traits["q"].median() == 0


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def update(now):\n    return {'q': now.x / 0 * 0}", "nan or outside"),
        ("def update(now):\n    return {'q': [0, 1]}", "one number per player"),
        ("def update(now):\n    return {'z': 0}", "only q, p, r"),
        ("def update(now):\n    pass", "Return a dict"),
        ("def update(now):\n    return now.typo", "line 2 .*AttributeError"),
        ("def update(now, rate):\n    return {}", "rate"),
        ("def update(now)", "SyntaxError"),
        ("x = 1", "no function `update`"),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_faulty_rule_is_told_what_to_mend(tmp_path, source, message):
    (tmp_path / "rule.py").write_text(source)
    with pytest.raises(InputError, match=message):
        simulate(rule={"path": tmp_path / "rule.py"}, **SMALL)
