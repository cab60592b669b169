"""`moodynet fit`: estimate behavior from an experiment's decisions."""

import argparse
import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from moodynet.errors import InputError
from moodynet.model import File
from moodynet.names import first_free
from moodynet.records import tracking
from moodynet.records.provenance import sha256, software
from moodynet.shell import command_line

if TYPE_CHECKING:
    from moodynet.humans import Fit

ROLES = {
    "player": "who decided",
    "round": "the round's number",
    "action": "what she did",
    "session": "the sitting; ids in different sessions are different people",
    "group": "her group",
    "n_coop": "how many of her neighbors cooperated in the same round",
    "degree": "how many neighbors she had; or one number for everyone",
    "neighbors": "her neighbors' ids, in one cell",
    "payoff": "what she earned in that round",
    "partner_action": "what her one partner did in the same round",
    "supergame": "the supergame's number; no response reaches from one into the next",
    "by": "the treatment: also estimate, and compare the models, within each",
    "cluster": "the independent unit to resample (default: pairs, groups or sessions if there are 20, else people)",
}
# The keys of `topology=file` that say how to read a network; each is a flag --network-KEY.
NETWORK_KEYS = ("encoding", "header", "format", "columns", "min_weight")
# Where no terminal shows the current step, it is printed after this many seconds of silence.
QUIET_SECONDS = 5


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="moodynet fit",
        description="Estimate q, p and r from an experiment, compare models on held-out players, "
        "and simulate the experiment under the paper's parameters and the fitted ones.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "file", metavar="FILE", help="one row per decision, as text, Excel, Stata or R; or a z-Tree or oTree file"
    )
    columns = parser.add_argument_group("columns", "The usual names are recognized. 'none' leaves a column out.")
    for role, meaning in ROLES.items():
        columns.add_argument("--" + role.replace("_", "-"), metavar="COLUMN", help=meaning)

    add = parser.add_argument_group("reading").add_argument
    add("--cooperate", metavar="VALUE", help="the action that cooperates, if not C, 1, true or yes")
    add("--missing", metavar="VALUE", action="append", default=[], help="an action that marks no decision; repeatable")
    add("--threshold", metavar="N", help="the least contribution that counts as cooperation")
    add("--lagged", choices=("true", "false"), help="whether --n-coop or --partner-action is of the round before")
    add("--network", metavar="FILE", help="take the neighbors from a network whose nodes are the player ids")
    add("--network-encoding", metavar="NAME", help="as topology.encoding, if a message asks for it")
    add("--network-header", choices=("true", "false"), help="as topology.header, if a message asks for it")
    add("--network-format", metavar="NAME", help="as topology.format, if a message asks for it")
    add("--network-columns", metavar="A,B", help="as topology.columns: the two columns that are the ends of a tie")
    add("--network-min-weight", metavar="N", help="as topology.min_weight: lighter ties do not count")
    add("--whole-group", action="store_true", help="everyone plays with everyone else in her group")
    add("--game", metavar="T=10,R=7,P=0,S=0", help="the payoffs against one neighbor (default: inferred)")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the data frame of an R file")
    add("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as cp1252")

    add = parser.add_argument_group("results").add_argument
    add("--estimates-only", action="store_true", help="only q, p, r and their figure: no models, no simulations")
    add(
        "--model",
        metavar="NAME",
        help="to save and simulate: constant, mcc, mcc_extended, memoryless, rl, rl_random, rl_adaptive, ewa",
    )
    add("--seed", default=0, help="of the bootstrap, the folds and the simulations (default: 0)")
    add("--out", metavar="DIR", type=Path, help="a new or empty folder (default: a new one under fits/)")
    add("--json", action="store_true", help="print the results as JSON, and nothing else on standard output")
    add("--no-tracking", action="store_true", help="do not log to MLflow")
    return parser


def main(argv: list[str]) -> int:
    """Fit the file that the arguments name, print and save the results, and return the exit status."""
    options = _parser().parse_args(argv)
    from moodynet.reports.humans.folder import check_unused, run_command, save_fit
    from moodynet.reports.humans.terminal import describe, describe_design

    if options.out:
        check_unused(options.out)
    # MLflow loads in its own process while the models are fitted.
    tracker = None if options.no_tracking else tracking.Tracker()
    try:
        result = _fit(options)
    except BaseException:
        if tracker:
            tracker.close()
        raise
    if not options.json:
        print(describe(result), end="\n\n", flush=True)
    # A name that is not valid Unicode could be neither drawn nor written.
    name = Path(options.file).name.encode(errors="replace").decode()
    folder = options.out or _new_folder(Path("fits"), Path(name).stem)
    report = save_fit(result, folder, name=name)
    provenance = {"command": command_line(["moodynet", "fit", *argv]), **_hashes(options)}
    (folder / "provenance.json").write_text(json.dumps(provenance | software(), indent=2) + "\n", encoding="utf-8")

    command = run_command(folder) if result.study else None
    if options.json:
        print(json.dumps(result.summary | {"report": str(report), "run_command": command}, indent=2), flush=True)
    with contextlib.redirect_stdout(sys.stderr if options.json else sys.stdout):
        if options.json:
            print(describe_design(result))
            print("".join(f"Note: {note}\n" for note in result.notes), end="")
        print(f"Report: {report}")
        if command:
            print(f"Run the fitted model: {command}")
        if tracker:
            print(_track(result, name, folder, provenance, tracker))
    return 0


def _fit(options: argparse.Namespace) -> "Fit":
    from moodynet.humans import fit

    named = {role: name for role in ROLES if (name := getattr(options, role)) is not None}
    degree = int(named.pop("degree")) if named.get("degree", "").isdecimal() else None
    with _showing_steps() as show:
        return fit(
            options.file,
            columns={role: None if name == "none" else name for role, name in named.items()},
            cooperate=options.cooperate,
            missing=options.missing,
            degree=degree,
            network=_network(options),
            threshold=options.threshold,
            lagged=options.lagged and options.lagged == "true",
            whole_group=options.whole_group,
            game=options.game,
            sheet=options.sheet,
            encoding=options.encoding,
            estimates_only=options.estimates_only,
            model=options.model,
            seed=options.seed,
            progress=show,
        )


def _network(options: argparse.Namespace) -> File | None:
    settings = {key: value for key in NETWORK_KEYS if (value := getattr(options, f"network_{key}")) is not None}
    if "header" in settings:
        settings["header"] = settings["header"] == "true"
    return File(path=options.network, **settings) if options.network else None


@contextlib.contextmanager
def _showing_steps() -> Iterator[Callable[[str], None]]:
    """A function that shows the current step: beside a spinner on a terminal, else now and then as a line."""
    from rich.console import Console
    from rich.text import Text

    console, last_shown = Console(stderr=True), time.monotonic()

    def print_step(step: str) -> None:
        nonlocal last_shown
        if time.monotonic() - last_shown >= QUIET_SECONDS:
            print(f"{step}…", file=sys.stderr, flush=True)
            last_shown = time.monotonic()

    if console.is_terminal:
        with console.status("Starting") as status:
            # A step may name a sheet or a treatment, which must not be read as markup.
            yield lambda step: status.update(Text(step))
    else:
        yield print_step


def _new_folder(parent: Path, stem: str) -> Path:
    """Making the folder claims its name, also against a fit that runs at the same time."""

    def claim(name: str) -> Path | None:
        try:
            (parent / name).mkdir()
        except FileExistsError:
            return None
        return parent / name

    try:
        parent.mkdir(exist_ok=True)
        return first_free(stem.strip(". ")[:60] or "fit", claim)
    except OSError as error:
        raise InputError(f"{parent} cannot be written: {error.strerror}. Name another folder with --out.") from None


def _hashes(options: argparse.Namespace) -> dict[str, str]:
    hashes = {}
    for key in ("file", "network"):
        # A pipe cannot be read a second time.
        if (path := getattr(options, key)) and Path(path).is_file():
            hashes[f"{key}_sha256"] = sha256(path)
    return hashes


def _track(result: "Fit", name: str, folder: Path, provenance: dict[str, str], tracker: tracking.Tracker) -> str:
    params: dict[str, Any] = {"file": name, **provenance}
    metrics = {}
    for key, value in result.summary.items():
        if key == "format_version" or isinstance(value, list | dict | None):
            continue
        if isinstance(value, str | bool) or key == "seed" or key.startswith("game_"):
            params[key] = value
        else:
            metrics[key] = value
    return tracking.log_analysis(
        name=f"fit {name}", params=params, metrics=metrics, artifacts=sorted(folder.iterdir()), tracker=tracker
    )
