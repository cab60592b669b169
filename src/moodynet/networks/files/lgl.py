"""LGL: a line "# name" for a node, and below it a line for each neighbor, with or without a weight."""

from collections.abc import Iterator
from itertools import islice

from moodynet.files.table import SAMPLE_ROWS, Row, lines
from moodynet.files.text import excerpt
from moodynet.networks.files.cells import NUMBER
from moodynet.networks.files.listing import Listing, NamedGraph, fault, question


def is_lgl(text: str, source: str, *, named_so: bool) -> bool:
    """Tell LGL from an edge list with comments, and ask if it could be both. `named_so`: the extension is .lgl."""
    rows = list(islice(_rows(text), 10 * SAMPLE_ROWS if text.lstrip().startswith("#") else 0))
    blocks: list[tuple[str, list[list[str]]]] = []
    for _, cells in rows:
        if cells[0] == "#" and len(cells) == 2:
            blocks.append((cells[1], []))
        elif blocks and _is_neighbor(cells) and (named_so or not set(cells[0]) & set(",;|")):
            blocks[-1][1].append(cells)
        else:
            return named_so and any(len(row.cells) == 1 and row.cells != ["#"] for row in rows)
    listed = [cells for _, block in blocks for cells in block]
    heads, neighbors = {head for head, block in blocks if block}, {cells[0] for cells in listed}
    weights = {cells[1] for cells in listed if len(cells) == 2}
    if not listed or (named_so and (len(heads) > 1 or not neighbors & weights)):
        return bool(listed)
    # A node lists each neighbor once, whereas the first column of an edge list repeats itself.
    lists_twice = any(len({head, *(cells[0] for cells in block)}) <= len(block) for head, block in blocks)
    if weights and (lists_twice or len(heads) < (2 if heads & neighbors else 3)):
        return False
    if heads & neighbors and not (weights and all(map(str.isdecimal, neighbors | weights))):
        return True
    doubt = "this could be an LGL file, where each # starts a node's neighbors, or an edge list with comments."
    raise question(source, doubt, rows, "Set topology.format=lgl or topology.format=edge_list.")


def read_lgl(text: str, source: str) -> Listing:
    """A node with no lines below it is kept, even if it has no edge."""
    graph = NamedGraph(source)
    node = None
    for line, cells in _rows(text):
        if cells[0] == "#" and len(cells) == 2:
            graph.add_node(node := cells[1])
        elif node is not None and _is_neighbor(cells):
            graph.add_edge(line, node, cells[0], weight=cells[1] if len(cells) == 2 else None)
        else:
            wanted = "'# name'" if node is None or cells[0] == "#" else "a neighbor's name and, at most, a weight"
            raise fault(source, line, f"{excerpt(' '.join(cells))} is out of place in LGL. Give {wanted}.")
    graph.notes.append("Read the file as LGL: each line that starts with # names a node, and its neighbors follow.")
    return graph.listing()


def _is_neighbor(cells: list[str]) -> bool:
    return cells[0] != "#" and (len(cells) == 1 or (len(cells) == 2 and bool(NUMBER.fullmatch(cells[1]))))


def _rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(map(str.strip, lines(text)), 1):
        if line:
            yield Row(number, ["#", *line[1:].split()] if line[0] == "#" else line.split())
