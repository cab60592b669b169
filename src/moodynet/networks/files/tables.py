"""Deciding a table's layout: a matrix, a list of neighbors for each node, or one edge per row."""

from dataclasses import replace
from itertools import islice

from moodynet.errors import InputError
from moodynet.files.table import SAMPLE_ROWS, Row, Table
from moodynet.model import File
from moodynet.networks.files.adjacency_list import find_adjacency_list
from moodynet.networks.files.containers import Content
from moodynet.networks.files.edge_list import read_edge_list
from moodynet.networks.files.edge_rows import open_edge_table, weights_as_column
from moodynet.networks.files.layout import names_its_ends
from moodynet.networks.files.listing import Listing
from moodynet.networks.files.matrix import read_matrix
from moodynet.networks.files.matrix_shape import find_matrix, refuse_huge_matrix, refuse_other_shapes
from moodynet.networks.files.neighbor_lists import read_lists
from moodynet.networks.files.nominations import find_nominations

_SAMPLE_CELLS = 100_000
_FEWEST_SAMPLE_ROWS = 30


def read_table(content: Content, file: File, suffixes: set[str]) -> tuple[str, Listing]:
    """The table's layout, as `topology.format` names it, and its graph. `suffixes` are the file's extensions."""
    if file.format == "matrix":
        refuse_columns(file, content.source, "in a matrix")
    if file.format in (None, "matrix") and not file.columns:
        refuse_huge_matrix(content.text, content.source)
    text = content.text
    if file.min_weight is not None and not file.columns and (with_weights := weights_as_column(text)):
        text, file = with_weights, replace(file, columns=(1, 2, 3))
    notes: list[str] = []
    table = open_edge_table(text, content.source, notes, content.delimiter, file.columns or ())
    rows = _first_rows(table)
    if not rows:
        raise InputError(f"{table.source} holds only comments or empty cells. Check that it is the right file.")
    is_open = not (file.format or file.columns or names_its_ends(table, rows, file.header))
    may_be_lists = is_open or file.format == "adjacency_list"

    lists = find_nominations(table, rows, file) if may_be_lists else None
    if not lists and (is_open or file.format == "matrix") and (block := find_matrix(table, rows, file)):
        layout, listing = "matrix", read_matrix(table.source, block, rows, file)
    elif may_be_lists and (lists := lists or find_adjacency_list(table, rows, file, suffixes)):
        layout, listing = "adjacency_list", read_lists(lists)
    else:
        if is_open or file.format == "matrix":
            refuse_other_shapes(table, rows, is_declared=not is_open)
        layout, listing = "edge_list", read_edge_list(table, rows, file)
    listing.notes[:0] = notes
    return layout, listing


def refuse_columns(file: File, source: str, where: str) -> None:
    """Refuse `topology.columns` for a layout that has no columns to choose from."""
    if file.columns:
        raise InputError(f"{source}: topology.columns has no meaning {where}. Remove it.")


def _first_rows(table: Table) -> list[Row]:
    rows: list[Row] = []
    cells = 0
    for row in islice(table.rows(), SAMPLE_ROWS):
        rows.append(row)
        cells += len(row.cells)
        if cells > _SAMPLE_CELLS and len(rows) >= _FEWEST_SAMPLE_ROWS:
            break
    return rows
