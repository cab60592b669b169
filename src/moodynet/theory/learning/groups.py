"""Public goods as a 2×2 game against a wider circle.

A player's payoff per unit staked is a line in y: the share of cooperators among her neighbors and theirs, each weighted
by the groups that they share with her. The ends of the two lines serve as R, S, T and P, and y takes the place of x.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from moodynet.model import Complete, ErdosRenyi, Game, PublicGoods, Study, WellMixed
from moodynet.networks import Network, build_network
from moodynet.theory.interface import NoTheory
from moodynet.theory.learning import compiled
from moodynet.theory.learning.compiled import Array
from moodynet.theory.learning.degrees import DENSE, Circles, Degrees, class_of, degrees_of, measured

# Of each class of degrees, so many players are looked at; fewer, if their circles would have more members in all.
SAMPLE, MOST_MEMBERS = 400, 2e6
# A well-mixed round is sampled on a graph of at most this size.
MIXED_PLAYERS = 5000
UNEQUAL_STAKES = (
    "Under game.stake=per_player on a graph of unequal degrees, a player's game depends on who her neighbors are. "
    "The theory takes those of one degree as alike."
)


def as_pairs(study: Study, game: PublicGoods) -> tuple[Study, Degrees]:
    """The study with the average player's 2×2 game in place of its own, and its degrees with their `circles`."""
    topology, degrees = study.topology, degrees_of(study)
    if game.stake == "per_player" and len(degrees.values) > 1:
        raise NoTheory(UNEQUAL_STAKES)
    if isinstance(topology, Complete) or degrees.mean > DENSE:
        own = np.array([[shares @ (1 / (values + 1)) / shares.sum()] for values, shares in degrees.classes()])
        each = own / (1 - own)
        circles = Circles(game.multiplier, own, each, each**2, np.ones_like(own), np.zeros_like(own))
    elif isinstance(topology, WellMixed):
        sample = Study(topology=ErdosRenyi(degree=topology.degree), players=min(study.players, MIXED_PLAYERS))
        network = build_network(sample)
        circles, _ = _survey(network, game, np.zeros(network.players))
    else:
        network = build_network(study)
        circles, mixing = _survey(network, game, class_of(network.degrees()))
        # One field serves for x and y. It is that of y, since who pays her matters far more than whom she sees.
        degrees = replace(measured(network), mixing=mixing)
    degrees = replace(degrees, circles=circles)
    entries = compiled.group_game()({"mu": game.multiplier, "w": degrees.pooled_circles().own_weight.item()})
    return replace(study, game=Game(**dict(zip("RSTP", entries, strict=True)))), degrees


def _survey(network: Network, game: PublicGoods, labels: Array) -> tuple[Circles, Array]:
    """The circles of each class that `labels` has, and the share of each class in them."""
    ends = np.concatenate([network.edges, network.edges[:, ::-1]]).T
    ties = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(network.players,) * 2)
    members, size = ties + sparse.eye_array(network.players, format="csr"), network.degrees() + 1
    shares, reach = sparse.diags_array(1 / size) @ members, members @ size
    membership = 1.0 * (labels[:, None] == np.unique(labels))
    rows, mixing = [], np.zeros((membership.shape[1],) * 2)
    for label, belongs in enumerate(membership.T):
        # Whoever has no neighbors never learns, so her game does not matter.
        if not len(players := np.flatnonzero(belongs * (size > 1))):
            rows.append((0.5, 1.0, 1.0, 1.0, 0.0))
            continue
        count = int(np.clip(MOST_MEMBERS / reach[players].mean(), 1, min(SAMPLE, len(players))))
        chosen = np.random.default_rng(0).choice(players, count, replace=False)
        # Row i: how much of what player i takes from her groups is each player's stake.
        weights = shares[chosen] if game.groups == "own" else shares[chosen] @ shares
        own = weights[np.arange(count), chosen]
        squares, cubes = (np.mean((weights.power(n).sum(axis=1) - own**n) / (1 - own) ** n) for n in (2, 3))
        with_x = weights.multiply(ties[chosen]).sum(axis=1) / (1 - own) / (size[chosen] - 1)
        rows.append((own.mean(), squares, cubes, with_x.mean() / squares, own.var()))
        mixing[label] = np.mean((weights @ membership - own[:, None] * membership[chosen]) / (1 - own[:, None]), axis=0)
    return Circles(game.multiplier, *np.array(rows).T[..., None]), mixing
