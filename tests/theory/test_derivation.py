"""The derived expressions and the solvers, each against a plainer way to the same number."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser
from scipy import integrate, stats

from moodynet.model import EWA, RL, ScaleFree, Study
from moodynet.networks import build_network
from moodynet.theory import predict
from moodynet.theory.learning import compiled
from moodynet.theory.learning.degrees import Degrees, degrees_of
from moodynet.theory.learning.ensemble import initial_players
from moodynet.theory.learning.forecast import Forecast
from moodynet.theory.learning.neighbors import Field, Neighbors
from moodynet.theory.learning.system import System

PAGE = Path(__file__).parents[2] / "docs" / "theory.md"
chances = st.floats(0.02, 0.98)


def system_of(study, budget=1):
    players, weights = initial_players(study, budget, study.behavior.traits)
    system = System(study, degrees_of(study), weights)
    return system, system.start(players[None])


@given(q=chances, p=chances, r=chances, c=chances, aspiration=st.floats(-1, 2))
def test_drift_and_noise_are_the_rule_averaged_over_every_round_that_can_happen(q, p, r, c, aspiration):
    study = Study(behavior={"name": "mcc", "q": q, "p": p, "r": r}, initial_cooperation=c, aspiration=aspiration)
    system, state = system_of(study)
    x, odds = np.arange(11) / 10, stats.binom.pmf(np.arange(11), 10, c)
    scale = max(abs(1.5 - aspiration), abs(-0.5 - aspiration))
    pushes = 0.1 * np.array([aspiration - 1.5 * x, 1.5 * x - 0.5 - aspiration]) / scale
    after_c = odds @ np.minimum(1, p * x + r)

    drifts, noises = [], []
    for trait, visits, chance in ((q, 1 - c, q), (p, c, after_c), (r, c, after_c)):
        shifts, weights = pushes * np.where(pushes > 0, 1 - trait, trait), np.outer([1 - chance, chance], odds)
        drifts.append(visits * (weights * shifts).sum())
        noises.append(visits * ((weights * shifts**2).sum() - (weights * shifts).sum() ** 2))
    assert system.velocity(state).ravel() == pytest.approx([*drifts, (1 - c) * q + c * after_c - c], abs=1e-12)
    noise = compiled.noise(system.learner).stacked(system.values(state, squares=True), (1, 1, 1))
    assert noise.reshape(3, 3).diagonal() == pytest.approx(noises, abs=1e-12)


@pytest.mark.parametrize("rule", [RL(), EWA(habituation=0.2)])
def test_jacobian_matches_differences(rule):
    system, state = system_of(Study(rule=rule, behavior={"name": "mcc_extended", "constrained": False}))
    state[..., 0] *= 0.97  # off the cap's kink
    state[..., 2] *= 0.97
    field, blocks = system.field(state), system.linearize(state).blocks
    for index, nudge in enumerate(1e-6 * np.eye(state.shape[-1])):
        slope = (system.velocity(state + nudge, field) - system.velocity(state - nudge, field)) / 2e-6
        assert blocks[..., index] == pytest.approx(slope, abs=1e-6)


def test_integrator_matches_scipy():
    study = Study(rule=RL(learning_rate=0.01), rounds=2000)
    system, state = system_of(study, budget=135)
    solution = integrate.solve_ivp(
        lambda _, flat: system.velocity(flat.reshape(state.shape)).ravel(), (2, 600), state.ravel(), rtol=1e-5
    )
    late = solution.t > 20
    expected = system.cooperation(solution.y.T.reshape(-1, *state.shape[1:]))
    assert Forecast(study, degrees_of(study)).trajectory.at(solution.t[late]) == pytest.approx(expected[late], abs=2e-3)


@pytest.mark.parametrize(("degree", "within"), [(1, 1e-12), (10, 1e-12), (48, 1e-12), (300, 2e-4), (100_000, 1e-5)])
def test_stimulus_parts_match_the_binomial(degree, within):
    field = Field(Neighbors(Degrees(10**6, np.array([float(degree)]), np.ones(1))), np.full((1, 1, 1), 0.33))
    counts = np.arange(degree + 1)
    stimulus, odds = 0.5 - 1.5 * counts / degree, stats.binom.pmf(counts, degree, 0.33)
    for power in (1, 2):
        expected = [odds @ np.maximum(sign * stimulus, 0) ** power for sign in (1, -1)]
        assert np.ravel(field.parts(0.5, -1.5, power)) == pytest.approx(expected, abs=within)


@pytest.mark.parametrize(
    "topology", [ScaleFree(attachments=3), "erdos_renyi", {"name": "small_world", "rewiring": 0.4}]
)
def test_degree_classes_match_a_generated_graph(topology):
    study = Study(topology=topology, players=20_000)
    derived, measured = degrees_of(study), degrees_of(Study(topology=build_network(study)))
    for limit in (4, 8, 10, 13, 21):
        shares = [degrees.shares[degrees.values < limit].sum() for degrees in (derived, measured)]
        assert shares[0] == pytest.approx(shares[1], abs=5 * np.sqrt(0.25 / study.players))
    if derived.mixing is not None:
        assert derived.mixing[0] == pytest.approx(measured.mixing[0], abs=5 * np.sqrt(0.25 / study.players))


STUDIES_WITH_EVERY_EQUATION = [{"rule": EWA(habituation=0.2), "rounds": 5}, {"rule": "fixed"}]
STUDIES_WITH_EVERY_EQUATION += [{"game": "public_goods", "schedule": "sequential", "rounds": 5}]


@pytest.mark.parametrize("arguments", STUDIES_WITH_EVERY_EQUATION)
def test_the_docs_carry_what_sympy_derives(arguments):
    page = PAGE.read_text(encoding="utf-8")
    equations = predict(**arguments).equations
    assert equations
    assert [equation.latex for equation in equations if f"```math\n{equation.latex}\n```" not in page] == []


def test_the_docs_carry_nothing_else():
    derived = {equation.latex for case in STUDIES_WITH_EVERY_EQUATION for equation in predict(**case).equations}
    assert PAGE.read_text(encoding="utf-8").count("```math") == len(derived)


@pytest.mark.parametrize("behavior", ["mcc", "mcc_extended", "memoryless"])
def test_mathtext_draws_every_equation(behavior):
    parser = MathTextParser("path")
    for arguments in STUDIES_WITH_EVERY_EQUATION:
        for equation in predict(behavior=behavior, **arguments).equations:
            assert parser.parse(f"${equation.latex}$").width > 0


def test_theory_stands_apart_from_the_engine():
    code = (
        "import sys, moodynet; moodynet.predict(topology='scale_free').equilibria; "
        "print([name for name in ('moodynet.engine', 'numba', 'hydra', 'mlflow') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"
