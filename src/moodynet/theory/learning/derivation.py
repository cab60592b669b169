"""From the update rule to the drift, the diffusion and the Jacobian of one player among random neighbors.

The neighbors enter only through a few means over the distribution of x, which stay symbols here.
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from moodynet.theory.learning import update_rule as rule
from moodynet.theory.learning.update_rule import ACTIONS, COOPERATE, DEFECT, LETTER, TRAIT, A, Expr, sigma, v, x

SIGNS = {"+": 1, "-": -1}
# m is the player's chance to be cooperating, and rho her chance to cooperate next.
m, rho = sp.symbols("m rho")
# The share of rounds in which she has neighbors, and that in which she also updates.
connected, updating = sp.symbols("connected updating")


@dataclass(frozen=True)
class Learner:
    """The shape of a study's equations: all that a derivation depends on."""

    traits: tuple[str, ...]
    free: tuple[str, ...]
    reinforces: bool
    responds: bool
    adapts: bool
    errs: bool = False
    sequential: bool = False

    @property
    def variables(self) -> tuple[str, ...]:
        """What describes one player: her traits, her chance m to be cooperating, and A if it adapts."""
        return (*self.traits, "m", *(("A",) if self.adapts else ()))

    def states_of(self, trait: str) -> tuple[int, ...]:
        """The last actions after which this trait is used."""
        return tuple(action for action in ACTIONS if trait in rule.pair(action, self.traits))

    def visits(self, trait: str, chance: Expr) -> Expr:
        """The share of rounds in which this trait is used, by one who cooperates with this chance."""
        return sum(share(action, chance) for action in self.states_of(trait))


def part(action: int, sign: str, power: int = 1, state: int | None = None) -> Expr:
    """C⁺ and its kin: the mean of one sign's part of an action's stimulus, to this power.

    An adaptive aspiration makes it depend on the action before, `state`.
    """
    tags = "2" * (power == 2) + ("" if state is None else LETTER[state])
    return sp.Symbol(f"{LETTER[action]}^{sign}" + (f"_{tags}" if tags else ""))


def mean_of(name: str, owner: int | str) -> Expr:
    """Another mean over x, which belongs to an action or to a trait."""
    return sp.Symbol(f"{name}_{LETTER[owner] if isinstance(owner, int) else owner}")


def share(action: int, chance: Expr) -> Expr:
    """How often she takes this action, if she cooperates with this chance."""
    return chance if action == COOPERATE else 1 - chance


@cache
def _shifts() -> dict[tuple[int, str], Expr]:
    """The change of v per unit of the stimulus's size, for each action and sign."""
    size = sp.Symbol("size", positive=True)
    return {
        (action, sign): rule.reinforcement(action).xreplace({sigma: unit * size}) / size
        for action in ACTIONS
        for sign, unit in SIGNS.items()
    }


def drift(state: int | None = None, actions: tuple[int, ...] = ACTIONS) -> Expr:
    """E[Δv] under `rl`, in a state where she cooperates with chance ρ; or the part of it that follows these actions."""
    terms = ((a, sign, shift) for (a, sign), shift in _shifts().items() if a in actions)
    return sp.Add(*(share(a, rho) * part(a, sign, 1, state) * shift for a, sign, shift in terms))


def leaning(action: int, sign: str, state: int | None = None) -> Expr:
    """The covariance of x with one sign's part of an action's stimulus."""
    return sp.Symbol("K" + part(action, sign, 1, state).name)


def foresight(state: int | None = None, actions: tuple[int, ...] = ACTIONS) -> Expr:
    """What one player at a time adds to the drift, for each unit of dρ/dx: she is paid by the very x that she saw."""
    terms = ((a, sign, shift) for (a, sign), shift in _shifts().items() if a in actions)
    return sp.Add(*(share(a, rho).diff(rho) * leaning(a, sign, state) * shift for a, sign, shift in terms))


def diffusion(other: Expr = v, state: int | None = None) -> Expr:
    """E[Δv·Δu] under `rl`, for a trait u that the same stimulus moves."""
    return sp.Add(
        *(
            share(a, rho) * part(a, sign, 2, state) * shift * shift.xreplace({v: other})
            for (a, sign), shift in _shifts().items()
        )
    )


def response(trait: str, learner: Learner) -> Expr:
    """E[Δv] under `best_response`: each step, times the chance that it is the best one."""
    names = rule.pair(learner.states_of(trait)[0], learner.traits)
    down, up = rule.best_response_steps(sum(TRAIT[name] for name in names if name and name != trait))
    return (mean_of("down", trait) * down + mean_of("up", trait) * up).xreplace({v: TRAIT[trait]})


def chance(state: int, traits: tuple[str, ...]) -> Expr:
    """ρ = E[min(1, inclination)], from U = P(below the cap) and X = E[x; below the cap]."""
    inclination = rule.inclination(state, traits)
    if not inclination.has(x):
        return inclination
    below, x_below = mean_of("U", state), mean_of("X", state)
    return inclination.xreplace({x: 0}) * below + inclination.diff(x) * x_below + 1 - below


def played(state: int, learner: Learner) -> Expr:
    """The chance that she does cooperate after this action, errors included."""
    intended = chance(state, learner.traits)
    return rule.with_errors(intended) if learner.errs else intended


def action_drift(after_defecting: Expr, after_cooperating: Expr) -> Expr:
    """E[Δm]: her own actions form a two-state Markov chain."""
    return (1 - m) * after_defecting + m * after_cooperating - m


def _in_state(expression: Expr, trait: str, state: int, learner: Learner) -> Expr:
    return expression.xreplace({v: TRAIT[trait], rho: played(state, learner)})


def reinforced_by(actions: tuple[int, ...], trait: str, state: int, learner: Learner) -> Expr:
    """The part of a trait's drift by reinforcement that follows these actions."""
    change = drift(state, actions)
    if learner.sequential:
        steepness = played(state, learner).diff(mean_of("X", state)) * mean_of("U", state)
        change += steepness * foresight(state, actions)
    return _in_state(change, trait, state, learner)


def _shift(trait: str, state: int, learner: Learner) -> Expr:
    reinforced = reinforced_by(ACTIONS, trait, state, learner) if learner.reinforces else 0
    return rule.blend(reinforced, response(trait, learner) if learner.responds else 0)


@cache
def velocity(learner: Learner, weighted: bool = True) -> tuple[Expr, ...]:
    """The expected change of each variable in one round.

    A trait moves only in its own state. Without that weight, a state that is never visited still has a rest point.
    """
    changes = []
    for trait in learner.traits:
        states = learner.states_of(trait) if trait in learner.free else ()
        weights = {state: share(state, m) if weighted or len(states) > 1 else 1 for state in states}
        changes.append(updating * sp.Add(*(weights[state] * _shift(trait, state, learner) for state in states)))
    changes.append(action_drift(*(played(state, learner) for state in ACTIONS)))
    if learner.adapts:
        earned = sum(share(action, m) * rule.payoff(action).xreplace({x: rule.c}) for action in ACTIONS)
        changes.append(connected * (rule.adapted_aspiration(earned) - A))
    return tuple(changes)


def opening(learner: Learner) -> tuple[Expr, ...]:
    """The expected change of each trait after round 1, whose action came from `initial_cooperation`.

    No trait of a moody player chose that action, so only memoryless ones are reinforced.
    """
    reinforces = learner.reinforces and "r" not in learner.traits
    changes = []
    for trait in learner.traits:
        reinforced = drift(DEFECT).xreplace({v: TRAIT[trait], rho: m}) if reinforces else 0
        responded = learner.visits(trait, m) * response(trait, learner) if learner.responds else 0
        changes.append(updating * rule.blend(reinforced, responded) if trait in learner.free else sp.S.Zero)
    return tuple(changes)


@cache
def jacobian(learner: Learner, weighted: bool = True) -> tuple[Expr, ...]:
    """The velocity's derivatives by the player's own variables, row by row, with the means over x held."""
    variables = [sp.Symbol(name) for name in learner.variables]
    return tuple(change.diff(variable) for change in velocity(learner, weighted) for variable in variables)


@cache
def noise(learner: Learner) -> tuple[Expr, ...]:
    """The covariance that one round adds to the traits, row by row. Only the stimulus is random."""

    def covariance(first: str, second: str, state: int) -> Expr:
        means = (_in_state(drift(state), trait, state, learner) for trait in (first, second))
        return _in_state(diffusion(TRAIT[second], state), first, state, learner) - sp.Mul(*means)

    def entry(first: str, second: str) -> Expr:
        if not (learner.reinforces and first in learner.free and second in learner.free):
            return sp.S.Zero
        states = [state for state in learner.states_of(first) if state in learner.states_of(second)]
        total = sp.Add(*(share(state, m) * covariance(first, second, state) for state in states))
        return updating * rule.blend(1, 0) ** 2 * total

    return tuple(entry(first, second) for first in learner.traits for second in learner.traits)


@cache
def aspiration_moments() -> tuple[Expr, ...]:
    """The mean of the aspiration after D and after C, then its variance after D and after C.

    A is its overall mean. A two-state chain is reversible, so the action before an action a was C with chance ρ_a.
    """
    earned = sp.Symbol("earned")
    kept, gained = (rule.adapted_aspiration(earned).diff(symbol) for symbol in (A, earned))
    chances = [mean_of("rho", action) for action in ACTIONS]
    memory = chances[COOPERATE] - chances[DEFECT]
    payoffs = [rule.payoff(action) for action in ACTIONS]
    gap = gained * (payoffs[COOPERATE] - payoffs[DEFECT]).xreplace({x: rule.c}) / (1 - kept * memory)
    # Each variance is `fresh`, plus the kept part of the variance one round earlier.
    fresh = [
        (gained * payoffs[a].diff(x)) ** 2 * sp.Symbol("var_x") + kept**2 * chances[a] * (1 - chances[a]) * gap**2
        for a in ACTIONS
    ]
    variance_gap = (fresh[COOPERATE] - fresh[DEFECT]) / (1 - kept**2 * memory)
    variance = (fresh[DEFECT] + kept**2 * chances[DEFECT] * variance_gap) / (1 - kept**2)
    return A - m * gap, A + (1 - m) * gap, variance, variance + variance_gap
