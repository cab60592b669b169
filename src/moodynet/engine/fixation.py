"""Run all invasions of a study on the machine's cores, and pool them."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from moodynet import budget
from moodynet.engine.backend import Stage, Tally
from moodynet.engine.crew import Crew
from moodynet.model import Fixation, Study
from moodynet.networks import Network
from moodynet.result import Result

# With fewer tasks than this for each thread, one long task would leave the other cores idle at the end.
TASKS_PER_THREAD = 8
COUNTS = ("fixed", "lost", "unfinished", "steps_to_fix")


def run_invasions(
    study: Study,
    measure: Fixation,
    stage: Stage,
    network: Network | None,
    threads: int,
    progress: Callable[[float], None] | None,
) -> Result:
    """The result of a study under `measure=fixation`."""
    began, players = time.perf_counter(), budget.size_of(study, network)[0]
    pool = _Pool(study, measure.trials, stage, threads)
    pool.work(threads, progress)
    counts = pool.counts
    with np.errstate(invalid="ignore"):
        measures = {
            "cooperation": counts["measured"] / (study.measured_rounds * measure.trials * players),
            **{name: counts[name] for name in ("fixed", "lost", "unfinished")},
            "fixation_time": counts["steps_to_fix"] / counts["fixed"] / players,
            "edges": counts["edges"],
        }
    return Result.from_arrays(
        study,
        cooperators=pool.cooperators / measure.trials,
        squares=None,
        measures=measures,
        final=pool.final,
        histories=[],
        network=network,
        engine_seconds=time.perf_counter() - began,
    )


class _Pool(Crew[int]):
    """A task is one part of a realization's invasions. All sums are integers, so how they are split cannot matter."""

    def __init__(self, study: Study, trials: int, stage: Stage, threads: int) -> None:
        self._parts = 1 if threads == 1 else min(trials, -(-TASKS_PER_THREAD * threads // study.realizations))
        super().__init__(range(study.realizations * self._parts), total=study.realizations * trials)
        self._study, self._trials, self._stage = study, trials, stage
        self.cooperators = np.zeros(study.rounds, np.int64)
        self.counts = {name: np.zeros(study.realizations, np.int64) for name in (*COUNTS, "measured", "edges")}
        self.final: dict[str, Any] = {}

    def play(self, task: int) -> None:
        realization, part = divmod(task, self._parts)
        trials = range(self._trials * part // self._parts, self._trials * (part + 1) // self._parts)
        invasions, left = self._stage.invade(realization, trials), len(trials)
        while left:
            before, left = left, invasions.advance()
            self.count(before - left)
        self._add(realization, invasions.tally(), is_last=trials.stop == self._trials)

    def _add(self, realization: int, tally: Tally, *, is_last: bool) -> None:
        with self.lock:
            self.cooperators += tally.cooperators
            for name in COUNTS:
                self.counts[name][realization] += getattr(tally, name)
            self.counts["measured"][realization] += tally.cooperators[-self._study.measured_rounds :].sum()
            self.counts["edges"][realization] = tally.edges
            for name, column in tally.final.items() if is_last else ():
                if name not in self.final:
                    self.final[name] = np.empty((self._study.realizations, len(column)), column.dtype)
                self.final[name][realization] = column
