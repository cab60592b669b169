"""The parameters of each kind of network. `moodynet.networks` builds them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from moodynet.errors import InputError
from moodynet.model.fields import (
    Option,
    as_number,
    between,
    checked,
    choose,
    flag,
    one_of,
    optional,
    probability,
    whole,
)

# The engine never asks for the edges of a complete graph. A picture does, and gets them up to this size.
MOST_PLAYERS_TO_LIST = 5000


@dataclass(frozen=True, kw_only=True)
class Topology(Option):
    """Who plays whom. Pass an instance of a subclass, such as `ScaleFree(attachments=5)`, as `topology`."""

    prefix: ClassVar[str] = "topology."
    # Whether every realization plays on the same graph.
    shared: ClassVar[bool] = False

    def size(self, players: int) -> int | None:
        """The number of nodes, given the `players` key; None where only the graph itself can tell."""
        return players

    def mean_degree(self) -> float | None:
        """The number of neighbors that a player has on average; None where only the graph itself can tell."""
        return getattr(self, "degree", None)

    def edge_count(self, players: int) -> float | None:
        """The expected number of edges, given the `players` key; None where only the graph itself can tell."""
        size, degree = self.size(players), self.mean_degree()
        return None if size is None else size * (degree or 0) / 2

    def largest_degree(self, players: int) -> int | None:
        """The most neighbors that anyone has, given the `players` key; None where only the graph itself can tell."""
        return None

    def check(self, players: int) -> None:
        """Refuse a graph that cannot exist with this many players."""
        degree = getattr(self, "degree", 0)
        if degree > players - 1:
            raise InputError(
                f"topology.degree={degree:g} is too large for players={players}. "
                f"Give a degree of at most {players - 1}, or more players."
            )


@dataclass(frozen=True, kw_only=True)
class WellMixed(Topology):
    """A new Erdős–Rényi graph every round: each pair meets with probability degree / (players − 1)."""

    name: ClassVar[str] = "well_mixed"

    # The engine counts a round's neighbors in 16 bits.
    degree: float = checked(10.0, between(1e-3, 50_000))

    def check(self, players: int) -> None:
        """Also refuse more players than the engine can number the pairs of."""
        super().check(players)
        if players > 10**8:
            raise InputError(f"players={players} is too many for topology=well_mixed. Give at most 1e8.")


@dataclass(frozen=True, kw_only=True)
class ErdosRenyi(Topology):
    """A fixed random graph: each pair is tied with probability degree / (players − 1)."""

    name: ClassVar[str] = "erdos_renyi"

    degree: float = checked(10.0, between(1e-3, math.inf))


@dataclass(frozen=True, kw_only=True)
class Ring(Topology):
    """Players on a circle, each tied to the `degree` nearest."""

    degree: int = checked(10, whole(1))

    def check(self, players: int) -> None:
        """Also refuse an odd degree."""
        if self.degree % 2:
            raise InputError(
                f"topology.degree={self.degree} is odd, but a ring has as many neighbors on each side. "
                "Give an even degree, or use topology=random_regular."
            )
        super().check(players)


@dataclass(frozen=True, kw_only=True)
class Lattice(Ring):
    """The paper's lattice: a ring on which each player is tied to the `degree` nearest, half on each side."""

    name: ClassVar[str] = "lattice"
    shared: ClassVar[bool] = True

    def largest_degree(self, players: int) -> int:
        """Everyone's degree."""
        return self.degree


@dataclass(frozen=True, kw_only=True)
class SmallWorld(Ring):
    """A Watts–Strogatz graph: a ring on which each edge moves one end to a random player, with chance `rewiring`."""

    name: ClassVar[str] = "small_world"

    rewiring: float = checked(0.1, probability)


@dataclass(frozen=True, kw_only=True)
class RandomRegular(Topology):
    """A random graph in which every player has exactly `degree` neighbors."""

    name: ClassVar[str] = "random_regular"

    degree: int = checked(10, whole(1))

    def largest_degree(self, players: int) -> int:
        """Everyone's degree."""
        return self.degree

    def check(self, players: int) -> None:
        """Also refuse an odd number of ends of edges."""
        super().check(players)
        if self.degree * players % 2:
            raise InputError(
                f"No regular graph has topology.degree={self.degree} and players={players}. Make one of them even."
            )


@dataclass(frozen=True, kw_only=True)
class ScaleFree(Topology):
    """A Barabási–Albert graph: each newcomer ties to `attachments` others, in proportion to their degrees."""

    name: ClassVar[str] = "scale_free"

    attachments: int = checked(10, whole(1))

    def mean_degree(self) -> float:
        """That of a large graph."""
        return 2.0 * self.attachments

    def check(self, players: int) -> None:
        """Refuse more attachments than there are other players."""
        if self.attachments >= players:
            raise InputError(
                f"topology.attachments={self.attachments} is too large for players={players}. "
                f"Give at most {players - 1}, or more players."
            )


@dataclass(frozen=True, kw_only=True)
class Torus(Topology):
    """A periodic square grid, with 8 neighbors each (`neighborhood="moore"`) or 4 (`"von_neumann"`).

    Without `side`, it is the square nearest to `players`.
    """

    name: ClassVar[str] = "torus"
    shared: ClassVar[bool] = True

    side: int | None = checked(None, optional(whole(3, 46_000)))
    neighborhood: str = checked("moore", one_of("moore", "von_neumann"))

    def side_for(self, players: int) -> int:
        """The grid's side, given the `players` key."""
        return self.side or round(math.sqrt(players))

    def size(self, players: int) -> int:
        """The square of the side."""
        return self.side_for(players) ** 2

    def mean_degree(self) -> float:
        """8 or 4."""
        return 8.0 if self.neighborhood == "moore" else 4.0

    def largest_degree(self, players: int) -> int:
        """Everyone's degree."""
        return int(self.mean_degree())

    def check(self, players: int) -> None:
        """Refuse a grid so small that a player's neighbors would coincide."""
        if self.side_for(players) < 3:
            raise InputError(f"players={players} is too few for a torus. Give topology.side=3 or more.")


@dataclass(frozen=True, kw_only=True)
class Complete(Topology):
    """Everyone is tied to everyone else. The engine keeps no list of these edges."""

    name: ClassVar[str] = "complete"
    shared: ClassVar[bool] = True

    def edge_count(self, players: int) -> float:
        """One for each pair."""
        return players * (players - 1) / 2

    def largest_degree(self, players: int) -> int:
        """Everyone's degree."""
        return players - 1


@dataclass(frozen=True, kw_only=True)
class Star(Topology):
    """Player 0 is tied to all the others, who have no other neighbor."""

    name: ClassVar[str] = "star"
    shared: ClassVar[bool] = True

    def edge_count(self, players: int) -> float:
        """One for each leaf."""
        return players - 1

    def largest_degree(self, players: int) -> int:
        """The hub's."""
        return players - 1


@dataclass(frozen=True, kw_only=True)
class Supplied(Topology):
    """The user's own graph, which sets the number of players."""

    shared: ClassVar[bool] = True

    def size(self, players: int) -> None:
        """Unknown until the graph is read."""
        return


def _path(key: str, value: Any) -> str:
    if value is None or value == "":
        raise InputError(f"topology=file needs a network file. Add {key}=your_edges.csv.")
    return str(value)


def _columns(key: str, value: Any) -> tuple[int | str, ...]:
    given = [part.strip() for part in value.split(",")] if isinstance(value, str) else value
    if isinstance(given, Sequence) and len(given) >= 2:
        columns = tuple(it if isinstance(it, str) else whole(1)(key, it) for it in given)
        if all(columns) and len(set(columns)) == len(columns):
            return columns
    raise InputError(f"{key}={value} is not allowed. Give two columns, by name or by number from 1, as in [2,3].")


@dataclass(frozen=True, kw_only=True)
class File(Supplied):
    """A network file. `moodynet.networks.files.read_network` explains the keys, which are detected where None."""

    name: ClassVar[str] = "file"
    formats: ClassVar[tuple[str, ...]] = (
        *("edge_list", "adjacency_list", "matrix", "sif", "lgl"),
        *("gml", "graphml", "gexf", "pajek", "matrix_market", "json", "dl", "dot"),
    )

    path: str = checked(None, _path)
    encoding: str | None = checked(None, optional(lambda _, value: str(value)))
    header: bool | None = checked(None, optional(flag))
    format: str | None = checked(None, optional(one_of(*formats)))
    columns: Sequence[int | str] | None = checked(None, optional(_columns))
    min_weight: float | None = checked(None, optional(as_number))


@dataclass(frozen=True, kw_only=True)
class Graph(Supplied):
    """A networkx graph, or a `moodynet.networks.Network`, passed from Python."""

    name: ClassVar[str] = "graph"

    graph: Any

    def to_config(self) -> dict[str, Any]:
        """Only the name: a config cannot hold the graph."""
        return {"name": self.name}


TOPOLOGIES = {
    option.name: option
    for option in (Lattice, WellMixed, ScaleFree, Torus, RandomRegular, ErdosRenyi, SmallWorld, Complete, Star, File)
}


def as_topology(key: str, value: Any) -> Topology:
    """Read a topology from an object or its class, a name, a mapping of `name` and its keys, or a graph."""
    if isinstance(value, Topology):
        return value
    return Graph(graph=value) if hasattr(value, "edges") else choose(key, value, TOPOLOGIES)
