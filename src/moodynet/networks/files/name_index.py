"""Numbering the names of a long edge list in time that grows no faster than the list."""

from collections import defaultdict
from itertools import count, pairwise

import numpy as np
from numpy.typing import NDArray

_GROUPS = 128
_BATCH = 1 << 14


class NameIndex:
    """One dictionary of a million names outgrows the processor's cache, and then each look-up waits for memory.

    So the names are first dealt into groups by their hash, and each group is numbered with a small dictionary.
    """

    def __init__(self) -> None:
        self.size = 0
        self._waiting: list[str] = []
        self._texts: list[list[str]] = [[] for _ in range(_GROUPS)]
        self._groups: list[NDArray[np.uint8]] = [np.empty(0, np.uint8)]

    def extend(self, names: list[str]) -> None:
        """Add names, which hold no NUL character, to the sequence."""
        self._waiting += names
        self.size += len(names)
        if len(self._waiting) >= _BATCH:
            self._deal()

    def finish(self) -> tuple[list[str], NDArray[np.int32]]:
        """The different names in the order in which they first came, and the sequence as indices into them."""
        self._deal()
        places = np.argsort(np.concatenate(self._groups), kind="stable")
        grouped = np.empty(self.size, np.int32)
        names: list[str] = []
        firsts, done = [], 0
        for texts in filter(None, self._texts):
            members = "\0".join(texts).split("\0")
            numbers: dict[str, int] = defaultdict(count(len(names)).__next__)
            own = grouped[done : done + len(members)]
            own[:] = np.fromiter(map(numbers.__getitem__, members), np.int32, len(members))
            is_new = np.diff(np.maximum.accumulate(own), prepend=-1) > 0
            firsts.append(places[done : done + len(members)][is_new])
            # Copies, which lie side by side in memory, where the originals are spread among their repeats.
            names += "\0".join(numbers).split("\0")
            done += len(members)
        if not names:
            return [], grouped
        # Hashes differ from run to run, and the result must not.
        order = np.argsort(np.concatenate(firsts))
        renumbered = np.empty(len(names), np.int32)
        renumbered[order] = np.arange(len(names))
        sequence = np.empty(self.size, np.int32)
        sequence[places] = renumbered[grouped]
        return "\0".join(np.array(names, object)[order].tolist()).split("\0"), sequence

    def _deal(self) -> None:
        names, self._waiting = self._waiting, []
        groups = (np.fromiter(map(hash, names), np.int64, len(names)) % _GROUPS).astype(np.uint8)
        dealt = np.array(names, object)[np.argsort(groups, kind="stable")].tolist()
        bounds = [0, *np.bincount(groups, minlength=_GROUPS).cumsum().tolist()]
        for texts, (start, end) in zip(self._texts, pairwise(bounds), strict=True):
            if start < end:
                texts.append("\0".join(dealt[start:end]))
        self._groups.append(groups)
