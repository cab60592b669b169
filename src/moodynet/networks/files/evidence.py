"""What the cells of an edge table say about its columns, alone and in pairs."""

import contextlib
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from moodynet.errors import InputError
from moodynet.files.table import Row, Table
from moodynet.networks.files import columns
from moodynet.networks.files.cells import DATE, NUMBER, as_weight, is_blank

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
            # Above words, a single letter such as t names no time or weight.
            if self.sort == "words" and len(heading or "") < 2:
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
    def span(self) -> tuple[float, float]:
        """The lowest and the highest of its numbers; NaN if it has none."""
        known = [value for value in self.values if math.isfinite(value)]
        return min(known, default=math.nan), max(known, default=math.nan)

    @property
    def is_years(self) -> bool:
        """Whether all its numbers could be years, unless they start at 2000 or 2001, as ids may."""
        return self.sort == "whole" and 1700 < self.span[0] <= self.span[1] < 2040 and self.span[0] not in (2000, 2001)

    @cached_property
    def has_even_steps(self) -> bool:
        """Whether it never falls and holds only multiples of 5 or more, as a log taken every 20 seconds does."""
        is_rising = self.sort == "whole" and self.is_sorted and len(self.names) > 3
        return is_rising and math.gcd(*map(int, self.values)) >= 5

    @property
    def holds_kinds(self) -> bool:
        """Whether it holds a few values many times each, as kinds of tie do."""
        return len(self.names) <= max(1, min(8, len(self.cells) // 4))

    @cached_property
    def counts(self) -> Counter[str]:
        """How often each name occurs."""
        return Counter(filter(None, self.cells))

    @cached_property
    def is_time(self) -> bool:
        """Whether its heading or its cells say that it holds times."""
        is_clock = any(low <= self.span[0] <= self.span[1] <= high for low, high in _CLOCK_TIMES)
        return self.role == "time" or self.sort == "dates" or is_clock

    @cached_property
    def weights(self) -> set[float] | None:
        """Its different values, if all but a mistyped few can be weights: numbers, or words such as TRUE."""
        weights = {name: as_weight(name) for name in self.names}
        if sum(self.counts[name] for name, weight in weights.items() if weight is None) > 1 + len(self.cells) // 50:
            return None
        return {weight for weight in weights.values() if weight is not None and not math.isnan(weight)} or None


@dataclass(frozen=True)
class Pair:
    """Two columns, as the ends of the edges that they would be."""

    first: Column
    second: Column

    def __iter__(self) -> Iterator[Column]:
        return iter((self.first, self.second))

    def __str__(self) -> str:
        return f"columns {self.first.number + 1} and {self.second.number + 1}"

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
        firsts, seconds = self.first.counts, self.second.counts
        return sum(count * seconds[name] for name, count in firsts.items()) / max(len(self.edges), 1)

    @cached_property
    def repeats(self) -> int:
        """How many pairs of rows are equal."""
        return _equal_pairs(Counter(self.edges))

    @property
    def repeats_by_chance(self) -> float:
        """How many pairs of rows would be equal if the two columns were unrelated."""
        return (
            _equal_pairs(self.first.counts) * _equal_pairs(self.second.counts) / max(math.comb(len(self.edges), 2), 1)
        )

    @property
    def is_adjacent(self) -> bool:
        """Whether the second column follows the first directly."""
        return self.second.number == self.first.number + 1

    @property
    def is_star(self) -> bool:
        """Whether one column names a hub, and the other each of the rest once."""
        return not self.repeats and min(len(column.names) for column in self) == 1

    @property
    def is_tree(self) -> bool:
        """Whether the edges join all nodes with no cycle, as unrelated columns seldom do, except in a star."""
        if len(self.edges) != self.nodes - 1 or self.is_star or not self.shared:
            return False
        import networkx as nx

        return nx.is_tree(nx.MultiGraph(self.edges))

    def describes(self, other: "Pair") -> bool:
        """Whether these columns give other names for the nodes in the `other` two, or their attributes."""
        # Any column describes one in which no name comes twice.
        has_repeats = all(len(column.names) < 0.8 * len(other.edges) for column in other)
        if set(self) & set(other) or not (has_repeats or (self.nodes, self.shared) == (other.nodes, other.shared)):
            return False
        nodes = other.first.cells + other.second.cells
        orders = (self.first.cells + self.second.cells, self.second.cells + self.first.cells)
        return any(len({said for said in zip(nodes, cells, strict=True) if said[0]}) == other.nodes for cells in orders)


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


def _equal_pairs(counts: Counter[Any]) -> int:
    return sum(count * (count - 1) for count in counts.values()) // 2


def _sample(table: Table, start: int) -> Iterator[list[str]]:
    text = table.text
    if len(text) <= 2 * _STRETCHES * _STRETCH_SIZE:
        yield from (cells for line, cells in table.rows() if line >= start)
        return
    line, previous = table.first_line, 0
    for stretch in range(_STRETCHES):
        begin = stretch and text.find("\n", stretch * len(text) // _STRETCHES) + 1
        end = text.find("\n", begin + _STRETCH_SIZE) + 1 or len(text)
        line, previous = line + text.count("\n", previous, begin), begin
        # A stretch may begin or end inside a quoted cell.
        with contextlib.suppress(InputError):
            part = replace(table, text=text[begin:end], first_line=line)
            yield from [row.cells for row in part.rows() if row.line >= start]
