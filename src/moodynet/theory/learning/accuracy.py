"""How far a prediction may be from the engine, stated before any run.

Each term has the form of something that the equations leave out. Its factor is no part of any prediction: it was set
to cover the errors measured over random studies, and `verification/theory.py` tests it on others.
"""

import numpy as np

from moodynet.theory.learning.forecast import Forecast
from moodynet.theory.learning.surroundings import TIE
from moodynet.theory.learning.validity import UNANIMOUS, NoTheory, patch_margin

# The least that is ever claimed: with a fixed aspiration, and with an adaptive one or best response.
BEST, BEST_APPROXIMATE = 0.005, 0.015
# What is added at most when the run ends on the way to its equilibrium.
UNSETTLED = 0.015
WORST = 0.06


def stated_accuracy(forecast: Forecast) -> float:
    """The error that this prediction may have. Raises NoTheory if that is too large to be of use."""
    learner, errors = forecast.system.learner, _errors(forecast)
    floor = BEST_APPROXIMATE if learner.adapts or learner.responds else BEST
    accuracy = max(floor, sum(errors.values())) + min(UNSETTLED, forecast.unsettled)
    if accuracy > WORST:
        cause = max(errors, key=errors.__getitem__)
        raise NoTheory(f"A prediction could be off by more than {WORST}, mostly because {cause}.")
    return round(accuracy, 4)


def _errors(forecast: Forecast) -> dict[str, float]:
    study, system, values, average = forecast.study, forecast.system, forecast.values, forecast.average
    learner, m = system.learner, values["m"]
    learning_noise, mutation_noise = forecast.widest_noise
    degree = max(1, forecast.degrees.typical)
    # How strongly the next action follows the neighbors' last ones.
    following = average(m * values.get("p", 0) * values.get("U_C", 1) + (1 - m) * values.get("s", 0))
    unanimous = min(average(m), 1 - average(m)) < UNANIMOUS
    errors = {"mutations are strong": 0.15 * mutation_noise, "the run is very short": _timing(forecast)}

    if not forecast.degrees.redrawn and not unanimous:
        amplified = 1 / (1 - max(0, forecast.feedback))
        errors["few neighbors make actions correlated"] = 0.8 * following**2 / degree * amplified
    # The share of x's variance that is between players, and not from round to round.
    between = average(forecast.field_variance)
    lasting = between / max(average(system.distribution(values["c"]).variance()), 1e-6)
    if learner.free:
        errors["each player has her own few neighbors for good"] = max(
            1.3 * between, 0.15 * lasting**2 * learner.reinforces
        )
    if learner.reinforces:
        errors["learning takes large steps"] = 0.8 * learning_noise**2
        if patch_margin(forecast) > -TIE:
            errors["patches of cooperators are just content"] = 0.5 / degree**2
        if patch_margin(forecast) > -0.1:
            errors["a cooperative start leaves patches behind"] = 0.1 * max(0, forecast.peak(1) - max(0.6, average(m)))
    if learner.responds and average(m) > UNANIMOUS:
        game = study.pair_game
        is_contested = (game.R - game.T) * (game.S - game.P) < 0
        errors["best response takes large steps"] = (1 - values["gamma"]) * values["delta"] * (3 if is_contested else 1)
        if learner.reinforces and not forecast.degrees.redrawn:
            decided = sum(values.get(name, 0) for name in ("down_q", "down_s", "up_q", "up_s"))
            errors["best response rests wherever both actions pay the same"] = 0.15 * max(0, 1 - average(decided))
    if learner.adapts and not unanimous:
        jumpiness = study.habituation * (0.01 + 0.04 * values["gamma"] * values["lambda"])
        errors["an adaptive aspiration is only roughly Gaussian"] = (
            0.08 * following + jumpiness + 0.06 * lasting + 0.01 * max(0, -1 - forecast.feedback)
        )
    return errors


def _timing(forecast: Forecast) -> float:
    """How much cooperation moves within two updates: the equations spread each update evenly over its rounds."""
    study, trajectory = forecast.study, forecast.trajectory
    if not forecast.system.learner.free:
        # Actions that alternate are followed only through the first rounds; later the equations hold their mean.
        steps = np.diff(trajectory.at(np.arange(4, 7)))
        return float(np.abs(steps).min()) / study.measured_rounds if steps.prod() < 0 else 0.0
    window = np.array(forecast.window)
    return float(np.abs(trajectory.at(window) - trajectory.at(window - 2.0 * study.update_every)).max())
