"""`moodynet paper`: run the paper's figures, robustness checks and conjecture, and judge its claims."""

import argparse
import time
from pathlib import Path

from moodynet.cli import interrupt, terminal, watching
from moodynet.cli.compose import Composer, compose_job, parse_arguments
from moodynet.errors import InputError
from moodynet.paper.evidence import CHECKS, CONJECTURE, FIGURES, FOR_FIGURES, Evidence
from moodynet.records.job_folder import without_interpolation
from moodynet.records.sweep import PLAN, RESULTS, Sweep
from moodynet.records.tracking import Tracker
from moodynet.shell import command_line, short
from moodynet.sweeps.overrides import key_of, quoted
from moodynet.sweeps.planning import plan_sweep

QUICK = ["rounds=1500", "realizations=4", "launcher=joblib"]
# Any other key would change what the claims are about.
OPEN_KEYS = (
    "players",
    "rounds",
    "realizations",
    "seed",
    "workers",
    "figures",
    "tracking",
    "launcher",
    "hydra/launcher",
)


def main(argv: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    parser = argparse.ArgumentParser(prog="moodynet paper", description=(__doc__ or "").partition(": ")[2])
    parser.add_argument("--quick", action="store_true", help="fewer rounds and realizations: a few minutes")
    parser.add_argument("--figures-only", action="store_true", help="leave out the robustness checks and public goods")
    parser.add_argument("--out", type=Path, metavar="DIR", help="an earlier run's folder is continued")
    parser.add_argument("overrides", nargs="*", metavar="key=value", help=f"any of: {', '.join(OPEN_KEYS)}")
    arguments = parser.parse_intermixed_args(argv)
    overrides = _checked(arguments.overrides, quick=arguments.quick)
    job = compose_job(overrides)
    folder = arguments.out or RESULTS / time.strftime("paper_%Y-%m-%d_%H-%M-%S")
    flags = ["--quick"] * arguments.quick + ["--figures-only"] * arguments.figures_only
    command = command_line(["moodynet", "paper", *flags, *arguments.overrides])
    go_on = f"{command} {command_line(['--out', folder])}"

    tracker = None if job.tracking.name == "disabled" else watching.open_tracker(job.tracking.experiment)
    sweeps = {}
    with interrupt.farewell(lambda: f"Stopped; the finished jobs are kept. Continue with: {go_on}"):
        for name in FOR_FIGURES if arguments.figures_only else FOR_FIGURES + CHECKS + CONJECTURE:
            began = time.monotonic()
            sweeps[name], failures = _sweep(name, folder / name, overrides, tracker)
            if failures:
                terminal.print_failures(sweeps[name], failures, retry=go_on)
                return 1
            terminal.say(f"{name}: {len(sweeps[name].jobs)} jobs, {time.monotonic() - began:.0f} s")

        from moodynet.reports.paper_report import tally, write_paper

        is_smaller = any(key_of(override) in ("players", "rounds", "realizations") for override in overrides)
        caveat = "This is not the paper's size: take the verdicts from a full run." if is_smaller else ""
        page = folder / "paper.html"
        scores = write_paper(Evidence(sweeps), page, command=command, caveat=caveat)
    terminal.print_rows(["verdict", "claim"], scores[["verdict", "claim"]].to_numpy().tolist())
    terminal.say(f"{tally(scores)} {caveat}".strip())
    terminal.say(f"Report:  {short(page)}")
    if tracker:
        for name in FIGURES:
            tracker.attach(sweeps[name], page)
        watching.close_tracker(tracker, str(folder))
    return 0


def _checked(overrides: list[str], *, quick: bool) -> list[str]:
    for override in overrides:
        if key_of(override) not in OPEN_KEYS and not key_of(override).startswith(("hydra.launcher.", "tracking.")):
            raise InputError(
                f"{override} would no longer be the paper. Use: moodynet run experiment=figure2 {override}"
            )
    given = {key_of(override).removeprefix("hydra/") for override in overrides}
    return [override for override in QUICK if quick and key_of(override) not in given] + overrides


def _sweep(name: str, folder: Path, overrides: list[str], tracker: Tracker | None) -> tuple[Sweep, dict[int, str]]:
    argv = [f"experiment={name}", "report=false", *overrides]
    if (folder / PLAN).exists():
        sweep, wanted = Sweep.load(folder), compose_job(argv).study
        for key in ("players", "rounds", "realizations", "seed"):
            if getattr(sweep.jobs[0].job.study, key) != getattr(wanted, key):
                raise InputError(f"{folder.parent} holds a run with other {key}. Name another folder with --out.")
        return sweep, watching.resume(sweep, [it for it in overrides if "launcher" in key_of(it)], tracker)
    composer = Composer(parse_arguments([*argv, f"hydra.sweep.dir={quoted(without_interpolation(str(folder)))}"]))
    plan = plan_sweep(composer, argv, multirun=True)
    return plan.sweep, watching.carry_out(plan, tracker)
