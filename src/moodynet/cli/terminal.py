"""What the user sees. Users' text is never read as markup."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table

from moodynet.fixation_text import neutral_chance, unfinished_note
from moodynet.records.job_folder import ERROR
from moodynet.records.sweep import Sweep
from moodynet.records.variation import describe, in_short, level_with_error, quantity_of, show, variation
from moodynet.shell import resume_command, short

MOST_ROWS = 40
MOST_LISTED = 8


def say(line: str) -> None:
    """Print a line of results."""
    _print(line, sys.stdout)


def warn(line: str) -> None:
    """Print a line on standard error."""
    _print(line, sys.stderr)


def _print(line: str, stream: TextIO) -> None:
    """If nobody reads any more, as after `| head -1`, the work still goes on to its end."""
    try:
        print(line, file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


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
    console = Console(markup=False, highlight=False, emoji=False, width=10_000)
    with console.capture() as captured:
        console.print(table)
    say(captured.get().rstrip("\n"))


def print_table(sweep: Sweep) -> None:
    """Print a row for each job: what varied, cooperation, the traits and the theory; or else a summary."""
    varied = variation([job.config for job in sweep.jobs])
    keys = list(dict.fromkeys(key for row in varied for key in row))
    summaries = [job.summary() if job.is_finished else {} for job in sweep.jobs]
    if len(sweep.jobs) > MOST_ROWS:
        _print_summary(sweep, keys, varied, summaries)
        return
    if any(quantity_of(summary) == "fixation" for summary in summaries):
        is_mixed = any(summary and quantity_of(summary) != "fixation" for summary in summaries)
        measured = "fixation or cooperation" if is_mixed else "fixation"
        columns = {"1/N": ("neutral", ".4g"), "rounds": ("fixation_time", ",.1f")}
        columns |= {"theory": ("theory", ".4g"), "diff.": ("theory_difference", "+.2g")}
        columns |= {"critical b/c": ("theory_critical_ratio", ".4g")}
    else:
        traits = [name for name in "qprs" if any(f"{name}_mean" in summary for summary in summaries)]
        measured, columns = "cooperation", {name: (f"{name}_mean", ".3f") for name in traits}
        columns |= {"theory": ("theory", ".4f"), "diff.": ("theory_difference", "+.4f")}
    rows = []
    for number, (job, settings, summary) in enumerate(zip(sweep.jobs, varied, summaries, strict=True)):
        labels = [_label(key, settings) for key in keys] or [job.name]
        values = summary | {"theory": summary.get(f"theory_{quantity_of(summary)}"), "neutral": neutral_chance(summary)}
        numbers = [_fixed(values.get(key), pattern) for key, pattern in columns.values()]
        rows.append([str(number), *labels, level_with_error(summary), *numbers, summary.get("verdict", "failed")])
    print_rows(["#", *(keys or ["job"]), measured, *columns, "verdict"], rows)
    for number, summary in enumerate(summaries):
        for note in unfinished_note(summary):
            warn(f"Job {number}: {note}")


def _print_summary(
    sweep: Sweep, keys: list[str], varied: list[dict[str, Any]], summaries: list[dict[str, Any]]
) -> None:
    say(f"{len(sweep.jobs):,} jobs")
    for key in keys:
        labels = list(dict.fromkeys(_label(key, settings) for settings in varied))
        span = f"{len(labels)} values, {labels[0]} to {labels[-1]}"
        say(f"  {key}: {', '.join(labels) if len(labels) <= MOST_LISTED else span}")
    labels = [describe(settings) or job.name for settings, job in zip(varied, sweep.jobs, strict=True)]
    say("\n".join(in_short(list(zip(labels, summaries, strict=True)))))
    if deviating := [label for label, it in zip(labels, summaries, strict=True) if it.get("verdict") == "deviates"]:
        say(f"They deviate at: {_some(deviating, '; ', most=3)}.")
    say(f"Every row, in Python: moodynet.load({short(sweep.folder)!r})")


def _some(items: Sequence[str], separator: str, most: int = MOST_LISTED) -> str:
    return separator.join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def print_failures(sweep: Sweep, failures: Mapping[int, str], retry: str | None = None) -> None:
    """Print each reason once, with its jobs, and the command to try again."""
    reasons = list(dict.fromkeys(failures.values()))
    for reason in reasons[:MOST_LISTED]:
        numbers = [str(number) for number, its_reason in failures.items() if its_reason == reason]
        warn(f"Job{'s' * (len(numbers) > 1)} {_some(numbers, ', ')} failed: {reason}")
    if reasons[MOST_LISTED:]:
        warn(f"More jobs failed for other reasons, which are in each one's {ERROR}.")
    if failures:
        warn(f"To try the failed jobs again: {retry or resume_command(sweep.folder)}")


def _label(key: str, settings: Mapping[str, Any]) -> str:
    if key not in settings:
        return "–"
    return describe({key: settings[key]}) if key.endswith(".path") else show(settings[key])


def _fixed(number: float | None, pattern: str) -> str:
    return "–" if number is None else format(number, pattern)
