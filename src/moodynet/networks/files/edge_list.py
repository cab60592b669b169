"""Edge lists: a pair of names per row, divided by white space, commas, tabs or semicolons."""

import math
import re
from array import array
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.files.table import Row, Table
from moodynet.files.text import excerpt
from moodynet.model import File
from moodynet.networks.convert import counted
from moodynet.networks.files import listing as limits
from moodynet.networks.files.cells import NUMBER, as_weight
from moodynet.networks.files.cytoscape import with_named_ends
from moodynet.networks.files.edge_names import check_names, tidy_names
from moodynet.networks.files.ends import settle_ends
from moodynet.networks.files.evidence import Column, Pair, sample_columns
from moodynet.networks.files.layout import Layout, find_layout
from moodynet.networks.files.listing import Listing, check_size, fault, weight_fault
from moodynet.networks.files.name_index import NameIndex
from moodynet.networks.files.plain_rows import parts, plain_cells
from moodynet.networks.files.weights import weigh_ties, weight_columns

# What may follow a pair where nothing says that it is not part of a name: a number, a date, a time or a missing value.
_VALUE = re.compile(rf"{NUMBER.pattern}|\d+[-/:][-/:\d.TZ+]+|(?i:na|nan|-?inf|true|false)")
_FIXES = "If each row is one edge, name its ends with topology.columns; for an adjacency list, set topology.format=adjacency_list."


class _Scan:
    """One pass over the rows. `weight` is the column to read weights from; `allows_words` in the other columns."""

    def __init__(self, table: Table, layout: Layout, weight: int | None, *, allows_words: bool) -> None:
        self.table, self.layout, self.weight, self.allows_words = table, layout, weight, allows_words
        self.ends = NameIndex()
        self.weights = array("d")
        self.weight_fault: InputError | None = None
        self.lone: list[tuple[int, str]] = []
        self.last = layout.body[0]
        self.with_values = self.repeated_headers = 0
        self.needed = needed = max(layout.ends) + 1
        self.heading = layout.header.cells if layout.header else []
        trimmed = (Row(row.line, _uncommented(row.cells, needed)) for row in layout.body)
        self.model = next((row for row in trimmed if len(row.cells) >= needed), layout.body[0])
        self.width = max(needed, len(self.heading if len(self.heading) >= needed else self.model.cells))

    def read(self) -> None:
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
            known = {cell: as_weight(cell) for cell in set(weights)}
            if None in known.values():
                self.weights.extend(self._weight(line, cell) for line, cell in enumerate(weights, first_line))
            else:
                self.weights.extend(map(known.__getitem__, weights))  # type: ignore[arg-type]

    def add_row(self, row: Row) -> None:
        cells, needed, (first, second) = row.cells, self.needed, self.layout.ends
        if cells == self.heading:
            self.repeated_headers += 1
        elif len(cells) < needed or not (cells[first] and cells[second]):
            self.lone.append((row.line, _lone_name(self.table, self.layout, row)))
        else:
            if len(cells) != self.width or not (self.allows_words or all(map(_is_value, cells[needed:]))):
                cells = _uncommented(cells, needed)
                if not (self.allows_words and len(cells) == self.width):
                    _check_width(self.table, self.layout, Row(row.line, cells), self.model, self.width)
            self.ends.extend([cells[first], cells[second]])
            self.with_values += len(cells) - cells[:needed].count("") > 2
            if self.weight is not None:
                self.weights.append(self._weight(row.line, "".join(cells[self.weight : self.weight + 1])))

    def _weight(self, line: int, cell: str) -> float:
        if (weight := as_weight(cell)) is None:
            self.weight_fault = self.weight_fault or weight_fault(self.table.source, line, cell)
        return math.nan if weight is None else weight


def read_edge_list(table: Table, rows: list[Row], file: File) -> Listing:
    """One edge per row, between the two columns that the header or the data point to. `rows` are the first rows."""
    source = table.source
    if (count := table.text.count("\n")) > limits.MAX_EDGES:
        raise InputError(f"{source} has {count:,} lines, and the limit is {limits.MAX_EDGES:,}. Give a part of it.")
    notes: list[str] = []
    if not file.columns:
        table, rows = with_named_ends(table, rows, notes)
    layout = find_layout(table, rows, file)
    width = max(*(len(row.cells) for row in layout.top), max(layout.ends) + 1)
    sample = sample_columns(table, layout.header, layout.body[0].line, width) if width > 2 else []
    if sample and not file.columns:
        _check_first_rows(table, layout, sample)
        layout = replace(layout, ends=settle_ends(table, layout, sample, notes))
    needs_weights = file.min_weight is not None
    candidates = weight_columns(layout, sample, are_needed=needs_weights)
    allows_words = bool(file.columns) or _words_are_cells(table, layout, sample)
    scan = _Scan(table, layout, candidates[0].number if candidates else None, allows_words=allows_words)
    scan.read()
    names, ends = scan.ends.finish()
    if not names:
        problem = "no row holds two names. Divide each pair by a comma, a tab, a semicolon or spaces."
        raise fault(source, layout.body[0].line, problem)
    check_size(source, nodes=len(names))
    check_names(table, layout, names, ends, scan.lone, scan.last, first_row_settled=file.header is not None)
    if scan.lone:
        names = list(dict.fromkeys([*names, *(name for _, name in scan.lone)]))
        check_size(source, nodes=len(names))
    notes += _notes(layout, scan, needs_weights)
    notes += _two_mode_note(ends)
    weights = scan.weights if candidates else None
    listing = Listing(source, names, ends, notes=notes, weights=weights, weight_fault=scan.weight_fault)
    weigh_ties(listing, layout, candidates, are_needed=needs_weights)
    listing.names = tidy_names(names, notes)
    return listing


def _words_are_cells(table: Table, layout: Layout, sample: list[Column]) -> bool:
    """Where spaces divide the cells, a further word could be a piece of a name, such as a surname."""
    if table.delimiter != " " or layout.header:
        return True
    if not sample:
        return False
    ends = Pair(*(sample[at] for at in layout.ends))
    others = [column for column in sample if column.number not in layout.ends and column.sort == "words"]
    are_kinds = all(column.holds_kinds for column in others)
    return ends.first.sort == ends.second.sort == "whole" or (ends.overlap > 0 and are_kinds)


def _check_first_rows(table: Table, layout: Layout, sample: list[Column]) -> None:
    """Names that were split at their spaces must be refused as such, before their pieces are weighed as columns."""
    words = [column for column in sample if column.sort == "words"]
    varied = [column for column in words if not column.holds_kinds]
    if table.delimiter == " " and not layout.header and (len(varied) > 2 or (len(words) > 3 and len(varied) > 1)):
        scan = _Scan(table, layout, None, allows_words=False)
        for row in layout.body:
            scan.add_row(row)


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
    fixes = f"Put names that hold {quoting} in double quotes. {_FIXES}"
    raise fault(table.source, row.line, f"{shown} has {len(cells)} cells{against}. {fixes}")


def _two_mode_note(ends: NDArray[np.int32]) -> list[str]:
    first, second = (np.bincount(column, minlength=ends.max() + 1) for column in (ends[::2], ends[1::2]))
    if len(ends) <= 6 or ((first > 0) & (second > 0)).any():
        return []
    if first.max() == 1:
        return ["Each name of the first column has one row and is not in the second: is this a table of nodes?"]
    return ["No name stands in both columns of ends, as in a two-mode network."]


def _notes(layout: Layout, scan: _Scan, uses_weights: bool) -> list[str]:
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
    if scan.with_values and not uses_weights:
        notes.append(f"Ignored the weights or other further columns of {counted(scan.with_values, 'edge')}.")
    if scan.lone:
        line, name = scan.lone[0]
        notes.append(
            f"Read {counted(len(scan.lone), 'row')} of one name as nodes, from {excerpt(name)} on line {line}."
        )
    return notes
