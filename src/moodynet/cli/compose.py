"""Read a command line of Hydra's flags and overrides."""

import argparse

from moodynet.errors import InputError
from moodynet.model import Study
from moodynet.model.job import Job
from moodynet.sweeps.compose import CONF, Composer, Request
from moodynet.sweeps.overrides import tidy
from moodynet.sweeps.planning import single_job

__all__ = ["CONF", "Composer", "compose_job", "compose_study", "parse_arguments", "parse_flags"]

SWITCHES = (
    "--help -h",
    "--hydra-help",
    "--version",
    "--resolve",
    "--run -r",
    "--multirun -m",
    "--shell-completion -sc",
)
WITH_VALUES = ("--package -p", "--config-path -cp", "--config-name -cn", "--config-dir -cd", "--experimental-rerun")


def parse_flags(argv: list[str], program: str = "moodynet run") -> argparse.Namespace:
    """Hydra's own flags, allowed anywhere among the overrides. `--hydra-help` describes them."""
    parser = argparse.ArgumentParser(prog=program, add_help=False)
    parser.add_argument("overrides", nargs="*")
    for names in SWITCHES:
        parser.add_argument(*names.split(), action="store_true")
    for names in WITH_VALUES:
        parser.add_argument(*names.split())
    parser.add_argument("--cfg", "-c", choices=("job", "hydra", "all"))
    parser.add_argument("--info", "-i", nargs="?", const="all")
    flags, unknown = parser.parse_known_intermixed_args(argv)
    if unknown:
        raise InputError(f"{unknown[0]} is not a flag of {program}. Settings are written key=value; see --help.")
    return flags


def parse_arguments(argv: list[str], program: str = "moodynet run") -> Request:
    """What the command line asks to be composed."""
    flags = parse_flags(argv, program)
    overrides = [] if flags.shell_completion else tidy(flags.overrides, multirun=flags.multirun)
    return Request(overrides, flags.multirun, flags.config_name, flags.config_dir, flags.config_path)


def compose_study(argv: list[str]) -> Study:
    """The one study that these overrides describe."""
    return compose_job(argv).study


def compose_job(argv: list[str]) -> Job:
    """The one job that these overrides describe."""
    return single_job(Composer(parse_arguments(argv, "this command")))
