"""Compile with numba, through a cache that is never stale and never required."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

PACKAGE = Path(__file__).parent


def kernel(function: Callable[..., Any], *, depends_on: tuple[Path, ...] = (), **options: Any) -> Any:
    """Compile `function` on first use, to run without the GIL.

    numba only watches the function's own file, so name in `depends_on` any other file whose code it inlines.
    """
    folder = _cache_folder(depends_on)
    # numba picks a function's cache folder when it is decorated.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return numba.njit(function, cache=folder is not None, nogil=True, error_model="numpy", **options)
    finally:
        numba.config.CACHE_DIR = users_folder


@functools.cache
def _cache_folder(depends_on: tuple[Path, ...]) -> Path | None:
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in depends_on)).hexdigest()[:12]
    users_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    for root in (os.environ.get("NUMBA_CACHE_DIR"), PACKAGE / "__pycache__", users_cache):
        if not root or str(root).startswith("~"):
            continue
        folder = Path(root) / f"moodynet-{digest}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None
