"""The equilibrium as the root of a polynomial with whole coefficients, where the parameters are rational."""

from fractions import Fraction
from math import comb, isinf

import sympy as sp

from moodynet.theory.interface import Exact
from moodynet.theory.learning import derivation
from moodynet.theory.learning import update_rule as rule
from moodynet.theory.learning.forecast import Forecast
from moodynet.theory.learning.update_rule import ACTIONS, COOPERATE, DEFECT, TRAIT, Expr, c, v, x

# The polynomial's degree is about four times the graph's.
LARGEST_DEGREE = 12
NEAR = 2e-3


def exact_equilibrium(forecast: Forecast) -> Exact | None:
    """For like players of one degree, under `rl` with a fixed aspiration or with given, unchanging traits.

    The mean field's stimuli keep their signs only within a range of c; this is the polynomial of the range reached.
    """
    study, learner, degrees = forecast.study, forecast.system.learner, forecast.degrees
    held = {trait: study.behavior.given(trait) for trait in learner.traits if trait not in learner.free}
    degree = float(degrees.values[0])
    defectors, cooperators = study.permanent_counts(degrees.players)
    learners = degrees.players - defectors - cooperators
    if learner.adapts or learner.responds or None in held.values() or len(degrees.values) > 1 or not learners:
        return None
    if degrees.circles or (learner.sequential and learner.free):
        return None
    if degree == 0 or LARGEST_DEGREE < degree < float("inf") or forecast.unsettled > NEAR / 2:
        return None
    if any(forecast.average(name) < 1 - 1e-9 for name in ("U_D", "U_C") if name in forecast.values):
        return None  # the cap at 1 is no polynomial

    m = (c * degrees.players - cooperators) / learners
    field = sp.expand((cooperators + (learners - 1) * m) / sp.Integer(degrees.players - 1))
    condition = _condition(forecast, {TRAIT[name]: _rational(value) for name, value in held.items()}, m, field, degree)
    if condition.is_zero:
        return None
    low, high = (sp.Rational(forecast.cooperation + offset).limit_denominator(10**6) for offset in (-NEAR, NEAR))
    for factor, _ in condition.factor_list()[1]:
        if factor.count_roots(low, high) == 1:
            root = factor.real_roots()[factor.count_roots(None, high) - 1]
            return Exact(factor.as_expr(), root)
    return None


def _rational(value: float | None) -> Expr:
    """The simple fraction that the user meant: 0.1 is 1/10."""
    simple = Fraction(value or 0).limit_denominator(10**6)
    return sp.Rational(simple if float(simple) == value else Fraction(str(value)))


def _parts(forecast: Forecast, field: Expr, degree: float) -> dict[Expr, Expr]:
    """C⁺, C⁻, D⁺ and D⁻ as polynomials in c."""
    study = forecast.study
    numbers = dict(
        zip((rule.R, rule.S, rule.T, rule.P, rule.A), (*study.pair_game.entries, study.aspiration), strict=True)
    )
    parameters = {symbol: _rational(number) for symbol, number in numbers.items()}
    if isinf(degree):
        cases = [(field, sp.S.One)]
    else:
        k = int(degree)
        cases = [(sp.Rational(n, k), comb(k, n) * field**n * (1 - field) ** (k - n)) for n in range(k + 1)]
    parts = {}
    for action in ACTIONS:
        stimulus = rule.stimulus(action).xreplace(parameters)
        for sign, unit in derivation.SIGNS.items():
            sizes = [(unit * stimulus.xreplace({x: share}), chance) for share, chance in cases]
            terms = [size * chance for size, chance in sizes if size.subs(c, forecast.cooperation) > 0]
            parts[derivation.part(action, sign)] = sp.Poly(sp.Add(*terms), c).as_expr()
    return parts


def _condition(forecast: Forecast, held: dict[Expr, Expr], m: Expr, field: Expr, degree: float) -> Expr:
    """Eliminate the traits from "no drift" and "m is stationary". Free traits of one state meet at one value."""
    learner = forecast.system.learner
    unknowns = {trait: sp.Symbol(f"v{learner.states_of(trait)[0]}") for trait in learner.free}
    traits = held | {TRAIT[trait]: unknown for trait, unknown in unknowns.items()}
    chances = {state: rule.inclination(state, learner.traits).xreplace(traits | {x: field}) for state in ACTIONS}
    errors = {rule.epsilon: _rational(forecast.study.error_rate)}
    chances = {state: rule.with_errors(chance).xreplace(errors) for state, chance in chances.items()}
    condition = derivation.action_drift(chances[DEFECT], chances[COOPERATE]).xreplace({derivation.m: m})
    parts = _parts(forecast, field, degree) if learner.free else {}
    # The stimuli stay symbols through the elimination, which keeps it small.
    for state in {learner.states_of(trait)[0] for trait in learner.free}:
        unknown = sp.Symbol(f"v{state}")
        drift = derivation.drift().xreplace({v: unknown, derivation.rho: chances[state], rule.rate: 1})
        condition = sp.resultant(sp.expand(condition), sp.expand(drift), unknown)
    ring = sp.QQ[c]
    terms = sp.Poly(condition, *parts, domain=ring).terms() if parts else [((), condition)]
    total = ring.zero
    for powers, coefficient in terms:
        term = ring.from_sympy(sp.expand(coefficient))
        for part, power in zip(parts.values(), powers, strict=True):
            term *= ring.from_sympy(part) ** power if power else 1
        total += term
    return sp.Poly(ring.to_sympy(total), c)
