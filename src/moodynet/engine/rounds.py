"""The round loop: a list of steps, run in compiled code where it can be, and else from Python."""

import contextlib
import functools
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numba import types
from numba.extending import is_jitted

from moodynet.engine.reference import Reference, address_of, call, room_for, write
from moodynet.engine.spinning import CAN_SPIN, arrive_and_wait
from moodynet.engine.state import State, Step, kernel


@kernel
def _pin(address: Any, state: State) -> None:
    write(address, state)


@kernel
def _loop(state: Any, schedule: Any, arrivals: Any, start: int, stop: int, part: int) -> None:
    # Kernels are called by address, so this is compiled and cached once, for every rule.
    parts, expected = len(state.bounds) - 1, 0
    for round_number in range(start, stop):
        for step in range(len(schedule)):
            every, first, last = schedule[step, 1], schedule[step, 2], schedule[step, 3]
            if first <= round_number <= last and (every == 1 or round_number % every == 0):
                call(schedule[step, 0], state, round_number, part)
                if parts > 1:
                    expected += parts
                    arrive_and_wait(arrivals, expected)


@functools.cache
def _compile(dispatcher: Any, arguments: tuple[Any, ...]) -> tuple[Callable[..., None], int]:
    """The kernel as Python calls it, and its address."""
    return dispatcher.compile(arguments), address_of(dispatcher, arguments)


class Program:
    """A round's steps, compiled for states of the numba type `state_type`."""

    def __init__(self, steps: Sequence[Step], state_type: Any) -> None:
        reference = Reference(state_type)
        self._pin, _ = _compile(_pin, (reference, state_type))
        self._loop, _ = _compile(_loop, (reference, types.int64[:, ::1], types.int64[::1], *[types.intp] * 3))
        self._steps = steps
        self._kernels = [
            _compile(step.run, (reference, types.intp, types.intp)) if is_jitted(step.run) else None for step in steps
        ]
        self.is_compiled = all(self._kernels)
        schedule = [(it[1], *step[1:]) for step, it in zip(steps, self._kernels, strict=True) if it]
        self._schedule = np.array(schedule, np.int64)

    def play(self, state: State, start: int, stop: int) -> None:
        """Play the rounds from `start` up to `stop`, with a thread for each part of the state."""
        room = room_for(state)
        address = room.ctypes.data
        self._pin(address, state)
        parts = len(state.bounds) - 1
        if self.is_compiled and (parts == 1 or CAN_SPIN):
            arrivals = np.zeros(1, np.int64)
            _play_together(lambda part, _: self._loop(address, self._schedule, arrivals, start, stop, part), parts)
            return
        runs = [
            functools.partial(it[0], address) if it else functools.partial(step.run, state)
            for step, it in zip(self._steps, self._kernels, strict=True)
        ]
        _play_together(functools.partial(self._play_part, runs, range(start, stop)), parts)

    def _play_part(self, runs: list[Any], rounds: range, part: int, wait: Callable[[], Any]) -> None:
        for round_number in rounds:
            for run, (_, every, first, last) in zip(runs, self._steps, strict=True):
                if first <= round_number <= last and round_number % every == 0:
                    run(round_number, part)
                    wait()


def _play_together(play_part: Callable[[int, Callable[[], Any]], None], parts: int) -> None:
    if parts == 1:
        play_part(0, lambda: None)
        return
    barrier = threading.Barrier(parts)

    def assist(part: int) -> None:
        with contextlib.suppress(threading.BrokenBarrierError):
            play_part(part, barrier.wait)

    assistants = [threading.Thread(target=assist, args=(part,), daemon=True) for part in range(1, parts)]
    for thread in assistants:
        thread.start()
    try:
        # Steps written in Python, the only ones that can raise, do their work in part 0.
        play_part(0, barrier.wait)
    finally:
        barrier.abort()
        for thread in assistants:
            thread.join()
