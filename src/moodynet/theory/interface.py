"""What a `Prediction` asks of a theory. A `Theory` says whether it covers a study, and gives its `Solution`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from moodynet.model import Study

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Equation:
    """A derived equation, as plain `text` and as `latex` without surrounding dollar signs."""

    title: str
    text: str
    latex: str


@dataclass(frozen=True)
class Exact:
    """sympy objects: the irreducible `polynomial` in c, and its root `cooperation`, in radicals if it is quadratic."""

    polynomial: Any
    cooperation: Any


class NoTheory(Exception):
    """Raised inside a theory that finds it cannot predict. Its message is the reason."""


class Solution:
    """What a theory found. This class itself has only a summary; a theory overrides what else it can work out.

    `summary` holds the `theory_` keys of `summary.json`. Without a prediction, `theory_note` alone says why.
    """

    # Whether the study is past the theory's stated size, so that asking only for its prediction is a mistake.
    is_out_of_reach = False

    def __init__(self, summary: dict[str, Any]) -> None:
        self.summary = summary

    def curve(self) -> "pd.DataFrame | None":
        """See `Prediction.curve`."""
        return None

    def equilibria(self) -> list[dict[str, Any]]:
        """The rows of `Prediction.equilibria`."""
        return []

    def density(self, trait: str) -> "pd.DataFrame | None":
        """See `Prediction.density`."""
        return None

    def equations(self) -> tuple[Equation, ...]:
        """See `Prediction.equations`."""
        return ()

    def exact(self) -> Exact | None:
        """See `Prediction.exact`."""
        return None


class Theory(ABC):
    """One family of equations."""

    @abstractmethod
    def refusal(self, study: Study) -> str | None:
        """Why it has no equations for this study; None if it has. It must refuse whatever it was not written for.

        The reason is empty if the study is another theory's to explain.
        """

    @abstractmethod
    def solve(self, study: Study, level: str | None) -> Solution:
        """Solve its equations. The solution may still decline to predict, where they do not describe the run."""
