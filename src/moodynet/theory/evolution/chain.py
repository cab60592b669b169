"""Exact fixation on any small graph, from the Markov chain on all 2^N states. Bit i of a state is player i's action."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import bicgstab
from scipy.special import softmax

from moodynet.networks import Network
from moodynet.theory.evolution.process import Process, Tie
from moodynet.theory.evolution.shapes import STANDSTILL
from moodynet.theory.interface import NoTheory

Array = NDArray[np.float64]

MOST_PLAYERS = 16
# Elimination takes seconds at this size, and minutes and gigabytes at 16.
MOST_PLAYERS_TO_ELIMINATE = 14
WANTED_SHARE, LARGEST_ERROR, ROUNDING = 1e-7, 1e-6, 1e-12
MOST_ITERATIONS = 1500


def log_switching(process: Process, network: Network) -> Array:
    """(states, players): the logarithm of the chance that in one step this player takes the other strategy."""
    players, degree = network.players, network.degrees()
    adjacency = np.zeros((players, players))
    adjacency[tuple(network.edges.T)] = 1
    adjacency += adjacency.T
    actions = (np.arange(2**players) >> np.arange(players)[:, None] & 1).astype(float)
    scores = process.score(actions, adjacency @ actions, degree[:, None])
    around, everyone, found = adjacency @ scores, scores.sum(axis=0), np.full(actions.shape, -np.inf)
    for i, j in np.argwhere(adjacency):
        mixed = np.flatnonzero(actions[i] != actions[j])
        tie = Tie(scores[i, mixed], scores[j, mixed], around[i, mixed], everyone[mixed], degree[i], degree[j], players)
        found[i, mixed] = np.logaddexp(found[i, mixed], process.log_copying(tie))
    return found.T


def on_any_graph(process: Process, network: Network) -> tuple[float, float]:
    """The chance of fixation, and a bound on its numerical error."""
    players, switching = network.players, log_switching(process, network)[1:-1]
    if np.isinf(switching).all(axis=1).any():
        raise NoTheory(STANDSTILL)
    # Steps that change nothing do not matter to the end, so each row is the next change.
    states, starts = np.arange(1, 2**players - 1), 1 << np.arange(players)
    places = np.repeat(states, players), (states[:, None] ^ starts).ravel()
    jumps = sparse.csr_array((softmax(switching, axis=1).ravel(), places), shape=(2**players,) * 2)
    jumps.eliminate_zeros()
    with np.errstate(all="ignore"):
        chance, error = _iterate(jumps, starts)
        if not error <= WANTED_SHARE * chance and players <= MOST_PLAYERS_TO_ELIMINATE:
            chance, error = _eliminate(jumps, players), 0.0
    if not (error <= LARGEST_ERROR and np.isfinite(chance)):
        raise NoTheory(
            "Selection holds both strategies in place for so long that the chain cannot be solved to six digits. "
            "Make it weaker."
        )
    return float(np.clip(chance, 0, 1)), max(error, ROUNDING)


def _iterate(jumps: Any, starts: NDArray[np.int64]) -> tuple[float, float]:
    """The residual, times the expected number of changes until the end, bounds the error."""
    system = sparse.eye_array(jumps.shape[0] - 2, format="csr") - jumps[1:-1, 1:-1]

    def solve(right: Array, tolerance: float) -> tuple[Array, float]:
        # A first guess that is not 0, since from a right side with so few entries the method can break down.
        found = np.full(len(right), 0.5)
        for _ in range(2):  # the second pass mends the drift of the first one's running residual
            found = bicgstab(system, right, found, rtol=tolerance, maxiter=MOST_ITERATIONS)[0]
        return found, float(np.abs(system @ found - right).max()) + 1e-15 * float(np.abs(found).max())

    changes, slack = solve(np.ones(system.shape[0]), 1e-4)
    if not slack < 0.5:
        return np.nan, np.inf
    chances, residual = solve(jumps[1:-1, [-1]].toarray().ravel(), 1e-14)
    return float(chances[starts - 1].mean()), residual * float(changes[starts - 1].mean()) / (1 - slack)


def _eliminate(jumps: Any, players: int) -> float:
    """Climb from one count of invaders to the next. It never subtracts, so it keeps its digits however rare the end."""
    counts = np.bitwise_count(np.arange(jumps.shape[0]))
    levels = [np.flatnonzero(counts == count) for count in range(players + 1)]
    # From each state of the level below: where it first reaches this level, and the chance that it dies out instead.
    climbs, dies = np.zeros((1, players)), np.ones(1)
    arrivals = np.full(players, 1 / players)
    for below, level, above in zip(levels, levels[1:], levels[2:], strict=False):
        down, up = jumps[level][:, below], jumps[level][:, above]
        visits = _visits(down @ climbs, up.sum(axis=1) + down @ dies)
        climbs, dies = visits @ up, visits @ (down @ dies)
        arrivals = arrivals @ climbs
    return float(arrivals[0])


def _visits(moves: Array, exits: Array) -> Array:
    """The expected visits to each state from each, before an exit: (1 − moves)⁻¹, by halves.

    The chance to leave a state is taken as the sum of the ways out, and never as 1 less the chance to stay
    (Grassmann, Taksar & Heyman 1985).
    """
    if len(exits) == 1:
        return 1 / exits[:, None]
    half = len(exits) // 2
    across, back = moves[:half, half:], moves[half:, :half]
    first = _visits(moves[:half, :half], exits[:half] + across.sum(axis=1))
    crossing, returning = first @ across, back @ first
    second = _visits(moves[half:, half:] + back @ crossing, exits[half:] + returning @ exits[:half])
    visits = np.empty((len(exits), len(exits)))
    visits[half:, half:], visits[:half, half:], visits[half:, :half] = second, crossing @ second, second @ returning
    visits[:half, :half] = first + visits[:half, half:] @ returning
    return visits
