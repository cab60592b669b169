"""Find a name that is not taken."""

import itertools
from collections.abc import Callable
from typing import TypeVar

Claimed = TypeVar("Claimed")


def first_free(name: str, claim: Callable[[str], Claimed | None]) -> Claimed:
    """Try `name`, `name-2`, `name-3`… and return what `claim` gives for the first one that it can take.

    `claim` returns None for a name that is taken. It should take the name in the same step, since another process
    may want it too.
    """
    candidates = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    return next(claimed for claimed in map(claim, candidates) if claimed is not None)
