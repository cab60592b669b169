"""What the user sees. Users' text is never read as markup."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table

from moodynet.records.sweep import Sweep
from moodynet.records.variation import describe, level_with_error, show, variation
from moodynet.shell import command_line


def say(line: str) -> None:
    """Print a line of results."""
    print(line, flush=True)


def warn(line: str) -> None:
    """Print a line on standard error."""
    print(line, file=sys.stderr, flush=True)


def short(path: str | Path) -> str:
    """The path from the working directory, if it lies inside it."""
    path = Path(path).absolute()
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)


def resume_command(folder: str | Path) -> str:
    """The command that continues the sweep in this folder."""
    return command_line(["moodynet", "resume", short(folder)])


@contextlib.contextmanager
def progress_bar(jobs: int, finished: int) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the jobs' worth of work done. Draws nothing into a file or a pipe."""
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeRemainingColumn(), "left")
    options: dict[str, Any] = {"transient": True, "auto_refresh": False, "speed_estimate_period": 600}
    with Progress(*columns, console=console, disable=not console.is_terminal, **options) as bar:
        task, most = bar.add_task("Starting", total=jobs, completed=finished), float(finished)

        def update(done: float) -> None:
            nonlocal most
            most = max(most, done)
            bar.update(task, completed=most, description=f"Job {min(jobs, int(most) + 1)} of {jobs}", refresh=True)

        yield update


def print_rows(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print a plain table."""
    table = Table(*header, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*row)
    # Wider than any table: a terminal may wrap a line, but no number is cut short.
    Console(markup=False, highlight=False, emoji=False, width=10_000).print(table)


def print_table(sweep: Sweep) -> None:
    """Print a row for each job: what varied, cooperation, the traits and the theory."""
    varied = variation([job.config for job in sweep.jobs])
    keys = list(dict.fromkeys(key for row in varied for key in row))
    summaries = [job.summary() if job.is_finished else {} for job in sweep.jobs]
    traits = [name for name in "qprs" if any(f"{name}_mean" in summary for summary in summaries)]
    rows = []
    for number, (job, settings, summary) in enumerate(zip(sweep.jobs, varied, summaries, strict=True)):
        labels = [_label(key, settings) for key in keys] or [job.name]
        numbers = [_fixed(summary.get(f"{name}_mean"), ".3f") for name in traits]
        theory = [_fixed(summary.get("theory_cooperation"), ".4f"), _fixed(summary.get("theory_difference"), "+.4f")]
        rows.append(
            [str(number), *labels, level_with_error(summary), *numbers, *theory, summary.get("verdict", "failed")]
        )
    print_rows(["#", *(keys or ["job"]), "cooperation", *traits, "theory", "diff.", "verdict"], rows)


def print_failures(sweep: Sweep, failures: Mapping[int, str], retry: str | None = None) -> None:
    """Print each reason once, with its jobs, and the command to try again."""
    for reason in dict.fromkeys(failures.values()):
        numbers = [str(number) for number, its_reason in failures.items() if its_reason == reason]
        warn(f"Job{'s' * (len(numbers) > 1)} {', '.join(numbers)} failed: {reason}")
    if failures:
        warn(f"To try the failed jobs again: {retry or resume_command(sweep.folder)}")


def _label(key: str, settings: Mapping[str, Any]) -> str:
    if key not in settings:
        return "–"
    return describe({key: settings[key]}) if key.endswith(".path") else show(settings[key])


def _fixed(number: float | None, pattern: str) -> str:
    return "–" if number is None else format(number, pattern)
