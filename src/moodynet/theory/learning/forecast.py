"""Where a study's equations lead, from its start and in its number of rounds."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from moodynet.model import Study
from moodynet.theory.learning import compiled, large_steps, widths
from moodynet.theory.learning.compiled import Array, Values
from moodynet.theory.learning.degrees import Degrees
from moodynet.theory.learning.ensemble import initial_players
from moodynet.theory.learning.system import Resolvent, System, learner_of
from moodynet.theory.learning.trajectory import Trajectory, follow

# How many representative players there are, over all degree classes: for a first look, and in earnest.
FEW, MANY, MANY_ADAPTING, MANY_UNCHANGING = 1, 135, 48, 1100
# The error allowed in a step of the integrator. Best response has a kink for each player, and a lower accuracy anyway.
ROUGH_TOLERANCE, TOLERANCE, KINKED_TOLERANCE = 4e-2, 3e-3, 6e-3
# No variable is further than this from its equilibrium, in a run that has forgotten its start.
FORGOTTEN = 1e-4
# The two starts beside the expected one are this many standard errors away, in every variable at once.
ASIDE = 2


class Forecast:
    """The expected start is row 0 of the batch; rows 1 and 2 start a little lower and higher in everything."""

    def __init__(self, study: Study, degrees: Degrees, *, rough: bool = False) -> None:
        self.study, self.degrees, self.rough = study, degrees, rough
        learner = learner_of(study)
        budget = FEW if rough else MANY_ADAPTING if learner.adapts else MANY if learner.free else MANY_UNCHANGING
        tolerance = ROUGH_TOLERANCE if rough else KINKED_TOLERANCE if learner.responds else TOLERANCE
        players, weights = initial_players(study, budget // len(degrees.classes()), study.behavior.traits)
        self.system = system = System(study, degrees, weights)

        spread = np.sqrt(weights @ (players - weights @ players) ** 2)
        spread[-1] = math.sqrt(study.initial_cooperation * (1 - study.initial_cooperation))
        aside = ASIDE * spread / math.sqrt(degrees.effective_players)
        start = system.clip(system.start(np.array([players, players - aside, players + aside])))

        self.window = (study.rounds - study.measured_rounds + 1, study.rounds)
        self.trajectory: Trajectory = follow(system, start, self.window, tolerance)
        self.state = self.trajectory.state[:1]
        self.linear = system.linearize(self.state)
        self.cooperation = self.trajectory.mean(*self.window)
        # How the players answer a small lasting force: in the end, and within the run's time. The answer to their own
        # velocity is a Newton step, the way that is left to the equilibrium.
        self.eventual_answer = Resolvent(system, self.linear, 1e-3 / study.rounds)
        self.remaining = self.eventual_answer(self.linear.velocity)
        self.answer = Resolvent(system, self.linear, 1 / study.rounds)

    @cached_property
    def values(self) -> Values:
        """Every symbol's value in the last round."""
        return self.system.values(self.state)

    def average(self, quantity: str | Array | float) -> float:
        """An array, or a symbol's value in the last round, averaged over the players."""
        return float(self.system.mean(self.values[quantity] if isinstance(quantity, str) else quantity).sum())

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

    def peak(self, first_round: int) -> float:
        """The highest cooperation among those who are not permanent, from this round on."""
        defectors, cooperators = (n / self.degrees.players for n in self.study.permanent_counts(self.degrees.players))
        highest = self.trajectory.at(np.maximum(self.trajectory.rounds, first_round)).max()
        return float(highest - cooperators) / (1 - defectors - cooperators)

    @property
    def start_effect(self) -> float:
        """How much cooperation differs for the starts beside the expected one."""
        return max(abs(self.trajectory.mean(*self.window, row) - self.cooperation) for row in (1, 2))

    @cached_property
    def feedback(self) -> float:
        """The share of a change in c that comes back through the neighbors, within the run's time."""
        return self.feedback_of(self.answer)

    def feedback_of(self, answer: Resolvent) -> float:
        """The share of a change in c that comes back through the neighbors, given how the players answer it."""
        return self.average(answer.gains * self.system.coupling.sum(axis=1, keepdims=True))

    def mixing_with_reaction(self) -> Array:
        """A player is herself 1/k of each neighbor's field, and they answer to her: a hub's are not average ones."""
        neighbors = self.system.neighbors
        reaction = self.system.coupling * np.clip(self.answer.gains[0] * neighbors.quenching, -0.5, 0.5).T
        return neighbors.mixing + np.diag(reaction.sum(axis=1)) - reaction @ neighbors.mixing

    @property
    def sampling_sd(self) -> float:
        """About how much one realization's cooperation varies."""
        system, values = self.system, self.values
        after_d, after_c = compiled.chances(system.learner)(values)
        memory, m = np.clip(after_c - after_d, 0, 1 - 1e-9), values["m"]
        if system.learner.sequential:
            memory = np.exp(memory - 1)  # not everyone has a turn in every round
        in_time = m * (1 - m) * np.minimum(1, (1 + memory) / (1 - memory) / self.study.measured_rounds)
        variance = system.mean(in_time + (m - system.mean(m)) ** 2).item() / self.degrees.effective_players
        gain = 1 / np.clip(1 - self.feedback, 1e-3, 1)
        return min(0.5, math.hypot(gain * math.sqrt(variance), self.start_effect / ASIDE))

    @cached_property
    def _covariances(self) -> tuple[Array, Array]:
        return widths.noise_covariances(self.study, self.system, self.state, self.linear)

    @property
    def noise(self) -> tuple[Array, Array]:
        """The variance that learning, and that mutation, give to each trait."""
        learning, mutation = (np.abs(np.diagonal(it, axis1=-2, axis2=-1)) for it in self._covariances)
        return learning, mutation

    @cached_property
    def step_shift(self) -> Array:
        """What the finite size of learning's steps adds to the state, with the neighbors' answer to that."""
        learner = self.system.learner
        if not learner.reinforces:
            return np.zeros_like(self.state)
        shift = self.answer(large_steps.force(learner, self.values, np.add(*self._covariances), self.linear))
        return self.system.clip(self.state + shift) - self.state

    @property
    def widest_noise(self) -> tuple[float, float]:
        """The standard deviation that learning, and that mutation, give to the trait that each spreads most."""
        learning, mutation = (math.sqrt(self.system.mean(np.moveaxis(part, -1, 0)).max()) for part in self.noise)
        return learning, mutation

    def trait_by_class(self, trait: str) -> tuple[Array, Array, Array]:
        """Each degree class's share of the players, and the mean and variance of this trait in it."""
        index = self.system.learner.traits.index(trait)
        noise = sum(part[0, ..., index] for part in self.noise)
        by_neighborhood = self.answer.response[0, ..., index] ** 2 * self.field_variance
        return self._by_class((self.state + self.step_shift)[0, ..., index], noise + by_neighborhood)

    @cached_property
    def field_variance(self) -> Array:
        """How much the field differs between players of one class, each with her own few neighbors for good."""
        system, state = self.system, self.state
        # m² = m for those who are permanent, so the field of the squares is the mean square.
        variety = np.maximum(0, system.field(state**2) - system.field(state) ** 2)[0]
        return variety * system.neighbors.quenching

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
            game = self.study.pair_game
            unit = game.spread or 1
            statistics["aspiration_mean"], statistics["aspiration_sd"] = min(game.entries) + unit * mean, unit * sd
        return statistics


def _pooled(shares: Array, means: Array, variances: Array) -> tuple[float, float]:
    mean = float(shares @ means)
    return mean, math.sqrt(max(0.0, float(shares @ (variances + (means - mean) ** 2))))


def forecast(study: Study, degrees: Degrees) -> Forecast:
    """A run that forgets its start needs no careful path to its end, so try a rough one first."""
    learner = learner_of(study)
    is_drawn = {trait: study.behavior.given(trait) is None for trait in learner.traits}
    if learner.reinforces and not learner.responds and not any(map(is_drawn.get, study.behavior.fixed)):
        rough = Forecast(study, degrees, rough=True)
        if degrees.mixing is not None and len(degrees.mixing) > 1:
            degrees = replace(degrees, mixing=rough.mixing_with_reaction())
            rough = Forecast(study, degrees, rough=True) if rough.forgot_start else rough
        if rough.forgot_start:
            return rough
    return Forecast(study, degrees)
