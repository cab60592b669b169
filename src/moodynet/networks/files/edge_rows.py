"""The rows of a network's table: its delimiter, and whether a # or % starts a comment or a name."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from moodynet.files.table import SAMPLE_ROWS, Row, Table, detect_delimiter, first_lines, lines
from moodynet.files.text import excerpt
from moodynet.networks.convert import counted
from moodynet.networks.files.cells import NUMBER
from moodynet.networks.files.columns import named_ends
from moodynet.networks.files.listing import composed, fault

_MARKS = ("#", "%")
# networkx ends each line with the edge's attributes, as a Python dict.
_ATTRIBUTES = re.compile(r"\{(?<=[ \t,;|]\{)(?:['\"].*)?\}[ \t]*$", re.MULTILINE)
_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?'?([^\s,')}]+)")
# A mark with a word straight after it may be a hashtag. The literal comes first because that makes the search fast.
_GLUED_LINE = re.compile(r"\n[ \t]*([#%]\w.*)")
_PLAIN_COMMENT = re.compile(r"\n[ \t]*[#%](?!\w).*")
_END_COMMENT = re.compile(r"[#%](?<=[ \t][#%])(?!\S).*")
_MID_LINE_HASH = re.compile(r"#(?<=[^\n#]#)")
_AFTER_NUMBERS = re.compile(r"\n([ \t]*+\d++(?:[ \t]++\d[-+\d. \t]*+|[,;] ?\d[-+\d.,;]*+[ \t]++))#.*")
# Pasted text brings characters that nobody can see, and each would split a node in two.
_ODD_SPACE = re.compile("[\u00a0\u2007\u2009\u202f]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060]")
# networkx writes the nodes of a grid as (0, 1), without quotes.
_TUPLE = re.compile(r'\([^()"\n]*,[^()"\n]*\)')
_TWO_TUPLES = re.compile(rf"(?:[ \t]*(?:#.*)?\n)*+[ \t]*{_TUPLE.pattern}[ ,;]+{_TUPLE.pattern}")


def open_edge_table(
    text: str, source: str, notes: list[str], delimiter: str | None = None, wanted: Sequence[int | str] = ()
) -> Table:
    """The text as a table of names. `delimiter` is detected if None; `wanted` are the columns that the user named."""
    if not text.isascii():
        text = composed(_INVISIBLE.sub("", _ODD_SPACE.sub(" ", text)))
    if "{" in text:
        weighted = text.count("'weight':")
        text, stripped = _ATTRIBUTES.subn("", text)
        if stripped and weighted:
            notes.append(f"Ignored the weight of {counted(weighted, 'edge')}.")
    if _MID_LINE_HASH.search(text):
        text = _AFTER_NUMBERS.sub(r"\n\1", "\n" + text)[1:]
    if not delimiter and _TWO_TUPLES.match(text):
        text = _TUPLE.sub(r'"\g<0>"', text)
    table = Table(text, source, delimiter or _delimiter(text, _MARKS), _MARKS)
    if not any(mark in text for mark in _MARKS):
        return table
    table = _uncomment_header(table, {column for column in wanted if isinstance(column, str)})
    if table.delimiter == " ":
        table = replace(table, text=_END_COMMENT.sub(_unless_quoted, table.text))
    return _settle_marks(table, notes)


def weights_as_column(text: str) -> str | None:
    """An edge list of networkx with each {'weight': 2} written as 2, or None if the text has no such weights."""

    def weight_of(attributes: re.Match[str]) -> str:
        found = _WEIGHT.search(attributes[0])
        return found[1] if found else "NA"

    return _ATTRIBUTES.sub(weight_of, text) if _WEIGHT.search(text) else None


def occurs(table: Table, name: str, *, besides: list[str] | None = None) -> bool:
    """Whether a row other than `besides` has this cell. Only the lines that hold its text are split."""
    text, literal, border = table.text, re.escape(name.replace('"', '""')), rf'\s"{re.escape(table.delimiter)}'
    for match in re.finditer(rf"{literal}(?<![^{border}]{literal})(?![^{border}])", text):
        line = text[text.rfind("\n", 0, match.start()) + 1 : text.find("\n", match.end())]
        cells = _cells(table, line)
        if name in cells and cells != besides:
            return True
    return False


def _cells(table: Table, line: str) -> list[str]:
    try:
        return next(replace(table, text=line + "\n").rows(), Row(0, [])).cells
    except ValueError:
        return []


def _unless_quoted(comment: re.Match[str]) -> str:
    before = comment.string[comment.string.rfind("\n", 0, comment.start()) + 1 : comment.start()]
    return comment[0] if before.count('"') % 2 else ""


def _delimiter(text: str, comments: tuple[str, ...]) -> str:
    delimiter = detect_delimiter(text, comments=comments)
    if delimiter not in "\t,":
        return delimiter
    sample = [line for line in first_lines(lines(text)) if line.strip() and line.lstrip()[0] not in _MARKS]
    numeric = [line for line in sample if all(map(NUMBER.fullmatch, line.split()))]
    # Numbers set apart by spaces are columns, even beside a tab or a decimal comma: "1 2\t0.5" and "1 2 0,5".
    spaced = any(re.search(r"\d +\d", line) for line in numeric)
    return " " if spaced and 2 * sum(len(line.split()) > 1 for line in numeric) > len(sample) else delimiter


def _uncomment_header(table: Table, wanted: set[str]) -> Table:
    """A header inside a comment matters when it says that the ends are not the first two columns, or is asked for."""
    first = next(table.rows(), None)
    if first and not named_ends(first.cells):
        for line in islice(lines(table.text), min(first.line - 1, SAMPLE_ROWS)):
            bare = line.lstrip("#% ")
            cells = _cells(table, bare)
            matters = max(named_ends(cells) or (0, 1)) > 1 or (wanted and wanted <= set(cells) - set(first.cells))
            if len(cells) == len(first.cells) and matters:
                return replace(table, text=table.text.replace(line + "\n", bare + "\n", 1))
    return table


def _settle_marks(table: Table, notes: list[str]) -> Table:
    """Lines like "#a b" are edges if other names start with the mark, and comments if they cannot be edges."""
    glued = list(islice(_glued_lines(table.text), SAMPLE_ROWS))
    if not glued:
        return table
    rows = list(islice(table.rows(), SAMPLE_ROWS))
    marked = replace(table, text=_PLAIN_COMMENT.sub("\n", "\n" + table.text)[1:], comments=())
    if len(rows) < 2:
        marked = replace(marked, delimiter=_delimiter(marked.text, ()))
    split = [Row(line, _cells(marked, content)) for line, content in glued]
    usual = Counter(len(row.cells) for row in (rows if len(rows) > 1 else split)).most_common(1)[0][0]
    shaped = [row for row in split if len(row.cells) == usual > 1 and not named_ends(row.cells)]
    numbers_only = bool(rows) and all(NUMBER.fullmatch(cell) for row in rows[-1:] + rows[1:] for cell in row.cells[:2])
    is_name = any(re.match(r"[#%]\w", cell) for row in rows for cell in row.cells[:2])
    if shaped and (is_name or (len(rows) < 2 and not numbers_only)):
        notes.append(f"Read lines such as line {shaped[0].line} as edges: names in this file start with # or %.")
        return marked
    for line, (first, second, *_) in shaped:
        if numbers_only and (NUMBER.fullmatch(first[1:]) or not NUMBER.fullmatch(second)):
            continue
        if occurs(table, second):
            is_comment = occurs(table, first[1:])
        else:
            is_comment = table.delimiter == " " and (not rows or line < rows[0].line)
        if not is_comment:
            problem = f"{excerpt(first)} could be a name or the start of a comment."
            raise fault(table.source, line, f"{problem} Put a name in double quotes, or a space after the {first[0]}.")
    if shaped:
        notes.append(f"Took lines such as line {shaped[0].line} for comments, though they have the shape of edges.")
    return table


def _glued_lines(text: str) -> Iterator[tuple[int, str]]:
    text, line, position = "\n" + text, 0, 0
    for match in _GLUED_LINE.finditer(text):
        line += text.count("\n", position, match.end())
        position = match.end()
        yield line, match[1]
