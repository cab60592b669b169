"""The cells of a text file, a workbook or a DataFrame, by role and as text."""

import os
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.files.table import Row, count_title_rows, open_table
from moodynet.files.text import MAX_BYTES, excerpt, read_text
from moodynet.humans.reading.columns import REQUIRED, Chosen, assign_roles, required_found

HEADER_WITHIN = 100
_CHUNK = 20_000


@dataclass(frozen=True)
class Column:
    """Row i holds `texts[codes[i]]`, so that each distinct text is parsed once."""

    name: str
    codes: NDArray[np.intp]
    texts: list[str]


@dataclass
class Cells:
    """`places` holds each row's line in a file, row in a sheet or index label in a DataFrame, as `unit` says."""

    source: str
    unit: str
    places: NDArray[Any]
    columns: dict[str, Column]
    notes: list[str] = field(default_factory=list)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.places[row]}"

    def refuse(self, row: int, role: str, problem: str) -> InputError:
        column = self.columns[role]
        text = column.texts[column.codes[row]]
        value = excerpt(text) if text else "an empty cell"
        return InputError(f"{self.source}, {self.place(row)}: {value} in column {excerpt(column.name)} {problem}")

    def keep(self, rows: NDArray[Any]) -> None:
        """Select or reorder rows, and forget the texts that no row holds any more."""
        self.places = self.places[rows]
        for role, column in self.columns.items():
            codes, used = pd.factorize(column.codes[rows])
            self.columns[role] = Column(column.name, codes, [column.texts[code] for code in used])


def cell_text(value: Any) -> str:
    """A typed cell as it would stand in a CSV file."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip())
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        return "".join(cell_text(item) + "\n" for item in value) or "[]"
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def from_frame(frame: pd.DataFrame, chosen: Chosen) -> Cells:
    places = frame.index.to_flat_index().to_numpy()
    if levels := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(level=levels)
    header = [cell_text(name) for name in frame.columns]
    columns = {}
    for role, at in assign_roles(header, chosen, "The DataFrame").items():
        values = frame.iloc[:, at]
        codes, distinct = pd.factorize(values.map(cell_text) if values.dtype == object else values)
        texts = [value if values.dtype == object else cell_text(value) for value in distinct.tolist()]
        columns[role] = Column(header[at], np.where(codes < 0, len(texts), codes), [*texts, ""])
    return Cells("The DataFrame", "index", places, columns)


def from_file(path: str | os.PathLike[str], chosen: Chosen, *, sheet: str | None, encoding: str | None) -> Cells:
    place = Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on a name such as "~$data.xlsx")
    if _is_workbook(place):
        return _from_workbook(place, str(path), chosen, sheet)
    text = read_text(path, encoding=encoding, encoding_option="--encoding")
    if sheet is not None:
        raise InputError(f"{path} is a text file, which has no sheets. Leave out --sheet.")
    # A header or an id may start with "#" too, so comments are told apart below.
    return _from_rows(open_table(text, source=str(path), comments=()).rows(), chosen, str(path), "line")


def _is_workbook(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
            found = "xl/workbook.xml" in archive.namelist()
    except (OSError, ValueError, zipfile.BadZipFile):
        if path.suffix.lower() == ".xlsx" and os.access(path, os.R_OK):
            with path.open("rb") as file:
                if file.read(2) == b"PK":
                    raise InputError(f"{path} is a damaged or truncated workbook. Save or copy it again.") from None
        return False
    if found and size > MAX_BYTES:
        raise InputError(f"{path} unpacks to more than {MAX_BYTES / 1e6:,g} MB. Save the sheet as CSV.")
    return found


def _from_workbook(path: Path, source: str, chosen: Chosen, sheet: str | None) -> Cells:
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            sheets = {page.title: page for page in openpyxl.load_workbook(file, read_only=True, data_only=True)}
            name = _choose_sheet(sheets, chosen, source, sheet)
            return _from_rows(_sheet_rows(sheets[name]), chosen, f"{source}, sheet {excerpt(name)}", "row")
        except InputError:
            raise
        except Exception as error:  # openpyxl has no error class of its own for a broken file.
            raise InputError(f"{source} cannot be read as a workbook ({error}). Save it again, or as CSV.") from None


def _choose_sheet(sheets: dict[str, Any], chosen: Chosen, source: str, sheet: str | None) -> str:
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(f"{source} has no sheet {excerpt(sheet)}. Choose from: {', '.join(map(excerpt, sheets))}.")
        return sheet
    found = {
        name: max((required_found(row.cells, chosen) for row in islice(_sheet_rows(page), HEADER_WITHIN)), default=-1)
        for name, page in sheets.items()
    }
    if len(complete := [name for name in sheets if found[name] == len(REQUIRED)]) > 1:
        raise InputError(
            f"{source} has decisions in several sheets: {', '.join(map(excerpt, complete))}. "
            "Choose one with --sheet NAME, or join them in one sheet with a session column."
        )
    return max(found, key=found.__getitem__)


def _sheet_rows(page: Any) -> Iterator[Row]:
    # Some writers declare a size that is too small, and the rows beyond it would be lost.
    page.reset_dimensions()
    for number, values in enumerate(page.iter_rows(values_only=True), 1):
        cells = ["" if value is None else cell_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells)


def _from_rows(rows: Iterator[Row], chosen: Chosen, source: str, unit: str) -> Cells:
    first = list(islice(rows, HEADER_WITHIN))
    if not first:
        raise InputError(f"{source} is empty. Check that it was saved in full.")
    at = _header_index(first, chosen)
    header, below = first[at].cells, first[at + 1 :]
    positions = assign_roles(header, chosen, source)
    hashes_are_ids = 2 * sum(row.cells[0].startswith("#") and len(row.cells) > 2 for row in below) > len(below)
    comments: list[int] = []

    def decisions() -> Iterator[Row]:
        for row in chain(below, rows):
            if row.cells == header:  # Files that were joined repeat it.
                continue
            if row.cells[0].startswith("#") and not hashes_are_ids:
                comments.append(row.line)
            elif len(row.cells) > len(header) and unit == "line":
                raise InputError(
                    f"{source}, line {row.line} has {len(row.cells)} cells, but the header has {len(header)}. "
                    "Put quotes around cells that hold the delimiter, and give every column a name."
                )
            else:
                yield row

    cells = Cells(source, unit, *_collect(decisions(), header, positions))
    if comments:
        cells.notes.append(f"Skipped {len(comments):,} comments that start with #, the first in {unit} {comments[0]}.")
    return cells


def _header_index(rows: list[Row], chosen: Chosen) -> int:
    found = [required_found(row.cells, chosen) for row in rows]
    return found.index(max(found)) if max(found) > 1 else count_title_rows(rows)


def _collect(
    rows: Iterator[Row], header: Sequence[str], positions: dict[str, int]
) -> tuple[NDArray[np.int64], dict[str, Column]]:
    lines: list[int] = []
    seen: dict[str, dict[str, int]] = {role: {} for role in positions}
    codes: dict[str, list[int]] = {role: [] for role in positions}
    while chunk := list(islice(rows, _CHUNK)):
        lines += [row.line for row in chunk]
        for role, at in positions.items():
            known = seen[role]
            codes[role] += [known.setdefault(row[at] if at < len(row) else "", len(known)) for _, row in chunk]
    columns = {
        role: Column(header[at], np.array(codes[role], np.intp), [cell_text(text) for text in seen[role]])
        for role, at in positions.items()
    }
    return np.array(lines, np.int64), columns
