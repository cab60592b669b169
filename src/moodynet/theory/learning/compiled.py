"""The derived expressions as NumPy functions, each made once per process."""

from collections.abc import Iterable, Mapping
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.printing.pycode import PythonCodePrinter
from sympy.simplify.cse_main import tree_cse

from moodynet.theory.learning import derivation
from moodynet.theory.learning import update_rule as rule
from moodynet.theory.learning.derivation import Learner
from moodynet.theory.learning.update_rule import ACTIONS, Expr

Array = NDArray[Any]
Values = dict[str, Any]


def _farthest(*values: Any) -> Any:
    """Never 0: where all payoffs equal the aspiration, the stimulus is 0."""
    return reduce(np.maximum, map(np.abs, values), 1e-300)


_FUNCTIONS = {"Least": np.minimum, "Less": lambda first, second: 1.0 * (first < second), "Farthest": _farthest}


def _shared_terms(expressions: list[Expr]) -> Any:
    """Compute each repeated subexpression once. sympy's `cse` would also search for factors, which is slow."""
    return tree_cse(expressions, sp.numbered_symbols("t"), order="none")


class Formulas:
    """Expressions that take their symbols' values by name, and give a list of arrays."""

    def __init__(self, expressions: Iterable[Expr]) -> None:
        expressions = list(expressions)
        symbols = sorted(set().union(*(expression.free_symbols for expression in expressions)), key=lambda s: s.name)
        self._names = [symbol.name for symbol in symbols]
        plain = {symbol: sp.Symbol(f"a{index}") for index, symbol in enumerate(symbols)}
        # modules="numpy" would run `from numpy import *`, which loads all its subpackages.
        printer = PythonCodePrinter({"user_functions": {name: name for name in _FUNCTIONS}, "order": "none"})
        self._function = sp.lambdify(
            list(plain.values()),
            [expression.xreplace(plain) for expression in expressions],
            modules=[_FUNCTIONS],
            printer=printer,
            use_imps=False,
            cse=_shared_terms,
            docstring_limit=0,
        )

    def __call__(self, values: Mapping[str, Any]) -> list[Any]:
        """The value of each expression."""
        return self._function(*[values[name] for name in self._names])

    def stacked(self, values: Mapping[str, Any], shape: tuple[int, ...]) -> Array:
        """The results side by side, along a new last axis."""
        results = self(values)
        stack = np.empty((*shape, len(results)))
        for index, result in enumerate(results):
            stack[..., index] = result
        return stack


def _line(expression: Expr) -> tuple[Expr, Expr]:
    return expression.xreplace({rule.x: 0}), expression.diff(rule.x)


@cache
def stimulus_lines() -> Formulas:
    """The stimulus as a line in x: a defector's intercept and slope, then a cooperator's."""
    return Formulas(term for action in ACTIONS for term in _line(rule.stimulus(action)))


@cache
def gain_line() -> Formulas:
    """The intercept and slope of what cooperating pays more than defecting."""
    return Formulas(_line(rule.payoff(rule.COOPERATE) - rule.payoff(rule.DEFECT)))


@cache
def chances(learner: Learner) -> Formulas:
    """The chance to cooperate after defecting, and after cooperating."""
    return Formulas(derivation.played(state, learner) for state in ACTIONS)


@cache
def group_game() -> Formulas:
    """R, S, T and P in public goods, given the multiplier and the weight w of her own stake."""
    return Formulas(rule.group_payoff(action, sp.Symbol("w"), others) for action in (1, 0) for others in (1, 0))


@cache
def velocity(learner: Learner, weighted: bool) -> Formulas:
    """See `derivation.velocity`."""
    return Formulas(derivation.velocity(learner, weighted))


@cache
def opening(learner: Learner) -> Formulas:
    """See `derivation.opening`."""
    return Formulas(derivation.opening(learner))


@cache
def jacobian(learner: Learner, weighted: bool) -> Formulas:
    """See `derivation.jacobian`."""
    return Formulas(derivation.jacobian(learner, weighted))


@cache
def noise(learner: Learner) -> Formulas:
    """See `derivation.noise`."""
    return Formulas(derivation.noise(learner))


@cache
def aspiration_moments() -> Formulas:
    """See `derivation.aspiration_moments`."""
    return Formulas(derivation.aspiration_moments())
