"""Run all realizations of a study on the machine's cores, and pool them."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from moodynet import budget
from moodynet.engine.realization import Outcome, Stage
from moodynet.model import Graph, Study
from moodynet.model.job import as_decisions
from moodynet.model.topologies import Supplied
from moodynet.networks import build_network
from moodynet.result import Result


class _Stopped(Exception):
    pass


def run(
    study: Study,
    *,
    workers: int | None = None,
    decisions: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Result:
    """Simulate the study. `workers` (default: all cores) never changes the result.

    Every decision of the first `decisions` realizations is kept. `progress` hears the share done, ten times a second.
    """
    decisions = as_decisions("decisions", decisions)
    network = build_network(study) if isinstance(study.topology, Supplied) else None
    played = replace(study, topology=Graph(graph=network)) if network else study
    players, edges = budget.size_of(played)
    plan = budget.plan(played, players, edges, workers=workers, decisions=decisions)
    stage = Stage(played, plan.parts)
    stage.warm_up()

    began = time.perf_counter()
    pool = _Pool(stage, players, decisions)
    pool.work(plan.side_by_side, progress)
    return Result.from_arrays(
        study,
        cooperators=pool.cooperators,
        squares=pool.squares,
        measures=pool.measures,
        final=pool.final,
        histories=[pool.histories[number] for number in sorted(pool.histories)],
        network=network,
        engine_seconds=time.perf_counter() - began,
    )


class _Pool:
    """Takes realizations as they finish. Curves add up as integers, so their order cannot matter."""

    def __init__(self, stage: Stage, players: int, decisions: int) -> None:
        self._stage, self._players, self._decisions = stage, players, decisions
        self._study = stage.study
        self.cooperators, self.squares = np.zeros((2, self._study.rounds), np.int64)
        self.measures: dict[str, Any] = {}
        self.final: dict[str, Any] = {}
        self.histories: dict[int, Any] = {}
        self._waiting = iter(range(self._study.realizations))
        self._rounds_played = 0
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._errors: list[BaseException] = []
        self._shared_seating = stage.seat(0) if self._study.topology.shared else None

    def work(self, threads: int, progress: Callable[[float], None] | None) -> None:
        # The calling thread only waits, so that Ctrl-C reaches it at once.
        workers = [threading.Thread(target=self._take_turns, daemon=True) for _ in range(threads)]
        try:
            for worker in workers:
                worker.start()
            for worker in workers:
                while worker.is_alive():
                    worker.join(0.1)
                    if progress:
                        progress(self._rounds_played / (self._study.rounds * self._study.realizations))
        finally:
            self._stop.set()
        if self._errors:
            raise self._errors[0]

    def _take_turns(self) -> None:
        try:
            for number in self._waiting:
                seating = self._shared_seating or self._stage.seat(number)
                outcome = self._stage.play(number, seating, record=number < self._decisions, advance=self._advance)
                self._add(number, outcome)
                del seating, outcome
        except _Stopped:
            pass
        except BaseException as error:
            self._errors.append(error)
            self._stop.set()

    def _advance(self, rounds: int) -> None:
        if self._stop.is_set():
            raise _Stopped
        with self._lock:
            self._rounds_played += rounds

    def _add(self, number: int, outcome: Outcome) -> None:
        realizations = self._study.realizations
        with self._lock:
            self.cooperators += outcome.cooperators
            self.squares += outcome.cooperators**2
            if not self.final:
                self.measures = {name: np.empty(realizations) for name in outcome.measures}
                shape = (realizations, self._players)
                self.final = {name: np.empty(shape, column.dtype) for name, column in outcome.final.items()}
            for name, value in outcome.measures.items():
                self.measures[name][number] = value
            for name, column in outcome.final.items():
                self.final[name][number] = column
            if outcome.history is not None:
                self.histories[number] = outcome.history
