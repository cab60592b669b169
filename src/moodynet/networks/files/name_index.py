"""Numbering the names of a long edge list in time that grows no faster than the list."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import count, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

BATCH = 1 << 14

_GROUPS = 128
# Only numbers that can be written back as they were: 007 is a name.
_INTEGERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17}+)\n)*+")


class NameIndex:
    """One dictionary of a million names outgrows the processor's cache, and then each look-up waits for memory.

    So as long as all names are numbers, they are kept in arrays. Other names are dealt into groups by their hash, and
    each group is numbered with a small dictionary.
    """

    def __init__(self) -> None:
        self._waiting: list[str] = []
        self._integers: list[NDArray[np.int64]] = []
        self._texts: list[list[str]] = [[] for _ in range(_GROUPS)]
        self._groups: list[NDArray[np.uint8]] = []

    def extend(self, names: list[str]) -> None:
        """Add names, which hold no NUL character, to the sequence."""
        self._waiting += names
        if len(self._waiting) >= BATCH:
            self._store()

    def finish(self) -> tuple[list[str], NDArray[np.int32]]:
        """The different names in the order in which they first came, and the sequence as indices into them."""
        self._store()
        if not (self._groups or self._integers):
            return [], np.empty(0, np.int32)
        names, sequence = self._number_texts() if self._groups else self._number_integers()
        # Hashes differ from run to run, and the result must not.
        first_places = np.full(len(names), len(sequence), np.int32)
        np.minimum.at(first_places, sequence, np.arange(len(sequence), dtype=np.int32))
        order = np.argsort(first_places)[: np.count_nonzero(first_places < len(sequence))]
        renumbered = np.empty(len(names), np.int32)
        renumbered[order] = np.arange(len(order))
        return _side_by_side(map(str, names[order].tolist())), renumbered[sequence]

    def _store(self) -> None:
        names, self._waiting = self._waiting, []
        text = "" if self._groups else "\n".join(names) + "\n"
        if text and _INTEGERS.fullmatch(text) and text.count("\n") == len(names):
            self._integers.append(np.fromstring(text, np.int64, sep="\n"))
        elif names:
            while self._integers:
                self._deal(list(map(str, self._integers.pop(0).tolist())))
            self._deal(names)

    def _deal(self, names: list[str]) -> None:
        groups = (np.fromiter(map(hash, names), np.int64, len(names)) % _GROUPS).astype(np.uint8)
        dealt = np.array(names, object)[np.argsort(groups, kind="stable")].tolist()
        bounds = [0, *np.bincount(groups, minlength=_GROUPS).cumsum().tolist()]
        for texts, (start, end) in zip(self._texts, pairwise(bounds), strict=True):
            if start < end:
                texts.append("\0".join(dealt[start:end]))
        self._groups.append(groups)

    def _number_integers(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Names, perhaps with some that do not occur, and the sequence as indices into them."""
        integers = np.concatenate(self._integers)
        lowest, highest = integers.min(), integers.max()
        if highest - lowest < len(integers):
            return np.arange(lowest, highest + 1), (integers - lowest).astype(np.int32)
        distinct, sequence = np.unique(integers, return_inverse=True)
        return distinct, sequence

    def _number_texts(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The names, and the sequence as indices into them."""
        names: list[str] = []
        grouped = []
        for texts in filter(None, self._texts):
            members = "\0".join(texts).split("\0")
            numbers: dict[str, int] = defaultdict(count(len(names)).__next__)
            grouped.append(np.fromiter(map(numbers.__getitem__, members), np.int32, len(members)))
            names += _side_by_side(numbers)
        places = np.argsort(np.concatenate(self._groups), kind="stable")
        sequence = np.empty(len(places), np.int32)
        sequence[places] = np.concatenate(grouped)
        return np.array(names, object), sequence


def _side_by_side(names: Iterable[str]) -> list[str]:
    """Copies that follow each other in memory, which makes every later pass over them faster."""
    return "\0".join(names).split("\0")
