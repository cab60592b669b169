"""Stop at once on Ctrl-C.

Everything that lasts is written atomically, so there is nothing to unwind; a KeyboardInterrupt could instead be
swallowed by the compiler, or wait for threads and workers.
"""

import contextlib
import os
import signal
import sys
from collections.abc import Callable, Iterator
from typing import NoReturn

import psutil

_farewells: list[Callable[[], str]] = []


def install() -> None:
    """From now on, Ctrl-C, SIGTERM and SIGHUP end this process and its children."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    # The terminal was closed. Under nohup, that is to be ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, _stop)


@contextlib.contextmanager
def farewell(message: Callable[[], str]) -> Iterator[None]:
    """Say `message()` if the command is stopped inside this block. Of nested blocks, the outermost speaks."""
    _farewells.append(message)
    try:
        yield
    finally:
        _farewells.pop()


def _stop(number: int, frame: object) -> NoReturn:
    try:
        signal.signal(number, signal.SIG_IGN)
        for child in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                # joblib's resource tracker ends by itself, once it has removed the workers' semaphores.
                if "resource_tracker" not in " ".join(child.cmdline()):
                    child.kill()
        # The progress bar hides the cursor.
        tidy = "\r\x1b[2K\x1b[?25h" if sys.stderr.isatty() else ""
        os.write(2, f"{tidy}{_farewells[0]() if _farewells else 'Stopped.'}\n".encode(errors="replace"))
    finally:
        os._exit(128 + number)
