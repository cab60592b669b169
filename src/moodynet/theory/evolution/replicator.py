"""The replicator equation of pure imitators, derived from one step (after Ohtsuki & Nowak 2006)."""

import functools
from typing import Any

import sympy

from moodynet.theory.evolution.process import Process, Tie, copying

SHARE = sympy.Symbol("c", positive=True)
PLAYERS, DEGREE = sympy.symbols("N k", positive=True)


@functools.cache
def derive_on_regular(process: Process) -> tuple[Any, Any]:
    """Per round on a large random regular graph: the rate of changes of either kind, and the drift of the share c.

    `process` is in symbols. Pairs settle long before weak selection moves c: a player then has, on average, one more
    neighbor of her own kind among any k − 1 than chance would give her.
    """
    others = DEGREE - 1
    # Among a player's k − 1 other neighbors, the expected cooperators, by her action.
    cooperating = {action: (others - 1) * SHARE + action for action in (0, 1)}

    def score(action: int, known_neighbor: int) -> Any:
        return process.score(action, known_neighbor + cooperating[action], DEGREE)

    def copies(own: int) -> Any:
        around = score(1 - own, own) + cooperating[own] * score(1, own) + (others - cooperating[own]) * score(0, own)
        # The mean fitness divides gains and losses alike, so to first order it counts as 1.
        tie = Tie(score(own, 1 - own), score(1 - own, own), around, PLAYERS, DEGREE, DEGREE, PLAYERS)
        return copying(process.rule, tie)

    mixed_edges = PLAYERS * DEGREE * (1 - SHARE) * cooperating[0] / others
    gain, loss = mixed_edges * copies(0), mixed_edges * copies(1)
    # Chances are linear in the payoffs to first order, so the mean payoffs above are all that it takes.
    slope = sympy.diff(gain - loss, process.selection).subs(process.selection, 0)
    return sympy.factor((gain + loss).subs(process.selection, 0)), process.selection * sympy.factor(slope)


def advantage(process: Process, players: int, degree: int) -> Any:
    """A polynomial in c, of the sign of selection's drift: its root is the replicator equation's inner rest point."""
    symbolic = process.in_symbols()
    exact = dict(zip(symbolic.entries, (sympy.nsimplify(it, rational=True) for it in process.entries), strict=True))
    if degree == players - 1:
        reward, sucker, temptation, punishment = exact.values()
        return sympy.expand((reward - temptation) * SHARE + (sucker - punishment) * (1 - SHARE))
    drift = derive_on_regular(symbolic)[1].subs({**exact, DEGREE: degree, symbolic.selection: 1})
    return sympy.expand(sympy.cancel(drift / (SHARE * (1 - SHARE))))
