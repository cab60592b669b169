"""Checks on the names that an edge list gave, once all of them are known."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from moodynet.files.table import Row, Table
from moodynet.files.text import excerpt
from moodynet.networks.convert import counted
from moodynet.networks.files.cells import MISSING, NUMBER
from moodynet.networks.files.layout import Layout
from moodynet.networks.files.listing import fault
from moodynet.networks.files.lookalikes import odd_lone_name, odd_name

# pandas writes 7.0 in a column with a gap, and numpy.savetxt 7.000000000000000000e+00. 7.000 may be seven thousand.
_WHOLE = re.compile(r"(0|[1-9]\d{0,14})(?!\.000$)(\.0+)?|\d(?:\.(?P<digits>\d+))?[eE]\+(?P<power>\d\d)")
_GROUPED = {mark: re.compile(rf"0|[1-9]\d*|[1-9]\d{{0,2}}([{mark}]\d{{3}})+") for mark in ",."}
_SPACING = re.compile(r"[\s,]")


def check_names(
    table: Table,
    layout: Layout,
    names: list[str],
    ends: NDArray[np.int32],
    lone: list[tuple[int, str]],
    last: Row,
    *,
    first_row_settled: bool,
) -> None:
    """`names` are those that have edges, and `lone` holds the lines and names of the rows of one name."""
    if odd := odd_name(names):
        raise fault(table.source, _first_line(table, odd[0]), f"{excerpt(odd[0])} {odd[1]}")
    words = [name for name in names if name.isidentifier() or not (name.isdecimal() or NUMBER.fullmatch(name))]
    if 0 < len(words) <= 2 < len(names) - len(words):
        _check_words_among_numbers(table, words, names, ends, last)
    for name in names:
        # R writes 100000 as 1e+05, which is exact. Excel writes a long id as 1.23457E+11, which is not.
        spelled = "E+" in name and _WHOLE.fullmatch(name)
        if spelled and len(spelled["digits"] or "") < int(spelled["power"]):
            rounded = f"{excerpt(name)} is an id that a spreadsheet has rounded. Export the column again, as text."
            raise fault(table.source, _first_line(table, name), rounded)
    if lone:
        linked, longest = set(names), max(len(name.split()) for name in names)
        for line, name in lone:
            if problem := odd_lone_name(name, linked, numbered=not words, longest=longest):
                raise fault(table.source, line, problem)
        if len(lone) == 1 and lone[0][0] == last.line and lone[0][1] in linked:
            problem = f"the last row has only {excerpt(lone[0][1])}, as if the file were cut short."
            raise fault(table.source, last.line, f"{problem} Complete or remove the row.")
    if not (layout.header or first_row_settled or words):
        _check_size_line(table, layout.body[0], names, ends)


def _check_words_among_numbers(
    table: Table, words: list[str], names: list[str], ends: NDArray[np.int32], last: Row
) -> None:
    for word in words:
        if word in MISSING:
            problem = f"{excerpt(word)} among numbered nodes looks like a missing value."
            raise fault(table.source, _first_line(table, word), f"{problem} Remove it, or rename the node.")
        if word in last.cells and np.count_nonzero(ends == names.index(word)) == 1:
            problem = f"{excerpt(word)} below numbered nodes looks like a total or a remark."
            raise fault(table.source, last.line, f"{problem} Start the line with '# ', or move it up if it is an edge.")


def _check_size_line(table: Table, first: Row, names: list[str], ends: NDArray[np.int32]) -> None:
    """Some programs start with the number of nodes, or of nodes and edges."""
    if len(first.cells) == 1:
        is_size = first.cells[0] not in names and first.cells[0] in (str(len(names)), str(len(ends) // 2))
    else:
        others = np.count_nonzero(np.bincount(ends[2:]))
        is_size = len(ends) > 6 and first.cells == [str(others), str(len(ends) // 2 - 1)]
    if is_size:
        problem = f"{excerpt(' '.join(first.cells))} could be the network's size or a part of it."
        raise fault(table.source, first.line, f"{problem} Start a size with '# ', or set topology.header=false.")


def tidy_names(names: list[str], notes: list[str]) -> list[str]:
    """Make 7.0 the node 7, and point out names that may not be what their author meant."""
    if all(map(str.isdecimal, names)):
        names = [name if name.isascii() else "".join(str(int(digit)) for digit in name) for name in names]
        distinct = list(dict.fromkeys(names))
        _note_twins(distinct, [name.lstrip("0") for name in distinct], "leading zeros", notes)
        return names
    if all(_WHOLE.fullmatch(name) and float(name).is_integer() and float(name) < 1e15 for name in names):
        notes.append("Read names such as 7.0 as whole numbers.")
        return [str(int(float(name))) for name in names]
    for mark, grouped in _GROUPED.items():
        # Only ids that run through the hundreds show that 1.001 is a thousand and one.
        if all(map(grouped.fullmatch, names)) and any(len(name) == 3 for name in names):
            notes.append(f"Read names such as 1{mark}001 as whole numbers, with a thousands separator.")
            return [name.replace(mark, "") for name in names]
    _note_twins(names, [_SPACING.sub("", name.casefold()) for name in names], "case or spacing", notes)
    words = [name for name in names if not name.isdecimal()]
    if 10 * len(words) < len(names):
        notes.append(f"Kept {counted(len(words), 'name')} such as {excerpt(words[0])} among numbered nodes.")
    if remarks := [name for name in names if " # " in name]:
        notes.append(f"Kept the # in {counted(len(remarks), 'name')}, such as {excerpt(remarks[0])}.")
    if missing := sorted(MISSING.intersection(names)):
        notes.append(f"Read {excerpt(missing[0])} as a node's name, not as a missing value.")
    return names


def _note_twins(names: list[str], folded: list[str], difference: str, notes: list[str]) -> None:
    if len(set(folded)) < len(names):
        common = Counter(folded).most_common(1)[0][0]
        one, other, *_ = (excerpt(name) for name, key in zip(names, folded, strict=True) if key == common)
        notes.append(f"Kept apart names that differ only in {difference}, such as {one} and {other}.")


def _first_line(table: Table, name: str) -> int:
    return next(row.line for row in table.rows() if name in row.cells)
