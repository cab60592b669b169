"""Keep a helper process from outliving the command that started it."""

import contextlib
import os
import signal
import threading
import time

import psutil


def end_with(parent: int) -> None:
    """End this process once the one of that id has gone, as after `kill -9`, and on Ctrl-C without a traceback."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(parent: int) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    # All that lasts is written atomically, so there is nothing to unwind.
    os._exit(1)
