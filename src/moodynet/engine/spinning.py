"""A barrier for compiled code. Threads spin, since waking a sleeping core can take longer than a step does."""

import os
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from moodynet.engine.state import inlined

CAN_SPIN = os.name == "posix"


@intrinsic
def _add(_: Any, counter: Any, amount: Any) -> Any:
    """Atomically, and with all earlier writes made visible. Returns the value before."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = context.make_array(counter)(context, builder, values[0]).data
        return builder.atomic_rmw("add", address, values[1], "seq_cst")

    return types.int64(counter, types.int64), emit


@intrinsic
def _yield_core(_: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        if CAN_SPIN:
            kind = ir.FunctionType(ir.IntType(32), [])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, "sched_yield"), [])

    return types.none(), emit


@inlined
def arrive_and_wait(arrivals: Any, expected: int) -> None:
    _add(arrivals, 1)
    while _add(arrivals, 0) < expected:
        _yield_core()
