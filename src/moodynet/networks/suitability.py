"""Refuse, before anything runs, a study whose graphs cannot serve it."""

import functools

from moodynet import model
from moodynet.errors import InputError
from moodynet.model.rules import Moran
from moodynet.model.topologies import Supplied
from moodynet.networks.build import build_network
from moodynet.networks.network import Network
from moodynet.networks.overview import components

ALWAYS_CONNECTED = (model.Lattice, model.Torus, model.ScaleFree, model.Complete, model.Star)
# Up to so many edges are drawn before a refusal, so that the limit that it names holds for all realizations.
EDGES_BEFORE_REFUSING = 3e6


def check_graphs(study: model.Study, network: Network | None = None) -> None:
    """Fixation needs a connected graph, and a Moran rule one on which no fitness is negative.

    Random graphs are drawn for this, each realization's own. `network` is the user's, if it has been read.
    """
    topology = study.topology
    needs_pieces = isinstance(study.measure, model.Fixation) and not isinstance(topology, ALWAYS_CONNECTED)
    if isinstance(topology, Supplied) and (needs_pieces or isinstance(study.rule, Moran)):
        largest_degree, pieces = _survey(network or build_network(study), needs_pieces)
        _refuse_pieces(pieces, "Your network", "Keep only its largest component")
        study.check_fitness(largest_degree)
    elif not topology.shared and (needs_pieces or _depends_on_the_hubs(study)):
        largest_degree = 0
        for number in range(study.realizations):
            degree, pieces = _survey_drawn(topology, study.players, study.seed, number, needs_pieces)
            _refuse_pieces(
                pieces, f"The graph of realization {number}", "Raise topology.degree, or use another topology"
            )
            largest_degree = max(largest_degree, degree)
            if (number + 1) * (topology.edge_count(study.players) or 0) > EDGES_BEFORE_REFUSING:
                study.check_fitness(largest_degree)
        study.check_fitness(largest_degree)


def _depends_on_the_hubs(study: model.Study) -> bool:
    try:
        study.check_fitness(study.topology.largest_degree(study.players) or study.players - 1)
    except InputError:
        return True
    return False


def _refuse_pieces(pieces: int, graph: str, fix: str) -> None:
    if pieces > 1:
        raise InputError(
            f"{graph} falls into {pieces:,} disconnected pieces, so no invader can take over all of it. "
            f"{fix}: measure=fixation needs a connected graph."
        )


def _survey(network: Network, needs_pieces: bool) -> tuple[int, int]:
    """The largest degree, and the number of pieces."""
    return int(network.degrees().max()), int(components(network).max()) + 1 if needs_pieces else 1


# The planner, the engine and the theory all ask, and so does each job of a sweep.
@functools.lru_cache(maxsize=20_000)
def _survey_drawn(
    topology: model.Topology, players: int, seed: int, number: int, needs_pieces: bool
) -> tuple[int, int]:
    return _survey(build_network(model.Study(topology=topology, players=players, seed=seed), number), needs_pieces)
