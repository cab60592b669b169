"""What a single cell can be: a number, a date, a missing value or a weight."""

import math
import re

NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
DATE = re.compile(r"(\d{4}-\d\d?-\d\d?|\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d\d?:\d\d)([-T :.+\d]|Z| [AaPp][Mm])*")
TOTAL = re.compile(r"(?i)(grand |row |col(umn)? )?(totals?|sums?)|all")
MISSING = frozenset(("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "inf", "?"))

_WORDS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0, "t": 1.0, "f": 0.0, "y": 1.0, "n": 0.0}
_BLANKS = frozenset(("", "-", ".", "na", "<na>", *map(str.lower, MISSING)))


def is_blank(cell: str) -> bool:
    """Whether the cell is empty, or holds a sign for a missing value such as NA."""
    return cell.lower() in _BLANKS


def as_weight(cell: str) -> float | None:
    """A number, with a decimal point or comma; 1 or 0 for TRUE or FALSE; NaN for a blank; None for anything else."""
    cell = cell.strip().replace("−", "-")
    if NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    return math.nan if is_blank(cell) else _WORDS.get(cell.lower())
