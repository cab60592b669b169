"""See a sweep through: launch it, watch its folders, log what finishes, and end with the report."""

import contextlib
import threading
from collections.abc import Iterator

from omegaconf import DictConfig

from moodynet.errors import InputError
from moodynet.records.disk import locked
from moodynet.records.sweep import REPORT, Sweep, has_plan
from moodynet.records.tracking import Tracker
from moodynet.shell import short
from moodynet.sweeps.job import PROGRESS
from moodynet.sweeps.launching import Failures, launch


class Listener:
    """Is told how a sweep goes. This one ignores it all; the command's draws a progress bar and prints."""

    def progress(self, jobs_done: float) -> None:
        """So many jobs' worth of work is done. Called from another thread."""

    def warn(self, message: str) -> None:
        """Something went wrong that costs no result."""


def supervise(
    sweep: Sweep,
    master: DictConfig | None,
    tracker: Tracker | None = None,
    listener: Listener = Listener(),  # noqa: B008 (it holds nothing)
    *,
    log_all: bool = False,
) -> Failures:
    """Run the unfinished jobs with the `master` config of their `Plan`, and return why each failed one did.

    Without a config, it only logs and reports. Jobs with `tracking=disabled` are logged only with `log_all`.
    """
    with _exclusively(sweep):
        missing = [number for number, job in enumerate(sweep.jobs) if not job.is_finished]
        reasons, cause = {}, "It was stopped before its end."
        with _Watcher(sweep, tracker, listener, log_all):
            try:
                if master is not None and missing:
                    reasons = launch(master, sweep, missing)
            except InputError:
                raise
            except Exception as error:
                # A worker was killed, the scheduler refused, or the disk is full.
                first_line = str(error).strip().partition("\n")[0]
                cause = f"The launcher stopped: {type(error).__name__}: {first_line}"
        failures = {
            number: reasons.get(number) or sweep.jobs[number].error or cause
            for number in missing
            if not sweep.jobs[number].is_finished
        }
        # A job without its sweep must not replace the sweep's report in MLflow.
        if sweep.jobs[0].job.report and len(failures) < len(sweep.jobs) and has_plan(sweep.folder):
            _report(sweep, tracker, listener, has_news=bool(missing))
    if tracker:
        tracker.point_at(sweep)
    return failures


@contextlib.contextmanager
def _exclusively(sweep: Sweep) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(locked(sweep.folder / ".sweep.lock", wait=1))
        except TimeoutError:
            raise InputError(f"{short(sweep.folder)} is still running. Let it end, or stop it.") from None
        yield


def _report(sweep: Sweep, tracker: Tracker | None, listener: Listener, *, has_news: bool) -> None:
    path = sweep.folder / REPORT
    if has_news or not path.exists():
        from moodynet.reports.sweep_report import write_report
        from moodynet.sweeps.between import predict_between

        try:
            if has_news:
                predict_between(sweep)
            write_report([sweep], path)
        except (InputError, OSError) as error:
            listener.warn(f"The report was not written: {error}")
            return
    if tracker:
        tracker.attach(sweep, path)


class _Watcher:
    """Follows the job folders, whichever process or machine writes them."""

    def __init__(self, sweep: Sweep, tracker: Tracker | None, listener: Listener, log_all: bool) -> None:
        self._sweep, self._tracker, self._listener, self._log_all = sweep, tracker, listener, log_all
        self._pending = set(range(len(sweep.jobs)))
        self._warned = False
        self._failed_before = {job.id for job in sweep.jobs if job.error}
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def _watch(self) -> None:
        self._listener.progress(self._look())
        while not self._done.wait(0.1 + len(self._pending) / 500):
            self._listener.progress(self._look())
            if self._tracker and self._tracker.error and not self._warned:
                self._warned = True
                self._listener.warn(f"MLflow is unavailable, so this sweep goes on without it ({self._tracker.error}).")
        self._listener.progress(self._look())

    def _look(self) -> float:
        """Send what has finished to the tracker, and return how many jobs' worth of work is done."""
        underway = 0.0
        for number in sorted(self._pending):
            job = self._sweep.jobs[number]
            with contextlib.suppress(OSError, ValueError):
                if not job.path.exists():
                    continue
                if job.is_finished:
                    self._pending.remove(number)
                    if self._tracker and (self._log_all or job.job.tracking.name != "disabled"):
                        self._tracker.log_job(self._sweep, number)
                elif job.id not in self._failed_before and job.error:
                    underway += 1
                else:
                    underway += float((job.path / PROGRESS).read_text())
        return len(self._sweep.jobs) - len(self._pending) + underway
