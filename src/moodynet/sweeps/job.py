"""Run one job into its folder. This is all that a launcher's worker does: it never touches MLflow."""

import contextlib
import dataclasses
import datetime
import logging
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from moodynet import budget
from moodynet.errors import InputError
from moodynet.records import job_folder as files
from moodynet.records import provenance
from moodynet.records.disk import FORMAT_VERSION, atomically, locked, write_json, write_text
from moodynet.records.job_folder import JobFolder
from moodynet.records.sweep import Sweep
from moodynet.records.variation import level_with_error, quantity_of
from moodynet.sweeps.libraries import load_libraries

if TYPE_CHECKING:
    from moodynet.reports.expectation import Expectation
    from moodynet.result import Result

PROGRESS = ".progress"
log = logging.getLogger(__name__)


def attempt(sweep: Sweep, job: JobFolder, sharing: int) -> str | None:
    """Returns why the job failed, if it did, so that the others go on."""
    try:
        job.path.mkdir(parents=True, exist_ok=True)
        # A worker of a killed sweep may still be at this job.
        with locked(job.path / ".job.lock"):
            if not job.is_finished:
                _run(sweep, job, sharing)
    except (Exception, SystemExit) as error:
        reason = " ".join(_reason(error).split())
        log.info("%s failed: %s", job.name, reason)
        with contextlib.suppress(OSError):
            write_text(job.path / files.ERROR, f"{reason}\n\n{traceback.format_exc()}")
        return reason
    finally:
        with contextlib.suppress(OSError):
            (job.path / PROGRESS).unlink()
    return None


def _reason(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError):
        return f"Its folder cannot be written: {error.strerror or error}. Mend that, then resume."
    return f"{type(error).__name__}: {error} (details are in {files.ERROR})"


def _run(sweep: Sweep, folder: JobFolder, sharing: int) -> None:
    job = folder.job
    load_libraries(to_draw=job.figures or job.report or job.snapshot or job.animation)
    from moodynet import engine

    started = _now()
    log.info("Starting %s in %s", folder.name, folder.path)
    for leftover in (folder.path / files.ERROR, *folder.path.glob(".????????.*")):
        leftover.unlink(missing_ok=True)
    for key, digest in provenance.input_hashes(job.study).items():
        if digest != folder.inputs[key]:
            raise InputError(f"The file at {key} has changed since the sweep began. Restore it, or start a new sweep.")
    folder.write_config()
    workers = budget.threads_for(job.workers, sharing)
    result = engine.run(job.study, workers=workers, decisions=job.decisions, progress=_reporter(folder.path / PROGRESS))
    folder.write_tables(result)
    began = time.perf_counter()
    expected, judged = _predict(folder, result)
    theory_seconds = time.perf_counter() - began
    summary = result.summary | judged
    _draw(folder, result, expected, summary)
    about = {"id": sweep.id, "name": sweep.name, "command": sweep.command}
    history = {
        "started": started,
        "finished": _now(),
        "network_notes": list(result.network.notes if result.network else ()),
        "sweep": about,
    }
    log.info("Finished %s: %s %s, %s", folder.name, quantity_of(summary), level_with_error(summary), summary["verdict"])
    folder.finish(summary, provenance.software() | history | {"theory_seconds": theory_seconds})


def _predict(folder: JobFolder, result: "Result") -> tuple["Expectation", dict[str, object]]:
    from moodynet import theory
    from moodynet.reports.expectation import Expectation

    try:
        prediction = theory.predict_study(result.study)
        expected, judged = Expectation.of(prediction), prediction.summary | theory.judge(prediction, result.summary)
        has_numbers = len(prediction.summary) > 1
        equations = [*map(dataclasses.asdict, prediction.equations)] if has_numbers else []
    except Exception as error:
        return Expectation(), theory.failure(error)
    folder.write_table(files.THEORY_CURVE, expected.curve)
    folder.write_table(files.THEORY_DENSITY, expected.density)
    if equations:
        write_json(folder.path / files.THEORY_EQUATIONS, {"format_version": FORMAT_VERSION, "equations": equations})
    return expected, judged


def _draw(folder: JobFolder, result: "Result", expected: "Expectation", summary: dict[str, object]) -> None:
    if folder.job.figures and quantity_of(summary) == "fixation":
        from moodynet.reports import fixation_figure

        with atomically(folder.path / files.FIGURE) as draft:
            fixation_figure.save(draft, result, folder.name, summary)
    elif folder.job.figures:
        from moodynet.reports import job_figure, panels

        with atomically(folder.path / files.FIGURE) as draft:
            job_figure.save(draft, panels.Observation.of(result), expected, folder.name, summary)
    if folder.job.snapshot or folder.job.animation:
        from moodynet.reports import network_picture

        for wanted, name, save in (
            (folder.job.snapshot, files.SNAPSHOT, network_picture.save_snapshot),
            (folder.job.animation, files.ANIMATION, network_picture.animate),
        ):
            if wanted:
                with atomically(folder.path / name) as draft:
                    save(result, draft)


def _reporter(path: Path) -> Callable[[float], None]:
    """Progress goes through a file, so that it reaches the terminal from any process or machine."""
    last = time.monotonic()

    def report(share: float) -> None:
        nonlocal last
        if time.monotonic() - last > 0.25:
            last = time.monotonic()
            with contextlib.suppress(OSError):
                path.write_text(f"{share:.4f}")

    return report


def _now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="milliseconds")
