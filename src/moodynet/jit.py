"""Compile with numba, through a cache that is never stale and never required."""

import contextlib
import functools
import hashlib
import inspect
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

PACKAGE = Path(__file__).parent
# Windows allows paths of 260 characters, and numba adds up to 130 to the folder's.
LONGEST_FOLDER = 130 if os.name == "nt" else 900
_IMPORT = re.compile(r"^(?:from (moodynet[\w.]*) import (\([^)]*|.*)|import (moodynet[\w.]*))", re.MULTILINE)


def kernel(function: Callable[..., Any], *, depends_on: tuple[Path, ...] = (), **options: Any) -> Any:
    """Compile `function` on first use, to run without the GIL. `options` go to `numba.njit`.

    numba's cache misses a change to a helper or constant in another file. Ours starts afresh whenever one of the
    function's `imported_files` changes, or one of the further files in `depends_on`.
    """
    dispatcher = numba.njit(function, nogil=True, error_model="numpy", **options)
    if folder := _cache_folder((*imported_files(Path(inspect.getfile(function))), *depends_on)):
        # numba reads its cache folder from this setting, when a function's cache is made.
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            # It raises this if it finds no place to write to, and may also pick one of its own, which can go stale.
            with contextlib.suppress(RuntimeError):
                if Path((cache := _ForgivingCache(function)).cache_path).is_relative_to(folder):
                    dispatcher._cache = cache
        finally:
            numba.config.CACHE_DIR = users_folder
    return dispatcher


@functools.cache
def imported_files(path: Path) -> tuple[Path, ...]:
    """The files of this package that the module at `path` imports at its top, directly or through others."""
    found: set[Path] = set()
    waiting = [path]
    while waiting:
        new = _direct_imports(waiting.pop()) - found
        found |= new
        waiting += new
    return tuple(sorted(found))


@functools.cache
def _direct_imports(path: Path) -> frozenset[Path]:
    modules = []
    for parent, names, whole in _IMPORT.findall(_source(path).decode(errors="replace")):
        # In `from a import b`, b may be a module too.
        modules += [whole] if whole else [parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))]
    places = (PACKAGE.joinpath(*module.split(".")[1:]) for module in modules)
    return frozenset(file for it in places for file in (it.with_suffix(".py"), it / "__init__.py") if file.is_file())


def _source(path: Path) -> bytes:
    """Empty for code that was typed into a notebook."""
    return path.read_bytes() if path.is_file() else b""


@functools.cache
def _cache_folder(files: tuple[Path, ...]) -> Path | None:
    digest = hashlib.sha256(b"".join(map(_source, files))).hexdigest()[:12]
    users_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    for root in (os.environ.get("NUMBA_CACHE_DIR"), PACKAGE / "__pycache__", users_cache):
        if not root or str(root).startswith("~"):
            continue
        folder = Path(root).absolute() / f"moodynet-{digest}"
        if len(str(folder)) > LONGEST_FOLDER:
            continue
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


class _ForgivingCache(FunctionCache):
    """A damaged file or a full disk costs a compilation, where numba's own cache would raise."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            self._forget()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            # The index is written first, and must not point at an older file of the same name.
            self._forget()

    def _forget(self) -> None:
        with contextlib.suppress(OSError):
            self.flush()
