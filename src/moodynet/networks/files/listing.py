"""What every format's reader collects, the limits on it, and how it becomes a Network."""

import math
import re
import unicodedata
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.files.table import Row
from moodynet.files.text import excerpt
from moodynet.networks.convert import counted, simplify
from moodynet.networks.files.cells import as_weight
from moodynet.networks.network import Network

MAX_BYTES = 1_000_000_000
MAX_NODES = 5_000_000
MAX_EDGES = 25_000_000
MAX_MATRIX_ROWS = 5_000
MAX_WORKBOOK_BYTES = 100_000_000

# Only where nothing is lost: 007 and +7 stay text.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass
class Listing:
    """A graph as its file lists it. `ends` holds two indices into `names` for each edge.

    `arcs` of the edges have a direction and `weighted` a weight. `weights` is NaN where an edge has none, and
    `weight_fault` is what to raise if they are needed but one is not a number.
    """

    source: str
    names: Sequence[str] | range
    ends: Any
    arcs: int = 0
    weighted: int = 0
    notes: list[str] = field(default_factory=list)
    weights: Any = None
    weight_fault: InputError | None = None

    def to_network(self, min_weight: float | None = None) -> Network:
        """Nodes are numbered in the order of their names, and those whose names are equal are one node."""
        ends = np.asarray(self.ends, dtype=np.int32).reshape(-1, 2)
        arcs, weighted, notes = self.arcs, self.weighted, list(self.notes)
        if min_weight is not None and len(ends):
            ends = ends[self._strong_ties(min_weight, notes)]
            arcs, weighted = min(arcs, len(ends)), 0
        names: Sequence[Any] = self.names
        if not isinstance(names, range):
            names, numbers = _in_order(names)
            ends = numbers[ends]
        network = simplify(names, ends, source=self.source, arcs=arcs, weighted=weighted, notes=notes)
        if not len(network.edges):
            cause = "each of its ties joins a node to itself" if len(ends) else "it lists no ties"
            raise InputError(f"{self.source} has no edges: {cause}. Check that it is the right file, and complete.")
        return network

    def _strong_ties(self, min_weight: float, notes: list[str]) -> NDArray[np.bool_]:
        if self.weight_fault:
            raise self.weight_fault
        weights = np.asarray([] if self.weights is None else self.weights, dtype=float)
        missing = np.isnan(weights)
        if missing.all():
            raise InputError(f"{self.source} gives its ties no weights. Remove topology.min_weight.")
        weights = np.where(missing, 1, weights)
        first, second = np.asarray(self.ends).reshape(-1, 2).T
        if (strongest := weights[first != second].max(initial=-math.inf)) < min_weight and (first != second).any():
            raise InputError(
                f"topology.min_weight={min_weight:g} leaves no edges in {self.source}. Give at most {strongest:g}."
            )
        kept = weights >= min_weight
        if missing.any():
            notes.append(f"Gave the weight 1 to {counted(int(missing.sum()), 'tie')} that had none.")
        notes.append(f"Kept {kept.sum():,} of {counted(len(kept), 'tie')}: those of weight {min_weight:g} or more.")
        return kept


def _in_order(names: Sequence[str]) -> tuple[list[Any], NDArray[np.int32]]:
    """The distinct names, sorted, and the place of each given name among them."""
    if all(map(_INTEGER.fullmatch, names)):
        listed = np.fromiter(map(int, names), np.int64, len(names))
    else:
        listed = np.array(names, dtype=np.dtypes.StringDType())
    distinct, numbers = np.unique(listed, return_inverse=True)
    return distinct.tolist(), numbers.astype(np.int32)


class Ties:
    """Collects edges one at a time, with their directions and weights."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._ends, self._weights = array("i"), array("d")
        self._arcs = self._weighted = 0
        self._weight_fault: InputError | None = None

    def add(self, line: int, first: int, second: int, *, directed: bool = False, weight: str | None = None) -> None:
        """`first` and `second` are indices into the names that `listing` will be given."""
        value = math.nan if weight is None else as_weight(weight)
        if value is None:
            self._weight_fault = self._weight_fault or weight_fault(self.source, line, str(weight))
        self._ends.extend((first, second))
        self._weights.append(math.nan if value is None else value)
        self._arcs += directed
        self._weighted += weight is not None
        if len(self._weights) > MAX_EDGES:
            check_size(self.source, edges=len(self._weights))

    def listing(self, names: Sequence[str] | range, notes: list[str]) -> Listing:
        """The edges so far, among these nodes."""
        check_size(self.source, nodes=len(names))
        return Listing(
            self.source, names, self._ends, self._arcs, self._weighted, notes, self._weights, self._weight_fault
        )


class NamedGraph:
    """Collects a graph in a format where a node exists as soon as it is named."""

    def __init__(self, source: str) -> None:
        self.notes: list[str] = []
        self.numbers: dict[str, int] = {}
        self.ties = Ties(source)

    def add_node(self, name: str) -> int:
        """The node's number. Naming it again changes nothing."""
        return self.numbers.setdefault(name, len(self.numbers))

    def add_edge(
        self, line: int, source: str, target: str, *, directed: bool = False, weight: str | None = None
    ) -> None:
        """Add an edge, and its ends if they are new."""
        self.ties.add(line, self.add_node(source), self.add_node(target), directed=directed, weight=weight)

    def listing(self) -> Listing:
        """The graph so far."""
        return self.ties.listing([composed(name) for name in self.numbers], self.notes)


class DeclaredGraph:
    """Collects a graph in a format that declares each node by an id, before or after the edges that use it."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.notes: list[str] = []
        self._graph = NamedGraph(source)
        self._labels: dict[str, str] = {}
        self._undeclared: dict[str, int] = {}

    def add_node(self, line: int, identifier: str | None, label: str | None) -> None:
        """Declare a node. `line` is for messages."""
        if identifier is None:
            raise fault(self.source, line, "a node has no id. Give it one.")
        if identifier in self._labels:
            raise fault(self.source, line, f"two nodes have the id {excerpt(identifier)}. Give each its own.")
        self._labels[identifier] = (label or "").strip()
        self._graph.add_node(identifier)
        self._undeclared.pop(identifier, None)

    def add_edge(
        self, line: int, source: str | None, target: str | None, *, directed: bool, weight: str | None
    ) -> None:
        """Add an edge between the nodes with these ids."""
        if source is None or target is None:
            raise fault(self.source, line, "an edge lacks its source or target. Complete or remove it.")
        for end in (source, target):
            if end not in self._labels:
                self._undeclared.setdefault(end, line)
        self._graph.add_edge(line, source, target, directed=directed, weight=weight)

    def listing(self, *, directed: bool = False) -> Listing:
        """The finished graph. `directed` says that all of its edges are."""
        for identifier, line in self._undeclared.items():
            problem = f"an edge uses the node {excerpt(identifier)}, which the file does not declare. Add that node."
            raise fault(self.source, line, problem)
        identifiers = list(self._graph.numbers)
        names = choose_names(identifiers, [self._labels[identifier] for identifier in identifiers], self.notes)
        listing = self._graph.ties.listing(names, self.notes)
        if directed:
            listing.arcs = len(listing.weights)
        return listing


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
    """Refuse a network past the limits, before memory is spent on it."""
    for count, limit, noun in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise InputError(
                f"{source} lists {count:,} {noun}, and the limit is {limit:,}. Give a part of the network."
            )


def check_matrix_size(source: str, rows: int) -> None:
    """Refuse a matrix that is written out in full and is past the limit."""
    if rows > MAX_MATRIX_ROWS:
        raise InputError(
            f"{source} is a matrix of {rows:,} columns, and the limit is {MAX_MATRIX_ROWS:,}. "
            "Save it as an edge list, or as a sparse Matrix Market file."
        )


def fault(source: str, line: int, problem: str) -> InputError:
    """The error for a problem on one line of a file; line 0 stands for a format whose lines mean nothing."""
    return InputError(f"{source}, line {line}: {problem}" if line else f"{source}: {problem}")


def weight_fault(source: str, line: int, weight: str) -> InputError:
    """The error for a weight that is needed and is not a number."""
    return fault(source, line, f"the weight {excerpt(weight)} is not a plain number. Correct it.")


def question(source: str, doubt: str, rows: Sequence[Row], fix: str) -> InputError:
    """The error for a table with two readings: the doubt, the first rows, and the setting that settles it."""
    shown = []
    for line, cells in rows[:4]:
        some = [excerpt(cell, 20) for cell in cells[:8]] + ["…"] * (len(cells) > 8)
        shown.append(f"  line {line}: {', '.join(some)}")
    return InputError("\n".join([f"{source}: {doubt}", *shown, fix]))
