"""From a study's topology to its graph."""

import functools

from moodynet import model
from moodynet.errors import InputError
from moodynet.files.stamp import stamp
from moodynet.model.scope import name_of
from moodynet.model.topologies import MOST_PLAYERS_TO_LIST
from moodynet.networks.checking import checked_copy
from moodynet.networks.network import Network
from moodynet.seeds import Purpose, generator


def build_network(study: model.Study, realization: int = 0) -> Network:
    """The graph that this realization plays on."""
    topology = study.topology
    if isinstance(topology, model.File):
        return _read(topology, stamp(topology.path))
    if isinstance(topology, model.Graph):
        from moodynet.networks.convert import from_networkx

        return checked_copy(topology.graph) if isinstance(topology.graph, Network) else from_networkx(topology.graph)

    from moodynet.networks import generators

    players, rng = study.players, generator(study.seed, realization, Purpose.NETWORK)
    match topology:
        case model.Lattice(degree=degree):
            edges = generators.ring(players, degree)
        case model.Torus():
            edges = generators.torus(topology.side_for(players), diagonals=topology.neighborhood == "moore")
            players = topology.size(players)
        case model.ScaleFree(attachments=attachments):
            edges = generators.barabasi_albert(players, attachments, rng)
        case model.SmallWorld(degree=degree, rewiring=rewiring):
            edges = generators.watts_strogatz(players, degree, rewiring, rng)
        case model.RandomRegular(degree=degree):
            edges = generators.random_regular(players, degree, rng)
        case model.ErdosRenyi(degree=mean_degree):
            edges = generators.erdos_renyi(players, mean_degree, rng)
        case model.Star():
            edges = generators.star(players)
        case model.Complete() if players <= MOST_PLAYERS_TO_LIST:
            edges = generators.complete(players)
        case model.Complete():
            raise InputError(f"The edges of topology=complete are listed for at most {MOST_PLAYERS_TO_LIST:,} players.")
        case model.WellMixed():
            raise InputError(f"topology={topology.name} has a new graph every round. Use a fixed one, such as lattice.")
        case _:
            raise InputError(f"moodynet cannot build topology={name_of(topology)}. Pass its graph as graph=.")
    return Network(players, edges)


@functools.lru_cache(maxsize=1)
def _read(topology: model.File, stamp: tuple[object, ...]) -> Network:
    """Checks, engine and theory all ask for the file; `stamp` makes an edited one read afresh."""
    from moodynet.networks.files import read_file

    return read_file(topology)
