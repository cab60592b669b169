"""Refuse, before anything runs, a study whose graphs cannot serve it."""

import functools

import numpy as np

from moodynet import model
from moodynet.errors import InputError
from moodynet.model.rules import Moran
from moodynet.model.topologies import Supplied
from moodynet.networks.build import build_network
from moodynet.networks.network import Network
from moodynet.networks.overview import components

ALWAYS_CONNECTED = (model.Lattice, model.Torus, model.ScaleFree, model.Complete, model.Star)


def check_graphs(study: model.Study, network: Network | None = None) -> None:
    """Fixation needs a connected graph, and a Moran rule one on which no fitness is negative.

    Random graphs are drawn for this, each realization's own. `network` is the user's, if it has been read.
    """
    topology = study.topology
    needs_pieces = isinstance(study.measure, model.Fixation) and not isinstance(topology, ALWAYS_CONNECTED)
    needs_degree = isinstance(study.rule, Moran) and min(study.game.entries) < 0
    if not needs_pieces and not (needs_degree and topology.largest_degree(study.players) is None):
        return
    if isinstance(topology, Supplied):
        largest_degree, pieces = _survey(network or build_network(study), needs_pieces)
        where, fix = "Your network", "Keep only its largest component"
    else:
        graphs = 1 if topology.shared else study.realizations
        largest_degree, pieces, number = _survey_drawn(topology, study.players, study.seed, graphs, needs_pieces)
        where, fix = f"The graph of realization {number}", "Raise topology.degree, or use another topology"
    if pieces > 1:
        raise InputError(
            f"{where} falls into {pieces:,} disconnected pieces, so no invader can take over all of it. "
            f"{fix}: measure=fixation needs a connected graph."
        )
    study.check_fitness(largest_degree)


def _survey(network: Network, needs_pieces: bool) -> tuple[int, int]:
    return int(network.degrees().max()), len(np.unique(components(network))) if needs_pieces else 1


# The planner, the engine and the theory all ask, and so does each job of a sweep.
@functools.lru_cache(maxsize=256)
def _survey_drawn(
    topology: model.Topology, players: int, seed: int, graphs: int, needs_pieces: bool
) -> tuple[int, int, int]:
    """The largest degree of these graphs; and the pieces and the number of the first that is disconnected."""
    study, largest = model.Study(topology=topology, players=players, seed=seed), 0
    for number in range(graphs):
        degree, pieces = _survey(build_network(study, number), needs_pieces)
        largest = max(largest, degree)
        if pieces > 1:
            break
    return largest, pieces, number
