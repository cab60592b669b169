"""The round loop: a list of steps, run in compiled code where it can be, and else from Python."""

import contextlib
import dataclasses
import functools
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

from moodynet.engine.lockstep.state import State, Step, kernel
from moodynet.engine.simd.barrier import CAN_SPIN, arrive_and_wait
from moodynet.engine.simd.pointer import Pointer, address_of, call, call_with_record, room_for, write
from moodynet.model.fields import Parameters

# The columns of a schedule, which has a row for each step. The record's address is 0 for a step without parameters.
KERNEL, RECORD, EVERY, FIRST, LAST = range(5)


@kernel
def _write_state(address: Any, state: State) -> None:
    write(address, state)


@kernel
def _loop(state: Any, schedule: Any, arrivals: Any, start: int, stop: int, part: int) -> None:
    # Kernels are called by address, so this is compiled and cached once, for every rule.
    parts, expected = len(state.bounds) - 1, 0
    for round_number in range(start, stop):
        for step in range(len(schedule)):
            every, first, last = schedule[step, EVERY], schedule[step, FIRST], schedule[step, LAST]
            if first <= round_number <= last and (every == 1 or round_number % every == 0):
                if schedule[step, RECORD]:
                    call_with_record(schedule[step, KERNEL], state, round_number, part, schedule[step, RECORD])
                else:
                    call(schedule[step, KERNEL], state, round_number, part)
                if parts > 1:
                    expected += parts
                    arrive_and_wait(arrivals, expected)


@functools.cache
def _compile(dispatcher: Any, arguments: tuple[Any, ...]) -> tuple[Callable[..., None], int]:
    """The kernel as Python calls it, and its address."""
    return dispatcher.compile(arguments), address_of(dispatcher, arguments)


def _as_record(parameters: Parameters) -> Any:
    """An array of one record, with the parameters' numbers and flags under their own names."""
    values = {item.name: getattr(parameters, item.name) for item in dataclasses.fields(parameters)}
    numbers = {name: value for name, value in values.items() if isinstance(value, int | float)}
    layout = np.dtype([(name, type(value)) for name, value in numbers.items()] or [("_", float)], align=True)
    return np.array([tuple(numbers.values()) or (0,)], layout)


class Program:
    """A round's steps, compiled for states of the numba type `state_type`."""

    def __init__(self, steps: Sequence[Step], state_type: Any) -> None:
        pointer = Pointer(state_type)
        self._write_state, _ = _compile(_write_state, (pointer, state_type))
        self._loop, _ = _compile(_loop, (pointer, types.int64[:, ::1], types.int64[::1], *[types.intp] * 3))
        self.is_compiled = all(is_jitted(step.run) for step in steps)
        self._steps = steps
        # Each step's function and further arguments. These also keep the records alive that the schedule points at.
        self._calls: list[tuple[Callable[..., None], tuple[Any, ...]]] = []
        schedule = []
        for step in steps:
            record = _as_record(step.parameters) if step.parameters else None
            run, further = step.run, () if record is None else (record[0],)
            if is_jitted(run):
                run, address = _compile(run, (pointer, types.intp, types.intp, *map(numba.typeof, further)))
                record_address = 0 if record is None else record.ctypes.data
                schedule.append((address, record_address, step.every, step.first, step.last))
            self._calls.append((run, further))
        self._schedule = np.array(schedule, np.int64)

    def play(self, state: State, start: int, stop: int) -> None:
        """Play the rounds from `start` up to `stop`, with a thread for each part of the state."""
        room = room_for(state)
        address = room.ctypes.data
        self._write_state(address, state)
        parts = len(state.bounds) - 1
        if self.is_compiled and (parts == 1 or CAN_SPIN):
            arrivals = np.zeros(1, np.int64)
            _play_together(lambda part, _: self._loop(address, self._schedule, arrivals, start, stop, part), parts)
            return
        states = [address if is_jitted(step.run) else state for step in self._steps]
        _play_together(functools.partial(self._play_part, states, range(start, stop)), parts)

    def _play_part(self, states: list[Any], rounds: range, part: int, wait: Callable[[], Any]) -> None:
        for round_number in rounds:
            for step, state, (run, further) in zip(self._steps, states, self._calls, strict=True):
                if step.first <= round_number <= step.last and round_number % step.every == 0:
                    run(state, round_number, part, *further)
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
