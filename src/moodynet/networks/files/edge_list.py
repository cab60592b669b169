"""Edge lists: a pair of names per row, divided by white space, commas, tabs or semicolons."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.files.table import Row, Table
from moodynet.files.text import excerpt
from moodynet.model import File
from moodynet.networks.convert import counted
from moodynet.networks.files import listing as limits
from moodynet.networks.files.cytoscape import with_named_ends
from moodynet.networks.files.edge_names import check_names, tidy_names
from moodynet.networks.files.edge_scan import Scan
from moodynet.networks.files.ends import settle_ends
from moodynet.networks.files.evidence import Column, Pair, sample_columns
from moodynet.networks.files.layout import Layout, find_layout
from moodynet.networks.files.listing import Listing, check_size, fault
from moodynet.networks.files.weights import weigh_ties, weight_columns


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
    scan = Scan(table, layout, candidates[0].number if candidates else None, allows_words=allows_words)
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
    weigh_ties(listing, layout, sample, candidates, are_needed=needs_weights)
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
        scan = Scan(table, layout, None, allows_words=False)
        for row in layout.body:
            scan.add_row(row)


def _two_mode_note(ends: NDArray[np.int32]) -> list[str]:
    first, second = (np.bincount(column, minlength=ends.max() + 1) for column in (ends[::2], ends[1::2]))
    if len(ends) <= 6 or ((first > 0) & (second > 0)).any():
        return []
    if first.max() == 1:
        return ["Each name of the first column has one row and is not in the second: is this a table of nodes?"]
    return ["No name stands in both columns of ends, as in a two-mode network."]


def _notes(layout: Layout, scan: Scan, uses_weights: bool) -> list[str]:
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
    if scan.uneven:
        notes.append(
            f"Found {counted(scan.uneven, 'row')} of another length than line {scan.model.line}: check their quotes."
        )
    if scan.with_values and not uses_weights:
        notes.append(f"Ignored the weights or other further columns of {counted(scan.with_values, 'edge')}.")
    if scan.lone:
        line, name = scan.lone[0]
        notes.append(
            f"Read {counted(len(scan.lone), 'row')} of one name as nodes, from {excerpt(name)} on line {line}."
        )
    return notes
