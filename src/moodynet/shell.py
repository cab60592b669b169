"""Print a command so that it can be pasted into this system's shell."""

import os
import re
import shlex
from collections.abc import Iterable

ON_WINDOWS = os.name == "nt"


def command_line(words: Iterable[str | os.PathLike[str]]) -> str:
    """The words, quoted where they need it: for a POSIX shell, or on Windows for cmd, which has no single quotes."""
    quote = _for_cmd if ON_WINDOWS else shlex.quote
    return " ".join(quote(os.fspath(word)) for word in words)


def _for_cmd(word: str) -> str:
    if re.fullmatch(r"[\w+=:,./\\-]+", word):
        return word
    # Backslashes are doubled only before a quote. A quote is doubled too, since cmd would end the word at \".
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
