"""Where the theory holds. Nothing here enters a prediction: these limits only decide whether one is given.

They were set by comparing the engine with the theory over random studies; `verification/theory.py` does so afresh.
"""

import math

import numpy as np

from moodynet.model import Pure
from moodynet.theory.interface import NoTheory
from moodynet.theory.learning.forecast import Forecast
from moodynet.theory.learning.patches import UNANIMOUS, eroded, has_time_to_learn, patch_margin, thinned_out, worn_away
from moodynet.theory.learning.surroundings import TIE

# Below these means, a defector's or a cooperator's discontent is too rare to correct her.
RARE_FOR_DEFECTORS, RARE_FOR_COOPERATORS = 0.003, 0.03
NEARLY_ALL = 0.9
# The feedback at which a group moves as one.
HERDING = 0.55
# How far apart in cooperation two starts may end that differ only by chance.
TIPPING = 0.1
# A group that is fewer standard deviations than this from unanimity gets there within a run.
SAFE_DISTANCE = 8
WIDEST_MUTATION, WIDEST_MUTATION_AT_A_BOUND = 0.15, 1e-4


def check(forecast: Forecast) -> None:
    """Raise NoTheory if what the equations leave out decides this study's outcome."""
    study, learner = forecast.study, forecast.system.learner
    fixed_graph = not forecast.degrees.redrawn
    # At a bound, a mutation can only move a trait one way.
    at_a_bound = isinstance(study.behavior, Pure) or abs(2 * forecast.average("m") - 1) > NEARLY_ALL
    if forecast.widest_noise[1] > (WIDEST_MUTATION_AT_A_BOUND if at_a_bound else WIDEST_MUTATION):
        raise NoTheory("Mutations outrun what pulls the traits back, and the theory takes them as a small noise.")
    if has_time_to_learn(forecast):
        _check_self_correction(forecast)
        _check_lock_in(forecast)
    _check_traps(forecast)
    game = study.pair_game
    if learner.responds and fixed_graph and (game.R - game.T) * (game.S - game.P) <= 0:
        has_a_tie_only = learner.reinforces and (game.R == game.T or game.S == game.P)
        if not has_a_tie_only and (game.R, game.S) != (game.T, game.P):
            raise NoTheory("Where no action is always the better one, best response sorts a fixed graph into patterns.")
    if fixed_graph and forecast.feedback > HERDING:
        raise NoTheory("Neighbors follow each other so closely that clusters form on this fixed graph.")
    if forecast.start_effect > TIPPING and (learner.free or forecast.feedback > HERDING):
        raise NoTheory("The outcome hangs on the luck of the start: starts that differ by chance end far apart.")


def _check_traps(forecast: Forecast) -> None:
    """A few players may all act alike by chance, and their traits may then keep them so."""
    values, traits, average = forecast.values, forecast.system.learner.traits, forecast.average
    keeps_cooperating = average(np.minimum(1, values.get("r", values["q"]) + values.get("p", 0)))
    keeps_defecting = 1 - average("q")
    for keeps, share in ((keeps_cooperating, average("m")), (keeps_defecting, 1 - average("m"))):
        # Players who follow each other count for about half as many.
        visits = forecast.study.rounds * max(0, share) ** (forecast.degrees.players / 2)
        if "r" in traits and keeps > 1 - UNANIMOUS > share and visits > 0.1:
            raise NoTheory("So few players all act alike by chance, and their traits then keep them so.")


def _check_self_correction(forecast: Forecast) -> None:
    average = forecast.average
    if (average("m") < UNANIMOUS and forecast.degrees.redrawn) or eroded(forecast):
        return
    if average("m") > 1 - UNANIMOUS and average("D^+_D") < TIE < average("D^-_D"):
        return  # nobody has a reason to defect
    if average("D^-_D") < RARE_FOR_DEFECTORS:
        raise NoTheory(
            "Defectors are content (as with an aspiration near or below P), so nothing corrects them. "
            "The outcome rests on clusters, and on who locks in early by chance."
        )
    if average("C^-_C") < RARE_FOR_COOPERATORS:
        raise NoTheory("Cooperators are content at this aspiration, so the outcome rests on who locks in by chance.")


def _check_lock_in(forecast: Forecast) -> None:
    if patch_margin(forecast) > TIE and not (worn_away(forecast) or thinned_out(forecast)):
        raise NoTheory(
            "At this aspiration a patch of cooperators is content, and lasts on a fixed graph. "
            "The theory takes neighbors as independent, and misses such clusters."
        )
    study, degrees, distance = forecast.study, forecast.degrees, 1 - forecast.average("m")
    if distance > UNANIMOUS and (forecast.system.learner.adapts or study.aspiration < study.pair_game.R):
        if forecast.peak(3) > NEARLY_ALL > 1 - distance and not degrees.redrawn:
            raise NoTheory("On its way the run comes near full cooperation, where a fixed graph can lock in.")
        # With so few ties, a pair or a short chain can lock in by itself.
        group = 2 if degrees.mean <= 2 and not degrees.redrawn else degrees.players
        # Large steps can lock a group in before its traits have settled to their width.
        width = max(forecast.widest_noise[0], forecast.values["gamma"] * forecast.values["lambda"] / 3)
        sd = width / math.sqrt(group) / np.clip(1 - forecast.feedback, 0.1, 1)
        if distance < SAFE_DISTANCE * sd:
            raise NoTheory("So few players, learning in such large steps, lock into cooperation by chance.")
