"""Adjacency lists: each row holds a node, and then her neighbors."""

from moodynet.files.table import Row, Table, left_margin
from moodynet.files.text import excerpt
from moodynet.model import File
from moodynet.networks.files import columns
from moodynet.networks.files.cells import NUMBER
from moodynet.networks.files.edge_rows import occurs
from moodynet.networks.files.layout import MAX_TITLE_ROWS
from moodynet.networks.files.listing import fault, question
from moodynet.networks.files.neighbor_lists import ListEvidence, Lists, could_be_lists


def find_adjacency_list(table: Table, rows: list[Row], file: File, suffixes: set[str]) -> Lists | None:
    """The table's lists of neighbors, None if it has none, and a question if it may. `rows` are its first rows."""
    if not file.format and max(len(row.cells) for row in rows) < left_margin(rows) + 3:
        return None
    lists = _below_titles(table, rows, file.header)
    nodes = [lists.split(row.cells)[0] for row in rows if row.line >= lists.start]
    if not file.format:
        if len(set(nodes)) < len(nodes) or not could_be_lists(lists, rows):
            return None
        if not (verdict := _judge(lists, len(nodes), named_so=".adjlist" in suffixes)):
            return None
        if verdict != "sure":
            doubt = "the third column seems to hold nodes, as in an adjacency list or after a column of row numbers."
            fix = "Set topology.format=adjacency_list if each row holds a node and only her neighbors."
            raise question(
                table.source, doubt, rows, f"{fix} For one edge per row, set topology.columns to its two ends."
            )
    if lists.header and file.header is None and not all(map(NUMBER.fullmatch, nodes)):
        problem = f"{excerpt(', '.join(rows[0].cells))} could be a header or a node's row."
        raise fault(table.source, rows[0].line, f"{problem} Set topology.header=true to skip it, or false to keep it.")
    return lists


def _below_titles(table: Table, rows: list[Row], header: bool | None) -> Lists:
    """The lists below any first rows of words that never come again. Under `header`, the first of several cells."""
    margin, top = left_margin(rows), rows[: min(MAX_TITLE_ROWS, len(rows) - 1)]
    are_numbers = bool(NUMBER.fullmatch(rows[-1].cells[margin]))
    skipped = 0
    for row in top if header is not False else ():
        words = [cell for cell in row.cells if cell and not NUMBER.fullmatch(cell)]
        is_lone_node = len(row.cells) == margin + 1 and not are_numbers
        is_data = not words or is_lone_node or any(occurs(table, word, besides=row.cells) for word in words[:10])
        if is_data and (skipped or not header):
            break
        skipped += 1
    return Lists(table, rows[skipped - 1] if skipped else None, rows[skipped].line, margin)


def _judge(lists: Lists, rows: int, *, named_so: bool) -> str | None:
    """Whether the table is an adjacency list: "sure", "unsure" or None. `named_so`: its extension is .adjlist."""
    evidence = ListEvidence(lists)
    longest, is_ragged = max(evidence.lengths), len(evidence.lengths - {0}) > 1
    if longest < 2 or not evidence.has_one_row_each:
        return None
    if evidence.has_counts and is_ragged:
        return "unsure"
    if evidence.share_of_rows_with_repeats > (0.3 if is_ragged or named_so else 0):
        return None
    if evidence.is_mutual:
        return "sure"
    if lists.header and len(lists.header.cells) > lists.own + longest:
        return "unsure" if _could_be_headed_lists(evidence, lists.header.cells[lists.own :]) else None
    all_have_rows = evidence.share_of_named_with_row == 1
    if is_ragged:
        if not (evidence.are_numbers or min(evidence.share_of_later_known, evidence.share_of_named_with_row) >= 0.5):
            return None
        # Two numbers in some rows and three in others are also what a list with a few weights looks like.
        is_closed = all_have_rows and (0 in evidence.lengths or not evidence.are_numbers)
        is_long = longest > 2 and evidence.share_of_named_with_row > (0.4 if evidence.are_numbers else 0.8)
        return "sure" if named_so or is_closed or (is_long and not evidence.may_have_weights) else "unsure"
    has_leaves = all_have_rows and 0 in evidence.lengths
    if not (has_leaves or (evidence.share_of_later_known == 1 and evidence.later_names > 1 and rows > 2)):
        return None
    return "sure" if named_so or (longest > 2 and (has_leaves or not evidence.are_numbers)) else "unsure"


def _could_be_headed_lists(evidence: ListEvidence, headings: list[str]) -> bool:
    """Where every column has a heading, the later ones are more often the attributes of an edge."""
    own, *others = map(columns.role, headings)
    if any(others) or evidence.share_of_named_with_row < 0.9 or evidence.later_names < 2:
        return False
    is_numbered_edge_list = own == "row" and evidence.lengths == {2}
    return not evidence.are_numbers or (evidence.share_of_nodes_named > 0.7 and not is_numbered_edge_list)
