"""Zip archives: which files they hold, and the bytes of one of them. Nothing is unpacked to the disk."""

import contextlib
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from moodynet.errors import InputError
from moodynet.files.paths import expanded, signature
from moodynet.files.text import excerpt, read_stream

MAX_MEMBERS = 1_000

# Office documents are zip archives too.
_OF_DOCUMENTS = {"mimetype", "[Content_Types].xml"}


def archive_members(path: str | os.PathLike[str]) -> list[str] | None:
    """The files in a zip archive, without the hidden ones that macOS and Windows add. None if it is no such archive."""
    if signature(path) not in (b"PK\x03\x04", b"PK\x05\x06"):
        return None
    with _opened(path) as archive:
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
    if len(names) > MAX_MEMBERS:
        raise InputError(
            f"{path} holds {len(names):,} files, and the limit is {MAX_MEMBERS:,}. Unpack the one you need."
        )
    return None if _OF_DOCUMENTS.intersection(names) else [name for name in names if not _is_hidden(name)]


def read_member(path: str | os.PathLike[str], name: str, max_bytes: int) -> bytearray:
    """The bytes of one file of the archive. One that unpacks to more than `max_bytes` is refused."""
    with _opened(path) as archive:
        member = archive.getinfo(name)
        if member.flag_bits & 1:
            raise InputError(f"{path} is protected by a password. Unpack it, and give the file inside.")
        with archive.open(member) as file:
            return read_stream(file, f"{path}, file {excerpt(name)},", member.file_size, max_bytes)


def _is_hidden(name: str) -> bool:
    parts = PurePosixPath(name).parts
    return any(part.startswith((".", "~$")) or part in ("__MACOSX", "Thumbs.db", "desktop.ini") for part in parts)


@contextlib.contextmanager
def _opened(path: str | os.PathLike[str]) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(expanded(path)) as archive:
            yield archive
    except InputError:
        raise
    except NotImplementedError:
        raise InputError(f"{path} is packed in a way that Python cannot undo. Unpack it first.") from None
    except (zipfile.BadZipFile, EOFError, OSError, ValueError, zlib.error, lzma.LZMAError):
        raise InputError(f"{path} is a damaged or truncated zip archive. Copy or download it again.") from None
