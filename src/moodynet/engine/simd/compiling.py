"""The three ways in which the engine's functions are compiled."""

from collections.abc import Callable
from typing import Any

from numba.extending import register_jitable

from moodynet import jit


def kernel(function: Callable[..., Any]) -> Any:
    """A step of a round. It cannot allocate: counting references to its arrays would cost as much as the work."""
    return jit.kernel(function, _nrt=False)


def setup_kernel(function: Callable[..., Any]) -> Any:
    """A function that runs before the rounds, and may allocate."""
    return jit.kernel(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A helper that is compiled into each kernel that calls it. Python can still call it too."""
    return register_jitable(forceinline=True, error_model="numpy", _nrt=False)(function)
