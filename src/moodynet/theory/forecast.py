"""Where a study's equations lead, from its start and in its number of rounds."""

import math
from functools import cached_property

import numpy as np

from moodynet.model import Study
from moodynet.theory import compiled, widths
from moodynet.theory.compiled import Array
from moodynet.theory.degrees import Degrees
from moodynet.theory.ensemble import initial_players
from moodynet.theory.system import Resolvent, System, learner_of
from moodynet.theory.trajectory import TOLERANCE, Trajectory, follow

# How many representative players there are, over all degree classes: for a first look, and in earnest.
FEW, MANY, MANY_UNCHANGING = 1, 135, 1100
ROUGH_TOLERANCE = 4e-2
# No variable is further than this from its equilibrium, in a run that has forgotten its start.
FORGOTTEN = 1e-4
# The two starts beside the expected one are this many standard errors away.
ASIDE = 3


class Forecast:
    """The expected start is row 0 of the batch; rows 1 and 2 start a little lower and higher in everything."""

    def __init__(self, study: Study, degrees: Degrees, *, rough: bool = False) -> None:
        self.study, self.degrees, self.rough = study, degrees, rough
        budget = FEW if rough else MANY if learner_of(study).free else MANY_UNCHANGING
        players, weights = initial_players(study, budget // len(degrees.classes()), study.behavior.traits)
        self.system = system = System(study, degrees, weights)

        spread = np.sqrt(weights @ (players - weights @ players) ** 2)
        spread[-1] = math.sqrt(study.initial_cooperation * (1 - study.initial_cooperation))
        aside = ASIDE * spread / math.sqrt(degrees.effective_players)
        start = system.clip(system.start(np.array([players, players - aside, players + aside])))

        self.window = (study.rounds - study.measured_rounds + 1, study.rounds)
        self.trajectory: Trajectory = follow(system, start, self.window, ROUGH_TOLERANCE if rough else TOLERANCE)
        self.state = self.trajectory.state[:1]
        self.linear = system.linearize(self.state)
        self.cooperation = self.trajectory.mean(*self.window)
        # One Newton step: the way that is left to the equilibrium.
        self.remaining = Resolvent(self.linear, 1e-3 / study.rounds)(self.linear.velocity)

    @property
    def forgot_start(self) -> bool:
        """Whether all players, from all three starts, are at one equilibrium throughout the measured rounds."""
        states, levels = self.trajectory.state, self.trajectory.at(np.array(self.window))
        gaps = (states - states[:1, :, :1], self.remaining, levels - self.cooperation)
        return all(np.abs(gap).max() < FORGOTTEN for gap in gaps)

    @property
    def unsettled(self) -> float:
        """How far cooperation still is from its equilibrium in the measured rounds."""
        final = self.system.cooperation(self.state + self.remaining)[0]
        return float(np.abs(self.trajectory.at(np.array(self.window)) - final).max())

    @property
    def start_effect(self) -> float:
        """How much cooperation differs for the starts beside the expected one."""
        return max(abs(self.trajectory.mean(*self.window, row) - self.cooperation) for row in (1, 2))

    @cached_property
    def feedback(self) -> float:
        """The share of a change in c that comes back through the neighbors, within the run's time."""
        return 1 - Resolvent(self.linear, 1 / self.study.rounds).margin.item()

    @property
    def sampling_sd(self) -> float:
        """About how much one realization's cooperation varies."""
        system = self.system
        values = system.values(self.state)
        after_d, after_c = compiled.chances(system.learner.traits)(values)
        memory, m = np.clip(after_c - after_d, 0, 1 - 1e-9), values["m"]
        in_time = m * (1 - m) * np.minimum(1, (1 + memory) / (1 - memory) / self.study.measured_rounds)
        variance = system.mean(in_time + (m - system.mean(m)) ** 2).item() / self.degrees.effective_players
        gain = 1 / np.clip(1 - self.feedback, 1e-3, 1)
        return min(0.5, math.hypot(gain * math.sqrt(variance), self.start_effect / ASIDE))

    @cached_property
    def noise(self) -> tuple[Array, Array]:
        return widths.noise_variances(self.study, self.system, self.state, self.linear)

    def trait_by_class(self, trait: str) -> tuple[Array, Array, Array]:
        """Each degree class's share of the players, and the mean and variance of this trait in it."""
        index = self.system.learner.traits.index(trait)
        return self._by_class(self.state[0, ..., index], sum(part[0, ..., index] for part in self.noise))

    def _by_class(self, values: Array, noise: Array | int) -> tuple[Array, Array, Array]:
        shares = self.system.weights.sum(axis=1)
        within = self.system.weights / shares[:, None]
        means = (within * values).sum(axis=1)
        return shares, means, (within * ((values - means[:, None]) ** 2 + noise)).sum(axis=1)

    def statistics(self) -> dict[str, float]:
        """The mean and standard deviation of each trait, and of an adaptive aspiration, in the last round."""
        statistics = {}
        for trait in self.system.learner.traits:
            statistics[f"{trait}_mean"], statistics[f"{trait}_sd"] = _pooled(*self.trait_by_class(trait))
        if self.system.learner.adapts:
            noise = widths.aspiration_variance(self.system, self.state)[0] * (self.system.neighbors.connected > 0)
            mean, sd = _pooled(*self._by_class(self.state[0, ..., -1], noise))
            game = self.study.game
            unit = game.spread or 1
            statistics["aspiration_mean"], statistics["aspiration_sd"] = min(game.entries) + unit * mean, unit * sd
        return statistics


def _pooled(shares: Array, means: Array, variances: Array) -> tuple[float, float]:
    mean = float(shares @ means)
    return mean, math.sqrt(max(0, shares @ (variances + (means - mean) ** 2)))


def forecast(study: Study, degrees: Degrees) -> Forecast:
    """A run that forgets its start needs no careful path to its end, so try a rough one first."""
    learner = learner_of(study)
    is_drawn = {trait: study.behavior.given(trait) is None for trait in learner.traits}
    if learner.reinforces and not learner.responds and not any(map(is_drawn.get, study.behavior.fixed)):
        rough = Forecast(study, degrees, rough=True)
        if rough.forgot_start:
            return rough
    return Forecast(study, degrees)
