"""Values known from elsewhere, and the equilibria around them."""

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

from moodynet.model import MCC, RL, Game, Lattice, RandomRegular, ScaleFree
from moodynet.theory import predict

TWO_PLAYERS = {
    "behavior": "memoryless",
    "players": 2,
    "topology": RandomRegular(degree=1),
    "game": Game(T=4, R=3, P=1, S=0),
    "aspiration": 2,
}


@pytest.mark.parametrize(
    ("arguments", "expected", "within"),
    [
        ({"level": "mean_field"}, 0.2802, 6e-5),
        ({"level": "mean_field", "aspiration": 1.25}, 0.4582, 6e-5),
        ({}, 0.3006, 6e-5),
        ({"aspiration": 1.25}, 0.4583, 6e-5),
        ({"defectors": 0.2}, 0.2634, 1e-4),
        ({"defectors": 0.4}, 0.2148, 1e-4),
        ({"topology": ScaleFree(attachments=5), "level": "degree_distribution"}, 0.310, 1e-3),
        ({"topology": ScaleFree(attachments=5)}, 0.312, 2e-3),
        ({"rule": RL(habituation=0.2)}, 0.171, 1.5e-3),
        ({"rule": "ewa"}, 0.073, 1e-3),
        ({"rule": "ewa", "aspiration": 1.25}, 0.198, 1e-3),
        ({"rule": "best_response"}, 0, 1e-6),
    ],
)
def test_cooperation(arguments, expected, within):
    assert predict(**arguments).cooperation == pytest.approx(expected, abs=within)


def test_width_of_q():
    assert predict().summary["theory_q_sd"] == pytest.approx(0.045, abs=5e-4)


def test_two_memoryless_players_exactly():
    assert sp.simplify(predict(**TWO_PLAYERS).exact.cooperation - (sp.sqrt(3) - 1) / 2) == 0


@pytest.mark.parametrize(
    "arguments",
    [{"level": "mean_field"}, {"topology": Lattice(degree=4)}, {"behavior": "memoryless", "defectors": 0.2}],
)
def test_the_polynomial_has_the_numerical_root(arguments):
    prediction = predict(**arguments)
    assert all(coefficient.is_Integer for coefficient in sp.Poly(prediction.exact.polynomial).coeffs())
    assert float(prediction.exact.cooperation) == pytest.approx(prediction.cooperation, abs=1e-5)


def test_no_exact_form_is_made_up():
    assert predict(topology="well_mixed").exact is None
    assert predict(rounds=30).exact is None


def test_fixed_traits_solve_the_quadratic():
    prediction = predict(rule="fixed", behavior=MCC(q=0.2, p=0.5, r=0.25))
    root = np.roots([0.5, 0.25 - 0.2 - 1, 0.2]).min()
    assert prediction.cooperation == pytest.approx(root, abs=1e-5)
    assert float(prediction.exact.cooperation) == pytest.approx(root)


def test_fixed_traits_average_over_the_players_and_not_over_their_traits():
    c = predict(rule="fixed").cooperation
    mean, _ = integrate.tplquad(
        lambda p, r, q: 2 * q / (1 + q - p * c - r), 0, 1, 0, 1, 0, lambda q, r: 1 - r, epsabs=1e-4
    )
    assert c == pytest.approx(mean, abs=2e-4)


def test_the_default_study_is_bistable():
    table = predict().equilibria
    assert list(table.stability) == ["stable", "unstable", "stable"]
    assert list(table.reached) == [True, False, False]
    assert list(table.absorbing) == [False, False, True]
    assert table.cooperation.iloc[[0, 2]].tolist() == pytest.approx([0.3006, 1], abs=1e-4)


def test_another_start_reaches_the_other_equilibrium():
    table = predict(behavior=MCC(q=0.9, p=0.9, r=0.9), initial_cooperation=1).equilibria
    assert table[table.reached].cooperation.tolist() == pytest.approx([1])


@pytest.mark.parametrize(
    ("payoffs", "aspiration"), [((1, -0.5, 1.5, 0), 0.5), ((1, -0.5, 0.5, 0), 0.1), ((1, -0.5, 1.5, 0), -0.2)]
)
def test_no_equilibrium_is_missed(payoffs, aspiration):
    """For memoryless players the equilibria are the zeros of one function of c, which a fine scan finds."""
    reward, sucker, temptation, punishment = payoffs
    c, x = np.linspace(0, 1, 2001), np.arange(5)[:, None] / 4
    chances = stats.binom.pmf(4 * x, 4, c)
    pushes = [
        (c, reward * x + sucker * (1 - x) - aspiration),
        (1 - c, aspiration - temptation * x - punishment * (1 - x)),
    ]
    drift = sum(share * (chances * g * np.where(g > 0, 1 - c, c)).sum(axis=0) for share, g in pushes)
    zeros = c[(drift == 0) | np.append(drift[:-1] * drift[1:] < 0, False)]

    game = dict(zip("RSTP", payoffs, strict=True))
    table = predict(behavior="memoryless", game=game, aspiration=aspiration, topology=Lattice(degree=4)).equilibria
    assert table.cooperation.tolist() == pytest.approx(zeros, abs=1e-3)
    falling = np.interp(zeros, c, np.gradient(drift)) < 0
    assert list(table.stability == "stable") == list(falling)


@pytest.mark.parametrize("arguments", [{}, {"topology": "scale_free"}])
def test_density_has_the_predicted_moments(arguments):
    prediction = predict(**arguments)
    value, density = prediction.density("q").T.to_numpy()
    weights = density * (value[1] - value[0])
    assert weights.sum() == pytest.approx(1, abs=1e-3)
    assert weights @ value == pytest.approx(prediction.summary["theory_q_mean"], abs=1e-3)
    assert np.sqrt(np.cov(value, aweights=weights, bias=True)) == pytest.approx(prediction.summary["theory_q_sd"], 0.01)


def test_density_of_traits_that_stay_as_drawn():
    prediction = predict(rule="fixed", behavior=MCC(q=0.3))
    table = prediction.density("p")
    assert table.density.to_numpy() == pytest.approx(2 * (1 - table.value.to_numpy()), abs=1e-6)
    assert prediction.density("q") is None
