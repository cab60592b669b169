"""Getting at a network's text: in a plain file, in one file of a zip archive, or in one sheet of a workbook."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePosixPath

from moodynet.errors import InputError
from moodynet.files.archive import archive_members, read_member
from moodynet.files.table import Row
from moodynet.files.text import decode_text, excerpt, read_text
from moodynet.files.workbook import is_workbook, open_workbook
from moodynet.model import File
from moodynet.networks.convert import counted
from moodynet.networks.files import listing as limits
from moodynet.networks.files.columns import named_ends

_ABOUT = re.compile(
    r"(?i)\b(read ?me|licen[sc]e|meta(data)?|notes|codebook|citation|about)\b|\b(html?|pdf|md|png|jpe?g)$"
)
_OF_NODES = re.compile(r"(?i)\b(nodes?|nodelist|vertices|attributes?|attrs?)\b")
# KONECT calls its lists of edges out.NAME.
_OF_EDGES = re.compile(
    r"(?i)\b(edges|edge ?list|links|ties|adjacency|matrix)\b|^out "
    r"|. (net|paj|gml|graphml|gexf|mtx|dl|sif|lgl|dot|adjlist)$"
)
_ENCODING = "topology.encoding"


@dataclass(frozen=True)
class Content:
    """`source` names the text in messages, and `name` holds its extension. A sheet also knows its `delimiter`."""

    text: str
    source: str
    name: str
    notes: list[str]
    delimiter: str | None = None


def open_content(file: File) -> Content:
    """The text that holds the network. An archive or a workbook with several candidates is refused."""
    notes: list[str] = []
    if is_workbook(file.path):
        return _from_workbook(file)
    if (members := archive_members(file.path)) is None:
        text = read_text(
            file.path, encoding=file.encoding, encoding_option=_ENCODING, max_bytes=limits.MAX_BYTES, notes=notes
        )
        return Content(text, file.path, file.path, notes)
    name = _choose(file.path, members, [], "file", "Unpack it, and give the one you want.", notes)
    source = f"{file.path}, file {excerpt(name)}"
    data = read_member(file.path, name, limits.MAX_BYTES)
    text = decode_text(data, source, encoding=file.encoding, encoding_option=_ENCODING, notes=notes)
    return Content(text, source, name, notes)


def _from_workbook(file: File) -> Content:
    notes = [f"{_ENCODING} has no effect on a workbook."] if file.encoding else []
    with open_workbook(file.path, max_bytes=limits.MAX_WORKBOOK_BYTES) as book:
        starts = {sheet: rows for sheet in book.sheets if (rows := list(islice(book.rows(sheet), 5)))}
        headed = [sheet for sheet, rows in starts.items() if any(_has_wanted_header(row, file) for row in rows)]
        sheet = _choose(file.path, list(starts), headed, "sheet", "Save the one you want as CSV.", notes)
        source = f"{file.path}, sheet {excerpt(sheet)}"
        text, delimiter = _as_text(book.rows(sheet), source)
    return Content(text, source, "", notes, delimiter)


def _has_wanted_header(row: Row, file: File) -> bool:
    names = [column for column in file.columns or () if isinstance(column, str)]
    return set(names) <= set(row.cells) if names else bool(named_ends([cell for cell in row.cells if len(cell) > 1]))


def _choose(source: str, names: list[str], headed: list[str], noun: str, fix: str, notes: list[str]) -> str:
    """The part that holds the edges, by its name or its header. Trying each would not do: a table of nodes may read."""
    if not names:
        raise InputError(f"{source} is empty. Check that it was saved or downloaded in full.")
    words = {name: re.sub(r"[\W_]+", " ", PurePosixPath(name).name) for name in names}
    data = [name for name in names if not _ABOUT.search(words[name])]
    of_edges = [name for name in data if _OF_EDGES.search(words[name]) or name in headed]
    others = [name for name in data if name not in of_edges and not _OF_NODES.search(words[name])]
    candidates = names if len(names) == 1 else of_edges or others
    if len(candidates) != 1:
        listed = ", ".join(map(excerpt, names[:8])) + ", …" * (len(names) > 8)
        raise InputError(
            f"{source} has {len(names)} {noun}s, and it is not clear which is the network: {listed}. {fix}"
        )
    if len(names) > 1:
        notes.append(
            f"Read the {noun} {excerpt(candidates[0])}, and ignored {counted(len(names) - 1, f'other {noun}')}."
        )
    return candidates[0]


def _as_text(rows: Iterable[Row], source: str) -> tuple[str, str | None]:
    """The sheet as Excel would save it, so that it is read like any table, and the delimiter if it has columns."""
    cells: dict[int, list[str]] = {}
    width = 0
    for row in rows:
        cells[row.line], width = row.cells, max(width, len(row.cells))
        if row.line * width > limits.MAX_EDGES:
            raise InputError(
                f"{source} spans {row.line:,} rows and {width:,} columns, and the limit is {limits.MAX_EDGES:,} cells. "
                "Delete any stray cells, or save an edge list as CSV."
            )
    grid = (cells.get(line, []) for line in range(1, max(cells) + 1))
    if width == 1:
        return "".join("".join(row) + "\n" for row in grid), None
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in grid)
    return text.getvalue(), "\t"
