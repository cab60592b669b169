"""One step: the chance that a player copies a given neighbor. All else in this package follows from it."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import sympy

from moodynet import model

# At the strongest selection that is allowed, a fitness of 0 may come out as small as this.
ROUNDING = 1e-11


class Tie(NamedTuple):
    """What a step from player i to her neighbor j depends on, as numbers, arrays or symbols.

    A score is the fitness 1 + δπ under a Moran rule, and else δπ.
    """

    own: Any
    other: Any
    # The sums of the scores of i's neighbors, and of all players.
    around: Any
    everyone: Any
    degree: Any
    other_degree: Any
    players: Any


SYMBOLS = Tie(*sympy.symbols("F_i F_j F_around F_all k_i k_j N", positive=True))


def copying(rule: str, tie: Tie) -> Any:
    """The chance that in one step i copies j, as a sympy expression."""
    picks_her = 1 / (tie.players * tie.degree)
    match rule:
        case "moran_db":
            return tie.other / tie.around / tie.players
        case "moran_im":
            return tie.other / (tie.around + tie.own) / tie.players
        case "moran_bd":
            return tie.other / tie.everyone / tie.other_degree
        case "fermi":
            return picks_her / (1 + sympy.exp(tie.own - tie.other))
        case "proportional":
            return picks_her * (sympy.Abs(tie.other - tie.own) + tie.other - tie.own) / 2
        case "voter":
            return picks_her
    raise KeyError(rule)


@functools.cache
def _log_copying(rule: str) -> Callable[..., Any]:
    """In logarithms, so that no strength of selection underflows."""
    softplus, exponent = sympy.Function("softplus"), sympy.Wild("exponent")
    expression = sympy.expand_log(sympy.log(copying(rule, SYMBOLS)), force=True)
    expression = expression.replace(sympy.log(1 + sympy.exp(exponent)), softplus(exponent))
    return sympy.lambdify(SYMBOLS, expression, [{"log": np.log, "softplus": functools.partial(np.logaddexp, 0)}])


@dataclass(frozen=True)
class Process:
    """A rule and a game. `entries` are R, S, T and P, and `selection` is δ or β; they may be symbols."""

    rule: str
    selection: Any
    entries: tuple[Any, ...]
    mean: bool = False
    self_play: bool = False

    @classmethod
    def of(cls, study: model.Study) -> Self:
        """Under fixation, the invader's strategy takes the place of cooperation."""
        game, rule = study.pair_game, study.rule
        is_defector = getattr(study.measure, "invader", None) == "defector"
        entries = (game.P, game.T, game.S, game.R) if is_defector else (game.R, game.S, game.T, game.P)
        selection = getattr(rule, "selection", getattr(rule, "beta", 0.0))
        return cls(rule.name, selection, entries, study.payoffs == "mean", study.self_play)

    def in_symbols(self) -> Self:
        """The same process, with δ (β under `fermi`), R, S, T and P left open."""
        selection = sympy.Symbol("beta" if self.rule == "fermi" else "delta", positive=True)
        return replace(self, selection=selection, entries=sympy.symbols("R S T P", real=True))

    def games_summed(self, degree: Any) -> Any:
        """How many games the payoff of a player with so many neighbors adds up."""
        return 1 if self.mean else degree + int(self.self_play)

    def score(self, action: Any, cooperating: Any, degree: Any) -> Any:
        """Of a player who cooperates (1) or defects (0), and has so many cooperating neighbors."""
        reward, sucker, temptation, punishment = self.entries
        games, met = degree + int(self.self_play), cooperating + action * int(self.self_play)
        payoff = action * (reward * met + sucker * (games - met))
        payoff = payoff + (1 - action) * (temptation * met + punishment * (games - met))
        payoff = payoff / games if self.mean else payoff
        if self.rule == "proportional":
            # Only on regular graphs, where every lead is divided by the same number.
            return payoff / (self.games_summed(degree) * (max(self.entries) - min(self.entries) or 1))
        if not self.rule.startswith("moran"):
            return self.selection * payoff
        fitness = 1 + self.selection * payoff
        return fitness if isinstance(fitness, sympy.Basic) else np.where(fitness < ROUNDING, 0.0, fitness)

    def log_copying(self, tie: Tie) -> Any:
        """The logarithm of `copying`, for numbers. Where all who compete have a fitness of 0, nobody is copied."""
        with np.errstate(divide="ignore", invalid="ignore"):
            found = _log_copying(self.rule)(*tie) + np.zeros_like(tie.own + tie.other, float)
        return np.where(np.isnan(found) | np.isposinf(found), -np.inf, found)
