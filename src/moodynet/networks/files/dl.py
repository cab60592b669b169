"""UCINET's DL: a header of keywords and labels, then one or more matrices, edge lists or node lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from moodynet.errors import InputError
from moodynet.files.table import Row, lines
from moodynet.files.text import excerpt, line_number
from moodynet.networks.convert import counted
from moodynet.networks.files.cells import as_weight
from moodynet.networks.files.listing import Listing, Ties, check_matrix_size, check_size, choose_names, fault

_DATA = re.compile(r"(?i)\bdata\s*:")
_WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
_KEYWORD = re.compile(
    r'(?i)"[^"\n]*"|\b(?:(?P<size>n[rcm]?)(?:\s*=\s*|[ \t]+)(?P<count>\d{1,18})\b|format\s*=?\s*(?P<format>\w+)'
    r"|diagonal\s*=?\s*(?P<diagonal>present|absent)"
    r"|(?:(?P<side>row|col|column|level|matrix)\s+)?labels\s*(?::?\s*(?P<embedded>embedded)\s*:?|(?P<listed>:))"
    r"|(?P<both>embedded)\b)"
)
_SHORT_FORMS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el1": "edgelist1", "el2": "edgelist2"}
_SHORT_FORMS |= {"nl1": "nodelist1", "nl2": "nodelist2", "edgelist": "edgelist1", "nodelist": "nodelist1"}
_MATRICES = ("fullmatrix", "upperhalf", "lowerhalf")
_LISTS = ("edgelist1", "edgelist2", "nodelist1", "nodelist2")


@dataclass
class _Header:
    """`labels` and `embedded` are by side: "row" or "col"."""

    sizes: dict[str, int] = field(default_factory=dict)
    format: str = "fullmatrix"
    has_diagonal: bool = True
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)


class _Side:
    """The nodes of the rows, or of the columns, which are numbered from `offset`. UCINET ignores a label's case."""

    def __init__(self, source: str, size: int, labels: list[str], offset: int = 0) -> None:
        if len(labels) > size:
            raise InputError(f"{source} has {len(labels):,} labels for {size:,} nodes. Quote labels that hold spaces.")
        self.source, self.size, self.labels, self.offset = source, size, labels, offset
        self._places = {label.upper(): place for place, label in enumerate(labels)}

    def node(self, line: int, word: str, *, is_label: bool) -> int:
        if not is_label:
            if word.isdecimal() and len(word) < 20 and 0 < int(word) <= self.size:
                return self.offset + int(word) - 1
            problem = f"{excerpt(word)} is not a node's number from 1 to {self.size}."
            raise fault(self.source, line, f"{problem} Correct it, or add 'labels embedded' to the header.")
        if word.upper() not in self._places:
            if len(self.labels) == self.size:
                problem = f"{excerpt(word)} is one more label than the {self.size} that the header allows."
                raise fault(self.source, line, f"{problem} Correct it or the header.")
            self._places[word.upper()] = len(self.labels)
            self.labels.append(word)
        return self.offset + self._places[word.upper()]

    def all_labels(self) -> list[str]:
        return self.labels + [""] * (self.size - len(self.labels))


def read_dl(text: str, source: str) -> Listing:
    """Several matrices are joined. In a two-mode file, the rows and the columns are different nodes."""
    if not (data := _DATA.search(text)):
        raise InputError(f"{source} has no 'data:' line. Check that the file is complete.")
    header = _read_header(text[: data.start()], source)
    rows, columns = _sides(header, source)
    ties = Ties(source)
    numbered = enumerate(lines(text[data.end() :]), line_number(text, data.end()))
    body = (Row(line, words) for line, content in numbered if (words := _words(content)) not in ([], ["!"]))
    (_read_matrices if header.format in _MATRICES else _read_lists)(body, header, rows, columns, ties)

    matrices = header.sizes.get("nm", 1)
    notes = [f"Joined {matrices} matrices: a tie in any of them is an edge."] if matrices > 1 else []
    labels = rows.all_labels() + (columns.all_labels() if columns is not rows else [])
    listing = ties.listing(range(1, len(labels) + 1), notes)
    if any(labels):
        listing.names = choose_names([str(number) for number in listing.names], labels, notes)
    if all(weight == 1 for weight in listing.weights):
        listing.weighted = 0
    return listing


def _words(content: str) -> list[str]:
    return [plain or quoted.strip() for quoted, plain in _WORD.findall(content)]


def _read_header(text: str, source: str) -> _Header:
    header = _Header()
    keywords = [match for match in _KEYWORD.finditer(text) if not match[0].startswith('"')]
    for keyword, end in zip(keywords, [*(match.start() for match in keywords[1:]), len(text)], strict=False):
        sides = [keyword["side"].lower()[:3]] if keyword["side"] else ["row", "col"]
        if keyword["size"]:
            header.sizes[keyword["size"].lower()] = int(keyword["count"])
        elif keyword["format"]:
            header.format = _SHORT_FORMS.get(keyword["format"].lower(), keyword["format"].lower())
        elif keyword["diagonal"]:
            header.has_diagonal = keyword["diagonal"].lower() == "present"
        elif keyword["listed"]:
            header.labels |= {side: _words(text[keyword.end() : end]) for side in sides}
        else:
            header.embedded.update(sides)
    if header.format not in _MATRICES + _LISTS:
        raise InputError(
            f"{source} is DL in the format {excerpt(header.format)}. Export it as fullmatrix or edgelist1."
        )
    return header


def _sides(header: _Header, source: str) -> tuple[_Side, _Side]:
    height, width = (header.sizes.get(key, header.sizes.get("n", 0)) for key in ("nr", "nc"))
    if not (height and width):
        raise InputError(f"{source} does not give its number of nodes. Add it after DL, as in 'DL N=20'.")
    check_size(source, nodes=max(height, width))
    if header.format in _MATRICES:
        check_matrix_size(source, max(height, width))
    of_rows, of_columns = header.labels.get("row", []), header.labels.get("col", [])
    differ = of_rows and of_columns and set(map(str.upper, of_rows)) != set(map(str.upper, of_columns))
    if height != width or header.format.endswith("2") or (differ and "n" not in header.sizes):
        return _Side(source, height, of_rows), _Side(source, width, of_columns, offset=height)
    if of_rows and of_columns and not differ and list(map(str.upper, of_rows)) != list(map(str.upper, of_columns)):
        raise InputError(f"{source} lists its rows and its columns in different orders. Give them one order.")
    side = _Side(source, height, of_rows or of_columns)
    return side, side


def _read_lists(body: Iterator[Row], header: _Header, rows: _Side, columns: _Side, ties: Ties) -> None:
    is_edge_list = header.format.startswith("edge")
    for line, (first, *rest) in body:
        node = rows.node(line, first, is_label="row" in header.embedded)
        if is_edge_list and len(rest) > 2:
            raise fault(ties.source, line, "an edge has two ends and at most one value. Quote labels that hold spaces.")
        weight = rest.pop() if is_edge_list and len(rest) == 2 else None
        for word in rest:
            other = columns.node(line, word, is_label="col" in header.embedded)
            if weight is None or _is_tie(ties.source, line, weight):
                ties.add(line, node, other, directed=rows is columns, weight=weight)


def _read_matrices(body: Iterator[Row], header: _Header, rows: _Side, columns: _Side, ties: Ties) -> None:
    """A row may run over several lines, so the entries are taken one by one."""
    entries = ((line, word) for line, words in body for word in words)
    matrices = header.sizes.get("nm", 1)
    shape = f"{counted(matrices, 'block')} of {rows.size} × {columns.size} entries"

    def take() -> tuple[int, str]:
        if entry := next(entries, None):
            return entry
        raise InputError(f"{ties.source} ends before the {shape} that it declares. Check that the file is complete.")

    directed = header.format == "fullmatrix" and rows is columns
    for _ in range(matrices):
        across = [
            columns.node(*take(), is_label=True) if "col" in header.embedded else columns.offset + column
            for column in range(columns.size)
        ]
        for row in range(rows.size):
            node = rows.node(*take(), is_label=True) if "row" in header.embedded else row
            first = row if header.format == "upperhalf" else 0
            last = row + 1 if header.format == "lowerhalf" else columns.size
            for column in range(first, last):
                if header.has_diagonal or column != row:
                    line, word = take()
                    if word != "0" and _is_tie(ties.source, line, word):
                        ties.add(line, node, across[column], directed=directed, weight=word)
    if extra := next(entries, None):
        raise fault(
            ties.source, extra[0], f"the data go on after the {shape} that the header declares. Correct N or NM."
        )


def _is_tie(source: str, line: int, word: str) -> bool:
    if (value := as_weight(word)) is None:
        problem = f"{excerpt(word)} is not a number."
        raise fault(source, line, f"{problem} Correct it, or add 'labels embedded' to the header if it is a label.")
    # UCINET writes a missing value as 1E38.
    return 0 < abs(value) < 1e37
