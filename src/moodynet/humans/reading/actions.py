"""Reading who cooperated: from codes such as C and D, or from contributions and a threshold."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.humans.reading.columns import is_among, plain
from moodynet.humans.reading.names import CONTRIBUTIONS
from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.values import MISSING, id_text, read_numbers, refuse_where

COOPERATE = frozenset({"c", "1", "true", "yes", "y", "coop", "cooperate", "cooperated", "cooperation", "cooperator"})
DEFECT = frozenset({"d", "0", "false", "no", "n", "def", "defect", "defected", "defection", "defector"})
# These mean the opposite in a column that asks "did she defect?".
_YES_OR_NO = frozenset({"1", "0", "true", "false", "yes", "no", "y", "n"})
_NO_PARTNERS_ACTION = (
    "is not one of the two actions. Correct it, pass --missing VALUE if it marks no decision, "
    "or leave the column out with --partner-action none."
)


@dataclass(frozen=True)
class Coding:
    """What the user said of the actions: the one that cooperates, those that mark no decision, or a threshold."""

    cooperate: Any = None
    missing: Collection[Any] = ()
    threshold: float | None = None

    @property
    def absent(self) -> frozenset[str]:
        """The lower-case texts that mark no decision."""
        return MISSING | {id_text(value).casefold() for value in self.missing}


def read_actions(cells: Cells, coding: Coding, role: str = "action") -> tuple[NDArray[np.int8], str]:
    """1 for C, 0 for D and −1 for no decision; and the coding, in words. `role` may also be partner_action."""
    if coding.threshold is not None:
        return _read_contributions(cells, coding, coding.threshold, role)
    column, words = cells.columns[role], _words(cells, role)
    if coding.cooperate is None:
        if is_among(column.name, CONTRIBUTIONS) and not set(words) - coding.absent <= COOPERATE | DEFECT:
            raise InputError(
                f"{cells.source}: the column {cells.name(role)} holds contributions. "
                "Say from which amount they count as cooperation: --threshold N."
            )
        meanings = _usual_meanings(cells, role, words, coding.absent)
    else:
        meanings = _given_meanings(cells, _words(cells, "action"), coding.absent, id_text(coding.cooperate))
        unknown = np.array([word not in meanings and word not in coding.absent for word in words])
        refuse_where(cells, role, unknown[column.codes], _NO_PARTNERS_ACTION)
    coded = np.array([meanings.get(word, -1) for word in words], np.int8)
    spelt = [sorted({id_text(t) for t, code in zip(column.texts, coded, strict=True) if code == c}) for c in (1, 0)]
    said = [
        f"{' or '.join(texts)} = {verb}" for texts, verb in zip(spelt, ("cooperate", "defect"), strict=True) if texts
    ]
    return coded[column.codes], ", ".join(said)


def is_graded(cells: Cells, coding: Coding) -> bool:
    """Whether a threshold makes two actions out of more than two amounts."""
    return coding.threshold is not None and len(set(_words(cells, "action")) - coding.absent) > 2


def _words(cells: Cells, role: str) -> list[str]:
    return [id_text(text).casefold() for text in cells.columns[role].texts]


def _read_contributions(cells: Cells, coding: Coding, threshold: float, role: str) -> tuple[NDArray[np.int8], str]:
    amounts = read_numbers(cells, role, whole=False, missing=coding.absent)
    given = amounts[~np.isnan(amounts)]
    if role == "action" and len(given):
        if not given.min() < threshold <= given.max():
            raise InputError(
                f"{cells.source}: the column {cells.name(role)} runs from {given.min():g} to {given.max():g}, so a "
                f"threshold of {threshold:g} makes every decision the same. Choose a --threshold between them."
            )
        if given.min() < 0:
            cells.notes.append(
                f"Contributions below 0 count as defection. If {given.min():g} marks no decision, "
                f"add --missing={given.min():g}."
            )
    actions = np.where(np.isnan(amounts), -1, amounts >= threshold).astype(np.int8)
    return actions, f"at least {threshold:g} = cooperate, less = defect"


def _usual_meanings(cells: Cells, role: str, words: list[str], absent: frozenset[str]) -> dict[str, int]:
    column = cells.columns[role]
    present = set(words) - absent
    if unknown := present - COOPERATE - DEFECT:
        if role == "partner_action":
            problem = _NO_PARTNERS_ACTION
        elif len(present) > 3 and all(word.replace(".", "").replace(",", "").isdecimal() for word in present):
            problem = "looks like a contribution. Say from which amount it counts as cooperation: --threshold N."
        elif len(present) <= 2 or not (present & COOPERATE and present & DEFECT):
            shown = ", ".join(map(excerpt, sorted(present)[:6]))
            problem = (
                f"is no usual code for an action; the column holds {shown}. Say which cooperates: --cooperate VALUE."
            )
        else:
            problem = "is neither cooperate nor defect. Correct it, or pass --missing VALUE if it marks no decision."
        refuse_where(cells, role, np.array([word in unknown for word in words])[column.codes], problem)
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
