"""See a sweep through: watch its folders, log what finishes, and end with the report and the table."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from moodynet.cli import interrupt, terminal
from moodynet.cli.job import PROGRESS
from moodynet.cli.launchers import Kind, kind_of
from moodynet.cli.launching import Failures
from moodynet.errors import InputError
from moodynet.records.disk import locked
from moodynet.records.sweep import REPORT, Sweep, has_plan
from moodynet.records.tracking import Tracker


def open_tracker(experiment: str) -> Tracker:
    """Start MLflow in the background, and have it open this experiment."""
    tracker = Tracker()
    tracker.send("open", experiment)
    return tracker


def supervise(
    sweep: Sweep, launch: Callable[[], Failures], tracker: Tracker | None, *, log_all: bool = False
) -> Failures:
    """Run `launch` to its end. Jobs with `tracking=disabled` are logged only with `log_all`."""
    with interrupt.farewell(lambda: _farewell(sweep)), _exclusively(sweep):
        was_complete = all(job.is_finished for job in sweep.jobs)
        with _Watcher(sweep, tracker, log_all):
            try:
                reasons, cause = launch(), "It was stopped before its end."
            except InputError:
                raise
            except Exception as error:
                # A worker was killed, the scheduler refused, or the disk is full.
                first_line = str(error).strip().partition("\n")[0]
                reasons, cause = {}, f"The launcher stopped: {type(error).__name__}: {first_line}"
        failures = {
            number: reasons.get(number) or job.error or cause
            for number, job in enumerate(sweep.jobs)
            if not job.is_finished
        }
        # A job without its sweep must not replace the sweep's report in MLflow.
        if sweep.jobs[0].job.report and len(failures) < len(sweep.jobs) and has_plan(sweep.folder):
            _report(sweep, tracker, rewrite=not was_complete)
    return failures


def conclude(sweep: Sweep, failures: Failures) -> None:
    """Print the table, the failures, and where the results are."""
    terminal.print_table(sweep)
    terminal.print_failures(sweep, failures)
    terminal.say(f"Results: {terminal.short(sweep.folder)}")
    if (sweep.folder / REPORT).exists():
        terminal.say(f"Report:  {terminal.short(sweep.folder / REPORT)}")


def close_tracker(tracker: Tracker, folder: str) -> None:
    """Wait until all is logged, and say where it went or what is missing."""
    with interrupt.farewell(
        lambda: f"Stopped. The results are whole; log the rest with: {terminal.resume_command(folder)}"
    ):
        tracker.close()
    for problem in tracker.skipped:
        terminal.warn(f"Not logged: {problem}")
    if tracker.error:
        terminal.warn(
            f"{tracker.failure()} The job folders are whole; log them with: {terminal.resume_command(folder)}"
        )
    else:
        terminal.say(f"MLflow:  {tracker.where()}")


@contextlib.contextmanager
def _exclusively(sweep: Sweep) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(locked(sweep.folder / ".sweep.lock", wait=1))
        except TimeoutError:
            raise InputError(f"{terminal.short(sweep.folder)} is still running. Let it end, or stop it.") from None
        yield


def _report(sweep: Sweep, tracker: Tracker | None, *, rewrite: bool) -> None:
    path = sweep.folder / REPORT
    if rewrite or not path.exists():
        from moodynet.reports.sweep_report import write_report

        try:
            write_report([sweep], path)
        except (InputError, OSError) as error:
            terminal.warn(f"The report was not written: {error}")
            return
    if tracker:
        tracker.attach(sweep, path)


def _farewell(sweep: Sweep) -> str:
    finished = sum(job.is_finished for job in sweep.jobs)
    is_cluster = kind_of(sweep.launcher) is Kind.SLURM
    queue = " Jobs already in Slurm's queue go on; scancel stops them." if is_cluster else ""
    kept = f"{finished} of {len(sweep.jobs)} jobs are finished and kept"
    return f"Stopped; {kept}.{queue} Continue with: {terminal.resume_command(sweep.folder)}"


class _Watcher:
    """Follows the job folders, whichever process or machine writes them."""

    def __init__(self, sweep: Sweep, tracker: Tracker | None, log_all: bool) -> None:
        self._sweep, self._tracker, self._log_all = sweep, tracker, log_all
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
        self._look()
        with terminal.progress_bar(len(self._sweep.jobs), len(self._sweep.jobs) - len(self._pending)) as show:
            while not self._done.wait(0.1 + len(self._pending) / 500):
                show(self._look())
                if self._tracker and self._tracker.error and not self._warned:
                    self._warned = True
                    terminal.warn(f"MLflow is unavailable, so this sweep goes on without it ({self._tracker.error}).")
        self._look()

    def _look(self) -> float:
        """Send what has finished to the tracker, and return how many jobs' worth of work is done."""
        underway = 0.0
        for number in sorted(self._pending):
            job = self._sweep.jobs[number]
            with contextlib.suppress(OSError, ValueError):
                if job.is_finished:
                    self._pending.remove(number)
                    if self._tracker and (self._log_all or job.job.tracking.name != "disabled"):
                        self._tracker.log_job(self._sweep, number)
                elif job.id not in self._failed_before and job.error:
                    underway += 1
                else:
                    underway += float((job.path / PROGRESS).read_text())
        return len(self._sweep.jobs) - len(self._pending) + underway
