"""Where an edge list's edges start, and which columns hold their ends."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from moodynet.errors import InputError
from moodynet.files.table import SAMPLE_ROWS, Row, Table
from moodynet.files.text import excerpt
from moodynet.networks.files import columns
from moodynet.networks.files.edge_rows import NUMBER, occurs
from moodynet.networks.files.listing import fault
from moodynet.networks.files.lookalikes import refuse_adjacency_list, refuse_matrix

_MAX_TITLE_ROWS = 20


@dataclass(frozen=True)
class Layout:
    """`body` is the first rows after the titles and the header; `ends` are the two columns of node names."""

    titles: list[Row]
    header: Row | None
    body: list[Row]
    ends: tuple[int, int]


def find_layout(table: Table, header: bool | None) -> Layout:
    rows = list(islice(table.rows(), SAMPLE_ROWS))
    if not rows:
        raise InputError(f"{table.source} holds only comments or empty cells. Check that it is the right file.")
    start = None if header is False else _named_header(table, rows, header)
    # The labels of a matrix may well include i and j, or Woman1 and Woman2.
    if start is None or not columns.named_ends([cell for cell in rows[start].cells if len(cell) > 1]):
        refuse_matrix(table.source, rows)
    if start is not None:
        return _under_header(table, rows, start)
    start = 0 if header is False else _count_titles(table, rows, header)
    if header or (header is None and _is_header(table, rows[start], rows[start + 1 :])):
        return _under_header(table, rows, start)
    body = rows[start:]
    refuse_adjacency_list(table.source, body)
    first, second, *_ = [*_filled_columns(body), len(body[0].cells)]
    return Layout(rows[:start], None, body, (first, second))


def _named_header(table: Table, rows: list[Row], header: bool | None) -> int | None:
    """The row that names the ends in known words, unless those words are nodes."""
    widest = max(len(row.cells) for row in rows[-_MAX_TITLE_ROWS:][len(rows) > 1 :])
    for index, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        named = columns.named_ends(row.cells)
        ends = named or columns.twin_ends(row.cells)
        is_sentence = table.delimiter == " " and len(row.cells) > widest + 1
        if ends and not is_sentence and not (index + 1 < len(rows) and _is_better_header(rows[index + 1], row)):
            names = [row.cells[column] for column in ends]
            recurring = [name for name in names if occurs(table, name, besides=row.cells)]
            titled = any(name in above.cells for above in rows[:index] for name in names)
            is_node = any(name in below.cells != row.cells for below in rows[index + 1 :] for name in names)
            if header or not (is_node or (recurring and not titled)):
                return index if named or header or not _has_siblings(names[0], rows[index + 1 :]) else None
            if named and index == 0 and len(names[0]) > 1:
                raise _header_or_edge(table, row)
            return None
        if _is_edge(table, row, rows[index + 1 :]):
            return None
    return None


def _is_better_header(row: Row, above: Row) -> bool:
    return row.cells != above.cells and len(row.cells) < len(above.cells) and bool(columns.named_ends(row.cells))


def _has_siblings(name: str, rows: list[Row]) -> bool:
    """Whether node1 is one of node1, node2, node3…"""
    return any(cell.startswith(name[:-1]) for row in rows for cell in row.cells[:2])


def _is_edge(table: Table, row: Row, below: list[Row]) -> bool:
    """Whether the row is shaped like an edge, and holds numbers or a name that comes again."""
    cells = [cell for cell in row.cells if cell]
    if len(cells) < 2 or any(columns.named_ends(other.cells) for other in below[:1]):
        return False
    if all(map(NUMBER.fullmatch, cells[:2])):
        return True
    if table.delimiter == " " and not all(map(NUMBER.fullmatch, cells[2:])) and _usual_width(below) != len(cells):
        return False
    return any(not NUMBER.fullmatch(name) and occurs(table, name, besides=row.cells) for name in cells[:2])


def _count_titles(table: Table, rows: list[Row], header: bool | None) -> int:
    """Rows above a table whose header, if it has one, is in unknown words."""
    for index, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        below, cells = rows[index + 1 :], [cell for cell in row.cells if cell]
        usual = _usual_width(below)
        if usual < 2 or _is_edge(table, row, below):
            break
        if len(cells) == 1:
            if not header and (NUMBER.fullmatch(cells[0]) or occurs(table, cells[0], besides=row.cells)):
                break
        elif table.delimiter != " " or len(cells) == usual:
            # Of two rows of words above columns of numbers, the first is a title.
            if not (_heads_numbers(row, below[1:]) and _heads_numbers(below[0], below[1:])):
                break
            if _is_edge(table, below[0], below[1:]) or any(map(NUMBER.fullmatch, below[0].cells)):
                break
    else:
        return 0
    body = rows[index:]
    numbered = all(NUMBER.fullmatch(cell) for row in body for cell in row.cells[:2])
    if index and not (header or numbered or _is_header(table, body[0], body[1:])):
        problem = f"{excerpt(' '.join(rows[0].cells))} could be a title or part of the network."
        raise fault(table.source, rows[0].line, f"{problem} Start a title with '# ', or set topology.header=false.")
    return index


def _is_header(table: Table, row: Row, below: list[Row]) -> bool:
    if not below or len(row.cells) < 2:
        return False
    margin = _filled_columns(below)[0]
    if margin < len(row.cells) - 2 and not row.cells[margin]:
        return True  # pandas and R leave the heading of their row numbers empty
    if _is_edge(table, row, below):
        return False
    names = row.cells[margin : margin + 2]
    if any(map(NUMBER.fullmatch, names)):
        if _heads_numbers(row, below) and all(NUMBER.fullmatch(cell) for other in below for cell in other.cells[:2]):
            raise _header_or_edge(table, row)
        return False
    if _heads_numbers(row, below) or columns.is_node_table(row.cells):
        return True
    # Two names that never come again are column names or a pair apart from the rest. Names of one mould are nodes.
    moulds = {_mould(cell) for other in (row, *below) for cell in other.cells[margin : margin + 2]}
    if len(moulds) == 1 or any(other.cells == row.cells for other in below):
        return False
    raise _header_or_edge(table, row)


def _mould(name: str) -> str:
    return re.sub(r"[a-z]", "a", re.sub(r"[A-Z]", "A", re.sub(r"\d+", "0", name)))


def _heads_numbers(row: Row, below: list[Row]) -> bool:
    """Whether the row has a word above a column of numbers."""
    for column, cell in enumerate(row.cells):
        values = [other.cells[column] for other in below if column < len(other.cells) and other.cells != row.cells]
        is_word = cell and not NUMBER.fullmatch(cell) and cell.lower() not in ("na", "nan", "null", "none", "inf")
        if is_word and any(values) and all(NUMBER.fullmatch(value) for value in values if value):
            return True
    return False


def _under_header(table: Table, rows: list[Row], start: int) -> Layout:
    header, body = rows[start], rows[start + 1 :]
    if not body:
        raise fault(table.source, header.line, "no edges follow this header. Check that the file is complete.")
    # R's write.table numbers the rows and gives that column no heading, and white space hides pandas' empty one.
    if all(len(row.cells) == len(header.cells) + 1 for row in body) and _numbers_rows(body):
        header = Row(header.line, ["", *header.cells])
    ends = columns.named_ends(header.cells) or columns.twin_ends(header.cells)
    if not ends and columns.is_node_table(header.cells):
        raise fault(table.source, header.line, "this is a table of nodes. Give the table of edges (Source, Target).")
    if not ends and len(header.cells) == 1:
        ends = (0, 1)
    if not (ends := ends or columns.likely_ends(header.cells)):
        problem = f"the header {excerpt(', '.join(header.cells))} does not name two columns of nodes."
        raise fault(table.source, header.line, f"{problem} Call them 'source' and 'target'.")
    return Layout(rows[:start], header, body, ends)


def _numbers_rows(body: list[Row]) -> bool:
    firsts = [row.cells[0] for row in body]
    return any(firsts == [str(number) for number in range(base, base + len(body))] for base in (0, 1))


def _filled_columns(rows: list[Row]) -> list[int]:
    return sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(width for row in reversed(rows) if (width := sum(map(bool, row.cells))) > 1)
    return widths.most_common(1)[0][0] if widths else 0


def _header_or_edge(table: Table, row: Row) -> InputError:
    problem = f"{excerpt(', '.join(row.cells))} could be a header or an edge."
    return fault(table.source, row.line, f"{problem} Set topology.header=true to skip it, or false to keep it.")
