"""The round loop: a list of steps, run in compiled code where it can be, and else from Python."""

import contextlib
import functools
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from numba import types

from moodynet.engine.state import State, Step, kernel

# The compiled loop takes a tuple of this length, so that one compilation serves every rule.
MOST_STEPS = 12


@kernel
def _loop(state: State, kernels: Any, schedule: Any, start: int, stop: int) -> None:
    for round_number in range(start, stop):
        for step in range(len(schedule)):
            every, first, last = schedule[step, 0], schedule[step, 1], schedule[step, 2]
            if first <= round_number <= last and (every == 1 or round_number % every == 0):
                kernels[step](state, round_number, 0)


@functools.cache
def _compiled_loop(state_type: Any) -> Any:
    # With its explicit function type, a kernel is passed by address, and the loop can be cached.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaExperimentalFeatureWarning)
        kernels = types.UniTuple(types.FunctionType(types.none(state_type, types.intp, types.intp)), MOST_STEPS)
        return _loop.compile((state_type, kernels, types.int64[:, ::1], types.intp, types.intp))


class _Address(types.WrapperAddressProtocol):
    """A kernel, compiled and looked up once."""

    def __init__(self, dispatcher: Any, state_type: Any) -> None:
        self._signature = types.none(state_type, types.intp, types.intp)
        self.call = dispatcher.compile(self._signature.args)
        self._address = types.CompileResultWAP(dispatcher.overloads[self._signature.args]).__wrapper_address__()

    def __wrapper_address__(self) -> int:
        return self._address

    def signature(self) -> Any:
        return self._signature


_address = functools.cache(_Address)


class Program:
    """A round's steps, compiled."""

    def __init__(self, steps: Sequence[Step], state_type: Any) -> None:
        kernels = [_address(step.run, state_type) if numba.extending.is_jitted(step.run) else None for step in steps]
        self._steps = [step._replace(run=it.call) if it else step for step, it in zip(steps, kernels, strict=True)]
        self.is_compiled = all(kernels) and len(kernels) <= MOST_STEPS
        if self.is_compiled:
            self._loop = _compiled_loop(state_type)
            self._kernels = tuple(kernels + kernels[:1] * (MOST_STEPS - len(kernels)))
            self._schedule = np.array([step[1:] for step in steps], np.int64)

    def play(self, state: State, start: int, stop: int) -> None:
        """Play the rounds from `start` up to `stop`, with a thread for each part of the state."""
        parts = len(state.bounds) - 1
        if parts > 1:
            self._play_together(state, start, stop, parts)
        elif self.is_compiled:
            self._loop(state, self._kernels, self._schedule, start, stop)
        else:
            self._play_part(state, start, stop, 0, lambda: None)

    def _play_part(self, state: State, start: int, stop: int, part: int, wait: Callable[[], Any]) -> None:
        for round_number in range(start, stop):
            for run, every, first, last in self._steps:
                if first <= round_number <= last and round_number % every == 0:
                    run(state, round_number, part)
                    wait()

    def _play_together(self, state: State, start: int, stop: int, parts: int) -> None:
        barrier = threading.Barrier(parts)

        def assist(part: int) -> None:
            with contextlib.suppress(threading.BrokenBarrierError):
                self._play_part(state, start, stop, part, barrier.wait)

        assistants = [threading.Thread(target=assist, args=(part,), daemon=True) for part in range(1, parts)]
        for thread in assistants:
            thread.start()
        try:
            # Steps written in Python, the only ones that can raise, run in part 0.
            self._play_part(state, start, stop, 0, barrier.wait)
        finally:
            barrier.abort()
            for thread in assistants:
                thread.join()
