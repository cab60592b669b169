"""Run all realizations of a study on the machine's cores, and pool them."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet import budget
from moodynet.engine.backend import Outcome, Run, Stage
from moodynet.engine.choice import backend_for
from moodynet.engine.crew import Crew
from moodynet.engine.fixation import run_invasions
from moodynet.model import Fixation, Study
from moodynet.model.fields import whole
from moodynet.model.job import as_decisions, refuse_under_fixation
from moodynet.model.topologies import Supplied
from moodynet.networks import Network, build_network
from moodynet.networks.suitability import check_graphs
from moodynet.result import Result, in_order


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
    refuse_under_fixation(study, "decisions", decisions)
    backend, network = backend_for(study), _own_network(study)
    players, edges = budget.size_of(study, network)
    plan = budget.plan(study, players, edges, workers=workers, decisions=decisions)
    check_graphs(study, network)
    stage = backend.prepare(study, network, plan.parts)
    if isinstance(study.measure, Fixation):
        return run_invasions(study, study.measure, stage, network, plan.side_by_side, progress)

    began = time.perf_counter()
    pool = _Pool(study, stage, players, decisions)
    pool.work(plan.side_by_side, progress)
    return Result.from_arrays(
        study,
        cooperators=pool.cooperators,
        squares=pool.squares,
        measures=pool.measures,
        final=in_order(pool.final),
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
    refuse_under_fixation(study, "engine.start")
    backend, network = backend_for(study), _own_network(study)
    budget.check_one(study, *budget.size_of(study, network))
    check_graphs(replace(study, realizations=1), network)
    return backend.prepare(study, network, 1).start(whole(0)("realization", realization))


def _own_network(study: Study) -> Network | None:
    """Read once, so that all realizations play on it even if the user's file or graph changes meanwhile."""
    return build_network(study) if isinstance(study.topology, Supplied) else None


class _Pool(Crew[int]):
    """Takes realizations as they finish. Curves add up as integers, so their order cannot matter."""

    def __init__(self, study: Study, stage: Stage, players: int, decisions: int) -> None:
        super().__init__(range(study.realizations), total=study.rounds * study.realizations)
        self._study, self._stage, self._players, self._decisions = study, stage, players, decisions
        self.cooperators, self.squares = np.zeros((2, study.rounds), np.int64)
        self.measures: dict[str, Any] = {}
        self.final: dict[str, Any] = {}
        self.histories: dict[int, Any] = {}

    def play(self, number: int) -> None:
        run = self._stage.start(number, record=number < self._decisions)
        while not run.is_over:
            self.count(run.advance())
        self.count(self._study.rounds - run.rounds_played)
        self._add(number, run.outcome())

    def _add(self, number: int, outcome: Outcome) -> None:
        study = self._study
        cooperators = _held(outcome.cooperators, study.rounds, axis=0).astype(np.int64)
        measures = {"cooperation": cooperators[-study.measured_rounds :].mean() / self._players, **outcome.measures}
        with self.lock:
            self.cooperators += cooperators
            self.squares += cooperators**2
            if not self.measures:
                self.measures = {name: np.empty(study.realizations) for name in measures}
            for name, value in measures.items():
                self.measures[name][number] = value
            for name, column in outcome.final.items():
                if name not in self.final:
                    # A user's rule may record a value in only some realizations.
                    blank = np.nan if column.dtype.kind == "f" else 0
                    self.final[name] = np.full((study.realizations, self._players), blank, column.dtype)
                self.final[name][number] = column
            if outcome.history is not None:
                self.histories[number] = _held(outcome.history, study.rounds, axis=1)


def _held(by_round: NDArray[Any], rounds: int, *, axis: int) -> NDArray[Any]:
    """A run that ended early stays as it was in its last round."""
    return by_round if by_round.shape[axis] == rounds else by_round.take(np.arange(rounds), axis, mode="clip")
