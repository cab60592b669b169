"""The model's rules, written once in sympy. Every number that the theory gives is derived from these."""

from typing import Any

import sympy as sp

Expr = Any  # sympy ships no types

R, S, T, P, A, x, c, v, sigma = sp.symbols("R S T P A x c v sigma")
q, s, p, r = sp.symbols("q s p r")
h, gamma, delta, epsilon = sp.symbols("h gamma delta epsilon")
multiplier = sp.Symbol("mu")
rate = sp.Symbol("lambda", positive=True)

DEFECT, COOPERATE = 0, 1
ACTIONS = (DEFECT, COOPERATE)
LETTER = {DEFECT: "D", COOPERATE: "C"}
TRAIT = {"q": q, "s": s, "p": p, "r": r}
# The intercept and the slope that choose the next action, after each action.
PAIR = {DEFECT: ("q", "s"), COOPERATE: ("r", "p")}


class Least(sp.Function):
    """min(a, b). sympy's own Min tries to order its arguments, which takes longer than all the rest."""

    def fdiff(self, argindex: int = 1) -> Expr:
        """The derivative by one argument: 1 where it is the lesser."""
        first_is_less = Less(*self.args)
        return first_is_less if argindex == 1 else 1 - first_is_less

    def _latex(self, printer: Any) -> str:
        return rf"\min\left({', '.join(map(printer._print, self.args))}\right)"

    def _sympystr(self, printer: Any) -> str:
        return f"min({', '.join(map(printer._print, self.args))})"


class Less(sp.Function):
    """1 if a < b, else 0."""


def payoff(action: int) -> Expr:
    """Per neighbor, when a share x of them cooperates."""
    return R * x + S * (1 - x) if action == COOPERATE else T * x + P * (1 - x)


class Farthest(sp.Function):
    """The largest absolute value among the arguments."""

    @classmethod
    def eval(cls, *values: Expr) -> Expr:
        """Work it out if all arguments are numbers, and else leave it standing."""
        return max(map(abs, values)) if all(value.is_Number for value in values) else None

    def _latex(self, printer: Any) -> str:
        return rf"\max\left({', '.join(f'|{printer._print(value)}|' for value in self.args)}\right)"

    def _sympystr(self, printer: Any) -> str:
        return f"max({', '.join(f'|{printer._print(value)}|' for value in self.args)})"


def stimulus(action: int) -> Expr:
    """σ: by how much this action beat the aspiration, on a scale from −1 to 1."""
    return (payoff(action) - A) / Farthest(T - A, R - A, P - A, S - A)


def reinforcement(action: int) -> Expr:
    """What `rl` adds to a trait v, after this action met the stimulus σ."""
    g = rate * sigma if action == COOPERATE else -rate * sigma
    return sp.Piecewise((g * (1 - v), g > 0), (g * v, True))


def best_response_steps(partner: Expr) -> tuple[Expr, Expr]:
    """The step down and the step up of a trait v, cut short at 0 and where its pair's sum reaches 1."""
    return -Least(delta, v), Least(delta, 1 - Least(1, v + partner))


def blend(rl_shift: Expr, best_response_shift: Expr) -> Expr:
    """The shift of `ewa`; γ is 1 for `rl` and 0 for `best_response`."""
    return gamma * rl_shift + (1 - gamma) * best_response_shift


def adapted_aspiration(earned: Expr) -> Expr:
    """The aspiration after a round in which she earned this much per neighbor."""
    return (1 - h) * A + h * earned


def with_errors(intended: Expr) -> Expr:
    """The chance that she cooperates, if she means to with this chance."""
    return intended * (1 - epsilon) + (1 - intended) * epsilon


def group_payoff(action: int, own_weight: Expr, others: Expr) -> Expr:
    """Public goods, per unit staked. Her stake is `own_weight` of her pots, and a share `others` of the rest is in."""
    return multiplier * (own_weight * action + (1 - own_weight) * others) - action


def pair(last_action: int, traits: tuple[str, ...]) -> tuple[str, str | None]:
    """The names of the intercept and of the slope, if there is one, that a behavior uses after this action."""
    intercept, slope = PAIR[last_action if "r" in traits else DEFECT]
    return intercept, slope if slope in traits else None


def inclination(last_action: int, traits: tuple[str, ...]) -> Expr:
    """The chance to cooperate, before it is capped at 1."""
    intercept, slope = pair(last_action, traits)
    return TRAIT[intercept] + (TRAIT[slope] * x if slope else 0)
