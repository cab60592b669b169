"""The payoff arithmetic of the games, for numbers, NumPy arrays and the engine's kernels alike.

The theory and the engine's plain twin each write their own, since their worth is that they share no code with it.
"""

from collections.abc import Sequence
from typing import Any


def row_payoff(against_c: Any, against_d: Any, cooperating: Any, defecting: Any) -> Any:
    """What one action earns, if it pays `against_c` against each cooperator and `against_d` against each defector."""
    return cooperating * against_c + defecting * against_d


def earnings(entries: Sequence[Any], cooperating: Any, defecting: Any) -> tuple[Any, Any]:
    """What a player earns against so many neighbors of each kind: if she cooperates, and if she defects.

    `entries` are R, S, T and P. Given shares of her neighbors instead of counts, this is her payoff per neighbor.
    """
    reward, sucker, temptation, punishment = entries
    return row_payoff(reward, sucker, cooperating, defecting), row_payoff(
        temptation, punishment, cooperating, defecting
    )


def gain_by_cooperating(entries: Sequence[Any], cooperating: Any, defecting: Any) -> Any:
    """How much more she earns against these neighbors if she cooperates than if she defects."""
    reward, sucker, temptation, punishment = entries
    return row_payoff(reward - temptation, sucker - punishment, cooperating, defecting)


def evened(payoff: Any) -> Any:
    """Rounded to a multiple of 2⁻³⁰, so that equal sums of groups' shares tie, in whatever order they were added."""
    return (payoff + 1.5 * 2.0**22) - 1.5 * 2.0**22


def corner_payoffs(sums: Sequence[Any], stake: Any, staked: Any, threshold: int) -> tuple[Any, Any, Any]:
    """In public goods: what a cooperator earns among cooperators and among defectors, and a defector among cooperators.

    `sums` run over her groups: of a member's share if all cooperate; of the same, in the groups that can spare one
    cooperator; and in those, of a member's share of each unit in the pot. She stakes `stake` in each, `staked` in all.
    """
    if_all, if_spared, per_unit = sums
    returned = per_unit * stake
    return if_all - staked, returned * (threshold <= 1) - staked, if_spared - returned
