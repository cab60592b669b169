"""Nomination tables: a respondent on each row, and the people whom she names under friend1, friend2, friend3…"""

from moodynet.errors import InputError
from moodynet.files.table import Row, Table
from moodynet.model import File
from moodynet.networks.files import columns
from moodynet.networks.files.cells import is_blank
from moodynet.networks.files.layout import MAX_TITLE_ROWS, chosen_columns, find_header
from moodynet.networks.files.listing import question
from moodynet.networks.files.neighbor_lists import ListEvidence, Lists, could_be_lists


def find_nominations(table: Table, rows: list[Row], file: File) -> Lists | None:
    """The columns that the user named, or a series of headings and another column that holds the same people."""
    if file.columns:
        header, body = find_header(table, rows, file)
        own, *others = chosen_columns(table, header, body, file.columns)
        return Lists(table, header, body[0].line, own, others)
    for index, header in enumerate(rows[: 0 if file.header is False else min(MAX_TITLE_ROWS, len(rows) - 1)]):
        series, body = columns.series(header.cells), rows[index + 1 :]
        # Nodes can be called p1 and p2 too, but then they come again.
        if series and not any(header.cells[series[0][0]] in row.cells for row in body if row.cells != header.cells):
            return _choose(table, header, body, is_declared=file.format is not None)
    return None


def _choose(table: Table, header: Row, body: list[Row], *, is_declared: bool) -> Lists | None:
    # R's write.table gives its column of row names no heading.
    if all(len(row.cells) == len(header.cells) + 1 for row in body):
        header = Row(header.line, ["", *header.cells])
    series = columns.series(header.cells)
    singles = sorted(set(range(len(header.cells))).difference(*series))
    candidates = (Lists(table, header, body[0].line, own, others) for others in series for own in singles)
    found = [(lists, verdict) for lists in candidates if (verdict := _judge(lists, header.cells, body))]
    found = [(lists, verdict) for lists, verdict in found if header.cells[lists.own]] or found
    # Between two series, such as friends and foes, only the user can choose.
    if len({tuple(lists.others or ()) for lists, _ in found}) == 1:
        found = [(lists, verdict) for lists, verdict in found if verdict == "sure"] or found
    if len(found) == 1 and (found[0][1] == "sure" or is_declared):
        return found[0][0]
    if singles and not (found or is_declared):
        # Three nominations or more are no edge list, even if too few of those named have a row to show it.
        long = (others for others in series if len(others) > 2 and columns.is_nomination(header.cells[others[0]]))
        guesses = (Lists(table, header, body[0].line, singles[0], others) for others in long)
        found = [(lists, "unsure") for lists in guesses if could_be_lists(lists, body)]
    if found:
        raise _who_names_whom(table, [header, *body], [lists for lists, _ in found])
    return None


def _judge(lists: Lists, headings: list[str], body: list[Row]) -> str | None:
    """Whether these columns are nominations: "sure", "unsure" or None."""
    others, own = lists.others or (), headings[lists.own]
    is_called_so = columns.is_nomination(headings[others[0]])
    if columns.role(own) in ("time", "weight", "kind") or columns.is_personal(own):
        return None
    if not (is_called_so or _fills_from_the_left(lists, body)) or not could_be_lists(lists, body):
        return None
    evidence = ListEvidence(lists)
    if evidence.share_of_named_with_row < (0.25 if is_called_so else 0.5):
        return None
    if evidence.share_of_rows_with_repeats > (0.3 if is_called_so else 0.1):
        return None
    if not evidence.has_one_row_each:
        return "unsure" if len(others) > 2 and evidence.share_of_nodes_named > 0.5 else None
    is_ragged = len(evidence.lengths) > 1
    if not evidence.are_numbers:
        # Under child, parent1, parent2 the edge may just as well join the parents.
        return "sure" if is_called_so or len(others) > 2 or evidence.is_mutual else "unsure"
    if is_called_so and (len(others) > 2 or is_ragged):
        return "sure"
    # Row numbers before two ends look much like respondents before two nominations, but they outrun the nodes.
    if evidence.share_of_nodes_named < 0.7:
        return None
    if is_ragged or (evidence.is_mutual and not columns.is_node(headings[others[0]])):
        return "sure" if len(others) > 2 or evidence.is_mutual else "unsure"
    is_edge_list = len(others) == 2 and (columns.role(own) == "row" or columns.is_node(headings[others[0]]))
    return None if is_edge_list and not is_called_so else "unsure"


def _fills_from_the_left(lists: Lists, body: list[Row]) -> bool:
    """Nominations do, whereas the ties of a matrix with the columns V1, V2… lie anywhere."""
    gapped = 0
    for _, cells in body[:50]:
        are_empty = [at >= len(cells) or is_blank(cells[at]) or cells[at] == "0" for at in lists.others or ()]
        # One zero can be the node 0.
        gapped += sum(are_empty[: len(are_empty) - sum(are_empty)]) > (cells.count("0") == 1 and "0" in lists.nodes)
    return 10 * gapped <= len(body[:50])


def _who_names_whom(table: Table, rows: list[Row], readings: list[Lists]) -> InputError:
    choices = (",".join(str(at + 1) for at in (lists.own, *(lists.others or ()))) for lists in readings[:3])
    settings = " or ".join(f"topology.columns=[{choice}]" for choice in choices)
    doubt = "this looks like a table of nominations, but it is not clear who names whom."
    fix = f"For nominations, set topology.format=adjacency_list with {settings}."
    return question(table.source, doubt, rows, f"{fix} For one edge per row, set topology.columns to its two ends.")
