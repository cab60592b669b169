"""A table as a grid of numbers, and the ways in which a square matrix could lie in it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from moodynet.files.table import Table
from moodynet.networks.files.cells import as_weight
from moodynet.networks.files.layout import MAX_TITLE_ROWS


@dataclass(frozen=True)
class Line:
    """A row as numbers, NaN where it has none. `first` may be a label; `word` is a later cell with a word.

    `filled` is the number of cells up to the last that is not empty. Only the top rows keep their `cells`.
    """

    number: int
    first: str
    values: NDArray[np.float64]
    filled: int
    word: str | None
    cells: list[str]

    @property
    def has_label(self) -> bool:
        """Whether the first cell is a word."""
        return entry(self.first) is None


@dataclass(frozen=True)
class Block:
    """The rows of a square matrix, and the labels above it (`across`) and beside it (`down`), if it has them."""

    body: list[Line]
    heading: Line | None
    across: list[str] | None
    down: list[str] | None

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """The entries, NaN where one is blank."""
        size, left = len(self.body), int(self.down is not None)
        values = np.full((size, size), np.nan)
        for row, line in zip(values, self.body, strict=True):
            row[: len(line.values) - left] = line.values[left : left + size]
        return values

    @cached_property
    def is_binary(self) -> bool:
        """Whether every entry is 0, 1 or blank."""
        return all(((row == 0) | (row == 1) | np.isnan(row)).all() for row in self.values)

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether every tie is listed alike in both directions."""
        return np.array_equal(self.values, self.values.T, equal_nan=True)

    @property
    def has_empty_diagonal(self) -> bool:
        """Whether no node has a tie to herself."""
        return not np.nan_to_num(self.values.diagonal()).any()

    @property
    def share_absent(self) -> float:
        """The share of the entries that are zero or blank."""
        return float(((self.values == 0) | np.isnan(self.values)).mean())

    @cached_property
    def is_triangle(self) -> bool:
        """Whether each row stops at the diagonal, or just before it where the rows have labels."""
        lengths = {len(line.values) - bool(self.down) - row for row, line in enumerate(self.body)}
        return lengths in ({0}, {1})

    @cached_property
    def faulty_rows(self) -> list[Line]:
        """Those that hold a word, or are too short."""
        wanted = 0 if self.is_triangle else len(self.body) + bool(self.down)
        return [line for line in self.body if line.word or len(line.values) < wanted]

    @property
    def looks_like_ties(self) -> bool:
        """Whether the entries have a pattern that the rows of an edge list would have only by chance."""
        return self.has_empty_diagonal or self.is_binary or self.is_symmetric

    @property
    def has_lost_labels(self) -> bool:
        """Whether the first row or column counts up, as labels that were taken for entries would."""
        edges = [self.values[0]] * (self.across is None) + [self.values[:, 0]] * (self.down is None)
        return len(self.body) > 3 and not self.is_symmetric and any((np.diff(edge) == 1).all() for edge in edges)

    @property
    def has_same_labels(self) -> bool:
        """Whether the rows and the columns have the same names, in any order."""
        return self.across is not None and self.down is not None and set(self.across) == set(self.down)


@lru_cache(maxsize=4096)
def entry(cell: str) -> float | None:
    """The cell as an entry of a matrix: NaN if it is blank, None if it is a word. An x marks a tie."""
    return 1.0 if cell in ("x", "X") else as_weight(cell)


def read_grid(table: Table, margin: int, most_rows: int) -> list[Line] | None:
    """The rows without the first `margin` cells, which are empty. None if over `most_rows` of them hold something."""
    grid: list[Line] = []
    filled_rows = 0
    for number, cells in table.rows(keep_blanks=True):
        cells = cells[margin:] or [""]
        filled = next((len(cells) - back for back, cell in enumerate(reversed(cells)) if cell), 0)
        filled_rows += filled > 0
        if filled_rows > most_rows:
            return None
        if filled or len(grid) < 2 * most_rows:
            values, word = _numbers(cells)
            kept = cells[:filled] if filled_rows <= MAX_TITLE_ROWS + 1 else []
            grid.append(Line(number, cells[0], values, filled, word, kept))
    return grid


def _numbers(cells: list[str]) -> tuple[NDArray[np.float64], str | None]:
    values, word = np.empty(len(cells)), None
    values[0] = math.nan if (first := entry(cells[0])) is None else first
    try:
        values[1:] = np.fromiter(map(float, cells[1:]), float, len(cells) - 1)
    except ValueError:
        entries = list(map(entry, cells[1:]))
        values[1:] = entries
        word = cells[1 + entries.index(None)] if None in entries else None
    # A matrix of distances has inf where there is no tie.
    values[np.isinf(values)] = math.nan
    return values, word


def blocks(grid: list[Line]) -> Iterator[Block]:
    """Each square that fills the grid below its titles, with or without labels. Words in it are not looked at."""
    filled = [line for line in grid if line.filled]
    has_zeros = any(0 in line.values[1:] for line in filled[1:])
    # Where blanks stand for zeros, the row of a node without ties is wholly blank.
    if len(filled) < len(grid) and not has_zeros:
        for heading, body in ((None, grid), (grid[0], grid[1:])):
            if all(len(line.values) == len(body) for line in grid) and (block := _block(heading, body, False, False)):
                yield block
    for top, line in enumerate(filled[:MAX_TITLE_ROWS]):
        for has_heading, has_labels in product((True, False), repeat=2):
            if block := _block(line if has_heading else None, filled[top + has_heading :], has_labels, has_zeros):
                yield block
        is_title = line.word or (line.has_label and line.filled == 1)
        # A row as long as the table is a heading, even one that does not fit.
        if not is_title or (line.filled > 2 and line.filled == filled[-1].filled):
            break


def _block(heading: Line | None, body: list[Line], has_labels: bool, has_zeros: bool) -> Block | None:
    size = len(body)
    if size < 2 or max(line.filled for line in body) > size + has_labels:
        return None
    down = [line.first for line in body] if has_labels else None
    if (down and not all(down)) or (not down and any(line.has_label for line in body)):
        return None
    if heading is None:
        is_wide_enough = max(len(line.values) for line in body) >= size + has_labels
        # Empty columns at the end are either nodes without ties, or a spreadsheet's padding.
        is_padded = max(line.filled for line in body) < size + has_labels and has_zeros
        return Block(body, None, None, down) if is_wide_enough and not is_padded else None
    across = heading.cells[-size:]
    return Block(body, heading, across, down) if size <= heading.filled <= size + has_labels and all(across) else None
