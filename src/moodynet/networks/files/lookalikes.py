"""Files that would read as an edge list without an error, and give the wrong graph."""

import re

from moodynet.errors import InputError
from moodynet.files.table import Row
from moodynet.files.text import excerpt
from moodynet.networks.files.edge_rows import NUMBER
from moodynet.networks.files.listing import fault

NAME_THE_COLUMNS = (
    "If each row is one edge, add a header that names every column, with 'source' and 'target' among them."
)
CONVERT_LIST = "Convert an adjacency list with networkx.read_adjlist and write_edgelist."

_ARROW = re.compile(r"<?[-=]{1,2}>?|[→↔–—]")
_TWO_NUMBERS = re.compile(r"(?!\d{1,3}(,\d{3})+$)\d+[\s,;|]+\d[\d\s,;|.]*")
_HALF_BRACKET = re.compile(r"[(\[][^)\]]*$|[^(\[]*[)\]]")
_WIDEST_EDGE_LIST = 12


def refuse_matrix(source: str, rows: list[Row]) -> None:
    """An adjacency matrix, with or without a title and labels."""
    width = max(len(row.cells) for row in rows)
    wide = [row.cells for row in rows if len(row.cells) >= width - 1 and len(row.cells) > 1]
    if width < 3:
        return
    is_labelled = False
    for index, row in enumerate(rows[:5]):
        labels = [below.cells[0] for below in rows[index + 1 :]]
        is_labelled |= len(labels) > 1 and row.cells[-len(labels) :] == labels and len(row.cells) <= len(labels) + 1
        is_labelled &= not NUMBER.fullmatch(row.cells[0]) or len(labels) > 3
        if is_labelled:
            break
    blocks = ([cells[left:] for cells in wide[top:]] for top in (0, 1) for left in (0, 1))
    if is_labelled or any(map(_is_matrix, blocks)):
        raise InputError(
            f"{source} looks like an adjacency matrix, not an edge list. Save it as Matrix Market (scipy.io.mmwrite), "
            f"or as one pair of nodes per line. {NAME_THE_COLUMNS}"
        )


def _is_matrix(block: list[list[str]]) -> bool:
    size = len(block[0]) if block else 0
    if min(size, len(block)) < 3 or any(len(cells) != size for cells in block):
        return False
    if not all(NUMBER.fullmatch(cell) for cells in block[:20] for cell in cells):
        return False
    if size > _WIDEST_EDGE_LIST:
        return True
    values = [[float(cell.replace(",", ".")) for cell in cells] for cells in block[:20]]
    if all(value in (0, 1) for row in values for value in row):
        return True
    is_square = len(block) == size
    return is_square and (
        all(values[i][i] == 0 for i in range(size)) or values == [*map(list, zip(*values, strict=True))]
    )


def refuse_adjacency_list(source: str, body: list[Row]) -> None:
    """Rows of equal length in which each node has one row, and the further columns hold nodes too."""
    rows = [row.cells for row in body if len(row.cells) > 2 and all(row.cells[:3])]
    firsts = {cells[0] for cells in rows}
    seconds, thirds = ({cells[column] for cells in rows} for column in (1, 2))
    # networkx gives a node whose neighbors are all listed above a row to itself.
    ends_with_leaves = bool(rows) and seconds | thirds <= firsts | {row.cells[0] for row in body if len(row.cells) == 1}
    if (len(rows) < 3 and not (ends_with_leaves and len(rows) < len(body))) or len(firsts) < len(rows):
        return
    names = firsts | seconds
    # The row numbers of a table without a header: they count up, and the next two columns share their names.
    is_counter = all(cells[0] == str(number) for number, cells in enumerate(rows, rows[0][0] == "1"))
    is_path = len(seconds) == len(rows) and len(seconds - firsts) <= 1
    lists_neighbors = len(thirds) > 1 and thirds <= names and all(cells[2] not in cells[:2] for cells in rows)
    is_indexed = is_counter and not is_path and len(thirds) > 1 and bool(seconds & thirds)
    if lists_neighbors or is_indexed or (ends_with_leaves and len(rows) < len(body)):
        problem = "the third column seems to hold nodes, as in an adjacency list or after a column of row numbers."
        raise fault(source, body[0].line, f"{problem} {NAME_THE_COLUMNS} {CONVERT_LIST}")


def odd_name(names: list[str]) -> tuple[str, str] | None:
    """A name which shows that rows were split in the wrong places, and what is wrong with it."""
    words = [name for name in names if not name.isdecimal()]
    unbalanced = [name for name in words if _HALF_BRACKET.match(name)]
    if 2 * len(unbalanced) > len(names):
        return unbalanced[0], "is half of a bracket. Remove the brackets, or put each name in double quotes."
    for name in words:
        if _ARROW.fullmatch(name):
            return (
                name,
                "is not a node's name. Give two names per row with nothing between them, or one for a lone node.",
            )
        if 2 * len(words) < len(names) and _TWO_NUMBERS.fullmatch(name):
            return name, "is not one number. Use one delimiter throughout, and no thousands separators."
        if "\n" in name:
            return name, "runs over several lines. Check its quotes."
    return None


def odd_lone_name(name: str, linked: set[str], *, numbered: bool, longest: int) -> str | None:
    """What is wrong with a row of one cell, if it is not a node like the `linked` ones, of up to `longest` words."""
    if name in linked:
        return None
    parts = re.split(r"\s*[\t,;|]\s*", name)
    if (len(parts) > 1 and linked.intersection(parts)) or (" " in name and linked.issuperset(name.split())):
        return f"{excerpt(name)} is not divided like the other rows. Use one delimiter throughout."
    is_prose = ": " in name or len(name.split()) > longest + 1
    if is_prose or not re.search(r"\w", name) or (numbered and not NUMBER.fullmatch(name)):
        return f"{excerpt(name)} looks like a remark, not a node. Start it with '# ', or pair a node with itself."
    return None
