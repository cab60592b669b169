"""Edge lists: a pair of names per row, divided by white space, commas, tabs or semicolons."""

import re
from array import array
from collections import defaultdict
from itertools import count

from moodynet.errors import InputError
from moodynet.files.table import Row, Table
from moodynet.files.text import excerpt
from moodynet.networks.convert import counted
from moodynet.networks.files import listing as limits
from moodynet.networks.files.edge_names import check_names, tidy_names
from moodynet.networks.files.edge_rows import NUMBER, open_edge_table
from moodynet.networks.files.layout import Layout, find_layout
from moodynet.networks.files.listing import Listing, check_size, fault
from moodynet.networks.files.lookalikes import CONVERT_LIST, NAME_THE_COLUMNS
from moodynet.networks.files.plain_rows import parts, plain_cells

# What may follow a pair where nothing says that it is not part of a name: a number, a date, a time or a missing value.
_VALUE = re.compile(rf"{NUMBER.pattern}|\d+[-/:][-/:\d.TZ+]+|(?i:na|nan|-?inf|true|false)")
_ZEROS = frozenset(("0", "0.0", "0,0", "0.00"))


class _Scan:
    """One pass over the rows. `numbers` gives each name the next number when it is first looked up."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout = table, layout
        self.numbers: dict[str, int] = defaultdict(count().__next__)
        self.ends = array("i")
        self.lone: list[tuple[int, str]] = []
        self.last = layout.body[0]
        self.with_values = self.zeros = self.repeated_headers = 0
        self.needed = needed = max(layout.ends) + 1
        self.heading = layout.header.cells if layout.header else []
        trimmed = (Row(row.line, _uncommented(row.cells, needed)) for row in layout.body)
        self.model = next((row for row in trimmed if len(row.cells) >= needed), layout.body[0])
        self.width = max(needed, len(self.heading if len(self.heading) >= needed else self.model.cells))

    def read(self) -> None:
        start = self.layout.body[0].line
        for part in parts(self.table):
            cells = plain_cells(part, self.width, self.needed) if part.first_line > start else None
            if cells and not (self.heading and self.heading[-1] in cells):
                self._add_plain(cells)
                self.last = Row(part.first_line + len(cells) // self.width - 1, cells[-self.width :])
            else:
                for row in part.rows():
                    if row.line >= start:
                        self._add_row(row)
                        self.last = row
            check_size(self.table.source, nodes=len(self.numbers))

    def _add_plain(self, cells: list[str]) -> None:
        first, second = (cells[column :: self.width] for column in self.layout.ends)
        names = first + second
        names[::2], names[1::2] = first, second
        self.ends.extend(map(self.numbers.__getitem__, names))
        if self.width > self.needed:
            self.with_values += len(first)
            self.zeros += sum(map(_ZEROS.__contains__, cells[self.needed :: self.width]))

    def _add_row(self, row: Row) -> None:
        cells, needed, (first, second) = row.cells, self.needed, self.layout.ends
        if cells == self.heading:
            self.repeated_headers += 1
        elif len(cells) < needed or not (cells[first] and cells[second]):
            self.lone.append((row.line, _lone_name(self.table, self.layout, row)))
        else:
            words_are_suspect = self.table.delimiter == " " and not self.heading
            if len(cells) != self.width or (words_are_suspect and not all(map(_is_value, cells[needed:]))):
                cells = _uncommented(cells, needed)
                _check_width(self.table, self.layout, Row(row.line, cells), self.model, self.width)
            self.ends.extend((self.numbers[cells[first]], self.numbers[cells[second]]))
            if len(cells) > needed:
                self.with_values += 1
                self.zeros += cells[needed] in _ZEROS


def read_edge_list(text: str, source: str, header: bool | None) -> Listing:
    if (rows := text.count("\n")) > limits.MAX_EDGES:
        raise InputError(f"{source} has {rows:,} lines, and the limit is {limits.MAX_EDGES:,}. Give a part of it.")
    notes: list[str] = []
    table = open_edge_table(text, source, notes)
    layout = find_layout(table, header)
    scan = _Scan(table, layout)
    scan.read()
    if not scan.ends:
        problem = "no row holds two names. Divide each pair by a comma, a tab, a semicolon or spaces."
        raise fault(source, layout.body[0].line, problem)
    check_names(table, layout, scan.numbers, scan.ends, scan.lone, scan.last, first_row_settled=header is not None)
    names = [*scan.numbers, *{name: None for _, name in scan.lone if name not in scan.numbers}]
    check_size(source, nodes=len(names))
    notes += _notes(layout, scan)
    return Listing(source, tidy_names(names, notes), scan.ends, notes=notes)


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
    fixes = f"Put names that hold {quoting} in double quotes. {NAME_THE_COLUMNS} {CONVERT_LIST}"
    raise fault(table.source, row.line, f"{shown} has {len(cells)} cells{against}. {fixes}")


def _notes(layout: Layout, scan: _Scan) -> list[str]:
    notes = []
    if layout.titles:
        title = excerpt(" ".join(filter(None, layout.titles[0].cells)))
        notes.append(f"Skipped {counted(len(layout.titles), 'title row')}: {title}.")
    if layout.header:
        cells = layout.header.cells
        ends = " and ".join(excerpt(cells[at]) if at < len(cells) else f"column {at + 1}" for at in layout.ends)
        notes.append(f"Took line {layout.header.line} for a header, with the ends of each edge under {ends}.")
    if scan.repeated_headers:
        notes.append(f"Skipped {counted(scan.repeated_headers, 'repeat')} of the header.")
    if scan.with_values:
        notes.append(f"Ignored the weights or other further columns of {counted(scan.with_values, 'edge')}.")
    if scan.zeros:
        notes.append(f"Kept {counted(scan.zeros, 'edge')} with a 0 in the next column: remove any that mean no edge.")
    if scan.lone:
        line, name = scan.lone[0]
        notes.append(
            f"Read {counted(len(scan.lone), 'row')} of one name as nodes, from {excerpt(name)} on line {line}."
        )
    return notes
