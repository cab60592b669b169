"""Whether a table is an adjacency matrix, and where its labels are."""

from collections import Counter
from itertools import islice

import numpy as np

from moodynet.files.table import Row, Table, left_margin, lines
from moodynet.model import File
from moodynet.networks.files import columns
from moodynet.networks.files import listing as limits
from moodynet.networks.files.cells import NUMBER, is_blank
from moodynet.networks.files.layout import MAX_TITLE_ROWS
from moodynet.networks.files.listing import check_matrix_size, question
from moodynet.networks.files.matrix_grid import Block, blocks, entry, read_grid

# An edge list with at most this many columns can be square by chance, and one with more than 12 is rare.
_SQUARE_BY_CHANCE = 4
_WIDEST_EDGE_LIST = 12


def find_matrix(table: Table, rows: list[Row], file: File) -> Block | None:
    """The table's matrix, None if it has none, and a question if it may. `rows` are its first rows."""
    is_declared = file.format == "matrix"
    # A title may stand further left than the matrix.
    margin = left_margin([row for row in rows if sum(map(bool, row.cells)) > 1] or rows)
    # Empty columns on the left are padding, unless blanks stand for zeros and there are no labels.
    if not any(cell == "0" or entry(cell) is None for row in rows for cell in row.cells[: margin + 50]):
        margin = 0
    # The widest row of a triangle is its last.
    last = table.text[table.text.rfind("\n", 0, -3) + 1 :].split(table.delimiter.strip() or None)
    width = max(len(last), *(len(row.cells) for row in islice(table.rows(keep_blanks=True), MAX_TITLE_ROWS + 2)))
    grid = read_grid(table, margin, min(width, limits.MAX_MATRIX_ROWS) + MAX_TITLE_ROWS + 1)
    found = [block for block in blocks(grid or []) if _could_be_meant(block, is_declared)]
    found = [block for block in found if file.header in (None, block.heading is not None)] or found
    if not found:
        return None
    block = _choose(table.source, sorted(found, key=lambda block: len(block.faulty_rows)), rows)
    if not is_declared and _could_be_edges(block):
        doubt = "this could be an adjacency matrix, or an edge list that happens to be square."
        raise question(table.source, doubt, rows, "Set topology.format=matrix or topology.format=edge_list.")
    return block


def refuse_huge_matrix(text: str, source: str) -> None:
    """Refuse a matrix past the limit by its first rows, before the rest is split."""
    content = (line for line in lines(text) if line and line[0] not in "#%")
    start = list(islice(content, 1, MAX_TITLE_ROWS))[-2:]
    if not start or min(map(len, start)) < limits.MAX_MATRIX_ROWS:
        return
    delimiter = max(",;\t|", key=start[0].count)
    cells, *others = (line.split(delimiter if start[0].count(delimiter) > 2 else None) for line in start)
    if all(len(other) == len(cells) for other in others) and _are_entries(cells[1:]):
        # A first cell that is a number may be a label, and then the matrix just fits.
        may_have_label = entry(cells[0]) is None or len(cells) == limits.MAX_MATRIX_ROWS + 1
        check_matrix_size(source, len(cells) - may_have_label)


def refuse_other_shapes(table: Table, rows: list[Row], *, is_declared: bool) -> None:
    """Refuse a table that is a matrix by its cells, or by the user's word, and is not square."""
    margin = left_margin(rows)
    top = [row.cells[margin:] for row in rows[:30]]
    if is_declared or _has_matrix_cells(top) or _has_matrix_labels(top):
        check_matrix_size(table.source, max(map(len, top)) - 1)
        shape = f"{sum(1 for _ in table.rows()):,} rows and {max(map(len, top)):,} columns"
        doubt = f"this table of {shape} is not an adjacency matrix, which is square and holds only numbers and labels."
        undo = "remove topology.format" if is_declared else "name its ends with topology.columns"
        fix = "Remove any totals or attributes, or save a two-mode matrix as an edge list."
        raise question(table.source, doubt, rows, f"{fix} If each row is one edge, {undo}.")


def _has_matrix_cells(top: list[list[str]]) -> bool:
    """Whether zeros and ones stand where an edge list has its second end, or the rows are long and all numbers."""
    width = Counter(map(len, top)).most_common(1)[0][0]
    body = [cells for cells in top if len(cells) == width][1:]
    if width < 3 or len(body) < 2:
        return False
    if width > _WIDEST_EDGE_LIST and all(_are_entries(cells[1:]) for cells in body):
        return True
    entries = np.array([[entry(cell) for cell in cells[width > 3 : 4]] for cells in body], dtype=float)
    are_blank = np.array([[is_blank(cell) for cell in cells[width > 3 : 4]] for cells in body])
    absent = (entries == 0) | are_blank
    is_binary = ((absent | (entries == 1)).mean(axis=0) >= 0.75).all()
    return bool(is_binary or (width > 4 and (absent.mean(axis=0) >= 0.4).all()))


def _has_matrix_labels(top: list[list[str]]) -> bool:
    """Whether the words of the first row come again down the first column, with numbers beside them."""
    labels = {cells[0] for cells in top[1:] if entry(cells[0]) is None and None not in map(entry, cells[1:])}
    return len(labels.intersection(top[0])) > 2


def _are_entries(cells: list[str]) -> bool:
    """Numbers, and not the neighbors of an adjacency list, which are all different and whole."""
    could_be_nodes = len(set(cells)) == len(cells) and all(map(str.isdecimal, cells))
    return not could_be_nodes and all(entry(cell) is not None for cell in cells)


def _could_be_meant(block: Block, is_declared: bool) -> bool:
    """Whether the block is a matrix, perhaps with a fault or two, and not some other table that is square."""
    size, faults = len(block.body), len(block.faulty_rows)
    for labels in filter(None, (block.across, block.down)):
        if len(set(labels)) < size and (all(entry(it) is not None for it in labels) or 2 * len(set(labels)) <= size):
            return False
    if is_declared:
        return 2 * faults <= size
    if block.has_same_labels:
        is_small_edge_list = size == 2 and not block.looks_like_ties and NUMBER.fullmatch(block.body[0].first)
        # The first row of an adjacency list may name all the other nodes too, but its other rows are not numbers.
        return faults <= size // 3 and not is_small_edge_list
    if block.has_lost_labels:
        return False
    if size < 3 or faults > size // 5 or (faults and size <= _WIDEST_EDGE_LIST and not block.is_binary):
        return False
    if block.looks_like_ties or size > _WIDEST_EDGE_LIST:
        return True
    headings = block.heading.cells[1:] if block.heading else []
    if block.is_triangle or any(len(heading) > 1 and columns.role(heading) for heading in headings):
        return False
    # With a diagonal and no symmetry, only its absent ties tell a small matrix from rows of numbers.
    is_bare = not (block.across or block.down)
    return block.share_absent >= 0.2 and (size > _SQUARE_BY_CHANCE or (is_bare and not _are_edges(block)))


def _are_edges(block: Block) -> bool:
    """Whether the first two columns would make a list of different edges."""
    pairs = {(line.first, line.values[1]) for line in block.body if line.filled > 1 and not is_blank(line.first)}
    ends = [(first, second) for first, second in pairs if second.is_integer() and entry(first) != second]
    return len(ends) == len(block.body)


def _could_be_edges(block: Block) -> bool:
    if len(block.body) > _WIDEST_EDGE_LIST or block.is_binary or (block.across and block.down):
        return False
    return _are_edges(block) and not (block.is_symmetric and block.has_empty_diagonal)


def _choose(source: str, found: list[Block], rows: list[Row]) -> Block:
    """The first block, unless a square of numbers may be all entries or have labels in its first row and column."""
    labelled, heading = found[0], found[0].heading
    bare = next((block for block in found if block.body[0] is heading and not (block.across or block.down)), None)
    if not (heading and bare and labelled.down) or len(bare.faulty_rows) > len(labelled.faulty_rows):
        return labelled
    numbers = heading.values[1 : len(labelled.body) + 1]
    counts_up = bool((np.diff(numbers) == 1).all())
    if not all(number.is_integer() for number in numbers) or labelled.share_absent == 1:
        return bare
    if labelled.is_binary and labelled.has_same_labels and (len(labelled.body) > 2 or not heading.first):
        return labelled
    if heading.first and not counts_up:
        return bare
    is_long = labelled.has_same_labels and len(labelled.body) > _WIDEST_EDGE_LIST
    if not heading.first and (counts_up or is_long or 0 in labelled.values.diagonal()):
        return labelled
    doubt = "the first row and column of this matrix could be the nodes' numbers, or ties."
    raise question(source, doubt, rows, "Set topology.header=true for numbers, or topology.header=false for ties.")
