"""`moodynet resume`: run the jobs that are missing, and log the runs that are missing."""

import argparse

from moodynet.cli import terminal, watching
from moodynet.cli.watching import resume
from moodynet.records.sweep import find_sweeps, unaccounted
from moodynet.records.tracking import Tracker
from moodynet.shell import short
from moodynet.sweeps.resuming import check_overrides


def main(argv: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    parser = argparse.ArgumentParser(prog="moodynet resume", description=(__doc__ or "").partition(": ")[2])
    parser.add_argument("folder", metavar="DIR", help="a sweep's folder, a job's, or one that holds several")
    parser.add_argument(
        "overrides",
        nargs="*",
        metavar="key=value",
        help="another launcher than the sweep's own, such as hydra/launcher=basic or launcher=slurm; "
        "topology.path or rule.path, if that file has moved; "
        "tracking=mlflow to log jobs that ran with tracking=disabled, or tracking=disabled to log nothing",
    )
    arguments = parser.parse_args(argv)
    tracking = [it for it in arguments.overrides if it in ("tracking=mlflow", "tracking=disabled")]
    overrides = [it for it in arguments.overrides if it not in tracking]
    check_overrides(overrides)
    sweeps = find_sweeps([arguments.folder])
    log_all = tracking[-1:] == ["tracking=mlflow"]
    wanted = log_all or (not tracking and any(it.job.tracking.name != "disabled" for s in sweeps for it in s.jobs))
    tracker = Tracker() if wanted else None

    failed = False
    for sweep in sweeps:
        missing = sum(not job.is_finished for job in sweep.jobs)
        terminal.say(f"{short(sweep.folder)}: {missing} of {len(sweep.jobs)} jobs to run.")
        failures = resume(sweep, overrides, tracker, log_all=log_all)
        watching.conclude(sweep, failures)
        failed |= bool(failures)
    for problem in unaccounted([arguments.folder], sweeps):
        terminal.warn(problem)
        failed = True
    if tracker is None:
        if not tracking:
            terminal.say("These jobs ran with tracking=disabled. To log them, add tracking=mlflow.")
        return int(failed)
    watching.close_tracker(tracker, arguments.folder)
    terminal.say(f"Logged {tracker.added} missing run{'s' * (tracker.added != 1)}.")
    return int(failed or bool(tracker.error or tracker.skipped or tracker.upload_errors))
