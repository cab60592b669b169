"""Where an edge list's edges start, and which columns its header or their order suggests for the ends."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from moodynet.errors import InputError
from moodynet.files.table import Row, Table
from moodynet.files.text import excerpt
from moodynet.model import File
from moodynet.networks.files import columns
from moodynet.networks.files.cells import DATE, NUMBER
from moodynet.networks.files.edge_rows import occurs
from moodynet.networks.files.listing import fault, question

MAX_TITLE_ROWS = 20


@dataclass(frozen=True)
class Layout:
    """`body` is the first rows after the titles and the header; `ends` are the two columns of node names, from 0.

    `names_ends` says that the header calls them so, and `is_given` that the user did, perhaps with a column `weight`.
    """

    titles: list[Row]
    header: Row | None
    body: list[Row]
    ends: tuple[int, int]
    names_ends: bool = False
    is_given: bool = False
    weight: int | None = None

    @property
    def top(self) -> list[Row]:
        """The header and the first rows, to show in a message."""
        return [self.header, *self.body] if self.header else self.body


def find_layout(table: Table, rows: list[Row], file: File) -> Layout:
    """The layout that the user, the header or the order of the columns suggests. `rows` are the table's first rows."""
    header, body = find_header(table, rows, file)
    titles = [row for row in rows if row.line < (header or body[0]).line]
    if file.columns:
        if len(file.columns) > 3:
            raise InputError(
                "topology.columns takes two ends and at most a weight. For more, set topology.format=adjacency_list."
            )
        first, second, *weight = chosen_columns(table, header, body, file.columns)
        return Layout(titles, header, body, (first, second), is_given=True, weight=weight[0] if weight else None)
    if header is None:
        first, second, *_ = [*_filled_columns(body), len(body[0].cells)]
        return Layout(titles, None, body, (first, second))
    return Layout(titles, header, body, _ends_under(table, header, body), bool(columns.named_ends(header.cells)))


def names_its_ends(table: Table, rows: list[Row], header: bool | None) -> bool:
    """Whether a header such as source,target shows an edge list. A matrix may have the labels i and j."""
    start = None if header is False else _named_header(table, rows, header)
    return start is not None and bool(columns.named_ends([cell for cell in rows[start].cells if len(cell) > 1]))


def find_header(table: Table, rows: list[Row], file: File) -> tuple[Row | None, list[Row]]:
    """The row of column names, if there is one, and the rows below it and below any titles."""
    if file.header is False:
        return None, rows
    if names := {
        column.casefold() for column in file.columns or () if isinstance(column, str) and not column.isdecimal()
    }:
        holding = [len(names.intersection(map(str.casefold, row.cells))) for row in rows[:MAX_TITLE_ROWS]]
        start: int | None = holding.index(max(holding))
    else:
        start = _named_header(table, rows, file.header)
    if start is None:
        start = _count_titles(table, rows, file.header)
        if not (file.header or _is_header(table, rows[start], rows[start + 1 :])):
            return None, rows[start:]
    header, body = rows[start], rows[start + 1 :]
    if not body:
        raise fault(table.source, header.line, "no edges follow this header. Check that the file is complete.")
    # R's write.table names the rows and gives that column no heading, and white space hides pandas' empty one.
    if all(len(row.cells) == len(header.cells) + 1 for row in body) and _numbers_rows(table, body):
        header = Row(header.line, ["", *header.cells])
    return header, body


def chosen_columns(table: Table, header: Row | None, body: list[Row], wanted: Sequence[int | str]) -> list[int]:
    """The places, from 0, of the columns that the user gave by name or by number."""
    headings, top = (header.cells, [header, *body]) if header else ([], body)
    width, places = max(len(row.cells) for row in top), []
    for column in wanted:
        named = [at for at, cell in enumerate(headings) if cell == column]
        named = named or [
            at for at, cell in enumerate(headings) if isinstance(column, str) and cell.casefold() == column.casefold()
        ]
        if not named and str(column).isdecimal() and len(str(column)) < 10 and 0 < int(column) <= width:
            named = [int(column) - 1]
        if len(named) != 1 or named[0] in places:
            count = "more than one column" if len(named) > 1 else "only one column" if named else "no column"
            shown = excerpt(column) if isinstance(column, str) else column
            fix = f"Set topology.columns to different {'headings, or ' * bool(header)}numbers from 1 to {width}."
            raise question(table.source, f"there is {count} {shown}.", top, fix)
        places += named
    return places


def _named_header(table: Table, rows: list[Row], header: bool | None) -> int | None:
    """The row that names the ends in known words, unless those words are nodes."""
    widest = max(len(row.cells) for row in rows[-MAX_TITLE_ROWS:][len(rows) > 1 :])
    for index, row in enumerate(rows[:MAX_TITLE_ROWS]):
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
    for index, row in enumerate(rows[:MAX_TITLE_ROWS]):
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
    if _has_data_in_later_columns(row, below):
        return False
    raise _header_or_edge(table, row)


def _has_data_in_later_columns(row: Row, below: list[Row]) -> bool:
    """The ends need not come first. A heading is no date, and does not come again in another column."""
    words = {cell: column for column, cell in enumerate(row.cells) if cell and not NUMBER.fullmatch(cell)}
    recurs = any(words.get(cell, column) != column for other in below for column, cell in enumerate(other.cells))
    return recurs or any(map(DATE.fullmatch, row.cells))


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


def _ends_under(table: Table, header: Row, body: list[Row]) -> tuple[int, int]:
    ends = columns.named_ends(header.cells) or columns.twin_ends(header.cells)
    if not ends and columns.is_node_table(header.cells):
        raise fault(table.source, header.line, "this is a table of nodes. Give the table of edges (Source, Target).")
    if not ends and len(header.cells) == 1:
        ends = (0, 1)
    if not (ends := ends or columns.likely_ends(header.cells)):
        doubt = "the header does not name two columns of nodes."
        raise question(
            table.source, doubt, [header, *body], "If two columns do hold nodes, name them with topology.columns."
        )
    return ends


def _numbers_rows(table: Table, body: list[Row]) -> bool:
    firsts = [row.cells[0] for row in body]
    if any(firsts == [str(number) for number in range(base, base + len(body))] for base in (0, 1)):
        return True
    # A part of an R data frame keeps its row numbers, which R quotes though it quotes no other number.
    is_quoted = re.search(rf'\n"{re.escape(firsts[0])}".(?!"\d+")', table.text[:100_000])
    return bool(is_quoted) and len(set(firsts)) == len(firsts) and all(map(str.isdecimal, firsts))


def _filled_columns(rows: list[Row]) -> list[int]:
    return sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(width for row in reversed(rows) if (width := sum(map(bool, row.cells))) > 1)
    return widths.most_common(1)[0][0] if widths else 0


def _header_or_edge(table: Table, row: Row) -> InputError:
    problem = f"{excerpt(', '.join(row.cells))} could be a header or an edge."
    return fault(table.source, row.line, f"{problem} Set topology.header=true to skip it, or false to keep it.")
