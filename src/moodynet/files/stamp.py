"""Tell whether a file has changed, without reading it."""

from moodynet.files.paths import expanded


def stamp(path: str) -> tuple[int, ...]:
    """Numbers that change when the file is edited or replaced; empty if it cannot be found."""
    try:
        status = expanded(path).stat()
    except (OSError, RuntimeError, ValueError):
        return ()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
