"""Exact fixation on the complete graph, the cycle and the star, where a count of invaders tells the whole state.

Cooperators are the invaders here. Each function of ties works for arrays of counts, and for symbols.
"""

from typing import Any

import numpy as np
from scipy.special import logsumexp

from moodynet.theory.evolution.process import Process, Tie
from moodynet.theory.interface import NoTheory

# The logarithm that stands for a step that cannot happen.
IMPOSSIBLE = -1e9
STANDSTILL = "With a fitness of 0, an invasion can come to a standstill. Lower rule.selection a little."


def complete_ties(process: Process, players: Any, count: Any) -> tuple[Tie, Tie]:
    """With `count` cooperators: a defector who may copy a cooperator, and the reverse."""
    degree = players - 1
    cooperator, defector = process.score(1, count - 1, degree), process.score(0, count, degree)
    everyone = count * cooperator + (players - count) * defector
    around_defector = count * cooperator + (degree - count) * defector
    around_cooperator = (count - 1) * cooperator + (players - count) * defector
    return (
        Tie(defector, cooperator, around_defector, everyone, degree, degree, players),
        Tie(cooperator, defector, around_cooperator, everyone, degree, degree, players),
    )


def rim_ties(process: Process, actions: list[Any], everyone: Any, players: Any) -> tuple[Tie, Tie]:
    """The same at the rim of a cluster on the cycle. Of the six `actions` in a row, the third is C and the fourth D."""
    behind, inside, outside, ahead = (
        process.score(actions[place], actions[place - 1] + actions[place + 1], 2) for place in range(1, 5)
    )
    return (
        Tie(outside, inside, inside + ahead, everyone, 2, 2, players),
        Tie(inside, outside, behind + outside, everyone, 2, 2, players),
    )


def on_complete(process: Process, players: int) -> float:
    """The chance of fixation on the complete graph."""
    return _along_a_line(process, *complete_ties(process, players, np.arange(1.0, players)))


def on_cycle(process: Process, players: int) -> float:
    """The chance of fixation on the cycle, where the invaders always form one cluster."""
    count = np.arange(1, players)
    actions = [1 * ((count + offset) % players < count) for offset in range(-3, 3)]
    # The sum of all fitnesses divides a gain and a loss alike, so its value does not matter.
    return _along_a_line(process, *rim_ties(process, actions, 1.0, players))


def _along_a_line(process: Process, gain: Tie, loss: Tie) -> float:
    """1 / (1 + the sum of the running products of loss over gain). Each mixed edge offers one of each."""
    log_gain, log_loss = _finite(process.log_copying(gain), process.log_copying(loss))
    return float(np.exp(-logsumexp(np.append(0, np.cumsum(log_loss - log_gain)))))


def on_star(process: Process, players: int) -> float:
    """The chance of fixation on the star, whose state is the hub's strategy and the count of cooperating leaves.

    Let the gap be how much a cooperating hub adds to the chance. It changes by a known factor from one count to the
    next, and the chance rises with the count by a known share of it. Those rises add up to 1.
    """
    leaves = players - 1
    # From 0 cooperating leaves under a cooperating hub, and from 1 under a defecting one.
    gains, hub_falls = _star_steps(process, leaves, 1, np.arange(leaves))
    losses, hub_rises = _star_steps(process, leaves, 0, np.arange(1, players))
    (gains, hub_rises), (losses, hub_falls) = _finite([gains, hub_rises], [losses, hub_falls])
    leaf_first = gains - np.logaddexp(gains, hub_falls), losses - np.logaddexp(losses, hub_rises)
    gaps = np.append(0, np.cumsum(leaf_first[1] - leaf_first[0])[:-1])
    from_hub = -logsumexp(np.append(0, gaps + hub_falls - gains))
    from_leaf = from_hub + hub_rises[0] - np.logaddexp(losses[0], hub_rises[0]) - leaf_first[0][0]
    return float(np.exp(from_hub) + leaves * np.exp(from_leaf)) / players


def _star_steps(process: Process, leaves: int, hub_action: int, count: Any) -> tuple[Any, Any]:
    """The logarithms of the chances that a leaf takes the hub's strategy, and that the hub takes a leaf's."""
    hub = process.score(hub_action, count, leaves)
    by_action = [process.score(action, hub_action, 1) for action in (0, 1)]
    all_leaves, opposed = count * by_action[1] + (leaves - count) * by_action[0], by_action[1 - hub_action]
    mixed = np.log(leaves - count if hub_action else count)
    return (
        mixed + process.log_copying(Tie(opposed, hub, hub, hub + all_leaves, 1, leaves, leaves + 1)),
        mixed + process.log_copying(Tie(hub, opposed, all_leaves, hub + all_leaves, leaves, 1, leaves + 1)),
    )


def _finite(up: Any, down: Any) -> tuple[Any, Any]:
    """Impossible steps in one direction are the limit of unlikely ones. In both, they can bar every way out."""
    if np.isinf(up).any() and np.isinf(down).any():
        raise NoTheory(STANDSTILL)
    return np.where(np.isinf(up), IMPOSSIBLE, up), np.where(np.isinf(down), IMPOSSIBLE, down)
