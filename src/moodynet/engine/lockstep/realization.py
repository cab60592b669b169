"""Put a study's round together from steps, and start its realizations."""

import functools
import threading
from dataclasses import replace
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from moodynet.engine import backend
from moodynet.engine.lockstep import acting, counting, groups, meeting, mutating, rules
from moodynet.engine.lockstep.backend import needs_table, pays_through_neighbors
from moodynet.engine.lockstep.population import populate
from moodynet.engine.lockstep.rounds import Program
from moodynet.engine.lockstep.rules import custom
from moodynet.engine.lockstep.rules.shifts import adapt_aspiration
from moodynet.engine.lockstep.running import Run
from moodynet.engine.lockstep.seating import Seating, by_rising_number, seat_complete, seat_network, seat_well_mixed
from moodynet.engine.lockstep.state import EARNED, State, Step
from moodynet.model import Complete, PublicGoods, Study, WellMixed
from moodynet.model.rule_file import own_update
from moodynet.networks import Network, build_network
from moodynet.seeds import Purpose, generator


class Stage(backend.Stage):
    """Starts a study's realizations, each split between `parts` threads. `network` is the user's own, if any."""

    def __init__(self, study: Study, parts: int, network: Network | None = None) -> None:
        self.study, self.parts, self._network = study, parts, network
        self._update = own_update(study)
        self._with_table = needs_table(study)
        self._shared_seating: Seating | None = None
        self._lock = threading.Lock()

    def warm_up(self) -> None:
        """Compile, or load from the cache, so that `engine_seconds` does not count that time."""
        self.program(seat_network(_PAIR), 0, None, {})
        if isinstance(self.study.game, PublicGoods):
            # They take other steps on an irregular graph.
            self.program(seat_network(_PAIR_AND_LONER), 0, None, {})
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
        history = backend.empty_history(self.study, len(seating.seat_of)) if record else None
        state = populate(self.study, seating, realization, self.parts)
        recorded: backend.Columns = {}
        make_program = functools.partial(self.program, seating, realization, history, recorded)
        return Run(self.study, state, seating, make_program, history, recorded)

    def seat(self, realization: int) -> Seating:
        """Build this realization's graph, and lay it out for the kernels."""
        topology = self.study.topology
        if isinstance(topology, WellMixed):
            return seat_well_mixed(self.study.players, topology.degree, with_table=self._with_table)
        if isinstance(topology, Complete):
            return seat_complete(self.study.players)
        network = self._network or build_network(self.study, realization)
        return seat_network(by_rising_number(network) if self.study.is_as_printed else network)

    def program(
        self,
        seating: Seating,
        realization: int,
        history: NDArray[Any] | None,
        recorded: backend.Columns,
        *,
        updating: bool = True,
    ) -> Program:
        """A round: act, count the neighbors, pay, measure, update (unless not `updating`), mutate and adapt.

        `recorded` takes the values that a user's rule records.
        """
        study = self.study
        steps = [Step(acting.act)]
        if study.error_rate:
            steps.append(Step(acting.err, first=2, parameters=acting.Errors(rate=study.error_rate)))
        if isinstance(study.topology, WellMixed):
            with_table = self._with_table and (updating or pays_through_neighbors(study))
            steps += meeting.steps(with_table=with_table, parts=self.parts)
        elif isinstance(study.topology, Complete):
            steps.append(Step(counting.count_everyone))
        else:
            steps += counting.steps(seating)
        if isinstance(study.game, PublicGoods):
            steps += groups.steps(study, study.game, seating)
        steps.append(Step(acting.count_encounters, first=study.rounds - study.measured_rounds + 1))
        if history is not None:
            steps.append(Step(functools.partial(_record, history, seating.seat_of)))
        if self._update:
            rng = generator(study.seed, realization, Purpose.CUSTOM_RULE)
            steps += custom.steps(study, self._update, rng, recorded)
        elif updating:
            steps += rules.steps(study)
        if study.mutation.rate and study.behavior.free_traits:
            steps.append(Step(mutating.mutate, every=study.update_every, parameters=study.mutation))
        if study.habituation:
            steps.append(Step(adapt_aspiration, parameters=study.rule))
        return Program(steps, state_type())


_PAIR = Network(2, np.array([[0, 1]], np.int32))
_PAIR_AND_LONER = Network(3, _PAIR.edges)


@functools.cache
def state_type() -> Any:
    """numba's type of a `State`, which is the same for every study."""
    return numba.typeof(populate(Study(rounds=1), seat_network(_PAIR), 0))


def _record(history: Any, seat_of: Any, state: State, round_number: int, part: int) -> None:
    if part == 0:
        rows = state.action, state.cooperating, state.degree, state.groups[EARNED]
        history[:, round_number - 1] = [row[seat_of] for row in rows[: len(history)]]
