"""The one place that opens, unzips and decodes users' text files."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from moodynet.errors import InputError
from moodynet.files.paths import expanded

MAX_BYTES = 1_000_000_000

_CHUNK = 1 << 22
_COMPRESSED: dict[bytes, Callable[[io.BufferedReader], io.BufferedIOBase]] = {
    rb"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    rb"BZh[1-9]1AY&SY": bz2.BZ2File,
    rb"\xfd7zXZ\x00": lzma.LZMAFile,
}
_NOT_TEXT = {
    rb"(?s)PK\x03\x04.*(xl/|spreadsheet)": "is a spreadsheet (.xlsx or .ods), not a text file. Save the sheet as CSV",
    rb"PK\x03\x04": "is a zip archive or an Office document, not a text file. Unpack it, or save it as CSV",
    rb"\xd0\xcf\x11\xe0": "is an old Office file (such as .xls), not a text file. Save the sheet as CSV",
    rb"(?s).{257}ustar[\x00 ]": "is a tar archive, not a text file. Unpack it and give the file inside",
    rb"%PDF-": "is a PDF, not a text file. Export the data as text",
    rb"\{\\rtf": "is rich text (RTF). Save it as plain text",
    rb"version https://git-lfs": "is a Git LFS pointer, not the data. Fetch the data with `git lfs pull`",
}
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_UNSAFE_IN_1252 = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]"  # not defined there
    rb"|[\xa0\xad]"  # a space or a soft hyphen there, which readers drop, but a letter in other code pages
    rb"|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}"  # UTF-8: a mixed file may spell one name in two ways
)
# Japanese, Chinese and Korean Windows. The second byte of a character can look like | or ] in these.
_DOUBLE_BYTE_PAGES = ("cp932", "gbk", "cp950", "cp949")
# Everything but the white space, digits and signs that give a file its structure.
_SPELLING = re.compile(r"[^\s\d|\\\[\]{}]+")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_text(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    encoding_option: str,
    max_bytes: int = MAX_BYTES,
    notes: list[str] | None = None,
) -> str:
    """The file's text, without a byte-order mark and with every line ending in "\\n".

    Compression and the Unicode encodings are recognized from the content. `max_bytes` bounds the size after
    decompression. A file in a legacy code page is refused, with the advice to set `encoding_option`, such as
    "topology.encoding" or "--encoding". But if `notes` is given, and a wrong code page could only misspell names, the
    file is read as Windows-1252 and a note that says so is appended.
    """
    data = read_bytes(path, max_bytes)
    return decode_text(data, os.fspath(path), encoding=encoding, encoding_option=encoding_option, notes=notes)


def decode_text(
    data: bytes | bytearray, source: str, *, encoding: str | None, encoding_option: str, notes: list[str] | None = None
) -> str:
    """`read_text` for bytes that are already in memory. `source` names them in messages."""
    start = bytes(data[:8192])
    for signature, problem in _NOT_TEXT.items():
        if re.match(signature, start):
            raise InputError(f"{source} {problem}.")
    text = _decode(data, source, encoding, encoding_option, notes)
    # Marks also turn up inside files that were joined with `cat`; DOS tools end a file with Ctrl-Z.
    text = _unix_newlines(text.replace("\ufeff", "").rstrip("\x1a"))
    if "\0" in text or _CONTROL.search(text, 0, 8192):
        raise _binary(source, encoding_option)
    if not text or text.isspace():
        raise InputError(f"{source} is empty. Check that it was saved or downloaded in full.")
    return text if text.endswith("\n") else text + "\n"


def line_number(text: str, position: int) -> int:
    """The line, counted from 1, that holds this position of the text."""
    return text.count("\n", 0, position) + 1


def excerpt(value: str, limit: int = 60) -> str:
    """A user's text, quoted and short enough for a message."""
    return repr(value if len(value) <= limit else value[:limit] + "…")


def read_bytes(path: str | os.PathLike[str], max_bytes: int = MAX_BYTES) -> bytearray:
    """The file's bytes, with gzip, bzip2 or xz compression undone. More than `max_bytes` of them are refused."""
    place = expanded(path)
    try:
        if place.is_dir():
            raise InputError(f"{path} is a folder. Give the path of one file.")
        with place.open("rb") as file:
            return read_stream(file, os.fspath(path), os.fstat(file.fileno()).st_size, max_bytes)
    except FileNotFoundError:
        looked = "" if place.is_absolute() else f" (looked in {Path.cwd()})"
        raise InputError(f"{path} does not exist{looked}. Check the path.") from None
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{path} cannot be read: {error.strerror}. Check the path and permissions.") from None
        raise InputError(f"{path} is a damaged or truncated compressed file. Copy or download it again.") from None


def read_stream(file: Any, source: str, size: int, max_bytes: int) -> bytearray:
    """`read_bytes` for an open binary file of `size` bytes, which must have a `peek` method."""
    start, data = file.peek(16), bytearray()
    stream = next((unzip(file) for magic, unzip in _COMPRESSED.items() if re.match(magic, start)), file)
    while max(size, len(data)) <= max_bytes:
        if not (chunk := stream.read(_CHUNK)):
            return data
        data += chunk
    raise InputError(f"{source} holds more than the limit of {max_bytes / 1e6:,g} MB. Give a part of the data.")


def _decode(data: bytes | bytearray, path: str, encoding: str | None, option: str, notes: list[str] | None) -> str:
    if encoding is not None and not _is_text_encoding(encoding):
        raise InputError(f"{option}: {encoding!r} is not a known encoding. Try utf-8, cp1252, mac_roman or shift_jis.")
    # A mark is the file's own word, so it outranks an option that may have been set for a whole sweep of files.
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    chosen = marked or encoding or _wide_encoding(data)
    if not marked and codecs.lookup(chosen or "utf-8").name in ("utf-16", "utf-32"):
        chosen = _wide_encoding(data) or chosen
    candidates = [chosen] if chosen else ["utf-8", *_declared_encoding(data)]
    for name in candidates:
        try:
            return data.decode(name)
        except UnicodeError as error:
            position = getattr(error, "start", 0)
    if marked or (chosen and not encoding):
        raise InputError(f"{path} begins as {name} text but is damaged or truncated. Save it again as UTF-8.")
    if b"\0" in data[:8192] and not encoding:
        raise _binary(path, option)
    if notes is not None and candidates == ["utf-8"] and not encoding and (text := _as_windows_1252(data)):
        word = text[max(position - 20, 0) : position].rpartition("\n")[2] + text[position : position + 20]
        notes.append(
            f"Read the file as Windows-1252, since it is not Unicode. If {excerpt(word.splitlines()[0].strip())} is "
            f"misspelled, set {option} to the file's code page."
        )
        return text
    before = _unix_newlines(data[:position].decode(name, "replace"))
    shown = before.rpartition("\n")[2][-30:] + data[position : position + 20].decode(name, "replace")
    raise InputError(
        f"{path}, line {line_number(before, len(before))}: {excerpt(shown.splitlines()[0])} is not {name} text. "
        f"Save the file as UTF-8, or name its encoding: {option}=cp1252 for Western Windows and Excel, "
        "or mac_roman, cp1250, cp1251, shift_jis, gbk…"
    )


def _as_windows_1252(data: bytes | bytearray) -> str | None:
    """The text, unless its true encoding could give other cells, or tell other names apart."""
    if _UNSAFE_IN_1252.search(data):
        return None
    text = data.decode("cp1252")
    for page in _DOUBLE_BYTE_PAGES:
        try:
            other = data.decode(page)
        except UnicodeError:
            continue
        if _SPELLING.sub("", other) != _SPELLING.sub("", text):
            return None
    return text


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def _declared_encoding(data: bytes | bytearray) -> list[str]:
    declared = _XML_ENCODING.match(data[:400])
    names = [declared[1].decode()] if declared else []
    # Bytes in which the declaration could be read are not UTF-16, whatever it says.
    return [name for name in names if _is_text_encoding(name) and not name.lower().startswith("utf")]


def _wide_encoding(data: bytes | bytearray) -> str | None:
    """UTF-16 or UTF-32 without a mark: the one in which the start of the file has the most plain characters."""
    start = data[:4096]
    if b"\0" not in start:
        return None
    scores = {}
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        try:
            text = codecs.getincrementaldecoder(name)().decode(start)
        except UnicodeError:
            continue
        if not _CONTROL.search(text) and ("\n" in text or "\r" in text or text.isascii()):
            scores[name] = sum(character.isascii() for character in text)
    return max(scores, key=scores.__getitem__, default=None)


def _unix_newlines(text: str) -> str:
    # Python's csv module, given a file in text mode on Windows, ends its lines with \r\r\n.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _binary(path: object, option: str) -> InputError:
    return InputError(f"{path} is binary data, not text. Export it as text; if it is text, set {option}.")
