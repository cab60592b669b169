"""Maximum likelihood, from several starts, since most of the models have local optima and flat stretches."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from moodynet.humans.models import MODELS, Likelihood, Model
from moodynet.humans.models.mixture import TYPES

# Random points to choose the starts from, per parameter and start.
CANDIDATES = 3
STARTS = 6
# Every start is climbed roughly; only this many of the highest are followed to the top.
FINALISTS = 2
ROUGH, FINE = 1e-5, 1e-8
# Large values of these all fit alike, and a climb that strays there never comes back. So climb again from small ones.
RETRIES = {"delta": (0.15, 0.35), "habituation": (0.1, 0.35), "fading": (0.1,)}
# A mixture gets stuck with two types doing one job. So this often, one type of the best so far is drawn anew.
TYPES_REDRAWN = 9
# The intercept and the slope of each line that is cut off at 0 and 1.
LINES = (("r", "p"), ("q", "s"), ("q", "defection_slope"), ("r1", "p1"), ("r2", "p2"), ("r3", "p3"))
# In a larger experiment, the starts are tried on a sample of players with about this many decisions.
SCOUTED_DECISIONS = 30_000
# The optimizer's first step is as long as the gradient. In these units it does not leap to a corner of the cube.
_STRETCH = 2.0
# Points that differ by less than this in every coordinate are taken to lead to the same top.
_SAME_HILL = 0.05

Point = NDArray[np.float64]
Players = NDArray[np.intp]
Summit = tuple[Point, float]


def maximize(
    likelihood: Likelihood,
    players: Players,
    random: np.random.Generator,
    *,
    starts: int = STARTS,
    found: dict[str, Point] | None = None,
) -> Point:
    """The best point of the unit cube for these players. Nobody else's decisions are looked at.

    The best point of each model that this one contains is among the starts, so it fits no worse than they do. `found`
    keeps those points by name, for other searches on the same players.
    """
    model, found = likelihood.model, {} if found is None else found
    for name in model.contains:
        if name not in found:
            inner = Likelihood(MODELS[name], likelihood.decisions, likelihood.game)
            found[name] = maximize(inner, players, random, starts=starts, found=found)
    nested = [model.embed(MODELS[name].values(found[name])) for name in model.contains]

    shuffled = random.permutation(players)
    made = np.cumsum(np.diff(likelihood.decisions.starts)[shuffled])
    scouts = np.sort(shuffled[: max(50, np.searchsorted(made, SCOUTED_DECISIONS))])
    best = _scout(likelihood, scouts, [*nested, *_starts(likelihood, scouts, random, starts)], random)
    if len(scouts) == len(players):
        return best
    heights = likelihood.by_player(np.array([best, *nested]), players).sum(axis=0)
    return _finish(likelihood, players, [best, *nested][heights.argmax()])[0]


def _scout(likelihood: Likelihood, players: Players, starts: list[Point], random: np.random.Generator) -> Point:
    # The mixture crosses long, nearly flat saddles, on which a rough climb would stop.
    rough = ROUGH / 30 if likelihood.model.name == "types" else ROUGH
    summits = [climb(likelihood, players, start, tolerance=rough) for start in starts]
    for at, name in enumerate(likelihood.model.parameters):
        for position in RETRIES.get(name, ()):
            start = _highest(summits)[0].copy()
            start[at] = position
            summits.append(climb(likelihood, players, start, tolerance=ROUGH))
    for redrawn in range(TYPES_REDRAWN if likelihood.model.name == "types" else 0):
        start, first = _highest(summits)[0].copy(), 3 * (redrawn % TYPES)
        start[first : first + 3], start[3 * TYPES :] = random.random(3), (1 / 3, 1 / 2)
        summits.append(climb(likelihood, players, start, tolerance=rough))
    finalists: list[Point] = []
    for point, _ in sorted(summits, key=lambda summit: -summit[1]):
        if all(np.abs(point - other).max() > _SAME_HILL for other in finalists):
            finalists.append(point)
    return _highest([_finish(likelihood, players, point) for point in finalists[:FINALISTS]])[0]


def _finish(likelihood: Likelihood, players: Players, start: Point) -> Summit:
    """Climb to the top. Where a line is cut off there, the slope is flat, so also try from inside the cut."""
    summit = climb(likelihood, players, start)
    inside = _pull_inside(likelihood.model, summit[0])
    return summit if inside is None else _highest([summit, climb(likelihood, players, inside)])


def _pull_inside(model: Model, point: Point) -> Point | None:
    """The point with every line that leaves 0 to 1 drawn back within them; None if there is no such line."""
    values, moved = model.values(point), False
    for intercept, slope in LINES:
        if slope in values and not 0 < (end := values[intercept] + values[slope]) < 1 and values[slope] != 0:
            values[intercept] = np.clip(values[intercept], 0.02, 0.9)
            values[slope], moved = np.clip(end, 0.05, 0.95) - values[intercept], True
    return model.position(values) if moved else None


def _highest(summits: list[Summit]) -> Summit:
    return max(summits, key=lambda summit: summit[1])


def _starts(likelihood: Likelihood, players: Players, random: np.random.Generator, count: int) -> list[Point]:
    model = likelihood.model
    names = model.parameters
    if model.rule == "fixed":
        return [np.full(len(names), 0.3)]
    if "rl" in model.contains:  # Its search has already tried every band of aspirations.
        count //= 2
    candidates = random.random((CANDIDATES * len(names) * count, len(names)))
    ranked = candidates[np.argsort(-likelihood.by_player(candidates, players).sum(axis=0))]
    if model.name == "types":
        return list(ranked[: 3 * count])
    if "aspiration" not in names:
        return list(ranked[: count // 2 if model.name == "habit" else count // 3])
    # The optima differ mainly in which payoffs satisfy, so take the best candidate from each band of aspirations.
    band = (ranked[:, names.index("aspiration")] * count).astype(int)
    return list(ranked[np.unique(band, return_index=True)[1]])


def climb(
    likelihood: Likelihood, players: Players, start: Point, *, held: int | None = None, tolerance: float = FINE
) -> Summit:
    """The local optimum above `start`, and its log-likelihood. The coordinate `held` stays where it is.

    The climb ends when a step gains less than `tolerance` in log-loss per decision.
    """
    decisions = np.diff(likelihood.decisions.starts)[players].sum()
    total_and_gradient = likelihood.with_gradient(players)

    def loss_and_gradient(stretched: Point) -> tuple[float, Point]:
        total, gradient = total_and_gradient(stretched / _STRETCH)
        return -total / decisions, -gradient / (decisions * _STRETCH)

    first = start * _STRETCH
    bounds = [(first[at], first[at]) if at == held else (0.0, _STRETCH) for at in range(len(start))]
    options = {"ftol": tolerance, "gtol": 1e-6, "maxfun": 150, "maxcor": 20}
    result = minimize(loss_and_gradient, first, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return result.x / _STRETCH, -result.fun * decisions


def surround(point: Point, step: float) -> tuple[NDArray[np.float64], Point]:
    """The points for central differences within the cube, all steps up and then all down; and their distances."""
    steps = step * np.eye(len(point))
    above, below = np.minimum(point + steps, 1), np.maximum(point - steps, 0)
    return np.vstack([above, below]), np.diag(above - below)
