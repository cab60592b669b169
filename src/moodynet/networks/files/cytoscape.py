"""Cytoscape's table of edges, which holds both ends in one cell: "Ann (pp) Bo"."""

import csv
import io
from dataclasses import replace
from itertools import islice

from moodynet.files.table import Row, Table
from moodynet.files.text import excerpt
from moodynet.networks.files.columns import named_ends
from moodynet.networks.files.listing import fault

_KINDS = ("interaction", "shared interaction")


def with_named_ends(table: Table, rows: list[Row], notes: list[str]) -> tuple[Table, list[Row]]:
    """Such a table and its first rows with the columns source and target added. Any other comes back as it is."""
    header = next((row for row in rows[:5] if any(cell.lower() in _KINDS for cell in row.cells)), None)
    if not header or named_ends(header.cells) or header is rows[-1]:
        return table, rows
    width, first = len(header.cells), rows[rows.index(header) + 1]
    places = {heading.lower(): at for at, heading in enumerate(header.cells)}
    kind = places.get("interaction", places.get("shared interaction", 0))
    name = places.get("name", places.get("shared name"))
    if name is None or not _ends(first.cells, name, kind):
        return table, rows
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerow([*header.cells, "source", "target"])
    for line, cells in table.rows():
        if line > header.line:
            if not (ends := _ends(cells, name, kind)):
                problem = "this edge's name is not like 'Ann (pp) Bo'. Export the network from Cytoscape as SIF."
                raise fault(table.source, line, problem)
            writer.writerow([*(cells + [""] * width)[:width], *ends])
    notes.append(f"Split Cytoscape's names of edges, such as {excerpt(first.cells[name])}, into source and target.")
    table = replace(table, text=text.getvalue(), delimiter=",", first_line=header.line)
    return table, list(islice(table.rows(), len(rows)))


def _ends(cells: list[str], name: int, kind: int) -> list[str] | None:
    ends = cells[name].split(f" ({cells[kind]}) ") if max(name, kind) < len(cells) else []
    return ends if len(ends) == 2 else None
