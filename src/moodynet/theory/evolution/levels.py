"""The level of cooperation among pure imitators, on the complete graph and on random regular graphs.

The replicator equation gives the drift. Chance matters as much where selection is weak, so the count of cooperators
is followed as a Markov chain with that drift. On the complete graph this is the process itself.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy
from numpy.typing import NDArray
from scipy.special import bdtr

from moodynet import model
from moodynet.theory.evolution import equations, replicator
from moodynet.theory.evolution.process import Process
from moodynet.theory.evolution.shapes import complete_ties
from moodynet.theory.interface import Equation, Exact, Solution

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]

# A larger population is followed on about this many of its counts.
MOST_COUNTS = 300
CURVE_ROWS, ROUNDS_SOLVED = 10_000, 200
# The accuracy of the chain itself: with every count, and with some.
ROUNDING, COARSENESS = 1e-4, 0.003
WIDEST_ACCURACY = 0.1
# The sizes of what the pair approximation leaves out. Nothing here enters a prediction, only its stated accuracy:
# `verification/evolution.py` measures whether that is wide enough.
PAIR_ACCURACY, SECOND_ORDER, SECOND_ORDER_OF_FERMI = 0.005, 0.04, 0.003
SHORT_LOOPS, BROKEN_PAIRS, FIRST_ROUNDS = 0.5, 1.0, 0.3


class Counts:
    """The chances of each count of cooperators, after any round. `push` is added to the drift, times c(1 − c)."""

    def __init__(self, study: model.Study, degree: int, push: float = 0.0) -> None:
        players = study.players
        self._every, counts = study.update_every, _counts_to_follow(players)
        self.shares = counts / players
        gain, loss = _chances(study, degree, counts)
        pushed = push * self.shares * (1 - self.shares) / 2
        self._start = _binomial(counts, study.initial_cooperation)
        # The matrices of 1, 2, 4, … steps, for as far as they have been needed.
        self._powers = [_one_step(counts, gain + pushed, loss - pushed)]
        round_matrix = np.eye(len(counts))
        for bit in range(players.bit_length()):
            round_matrix = round_matrix @ self._power(bit) if players >> bit & 1 else round_matrix
        self._powers = [round_matrix]

    def after(self, round_number: int) -> Array:
        """Round 1 only draws the first strategies."""
        played, chances = round_number // self._every - (self._every == 1), self._start
        for bit in range(played.bit_length()):
            chances = chances @ self._power(bit) if played >> bit & 1 else chances
        return chances

    def _power(self, bit: int) -> Array:
        while len(self._powers) <= bit:
            squared = self._powers[-1] @ self._powers[-1]
            # Tiny chances would turn denormal, and very slow; and rounding would add up over a billion steps.
            squared[squared < 1e-100] = 0
            self._powers.append(squared / squared.sum(axis=1, keepdims=True))
        return self._powers[bit]

    def measured(self, study: model.Study) -> tuple[float, float]:
        """The mean share over the last tenth of the rounds, and its standard deviation in any one of them."""
        rounds = np.linspace(study.rounds - study.measured_rounds + 1, study.rounds, min(study.measured_rounds, 101))
        chances = np.mean([self.after(round(it)) for it in rounds], axis=0)
        level = float(chances @ self.shares)
        return level, math.sqrt(chances @ (self.shares - level) ** 2)


def _counts_to_follow(players: int) -> Array:
    """Closer together near the ends, where a few players decide whether a strategy survives."""
    if players <= MOST_COUNTS:
        return np.arange(players + 1.0)
    lower = np.append(players * np.sin(np.linspace(0, np.pi / 4, MOST_COUNTS // 2)) ** 2, 1.3 ** np.arange(99)).round()
    lower = lower[lower <= players / 2]
    return np.unique([lower, players - lower])


def _binomial(counts: Array, chance: float) -> Array:
    """The first strategies. A count that is not followed is shared between the two around it, so the mean stays."""
    players = int(counts[-1])
    reach = 10 + 10 * math.sqrt(players * chance * (1 - chance))
    possible = np.arange(max(0, int(players * chance - reach)), min(players, int(players * chance + reach)) + 1)
    weights = np.diff(bdtr(possible, players, chance), prepend=0)
    place = np.interp(possible, counts, np.arange(len(counts)))
    below, size = np.minimum(place.astype(int), len(counts) - 2), len(counts)
    upper = weights * (place - below)
    return (np.bincount(below, weights - upper, size) + np.bincount(below + 1, upper, size)).astype(float)


def _chances(study: model.Study, degree: int, counts: Array) -> tuple[Array, Array]:
    """That one step raises the count, and that it lowers it."""
    process, players, shares = Process.of(study), study.players, counts / study.players
    # The chance that the player who may mutate is a cooperator. Only under birth–death is she not a uniform one.
    mutant_cooperates = shares
    if degree == players - 1:
        ties = complete_ties(process, players, counts[1:-1])
        gain, loss = (np.pad(np.exp(process.log_copying(tie)), 1) * counts * (players - counts) for tie in ties)
        if process.rule == "moran_bd":
            parent_cooperates = gain * degree / np.maximum(players - counts, 1) + (counts == players)
            mutant_cooperates = (counts - parent_cooperates) / degree
    else:
        symbolic = process.in_symbols()
        values = {symbolic.selection: process.selection, replicator.DEGREE: degree}
        values |= dict(zip(symbolic.entries, process.entries, strict=True))
        derived = [it.subs(values) for it in replicator.derive_on_regular(symbolic)]
        changes, drift = (np.polyval(_coefficients(it), shares) * (shares > 0) * (shares < 1) for it in derived)
        gain, loss = (changes + drift) / 2, (changes - drift) / 2
    # A mutation follows the copying: it undoes a change, or makes one where there was none.
    rate = study.mutation.rate
    return gain + rate * (1 - mutant_cooperates - 2 * gain), loss + rate * (mutant_cooperates - 2 * loss)


def _coefficients(polynomial: Any) -> list[float]:
    return [float(it) for it in sympy.Poly(sympy.expand(polynomial), replicator.SHARE).all_coeffs()]


def _one_step(counts: Array, gain: Array, loss: Array) -> Array:
    """Moves to the next count that is followed, with the same drift and, as nearly as can be, the same variance."""
    above, below = np.diff(counts, append=counts[-1] + 1), np.diff(counts, prepend=-1)
    drift, variance = gain - loss, gain + loss
    down = np.maximum((variance - drift * above) / (below * (above + below)), np.maximum(0, -drift / below))
    up = np.maximum(0, (drift + down * below) / above)
    up[-1] = down[0] = 0
    scale = np.maximum(1, up + down)
    return np.diag(1 - (up + down) / scale) + np.diag((up / scale)[:-1], 1) + np.diag((down / scale)[1:], -1)


def _left_out_by_pairs(study: model.Study, degree: int, level: float) -> float:
    """How far the level moves, if the drift, the start and the mutations are off by as much as they may be."""
    process, start, rate = Process.of(study), study.initial_cooperation, study.mutation.rate
    per_payoff = process.selection * process.games_summed(degree)
    strength = per_payoff * study.pair_game.spread
    # A Moran rule divides by the fitness, so payoffs that are all far from 0 slow it down too.
    second_order = SECOND_ORDER * max(strength, per_payoff * max(map(abs, process.entries)))
    if process.rule == "fermi":
        second_order = SECOND_ORDER_OF_FERMI * strength
    push = strength * (second_order + SHORT_LOOPS / study.players + BROKEN_PAIRS * rate / degree)
    # Until the pairs have settled, selection acts as if all were mixed.
    shift = min(1, FIRST_ROUNDS * strength) * start * (1 - start)

    def moved(push: float, **changes: Any) -> float:
        changed = replace(study, **changes)
        return abs(Counts(changed, degree, push).measured(changed)[0] - level)

    by_drift = max(moved(sign * push, initial_cooperation=start + sign * shift) for sign in (1, -1))
    # A mutant begins alone, and not among her own kind.
    return by_drift + (moved(0, mutation={"rate": min(1, rate * (1 + 2 * strength))}) if rate else 0)


class Level(Solution):
    """`degree` is that of the study's regular graph."""

    def __init__(self, study: model.Study, degree: int) -> None:
        self._study, self._degree, self._process = study, degree, Process.of(study)
        self._counts, self._is_complete = Counts(study, degree), degree == study.players - 1
        level, spread = self._counts.measured(study)
        accuracy = ROUNDING if study.players <= MOST_COUNTS else COARSENESS
        if not self._is_complete:
            accuracy += PAIR_ACCURACY + _left_out_by_pairs(study, degree, level)
        if accuracy > WIDEST_ACCURACY:
            note = "Selection or mutation is too strong, or the graph too small, for the replicator equation to tell."
            super().__init__({"theory_note": note})
            return
        summary = {
            "theory_cooperation": level,
            "theory_accuracy": accuracy,
            "theory_sampling_error": spread / math.sqrt(study.realizations),
            "theory_replicator_level": self._rest_point(),
            "theory_level": "complete_graph" if self._is_complete else "pair_approximation",
            "theory_note": f"The replicator equation rests at {self._rest_point():.4g}. "
            "This level also allows for chance, mutations and the length of the run.",
        }
        super().__init__(summary)

    def equilibria(self) -> list[dict[str, Any]]:
        """The rest points of the replicator equation, in which there is neither chance nor mutation."""
        share, reached = replicator.SHARE, self._rest_point()
        slope = sympy.diff(share * (1 - share) * self._advantage(), share)
        rows = []
        for point in sorted({0, 1, *self._inner_points()}):
            growth = slope.subs(share, point)
            stability = "stable" if growth < 0 else "unstable" if growth > 0 else "marginal"
            row = {"cooperation": float(point), "q": float(point), "stability": stability}
            rows.append(row | {"absorbing": point in (0, 1), "reached": float(point) == reached})
        return rows

    def _advantage(self) -> Any:
        is_neutral = self._process.rule != "proportional" and not self._process.selection
        return sympy.S.Zero if is_neutral else replicator.advantage(self._process, self._study.players, self._degree)

    def _inner_points(self) -> list[Any]:
        return [root for root in sympy.solve(self._advantage(), replicator.SHARE) if 0 < root < 1]

    def _rest_point(self) -> float:
        """Where the replicator equation ends, from the study's start."""
        start = sympy.nsimplify(self._study.initial_cooperation, rational=True)
        drift, points = self._advantage().subs(replicator.SHARE, start), [0, 1, *self._inner_points()]
        if drift == 0 or start in points:
            return float(start)
        return float(min(it for it in points if it > start) if drift > 0 else max(it for it in points if it < start))

    def exact(self) -> Exact | None:
        """The replicator equation's inner rest point, if the run heads for it."""
        points = [it for it in self._inner_points() if float(it) == self._rest_point()]
        return Exact(self._advantage(), points[0]) if points and not self._study.mutation.rate else None

    def curve(self) -> "pd.DataFrame | None":
        """Solved in some rounds, and interpolated between them."""
        import pandas as pd

        if "theory_cooperation" not in self.summary:
            return None
        last = self._study.rounds
        solved = np.unique(np.geomspace(1, last, ROUNDS_SOLVED).round().astype(int))
        levels = [self._counts.after(number) @ self._counts.shares for number in solved.tolist()]
        rounds = np.union1d(np.arange(1, min(last, CURVE_ROWS) + 1), solved)
        return pd.DataFrame({"round": rounds, "cooperation": np.interp(rounds, solved, levels)})

    def equations(self) -> tuple[Equation, ...]:
        """The step, and the drift that follows from it."""
        return equations.of_level(self._process, is_complete=self._is_complete)
