"""`moodynet run`: the Hydra app."""

import argparse
import functools

from hydra._internal.utils import get_args_parser
from hydra.types import RunMode
from omegaconf import OmegaConf

from moodynet.cli import launching, supervising, terminal
from moodynet.cli.compose import Composer, in_plain_words, parse_arguments
from moodynet.cli.launching import Failures
from moodynet.cli.planning import Plan, plan_sweep
from moodynet.errors import InputError
from moodynet.records.tracking import Tracker


def main(argv: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    arguments = parse_arguments(argv)
    composer = Composer(arguments)
    if _asks_for_information(arguments):
        return _inform(composer, arguments)
    plan = plan_sweep(composer, argv, multirun=arguments.multirun)
    tracker = tracker_for(plan)
    failures = carry_out(composer, plan, tracker)
    supervising.conclude(plan.sweep, failures)
    if tracker:
        supervising.close_tracker(tracker, str(plan.sweep.folder))
    return 1 if failures else 0


def tracker_for(plan: Plan) -> Tracker | None:
    """A tracker, if any job is to be logged."""
    tracked = [job.job.tracking for job in plan.sweep.jobs if job.job.tracking.name != "disabled"]
    return supervising.open_tracker(tracked[0].experiment) if tracked else None


def carry_out(composer: Composer, plan: Plan, tracker: Tracker | None) -> Failures:
    """Print the notes and run all jobs. Returns why each failed one did."""
    for note in plan.notes:
        terminal.warn(f"Note: {note}")
    if plan.overrides is None:
        launch = functools.partial(launching.launch_one, composer, plan.sweep)
    else:
        OmegaConf.save(plan.master, plan.sweep.folder / "multirun.yaml")
        launch = functools.partial(
            launching.launch, plan.job_configs, plan.master, plan.sweep, dict(enumerate(plan.overrides))
        )
    return supervising.supervise(plan.sweep, launch, tracker)


def _asks_for_information(arguments: argparse.Namespace) -> bool:
    if arguments.experimental_rerun or (arguments.resolve and not (arguments.cfg or arguments.help)):
        raise InputError("That flag does nothing here. To print the config, use --cfg job --resolve.")
    return any((arguments.help, arguments.hydra_help, arguments.cfg, arguments.info, arguments.shell_completion))


def _inform(composer: Composer, arguments: argparse.Namespace) -> int:
    """Hydra's --help, --cfg, --info and shell completion."""
    hydra, name = composer.hydra, composer.config_name
    if arguments.shell_completion:
        hydra.shell_completion(config_name=name, overrides=arguments.overrides)
        return 0
    composer.compose(arguments.overrides, RunMode.MULTIRUN if arguments.multirun else RunMode.RUN)
    with in_plain_words():
        if arguments.help or arguments.hydra_help:
            (hydra.app_help if arguments.help else hydra.hydra_help)(name, get_args_parser(), arguments)
        elif arguments.cfg:
            hydra.show_cfg(name, arguments.overrides, arguments.cfg, arguments.package, arguments.resolve)
        else:
            hydra.show_info(arguments.info, name, arguments.overrides)
    return 0
