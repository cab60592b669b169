"""The closed forms, as sympy derives them from one step, in text and LaTeX."""

import functools
from typing import Any

import sympy

from moodynet.theory.evolution import replicator, shapes, weak
from moodynet.theory.evolution.process import SYMBOLS, Process, Tie, copying
from moodynet.theory.interface import Equation

COUNT, UP_TO, RHO = sympy.symbols("m n rho", positive=True)
PLAYERS = SYMBOLS.players
SCORES = sympy.symbols("F_D F_C", positive=True)


def loss_over_gain(process: Process, shape: str) -> Any:
    """γ_m: how much likelier m invaders are to lose one than to gain one. On the cycle, for 3 ≤ m ≤ N − 3."""
    if shape == "cycle":
        gain, loss = shapes.rim_ties(process, [1, 1, 1, 0, 0, 0], SYMBOLS.everyone, PLAYERS)
        return _ratio(process.rule, loss, gain)
    gain, loss = shapes.complete_ties(_Named(process.rule, 0, SCORES), PLAYERS, COUNT)
    return _ratio(process.rule, loss, gain)


class _Named(Process):
    """Leaves the scores of a defector and a cooperator, its two `entries`, unexpanded."""

    def score(self, action: Any, cooperating: Any, degree: Any) -> Any:
        return self.entries[action]


def _ratio(rule: str, loss: Tie, gain: Tie) -> Any:
    ratio = sympy.factor(copying(rule, loss) / copying(rule, gain))
    return sympy.powsimp(sympy.simplify(ratio)) if rule == "fermi" else ratio


def of_fixation(process: Process, shape: str | None, *, is_regular: bool) -> tuple[Equation, ...]:
    """For a graph that has this name in `CLOSED_FORMS`, or none."""
    return _of_fixation(process.in_symbols(), shape, is_regular)


@functools.cache
def _of_fixation(process: Process, shape: str | None, is_regular: bool) -> tuple[Equation, ...]:
    found = [_step(process)]
    if shape in ("complete graph", "cycle"):
        where = "on the cycle, for 3 ≤ m ≤ N − 3" if shape == "cycle" else "on the complete graph"
        title = f"A loss over a gain, with m invaders (as C) {where}"
        found.append(_equation(title, "gamma_m", loss_over_gain(process, shape)))
        products = sympy.Product(sympy.Symbol("gamma_m"), (COUNT, 1, UP_TO))
        found.append(_equation("The chance of fixation, ρ", 1 / RHO - 1, sympy.Sum(products, (UP_TO, 1, PLAYERS - 1))))
    if is_regular and process.rule in weak.RULES:
        benefit, cost = weak.derive_regular(process.rule, process.mean, process.self_play)
        name = f"{process.rule} on a regular graph"
        if benefit != 0:
            found.append(_equation(f"The critical b/c of {name}", "b/c", sympy.factor(cost / benefit)))
        if cost != benefit:
            found.append(_equation(f"σ of {name}", "sigma", sympy.factor((cost + benefit) / (cost - benefit))))
    return tuple(found)


def of_level(process: Process, *, is_complete: bool) -> tuple[Equation, ...]:
    """For the complete graph, or else a random regular one."""
    symbolic, share = process.in_symbols(), replicator.SHARE
    if is_complete:
        ties = shapes.complete_ties(_Named(process.rule, 0, SCORES), PLAYERS, share * PLAYERS)
        net = share * (1 - share) * PLAYERS**2 * (copying(process.rule, ties[0]) - copying(process.rule, ties[1]))
        drift, where = sympy.factor(sympy.limit(sympy.together(net), PLAYERS, sympy.oo)), "a large complete graph"
    else:
        drift, where = replicator.derive_on_regular(symbolic)[1], "a random regular graph, under weak selection"
        drift = sympy.Mul(*(sympy.collect(it, symbolic.entries, sympy.factor) for it in sympy.Mul.make_args(drift)))
    return _step(symbolic), _equation(f"The replicator equation of {process.rule} on {where}", "dc/dt", drift)


def _step(process: Process) -> Equation:
    score = {"fermi": "βπ", "proportional": "π over the largest lead", "voter": "not used"}.get(process.rule, "1 + δπ")
    title = f"The chance that i copies her neighbor j in a step of {process.rule}; F is {score}"
    return _equation(title, "w_ij", copying(process.rule, SYMBOLS))


def _equation(title: str, left: Any, right: Any) -> Equation:
    """`left` is an expression, or a name such as "b/c"."""
    left = sympy.Symbol(left) if isinstance(left, str) else left
    return Equation(title, f"{left} = {right}", f"{sympy.latex(left)} = {sympy.latex(right)}")
