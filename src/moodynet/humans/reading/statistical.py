"""The data frames in a Stata or R file."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from moodynet.errors import InputError
from moodynet.files.text import excerpt

# Before Stata 13, a file starts with the format's number, the byte order and a 1.
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_R_WORKSPACE = re.compile(rb"RD[XA][23]\r?\n")
_R_OBJECT = re.compile(rb"X\n\x00\x00\x00[\x02\x03]|A\r?\n[23]\r?\n\d{6}\r?\n")


class Frame(NamedTuple):
    """A table with the values that the file stores, and one in which Stata's value labels stand for them."""

    stored: pd.DataFrame
    labelled: pd.DataFrame


def read_frames(data: bytes | bytearray, source: str, encoding: str | None, notes: list[str]) -> dict[str, Frame]:
    """The data frames by name; none if the content is neither Stata's nor R's. Nothing in the file is run."""
    if _STATA.match(data):
        return _guarded(lambda: {"": _read_stata(bytes(data), notes)}, source, "a Stata")
    if not (_R_WORKSPACE.match(data) or _R_OBJECT.match(data)):
        return {}
    frames = _guarded(lambda: _read_r(bytes(data), encoding), source, "an R")
    if not frames:
        raise InputError(f"{source} holds no data frame. Save one with saveRDS() or write.csv().")
    return frames


def _guarded(read: Callable[[], dict[str, Frame]], source: str, kind: str) -> dict[str, Frame]:
    try:
        # The libraries warn of classes and labels that they only approximate, which leaves the values as they are.
        with warnings.catch_warnings(action="ignore"):
            return read()
    except ImportError:
        raise
    except Exception as error:  # Neither library has an error class of its own for a broken file.
        raise InputError(
            f"{source} cannot be read as {kind} file ({excerpt(str(error))}). Copy it again, or export it as CSV."
        ) from None


def _read_stata(data: bytes, notes: list[str]) -> Frame:
    stored = pd.read_stata(io.BytesIO(data), convert_dates=False, convert_categoricals=False)
    labelled = stored.copy()
    try:
        named = pd.read_stata(io.BytesIO(data), convert_dates=False)
    except ValueError:
        notes.append("Stata's value labels are not unique, so the stored numbers are read. Check the action's coding.")
        return Frame(stored, labelled)
    for name, column in named.select_dtypes("category").items():
        # Labels for only some values, such as "none" for a contribution of 0, would spoil the numbers.
        if all(isinstance(label, str) for label in column.cat.categories):
            labelled[name] = column
    return Frame(stored, labelled)


def _read_r(data: bytes, encoding: str | None) -> dict[str, Frame]:
    import rdata

    is_workspace = bool(_R_WORKSPACE.match(data))
    parsed = rdata.parser.parse_data(data, extension=".rda" if is_workspace else ".rds")
    content: Any = rdata.conversion.convert(parsed, default_encoding=encoding or "utf-8")
    objects = content if isinstance(content, dict) else {"": content}
    return {str(name): Frame(each, each) for name, each in objects.items() if isinstance(each, pd.DataFrame)}
