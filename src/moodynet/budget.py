"""Fit a study to the machine: how to use the cores, or why it cannot run. Imports nothing heavy."""

from dataclasses import dataclass

from moodynet import machine
from moodynet.errors import InputError
from moodynet.model import CustomRule, Study, WellMixed
from moodynet.model.job import as_workers

# Below this, threads that share a realization wait for each other longer than they work.
FEWEST_PLAYERS_TO_SHARE = 100_000
FEWEST_PLAYERS_PER_PART = 25_000


@dataclass(frozen=True)
class Budget:
    # Realizations in progress at once, and threads in each.
    side_by_side: int
    parts: int


def plan(study: Study, players: int, edges: float, *, workers: int | None, decisions: int, sharing: int = 1) -> Budget:
    """`sharing` jobs run on this machine at once."""
    threads = threads_for(workers, sharing)
    available = machine.memory() / sharing
    needs = {
        f"players={players} with {edges:.3g} edges": _working_bytes(study, players, edges),
        f"realizations={study.realizations} of {players} players": study.realizations * (100 * players + 200),
        f"rounds={study.rounds}": study.rounds * (150 + 16 * threads),
        f"decisions={decisions}": min(decisions, study.realizations) * study.rounds * players * 100,
    }
    if sum(needs.values()) > available:
        graph, alone = next(iter(needs.items()))
        cause = graph if alone > available else max(needs, key=needs.__getitem__)
        raise InputError(
            f"{cause} would need about {sum(needs.values()) / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:.1f} GB is free. Lower it, or use a larger machine."
        )
    spare = (available - sum(needs.values())) // _working_bytes(study, players, edges)
    side_by_side = int(min(threads, study.realizations, 1 + spare))
    if players < FEWEST_PLAYERS_TO_SHARE:
        return Budget(side_by_side, 1)
    return Budget(side_by_side, min(threads // side_by_side, players // FEWEST_PLAYERS_PER_PART))


def threads_for(workers: int | None, sharing: int) -> int:
    """As many as were asked for, or else this job's part of the cores."""
    return as_workers("workers", workers) or max(1, machine.cores() // sharing)


def size_of(study: Study) -> tuple[int, float]:
    """Players and edges. Only a user's own graph has to be read for this."""
    if (players := study.topology.size(study.players)) is not None:
        return players, players * (study.topology.mean_degree() or 0) / 2
    from moodynet.networks import build_network

    network = build_network(study)
    return network.players, len(network.edges)


def _working_bytes(study: Study, players: int, edges: float) -> float:
    if not isinstance(study.topology, WellMixed):
        return 200 * players + 40 * edges
    has_table = study.rule.imitates or isinstance(study.rule, CustomRule)
    return 200 * players + has_table * (170 * players + 16 * edges)
