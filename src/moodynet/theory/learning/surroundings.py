"""The means over x that the derived formulas take as symbols."""

import numpy as np

from moodynet.theory.learning import compiled
from moodynet.theory.learning.compiled import Array, Values
from moodynet.theory.learning.derivation import Learner
from moodynet.theory.learning.neighbors import Field
from moodynet.theory.learning.update_rule import ACTIONS, LETTER, pair

TIE = 1e-9
# Traits hop about by δ, which blurs the thresholds in x at which best response changes its choice: between an
# intercept near 0 and its slope, and at the cap.
CHOICE_WIDTH, CAP_WIDTH = 0.1, 0.03

# A standard normal on an even grid, which suits the stimulus's kink better than Gauss–Hermite nodes do.
_NORMAL = np.linspace(-2.7, 2.7, 10)
_NORMAL_WEIGHTS = np.exp(-(_NORMAL**2) / 2) / np.exp(-(_NORMAL**2) / 2).sum()
_NORMAL = (_NORMAL / np.sqrt(_NORMAL_WEIGHTS @ _NORMAL**2)).reshape(-1, 1, 1, 1, 1)


def surroundings(learner: Learner, values: Values, field: Field, paying: Field, *, squares: bool) -> Values:
    """Add to `values`, which hold the parameters and the players' variables.

    She chooses by the share in `field`, and is paid by that in `paying`. They differ only in public goods.
    """
    _add_caps(learner, values, field)
    if learner.reinforces:
        for power in (1, 2) if squares else (1,):
            _add_parts(learner, values, paying, power)
    if learner.responds:
        _add_choices(learner, values, field)
    return values


def _add_caps(learner: Learner, values: Values, field: Field) -> None:
    connected = values["connected"]
    for state in ACTIONS:
        intercept, slope = pair(state, learner.traits)
        if slope is None:
            continue
        room = 1 - values[intercept]
        capped, x_capped = field.above(room / (values[slope] + 1e-30)) if (values[slope] > room).any() else (0, 0)
        values[f"U_{LETTER[state]}"] = 1 - connected * capped
        values[f"X_{LETTER[state]}"] = connected * (field.c - x_capped)


def aspiration_moments(learner: Learner, values: Values, field: Field) -> Array:
    """Means and variances, of shape (2, last action, batch, classes, players)."""
    chances = {f"rho_{LETTER[a]}": rho for a, rho in zip(ACTIONS, compiled.chances(learner)(values), strict=True)}
    moments = np.array(compiled.aspiration_moments()(values | chances | {"var_x": field.variance()}))
    return moments.reshape(2, 2, *moments.shape[1:])


def _add_parts(learner: Learner, values: Values, field: Field, power: int) -> None:
    aspiration = values["A"]
    if learner.adapts:
        means, variances = aspiration_moments(learner, values, field)
        # Near unanimity A makes rare jumps, and a Gaussian of its variance would stray further than payoffs do.
        straying = 2 * (field.c * (1 - field.c) + values["m"] * (1 - values["m"]))
        aspiration = means + np.minimum(np.sqrt(np.maximum(variances, 0)), straying * np.sqrt(np.pi / 2)) * _NORMAL
    lines = compiled.stimulus_lines()(values | {"A": aspiration})
    for action in ACTIONS:
        line = lines[2 * action], lines[2 * action + 1]
        found: dict[str, tuple[Array, ...]] = {"": field.parts(*line, power)}
        if learner.sequential and power == 1:
            found["K"] = tuple(values["overlap"] * it for it in field.leanings(*line))
        for prefix, both in found.items():
            for sign, part in zip("+-", both, strict=True):
                by_state = np.tensordot(_NORMAL_WEIGHTS, part, 1) if learner.adapts else (part, part)
                for state in ACTIONS:
                    values[f"{prefix}{LETTER[action]}^{sign}_{'2' * (power == 2)}{LETTER[state]}"] = by_state[state]


def _add_choices(learner: Learner, values: Values, field: Field) -> None:
    """The chance that best response takes each trait down, and up."""
    at_zero, slope = compiled.gain_line()(values)

    def chance_of(sign: int, above: Array | float = -1.0) -> Array:
        """That cooperating gains (sign 1) or loses (−1), and x exceeds `above`."""
        if np.all(abs(slope) < TIE):
            return field.above(above)[0] * (sign * at_zero > TIE)
        if sign * slope > 0:
            return field.above(np.maximum(above, -at_zero / slope + TIE))[0]
        return np.maximum(0, field.above(above)[0] - field.above(-at_zero / slope - TIE)[0])

    def beyond(threshold: Array, width: float) -> Array:
        """P(x > threshold), blurred upwards over `width`."""
        threshold = np.minimum(threshold, 2)
        (near, x_near), (far, x_far) = field.above(threshold), field.above(threshold + width)
        return far + (x_near - x_far - threshold * (near - far)) / width

    loses, gains = chance_of(-1), chance_of(1)
    for intercept, steep in {pair(state, learner.traits) for state in ACTIONS}:
        values[f"down_{intercept}"], values[f"up_{intercept}"] = loses, gains
        if steep is None:
            continue
        step = np.minimum(values["delta"], values[intercept]) * (intercept in learner.free)
        # A step down that leaves the chance at its cap gains nothing, and is not taken.
        room = 1 + values["delta"] - values[intercept]
        stuck = beyond(room / (values[steep] + 1e-30), CAP_WIDTH) if (values[steep] > room).any() else 0.0
        by_slope = stuck
        if steep in learner.free:
            # A step of the slope is worth x times as much, so it wins only when the intercept's is cut short.
            start = step / (np.minimum(values["delta"], values[steep]) + 1e-30)
            by_slope = np.maximum(stuck, beyond(start, CHOICE_WIDTH))
            values[f"up_{steep}"] = 0.0 if intercept in learner.free else chance_of(1, TIE)
        values[f"down_{intercept}"], values[f"down_{steep}"] = loses * (1 - by_slope), loses * (by_slope - stuck)
