"""How far a prediction may be from the engine, stated before any run.

Each term has the form of something that the equations leave out. Its factor is no part of any prediction: it was set
to cover the errors measured over random studies, and `verification/theory.py` tests it on others.
"""

import numpy as np

from moodynet.theory.interface import NoTheory
from moodynet.theory.learning.forecast import Forecast
from moodynet.theory.learning.patches import UNANIMOUS, patch_margin, worn_away
from moodynet.theory.learning.surroundings import TIE

# The least that is ever claimed: with a fixed aspiration, and with an adaptive one or best response.
BEST, BEST_APPROXIMATE = 0.005, 0.015
# What is added at most when the run ends on the way to its equilibrium.
UNSETTLED = 0.015
WORST = 0.06
# Public goods and errors are predicted only where the terms add up to no more than this, which holds them to `BEST`.
WORST_IF_SHARP = 0.006


def stated_accuracy(forecast: Forecast) -> float:
    """The error that this prediction may have. Raises NoTheory if that is too large to be of use."""
    learner, errors = forecast.system.learner, _errors(forecast)
    floor = BEST_APPROXIMATE if learner.adapts or learner.responds else BEST
    accuracy = max(floor, sum(errors.values())) + min(UNSETTLED, forecast.unsettled)
    is_sharp = _is_sharp(forecast)
    if accuracy > WORST or (is_sharp and sum(errors.values()) > WORST_IF_SHARP):
        cause = max(errors, key=errors.__getitem__)
        raise NoTheory(f"A prediction could be off by more than {BEST if is_sharp else WORST}, mostly because {cause}.")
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
    lasting = between / max(average(system.paying(values["c"]).variance()), 1e-6)
    if learner.free:
        errors["each player has her own few neighbors for good"] = max(
            1.3 * between, 0.15 * lasting**2 * learner.reinforces
        )
    if forecast.degrees.circles:
        errors["players of one degree are in groups of different sizes"] = _unlike_groups(forecast)
    if learner.reinforces:
        by_steps = abs(average(forecast.step_shift[..., system.action])) * _is_sharp(forecast)
        errors["learning takes large steps"] = max(0.8 * learning_noise**2, 1.5 * by_steps)
        if learner.sequential:
            errors["her few neighbors change slowly"] = 0.06 * values["gamma"] * values["lambda"] / degree**0.5
        margin = patch_margin(forecast)
        if margin > -TIE and not worn_away(forecast):
            errors["patches of cooperators are content"] = 0.5 / degree**2 + 0.1 * max(0, margin)
        if margin > -0.1:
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
        if _is_sharp(forecast) and average("D^-_D") < 0.015:
            errors["defectors are nearly content, so the aspiration's tail decides"] = 0.01
    if learner.adapts and _is_sharp(forecast) and average(m) > 1 - UNANIMOUS:
        errors["a few players grow content with defecting before all cooperate"] = 0.02
    return errors


def _is_sharp(forecast: Forecast) -> bool:
    return forecast.system.learner.errs or forecast.degrees.circles is not None


def _unlike_groups(forecast: Forecast) -> float:
    """The equations give all players of a class, and all well-mixed rounds, the same game."""
    circles, learner, average = forecast.degrees.circles, forecast.system.learner, forecast.average
    assert circles
    # Where cooperating just pays for some, and not for others, best response parts them.
    gain = circles.multiplier * circles.own_weight - 1
    if learner.responds and np.any(np.abs(gain) < 4 * circles.multiplier * np.sqrt(circles.variety) - TIE):
        return 1.0
    if not learner.reinforces:
        return 0.0
    weight = 3 + 0.1 / max(average("D^-_D"), 1e-3) if forecast.degrees.redrawn else 0.5
    return weight * average(circles.variety) + 0.02 * average(circles.squares) ** 2


def _timing(forecast: Forecast) -> float:
    """How much cooperation moves within two updates: the equations spread each update evenly over its rounds."""
    study, trajectory = forecast.study, forecast.trajectory
    if not forecast.system.learner.free:
        # Actions that alternate are followed only through the first rounds; later the equations hold their mean.
        steps = np.diff(trajectory.at(np.arange(4, 7)))
        return float(np.abs(steps).min()) / study.measured_rounds if steps.prod() < 0 else 0.0
    window = np.array(forecast.window)
    return float(np.abs(trajectory.at(window) - trajectory.at(window - 2.0 * study.update_every)).max())
