"""Find the file that a user names, and tell its kind by its first bytes."""

import os
from pathlib import Path


def expanded(path: str | os.PathLike[str]) -> Path:
    """The path with a leading ~ expanded. A name such as "~$edges.csv" stays as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on such a name)


def signature(path: str | os.PathLike[str]) -> bytes | None:
    """The first four bytes. None if it is no ordinary file that can be read, so that a pipe loses nothing."""
    place = expanded(path)
    try:
        if not place.is_file():
            return None
        with place.open("rb") as file:
            return file.read(4)
    except (OSError, ValueError):
        return None
