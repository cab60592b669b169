"""`moodynet report`: theory against simulation for finished sweeps, as one self-contained page."""

import argparse
import time
from pathlib import Path

from moodynet.cli import terminal
from moodynet.errors import InputError
from moodynet.records.sweep import REPORT, RESULTS, find_sweeps, latest_sweep, unaccounted
from moodynet.shell import short


def main(argv: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    parser = argparse.ArgumentParser(prog="moodynet report", description=(__doc__ or "").partition(": ")[2])
    parser.add_argument("folders", nargs="*", metavar="DIR", help=f"sweeps or jobs (default: the latest in {RESULTS}/)")
    parser.add_argument("--out", type=Path, metavar="FILE", help=f"default: {REPORT} in the sweep's folder")
    arguments = parser.parse_intermixed_args(argv)
    sweeps = find_sweeps(arguments.folders) if arguments.folders else [latest_sweep()]
    usual = sweeps[0].folder / REPORT if len(sweeps) == 1 else RESULTS / time.strftime("report_%Y-%m-%d_%H-%M-%S.html")
    path = arguments.out or usual
    if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {path} is not an HTML file. Give a name such as report.html.")
    if path.exists() and b"Made by moodynet" not in path.read_bytes():
        raise InputError(f"{path} exists and is not a moodynet report. Name another file with --out.")

    from moodynet.reports.sweep_report import write_report

    write_report(sweeps, path)
    for problem in unaccounted(arguments.folders, sweeps):
        terminal.warn(problem)
    terminal.say(f"Report: {short(path)}")
    return 0
