"""Reading ids and numbers from a table's cells."""

import math
import re
import unicodedata
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.humans.reading.columns import option
from moodynet.humans.reading.tables import Cells, cell_text

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", ".", "-", "–", "—"})
_NOUNS = {"by": "treatment"}

_WHOLE_WITH_DECIMALS = re.compile(r"(-?\d+)[.,]00?")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def id_text(value: Any) -> str:
    """An id as text; 7.0 is 7, since spreadsheets and pandas turn whole numbers into decimals."""
    text = cell_text(value)
    whole = _WHOLE_WITH_DECIMALS.fullmatch(text)
    return whole[1] if whole else text


def read_ids(cells: Cells, role: str) -> tuple[NDArray[np.intp], list[str]]:
    """Each row's number, and the ids by number. The numbers do not depend on the order of the rows."""
    if role not in cells.columns:
        return np.zeros(len(cells.places), np.intp), [""]
    column = cells.columns[role]
    texts = [id_text(text) for text in column.texts]
    if not any(texts) and role != "player":
        return np.zeros(len(cells.places), np.intp), [""]
    refuse_where(
        cells,
        role,
        np.array([not text for text in texts])[column.codes],
        f"names no {_NOUNS.get(role, role)}. Fill it in, or remove the row.",
    )
    names = sorted(set(texts), key=lambda name: (len(name), name))
    numbers = {name: number for number, name in enumerate(names)}
    return np.array([numbers[text] for text in texts], np.intp)[column.codes], names


def read_numbers(cells: Cells, role: str, *, whole: bool = True, missing: Collection[str] = ()) -> NDArray[np.float64]:
    """Each row's number; NaN where a cell is empty, or holds one of the lower-case texts in `missing`."""
    column = cells.columns[role]
    texts = ["" if missing and id_text(text).casefold() in missing else text for text in column.texts]
    texts = [unicodedata.normalize("NFKC", text).replace("−", "-").removeprefix("'") for text in texts]
    with_comma = [text for text in texts if "," in text]
    if with_comma and all(map(_THOUSANDS_OR_DECIMALS.fullmatch, with_comma)):
        problem = "has a comma that may mark thousands or decimals. Write it as 1234 or as 1.234."
        refuse_where(cells, role, column.codes == texts.index(with_comma[0]), problem)
    values = np.array([_number(text) for text in texts])[column.codes]
    wrong = np.abs(values) > 1e12
    if whole:
        wrong |= np.floor(values) < values
    fixes = {"round": "Correct it", "action": "Correct it, or pass --missing VALUE if it marks no decision"}
    fix = fixes.get(role, f"Correct it, or leave the column out with {option(role)} none")
    refuse_where(cells, role, wrong, f"is not a {'whole ' * whole}number. {fix}.")
    return values


def _number(text: str) -> float:
    """Infinite, and so refused, where it is neither a number nor missing."""
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return math.nan if text.casefold() in MISSING else math.inf


def refuse_where(cells: Cells, role: str, wrong: NDArray[np.bool_], problem: str) -> None:
    """Refuse the first row that is `wrong`, if there is one."""
    if wrong.any():
        raise cells.refuse(int(wrong.argmax()), role, problem)
