"""Adjacency matrices, bare or with names, as R, Excel, pandas and NumPy write them."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from moodynet.errors import InputError
from moodynet.files.table import Row
from moodynet.files.text import excerpt
from moodynet.model import File
from moodynet.networks.convert import counted
from moodynet.networks.files.cells import TOTAL
from moodynet.networks.files.edge_names import tidy_names
from moodynet.networks.files.listing import Listing, check_matrix_size, fault, question
from moodynet.networks.files.matrix_grid import Block


def read_matrix(source: str, block: Block, rows: list[Row], file: File) -> Listing:
    """A zero or a blank is no edge. Nodes without labels are named 1 to N. `rows` are the table's first rows."""
    size = len(block.body)
    check_matrix_size(source, size)
    for line in block.faulty_rows:
        if line.word:
            raise fault(source, line.number, f"{excerpt(line.word)} in the matrix is not a number. Correct it.")
        problem = f"this row of the matrix has {counted(len(line.values), 'cell')}, not {size + bool(block.down)}."
        raise fault(source, line.number, f"{problem} Complete it, and check that the file is not cut short.")

    first, second = np.nonzero((block.values != 0) & ~np.isnan(block.values))
    weights = block.values[first, second]
    is_directed = not (block.is_symmetric or block.is_triangle)
    if block.across and block.down and block.has_same_labels and block.across != block.down:
        places = {label: place for place, label in enumerate(block.down)}
        second = np.array([places[label] for label in block.across])[second]
    elif block.is_symmetric:
        is_upper = first <= second
        first, second, weights = first[is_upper], second[is_upper], weights[is_upper]
    notes = _notes(block, rows, file.header)
    labels = _labels(source, block, rows, is_declared=file.format == "matrix")
    names = tidy_names(labels, notes) if labels else range(1, size + 1)
    ends = np.column_stack([first, second])
    return Listing(source, names, ends, len(ends) * is_directed, len(ends) * (not block.is_binary), notes, weights)


def _notes(block: Block, rows: list[Row], header: bool | None) -> list[str]:
    notes = [
        f"Read the file as an adjacency matrix of {len(block.body):,} rows, in which a zero or a blank is no edge."
    ]
    if titles := [row for row in rows if row.line < (block.heading or block.body[0]).number]:
        notes.append(f"Skipped {counted(len(titles), 'title row')}: {excerpt(' '.join(titles[0].cells).strip())}.")
    if header not in (None, block.heading is not None):
        notes.append("topology.header has no effect here: the matrix is square in only one way.")
    unknown = int(np.isnan(block.values).sum() - np.isnan(block.values.diagonal()).sum())
    if unknown and not block.is_triangle and 0 in block.values:
        notes.append(f"Took {counted(unknown, 'blank or missing cell')} for no tie.")
    if negative := int((block.values < 0).sum()):
        notes.append(
            f"Found {counted(negative, 'negative tie')}, which count as edges unless topology.min_weight drops them."
        )
    return notes


def _labels(source: str, block: Block, rows: list[Row], *, is_declared: bool) -> list[str] | None:
    """The nodes' names: those of the rows, unless these only count and the columns have real ones."""
    across, down = block.across, block.down
    for labels in filter(None, (across, down)):
        name, count = Counter(labels).most_common(1)[0]
        if count > 1:
            raise InputError(
                f"{source}: {count} nodes of the matrix have the label {excerpt(name)}. Give each its own."
            )
        if TOTAL.fullmatch(labels[-1]) and not is_declared:
            fix = "Remove that row and column, or set topology.format=matrix to keep them."
            raise InputError(f"{source}: {excerpt(labels[-1])} looks like the matrix's totals. {fix}")
    if not (across and down) or block.has_same_labels or _spelling(across) == _spelling(down):
        return down or across
    if _only_count(across, "[VvXx]|[Cc]olumn ?"):
        return down
    if _only_count(down, ""):
        return across
    if is_declared:
        return down
    row, column = next(pair for pair in zip(down, across, strict=True) if _spelling(pair[:1]) != _spelling(pair[1:]))
    doubt = f"the rows and columns of this matrix have different names, such as {excerpt(row)} and {excerpt(column)}."
    fix = "If they are the same nodes in the same order, set topology.format=matrix."
    raise question(source, doubt, rows, f"{fix} Save a two-mode network as an edge list.")


def _spelling(labels: Sequence[str]) -> list[str]:
    """R turns the column "Ann Lee" into Ann.Lee, and 7 into X7."""
    return [re.sub(r"[\W_]+|^x(?=[\d\W])", "", label.lower()) for label in labels]


def _only_count(labels: list[str], prefix: str) -> bool:
    numbers = [re.sub(rf"^(?:{prefix})(?=\d)", "", label) for label in labels]
    return any(numbers == [str(start + place) for place in range(len(labels))] for start in (0, 1))
