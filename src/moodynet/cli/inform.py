"""Hand --help, --cfg, --info and shell completion to Hydra's own command line."""

import argparse
import contextlib
import os
import sys
from unittest import mock

import hydra
from hydra.types import RunMode

from moodynet.cli.main import COMMANDS
from moodynet.errors import InputError
from moodynet.sweeps.compose import VERSION_BASE, Composer, in_plain_words

FLAGS = ("help", "hydra_help", "version", "cfg", "info", "shell_completion")


def is_asked_for(flags: argparse.Namespace) -> bool:
    """Whether the command line asks for information, and for no run."""
    if flags.experimental_rerun or (flags.resolve and not (flags.cfg or flags.help)):
        raise InputError("That flag does nothing here. To print the config, use --cfg job --resolve.")
    return any(getattr(flags, name) for name in FLAGS)


def inform(composer: Composer, flags: argparse.Namespace) -> int:
    """Print what was asked for, and return the exit status."""
    words, environment = [], {"HYDRA_FULL_ERROR": "1"}
    for name in (*FLAGS, "package", "resolve"):
        if value := getattr(flags, name):
            words.append(f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}"))
    if not flags.shell_completion:
        composer.compose(composer.overrides, RunMode.MULTIRUN if flags.multirun else RunMode.RUN)
        with in_plain_words():
            return _ask_hydra(composer, [*composer.for_hydra(composer.overrides), *words], environment)
    if not any(override.startswith("query=") for override in flags.overrides):
        with in_plain_words():
            return _ask_hydra(composer, [*flags.overrides, *words], environment)
    if (line := _without_command(os.environ.get("COMP_LINE", ""))) is not None:
        # A line that is half typed need not make sense yet.
        with contextlib.suppress(Exception):
            _ask_hydra(composer, [*flags.overrides, *words], environment | {"COMP_LINE": line})
    return 0


def _without_command(line: str) -> str | None:
    """Hydra expects settings right after the program. Where the word is a command, this completes it instead."""
    program, _, rest = line.partition(" ")
    command, space, settings = rest.lstrip().partition(" ")
    if command.endswith(".py") or "=" in command:
        return line
    if not space:
        print(*(name for name in COMMANDS if name.startswith(command)))
    return f"{program} {settings}" if space and command in ("run", "theory") else None


def _ask_hydra(composer: Composer, words: list[str], environment: dict[str, str]) -> int:
    def moodynet(config: object) -> None:
        raise InputError("Give only one of --help, --cfg, --info and --shell-completion.")

    # Hydra names the job after the task's module.
    moodynet.__module__ = "moodynet"
    app = hydra.main(config_path=str(composer.folders[0]), config_name=composer.config_name, **VERSION_BASE)(moodynet)
    program = sys.argv[0] if sys.argv[0].endswith("run.py") else "moodynet"
    with (
        composer.searching(),
        mock.patch.object(sys, "argv", [program, *words]),
        mock.patch.dict(os.environ, environment),
    ):
        try:
            app()
        except SystemExit as end:
            return int(end.code or 0)
    return 0
