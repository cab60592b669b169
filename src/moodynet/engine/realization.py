"""Play one realization from its first round to its last."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from moodynet.engine import acting, counting, meeting, mutating, rules
from moodynet.engine.draws import mix
from moodynet.engine.population import populate
from moodynet.engine.rounds import Program
from moodynet.engine.rules import custom
from moodynet.engine.rules.shifts import adapt_aspiration
from moodynet.engine.seating import Seating, seat_network, seat_well_mixed
from moodynet.engine.state import ORDINARY, State, Step
from moodynet.model import CustomRule, Study, WellMixed
from moodynet.model.behaviors import TRAITS
from moodynet.model.rule_file import load_update
from moodynet.networks import Network, build_network
from moodynet.seeds import Purpose, generator

# Players and edges to visit between two looks at the progress bar and at Ctrl-C: around a tenth of a second.
WORK_PER_CALL = 3e8
PYTHON_ROUNDS_PER_CALL = 20


@dataclass(frozen=True)
class Outcome:
    # (rounds,) how many cooperated.
    cooperators: NDArray[np.int64]
    measures: dict[str, float]
    # Columns of the last round, by player.
    final: dict[str, NDArray[Any]]
    # (3, rounds, players): action, cooperating neighbors and degree, if asked for.
    history: NDArray[np.int32] | None


class Stage:
    """What all realizations of a study share."""

    def __init__(self, study: Study, parts: int) -> None:
        self.study, self.parts = study, parts
        self._update = load_update(study.rule) if isinstance(study.rule, CustomRule) else None
        self._with_table = study.rule.imitates or self._update is not None

    def warm_up(self) -> None:
        """Compile, or load from the cache, so that the engine's time is the engine's."""
        self.program(seat_network(_PAIR), 0, None)
        if isinstance(self.study.topology, WellMixed):
            return
        # How to count is decided graph by graph.
        Program([Step(run) for run in counting.KERNELS], state_type())
        if not self.study.topology.shared:
            build_network(replace(self.study, players=40, topology=type(self.study.topology)()))

    def seat(self, realization: int) -> Seating:
        topology = self.study.topology
        if isinstance(topology, WellMixed):
            return seat_well_mixed(self.study.players, topology.degree, with_table=self._with_table)
        return seat_network(build_network(self.study, realization))

    def play(self, realization: int, seating: Seating, *, record: bool, advance: Callable[[int], None]) -> Outcome:
        """`advance` hears of each batch of rounds played, and may raise to stop."""
        study, players = self.study, len(seating.seat_of)
        state = populate(study, seating, realization, self.parts)
        history = np.empty((3, study.rounds, players), np.int32) if record else None
        program = self.program(seating, realization, history)
        for start, stop in self.batches(state, program, 1, study.rounds):
            program.play(state, start, stop)
            advance(stop - start)
        return _outcome(study, state, seating, history)

    def batches(self, state: State, program: Program, first: int, last: int) -> Iterator[tuple[int, int]]:
        """Ranges of rounds that are short enough to wait for."""
        ends = max(state.degree.sum(), state.meeting_chance * state.players**2)
        size = max(1, int(WORK_PER_CALL * self.parts / (100 + state.players + 3 * ends)))
        size = size if program.is_compiled else min(size, PYTHON_ROUNDS_PER_CALL)
        return ((start, min(start + size, last + 1)) for start in range(first, last + 1, size))

    def program(self, seating: Seating, realization: int, history: NDArray[np.int32] | None) -> Program:
        study = self.study
        steps = [Step(acting.act)]
        if isinstance(study.topology, WellMixed):
            steps += meeting.steps(with_table=self._with_table, parts=self.parts)
        else:
            steps += counting.steps(seating)
        steps.append(Step(acting.count_encounters, first=study.rounds - study.measured_rounds + 1))
        if history is not None:
            steps.append(Step(functools.partial(_record, history, seating.seat_of)))
        if self._update:
            steps += custom.steps(study, self._update, generator(study.seed, realization, Purpose.CUSTOM_RULE))
        else:
            steps += rules.steps(study)
        if study.mutation.rate and study.behavior.free_traits:
            steps.append(Step(mutating.mutate, every=study.update_every))
        if study.habituation:
            steps.append(Step(adapt_aspiration))
        return Program(steps, state_type())


_PAIR = Network(2, np.array([[0, 1]], np.int32))


@functools.cache
def state_type() -> Any:
    return numba.typeof(populate(Study(rounds=1), seat_network(_PAIR), 0))


def _record(history: Any, seat_of: Any, state: State, round_number: int, part: int) -> None:
    if part == 0:
        history[:, round_number - 1] = state.action[seat_of], state.cooperating[seat_of], state.degree[seat_of]


def _outcome(study: Study, state: State, seating: Seating, history: NDArray[np.int32] | None) -> Outcome:
    players, seat_of = state.players, seating.seat_of
    cooperators = state.cooperators.sum(axis=0, dtype=np.int64)
    ends, of_cooperators, mutual = (int(count) for count in state.encounters.sum(axis=0))
    mixed = of_cooperators - mutual
    earned = np.dot([mutual, mixed, mixed, ends - mutual - 2 * mixed], state.game) / state.denominator
    measures = {
        "cooperation": cooperators[-study.measured_rounds :].mean() / players,
        "payoff": earned / (study.measured_rounds * players),
        "profiles": _distinct(state.traits[:, state.role == ORDINARY]),
        "edges": ends / (2 * study.measured_rounds),
    }
    final: dict[str, Any] = {
        "degree": state.degree[seat_of],
        "role": state.role[seat_of],
        "action": state.action[seat_of],
    }
    final |= {name: state.traits[TRAITS.index(name), seat_of] for name in study.behavior.traits}
    if study.rule.uses_aspiration:
        moved = state.aspiration[seat_of] - np.float32(study.aspiration - study.game.P)
        final["aspiration"] = study.aspiration + moved.astype(np.float64)
    return Outcome(cooperators, measures, final, history)


def _distinct(traits: NDArray[np.float32]) -> int:
    # Adding 0 turns −0 into 0, so that equal traits have equal bits.
    halves = np.ascontiguousarray(traits.T + np.float32(0)).view(np.uint64)
    # Two profiles share this 64-bit digest with a chance of 5e-20, and one column sorts far faster than two.
    digests = np.sort(mix(mix(halves[:, 0]) + halves[:, 1]))
    return min(1, len(digests)) + int(np.count_nonzero(digests[1:] != digests[:-1]))
