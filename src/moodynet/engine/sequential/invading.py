"""Let one invader after another try to take over."""

import math
from typing import Any

import numpy as np

from moodynet.engine import backend
from moodynet.engine.players import Q_ROW
from moodynet.engine.sequential import skipping
from moodynet.engine.sequential.imitating import chance_to_copy, total_fitness, worth_by_action
from moodynet.engine.sequential.population import actions, columns
from moodynet.engine.sequential.skipping import Frontier, steps_until
from moodynet.engine.sequential.state import (
    AMONG_ALL,
    BEST,
    COOPERATORS,
    FERMI,
    PICKING,
    SKIPPING,
    WITH_HERSELF,
    State,
    action_of,
    flip,
    mixed_edges,
)
from moodynet.engine.simd.compiling import inlined, kernel
from moodynet.engine.simd.draws import draw, fraction, split, stream_for
from moodynet.engine.simd.pointer import by_address
from moodynet.model import Study

# The entries of `progress`: the invasion at hand and the rounds that it has played; and what `Tally` counts.
TRIAL, ROUND, FIXED, LOST, UNFINISHED, STEPS_TO_FIX = range(6)
# So many draws, each weighted by the mean degree, take around a tenth of a second.
WORK_PER_BATCH = 3e7


class Invasions(backend.Invasions):
    """`state` is a population before its first round. `invader` is 1 for a cooperator, and 0 for a defector."""

    def __init__(self, study: Study, state: State, invader: int, trials: range) -> None:
        self._study, self._state, self._invader, self._stop = study, state, invader, trials.stop
        self._frontier = skipping.make_frontier(state)
        self._progress = np.array([trials.start, 0, 0, 0, 0, 0], np.int64)
        # By round: how many invasions ended with only cooperators left.
        self._won_by_cooperators = np.zeros(study.rounds, np.int64)
        self._draws_per_batch = int(WORK_PER_BATCH / (4 + len(state.neighbors) / state.players)) + 1
        self._resident_fitness = _first_residents(state, 1 - invader)

    def advance(self) -> int:
        """It may pause in the middle of an invasion."""
        residents = 1 - self._invader, self._resident_fitness
        limits = self._stop, self._draws_per_batch
        _invade(self._state, self._frontier, (self._progress, self._won_by_cooperators), residents, limits)
        return self._stop - int(self._progress[TRIAL])

    def tally(self) -> backend.Tally:
        """What they have given."""
        state = self._state
        state.traits[Q_ROW] = actions(state)
        fixed, lost, unfinished, steps_to_fix = self._progress[FIXED:].tolist()
        cooperators = state.cooperators + state.players * np.cumsum(self._won_by_cooperators)
        edges = int(state.degree.sum(dtype=np.int64)) // 2
        return backend.Tally(fixed, lost, unfinished, steps_to_fix, cooperators, edges, columns(self._study, state))


@kernel
def _first_residents(whole_state: State, resident: int) -> float:
    """Give everyone this action, and return the sum of their fitnesses."""
    state = by_address(whole_state)
    _settle_residents(state, resident)
    return total_fitness(state)


@inlined
def _settle_residents(state: State, resident: int) -> None:
    for player in range(state.players):
        if action_of(state, player) != resident:
            flip(state, player)


@kernel
def _invade(whole_state: State, whole_frontier: Frontier, counts: Any, residents: Any, limits: Any) -> None:
    """Go on with the invasions before the number `stop`, for about so many `draws`."""
    state, frontier, (progress, won_by_cooperators) = by_address(whole_state), by_address(whole_frontier), counts
    (resident, resident_fitness), (stop, draws) = residents, limits
    while progress[TRIAL] < stop and draws > 0:
        key, played = draw(state.key, progress[TRIAL]), progress[ROUND]
        if not played:
            if state.totals[COOPERATORS] != resident * state.players:
                _settle_residents(state, resident)
            _place_invader(state, frontier, resident, resident_fitness, stream_for(key, 1, PICKING))
            step, used = 0.0, 1
        elif state.complete:
            step, used = _play_among_all(state, stream_for(key, played + 1, SKIPPING))
        else:
            step, used = skipping.play_round(state, frontier, stream_for(key, played + 1, SKIPPING))
        draws -= used + 1
        progress[ROUND] += 1
        if mixed_edges(state):
            state.cooperators[played] += state.totals[COOPERATORS]
            if played + 1 < len(state.cooperators):
                continue
            progress[UNFINISHED] += 1
        elif action_of(state, 0) == resident:
            progress[LOST] += 1
        else:
            progress[FIXED] += 1
            progress[STEPS_TO_FIX] += (played - 1) * state.players + np.int64(step)
        won_by_cooperators[played] += state.totals[COOPERATORS] == state.players
        progress[TRIAL], progress[ROUND] = progress[TRIAL] + 1, 0


@inlined
def _place_invader(state: State, frontier: Frontier, resident: int, fitness: float, bits: np.uint64) -> None:
    if state.complete:
        _recruit(state, 1 - resident)
        return
    frontier.fitness[0] = fitness
    skipping.switch(state, frontier, split(bits, state.players)[0])


@inlined
def _recruit(state: State, action: int) -> None:
    """One more player of the complete graph takes this action. All places are alike, so cooperators take the first."""
    flip(state, state.totals[COOPERATORS] - (1 - action))


@inlined
def _play_among_all(state: State, stream: np.uint64) -> tuple[Any, Any]:
    """As `skipping.play_round`, on the complete graph: there it is known at once how likely a step changes anything."""
    step, position = 0.0, 0
    while mixed_edges(state):
        position += 2
        gain, loss = _chance_to_recruit(state, 1), _chance_to_recruit(state, 0)
        if gain + loss == 0:
            break
        step += steps_until(draw(stream, position), 1 / math.log1p(-min(gain + loss, 1.0)))
        if step > state.players:
            break
        _recruit(state, 1 if fraction(draw(stream, position + 1)) * (gain + loss) < gain else 0)
    return step, position


@inlined
def _chance_to_recruit(state: State, action: int) -> float:
    """The chance that one step wins a player over to this action."""
    players, cooperators, worths = state.players, state.totals[COOPERATORS], worth_by_action(state)
    models = cooperators if action else players - cooperators
    copiers = players - models
    if state.rule <= FERMI:
        chance = chance_to_copy(state, 2 * cooperators - (1 - action), 2 * cooperators - action)
        return copiers / players * models / (players - 1) * chance
    if state.rule == BEST:
        return copiers / players * (worths[action] > worths[1 - action])
    pull, resistance = models * (worths[action] - state.floor[0]), worths[1 - action] - state.floor[0]
    if pull <= 0:
        return 0.0
    if state.rule == AMONG_ALL:
        return pull / (pull + copiers * resistance) * copiers / (players - 1)
    return copiers / players * pull / (pull + (copiers - (state.rule != WITH_HERSELF)) * resistance)
