"""What a fit returns."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from moodynet.model import Game, Study

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """`docs/fit.md` describes each table. Every `low` and `high` are the ends of a 95% interval.

    The comparison's fields are None under `estimates_only`; the simulations' also where the game is unknown.
    """

    # How the table was understood, and anything that was left out.
    read_as: dict[str, str]
    notes: tuple[str, ...]
    counts: dict[str, int]
    simulated: bool
    game: Game | None
    seed: int

    estimates: pd.DataFrame
    response: pd.DataFrame

    comparison: pd.DataFrame | None = None
    controls: pd.DataFrame | None = None
    parameters: pd.DataFrame | None = None
    chosen_model: str | None = None

    fitted_model: str | None = None
    study: Study | None = None
    design: str | None = None
    measures: pd.DataFrame | None = None
    curve: pd.DataFrame | None = None

    @property
    def q(self) -> float:
        return float(self.estimates.loc["q", "estimate"])

    @property
    def p(self) -> float:
        return float(self.estimates.loc["p", "estimate"])

    @property
    def r(self) -> float:
        return float(self.estimates.loc["r", "estimate"])

    @property
    def summary(self) -> dict[str, Any]:
        """The main results as one flat mapping that is valid JSON: None stands for what is undefined."""
        values: dict[str, Any] = {"format_version": FORMAT_VERSION, **self.estimates["estimate"]}
        for name, row in self.estimates.iterrows():
            values |= {f"{name}_{column}": row[column] for column in ("se", "low", "high")}
        values |= self.counts | {"simulated": self.simulated, "seed": self.seed}
        values |= {f"game_{name}": value for name, value in (self.game.to_config() if self.game else {}).items()}
        values |= {"chosen_model": self.chosen_model, "fitted_model": self.fitted_model}
        for table, prefix, value in (
            (self.comparison, "log_loss", "log_loss"),
            (self.controls, "versus", "difference"),
        ):
            for name, row in () if table is None else table.iterrows():
                key = f"{prefix}_{name}"
                values |= {key: row[value], f"{key}_low": row["low"], f"{key}_high": row["high"]}
        values["notes"] = list(self.notes)
        return {key: _plain(value) for key, value in values.items()}

    def __repr__(self) -> str:
        source = "simulated " * self.simulated
        return (
            f"<Fit of {self.counts['decisions']:,} {source}decisions: q={self.q:.3f}, p={self.p:.3f}, r={self.r:.3f}>"
        )


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
