"""A barrier for compiled code, at which threads wait for each other between two steps.

A thread first spins, since waking a sleeping core can take longer than a step does. If the others are late, the
machine is busy, and it naps: spinning or yielding would then use up the turns on a core that it needs for its work.
"""

import os
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from moodynet.engine.simd.compiling import inlined

# Windows has no `usleep`, so there the threads meet at Python's barrier.
CAN_SPIN = os.name == "posix"
# A look takes about a nanosecond.
LOOKS_BEFORE_NAPPING = 100_000
NAP_MICROSECONDS = 20


@intrinsic
def _arrive(_: Any, counter: Any) -> Any:
    """Add 1 atomically, and make all this thread's earlier writes visible to the others."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = context.make_array(counter)(context, builder, values[0]).data
        builder.atomic_rmw("add", address, ir.IntType(64)(1), "seq_cst")

    return types.none(counter), emit


@intrinsic
def _arrived(_: Any, counter: Any) -> Any:
    """The count, and with it the writes of those who raised it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(context.make_array(counter)(context, builder, values[0]).data, "acquire", 8)

    return types.int64(counter), emit


@intrinsic
def _nap(_: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        if CAN_SPIN:
            word = ir.IntType(32)
            usleep = cgutils.get_or_insert_function(builder.module, ir.FunctionType(word, [word]), "usleep")
            builder.call(usleep, [word(NAP_MICROSECONDS)])

    return types.none(), emit


@inlined
def arrive_and_wait(arrivals: Any, expected: int) -> None:
    """Count this thread in `arrivals[0]`, and return once that has reached `expected`."""
    _arrive(arrivals)
    looks = 0
    while _arrived(arrivals) < expected:
        looks += 1
        if looks > LOOKS_BEFORE_NAPPING:
            _nap()
