"""The theory of public goods, errors, sequential learners, large steps, and patches that are broken up."""

import math

import networkx as nx
import pytest
import sympy as sp

from moodynet import predict, simulate
from moodynet.model import MCC, RL, Memoryless, PublicGoods, Study
from moodynet.theory import judge
from moodynet.theory.learning import derivation, large_steps
from moodynet.theory.learning.groups import as_pairs
from moodynet.theory.learning.system import learner_of

SQUARE = {"name": "torus", "neighborhood": "von_neumann"}


def goods(multiplier, **keys):
    return {"game": PublicGoods(multiplier=multiplier, **keys), "aspiration": "midway"}


def test_the_circle_on_a_torus_by_hand():
    # She shares 2 of her 5 groups of 5 with each of 8 others, and 1 with each of 4.
    study, degrees = as_pairs(Study(topology=SQUARE), PublicGoods(multiplier=3))
    assert study.game.entries == pytest.approx((2, 3 / 5 - 1, 3 * 4 / 5, 0))
    assert degrees.circles.squares.item() == pytest.approx((8 * 2**2 + 4) / 20**2)
    assert degrees.circles.cubes.item() == pytest.approx((8 * 2**3 + 4) / 20**3)
    assert degrees.circles.overlap.item() == pytest.approx(2 / 20 / (36 / 400))


@pytest.mark.parametrize(("multiplier", "expected"), [(2, 0.2823), (3, 0.3767)])
def test_public_goods_on_the_torus_by_an_independent_solution(multiplier, expected):
    assert predict(topology=SQUARE, **goods(multiplier)).cooperation == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(("topology", "groups", "size"), [("lattice", "own", 11), ("complete", "all", 1000)])
def test_groups_that_are_all_alike_are_the_equivalent_game(topology, groups, size):
    pairs = {"R": 2, "S": 3 / size - 1, "T": 3 - 3 / size, "P": 0}
    expected = predict(topology=topology, game=pairs, aspiration=1).cooperation
    assert predict(topology=topology, **goods(3, groups=groups)).cooperation == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("keys", [{}, {"stake": "per_player"}, {"groups": "own"}])
@pytest.mark.parametrize("payoffs", ["sum", "mean"])
def test_invasions_of_public_goods_on_the_complete_graph(keys, payoffs):
    settings = {"rule": {"name": "fermi", "beta": 0.3}, "topology": "complete", "players": 5, "payoffs": payoffs}
    settings |= {"game": PublicGoods(**keys), "measure": {"name": "fixation", "trials": 100_000}, "realizations": 1}
    summary = simulate(**settings).summary
    assert abs(summary["fixation"] - predict(**settings).fixation) < 5 * summary["fixation_sem"]


@pytest.mark.parametrize(
    "settings",
    [
        {"topology": SQUARE, **goods(2)},
        {"topology": SQUARE, **goods(3, stake="per_player")},
        {"topology": {"name": "scale_free", "attachments": 4}, **goods(1.3)},
        {"topology": "well_mixed", "error_rate": 0.05, **goods(5)},
        {"topology": "random_regular", "schedule": "sequential", **goods(3)},
        {"rule": "best_response", **goods(9), "aspiration": 0.5},
        {"error_rate": 0.2},
        {"error_rate": 0.1, "rule": "ewa"},
        {"error_rate": 0.1, "rule": "fixed", "rounds": 3, "realizations": 100},
        {"error_rate": 0.05, "aspiration": 0.1},
        {"schedule": "sequential", "aspiration": 1.25, "topology": "scale_free"},
        {
            "schedule": "sequential",
            "rule": "fixed",
            "behavior": MCC(q=0.1, p=0.2, r=0.1),
            "rounds": 3,
            "realizations": 99,
        },
    ],
    ids=lambda settings: "-".join(settings),
)
def test_predictions_hold_to_half_a_percent(settings):
    settings = {"rounds": 1500, "realizations": 6} | settings
    prediction, summary = predict(**settings), simulate(**settings).summary
    error = max(summary["cooperation_sem"], prediction.summary["theory_sampling_error"])
    assert abs(summary["cooperation"] - prediction.cooperation) < 0.005 + 4 * error


def test_one_at_a_time_a_player_is_paid_by_the_neighbors_she_saw():
    # Simulated by an independent program: 0.4631 ± 0.0004, against 0.4584 all at once.
    together, singly = (predict(aspiration=1.25, schedule=it).cooperation for it in ("synchronous", "sequential"))
    assert singly - together == pytest.approx(0.4631 - 0.4584, abs=0.0016)


def test_errors_enter_the_exact_equilibrium():
    prediction = predict(rule="fixed", behavior=Memoryless(q=0.25), error_rate=0.1)
    assert prediction.exact.cooperation == sp.Rational(3, 10)
    assert "ε" in prediction.equations[0].text


@pytest.mark.parametrize(("rate", "allowed"), [(0.1, 0.003), (0.5, 0.012)])
@pytest.mark.parametrize("aspiration", [0.4, 1.25])
def test_trait_means_at_a_finite_learning_rate(aspiration, rate, allowed):
    settings = {"topology": "well_mixed", "aspiration": aspiration, "rule": RL(learning_rate=rate), "rounds": 1500}
    seen, expected = simulate(realizations=8, **settings).summary, predict(**settings).summary
    for trait in "qpr":
        error = seen[f"{trait}_sd"] / math.sqrt(8000)
        assert abs(seen[f"{trait}_mean"] - expected[f"theory_{trait}_mean"]) < max(allowed, 5 * error)


def test_a_memoryless_players_trait_never_rests_and_her_drift_bends_by_its_second_derivative():
    learner = learner_of(Study(behavior="memoryless"))
    assert large_steps.resting("q", learner) == 0
    parts = {derivation.part(a, sign, 1, s): sp.Symbol("DC"[a] + sign) for a in (0, 1) for sign in "+-" for s in (0, 1)}
    bent = large_steps.bending(learner)[0].xreplace(parts).subs({"updating": 1, "gamma": 1})
    c_plus, c_minus, d_plus, d_minus, variance = (sp.Symbol(name) for name in ("C+", "C-", "D+", "D-", "V_qq"))
    rate = sp.Symbol("lambda", positive=True)
    assert sp.expand(bent - rate * variance * (d_plus + d_minus - c_plus - c_minus)) == 0


def test_permanent_defectors_thin_patches_out():
    settings = {"aspiration": 0.1, "defectors": 0.3, "rounds": 3000, "realizations": 8}
    prediction = predict(**settings)
    assert "few last" in prediction.summary["theory_note"]
    assert judge(prediction, simulate(**settings).summary)["verdict"] == "agrees"


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"aspiration": 0.1, "error_rate": 0.002}, "clusters"),
        ({"aspiration": 0.1, "defectors": 0.05}, "clusters"),
        ({"aspiration": 0.1, "mutation": {"rate": 0.01}}, "clusters"),
        ({"aspiration": 0.25, "game": "weak", "error_rate": 0.05}, "clusters"),
        ({"topology": SQUARE, **goods(4)}, "clusters"),
        (goods(3, threshold=2), "threshold"),
        ({"graph": nx.karate_club_graph(), **goods(3, stake="per_player")}, "unequal degrees"),
        ({"topology": {"name": "well_mixed", "degree": 2}, **goods(1.5)}, "groups of different sizes"),
        ({"rule": RL(habituation=0.02), "topology": SQUARE, **goods(9)}, "content with defecting"),
        ({"rule": RL(learning_rate=0.9), "error_rate": 0.1}, "large steps"),
    ],
)
def test_no_theory_says_why(settings, reason):
    prediction = predict(**settings)
    assert prediction.cooperation is None and reason in prediction.summary["theory_note"]
