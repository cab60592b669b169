"""What the user sees of a sweep: its notes, a progress bar, the table, and how to go on after Ctrl-C."""

from collections.abc import Callable, Sequence

from omegaconf import DictConfig

from moodynet.cli import interrupt, terminal
from moodynet.records.sweep import REPORT, Sweep
from moodynet.records.tracking import Tracker
from moodynet.shell import resume_command, short
from moodynet.sweeps.launchers import Kind, kind_of
from moodynet.sweeps.launching import Failures
from moodynet.sweeps.planning import Plan
from moodynet.sweeps.resuming import plan_rest
from moodynet.sweeps.supervising import Listener, supervise

MOST_PROBLEMS_SHOWN = 5


class _Terminal(Listener):
    def __init__(self, show: Callable[[float], None]) -> None:
        self._show = show

    def progress(self, jobs_done: float) -> None:
        self._show(jobs_done)

    def warn(self, message: str) -> None:
        terminal.warn(message)


def open_tracker(experiment: str) -> Tracker:
    """Start MLflow in the background, and have it open this experiment."""
    tracker = Tracker()
    tracker.send("open", experiment)
    return tracker


def carry_out(plan: Plan, tracker: Tracker | None, *, log_all: bool = False) -> Failures:
    """Print the networks and the notes, and run the unfinished jobs. Returns why each failed one did."""
    for overview in plan.networks:
        terminal.warn(overview)
    for note in plan.notes:
        terminal.warn(f"Note: {note}")
    return _watch(plan.sweep, plan.master, tracker, log_all)


def resume(sweep: Sweep, overrides: Sequence[str], tracker: Tracker | None, *, log_all: bool = False) -> Failures:
    """Run the sweep's unfinished jobs, with its own launcher unless `overrides` name another, and log the rest."""
    if all(job.is_finished for job in sweep.jobs):
        return _watch(sweep, None, tracker, log_all)
    return carry_out(plan_rest(sweep, overrides), tracker, log_all=log_all)


def _watch(sweep: Sweep, master: DictConfig | None, tracker: Tracker | None, log_all: bool) -> Failures:
    finished = sum(job.is_finished for job in sweep.jobs)
    with interrupt.farewell(lambda: _farewell(sweep)), terminal.progress_bar(len(sweep.jobs), finished) as show:
        return supervise(sweep, master, tracker, _Terminal(show), log_all=log_all)


def conclude(sweep: Sweep, failures: Failures) -> None:
    """Print the table, the failures, and where the results are."""
    terminal.print_table(sweep)
    terminal.print_failures(sweep, failures)
    terminal.say(f"Results: {short(sweep.folder)}")
    if (sweep.folder / REPORT).exists():
        terminal.say(f"Report:  {short(sweep.folder / REPORT)}")


def close_tracker(tracker: Tracker, folder: str) -> None:
    """Wait until all is logged, and say where it went or what is missing."""
    with interrupt.farewell(lambda: f"Stopped. The results are whole; log the rest with: {resume_command(folder)}"):
        tracker.close()
    for problem in tracker.skipped[:MOST_PROBLEMS_SHOWN]:
        terminal.warn(f"Not logged: {problem}")
    if more := tracker.skipped[MOST_PROBLEMS_SHOWN:]:
        terminal.warn(f"Not logged: {len(more)} more.")
    if errors := tracker.upload_errors:
        runs = f"{len(errors)} run{'s' * (len(errors) > 1)}"
        terminal.warn(
            f"MLflow did not take the files of {runs} ({errors[0]}). Send them with: {resume_command(folder)}"
        )
    if tracker.error:
        terminal.warn(f"{tracker.failure()} The job folders are whole; log them with: {resume_command(folder)}")
    else:
        terminal.say(f"MLflow:  {tracker.where()}")


def _farewell(sweep: Sweep) -> str:
    finished = sum(job.is_finished for job in sweep.jobs)
    is_cluster = kind_of(sweep.launcher) is Kind.SLURM
    queue = " Jobs already in Slurm's queue go on; scancel stops them." if is_cluster else ""
    kept = f"{finished} of {len(sweep.jobs)} jobs are finished and kept"
    return f"Stopped; {kept}.{queue} Continue with: {resume_command(sweep.folder)}"
