"""The public goods game: each player heads a group of herself and her neighbors."""

from dataclasses import dataclass
from typing import Any, ClassVar

from moodynet.errors import InputError
from moodynet.model.fields import Option, between, checked, one_of, whole
from moodynet.model.payoffs import evened


@dataclass(frozen=True, kw_only=True)
class PublicGoods(Option):
    """Each player heads a group of herself and her neighbors. Its cooperators' stakes are multiplied, and all share.

    The factor is `multiplier`, and the pot is lost unless `threshold` members cooperate.
    A cooperator stakes 1 in each of her groups, or with `stake="per_player"` splits 1 between them. With `groups="own"`
    she takes only from the group that she heads, and stakes 1.
    """

    prefix: ClassVar[str] = "game."
    name: ClassVar[str] = "public_goods"

    multiplier: float = checked(3.0, between(0, 1e6))
    groups: str = checked("all", one_of("all", "own"))
    stake: str = checked("per_group", one_of("per_group", "per_player"))
    threshold: int = checked(0, whole(0))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.groups == "own" and self.stake == "per_player":
            raise InputError(
                "game.stake=per_player splits a stake between groups, and under game.groups=own a player has only one. "
                "Set game.stake=per_group or game.groups=all."
            )

    @property
    def midway(self) -> float:
        """Halfway between what a learner gets where all defect, and where all cooperate."""
        return (self.multiplier - 1) / 2

    def games(self, degree: Any) -> Any:
        """How many groups a player with so many neighbors takes from."""
        return degree * (self.groups == "all") + 1

    def staked(self, degree: Any) -> Any:
        """What she stakes in all, when she cooperates."""
        return self.games(degree * (self.stake == "per_group"))

    def payoff_per_stake(self, cooperates: Any, cooperating: Any, degree: Any) -> Any:
        """What a learner judges, if all her groups are like her own, as on the complete graph. Takes arrays too."""
        cooperators = cooperating + cooperates
        return self.multiplier * cooperators / (degree + 1) * (cooperators >= self.threshold) - cooperates

    def compared_payoff(self, cooperates: Any, cooperating: Any, degree: Any, *, mean: bool, self_play: bool) -> Any:
        """What imitators compare, if all her groups are like her own. A study never has `self_play` with this game."""
        earned = self.payoff_per_stake(cooperates, cooperating, degree) * self.staked(degree)
        return evened(earned / self.games(degree) if mean else earned)

    def lowest_payoff(self, degree: int, *, mean: bool) -> float:
        """No imitator compares less than this, on a graph whose largest degree is `degree`."""
        alone = min(0.0, self.payoff_per_stake(1, 0, degree))
        return alone if mean else alone * self.staked(degree)
