"""The `moodynet` command."""

import atexit
import gc
import importlib
import io
import os
import sys
from typing import NoReturn

from moodynet.cli import interrupt
from moodynet.errors import InputError
from moodynet.model.fields import suggestion
from moodynet.shell import command_line
from moodynet.version import __version__

COMMANDS = {
    "run": "Simulate, as in: moodynet run -m rule=rl aspiration=0.5,1.25",
    "explore": "Watch a run live in the browser, beside its theory",
    "theory": "Predict without simulating",
    "report": "Put theory and simulation side by side, for finished sweeps",
    "paper": "Run the whole paper and judge its claims",
    "resume": "Finish a sweep's missing jobs, and log those that MLflow lacks",
    "network": "Say what a network file holds, and draw it",
    "fit": "Estimate behavior from an experiment's decisions",
    "ui": "Open MLflow on the results",
}
USAGE = "\n".join(
    ["usage: moodynet COMMAND [--help] ...", "", *(f"  {name:9}{purpose}" for name, purpose in COMMANDS.items())]
)


def main(argv: list[str] | None = None) -> int:
    """Run `moodynet` with these arguments, by default those of the process, and return its exit status."""
    if argv is None:
        argv = sys.argv[1:]
        _own_the_process()
    try:
        return _dispatch(argv)
    except InputError as error:
        print(f"moodynet: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"moodynet: {place}{error.strerror or error}. Mend that, and try again.", file=sys.stderr)
    except MemoryError:
        print("moodynet: Out of memory. Lower players, realizations or workers.", file=sys.stderr)
    return 1


def run_script() -> NoReturn:
    """`python src/run.py`"""
    sys.argv.insert(1, "run")
    sys.exit(main())


def _dispatch(argv: list[str]) -> int:
    if not argv or argv[0] in ("-h", "--help", "help", "--version"):
        print(f"moodynet {__version__}" if argv == ["--version"] else USAGE)
        return 0
    if argv[0] in ("-sc", "--shell-completion", "--hydra-help"):
        argv = ["run", *argv]
    if argv[0] not in COMMANDS:
        is_override = "=" in argv[0] or argv[0] == "-m"
        fix = (
            f"Did you mean: {command_line(['moodynet', 'run', *argv])}"
            if is_override
            else suggestion(argv[0], COMMANDS)
        )
        raise InputError(f"{argv[0]} is not a command. {fix}")
    return importlib.import_module(f"moodynet.cli.{argv[0]}").main(argv[1:])


def _own_the_process() -> None:
    interrupt.install()
    # Our matrices are small, and idle BLAS threads would spin on the engine's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make a million lasting objects; the default threshold would scan them over and over, and again at exit.
    gc.set_threshold(200_000, 5, 5)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
