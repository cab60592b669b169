"""What adjacency lists and nomination tables share: a node and her neighbors on each row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from moodynet.files.table import Row, Table
from moodynet.files.text import excerpt
from moodynet.networks.convert import counted
from moodynet.networks.files.cells import NUMBER, TOTAL, is_blank
from moodynet.networks.files.edge_names import tidy_names
from moodynet.networks.files.listing import Listing, NamedGraph, fault

# What surveys write for "nobody".
_NOBODY = re.compile(r"0|-\d{1,9}|9{2,9}|8{2,9}")
# Signs alone, a line break, or a mark that would join "1:" or "2," to the names 1 and 2.
_NO_NAME = re.compile(r"\A\W+\Z|\n|[:,;]\Z")
_WHOLE = re.compile(r"-?\d{1,15}\.0{1,2}|\d(\.\d+)?[eE]\+?0?\d")


@dataclass(frozen=True)
class Lists:
    """A table's rows from the line `start` on. `own` is the nodes' column, and `others` are their neighbors'.

    Where `others` is None, every cell after the node is a neighbor.
    """

    table: Table
    header: Row | None
    start: int
    own: int
    others: Sequence[int] | None = None

    def __iter__(self) -> Iterator[tuple[int, str, list[str]]]:
        """Each row's line, node and neighbors."""
        for line, cells in self._rows():
            node, others = self.split(cells)
            yield line, node, [name for name in others if name in self.nodes or not self._is_nobody(name)]

    def split(self, cells: list[str]) -> tuple[str, list[str]]:
        """A row's node, and its filled cells for neighbors, which may still hold NA or a code for nobody."""
        rest = cells[self.own + 1 :] if self.others is None else [cells[at] for at in self.others if at < len(cells)]
        return _name("".join(cells[self.own : self.own + 1])), [_name(cell) for cell in rest if cell]

    @cached_property
    def nodes(self) -> set[str]:
        """Those who have a row."""
        return {_name(cells[self.own]) for _, cells in self._rows() if self.own < len(cells)} - {""}

    @cached_property
    def codes(self) -> set[str]:
        """Numbers such as 0 or 99 in a survey, where they lie outside the range of those who have a row."""
        if not self.header:
            return set()
        numbers = [int(node) for node in self.nodes if node.isdecimal() and len(node) < 20]
        lowest, highest = min(numbers, default=1), max(numbers, default=-1)
        named = {name for _, cells in self._rows() for name in self.split(cells)[1]}
        return {name for name in named if _NOBODY.fullmatch(name) and not lowest <= int(name) <= 1.1 * highest}

    def _is_nobody(self, name: str) -> bool:
        return is_blank(name) or name in self.codes

    def _rows(self) -> Iterator[Row]:
        heading = self.header.cells if self.header else None
        return (row for row in self.table.rows() if row.line >= self.start and row.cells != heading)


class ListEvidence:
    """What the whole table says for and against reading it as these lists."""

    def __init__(self, lists: Lists) -> None:
        rows = [(node, others) for _, node, others in lists]
        nodes, named = lists.nodes, {other for _, others in rows for other in others}
        later = {other for _, others in rows for other in others[1:]}
        ties = {(node, other) for node, others in rows for other in others}
        self.are_numbers = all(map(NUMBER.fullmatch, nodes))
        self.lengths = {len(others) for _, others in rows}
        self.has_one_row_each = len(nodes) == len(rows)
        self.is_mutual = all((other, node) in ties for node, other in ties)
        self.later_names = len(later)
        self.share_of_rows_with_repeats = sum(len({node, *others}) <= len(others) for node, others in rows) / len(rows)
        self.share_of_named_with_row = len(named & nodes) / max(len(named), 1)
        self.share_of_nodes_named = len(named & nodes) / max(len(nodes), 1)
        first_two_columns = nodes.union(*(others[:1] for _, others in rows))
        self.share_of_later_known = len(later & first_two_columns) / max(len(later), 1)
        # Some programs write the number of neighbors first, or a weight after each neighbor.
        self.has_counts = all(others[:1] == [str(len(others) - 1)] for _, others in rows)
        self.may_have_weights = len(rows) > 8 and all(length % 2 == 0 for length in self.lengths)


def could_be_lists(lists: Lists, rows: list[Row]) -> bool:
    """A quick look at the first rows: whether the neighbors are names like the nodes, and seldom come twice."""
    split = [lists.split(row.cells) for row in rows if row.line >= lists.start]
    named = [[name for name in others if not is_blank(name) and not _NOBODY.fullmatch(name)] for _, others in split]
    if not any(named) or 2 * sum(len(set(others)) < len(others) for others in named) > len(named):
        return False
    names = [name for others in named for name in others]
    if all(node.isdecimal() for node, _ in split):
        odd = sum(not name.isdecimal() for name in names)
    else:
        odd = sum(not name.isdecimal() and bool(NUMBER.fullmatch(name)) for name in names)
    # A survey may have a mistyped answer or two.
    return odd <= (0 if lists.others is None else len(names) // 10)


def read_lists(lists: Lists) -> Listing:
    """Every row's node is kept, even if she has no edge."""
    source = lists.table.source
    graph = NamedGraph(source)
    line, node = 0, ""
    for line, node, others in lists:
        if odd := next((name for name in (node, *others) if name and _NO_NAME.search(name)), None):
            raise fault(source, line, f"{excerpt(odd)} is not a node's name. Remove it, and check the row's quotes.")
        if not node and others:
            raise fault(source, line, "this row has neighbors but no node. Fill it in, or remove the row.")
        if node:
            graph.add_node(node)
        for other in others:
            graph.add_edge(line, node, other, directed=lists.header is not None)
    if TOTAL.fullmatch(node):
        fix = "Start the line with '# ', or move it up if it is a node."
        raise fault(source, line, f"{excerpt(node)} looks like a total. {fix}")
    notes = [_description(lists)]
    if lists.codes:
        notes.append(f"Took {', '.join(sorted(lists.codes)[:5])} for a code that means nobody.")
    if lists.header and (outsiders := [name for name in graph.numbers if name not in lists.nodes]):
        notes.append(f"Kept {counted(len(outsiders), 'node')} with no row, such as {excerpt(outsiders[0])}.")
    return graph.ties.listing(tidy_names(list(graph.numbers), notes), notes)


def _name(cell: str) -> str:
    """pandas writes 7.0 in a column with a gap, and R writes 100000 as 1e+05."""
    is_respelled = not cell.isdecimal() and _WHOLE.fullmatch(cell) and float(cell).is_integer()
    return str(int(float(cell))) if is_respelled else cell


def _description(lists: Lists) -> str:
    if lists.header and lists.others and max(lists.own, *lists.others) < len(lists.header.cells):
        own, first, last = (excerpt(lists.header.cells[at]) for at in (lists.own, lists.others[0], lists.others[-1]))
        return f"Read the file as nominations: each {own} has an edge to those under {first} to {last}."
    skipped = f", from line {lists.start} on" if lists.header else ""
    return f"Read the file as an adjacency list{skipped}: each row holds a node and then her neighbors."
