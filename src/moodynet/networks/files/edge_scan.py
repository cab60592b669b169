"""One pass over an edge list's rows, once its layout is known."""

import math
import re
from array import array

from moodynet.errors import InputError
from moodynet.files.table import Row, Table
from moodynet.files.text import excerpt
from moodynet.networks.files.cells import NUMBER, as_weight
from moodynet.networks.files.layout import Layout
from moodynet.networks.files.listing import fault, weight_fault
from moodynet.networks.files.name_index import NameIndex
from moodynet.networks.files.plain_rows import parts, plain_cells

# What may follow a pair where nothing says that it is not part of a name: a number, a date, a time or a missing value.
_VALUE = re.compile(rf"{NUMBER.pattern}|\d+[-/:][-/:\d.TZ+]+|(?i:na|nan|-?inf|true|false)")


class Scan:
    """Collects the ends, and the weights in the column `weight`. `allows_words`: other columns may hold words."""

    def __init__(self, table: Table, layout: Layout, weight: int | None, *, allows_words: bool) -> None:
        self.table, self.layout, self.weight, self.allows_words = table, layout, weight, allows_words
        self.ends = NameIndex()
        self.weights = array("d")
        self.weight_fault: InputError | None = None
        self.lone: list[tuple[int, str]] = []
        self.last = layout.body[0]
        self.with_values = self.repeated_headers = self.uneven = 0
        self.needed = needed = max(layout.ends) + 1
        self.heading = layout.header.cells if layout.header else []
        trimmed = (Row(row.line, _uncommented(row.cells, needed)) for row in layout.body)
        self.model = next((row for row in trimmed if len(row.cells) >= needed), layout.body[0])
        self.width = max(needed, len(self.heading if len(self.heading) >= needed else self.model.cells))

    def read(self) -> None:
        """Read every row below the header."""
        start = self.layout.body[0].line
        for part in parts(self.table):
            names = self.width if self.allows_words else self.needed
            cells = plain_cells(part, self.width, names) if part.first_line > start else None
            if cells and not (self.heading and self.heading[-1] in cells):
                self._add_plain(cells, part.first_line)
                self.last = Row(part.first_line + len(cells) // self.width - 1, cells[-self.width :])
            else:
                for row in part.rows():
                    if row.line >= start:
                        self.add_row(row)
                        self.last = row

    def _add_plain(self, cells: list[str], first_line: int) -> None:
        first, second = (cells[column :: self.width] for column in self.layout.ends)
        names = first + second
        names[::2], names[1::2] = first, second
        self.ends.extend(names)
        self.with_values += len(first) * (self.width > 2)
        if self.weight is not None:
            weights = cells[self.weight :: self.width] if self.weight < self.width else [""] * len(first)
            known = {cell: self._as_weight(cell) for cell in set(weights)}
            if None in known.values():
                self.weights.extend(self._weight(line, cell) for line, cell in enumerate(weights, first_line))
            else:
                self.weights.extend(map(known.__getitem__, weights))  # type: ignore[arg-type]

    def add_row(self, row: Row) -> None:
        """Add an edge or a lone node, or refuse a row that seems to be split in the wrong places."""
        cells, needed, (first, second) = row.cells, self.needed, self.layout.ends
        if cells == self.heading:
            self.repeated_headers += 1
        elif len(cells) < needed or not (cells[first] and cells[second]):
            self.lone.append((row.line, _lone_name(self.table, self.layout, row)))
        else:
            if len(cells) != self.width or not (self.allows_words or all(map(_is_value, cells[needed:]))):
                cells = _uncommented(cells, needed)
                if self.layout.is_given and not self.heading:
                    self.uneven += len(cells) != self.width
                elif not (self.allows_words and len(cells) == self.width):
                    _check_width(self.table, self.layout, Row(row.line, cells), self.model, self.width)
            self.ends.extend([cells[first], cells[second]])
            self.with_values += len(cells) - cells[:needed].count("") > 2
            if self.weight is not None:
                self.weights.append(self._weight(row.line, "".join(cells[self.weight : self.weight + 1])))

    def _as_weight(self, cell: str) -> float | None:
        # Where commas divide the cells, "1,200" is more likely a thousand and more than 1.2.
        return None if self.table.delimiter == "," and "," in cell else as_weight(cell)

    def _weight(self, line: int, cell: str) -> float:
        if (weight := self._as_weight(cell)) is None:
            self.weight_fault = self.weight_fault or weight_fault(self.table.source, line, cell)
        return math.nan if weight is None else weight


def _is_value(cell: str) -> bool:
    return cell.isdecimal() or bool(_VALUE.fullmatch(cell))


def _uncommented(cells: list[str], needed: int) -> list[str]:
    return cells[: next((at for at in range(needed, len(cells)) if cells[at].startswith(("#", "%"))), len(cells))]


def _lone_name(table: Table, layout: Layout, row: Row) -> str:
    start = min(layout.ends)
    if len(row.cells) == start + 1 or (layout.header and len(row.cells) == layout.ends[0] + 1):
        return row.cells[-1]
    problem = f"{excerpt(table.delimiter.join(row.cells))} lacks one end of its edge."
    raise fault(table.source, row.line, f"{problem} Fill it in or remove the row; a lone node is a name by itself.")


def _check_width(table: Table, layout: Layout, row: Row, model: Row, width: int) -> None:
    """A row of another length is fine only if its further cells cannot be nodes or pieces of names."""
    needed = max(layout.ends) + 1
    cells, further = row.cells, row.cells[needed:]
    if layout.header and len(cells) <= width:
        return
    names_are_numbers = bool(NUMBER.fullmatch(cells[layout.ends[1]]))
    are_values = all(map(_is_value, filter(None, further)))
    longer = further if len(cells) > width else model.cells[needed:]
    cannot_be_nodes = all(_is_value(cell) and not (names_are_numbers and cell.isdecimal()) for cell in longer if cell)
    if are_values and (len(cells) == width or cannot_be_nodes):
        return
    shown = excerpt(table.delimiter.join(cells))
    other = layout.header or model
    against = f", but line {other.line} has {width}" if len(cells) != width else ", not two names"
    quoting = "spaces" if table.delimiter == " " else "the delimiter"
    fixes = f"Put names that hold {quoting} in double quotes."
    if not layout.header:
        fixes += " Or name the two ends with topology.columns, or set topology.format=adjacency_list."
    raise fault(table.source, row.line, f"{shown} has {len(cells)} cells{against}. {fixes}")
