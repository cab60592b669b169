"""What every format's reader collects, the limits on it, and how it becomes a Network."""

import re
import unicodedata
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.networks.convert import counted, simplify
from moodynet.networks.network import Network

MAX_BYTES = 1_000_000_000
MAX_NODES = 5_000_000
MAX_EDGES = 25_000_000

# Only where nothing is lost: 007 and +7 stay text.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass
class Listing:
    """A graph as its file lists it. `ends` holds two indices into `names` for each edge."""

    source: str
    names: Sequence[str] | range
    ends: Any
    arcs: int = 0
    weighted: int = 0
    notes: list[str] = field(default_factory=list)

    def to_network(self) -> Network:
        """Nodes are numbered in the order of their names, and those whose names are equal are one node."""
        ends = np.asarray(self.ends, dtype=np.int32)
        names: Sequence[Any] = self.names
        if not isinstance(names, range):
            listed: Sequence[Any] = [*map(int, names)] if all(map(_INTEGER.fullmatch, names)) else names
            names = sorted(set(listed))
            numbers = {name: number for number, name in enumerate(names)}
            ends = np.array([numbers[name] for name in listed], dtype=np.int32)[ends]
        return simplify(names, ends, source=self.source, arcs=self.arcs, weighted=self.weighted, notes=self.notes)


class DeclaredGraph:
    """Collects a graph in a format that declares each node by an id, before or after the edges that use it."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.notes: list[str] = []
        self._numbers: dict[str, int] = {}
        self._labels: dict[str, str] = {}
        self._undeclared: dict[str, int] = {}
        self._ends = array("i")
        self._arcs = self._weighted = 0

    def add_node(self, line: int, identifier: str | None, label: str | None) -> None:
        if identifier is None:
            raise fault(self.source, line, "a node has no id. Give it one.")
        if identifier in self._labels:
            raise fault(self.source, line, f"two nodes have the id {excerpt(identifier)}. Give each its own.")
        self._labels[identifier] = (label or "").strip()
        self._numbers.setdefault(identifier, len(self._numbers))
        self._undeclared.pop(identifier, None)

    def add_edge(self, line: int, source: str | None, target: str | None, *, directed: bool, weighted: bool) -> None:
        for end in (source, target):
            if end is None:
                raise fault(self.source, line, "an edge lacks its source or target. Complete or remove it.")
            if end not in self._numbers:
                self._numbers[end] = len(self._numbers)
                self._undeclared[end] = line
            self._ends.append(self._numbers[end])
        self._arcs += directed
        self._weighted += weighted

    def listing(self, *, directed: bool = False) -> Listing:
        for identifier, line in self._undeclared.items():
            problem = f"an edge uses the node {excerpt(identifier)}, which the file does not declare. Add that node."
            raise fault(self.source, line, problem)
        edges = len(self._ends) // 2
        check_size(self.source, nodes=len(self._numbers), edges=edges)
        identifiers = list(self._numbers)
        names = choose_names(identifiers, [self._labels[identifier] for identifier in identifiers], self.notes)
        return Listing(self.source, names, self._ends, edges if directed else self._arcs, self._weighted, self.notes)


def choose_names(identifiers: list[str], labels: list[str], notes: list[str]) -> list[str]:
    """The labels, with the id where one is missing, unless that would give two nodes one name."""
    names = [composed(label or identifier) for identifier, label in zip(identifiers, labels, strict=True)]
    if repeats := len(names) - len(set(names)):
        notes.append(f"Named the nodes by their ids, because of {counted(repeats, 'repeated label')}.")
        return identifiers
    return names


def composed(name: str) -> str:
    """macOS often stores é as e and an accent, which looks the same and should be the same."""
    return unicodedata.normalize("NFC", name)


def check_size(source: str, *, nodes: int = 0, edges: int = 0) -> None:
    for count, limit, noun in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise InputError(
                f"{source} lists {count:,} {noun}, and the limit is {limit:,}. Give a part of the network."
            )


def fault(source: str, line: int, problem: str) -> InputError:
    return InputError(f"{source}, line {line}: {problem}")
