"""The one place that opens users' Excel workbooks (.xlsx and .xls), and gives a sheet as rows of text.

    if is_workbook(path):
        with open_workbook(path, progress=print) as book:
            rows = list(book.rows(book.sheets[0]))

openpyxl streams a sheet. Faster readers hold it as one rectangle, so that a stray far cell exhausts the memory.
"""

import contextlib
import io
import os
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from moodynet.errors import InputError
from moodynet.files.paths import expanded, signature
from moodynet.files.table import Row
from moodynet.files.text import MAX_BYTES, excerpt

CELLS_PER_REPORT = 100_000

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"

Progress = Callable[[str], None]


class Workbook:
    """An open workbook. `sheets` names its sheets in order; `source` names the file in messages."""

    def __init__(self, pages: dict[str, Any], source: str, progress: Progress) -> None:
        self.sheets, self.source = list(pages), source
        self._pages, self._progress = pages, progress

    def rows(self, sheet: str) -> Iterator[Row]:
        """The rows that are not blank, read lazily and numbered as in Excel. A formula gives its saved value."""
        if sheet not in self._pages:
            choices = ", ".join(map(excerpt, self.sheets))
            raise InputError(f"{self.source} has no sheet {excerpt(sheet)}. Choose from: {choices}.")
        return self._read(sheet)

    def _read(self, sheet: str) -> Iterator[Row]:
        unreported = 0
        with _refusing_damage(self.source):
            for number, values in enumerate(_values(self._pages[sheet]), 1):
                cells = ["" if value is None else _cell_text(value) for value in values]
                if (unreported := unreported + len(cells)) >= CELLS_PER_REPORT:
                    self._progress(f"Reading sheet {excerpt(sheet)}: row {number:,}")
                    unreported = 0
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield Row(number, cells)


def is_workbook(path: str | os.PathLike[str]) -> bool:
    """Whether the content is a workbook, whatever the file is called. A truncated .xlsx is refused as such."""
    place, start = expanded(path), signature(path)
    if start is None:
        return False
    if start == _OLD_OFFICE:
        return True
    try:
        with zipfile.ZipFile(place) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, ValueError, zipfile.BadZipFile):
        if start.startswith(b"PK") and place.suffix.lower() == ".xlsx":
            raise InputError(f"{path} is a damaged or truncated workbook. Save or copy it again.") from None
        return False


@contextlib.contextmanager
def open_workbook(
    path: str | os.PathLike[str], *, progress: Progress | None = None, max_bytes: int = MAX_BYTES
) -> Iterator[Workbook]:
    """Open a file for which `is_workbook` holds. One that unpacks to more than `max_bytes` is refused at once.

    `progress` is called with a short sentence on opening, and then after every `CELLS_PER_REPORT` cells.
    """
    source, announce = str(path), progress or (lambda _: None)
    with expanded(path).open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        with _refusing_damage(source):
            is_old = file.read(4) == _OLD_OFFICE
            file.seek(0)
            size = os.fstat(file.fileno()).st_size if is_old else _unpacked_size(file)
            if size > max_bytes:
                raise InputError(f"{source} unpacks to more than {max_bytes / 1e6:,g} MB. Save the sheet as CSV.")
            announce(f"Opening a workbook of {size / 1e6:,.1f} MB unpacked (a CSV file is read faster)")
            pages = _open_xls(file) if is_old else _open_xlsx(file)
        if not pages:
            raise InputError(f"{source} has no sheet with cells. Check that it is the right file.")
        yield Workbook(pages, source, announce)


@contextlib.contextmanager
def _refusing_damage(source: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:  # The libraries have no one error class for a broken file.
        raise InputError(
            f"{source} cannot be read as a workbook ({excerpt(str(error))}). "
            "Save it again without a password, or save the sheet as CSV."
        ) from None


def _unpacked_size(file: io.BufferedReader) -> int:
    with zipfile.ZipFile(file) as archive:
        return sum(member.file_size for member in archive.infolist())


def _open_xlsx(file: io.BufferedReader) -> dict[str, Any]:
    import openpyxl

    return {page.title: page for page in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets}


def _open_xls(file: io.BufferedReader) -> dict[str, Any]:
    import xlrd

    # xlrd prints its warnings on standard output, unless it is given a log.
    book = xlrd.open_workbook(file_contents=file.read(), logfile=io.StringIO(), ragged_rows=True)
    return {page.name: page for page in book.sheets()}


def _values(page: Any) -> Iterable[Iterable[Any]]:
    if hasattr(page, "iter_rows"):
        # Some writers declare a size that is too small, and the rows beyond it would be lost.
        page.reset_dimensions()
        return page.iter_rows(values_only=True)
    return ([_xls_value(cell, page.book.datemode) for cell in row] for row in page.get_rows())


def _xls_value(cell: Any, datemode: int) -> Any:
    """xlrd gives errors, truth values and dates as bare numbers, which would pass for data."""
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, datemode)
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _cell_text(value: Any) -> str:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip())
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
