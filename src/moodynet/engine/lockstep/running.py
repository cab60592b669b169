"""One realization in progress. It leaves out the work that `settling.py` finds cannot change its result."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.engine import backend
from moodynet.engine.backend import Columns, Outcome
from moodynet.engine.lockstep import measuring, settling
from moodynet.engine.lockstep.backend import pays_through_neighbors
from moodynet.engine.lockstep.rounds import Program
from moodynet.engine.lockstep.seating import Seating
from moodynet.engine.lockstep.state import EARNED, EARNED_SO_FAR, State
from moodynet.model import Fixed, Study

# How many players and edges a batch of rounds visits, which takes around a tenth of a second.
WORK_PER_BATCH = 3e8
PYTHON_ROUNDS_PER_BATCH = 20
# The work before the first check whether the run has settled. Each later check waits for half as many rounds again
# as have been played, so that checking costs next to nothing.
WORK_BEFORE_CHECKING = 3e6


class Run(backend.Run):
    """A realization's state, and the program that advances it. `make_program` is `Stage.program` for it."""

    def __init__(
        self,
        study: Study,
        state: State,
        seating: Seating,
        make_program: Callable[..., Program],
        history: NDArray[Any] | None,
        recorded: Columns,
    ) -> None:
        super().__init__(study)
        self._state, self._seat_of, self._history = state, seating.seat_of, history
        self._recorded = recorded
        self._make_program, self._program = make_program, make_program()
        ends = state.players if state.complete else int(state.degree.sum())
        work = 100 + state.players + 3 * max(ends, state.meeting_chance * state.players**2)
        size = max(1, int(WORK_PER_BATCH * len(state.tally) / work))
        self._rounds_per_batch = size if self._program.is_compiled else min(size, PYTHON_ROUNDS_PER_BATCH)

        self._first_measured = study.rounds - study.measured_rounds + 1
        self._check_interval = max(2 * settling.STILL_ROUNDS, int(WORK_BEFORE_CHECKING / work))
        self._next_check = self._check_interval if settling.can_settle(study) else study.rounds
        self._traits_are_final = isinstance(study.rule, Fixed) or not study.behavior.free_traits
        # Whether actions, traits and aspirations can never change again.
        self._is_frozen = False

    def look(self) -> Columns:
        """By player, not by seat."""
        recorded = {name: values[self._seat_of] for name, values in self._recorded.items()}
        return measuring.columns(self.study, self._state, self._seat_of) | recorded

    def _batch_size(self) -> int:
        return self._rounds_per_batch

    def _play(self, rounds: int) -> int:
        first, last = self.rounds_played + 1, self.rounds_played + rounds
        if self._is_frozen:
            self._play_frozen(first, last)
        elif last < self._next_check or self._next_check >= self.study.rounds:
            self._program.play(self._state, first, last + 1)
        else:
            last = self._next_check
            self._next_check += max(self._check_interval, last // 2)
            self._play_and_check(first, last)
        return last - first + 1

    def _play_and_check(self, first: int, last: int) -> None:
        study, state = self.study, self._state
        if study.rule.imitates:
            self._program.play(state, first, last + 1)
            self._is_frozen = not study.habituation and self._imitators_are_frozen(last)
        else:
            self._program.play(state, first, last)
            before = settling.what_learning_moves(state) if settling.actions_repeat(study, state, last - 1) else None
            self._program.play(state, last, last + 1)
            self._is_frozen = before is not None and self._learners_are_frozen(before)
        if self._is_frozen and not state.meeting_chance:
            rounds_left = study.rounds - max(last, self._first_measured - 1)
            self._state.encounters[0] += rounds_left * measuring.encounters_now(state)
            state.groups[EARNED_SO_FAR] += rounds_left * state.groups[EARNED]
            self.end()

    def _imitators_are_frozen(self, played: int) -> bool:
        if not self._traits_are_final and settling.has_one_profile(self._state):
            self._traits_are_final = True
            # Without a table, well-mixed rounds no longer write down who met whom.
            if self._state.meeting_chance and not pays_through_neighbors(self.study):
                self._state = self._state._replace(table=self._state.table[:0])
            self._program = self._make_program(updating=False)
        state = self._state
        has_edges = not (state.meeting_chance or state.complete)
        return settling.actions_repeat(self.study, state, played) and (
            self._traits_are_final or (has_edges and settling.nobody_would_copy(self.study, state))
        )

    def _learners_are_frozen(self, before: NDArray[np.float32]) -> bool:
        state = self._state
        if self._traits_are_final and not self.study.habituation:
            return True
        # A player who met nobody in this round did not show what she would learn.
        all_took_part = not state.meeting_chance or bool(state.degree[: state.players].all())
        # In groups, what she earns among like players depends on the round's degrees.
        if state.meeting_chance and state.in_groups:
            return False
        is_same = np.array_equal(before, settling.what_learning_moves(state))
        return all_took_part and is_same and settling.learns_alike_each_round(self.study)

    def _play_frozen(self, first: int, last: int) -> None:
        """Well-mixed players still meet. That shows only in recorded and measured rounds, and to a `look`."""
        start = first if self._history is not None else max(first, min(last, self._first_measured))
        levels = self._state.cooperators
        levels[:, first - 1 : start - 1] = levels[:, first - 2, None]
        self._program.play(self._state, start, last + 1)

    def _outcome(self) -> Outcome:
        played = self.rounds_played
        counted = self.study.rounds if self._is_frozen and not self._state.meeting_chance else played
        return Outcome(
            cooperators=self._state.cooperators[:, :played].sum(axis=0, dtype=np.int64),
            measures=measuring.measures(self.study, self._state, counted),
            final=self.look(),
            history=None if self._history is None else self._history[:, :played],
        )
