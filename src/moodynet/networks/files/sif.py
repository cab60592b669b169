"""Cytoscape's SIF: a node, a kind of tie, and one or more other nodes on each line."""

from collections.abc import Iterator
from itertools import islice

from moodynet.files.table import SAMPLE_ROWS, Row, lines
from moodynet.files.text import excerpt
from moodynet.networks.files.cells import NUMBER
from moodynet.networks.files.columns import named_ends
from moodynet.networks.files.listing import Listing, NamedGraph, fault

_MOST_KINDS = 8


def is_sif(text: str, *, named_so: bool) -> bool:
    """Whether the second column holds kinds of tie. `named_so` says that the extension is .sif.

    Under another extension, rows of equal length are left to the reader of edge lists, which weighs all columns.
    """
    rows = [row.cells for row in islice(_rows(text), SAMPLE_ROWS) if len(row.cells) > 1]
    if not rows or min(map(len, rows)) < 3 or named_ends(rows[0]):
        return False
    sources, kinds = ({cells[column] for cells in rows} for column in (0, 1))
    targets = {cell for cells in rows for cell in cells[2:]}
    if named_so:
        are_weights = all(map(NUMBER.fullmatch, targets)) and not all(map(NUMBER.fullmatch, sources))
        return not are_weights and len(kinds & sources) <= len(targets & sources) and not targets < kinds
    are_kinds = len(kinds) <= min(_MOST_KINDS, len(rows) / 2) and all(kind.isidentifier() for kind in kinds)
    is_ragged = len(set(map(len, rows))) > 1
    return is_ragged and are_kinds and not kinds & (sources | targets) and 2 * len(sources & targets) >= len(sources)


def read_sif(text: str, source: str) -> Listing:
    """Ties of every kind are edges, and a line of one name is a node."""
    graph = NamedGraph(source)
    for line, (node, *rest) in _rows(text):
        if len(rest) == 1:
            raise fault(source, line, f"{excerpt(rest[0])} is a kind of tie with no node after it. Complete the line.")
        graph.add_node(node)
        for other in rest[1:]:
            graph.add_edge(line, node, other)
    graph.notes.append("Read the file as SIF: the second column is the kind of tie, and every kind counts.")
    return graph.listing()


def _rows(text: str) -> Iterator[Row]:
    # Cytoscape's rule: in a file with tabs, spaces are part of the names.
    delimiter = "\t" if "\t" in text and any("\t" in line.strip() for line in lines(text)) else None
    for number, line in enumerate(lines(text), 1):
        cells = [name for cell in line.split(delimiter) if (name := cell.strip().strip('"'))]
        if cells and not cells[0].startswith("#"):
            yield Row(number, cells)
