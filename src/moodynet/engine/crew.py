"""Threads that work through a list of tasks, while the calling thread reports their progress."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

Task = TypeVar("Task")


class _Stopped(Exception):
    """Ends a thread's task, after Ctrl-C or another thread's error."""


class Crew(ABC, Generic[Task]):
    """A subclass says how to `play` a task. Between them, the tasks `count` up to `total`."""

    def __init__(self, tasks: Iterable[Task], *, total: int) -> None:
        # Guards what the tasks add their results to.
        self.lock = threading.Lock()
        self._waiting, self._total, self._done = iter(tasks), total, 0
        self._stop = threading.Event()
        self._errors: list[BaseException] = []

    @abstractmethod
    def play(self, task: Task) -> None:
        """Do one task, calling `count` several times a second."""

    def count(self, work: int) -> None:
        """So much more is done. If the crew has been stopped, the task ends here."""
        with self.lock:
            self._done += work
        if self._stop.is_set():
            raise _Stopped

    def work(self, threads: int, progress: Callable[[float], None] | None) -> None:
        """Do all tasks, or raise the first error. `progress` is called with the completed fraction."""
        # The calling thread only waits, so that Ctrl-C reaches it at once.
        workers = [threading.Thread(target=self._play_waiting, daemon=True) for _ in range(threads)]
        try:
            for worker in workers:
                worker.start()
            for worker in workers:
                while worker.is_alive():
                    worker.join(0.1)
                    if progress:
                        progress(self._done / self._total)
        finally:
            self._stop.set()
        if self._errors:
            raise self._errors[0]
        if progress:
            progress(1.0)

    def _play_waiting(self) -> None:
        try:
            for task in self._waiting:
                self.count(0)
                self.play(task)
        except _Stopped:
            pass
        except BaseException as error:
            self._errors.append(error)
            self._stop.set()
