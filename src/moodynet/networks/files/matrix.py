"""Adjacency matrices, bare or with names, as R, Excel, pandas and NumPy write them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

import numpy as np

from moodynet.errors import InputError
from moodynet.files.table import Row, Table, lines
from moodynet.files.text import excerpt
from moodynet.model import File
from moodynet.networks.convert import counted
from moodynet.networks.files import listing as limits
from moodynet.networks.files.cells import NUMBER, is_blank
from moodynet.networks.files.edge_names import tidy_names
from moodynet.networks.files.listing import Listing, check_matrix_size, fault, question
from moodynet.networks.files.matrix_grid import MAX_TITLE_ROWS, Block, blocks, entry, read_grid

# An edge list with at most this many columns can be square by chance, and one with more than 12 is rare.
_SQUARE_BY_CHANCE = 4
_WIDEST_EDGE_LIST = 12
_MATRIX_OR_EDGES = "Set topology.format=matrix or topology.format=edge_list."
_TOTAL = re.compile(r"(?i)(grand |row |col(umn)? )?(totals?|sums?)|all")


def refuse_huge_matrix(text: str, source: str) -> None:
    """Refuse a matrix past the limit by its first rows, before the rest is split."""
    content = (line for line in lines(text) if line and line[0] not in "#%")
    start = list(islice(content, 1, MAX_TITLE_ROWS))[-2:]
    if start and min(map(len, start)) > limits.MAX_MATRIX_ROWS:
        delimiter = max(",;\t|", key=start[0].count)
        split = [line.split(delimiter if start[0].count(delimiter) > 2 else None) for line in start]
        # The neighbors in an adjacency list do not repeat themselves, and its rows differ in length.
        if len(set(map(len, split))) == 1 and all(entry(cell) is not None for cell in split[-1][1:]):
            check_matrix_size(
                source, len(split[0]) - (len(split[0]) == limits.MAX_MATRIX_ROWS + 1 or entry(split[0][0]) is None)
            )


def read_matrix(table: Table, rows: list[Row], file: File) -> Listing | None:
    """The graph, or None if the table is no matrix. `rows` are its first rows. A zero or a blank is no edge."""
    is_declared = file.format == "matrix"
    margin = min(next(column for column, cell in enumerate(row.cells) if cell) for row in rows)
    # Empty columns on the left are padding, unless blanks stand for zeros and there are no labels.
    if not any(cell == "0" or entry(cell) is None for row in rows for cell in row.cells[: margin + 50]):
        margin = 0
    raw = list(islice(table.rows(keep_blanks=True), MAX_TITLE_ROWS + 2))
    last = table.text[table.text.rstrip().rfind("\n") :]
    width = max(*(len(row.cells) for row in rows + raw), len(last.split(table.delimiter.strip() or None)))
    grid = read_grid(table, margin, min(width, limits.MAX_MATRIX_ROWS) + MAX_TITLE_ROWS + 1)
    found = [block for block in blocks(grid or []) if _could_be_meant(block, is_declared)]
    if not found:
        _refuse_other_shapes(table, [Row(line, cells[margin:]) for line, cells in rows], is_declared)
        return None
    block = _choose(table.source, found, rows, file.header)
    _check_rows(table.source, block)
    check_matrix_size(table.source, len(block.body))
    if not is_declared and _could_be_edges(block):
        doubt = "this could be an adjacency matrix, or an edge list that happens to be square."
        raise question(table.source, doubt, rows, _MATRIX_OR_EDGES)
    listing = _listing(table.source, block, rows, is_declared)
    if titles := [row for row in rows if row.line < (block.heading or block.body[0]).number]:
        listing.notes.append(
            f"Skipped {counted(len(titles), 'title row')}: {excerpt(' '.join(titles[0].cells).strip())}."
        )
    if file.header is not None and file.header != (block.heading is not None):
        listing.notes.append("topology.header has no effect here: the matrix is square in only one way.")
    return listing


def _could_be_meant(block: Block, is_declared: bool) -> bool:
    size, words = len(block.body), sum(line.word is not None for line in block.body)
    if block.has_same_labels and (size > 2 or not NUMBER.fullmatch(block.body[0].first) or block.looks_like_ties):
        # An edge list of two rows can repeat its header's last words by chance; a matrix has numbers below them.
        if not words or size > _SQUARE_BY_CHANCE:
            return size > 2 or is_declared or not (block.heading and NUMBER.fullmatch(block.heading.first))
    if is_declared:
        return 2 * words <= size
    if size < 3 or 10 * words > size:
        return False
    if any(len(set(labels)) < 0.9 * size for labels in (block.across, block.down) if labels):
        return False
    # A short row in a large block of zeros and ones is a fault in a matrix. Elsewhere it shows that there is none.
    short = sum(len(line.values) < size + bool(block.down) for line in block.body)
    if short and not _is_triangle(block) and not (short == 1 and size > _SQUARE_BY_CHANCE and block.is_binary):
        return False
    if short and _is_triangle(block) and not (block.down or block.is_binary or not block.values.diagonal().any()):
        return False
    if block.looks_like_ties:
        return True
    return size > _SQUARE_BY_CHANCE or (
        not (block.across or block.down) and 0 < _pairs(block) < size and 0 in block.values[:, 2:]
    )


def _pairs(block: Block) -> int:
    """How many different edges the rows would give if the first two columns were their ends."""
    pairs = {(line.first, *line.values[1:2]) for line in block.body if line.values[0] not in line.values[1:2]}
    return len({pair for pair in pairs if not is_blank(pair[0]) and len(pair) == 2 and not np.isnan(pair[1])})


def _could_be_edges(block: Block) -> bool:
    size = len(block.body)
    if size > _WIDEST_EDGE_LIST or block.is_binary or block.has_same_labels or (block.across and block.down):
        return False
    if block.is_symmetric and not np.nan_to_num(block.values.diagonal()).any():
        return False
    return _pairs(block) == size if size <= _SQUARE_BY_CHANCE else not block.looks_like_ties


def _choose(source: str, found: list[Block], rows: list[Row], header: bool | None) -> Block:
    """A square of numbers may be all entries, or have labels in its first row and column."""
    found = [block for block in found if header in (None, block.heading is not None)] or found
    labelled = next((block for block in found if block.across and block.down), None)
    bare = next(
        (
            block
            for block in found
            if not (block.across or block.down) and labelled and block.body[0] is labelled.heading
        ),
        None,
    )
    if not (labelled and labelled.heading and bare):
        return found[0]
    corner, numbers = labelled.heading.first, labelled.heading.values[1:]
    counts_up = bool((np.diff(numbers) == 1).all())
    if (
        len(set(numbers)) < len(labelled.body)
        or np.isnan(numbers).any()
        or (corner and not counts_up and not labelled.is_binary)
    ):
        return bare
    if not corner and (counts_up or labelled.is_binary or not np.isnan(labelled.values.diagonal()).all()):
        return labelled
    if labelled.is_binary and labelled.has_same_labels and len(labelled.body) > 2:
        return labelled
    doubt = "the first row and column of this matrix could be the nodes' numbers, or ties."
    raise question(source, doubt, rows, "Set topology.header=true for numbers, or topology.header=false for ties.")


def _is_triangle(block: Block) -> bool:
    """Whether each row stops at the diagonal, or just before it where the rows have labels."""
    lengths = [len(line.values) - bool(block.down) - row for row, line in enumerate(block.body)]
    return len(set(lengths)) == 1 and lengths[0] in (0, 1)


def _check_rows(source: str, block: Block) -> None:
    wanted, is_triangle = len(block.body) + bool(block.down), _is_triangle(block)
    for line in block.body:
        if line.word:
            raise fault(source, line.number, f"{excerpt(line.word)} in the matrix is not a number. Correct it.")
        if len(line.values) < wanted and not is_triangle:
            problem = f"this row of the matrix has {len(line.values)} cells, not {wanted}."
            raise fault(source, line.number, f"{problem} Complete it, and check that the file is not cut short.")


def _listing(source: str, block: Block, rows: list[Row], is_declared: bool) -> Listing:
    values, size = block.values, len(block.body)
    notes = [f"Read the file as an adjacency matrix of {size:,} rows, in which a zero or a blank is no edge."]
    first, second = np.nonzero((values != 0) & ~np.isnan(values))
    weights = values[first, second]
    is_directed = not (block.is_symmetric or _is_triangle(block))
    if block.has_same_labels and block.across != block.down and block.across and block.down:
        places = {label: place for place, label in enumerate(block.down)}
        second = np.array([places[label] for label in block.across])[second]
    elif block.is_symmetric:
        first, second, weights = (column[first <= second] for column in (first, second, weights))
    if unknown := sum(int(np.isnan(row).sum()) for row in values) - int(np.isnan(values.diagonal()).sum()):
        notes += [f"Took {counted(unknown, 'blank or missing cell')} for no tie."] * (0 in values and is_directed)
    labels = _labels(source, block, rows, is_declared)
    names = tidy_names(labels, notes) if labels else range(1, size + 1)
    ends = np.column_stack([first, second])
    return Listing(source, names, ends, len(ends) * is_directed, len(ends) * (not block.is_binary), notes, weights)


def _labels(source: str, block: Block, rows: list[Row], is_declared: bool) -> list[str] | None:
    """The nodes' names: those of the rows, unless these only count and the columns have real ones."""
    across, down = block.across, block.down
    for labels in filter(None, (across, down)):
        name, count = Counter(labels).most_common(1)[0]
        if count > 1:
            raise InputError(
                f"{source}: the matrix has the label {excerpt(name)} {count} times. Give each node its own."
            )
        if _TOTAL.fullmatch(labels[-1]) and not is_declared:
            problem = f"{excerpt(labels[-1])} looks like the matrix's totals."
            raise InputError(
                f"{source}: {problem} Remove that row and column, or set topology.format=matrix to keep them."
            )
    if not (across and down) or block.has_same_labels or _spelling(across) == _spelling(down):
        return down or across
    if _only_counts(across, "[VX]?|Column ?"):
        return down
    if _only_counts(down, ""):
        return across
    if is_declared:
        return down
    row, column = next(pair for pair in zip(down, across, strict=True) if _spelling(pair[:1]) != _spelling(pair[1:]))
    doubt = f"the rows and columns of this matrix have different names, such as {excerpt(row)} and {excerpt(column)}."
    fix = "If they are the same nodes in the same order, set topology.format=matrix. Save a two-mode network as an edge list."
    raise question(source, doubt, rows, fix)


def _spelling(labels: Sequence[str]) -> list[str]:
    """R turns the column "Ann Lee" into Ann.Lee, and 7 into X7."""
    return [re.sub(r"[\W_]+|^x(?=[\d\W])", "", label.lower()) for label in labels]


def _only_counts(labels: list[str], prefix: str) -> bool:
    numbers = [re.sub(f"^(?:{prefix})(?=\\d)", "", label) for label in labels]
    return any(numbers == [str(start + place) for place in range(len(labels))] for start in (0, 1))


def _refuse_other_shapes(table: Table, rows: list[Row], is_declared: bool) -> None:
    """A block of zeros and ones, or a wide one of numbers, is no edge list even if it is not square."""
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    wide = [row.cells for row in rows if len(row.cells) == width]
    inner = [entry(cell) for cells in wide[1:20] for cell in cells[1:]]
    is_numeric = 2 * len(wide) > len(rows) and min(width, len(wide)) >= 3 and None not in inner
    if is_numeric and width == 3:
        inner += [entry(cells[0]) for cells in wide[1:20]]
    is_binary = is_numeric and all(value in (0, 1) for value in inner)
    if is_declared or is_binary or (is_numeric and width > _WIDEST_EDGE_LIST and _repeats_values(wide[-1])):
        height = sum(1 for _ in table.rows())
        doubt = f"this table of {height:,} rows and {width:,} columns is not an adjacency matrix, which is square and holds numbers."
        fix = "Check that it is complete; save a two-mode matrix as an edge list. If each row is one edge, name its ends with topology.columns"
        raise question(table.source, doubt, rows, fix + (", and remove topology.format." if is_declared else "."))


def _repeats_values(cells: list[str]) -> bool:
    """Unlike a row of an adjacency list."""
    return len(set(cells)) < len(cells) or not all(map(str.isdecimal, cells[1:]))
