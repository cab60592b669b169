"""The 2×2 game."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from moodynet.errors import InputError
from moodynet.model.fields import Parameters, between, checked, one_of

LARGEST_PAYOFF = 1e9
SMALLEST_SPREAD = 1e-9
payoff = between(-LARGEST_PAYOFF, LARGEST_PAYOFF)


@dataclass(frozen=True, kw_only=True)
class Game(Parameters):
    """A player's payoff against one neighbor: R for C–C, S for C–D, T for D–C and P for D–D."""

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
        return self.R, self.S, self.T, self.P

    @property
    def spread(self) -> float:
        return max(self.entries) - min(self.entries)

    def over_common_denominator(self) -> tuple[tuple[float, ...], int]:
        """R, S, T, P as whole numbers over one denominator where there is one, so that 3 × 0.1 ties with 0.3."""
        ratios = [Fraction(entry).limit_denominator(10**6) for entry in self.entries]
        denominator = math.lcm(*(ratio.denominator for ratio in ratios))
        if denominator > 10**9 or tuple(map(float, ratios)) != self.entries:
            return self.entries, 1
        return tuple(float(ratio * denominator) for ratio in ratios), denominator


GAMES = {
    "paper": Game(),
    "weak": Game(R=1, S=0, T=1.6, P=0),
    "donation": Game(R=2, S=-1, T=3, P=0),
    "snowdrift": Game(R=1, S=0.5, T=1.5, P=0),
    "stag_hunt": Game(R=1, S=-0.5, T=0.5, P=0),
}


def as_game(key: str, value: Any) -> Game:
    if isinstance(value, Game):
        return value
    if isinstance(value, Mapping):
        return Game.from_config(value)
    return GAMES[one_of(*GAMES)(key, value)]
