"""`moodynet run`: the Hydra app."""

from moodynet.cli import inform, watching
from moodynet.cli.compose import parse_arguments, parse_flags
from moodynet.records.tracking import Tracker
from moodynet.sweeps.compose import Composer
from moodynet.sweeps.planning import Plan, plan_sweep


def main(argv: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    flags, composer = parse_flags(argv), Composer(parse_arguments(argv))
    if inform.is_asked_for(flags):
        return inform.inform(composer, flags)
    plan = plan_sweep(composer, argv, multirun=flags.multirun)
    tracker = tracker_for(plan)
    failures = watching.carry_out(plan, tracker)
    watching.conclude(plan.sweep, failures)
    if tracker:
        watching.close_tracker(tracker, str(plan.sweep.folder))
    return 1 if failures else 0


def tracker_for(plan: Plan) -> Tracker | None:
    """A tracker, if any job is to be logged."""
    tracked = [job.job.tracking for job in plan.sweep.jobs if job.job.tracking.name != "disabled"]
    return watching.open_tracker(tracked[0].experiment) if tracked else None
