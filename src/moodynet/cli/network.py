"""`moodynet network`: say what a run would play on, without running it."""

import argparse
from pathlib import Path

from moodynet.cli import terminal
from moodynet.cli.compose import compose_study
from moodynet.errors import InputError
from moodynet.records.disk import atomically
from moodynet.records.job_folder import without_interpolation
from moodynet.shell import short
from moodynet.sweeps.checks import MOST_PLAYERS_TO_LAY_OUT
from moodynet.sweeps.overrides import key_of, quoted, tidy

PICTURE_FORMATS = ("png", "pdf", "svg")


def main(argv: list[str]) -> int:
    """Print a network file's overview and the notes on how it was read, and save its picture if asked."""
    parser = argparse.ArgumentParser(
        prog="moodynet network",
        description=(__doc__ or "").partition(": ")[2],
        epilog="Example: moodynet network contacts.dat 'topology.columns=[2,3]' --picture contacts.png",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="a network file in any of the layouts that moodynet run reads")
    parser.add_argument(
        "overrides",
        nargs="*",
        metavar="topology.key=value",
        help="format, columns, min_weight, header or encoding, as for moodynet run",
    )
    parser.add_argument("--picture", type=Path, metavar="FILE", help="save a picture: .png, .pdf or .svg")
    arguments = parser.parse_intermixed_args(argv)
    for override in tidy(arguments.overrides, multirun=False):
        if not key_of(override).startswith("topology.") or key_of(override) in ("topology.path", "topology.name"):
            raise InputError(f"{override} does not say how to read a file. Give keys such as topology.format=matrix.")
    if arguments.picture:
        _check_picture(arguments.picture, Path(arguments.file))
    path = quoted(without_interpolation(arguments.file))
    study = compose_study(["topology=file", f"topology.path={path}", *arguments.overrides])

    from moodynet.networks import build_network
    from moodynet.networks.overview import overview

    network = build_network(study)
    terminal.say(overview(network, arguments.file))
    for note in network.notes:
        terminal.say(f"Note: {note}")
    if arguments.picture:
        if network.players > MOST_PLAYERS_TO_LAY_OUT:
            raise InputError(f"--picture draws at most {MOST_PLAYERS_TO_LAY_OUT:,} players. Leave it out.")

        from moodynet.reports.network_picture import save_network_picture

        with atomically(arguments.picture) as draft:
            save_network_picture(network, Path(arguments.file).name, draft, arguments.picture.suffix.lower()[1:])
        terminal.say(f"Picture: {short(arguments.picture)}")
    return 0


def _check_picture(picture: Path, network_file: Path) -> None:
    if picture.is_dir() or picture.suffix.lower()[1:] not in PICTURE_FORMATS:
        raise InputError(f"--picture {picture} is not a PNG, PDF or SVG file. Give a name such as network.png.")
    if not picture.parent.is_dir():
        raise InputError(f"--picture {picture} is in a folder that does not exist. Create it, or name another.")
    if picture.resolve() == network_file.resolve():
        raise InputError(f"--picture {picture} would overwrite the network. Give another name.")
