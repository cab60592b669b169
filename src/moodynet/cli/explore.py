"""`moodynet explore`: watch a run live in the browser, beside its theory."""

import argparse
import importlib
import os
import sys
import threading
import webbrowser

from moodynet.cli import terminal
from moodynet.cli.compose import compose_study
from moodynet.cli.ports import HOST, bound_socket
from moodynet.explorer.form import Form, check_size
from moodynet.model import Study
from moodynet.model.rule_file import own_update
from moodynet.model.topologies import Supplied

USUAL_PORT = 8050


def main(argv: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="moodynet explore",
        usage="%(prog)s [key=value ...] [--port N] [--no-browser]",
        description="Watch one run live, beside its theory. It takes the settings of moodynet run, and --config-dir.",
        epilog="Example: moodynet explore topology=torus topology.side=100",
        allow_abbrev=False,
    )
    parser.add_argument("--port", type=int, metavar="N", help=f"default: {USUAL_PORT}, or a free one if that is taken")
    parser.add_argument("--no-browser", action="store_true", help="only print the link")
    arguments, overrides = parser.parse_known_args(argv)
    study = compose_study(overrides)
    form = Form(study)
    if "aspiration=midway" in overrides:
        # The study keeps only the number, and on the page it should go on following the game.
        form.first_texts["aspiration"] = "midway"
    _check_files(study)

    with bound_socket(arguments.port, USUAL_PORT) as listener:
        listener.listen()
        link = f"http://{HOST}:{listener.getsockname()[1]}/"
        terminal.say(f"Explorer: {link}")
        terminal.warn("Ctrl-C stops it.")
        if not arguments.no_browser:
            _open_in_browser(link)
        from moodynet.explorer.server import serve

        # Off the main thread, the server leaves Ctrl-C to this process, which then stops at once.
        server = threading.Thread(target=serve, args=(form, listener), daemon=True)
        server.start()
        # The engine takes a second to import, which the browser can use to load the page.
        importlib.import_module("moodynet.explorer.session")
        server.join()
    return 1


def _check_files(study: Study) -> None:
    """A network or a rule that cannot be read is refused here, and not on the page."""
    own_update(study)
    if isinstance(study.topology, Supplied):
        from moodynet.networks import build_network

        network = build_network(study)
        check_size("players", network.players)
        for note in network.notes:
            terminal.warn(f"Note: {note}")


def _open_in_browser(link: str) -> None:
    """Only for someone at a terminal with a screen. Without one, a text browser would take the terminal over."""
    has_screen = sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if has_screen and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
