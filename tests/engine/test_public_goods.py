"""Public goods: against sums done by hand, the plain twins, and the equivalent 2×2 game."""

import networkx as nx
import numpy as np
import pytest
from engine import test_sequential_twin, test_twin
from engine.test_sequential_twin import _without_skipping  # noqa: F401
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import moodynet
from moodynet import InputError, budget, engine
from moodynet.model import PublicGoods, Study
from moodynet.model.rules import RULES

SCHEDULES = ("synchronous", "sequential")
WITH_LONERS = nx.disjoint_union(nx.star_graph(4), nx.gnm_random_graph(7, 5, seed=1))
SQUARE = {"name": "torus", "neighborhood": "von_neumann"}


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        # On the path C – C – D, the groups hold 2 of 2, 2 of 3 and 1 of 2 cooperators: shares of 6, 4 and 3.
        ({}, [6 + 4 - 2, 6 + 4 + 3 - 3, 4 + 3]),
        ({"threshold": 2}, [6 + 4 - 2, 6 + 4 - 3, 4]),
        ({"groups": "own"}, [6 - 1, 4 - 1, 3]),
        # Stakes of 1/2 and 1/3 make pots of 5/6, 5/6 and 1/3: shares of 5/2, 5/3 and 1.
        ({"stake": "per_player"}, [5 / 2 + 5 / 3 - 1, 5 / 2 + 5 / 3 + 1 - 1, 5 / 3 + 1]),
    ],
)
def test_payoffs_by_hand(keys, expected, schedule):
    settings = {"graph": nx.path_graph(3), "rule": "fixed", "rounds": 1, "realizations": 200, "schedule": schedule}
    rows = moodynet.simulate(game=PublicGoods(multiplier=6, **keys), decisions=200, **settings).decisions
    actions, payoffs = (rows[name].to_numpy().reshape(-1, 3) for name in ("action", "payoff"))
    assert payoffs[(actions == [1, 1, 0]).all(axis=1)][0] == pytest.approx(expected)
    assert rows["n_coop"].dtype == rows["action"].dtype == np.int32


def drawn_study(rule, data, topologies, **more):
    def choose(*options):
        return data.draw(st.sampled_from(options))

    learns = RULES[rule].uses_aspiration
    options = {"habituation": choose(0, 0.2)} if learns else {}
    options |= {"delta": 0.3} if rule in ("ewa", "best_response") else {}
    options |= {"selection": choose(0.05, 0.5)} if rule.startswith("moran") else {}
    options |= {"weights": choose("normalized", "as_printed")} if rule == "death_birth" else {}
    kind = choose({}, {"stake": "per_player"}, {"groups": "own"})
    return Study(
        rule={"name": rule, **options},
        behavior=choose("mcc", "memoryless" if learns else "pure"),
        topology=choose(*topologies),
        game=PublicGoods(multiplier=choose(3, 0.8, 4.4, 9), threshold=choose(0, 1, 2, 3), **kind),
        aspiration=choose("midway", 0.3),
        realizations=1,
        seed=data.draw(st.integers(0, 2**32)),
        update_every=choose(1, 1, 2),
        defectors=choose(0, 0.2),
        mutation={"rate": choose(0, 0.2), "sigma": 0.4},
        payoffs=choose("sum", "mean"),
        error_rate=choose(0, 0.2),
        **more,
    )


@pytest.mark.parametrize("rule", test_twin.SYNCHRONOUS)
@given(data=st.data())
@settings(max_examples=12)
def test_all_at_once_the_kernels_make_the_twins_moves(rule, data):
    graphs = [{"name": "scale_free", "attachments": 2}, {"name": "well_mixed", "degree": 3}, WITH_LONERS]
    graphs += [{"name": "lattice", "degree": 2}, "complete"]
    test_twin.assert_same_moves(drawn_study(rule, data, graphs, players=18, rounds=4))


@pytest.mark.parametrize("rule", RULES)
@given(data=st.data())
@settings(max_examples=10)
def test_one_at_a_time_the_kernels_make_the_twins_moves(rule, data):
    graphs = [{"name": "scale_free", "attachments": 2}, WITH_LONERS, "complete", "star"]
    try:
        test_sequential_twin.assert_same_moves(
            drawn_study(rule, data, graphs, players=7, rounds=4, schedule="sequential")
        )
    except InputError as error:
        assume("fitness negative" not in str(error))
        raise


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("rule", ["rl", "ewa", "best_response", "fermi", "proportional", "death_birth", "imitate_best"])
def test_own_groups_on_a_regular_graph_are_the_equivalent_game(rule, schedule):
    settings = {"rule": rule, "topology": SQUARE, "players": 100, "rounds": 30, "realizations": 2, "schedule": schedule}
    pairs = {"R": 3 - 1, "S": "-2/5", "T": "12/5", "P": 0}
    in_groups = engine.run(Study(game=PublicGoods(groups="own"), **settings))
    in_pairs = engine.run(Study(game=pairs, payoffs="mean", **settings))
    assert in_groups.curve.equals(in_pairs.curve)
    np.testing.assert_allclose(in_groups.traits["q"], in_pairs.traits["q"], atol=1e-5)
    assert in_groups.summary["payoff_mean"] * 4 == pytest.approx(in_pairs.summary["payoff_mean"])


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("topology", ["complete", "scale_free", "lattice"])
def test_a_run_that_ends_early_counts_the_payoffs_of_all_its_rounds(topology, schedule):
    settings = {"rule": "fermi", "behavior": "pure", "initial_cooperation": 1, "players": 60, "realizations": 1}
    result = engine.run(Study(game="public_goods", topology=topology, schedule=schedule, rounds=10**5, **settings))
    assert result.summary["payoff_mean"] == pytest.approx((3 - 1) * (result.traits["degree"].mean() + 1))


@pytest.mark.parametrize("topology", ["scale_free", "well_mixed"])
@pytest.mark.parametrize("rule", ["ewa", {"name": "death_birth", "weights": "as_printed"}])
def test_threads_that_share_a_realization_change_nothing(rule, topology, monkeypatch):
    monkeypatch.setattr(budget, "FEWEST_PLAYERS_TO_SHARE", 100)
    monkeypatch.setattr(budget, "FEWEST_PLAYERS_PER_PART", 100)
    game = PublicGoods(stake="per_player", threshold=3, multiplier=7)
    study = Study(rule=rule, game=game, topology=topology, players=9000, rounds=6, realizations=1, error_rate=0.1)
    alone, shared = (engine.run(study, workers=workers) for workers in (1, 2))
    assert alone.traits.equals(shared.traits) and alone.realizations.equals(shared.realizations)


@pytest.mark.parametrize("rule", ["moran_db", "moran_bd", "fermi"])
def test_invasions_in_own_groups_meet_the_exact_chain(rule):
    settings = {"game": PublicGoods(groups="own", multiplier=2), "topology": SQUARE | {"side": 3}, "realizations": 1}
    strength = {"beta" if rule == "fermi" else "selection": 0.8}
    settings |= {"rule": {"name": rule, **strength}, "measure": {"name": "fixation", "trials": 100_000}}
    summary = moodynet.simulate(**settings).summary
    assert abs(summary["fixation"] - moodynet.predict(**settings).fixation) < 5 * summary["fixation_sem"]


def test_a_users_rule_is_paid_as_the_packaged_learners_are():
    seen = []

    def watch(now):
        seen.append((now.payoff, now.payoff_per_neighbor, now.degree, now.game.multiplier))
        return {}

    settings = {"game": "public_goods", "graph": nx.star_graph(5), "rounds": 1, "realizations": 1, "decisions": 1}
    rows = moodynet.simulate(rule=watch, initial_cooperation=0.7, **settings).decisions
    ((payoff, per_stake, degree, multiplier),) = seen
    assert payoff == pytest.approx(rows["payoff"].to_numpy()) and multiplier == 3
    assert per_stake == pytest.approx(payoff / (degree + 1))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"game": "public_goods", "self_play": True}, "Set self_play=false"),
        ({"game": {"name": "public_goods", "groups": "own", "stake": "per_player"}}, "Set game.stake=per_group"),
        ({"game": {"name": "public_goods", "threshold": 12}}, "no group has over 11 members"),
        ({"game": {"name": "public_goods", "multiplier": -1}}, "game.multiplier=-1 is out of range"),
        ({"game": {"name": "public_goods", "R": 1}}, "Unknown key game.R"),
        ({"game": {"multiplier": 3}}, "is a key of game=public_goods"),
        ({"game": "public_goods", "rule": {"name": "moran_db", "selection": 0.2}}, "Give at most 0.125"),
        ({"error_rate": 0.1, "rule": "fermi", "measure": "fixation"}, "Set error_rate=0"),
        ({"error_rate": 1.5}, "from 0 to 1"),
        ({"rule": {"name": "death_birth", "weights": "printed"}}, "Did you mean as_printed"),
    ],
)
def test_what_has_no_meaning_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        moodynet.simulate(rounds=2, realizations=1, **settings)


@pytest.mark.parametrize(("game", "expected"), [("paper", 0.5), ("donation", 1), (PublicGoods(multiplier=4), 1.5)])
def test_the_midway_aspiration(game, expected):
    assert Study(game=game, aspiration="midway").aspiration == expected
