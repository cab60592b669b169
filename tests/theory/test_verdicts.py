"""The theory beside the engine: it agrees where it claims to, it can disagree, and it knows where to keep quiet."""

import json
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import moodynet
from moodynet.model import EWA, MCC, RL, File, Game, Lattice, RandomRegular
from moodynet.networks import Network
from moodynet.theory import judge, predict

SMALL = {"players": 400, "rounds": 1000, "realizations": 4}


def verdict_on(**arguments):
    arguments = SMALL | arguments
    if "graph" in arguments:
        del arguments["players"]
    return judge(predict(**arguments), moodynet.simulate(workers=1, **arguments).summary)


def reinforcement(sign=1, normalize=max):
    """`rl` as a custom rule, which can be given a fault."""

    def update(now):
        stimulus = (now.payoff / now.degree - now.aspiration) / normalize(np.abs(np.subtract(now.game.entries, 0.5)))
        gain = 0.1 * stimulus * np.where(now.action, 1, -sign) * (now.number > 1)
        gains = {"q": gain * ~now.previous_action, "p": gain * now.previous_action, "r": gain * now.previous_action}
        return {name: v + gains[name] * np.where(gains[name] > 0, 1 - v, v) for name, v in now.traits.items()}

    return update


def with_total_payoff(now):
    """The fault of not dividing the payoff by the degree."""
    now.degree[:] = 1
    return {name: np.clip(values, 0, 1) for name, values in reinforcement()(now).items()}


@pytest.mark.parametrize(
    ("rule", "rounds", "expected"),
    [
        (reinforcement(), 600, "agrees"),
        (reinforcement(sign=-1), 600, "deviates"),
        (with_total_payoff, 600, "deviates"),
        # A wrong scale only changes the pace, so it shows on the way to the equilibrium.
        (reinforcement(), 30, "agrees"),
        (reinforcement(normalize=sum), 30, "deviates"),
    ],
)
def test_a_faulty_engine_deviates(rule, rounds, expected):
    size = {"players": 2000 if rounds < 100 else 500, "rounds": rounds, "realizations": 8 if rounds < 100 else 2}
    summary = moodynet.simulate(rule=rule, workers=1, **size).summary
    assert judge(predict(**size), summary)["verdict"] == expected


@pytest.mark.parametrize(
    "arguments",
    [
        {"topology": "scale_free", "aspiration": 0.25},
        {"topology": "well_mixed", "aspiration": -0.25, "players": 2000, "rounds": 2000},
        {"topology": {"name": "well_mixed", "degree": 0.5}, "rounds": 3000},
        {"topology": {"name": "erdos_renyi", "degree": 1.5}, "aspiration": 1.25},
        {"rounds": 1},
        {"rounds": 60},
        {
            "rule": RL(learning_rate=0.5),
            "behavior": "memoryless",
            "initial_cooperation": 1,
            "rounds": 8,
            "aspiration": 0.75,
        },
        {"realizations": 1},
        {"update_every": 20},
        {"update_every": 5000},
        {"rule": RL(learning_rate=0)},
        {"rule": RL(learning_rate=1)},
        {"rule": RL(habituation=0.2), "behavior": "memoryless"},
        {"rule": RL(habituation=1e-4), "aspiration": 1.25},
        {"rule": "ewa", "topology": "well_mixed"},
        {"rule": "best_response", "behavior": "pure", "cooperators": 0.1},
        {"rule": "fixed", "behavior": "pure", "initial_cooperation": 0.3},
        {"behavior": MCC(fixed=("p",))},
        {"behavior": MCC(q=0.1, fixed=("q",)), "aspiration": 1},
        {"mutation": {"rate": 0.01}},
        {"defectors": 0.3, "cooperators": 0.7},
        {"game": Game(R=1, S=1, T=1, P=1), "aspiration": 2},
        {"game": "stag_hunt", "aspiration": 0.6},
        {"game": Game(R=1, S=1, T=1, P=1), "aspiration": 1},
        {"graph": nx.karate_club_graph(), "realizations": 40},
        {"graph": nx.empty_graph(300)},
        {"graph": nx.star_graph(300), "aspiration": 1.25},
        {"players": 2, "topology": RandomRegular(degree=1), "behavior": "memoryless", "realizations": 40},
    ],
    ids=lambda arguments: "-".join(arguments),
)
def test_awkward_studies_agree(arguments):
    verdict = verdict_on(**arguments)
    assert verdict["verdict"] == "agrees"


def test_a_real_network_agrees(real_data):
    assert verdict_on(topology=File(path=str(real_data / "networks" / "USAir97.net")))["verdict"] == "agrees"


def test_the_learning_curve_carries_the_spread_of_the_start():
    arguments = {"rule": RL(learning_rate=0.01), "rounds": 1500, "realizations": 40}
    simulated = moodynet.simulate(workers=1, **arguments).curve
    errors = (simulated.cooperation - predict(**arguments).curve.cooperation).abs()
    assert errors.max() < 0.005 + 5 * simulated.sd.max() / math.sqrt(40)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"rule": "fermi"}, "Imitation"),
        ({"rule": reinforcement()}, "custom rule"),
        ({"aspiration": -0.25}, "below P"),
        ({"aspiration": 0.1}, "clusters"),
        ({"topology": Lattice(degree=2)}, "clusters"),
        ({"rule": "best_response", "game": "snowdrift"}, "patterns"),
        (
            {
                "behavior": MCC(p=1, r=0, fixed=("p", "r")),
                "players": 6,
                "topology": {"name": "well_mixed", "degree": 5},
            },
            "chance",
        ),
        ({"rule": EWA(habituation=1), "behavior": "memoryless", "mutation": {"rate": 0.1, "sigma": 0.3}}, "Mutations"),
        ({"rule": "fixed", "mutation": {"rate": 0.1}}, "Mutations"),
        ({"rule": "fixed", "behavior": MCC(q=0.3, p=0.7, r=0.35), "topology": Lattice(degree=4)}, "clusters"),
        ({"rule": "best_response", "game": "stag_hunt", "topology": "well_mixed", "behavior": "pure"}, "luck"),
        (
            {
                "players": 2,
                "topology": RandomRegular(degree=1),
                "behavior": "memoryless",
                "rule": RL(learning_rate=0.7),
            },
            "by chance",
        ),
    ],
)
def test_no_theory_says_why(arguments, reason):
    prediction = predict(**arguments)
    assert list(prediction.summary) == ["theory_note"]
    assert reason in prediction.summary["theory_note"]
    assert (prediction.cooperation, prediction.curve, prediction.density("q"), prediction.exact) == (None,) * 4
    assert judge(prediction, {"cooperation": 0.3}) == {"verdict": "no theory"}


def test_a_short_run_is_not_given_its_equilibrium():
    short, long = predict(rounds=40), predict()
    assert short.cooperation > long.cooperation + 0.02
    assert "before its equilibrium" in short.summary["theory_note"]
    assert short.equilibria.query("reached").cooperation.tolist() == pytest.approx([long.cooperation], abs=1e-4)


def test_the_tolerance_is_the_accuracy_and_three_standard_errors():
    prediction = predict()
    verdict = judge(prediction, {"cooperation": prediction.cooperation + 0.01, "cooperation_sem": 0.001})
    assert verdict == {
        "verdict": "deviates",
        "theory_difference": pytest.approx(0.01),
        "theory_tolerance": pytest.approx(0.008),
    }
    assert judge(prediction, {"cooperation": math.nan, "cooperation_sem": None})["verdict"] == "deviates"


def test_one_realization_is_given_the_error_that_realizations_show():
    arguments = {"players": 100, "rounds": 2000}
    observed = moodynet.simulate(realizations=100, workers=1, **arguments).cooperation_sem * 10
    assert 0.7 < predict(realizations=1, **arguments).summary["theory_sampling_error"] / observed < 2


def test_a_hub_of_100_000():
    leaves = np.arange(1, 100_001, dtype=np.int32)
    star = Network(100_001, np.column_stack([np.zeros_like(leaves), leaves]))
    assert predict(graph=star, aspiration=1.25).cooperation == pytest.approx(
        predict(graph=nx.star_graph(3000), aspiration=1.25).cooperation, abs=1e-3
    )


@given(unit=st.sampled_from([1e-8, 0.3, 1e6]), origin=st.floats(-100, 100))
@settings(max_examples=6)
def test_the_payoffs_unit_and_origin_do_not_matter(unit, origin):
    game = {name: (value + origin) * unit for name, value in zip("RSTP", Game().entries, strict=True)}
    assert predict(game=game, aspiration=(0.5 + origin) * unit).cooperation == pytest.approx(0.30065, abs=1e-5)


chances = st.sampled_from([0, 1]) | st.floats(0, 1)
payoffs = st.sampled_from([0, 1, -1e9]) | st.integers(-20, 20).map(lambda n: n / 10)


@given(
    rule=st.builds(RL, learning_rate=chances, habituation=chances) | st.builds(EWA, gamma=chances, delta=chances),
    behavior=st.builds(MCC, q=st.none() | chances, r=st.none() | chances, fixed=st.sets(st.sampled_from("qpr"))),
    game=st.builds(Game, R=payoffs, S=payoffs, T=payoffs, P=payoffs).filter(lambda game: game.spread),
    topology=st.sampled_from(["lattice", "well_mixed", "scale_free"]),
    aspiration=payoffs,
    rounds=st.sampled_from([1, 7, 500, 2 * 10**9]),
    initial_cooperation=chances,
    defectors=chances,
)
@settings(max_examples=20)
def test_any_study_gets_probabilities_or_a_reason(**arguments):
    prediction = predict(**arguments)
    json.dumps(prediction.summary, allow_nan=False)
    assert prediction.summary["theory_note"]
    assert prediction.equilibria.cooperation.between(0, 1).all()
    assert prediction.cooperation is None or prediction.curve.cooperation.between(0, 1).all()
