"""Adjacency lists and nomination tables: each row holds a node, and then her neighbors."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from moodynet.errors import InputError
from moodynet.files.table import Row, Table
from moodynet.files.text import excerpt
from moodynet.model import File
from moodynet.networks.convert import counted
from moodynet.networks.files import columns
from moodynet.networks.files.cells import NUMBER, is_blank
from moodynet.networks.files.edge_names import tidy_names
from moodynet.networks.files.edge_rows import occurs
from moodynet.networks.files.layout import MAX_TITLE_ROWS, chosen_columns, find_header
from moodynet.networks.files.listing import Listing, NamedGraph, fault, question

# What surveys write for "nobody".
_NOBODY = re.compile(r"0|-\d+|9{2,}|8{2,}")
_WHOLE = re.compile(r"(-?\d+)\.0+")
_LIST_OR_EDGES = "Set topology.format=adjacency_list, or name the two ends of each edge, as in topology.columns=[1,2]."


@dataclass(frozen=True)
class Lists:
    """The lists of a table, from the line `start` on. `others` are the neighbors' columns; None is all after `own`."""

    table: Table
    header: Row | None
    start: int
    own: int
    others: Sequence[int] | None = None

    def __iter__(self) -> Iterator[tuple[int, str, list[str]]]:
        for line, cells in self.table.rows():
            if line >= self.start and not (self.header and cells == self.header.cells):
                yield line, *self.split(cells)

    def split(self, cells: list[str]) -> tuple[str, list[str]]:
        """A row's node and her neighbors, without the blanks."""
        rest = cells[self.own + 1 :] if self.others is None else [cells[at] for at in self.others if at < len(cells)]
        node, *others = (
            whole[1] if "." in cell and (whole := _WHOLE.fullmatch(cell)) else cell
            for cell in ("".join(cells[self.own : self.own + 1]), *rest)
        )
        return node, [cell for cell in others if cell in self.odd_names or not is_blank(cell)]

    @cached_property
    def odd_names(self) -> set[str]:
        """Nodes such as Nan or NA, whose names would otherwise pass for blanks."""
        firsts = ("".join(cells[self.own : self.own + 1]) for line, cells in self.table.rows() if line >= self.start)
        return {name for name in firsts if name and is_blank(name)}


class _Evidence:
    """What the whole table says for and against reading it as these lists."""

    def __init__(self, lists: Lists) -> None:
        rows = [(node, others) for _, node, others in lists]
        nodes = {node for node, _ in rows}
        self.are_numbers = all(map(NUMBER.fullmatch, nodes))
        codes = _codes(nodes, {other for _, others in rows for other in others}) if lists.header else set()
        rows = [(node, [other for other in others if other not in codes]) for node, others in rows]
        named = {other for _, others in rows for other in others}
        further = {other for _, others in rows for other in others[1:]}
        self.lengths = {len(others) for _, others in rows}
        self.one_row_each = len(nodes) == len(rows)
        self.odd_rows = sum(len({node, *others}) <= len(others) for node, others in rows) / len(rows)
        # The share of the neighbors who have a row, of the nodes who are named, and of the later neighbors seen before.
        self.have_rows = len(named & nodes) / max(len(named), 1)
        self.are_named = len(named & nodes) / len(nodes)
        self.are_known = len(further & nodes.union(*(others[:1] for _, others in rows))) / max(len(further), 1)
        self.further = len(further)
        ties = {(node, other) for node, others in rows for other in others}
        self.is_mutual = all((other, node) in ties for node, other in ties)
        # Some programs write the number of neighbors first, or a weight after each.
        self.has_counts = all(others[:1] == [str(len(others) - 1)] for _, others in rows)
        self.has_pairs = len(rows) > 8 and all(length % 2 == 0 for length in self.lengths) and not self.is_mutual


def find_adjacency_list(table: Table, rows: list[Row], file: File, suffixes: set[str]) -> Lists | None:
    """The table's lists of neighbors, None if it has none, and a question if it may. `rows` are its first rows."""
    is_declared = file.format == "adjacency_list"
    if file.columns:
        header, body = find_header(table, rows, file)
        own, *others = chosen_columns(table, header, body, file.columns)
        return Lists(table, header, body[0].line, own, others)
    if file.header is not False and (lists := _nominations(table, rows, is_declared)):
        return lists
    if not is_declared and max(len(row.cells) for row in rows) < 3:
        return None
    lists = _below_titles(table, rows, file.header)
    body = [lists.split(row.cells) for row in rows if row.line >= lists.start]
    if not (is_declared or (_could_be_lists(body) and _is_adjacency_list(lists, rows, ".adjlist" in suffixes))):
        return None
    if lists.start > rows[0].line and file.header is None and not all(NUMBER.fullmatch(node) for node, _ in body):
        problem = f"{excerpt(', '.join(rows[0].cells))} could be a header or a node's row."
        raise fault(table.source, rows[0].line, f"{problem} Set topology.header=true to skip it, or false to keep it.")
    return lists


def read_adjacency_list(table: Table, lists: Lists) -> Listing:
    """Every row's node is kept, even if she has no edge."""
    graph = NamedGraph(table.source)
    nodes = {node for _, node, _ in lists}
    named = {other for _, _, others in lists for other in others}
    codes = _codes(nodes, named) if lists.header else set()
    for line, node, others in lists:
        if not node and others:
            raise fault(table.source, line, "this row has neighbors but no node. Fill it in, or remove the row.")
        if node:
            graph.add_node(node)
        for other in others:
            if other not in codes:
                graph.add_edge(line, node, other, directed=lists.header is not None)
    listing = graph.listing()
    listing.notes.append(_description(lists))
    if codes:
        listing.notes.append(f"Took {', '.join(sorted(codes)[:5])} for a code that means nobody.")
    if lists.header and (outsiders := sorted(named - nodes - codes)):
        listing.notes.append(f"Kept {counted(len(outsiders), 'node')} with no row, such as {excerpt(outsiders[0])}.")
    listing.names = tidy_names(list(listing.names), listing.notes)  # type: ignore[arg-type]
    return listing


def _description(lists: Lists) -> str:
    if lists.header and lists.others and max(lists.own, *lists.others) < len(lists.header.cells):
        own, first, last = (excerpt(lists.header.cells[at]) for at in (lists.own, lists.others[0], lists.others[-1]))
        return f"Read the file as nominations: each {own} has an edge to those under {first} to {last}."
    skipped = f", from line {lists.start} on" if lists.header else ""
    return f"Read the file as an adjacency list{skipped}: each row holds a node and then her neighbors."


def _codes(nodes: set[str], named: set[str]) -> set[str]:
    """Numbers such as 0 or 99 that lie outside the range of those who have a row."""
    numbers = [int(node) for node in nodes if node.isdecimal() and len(node) < 20]
    lowest, highest = min(numbers, default=1), max(numbers, default=-1)
    strangers = (name for name in named - nodes if len(name) < 20 and _NOBODY.fullmatch(name))
    return {name for name in strangers if not lowest <= int(name) <= 1.1 * highest}


def _nominations(table: Table, rows: list[Row], is_declared: bool) -> Lists | None:
    """A header with a series such as friend1, friend2, friend3, and another column that holds the same people."""
    for index, header in enumerate(rows[: min(MAX_TITLE_ROWS, len(rows) - 1)]):
        series = columns.series(header.cells)
        body = rows[index + 1 :]
        if not series or any(header.cells[series[0][0]] in row.cells for row in body if row.cells != header.cells):
            continue
        # R's write.table gives its column of row names no heading.
        if all(len(row.cells) == len(header.cells) + 1 for row in body):
            header = Row(header.line, ["", *header.cells])
            series = columns.series(header.cells)
        singles = [at for at in range(len(header.cells)) if not any(at in others for others in series)]
        found = [
            (lists, verdict)
            for others in series
            for own in singles
            if (
                verdict := _judge_nominations(
                    lists := Lists(table, header, body[0].line, own, others), body, is_declared
                )
            )
        ]
        found = [it for it in found if header.cells[it[0].own]] or found
        found = [it for it in found if it[1] == "sure"] or found
        if len(found) == 1 and (found[0][1] == "sure" or is_declared):
            return found[0][0]
        if found:
            choices = (",".join(str(at + 1) for at in (it.own, *(it.others or ()))) for it, _ in found[:3])
            fix = f"For nominations, set topology.format=adjacency_list and {' or '.join(f'topology.columns=[{it}]' for it in choices)}."
            doubt = "this looks like a table of nominations, but it is not clear who names whom."
            raise question(
                table.source, doubt, rows[index:], f"{fix} For one edge per row, set topology.columns to its two ends."
            )
        return None
    return None


def _judge_nominations(lists: Lists, body: list[Row], is_declared: bool) -> str | None:
    """Whether these columns are nominations: "sure", "unsure" or None."""
    headings, others = lists.header.cells if lists.header else [], lists.others or ()
    is_called_so = columns.is_nomination(headings[others[0]])
    split = [lists.split(row.cells) for row in body]
    if columns.role(headings[lists.own]) in ("time", "weight", "kind") or not _could_be_lists(
        split, repeats=is_called_so
    ):
        return None
    evidence = _Evidence(lists)
    if evidence.have_rows < (0.25 if is_called_so else 0.5) or evidence.odd_rows > (0.3 if is_called_so else 0.1):
        return None
    if not evidence.one_row_each:
        return "unsure" if len(others) > 2 and evidence.are_named > 0.5 else None
    if not evidence.are_numbers or is_declared or (is_called_so and (len(others) > 2 or len(evidence.lengths) > 1)):
        return "sure"
    # Row numbers before two ends look much like a respondent before two nominations.
    if evidence.are_named < 0.7:
        return None
    if len(others) > 2:
        return "sure" if len(evidence.lengths) > 1 else "unsure"
    is_row_number = columns.role(headings[lists.own]) == "row"
    return "unsure" if is_called_so or not (is_row_number or columns.is_node(headings[others[0]])) else None


def _below_titles(table: Table, rows: list[Row], header: bool | None) -> Lists:
    """The lists below the first rows of words that never come again."""
    margin = min(next(column for column, cell in enumerate(row.cells) if cell) for row in rows)
    skipped = 0
    while header is not False and skipped < min(MAX_TITLE_ROWS, len(rows) - 1):
        cells = set(filter(None, rows[skipped].cells))
        if not (header and not skipped) and (
            all(map(NUMBER.fullmatch, cells))
            or any(occurs(table, cell, besides=rows[skipped].cells) for cell in cells if not NUMBER.fullmatch(cell))
            or (
                len(cells) == 1
                and len(cells.pop().split()) == 1
                and not NUMBER.fullmatch(rows[-1].cells[margin])
                and not header
            )
        ):
            break
        skipped += 1
        if header and len(rows[skipped - 1].cells) > margin + 1 and not NUMBER.fullmatch(rows[-1].cells[margin]):
            break
    return Lists(table, rows[skipped - 1] if skipped else None, rows[skipped].line, margin)


def _could_be_lists(body: list[tuple[str, list[str]]], *, repeats: bool = False) -> bool:
    """A quick look at the first rows: each node has one row, and the neighbors are names of the same sort."""
    nodes, named = [node for node, _ in body], [other for _, others in body for other in others]
    if not named or (len(set(nodes)) < len(nodes) and not repeats):
        return False
    if all(map(str.isdecimal, nodes)):
        return all(name.removeprefix("-").isdecimal() for name in named)
    return not any(NUMBER.fullmatch(name) and not name.isdecimal() for name in named)


def _is_adjacency_list(lists: Lists, rows: list[Row], named_so: bool) -> bool:
    evidence = _Evidence(lists)
    longest, is_ragged = max(evidence.lengths), len(evidence.lengths - {0}) > 1
    if longest < 2 or not evidence.one_row_each or evidence.odd_rows > (0.3 if is_ragged or named_so else 0):
        return False
    if lists.header and len(lists.header.cells) > lists.own + longest:
        # Under a heading for each column, the further ones are more often attributes of an edge.
        roles = [columns.role(cell) for cell in lists.header.cells[lists.own :]]
        could_be = not any(roles[1:]) and evidence.have_rows > 0.7 and evidence.further > 1
        if not could_be or (
            evidence.are_numbers and (evidence.are_named < 0.7 or (roles[0] and longest < 3 and not is_ragged))
        ):
            return False
        is_sure = evidence.is_mutual
    elif is_ragged:
        if evidence.are_known < 0.5 and not (evidence.are_numbers or named_so and evidence.are_known):
            return False
        is_closed = evidence.have_rows == 1 and (0 in evidence.lengths or not evidence.are_numbers)
        is_long = longest > 2 and evidence.have_rows > (0.4 if evidence.are_numbers else 0.8) and not evidence.has_pairs
        is_sure = named_so or evidence.is_mutual or is_closed or is_long
    else:
        has_leaves = 0 in evidence.lengths and evidence.have_rows == 1
        if not has_leaves and (evidence.are_known < 1 or evidence.further < 2 or len(rows) < 3):
            return False
        is_sure = named_so or evidence.is_mutual or (longest > 2 and (has_leaves or not evidence.are_numbers))
    if is_sure and not evidence.has_counts:
        return True
    if evidence.has_counts and is_ragged:
        raise InputError(f"{lists.table.source}: the second column counts each node's neighbors. Remove that column.")
    doubt = "the third column seems to hold nodes, as in an adjacency list or after a column of row numbers."
    raise question(lists.table.source, doubt, rows, _LIST_OR_EDGES)
