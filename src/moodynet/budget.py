"""Fit a study to the machine: how to use the cores, or why it cannot run. Imports nothing heavy."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from moodynet import machine
from moodynet.engine.choice import backend_for
from moodynet.errors import InputError
from moodynet.model import Study
from moodynet.model.job import as_workers

if TYPE_CHECKING:
    from moodynet.networks import Network

# Below this, threads that share a realization wait for each other longer than they work.
FEWEST_PLAYERS_TO_SHARE = 100_000
FEWEST_PLAYERS_PER_PART = 25_000


@dataclass(frozen=True)
class Budget:
    """`side_by_side` realizations are in progress at once, and each is split between `parts` threads."""

    side_by_side: int
    parts: int


def plan(study: Study, players: int, edges: float, *, workers: int | None, decisions: int, sharing: int = 1) -> Budget:
    """Divide the cores, or refuse a study that memory cannot hold. `sharing` jobs run on this machine at once."""
    backend, threads = backend_for(study), threads_for(workers, sharing)
    available, working = machine.memory() / sharing, backend.working_bytes(study, players, edges)
    needs = {
        f"players={players} with {edges:.3g} edges": working,
        f"realizations={study.realizations} of {players} players": study.realizations * (100 * players + 200),
        f"rounds={study.rounds}": study.rounds * (150 + 16 * threads),
        f"decisions={decisions}": min(decisions, study.realizations) * study.rounds * players * 100,
    }
    if sum(needs.values()) > available:
        cause = next(iter(needs)) if working > available else max(needs, key=needs.__getitem__)
        raise InputError(
            f"{cause} would need about {sum(needs.values()) / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:.1f} GB is free. Lower it, or use a larger machine."
        )
    spare = (available - sum(needs.values())) // working
    side_by_side = int(min(threads, study.realizations * getattr(study.measure, "trials", 1), 1 + spare))
    if players < FEWEST_PLAYERS_TO_SHARE or not backend.shares_realizations:
        return Budget(side_by_side, 1)
    return Budget(side_by_side, min(threads // side_by_side, players // FEWEST_PLAYERS_PER_PART))


def check_one(study: Study, players: int, edges: float) -> None:
    """Refuse a study of which memory cannot hold even one realization."""
    plan(replace(study, realizations=1), players, edges, workers=1, decisions=0)


def threads_for(workers: int | None, sharing: int) -> int:
    """As many threads as were asked for, or else this job's part of the cores."""
    return as_workers("workers", workers) or max(1, machine.cores() // sharing)


def size_of(study: Study, network: "Network | None" = None) -> tuple[int, float]:
    """The numbers of players and edges. A user's own graph has to be read for this, unless it is given."""
    if (players := study.topology.size(study.players)) is not None:
        return players, study.topology.edge_count(study.players) or 0
    if network is None:
        from moodynet.networks import build_network

        network = build_network(study)
    return network.players, len(network.edges)
