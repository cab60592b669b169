"""Patches of cooperators who content each other, which the equations miss; and what breaks them up.

Nothing here enters a prediction. The limits were measured: `verification/theory.py` tests them on other studies.
"""

import numpy as np

from moodynet.model.topologies import Ring, Supplied, Torus
from moodynet.theory.learning.forecast import Forecast

UNANIMOUS = 0.002
# The feedback at which the players around a patch join it.
JOINING = 0.25
# Up to this margin a patch is frail. So many errors wear a frail one away, and so many any patch; but only if each
# player makes enough of them in the run.
FRAIL, ERRORS_FOR_FRAIL, ERRORS_FOR_ANY, ERRORS_IN_ALL = 0.11, 0.02, 0.2, 20
# So many permanent defectors thin frail patches out, if a cooperator outside them is this discontent on average.
DEFECTORS, DISCONTENT = 0.2, 0.1
# Mutations have no such limit. Learning makes up for small ones, and those that undo a patch are no small noise.


def has_time_to_learn(forecast: Forecast) -> bool:
    """Whether reinforcement's steps add up to enough for anyone to lock in."""
    values = forecast.values
    steps = forecast.average(values["updating"]) * forecast.study.rounds
    return forecast.system.learner.reinforces and steps * values["gamma"] * values["lambda"] > 1


def eroded(forecast: Forecast) -> bool:
    """Whether cooperation has died out under a best response strong enough to wear down any patch."""
    values = forecast.values
    outweighs = (1 - values["gamma"]) * values["delta"] > values["gamma"] * values["lambda"] / 4
    return forecast.system.learner.responds and outweighs and forecast.average("m") < UNANIMOUS


def patch_margin(forecast: Forecast) -> float:
    """By how much a cooperator at the rim of a patch of cooperators beats her aspiration, on a scale of 0 to 1.

    −1 where no patch can last: it needs a fixed graph, and a chance that sticks at its cap or a game that holds it up.
    """
    study, learner, values = forecast.study, forecast.system.learner, forecast.system.parameters
    sticks = "p" in learner.free or "r" in learner.free or values["T"] < values["A"] < values["R"]
    forgets = learner.adapts and study.habituation * study.rounds > 100
    if forecast.degrees.redrawn or forgets or not (sticks and has_time_to_learn(forecast)):
        return -1
    if forecast.average("m") > 1 - UNANIMOUS or eroded(forecast):
        return -1
    # On a lattice half of her neighbors are in the patch; on a random graph, the two along a cycle.
    clustered = isinstance(study.topology, Ring | Torus | Supplied)
    inside = min(1, max(0.5 * clustered, 2 / max(1, forecast.degrees.mean)))
    c, feedback = forecast.average("c"), forecast.feedback_of(forecast.eventual_answer)
    outside = 1 if feedback > JOINING else np.clip(c + feedback * inside * (1 - c), 0, 1)
    x = inside + (1 - inside) * outside
    return float(values["R"] * x + values["S"] * (1 - x) - values["A"])


def worn_away(forecast: Forecast) -> bool:
    """Whether errors leave no patch by the end of the run."""
    study = forecast.study
    needed = ERRORS_FOR_FRAIL if patch_margin(forecast) <= FRAIL else ERRORS_FOR_ANY
    return study.error_rate >= needed and study.error_rate * study.rounds >= ERRORS_IN_ALL


def thinned_out(forecast: Forecast) -> bool:
    """Whether permanent defectors leave so few patches that the stated accuracy can cover them."""
    is_frail = patch_margin(forecast) <= FRAIL and forecast.average("C^-_C") >= DISCONTENT
    return is_frail and forecast.study.defectors >= DEFECTORS
