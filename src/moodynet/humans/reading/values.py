"""Reading ids, numbers and actions from a table's cells."""

import math
import re
import unicodedata
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.humans.reading.columns import option, plain
from moodynet.humans.reading.tables import Cells, cell_text

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", ".", "-", "–", "—"})
COOPERATE = frozenset({"c", "1", "true", "yes", "y", "coop", "cooperate", "cooperated", "cooperation", "cooperator"})
DEFECT = frozenset({"d", "0", "false", "no", "n", "def", "defect", "defected", "defection", "defector"})
# These mean the opposite in a column that asks "did she defect?".
_YES_OR_NO = frozenset({"1", "0", "true", "false", "yes", "no", "y", "n"})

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
        f"names no {role}. Fill it in, or remove the row.",
    )
    names = sorted(set(texts), key=lambda name: (len(name), name))
    numbers = {name: number for number, name in enumerate(names)}
    return np.array([numbers[text] for text in texts], np.intp)[column.codes], names


def read_numbers(cells: Cells, role: str, *, whole: bool = True) -> NDArray[np.float64]:
    """NaN where a cell is empty."""
    column = cells.columns[role]
    texts = [unicodedata.normalize("NFKC", text).replace("−", "-").removeprefix("'") for text in column.texts]
    with_comma = [text for text in texts if "," in text]
    if with_comma and all(map(_THOUSANDS_OR_DECIMALS.fullmatch, with_comma)):
        problem = "has a comma that may mark thousands or decimals. Write it as 1234 or as 1.234."
        refuse_where(cells, role, column.codes == texts.index(with_comma[0]), problem)
    values = np.array([_number(text) for text in texts])[column.codes]
    wrong = np.abs(values) > 1e12
    if whole:
        wrong |= np.floor(values) < values
    fix = "Correct it" if role == "round" else f"Correct it, or leave the column out with {option(role)} none"
    refuse_where(cells, role, wrong, f"is not a {'whole ' * whole}number. {fix}.")
    return values


def _number(text: str) -> float:
    """Infinite, and so refused, where it is neither a number nor missing."""
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return math.nan if text.casefold() in MISSING else math.inf


def read_actions(cells: Cells, cooperate: Any, missing: Collection[Any]) -> tuple[NDArray[np.int8], str]:
    """1 for C, 0 for D and −1 for no decision; and the coding, in words."""
    column = cells.columns["action"]
    words = [id_text(text).casefold() for text in column.texts]
    absent = MISSING | {id_text(value).casefold() for value in missing}
    if cooperate is None:
        meanings = _usual_meanings(cells, words, absent)
    else:
        meanings = _given_meanings(cells, words, absent, id_text(cooperate))
    coded = np.array([meanings.get(word, -1) for word in words], np.int8)
    spelt = [sorted({id_text(t) for t, code in zip(column.texts, coded, strict=True) if code == c}) for c in (1, 0)]
    coding = [
        f"{' or '.join(texts)} = {verb}" for texts, verb in zip(spelt, ("cooperate", "defect"), strict=True) if texts
    ]
    return coded[column.codes], ", ".join(coding)


def _usual_meanings(cells: Cells, words: list[str], absent: frozenset[str]) -> dict[str, int]:
    column = cells.columns["action"]
    present = set(words) - absent
    if unknown := present - COOPERATE - DEFECT:
        if len(present) <= 2 or not (present & COOPERATE and present & DEFECT):
            shown = ", ".join(map(excerpt, sorted(present)[:6]))
            problem = (
                f"is no usual code for an action; the column holds {shown}. Say which cooperates: --cooperate VALUE."
            )
        else:
            problem = "is neither cooperate nor defect. Correct it, or pass --missing VALUE if it marks no decision."
        refuse_where(cells, "action", np.array([word in unknown for word in words])[column.codes], problem)
    if re.search("defect|betray|cheat|confess", plain(column.name)) and present & _YES_OR_NO:
        raise InputError(
            f"{cells.source}: in a column named {excerpt(column.name)}, 1 or true may mean defection. "
            "Say which value cooperates: --cooperate VALUE."
        )
    return {word: int(word in COOPERATE) for word in present}


def _given_meanings(cells: Cells, words: list[str], absent: frozenset[str], cooperate: str) -> dict[str, int]:
    column = cells.columns["action"]
    wanted = cooperate.casefold()
    if wanted not in words:
        raise InputError(
            f"{cells.source}: no cell of column {excerpt(column.name)} is {excerpt(cooperate)}, as --cooperate says. "
            f"Choose from: {', '.join(map(excerpt, sorted(column.texts)[:6]))}."
        )
    counts = dict.fromkeys(sorted(set(words) - absent - {wanted}), 0)
    for word, count in zip(words, np.bincount(column.codes, minlength=len(words)), strict=True):
        if word in counts:
            counts[word] += count
    if not counts:
        return {wanted: 1}
    defect = max(counts, key=counts.__getitem__)
    third = np.array([word in counts and word != defect for word in words])[column.codes]
    problem = (
        f"is a third action, beside {excerpt(wanted)} and {excerpt(defect)}. "
        "Correct it, or pass --missing VALUE if it marks no decision."
    )
    refuse_where(cells, "action", third, problem)
    return {wanted: 1, defect: 0}


def refuse_where(cells: Cells, role: str, wrong: NDArray[np.bool_], problem: str) -> None:
    if wrong.any():
        raise cells.refuse(int(wrong.argmax()), role, problem)
