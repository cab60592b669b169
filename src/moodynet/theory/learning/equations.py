"""The derived equations, for people: as text, and as LaTeX that matplotlib's mathtext can also draw."""

import functools
from collections.abc import Iterator

import sympy as sp

from moodynet.theory.interface import Equation
from moodynet.theory.learning import derivation
from moodynet.theory.learning import update_rule as rule
from moodynet.theory.learning.derivation import Learner, m, rho
from moodynet.theory.learning.update_rule import ACTIONS, COOPERATE, DEFECT, LETTER, Expr, c, v, x

WORD = {DEFECT: "defecting", COOPERATE: "cooperating"}
_PLAIN = {"**": "^", "*": "·", "lambda": "λ", "gamma": "γ", "delta": "δ", "rho": "ρ", "sigma": "σ"}
_PLAIN |= {"epsilon": "ε", "mu": "μ"}
_PLAIN |= {"^+": "⁺", "^-": "⁻", "^2": "²", "_2": "₂", " - ": " − ", "-": "−"}


def _equation(title: str, left: str, left_latex: str, right: Expr) -> Equation:
    text = sp.sstr(right)
    for written, plain in _PLAIN.items():
        text = text.replace(written, plain)
    return Equation(title, f"{left} = {text}", f"{left_latex} = {sp.latex(right)}")


def _by_rate(expression: Expr, power: int, factors: list[Expr]) -> Expr:
    """The same expression with λ in front, and its terms gathered by `factors`."""
    terms = sp.Add.make_args(expression.xreplace({rule.rate: 1}))
    groups = {factor: [term / factor for term in terms if not (term / factor).has(v)] for factor in factors}
    gathered = sp.Add(*(factor * sp.Add(*group) for factor, group in groups.items()))
    return rule.rate**power * gathered


def _reinforcement(learner: Learner) -> Iterator[Equation]:
    for action in (COOPERATE, DEFECT):
        letter = LETTER[action]
        yield _equation(f"Stimulus for {WORD[action]}", f"σ_{letter}", rf"\sigma_{letter}", rule.stimulus(action))
    drift = _by_rate(derivation.drift(), 1, [1 - v, -v])
    yield _equation("Drift of a trait by reinforcement", "E[Δv]", r"E[\Delta v]", drift)
    if learner.sequential and "p" in learner.traits:
        added = _by_rate(derivation.foresight(), 1, [1 - v, -v])
        yield _equation("What one player at a time adds to it, per unit of dρ/dx", "F", "F", added)
    diffusion = _by_rate(derivation.diffusion(), 2, [(1 - v) ** 2, v**2])
    yield _equation("Diffusion", "E[Δv²]", r"E[\Delta v^2]", diffusion)
    own = derivation.drift().xreplace({rho: v}).diff(v).xreplace({rule.rate: 1})
    if rule.pair(DEFECT, learner.traits)[1] is None and "q" in learner.free and not learner.errs:
        slope = rule.rate * sp.collect(sp.expand(own), v).xreplace({v: rule.q})
        yield _equation("Jacobian of q, where ρ = q", "J", "J", slope)


def _groups() -> Iterator[Equation]:
    for action in (COOPERATE, DEFECT):
        left, payoff = f"u_{LETTER[action]}", rule.group_payoff(action, *sp.symbols("w y"))
        title = f"Payoff per unit staked for {WORD[action]}, at the multiplier μ; y takes the place of x below"
        yield _equation(title, left, left, payoff)


def _best_response() -> Iterator[Equation]:
    down, up = rule.best_response_steps(sp.Symbol("u"))
    drift = sp.Symbol("b^-") * down + sp.Symbol("b^+") * up
    yield _equation("Drift of a trait by best response", "B", "B", drift)


def _aspiration() -> Iterator[Equation]:
    yield _equation("Adaptive aspiration", "A'", "A'", rule.adapted_aspiration(sp.Symbol("u")))
    after_d, after_c = derivation.aspiration_moments()[:2]
    gap = sp.factor(after_c - after_d)
    yield _equation("Its mean after cooperating, less that after defecting", "A_C − A_D", "A_C - A_D", gap)


@functools.cache
def equations_of(learner: Learner, *, in_groups: bool = False) -> tuple[Equation, ...]:
    """The equations that apply to this kind of learner, in reading order."""
    equations = []
    for state in ACTIONS:
        inclination = rule.inclination(state, learner.traits)
        chance = rule.Least(1, inclination) if inclination.has(x) else inclination
        chance = rule.with_errors(chance) if learner.errs else chance
        left = f"ρ_{LETTER[state]}(x)", rf"\rho_{LETTER[state]}(x)"
        equations.append(_equation(f"Chance to cooperate after {WORD[state]}", *left, chance))
    action_drift = derivation.action_drift(*(derivation.mean_of("rho", state) for state in ACTIONS))
    stationary = action_drift.xreplace({m: 0}) / -action_drift.diff(m)
    equations.append(_equation("Share of rounds in which she cooperates", "m", "m", stationary))
    if in_groups:
        equations.extend(_groups())
    if learner.reinforces:
        equations.extend(_reinforcement(learner))
    if learner.responds:
        equations.extend(_best_response())
    if learner.reinforces and learner.responds:
        blended = rule.blend(sp.Symbol("L"), sp.Symbol("B"))
        equations.append(_equation("Drift of ewa, where L is that by reinforcement", "E[Δv]", r"E[\Delta v]", blended))
    if learner.adapts:
        equations.extend(_aspiration())
    if not learner.free:
        chances = (rule.inclination(state, learner.traits).xreplace({x: c}) for state in ACTIONS)
        condition = derivation.action_drift(*(rule.with_errors(it) if learner.errs else it for it in chances)).xreplace(
            {m: c}
        )
        equations.append(_equation("Mean field of like players", "0", "0", sp.collect(sp.expand(condition), c)))
    return tuple(equations)
