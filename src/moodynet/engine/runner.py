"""Run all realizations of a study on the machine's cores, and pool them."""

import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet import budget
from moodynet.engine.backend import Outcome, Run, Stage
from moodynet.engine.choice import backend_for
from moodynet.model import Study
from moodynet.model.fields import whole
from moodynet.model.job import as_decisions
from moodynet.model.topologies import Supplied
from moodynet.networks import Network, build_network
from moodynet.result import Result


def run(
    study: Study,
    *,
    workers: int | None = None,
    decisions: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Result:
    """Simulate the study. `workers` (default: all cores) never changes the result.

    Every decision of the first `decisions` realizations is kept. `progress` is called with the completed fraction,
    ten times a second.
    """
    decisions = as_decisions("decisions", decisions)
    backend, network = backend_for(study), _own_network(study)
    players, edges = budget.size_of(study, network)
    plan = budget.plan(study, players, edges, workers=workers, decisions=decisions)
    stage = backend.prepare(study, network, plan.parts)

    began = time.perf_counter()
    pool = _Pool(study, stage, players, decisions)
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


def start(study: Study, realization: int = 0) -> Run:
    """One realization of the study, before its first round: the very one that `run` plays under this number.

    For example:

        run = moodynet.engine.start(moodynet.model.Study(topology="torus"))
        run.advance(50)
        print(run.look()["action"].mean())
    """
    backend, network = backend_for(study), _own_network(study)
    budget.check_one(study, *budget.size_of(study, network))
    return backend.prepare(study, network, 1).start(whole(0)("realization", realization))


def _own_network(study: Study) -> Network | None:
    """Read once, so that all realizations play on it even if the user's file or graph changes meanwhile."""
    return build_network(study) if isinstance(study.topology, Supplied) else None


class _Pool:
    """Takes realizations as they finish. Curves add up as integers, so their order cannot matter."""

    def __init__(self, study: Study, stage: Stage, players: int, decisions: int) -> None:
        self._study, self._stage, self._players, self._decisions = study, stage, players, decisions
        self.cooperators, self.squares = np.zeros((2, study.rounds), np.int64)
        self.measures: dict[str, Any] = {}
        self.final: dict[str, Any] = {}
        self.histories: dict[int, Any] = {}
        self._waiting = iter(range(study.realizations))
        self._rounds_done = 0
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._errors: list[BaseException] = []

    def work(self, threads: int, progress: Callable[[float], None] | None) -> None:
        # The calling thread only waits, so that Ctrl-C reaches it at once.
        workers = [threading.Thread(target=self._play_waiting, daemon=True) for _ in range(threads)]
        try:
            for worker in workers:
                worker.start()
            for worker in workers:
                while worker.is_alive():
                    worker.join(0.1)
                    if progress:
                        progress(self._rounds_done / (self._study.rounds * self._study.realizations))
        finally:
            self._stop.set()
        if self._errors:
            raise self._errors[0]
        if progress:
            progress(1.0)

    def _play_waiting(self) -> None:
        try:
            for number in self._waiting:
                if self._stop.is_set():
                    return
                self._play(number)
        except BaseException as error:
            self._errors.append(error)
            self._stop.set()

    def _play(self, number: int) -> None:
        run = self._stage.start(number, record=number < self._decisions)
        while not run.is_over:
            if self._stop.is_set():
                return
            self._count(run.advance())
        self._count(self._study.rounds - run.rounds_played)
        self._add(number, run.outcome())

    def _count(self, rounds: int) -> None:
        with self._lock:
            self._rounds_done += rounds

    def _add(self, number: int, outcome: Outcome) -> None:
        study = self._study
        cooperators = _held(outcome.cooperators, study.rounds, axis=0).astype(np.int64)
        measures = {"cooperation": cooperators[-study.measured_rounds :].mean() / self._players, **outcome.measures}
        with self._lock:
            self.cooperators += cooperators
            self.squares += cooperators**2
            if not self.final:
                self.measures = {name: np.empty(study.realizations) for name in measures}
                shape = (study.realizations, self._players)
                self.final = {name: np.empty(shape, column.dtype) for name, column in outcome.final.items()}
            for name, value in measures.items():
                self.measures[name][number] = value
            for name, column in outcome.final.items():
                self.final[name][number] = column
            if outcome.history is not None:
                self.histories[number] = _held(outcome.history, study.rounds, axis=1)


def _held(by_round: NDArray[Any], rounds: int, *, axis: int) -> NDArray[Any]:
    """A run that ended early stays as it was in its last round."""
    return by_round if by_round.shape[axis] == rounds else by_round.take(np.arange(rounds), axis, mode="clip")
