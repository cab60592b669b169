"""Put a study's round together from steps, and start its realizations."""

import functools
import threading
from dataclasses import replace
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from moodynet.engine import backend
from moodynet.engine.lockstep import acting, counting, meeting, mutating, rules
from moodynet.engine.lockstep.population import populate
from moodynet.engine.lockstep.rounds import Program
from moodynet.engine.lockstep.rules import custom
from moodynet.engine.lockstep.rules.shifts import adapt_aspiration
from moodynet.engine.lockstep.running import Run
from moodynet.engine.lockstep.seating import Seating, seat_complete, seat_network, seat_well_mixed
from moodynet.engine.lockstep.state import State, Step
from moodynet.model import Complete, Study, WellMixed
from moodynet.model.rule_file import own_update
from moodynet.networks import Network, build_network
from moodynet.seeds import Purpose, generator


class Stage(backend.Stage):
    """Starts a study's realizations, each split between `parts` threads. `network` is the user's own, if any."""

    def __init__(self, study: Study, parts: int, network: Network | None = None) -> None:
        self.study, self.parts, self._network = study, parts, network
        self._update = own_update(study)
        self._with_table = rules.looks_at_neighbors(study.rule)
        self._shared_seating: Seating | None = None
        self._lock = threading.Lock()

    def warm_up(self) -> None:
        """Compile, or load from the cache, so that `engine_seconds` does not count that time."""
        self.program(seat_network(_PAIR), 0, None)
        if isinstance(self.study.topology, WellMixed | Complete):
            return
        # How to count is decided graph by graph.
        Program([Step(run) for run in counting.KERNELS], state_type())
        if not self.study.topology.shared:
            build_network(replace(self.study, players=40, topology=type(self.study.topology)()))

    def start(self, realization: int, *, record: bool = False) -> Run:
        """A graph that all realizations share is laid out only once."""
        if self.study.topology.shared:
            with self._lock:
                self._shared_seating = self._shared_seating or self.seat(0)
        seating = self._shared_seating or self.seat(realization)
        history = np.empty((3, self.study.rounds, len(seating.seat_of)), np.int32) if record else None
        state = populate(self.study, seating, realization, self.parts)
        return Run(self.study, state, seating, functools.partial(self.program, seating, realization, history), history)

    def seat(self, realization: int) -> Seating:
        """Build this realization's graph, and lay it out for the kernels."""
        topology = self.study.topology
        if isinstance(topology, WellMixed):
            return seat_well_mixed(self.study.players, topology.degree, with_table=self._with_table)
        if isinstance(topology, Complete):
            return seat_complete(self.study.players)
        return seat_network(self._network or build_network(self.study, realization))

    def program(
        self, seating: Seating, realization: int, history: NDArray[np.int32] | None, *, updating: bool = True
    ) -> Program:
        """A round: act, count the neighbors, measure, update (unless not `updating`), mutate and adapt."""
        study = self.study
        steps = [Step(acting.act)]
        if isinstance(study.topology, WellMixed):
            steps += meeting.steps(with_table=self._with_table and updating, parts=self.parts)
        elif isinstance(study.topology, Complete):
            steps.append(Step(counting.count_everyone))
        else:
            steps += counting.steps(seating)
        steps.append(Step(acting.count_encounters, first=study.rounds - study.measured_rounds + 1))
        if history is not None:
            steps.append(Step(functools.partial(_record, history, seating.seat_of)))
        if self._update:
            steps += custom.steps(study, self._update, generator(study.seed, realization, Purpose.CUSTOM_RULE))
        elif updating:
            steps += rules.steps(study)
        if study.mutation.rate and study.behavior.free_traits:
            steps.append(Step(mutating.mutate, every=study.update_every, parameters=study.mutation))
        if study.habituation:
            steps.append(Step(adapt_aspiration, parameters=study.rule))
        return Program(steps, state_type())


_PAIR = Network(2, np.array([[0, 1]], np.int32))


@functools.cache
def state_type() -> Any:
    """numba's type of a `State`, which is the same for every study."""
    return numba.typeof(populate(Study(rounds=1), seat_network(_PAIR), 0))


def _record(history: Any, seat_of: Any, state: State, round_number: int, part: int) -> None:
    if part == 0:
        history[:, round_number - 1] = state.action[seat_of], state.cooperating[seat_of], state.degree[seat_of]
