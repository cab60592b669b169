"""The cells of a table, by role and as text, whether it came as rows or as a DataFrame."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.files.table import Row, count_title_rows
from moodynet.files.text import excerpt
from moodynet.humans.reading import otree, ztree
from moodynet.humans.reading.columns import REQUIRED, Chosen, assign_roles, guess_roles, required_found

HEADER_WITHIN = 100
_CHUNK = 20_000
_LABELLED_ROLES = ("action", "partner_action", "by")


@dataclass(frozen=True)
class Column:
    """Row i holds `texts[codes[i]]`, so that each distinct text is parsed once."""

    name: str
    codes: NDArray[np.intp]
    texts: list[str]


@dataclass
class Cells:
    """`places` holds each row's line in a file, row in a sheet or index label in a DataFrame, as `unit` says.

    `guessed` holds the roles whose column was found by a name that may also mean something else.
    """

    source: str
    unit: str
    places: NDArray[Any]
    columns: dict[str, Column]
    notes: list[str] = field(default_factory=list)
    guessed: set[str] = field(default_factory=set)

    def place(self, row: int) -> str:
        """Where the user finds this row."""
        return f"{self.unit} {self.places[row]}"

    def name(self, role: str) -> str:
        """The name of a role's column, quoted for a message."""
        return excerpt(self.columns[role].name)

    def refuse(self, row: int, role: str, problem: str) -> InputError:
        """The error for one cell. `problem` continues a sentence that names the cell."""
        column = self.columns[role]
        text = column.texts[column.codes[row]]
        value = excerpt(text) if text else "an empty cell"
        return InputError(f"{self.source}, {self.place(row)}: {value} in column {self.name(role)} {problem}")

    def keep(self, rows: NDArray[Any]) -> None:
        """Select or reorder rows, and forget the texts that no row holds any more."""
        self.places = self.places[rows]
        for role, column in self.columns.items():
            codes, used = pd.factorize(column.codes[rows])
            self.columns[role] = Column(column.name, codes, [column.texts[code] for code in used])

    def drop(self, role: str) -> Column:
        """Stop using a role's column, and return it."""
        self.guessed.discard(role)
        return self.columns.pop(role)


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


def from_frame(
    frame: pd.DataFrame,
    chosen: Chosen,
    source: str = "The DataFrame",
    unit: str = "index",
    labelled: pd.DataFrame | None = None,
) -> Cells:
    """The cells of a DataFrame. Actions and treatments are taken from `labelled`, a like table, if it is given."""
    places = frame.index.to_flat_index().to_numpy()
    if levels := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(level=levels)
    header = [cell_text(name) for name in frame.columns]
    if otree.is_wide(header, chosen):
        rows = (Row(at, list(map(cell_text, row))) for at, row in enumerate(frame.itertuples(index=False, name=None)))
        cells = _under_header(header, rows, chosen, source, unit, [])
        cells.places = places[cells.places]
        return cells
    cells = Cells(source, unit, places, {})
    for role, at in _find_columns(cells, header, chosen).items():
        values = (labelled if labelled is not None and role in _LABELLED_ROLES else frame).iloc[:, at]
        # The shortest decimals, so that a stored 0.7 of single precision does not fall below a threshold of 0.7.
        values = values.astype(str).astype(float) if values.dtype == np.float32 else values
        codes, distinct = pd.factorize(values.map(cell_text) if values.dtype == object else values)
        texts = [value if values.dtype == object else cell_text(value) for value in distinct.tolist()]
        cells.columns[role] = Column(header[at], np.where(codes < 0, len(texts), codes), [*texts, ""])
    return cells


def from_rows(rows: Iterator[Row], chosen: Chosen, source: str, unit: str) -> Cells:
    """The cells of a text file or a sheet, without its titles, comments and repeated headers."""
    first = list(islice(rows, HEADER_WITHIN))
    if not first:
        raise InputError(f"{source} is empty. Check that it was saved in full.")
    notes: list[str] = []
    if ztree.is_ztree(first):
        header, rows = ztree.subjects_table(chain(first, rows), source, unit, notes)
        return _under_header(header, rows, chosen, source, unit, notes)
    at = _header_index(first, chosen)
    header, below = first[at].cells, first[at + 1 :]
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

    cells = _under_header(header, decisions(), chosen, source, unit, notes)
    if comments:
        cells.notes.append(f"Skipped {len(comments):,} comments that start with #, the first in {unit} {comments[0]}.")
    return cells


def rate_header(header: Sequence[str], chosen: Chosen) -> int:
    """How much a row looks like the header of decisions: by its required roles, and best of all by usual names."""
    if required_found(header, chosen) == len(REQUIRED):
        return len(REQUIRED) + 1
    return len(REQUIRED) if otree.is_wide(header, chosen) else required_found(header, chosen, further=True)


def _header_index(rows: list[Row], chosen: Chosen) -> int:
    best, best_rating = count_title_rows(rows), 1
    for at, row in enumerate(rows):
        if (rating := rate_header(row.cells, chosen)) > best_rating:
            best, best_rating = at, rating
        if rating > len(REQUIRED):
            break
    return best


def _find_columns(cells: Cells, header: Sequence[str], chosen: Chosen) -> dict[str, int]:
    assigned = assign_roles(header, chosen, cells.source)
    guesses = guess_roles(header, chosen, assigned, cells.notes)
    cells.guessed = set(guesses)
    return assigned | guesses


def _under_header(
    header: Sequence[str], rows: Iterable[Row], chosen: Chosen, source: str, unit: str, notes: list[str]
) -> Cells:
    if otree.is_wide(header, chosen):
        header, rows, chosen = otree.lengthen(header, rows, chosen, source, notes)
    cells = Cells(source, unit, np.empty(0), {}, notes)
    positions = _find_columns(cells, header, chosen)
    lines: list[int] = []
    seen: dict[str, dict[str, int]] = {role: {} for role in positions}
    codes: dict[str, list[int]] = {role: [] for role in positions}
    remaining = iter(rows)
    while chunk := list(islice(remaining, _CHUNK)):
        lines += [row.line for row in chunk]
        for role, at in positions.items():
            known = seen[role]
            codes[role] += [known.setdefault(row[at] if at < len(row) else "", len(known)) for _, row in chunk]
    cells.places = np.array(lines, np.int64)
    for role, at in positions.items():
        cells.columns[role] = Column(header[at], np.array(codes[role], np.intp), list(map(cell_text, seen[role])))
    return cells
