"""A sweep as a table: a row for each job, with what varied and then its summary."""

import itertools
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from moodynet.records.sweep import find_sweeps, latest_sweep, unaccounted, unique_jobs
from moodynet.records.variation import common_settings, variation
from moodynet.shell import resume_command

# Columns that every table has, even if no job has a theory.
THEORY_COLUMNS = ("theory_cooperation", "theory_difference", "theory_tolerance")
# Numbers that may be null in every row.
OF_FIXATION = ("fixation", "fixation_sem", "fixation_time", "theory_critical_ratio", "theory_sigma")


def table_of(
    varied: Sequence[Mapping[str, Any]], summaries: Sequence[Mapping[str, Any]], settings: Mapping[str, Any]
) -> pd.DataFrame:
    """The varied keys stand before `cooperation`. The `settings` that all jobs share go in `attrs["settings"]`."""
    keys = list(dict.fromkeys(key for row in varied for key in row))
    table = pd.DataFrame([{**summary, **row} for row, summary in zip(varied, summaries, strict=True)])
    last = [*THEORY_COLUMNS, "verdict", "format_version"]
    results = dict.fromkeys(["cooperation", "cooperation_sem", *(key for key in table if key not in keys + last)])
    table = table.reindex(columns=[*keys, *results, *last])
    numbers = ("cooperation", "cooperation_sem", *THEORY_COLUMNS, *(key for key in table if key in OF_FIXATION))
    table = table.astype(dict.fromkeys(numbers, float))
    table.attrs["settings"] = dict(settings)
    return table


def load(folder: str | os.PathLike[str] | None = None) -> pd.DataFrame:
    """The table of a stored sweep, as `moodynet.sweep` gives it: the keys that varied, then those of `summary.json`.

    folder (default None): a sweep's folder, a job's, or one that holds several, such as "multirun". None takes the
        latest sweep under `multirun/`.

    Nothing is simulated or predicted again. A job that has not finished has a row without results, and gives a
    warning. For example:

        table = moodynet.load("multirun/2026-12-20_14-03-11")
        moodynet.plot(table).savefig("sweep.pdf")
    """
    sweeps = [latest_sweep()] if folder is None else find_sweeps([folder])
    jobs, folder = unique_jobs(sweeps), sweeps[0].folder if folder is None else folder
    configs = [job.config for job in jobs]
    varied = variation(configs, name_games=not any("game." in sweep.command for sweep in sweeps))
    # As in `sweep`, the key that changes most slowly comes first.
    keys = dict.fromkeys(key for row in varied for key in row)
    order = sorted(keys, key=lambda key: sum(a.get(key) != b.get(key) for a, b in itertools.pairwise(varied)))
    varied = [{key: row.get(key) for key in order} for row in varied]

    problems = unaccounted([folder], sweeps)
    if missing := sum(not job.is_finished for job in jobs):
        problems.append(
            f"{missing} of {len(jobs)} jobs have not finished. Run them with: {resume_command(os.fspath(folder))}"
        )
    for problem in problems:
        warnings.warn(problem, stacklevel=2)
    summaries = [
        job.summary() if job.is_finished else {"verdict": "failed" if job.error else "unfinished"} for job in jobs
    ]
    return table_of(varied, summaries, common_settings(configs))
