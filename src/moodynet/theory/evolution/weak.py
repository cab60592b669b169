"""Weak selection on any connected graph, from the times at which two lines of ancestors meet (Allen et al. 2017).

For a benefit b and a cost c, a cooperator fixes with the chance 1/N + δ(bB − cC).
"""

import functools
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg.blas import daxpy

from moodynet.networks import Network
from moodynet.theory.evolution.process import Process
from moodynet.theory.interface import NoTheory

RULES = ("moran_db", "moran_im", "moran_bd", "fermi")
# For a graph that is not regular, eight arrays of N × N numbers are needed.
MOST_PLAYERS = 5000
# Of the residual. A large graph gets about five digits of its critical ratio.
TOLERANCE, TOLERANCE_IF_LARGE = 1e-11, 1e-6
STRIP = 128
# Above this share of all pairs, a dense product is the faster.
DENSE = 0.03
# A ratio whose denominator is below this share of its numerator is taken as infinite.
VANISHING = 1e-7
PLAYERS, DEGREE = sympy.symbols("N k", positive=True)


class Coefficients(NamedTuple):
    """B and C, as numbers or symbols."""

    benefit: Any
    cost: Any

    def critical_ratio(self) -> float | None:
        """C/B. If it is positive, cooperators are favored above this b/c; if negative, never. None if B is 0."""
        return _ratio(self.cost, self.benefit)

    def sigma(self) -> float | None:
        """Cooperators fix more often than defectors if σR + S > T + σP. None if C equals B."""
        return _ratio(self.cost + self.benefit, self.cost - self.benefit)


def _ratio(numerator: float, denominator: float) -> float | None:
    return float(numerator / denominator) if abs(denominator) > VANISHING * abs(numerator) else None


@functools.cache
def derive_regular(rule: str, mean: bool, self_play: bool) -> Coefficients:
    """On every regular graph of N players and degree k, in symbols.

    Everything is a polynomial in one step of a random walk. Its n-th power stands for t_n, the mean meeting time
    of two players who are n steps apart; and t_n follows from the chance to be back home after n steps.
    """
    step = sympy.Symbol("step")
    rate = DEGREE / (DEGREE + 1) if rule == "moran_im" else sympy.Integer(1)
    times = [sympy.Integer(0)]
    for back_home in (1, 0, 1 / DEGREE):
        times.append(times[-1] + (PLAYERS * back_home - 1) / (2 * rate))
    copying = rate * step + 1 - rate
    # Under death–birth and imitation she competes with those two steps away, and else with those one step away.
    competing = copying ** (2 if rule in ("moran_db", "moran_im") else 1) - 1
    games = DEGREE + int(self_play)

    def averaged(polynomial: Any) -> Any:
        terms = sympy.Poly(sympy.expand(polynomial), step).terms()
        return sympy.factor(sum(factor * times[power] for (power,), factor in terms) / PLAYERS / (games if mean else 1))

    return Coefficients(averaged((DEGREE * step + int(self_play)) * competing), averaged(games * competing))


def on_regular(process: Process, players: int, degree: int) -> Coefficients:
    """B and C of any regular graph, of any size."""
    derived = derive_regular(process.rule, process.mean, process.self_play)
    return Coefficients(*(float(it.subs({PLAYERS: players, DEGREE: degree})) for it in derived))


def on_any_graph(process: Process, network: Network) -> Coefficients:
    """B and C of a graph of up to `MOST_PLAYERS`."""
    edges = np.ascontiguousarray(network.edges, np.int32).tobytes()
    return _solve(process.rule, process.mean, process.self_play, network.players, edges)


# They depend on neither the game nor δ, so a sweep over those solves each graph once.
@functools.lru_cache(maxsize=32)
def _solve(rule: str, mean: bool, self_play: bool, players: int, edges: bytes) -> Coefficients:
    first, second = np.frombuffer(edges, np.int32).reshape(-1, 2).T
    adjacency = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(players, players))
    adjacency, identity = adjacency + adjacency.T, sparse.eye_array(players, format="csr")
    candidates = adjacency + identity if rule == "moran_im" else adjacency
    sums = candidates.sum(axis=1)
    walk = sparse.diags_array(1 / sums) @ candidates
    # Each player's reproductive value: the chance that she is the ancestor of all, without selection.
    value = 1 / sums if rule == "moran_bd" else sums
    value = value / value.sum()
    times = _meeting_times(walk.T if rule == "moran_bd" else walk, value)
    walk = _fastest(walk)
    if rule == "moran_bd":
        excess = walk @ (value[:, None] * times) - (walk @ value)[:, None] * times
    else:
        excess = value[:, None] * ((walk @ times if rule == "fermi" else walk @ (walk @ times)) - times)
    partners = (adjacency + identity if self_play else adjacency).tocoo()
    games = partners.sum(axis=1)
    weight = 1 / games if mean else np.ones(players)
    benefit = weight[partners.row] @ excess[partners.row, partners.col]
    return Coefficients(float(benefit) / players, float(weight * games @ excess.diagonal()) / players)


def _meeting_times(copies: Any, value: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each pair, the time until their ancestors meet, if i copies l at the rate `copies[i, l]`.

    Scaled by the roots of the reproductive values, the system is symmetric, and so open to conjugate gradients.
    """
    players, root = len(value), np.sqrt(value)
    leaving = sparse.diags_array(copies.sum(axis=1)) - copies
    rates = leaving.diagonal()
    leaving = _fastest(sparse.diags_array(root) @ leaving @ sparse.diags_array(1 / root))

    scale = np.outer(root, root)
    # Under birth–death the rates differ much, since a hub is replaced far more often than a leaf.
    preconditioner = 1 / np.add.outer(rates, rates) if rates.max() > 2 * rates.min() else None
    # scipy's own solver takes twice as long here, for the temporary arrays that it makes.
    found, residual = np.zeros((players, players)), scale * (1 - np.eye(players))
    direction, image, spare = np.zeros((3, players, players))
    size = first_size = np.nan
    for iteration in range(100 + 20 * players):
        scaled = residual if preconditioner is None else np.multiply(residual, preconditioner, out=spare)
        before, size = size, np.vdot(residual, scaled)
        if not iteration:
            before = first_size = size
        if size <= (TOLERANCE if players <= 500 else TOLERANCE_IF_LARGE) ** 2 * first_size:
            return found / scale
        direction *= size / before
        direction += scaled
        _add_transpose(leaving @ direction, image)
        step = size / np.vdot(direction, image)
        daxpy(direction.ravel(), found.ravel(), a=step)
        daxpy(image.ravel(), residual.ravel(), a=-step)
    raise NoTheory("The meeting times on this graph could not be solved for.")


def _add_transpose(one_moves: NDArray[np.float64], either_moves: NDArray[np.float64]) -> None:
    """In strips, which stay in the cache. Those who have met move no more."""
    for first in range(0, len(one_moves), STRIP):
        strip = slice(first, first + STRIP)
        np.add(one_moves[:, strip], one_moves[strip].T, out=either_moves[:, strip])
    np.fill_diagonal(either_moves, 0)


def _fastest(matrix: Any) -> Any:
    return matrix.toarray() if matrix.nnz > DENSE * matrix.shape[0] ** 2 else sparse.csr_array(matrix)
