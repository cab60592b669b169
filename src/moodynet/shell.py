"""Print a command so that it can be pasted into this system's shell."""

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

ON_WINDOWS = os.name == "nt"


def command_line(words: Iterable[str | os.PathLike[str]]) -> str:
    """The words, quoted where they need it: for a POSIX shell, or on Windows for cmd, which has no single quotes."""
    quote = _for_cmd if ON_WINDOWS else shlex.quote
    return " ".join(quote(os.fspath(word)) for word in words)


def short(path: str | Path) -> str:
    """The path from the working directory, if it lies inside it."""
    path = Path(path).absolute()
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)


def resume_command(folder: str | Path) -> str:
    """The command that continues the sweep in this folder."""
    return command_line(["moodynet", "resume", short(folder)])


def _for_cmd(word: str) -> str:
    if re.fullmatch(r"[\w+=:,./\\-]+", word):
        return word
    # Backslashes are doubled only before a quote. A quote is doubled too, since cmd would end the word at \".
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
