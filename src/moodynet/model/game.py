"""The 2×2 game, and the choice of a game."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar

from moodynet.errors import InputError
from moodynet.model.fields import Option, Parameters, between, checked, choose, one_of, options_with
from moodynet.model.payoffs import earnings
from moodynet.model.public_goods import PublicGoods

LARGEST_PAYOFF = 1e9
SMALLEST_SPREAD = 1e-9
payoff = between(-LARGEST_PAYOFF, LARGEST_PAYOFF)


@dataclass(frozen=True, kw_only=True)
class Game(Parameters):
    """A cooperator earns R from each neighbor who cooperates, and S from each who defects. A defector earns T and P."""

    prefix: ClassVar[str] = "game."

    R: float = checked(1.0, payoff)
    S: float = checked(-0.5, payoff)
    T: float = checked(1.5, payoff)
    P: float = checked(0.0, payoff)

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.spread < SMALLEST_SPREAD:
            raise InputError(
                f"game.R, S, T and P differ by less than {SMALLEST_SPREAD:g}. Give the payoffs in a smaller unit."
            )

    @property
    def entries(self) -> tuple[float, float, float, float]:
        """R, S, T and P."""
        return self.R, self.S, self.T, self.P

    @property
    def spread(self) -> float:
        """The largest payoff less the smallest."""
        return max(self.entries) - min(self.entries)

    @property
    def midway(self) -> float:
        """Halfway between what a learner gets where all defect, and where all cooperate."""
        return (self.P + self.R) / 2

    def compared_payoff(self, cooperates: Any, cooperating: Any, degree: Any, *, mean: bool, self_play: bool) -> Any:
        """The payoff that imitators compare: with `self_play` of one more game, against herself; with `mean`, per game.

        Takes arrays too. Payoffs that are equal as fractions come out equal.
        """
        entries, denominator = self.over_common_denominator()
        games, cooperating = degree + self_play, cooperating + (cooperates > 0) * self_play
        as_cooperator, as_defector = earnings(entries, cooperating, games - cooperating)
        earned = as_cooperator * (cooperates > 0) + as_defector * (cooperates <= 0)
        # Adding 0 turns −0 into 0.
        return earned / (float(denominator) * (games + (games == 0) if mean else 1)) + 0.0

    def over_common_denominator(self) -> tuple[tuple[float, ...], int]:
        """R, S, T, P as whole numbers over one denominator where there is one, so that 3 × 0.1 ties with 0.3."""
        return _over_common_denominator(self.entries)

    def payoff(self, cooperates: Any, cooperating: Any, degree: Any) -> Any:
        """The sum that a player earns from `degree` neighbors, of whom `cooperating` cooperate. Takes arrays too."""
        return self.compared_payoff(cooperates, cooperating, degree, mean=False, self_play=False)


@dataclass(frozen=True, kw_only=True)
class BenefitCost(Game, Option):
    """A cooperator pays `cost` to give the other `benefit`: R, S, T, P = b − c, −c, b, 0."""

    name: ClassVar[str] = "benefit_cost"

    R: float = field(init=False, repr=False)
    S: float = field(init=False, repr=False)
    T: float = field(init=False, repr=False)
    P: float = field(init=False, repr=False)
    benefit: float = checked(5.0, between(0, LARGEST_PAYOFF))
    cost: float = checked(1.0, between(0, LARGEST_PAYOFF))

    def __post_init__(self) -> None:
        Parameters.__post_init__(self)
        (benefit, cost), denominator = _over_common_denominator((self.benefit, self.cost))
        entries = {"R": (benefit - cost) / denominator, "S": 0.0 - self.cost, "T": self.benefit, "P": 0.0}
        for name, value in entries.items():
            object.__setattr__(self, name, value)
        super().__post_init__()


@functools.lru_cache(maxsize=16)
def _over_common_denominator(entries: tuple[float, ...]) -> tuple[tuple[float, ...], int]:
    ratios = [Fraction(entry).limit_denominator(10**6) for entry in entries]
    denominator = math.lcm(*(ratio.denominator for ratio in ratios))
    if denominator > 10**9 or tuple(map(float, ratios)) != entries:
        return entries, 1
    return tuple(float(ratio * denominator) for ratio in ratios), denominator


GAMES: dict[str, Game | PublicGoods] = {
    "paper": Game(),
    "weak": Game(R=1, S=0, T=1.6, P=0),
    "donation": Game(R=2, S=-1, T=3, P=0),
    "snowdrift": Game(R=1, S=0.5, T=1.5, P=0),
    "stag_hunt": Game(R=1, S=-0.5, T=0.5, P=0),
    "benefit_cost": BenefitCost(),
    "public_goods": PublicGoods(),
}
# The games that have keys of their own in place of R, S, T and P.
NAMED_GAMES: dict[str, type[Option]] = {BenefitCost.name: BenefitCost, PublicGoods.name: PublicGoods}


def as_game(key: str, value: Any) -> Game | PublicGoods:
    """Read a game from an object, the name of one of `GAMES`, a mapping of payoffs, or one of `name` and its keys."""
    if isinstance(value, Game | PublicGoods):
        return value
    if isinstance(value, Mapping) and "name" in value:
        return choose(key, value, NAMED_GAMES)
    if isinstance(value, Mapping):
        for name, owner in ((it, owner) for it in value for owner in options_with([it], NAMED_GAMES)):
            raise InputError(f"game.{name} is a key of game={owner}. Choose that game, or set game.R, S, T and P.")
        return Game.from_config(value)
    return GAMES[one_of(*GAMES)(key, value)]
