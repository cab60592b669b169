"""A fast way through long edge lists: stretches of rows with nothing unusual in them are split in one go."""

import re
from collections.abc import Iterator
from dataclasses import replace

from moodynet.files.table import Table

PART_SIZE = 1 << 17


def parts(table: Table) -> Iterator[Table]:
    """The table in stretches of whole rows."""
    text, start, line = table.text, 0, table.first_line
    while start < len(text):
        end = text.find("\n", start + PART_SIZE) + 1 or len(text)
        quotes = text.count('"', start, end)
        # An open quote may hold line breaks, so the stretch runs on to the line that closes it.
        while quotes % 2 and end < len(text):
            previous, end = end, text.find("\n", end) + 1 or len(text)
            quotes += text.count('"', previous, end)
        yield replace(table, text=text[start:end], first_line=line)
        line += text.count("\n", start, end)
        start = end


def plain_cells(part: Table, width: int, names: int) -> list[str] | None:
    """All cells, row after row, if each row has `width` filled ones and no comment, padding or inner quote.

    Where white space divides them, the cells after the first `names` must be numbers, or they may be pieces of names.
    """
    if part.delimiter == " ":
        name, number = r'[^\s"#%][^\s"]*+', r"-?\d++(?:\.\d++)?(?:e[-+]\d++)?"
        row = r"[ \t]*+" + r"[ \t]++".join([name] * names + [number] * (width - names)) + r"[ \t]*+"
    else:
        delimiter = re.escape(part.delimiter)
        name = rf'[^\s"#%{delimiter}][^"\n{delimiter}]*+(?<!\s)'
        row = delimiter.join([f'(?:{name}|"{name}")'] * width)
    if not re.fullmatch(rf"(?:{row}\n)++", part.text):
        return None
    if part.delimiter == " ":
        return part.text.split()
    return part.text[:-1].replace('"', "").replace("\n", part.delimiter).split(part.delimiter)
