"""Splitting a text table into cells: its delimiter, comments, padding and title rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from moodynet.errors import InputError
from moodynet.files.text import excerpt

# In order of precedence: a comma may be part of a name or a number in a file that the others divide.
DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
SAMPLE_ROWS = 1000

_SAMPLE_CHARACTERS = 500_000
_FEWEST_SAMPLE_ROWS = 30
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


class Row(NamedTuple):
    """`cells` are unquoted and trimmed, without the empty ones at the end. `line` counts from 1."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """A delimiter of " " stands for any run of white space. Lines that start with one of `comments` are not rows."""

    text: str
    source: str
    delimiter: str
    comments: tuple[str, ...] = ("#",)
    first_line: int = 1

    def rows(self, *, keep_blanks: bool = False) -> Iterator[Row]:
        """Every row that is not blank or a comment, title and header included, read lazily.

        `keep_blanks` keeps the empty cells at the end of a row, and the rows that hold only delimiters.
        """
        declared = _SEP_LINE.match(self.text)
        skipped = declared[0].count("\n") if declared else 0
        numbered = islice(enumerate(lines(self.text), self.first_line), skipped, None)
        delimiter, comments = self.delimiter, self.comments
        for number, line in numbered:
            if line.lstrip().startswith(comments):
                continue
            if '"' in line:
                cells = self._quoted_cells(number, line, numbered)
            elif delimiter == " ":
                cells = line.split()
            else:
                cells = [cell.strip() for cell in line.split(delimiter)]
            while cells and not cells[-1] and not (keep_blanks and len(cells) > 1):
                cells.pop()
            if cells:
                yield Row(number, cells)

    def _quoted_cells(self, number: int, line: str, following: Iterator[tuple[int, str]]) -> list[str]:
        if self.delimiter == " ":
            words = _WORD.findall(line)
            if not any(plain.startswith('"') for _, plain in words):
                return [plain or quoted.replace('""', '"').strip() for quoted, plain in words]
        else:
            # The reader takes further lines only while a quote is open. Strict, it would refuse `"a" ,b`.
            padded = rf'" +(?=[{re.escape(self.delimiter)}]|$)'
            pieces = (re.sub(padded, '"', piece) + "\n" for piece in chain([line], (rest for _, rest in following)))
            try:
                reader = csv.reader(pieces, delimiter=self.delimiter, skipinitialspace=True, strict=True)
                return [cell.strip() for cell in next(reader)]
            except csv.Error:
                pass
        raise InputError(
            f"{self.source}, line {number}: a quote in {excerpt(line)} is not closed at the end of its cell. "
            "Close or remove it, and check that the file is complete."
        )


def open_table(text: str, *, source: str, comments: tuple[str, ...] = ("#",)) -> Table:
    """`text` is from `read_text`; `source` names the file in messages."""
    return Table(text, source, detect_delimiter(text, comments=comments), comments)


def detect_delimiter(text: str, *, comments: tuple[str, ...] = ("#",)) -> str:
    """The one in Excel's `sep=` line, or else the one that divides most of the first rows alike."""
    if declared := _SEP_LINE.match(text):
        return declared[1]
    content = (line for line in lines(text) if line.strip("\t;,| ") and not line.lstrip().startswith(comments))
    sample = [_QUOTED.sub("x", line) for line in first_lines(content)]
    scores = {}
    for delimiter in list(DELIMITERS)[:-1]:
        counts = Counter(line.strip(delimiter + " ").count(delimiter) for line in sample)
        divided = len(sample) - counts.pop(0, 0)
        # Rows of a single word say nothing about the delimiter.
        spaced = sum(delimiter not in line and len(line.split()) > 1 for line in sample)
        if divided and divided >= spaced:
            scores[delimiter] = divided
    return max(scores, key=scores.__getitem__, default=" ")


def count_title_rows(rows: list[Row]) -> int:
    """How many of a table's first rows are a title: those above the first that fills over half the usual width."""
    widths = [sum(map(bool, row.cells)) for row in rows]
    usual = Counter(reversed(widths)).most_common(1)[0][0] if rows else 0
    return next((index for index, width in enumerate(widths) if 2 * width > usual), 0)


def left_margin(rows: list[Row]) -> int:
    """How many columns on the left are empty in all of these rows."""
    return min(next(column for column, cell in enumerate(row.cells) if cell) for row in rows)


def first_lines(content: Iterable[str]) -> Iterator[str]:
    """Enough lines to judge a table by: `SAMPLE_ROWS` of them, or fewer if they are as long as a large matrix's."""
    size = 0
    for count, line in enumerate(islice(content, SAMPLE_ROWS)):
        if size > _SAMPLE_CHARACTERS and count >= _FEWEST_SAMPLE_ROWS:
            return
        size += len(line)
        yield line


def lines(text: str) -> Iterator[str]:
    """The lines of a text, without holding them all at once."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + (1 << 16))
        end = len(text) - text.endswith("\n") if end < 0 else end
        yield from text[start:end].split("\n")
        start = end + 1
