"""Write files so that a crash leaves the old one or the whole new one, and read them back."""

import contextlib
import json
import os
import uuid
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from moodynet.errors import InputError

FORMAT_VERSION = 1


@contextlib.contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """Write to the path that this yields; it takes the place of `path` once it is complete and on the disk."""
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}.{path.name}")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, content: str) -> None:
    """Write UTF-8 text, atomically."""
    with atomically(path) as draft:
        draft.write_text(content, encoding="utf-8", errors="backslashreplace")


def write_json(path: Path, content: Any) -> None:
    """Write JSON, atomically."""
    write_text(path, json.dumps(content, indent=2, allow_nan=False) + "\n")


def read_json(path: Path, *, needs: Collection[str] = (), fix: str = "Restore it from a copy.") -> dict[str, Any]:
    """Read one of our JSON files. One that is damaged or lacks what it `needs` is refused with the `fix`."""
    try:
        content = json.loads(path.read_bytes())
        version = content["format_version"]
        if not (newer := version > FORMAT_VERSION) and not content.keys() >= set(needs):
            raise KeyError
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. {fix}") from None
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{path} is damaged, or was not written by moodynet. {fix}") from None
    if newer:
        raise InputError(f"{path} has format {version}, from a newer moodynet. Upgrade moodynet to open it.")
    return content


@contextlib.contextmanager
def locked(path: Path, *, wait: float = -1) -> Iterator[None]:
    """Hold a lock that dies with the process. Raises TimeoutError after `wait` seconds, if that is not negative."""
    from filelock import FileLock

    lock = FileLock(path, timeout=wait)
    try:
        lock.acquire()
    except TimeoutError:
        raise
    except (OSError, NotImplementedError):
        # Read-only archives and some cluster file systems have no locks; that must not stop the work.
        pass
    try:
        yield
    finally:
        lock.release()
