"""Maximum likelihood, from several starts, since the learning models and the mixture have local optima."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from moodynet.humans.models import Likelihood

# Times the square of the number of parameters.
CANDIDATES = 8
STARTS = 6
# Large values of these all fit alike, and a climb that strays there never comes back. So climb again from small ones.
RETRIES = {"delta": (0.15, 0.35), "habituation": (0.1, 0.35), "fading": (0.1,)}
# In a larger experiment, the starts are tried on a sample of players with about this many decisions.
SCOUTED_DECISIONS = 30_000

Point = NDArray[np.float64]
Players = NDArray[np.intp]


def maximize(likelihood: Likelihood, players: Players, random: np.random.Generator, *, starts: int = STARTS) -> Point:
    """The best point of the unit cube for these players. Nobody else's decisions are looked at."""
    shuffled = random.permutation(players)
    made = np.cumsum(np.diff(likelihood.decisions.starts)[shuffled])
    scouts = np.sort(shuffled[: max(50, np.searchsorted(made, SCOUTED_DECISIONS))])
    summits = [climb(likelihood, scouts, start) for start in _starts(likelihood, scouts, random, starts)]
    for at, name in enumerate(likelihood.model.parameters):
        for position in RETRIES.get(name, ()):
            start = _highest(summits).copy()
            start[at] = position
            summits.append(climb(likelihood, scouts, start))
    return climb(likelihood, players, _highest(summits))[0]


def _highest(summits: list[tuple[Point, float]]) -> Point:
    return max(summits, key=lambda summit: summit[1])[0]


def _starts(likelihood: Likelihood, players: Players, random: np.random.Generator, count: int) -> list[Point]:
    names = likelihood.model.parameters
    if likelihood.model.rule == "fixed":
        return [np.full(len(names), 0.3)]
    candidates = random.random((CANDIDATES * len(names) ** 2, len(names)))
    ranked = candidates[np.argsort(-likelihood.by_player(candidates, players).sum(axis=0))]
    if "aspiration" not in names:
        return list(ranked[: 3 * count if likelihood.model.name == "types" else count // 2])
    # The optima differ mainly in which payoffs satisfy, so take the best candidate from each band of aspirations.
    band = (ranked[:, names.index("aspiration")] * count).astype(int)
    return list(ranked[np.unique(band, return_index=True)[1]])


def climb(likelihood: Likelihood, players: Players, start: Point, *, held: int | None = None) -> tuple[Point, float]:
    """The local optimum above `start`, and its log-likelihood. The coordinate `held` stays where it is."""
    size = len(start)
    decisions = np.diff(likelihood.decisions.starts)[players].sum()

    def loss_and_gradient(point: Point) -> tuple[float, Point]:
        around, widths = surround(point, 1e-6)
        loss = -likelihood.by_player(np.vstack([around, point]), players).sum(axis=0) / decisions
        return loss[-1], (loss[:size] - loss[size:-1]) / widths

    bounds = [(start[at], start[at]) if at == held else (0.0, 1.0) for at in range(size)]
    options = {"ftol": 1e-8, "gtol": 1e-5, "maxfun": 150}
    result = minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return result.x, -result.fun * decisions


def surround(point: Point, step: float) -> tuple[NDArray[np.float64], Point]:
    """The points for central differences within the cube, all steps up and then all down; and their distances."""
    steps = step * np.eye(len(point))
    above, below = np.minimum(point + steps, 1), np.maximum(point - steps, 0)
    return np.vstack([above, below]), np.diag(above - below)
