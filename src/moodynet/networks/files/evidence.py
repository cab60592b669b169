"""What the cells of an edge table say about its columns, alone and in pairs."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from moodynet.errors import InputError
from moodynet.files.table import Row, Table
from moodynet.networks.files import columns
from moodynet.networks.files.cells import DATE, NUMBER, as_weight, is_blank

MOST_COLUMNS = 60

# A long table is judged by stretches from all over it: the top of a sorted one shows only a few nodes.
_STRETCHES = 16
_STRETCH_SIZE = 1 << 14
# Seconds and milliseconds since 1970, from 1990 to 2036.
_CLOCK_TIMES = ((6.3e8, 2.1e9), (6.3e11, 2.1e12))


class Column:
    """The sampled cells of one column. `number` counts from 0.

    `sort` is "words", "whole" (numbers), "fractions", "dates" or "empty", and `role` is what the heading says.
    """

    def __init__(self, number: int, heading: str | None, cells: list[str]) -> None:
        self.number, self.heading, self.cells = number, heading, cells
        self.role = columns.role(heading) if heading is not None else None
        distinct = {cell for cell in set(cells) if not is_blank(cell)}
        self.values: list[float] = []
        if not distinct:
            self.sort = "empty"
        elif all(map(NUMBER.fullmatch, distinct)):
            numbers = {cell: float(cell.replace(",", ".")) for cell in distinct}
            self.sort = "whole" if all(map(float.is_integer, numbers.values())) else "fractions"
            self.values = [numbers.get(cell, math.nan) for cell in cells]
            # 7.0 and 7 are one node.
            spelled = {cell: cell if cell.isdecimal() else f"{value:.15g}" for cell, value in numbers.items()}
            self.cells = [spelled.get(cell, "") for cell in cells]
        else:
            self.sort = "dates" if all(map(DATE.fullmatch, distinct)) else "words"
            if self.role != "kind" and self.sort == "words" and len(heading or "") < 2:
                self.role = None
        self.names = set(self.cells) - {""}

    def __str__(self) -> str:
        return f"column {self.number + 1}"

    @cached_property
    def is_sorted(self) -> bool:
        """Whether it holds numbers that never fall, as the times of a log do."""
        return len(self.names) > 1 and bool(self.values) and all(a <= b for a, b in pairwise(self.values))

    @cached_property
    def is_counter(self) -> bool:
        """Whether it goes up by one with each row, as row numbers do."""
        jumps = sum(b != a + 1 for a, b in pairwise(self.values))
        return len(self.names) > 2 and self.is_sorted and jumps <= len(self.cells) // 100

    @cached_property
    def is_time(self) -> bool:
        """Whether its heading or its cells say that it holds times."""
        known = [value for value in self.values if not math.isnan(value)]
        is_clock = any(low <= min(known, default=0) <= max(known, default=0) <= high for low, high in _CLOCK_TIMES)
        return self.role == "time" or self.sort == "dates" or is_clock

    @cached_property
    def weights(self) -> set[float] | None:
        """Its different values, if all can be weights: numbers, or words such as TRUE and FALSE."""
        found = set()
        for name in self.names:
            if (weight := as_weight(name)) is None:
                return None
            if not math.isnan(weight):
                found.add(weight)
        return found or None


@dataclass(frozen=True)
class Pair:
    """Two columns, as the ends of the edges that they would be."""

    first: Column
    second: Column

    def __iter__(self) -> Iterator[Column]:
        return iter((self.first, self.second))

    @cached_property
    def edges(self) -> list[tuple[str, str]]:
        """The rows in which both cells are filled."""
        return [edge for edge in zip(self.first.cells, self.second.cells, strict=True) if all(edge)]

    @cached_property
    def shared(self) -> int:
        """How many names stand in both columns."""
        return len(self.first.names & self.second.names)

    @property
    def nodes(self) -> int:
        """How many names stand in either column."""
        return len(self.first.names) + len(self.second.names) - self.shared

    @property
    def overlap(self) -> float:
        """The share of the names that stand in both columns: high for two ends, and 0 in a two-mode network."""
        return self.shared / max(self.nodes, 1)

    @cached_property
    def loops(self) -> int:
        """How many rows hold one name twice."""
        return sum(first == second for first, second in self.edges)

    @cached_property
    def loops_by_chance(self) -> float:
        """How many loops two unrelated columns would give. Real ends have far fewer."""
        firsts, seconds = (Counter(filter(None, column.cells)) for column in self)
        return sum(count * seconds[name] for name, count in firsts.items()) / max(len(self.edges), 1)

    @cached_property
    def repeats(self) -> int:
        """How many rows repeat an earlier one."""
        return len(self.edges) - len(set(self.edges))

    @property
    def are_words(self) -> bool:
        """Words are shared for a reason, whereas small numbers are often shared by chance."""
        return self.first.sort == self.second.sort == "words"

    @cached_property
    def is_ordered(self) -> bool:
        """Whether one number never exceeds the other, as a start and an end do not."""
        rows = list(zip(self.first.values, self.second.values, strict=False))
        return bool(rows) and not (any(a < b for a, b in rows) and any(a > b for a, b in rows))

    def describes(self, other: "Pair") -> bool:
        """Whether these columns give the names or the attributes of the nodes in the `other` two."""
        for mine in ((self.first, self.second), (self.second, self.first)):
            said = {
                it
                for own, its in zip(mine, other, strict=True)
                for it in zip(its.cells, own.cells, strict=True)
                if it[0]
            }
            says_something = all(len(column.names) < len(other.edges) for column in other) or self.nodes == other.nodes
            if len(said) == other.nodes and says_something:
                return True
        return False


def sample_columns(table: Table, header: Row | None, start: int, width: int) -> list[Column]:
    """The first `width` columns of the rows from line `start` on, or of a sample of those."""
    headings = header.cells if header else []
    rows = [cells for cells in _sample(table, start) if cells != headings and len(cells) > 1]
    return [
        Column(
            at, headings[at] if at < len(headings) else None, [cells[at] if at < len(cells) else "" for cells in rows]
        )
        for at in range(width)
    ]


def is_sampled(table: Table) -> bool:
    """Whether the table is too long to be judged by all of its rows."""
    return len(table.text) > 2 * _STRETCHES * _STRETCH_SIZE


def _sample(table: Table, start: int) -> Iterator[list[str]]:
    text = table.text
    size = _STRETCH_SIZE if is_sampled(table) else len(text)
    read = 0
    for line, cells in table.rows():
        if line >= start:
            yield cells
            if (read := read + sum(map(len, cells)) + len(cells)) > size and is_sampled(table):
                break
    for stretch in range(1, _STRETCHES if is_sampled(table) else 0):
        begin = text.find("\n", stretch * len(text) // _STRETCHES) + 1
        end = text.find("\n", begin + size) + 1 or len(text)
        first_line = text.count("\n", 0, begin) + 1 if stretch == 1 else start
        try:
            yield from [
                cells
                for line, cells in replace(table, text=text[begin:end], first_line=first_line).rows()
                if line >= start
            ]
        except InputError:  # The stretch began or ended inside a quoted cell.
            continue
