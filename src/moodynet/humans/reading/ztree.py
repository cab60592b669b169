"""The `subjects` table of a raw z-Tree file.

Each line of such a file starts with the session, the number of the treatment that was run, and a table's name. The
tables take turns, and each repeats its header in every period.
"""

from collections.abc import Iterable, Iterator

from moodynet.errors import InputError
from moodynet.files.table import Row
from moodynet.humans.reading.names import ZTREE_SESSION, ZTREE_TREATMENT

_HEADER = ["subjects", "Period"]


def is_ztree(first_rows: list[Row]) -> bool:
    """Whether a file that starts with these rows was written by z-Tree."""
    return any(row.cells[2:4] == _HEADER and row.cells[1].isdecimal() for row in first_rows)


def subjects_table(rows: Iterable[Row], source: str, unit: str, notes: list[str]) -> tuple[list[str], Iterator[Row]]:
    """One header with the variables of all treatments, and the subjects' rows under it, without practice periods."""
    places = {ZTREE_SESSION: 0, ZTREE_TREATMENT: 1}
    kept: list[tuple[Row, list[int]]] = []
    layout: list[int] = []
    practice = 0
    for row in rows:
        if row.cells[2:4] == _HEADER:
            layout = [0, 1, *(places.setdefault(name, len(places)) for name in row.cells[3:])]
        elif row.cells[2:3] != ["subjects"]:
            continue
        elif not 3 < len(row.cells) <= len(layout) + 1:
            raise InputError(
                f"{source}, {unit} {row.line} does not match the header of z-Tree's subjects table above it. "
                "Use the file as z-Tree wrote it."
            )
        elif row.cells[3] == "0" or row.cells[3].startswith("-"):
            practice += 1
        else:
            kept.append((row, layout))
    notes.append("Read the subjects table of a z-Tree file.")
    if practice:
        notes.append(f"Rows of z-Tree's practice periods (0 or below), left out: {practice:,}.")
    return list(places), (_rearranged(row, layout, len(places)) for row, layout in kept)


def _rearranged(row: Row, layout: list[int], width: int) -> Row:
    cells = [""] * width
    for place, cell in zip(layout, row.cells[:2] + row.cells[3:], strict=False):
        cells[place] = cell
    return Row(row.line, cells)
