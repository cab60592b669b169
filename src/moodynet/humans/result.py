"""What a fit returns."""

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from moodynet.model import Game, Study

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """`docs/fit.md` describes each table. Every `low` and `high` are the ends of a 95% interval.

    The comparison's fields are None under `estimates_only`; the simulations' also where the game is unknown or the
    engine cannot play the design. The treatments' tables are None where there are no treatments to compare.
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

    # The design in words, and what was resampled and held out, such as "people" or "pairs".
    understood: dict[str, str] = field(default_factory=dict)
    unit: str = "people"
    pairs: pd.DataFrame | None = None
    treatments: pd.DataFrame | None = None
    treatment_comparison: pd.DataFrame | None = None
    treatment_pairs: pd.DataFrame | None = None

    @property
    def q(self) -> float:
        """The chance of cooperating after defecting."""
        return float(self.estimates.loc["q", "estimate"])

    @property
    def p(self) -> float:
        """After cooperating, the slope of that chance in the share of neighbors who cooperated."""
        return float(self.estimates.loc["p", "estimate"])

    @property
    def r(self) -> float:
        """The chance of cooperating again when no neighbor cooperated."""
        return float(self.estimates.loc["r", "estimate"])

    @property
    def summary(self) -> dict[str, Any]:
        """The main results as valid JSON, with None for what is undefined. Only the last three keys are not flat."""
        values: dict[str, Any] = {"format_version": FORMAT_VERSION, **_flat_estimates(self.estimates)}
        values |= self.counts | {"simulated": self.simulated, "seed": self.seed, "unit": self.unit}
        values |= {f"game_{name}": value for name, value in (self.game.to_config() if self.game else {}).items()}
        values |= {"chosen_model": self.chosen_model, "fitted_model": self.fitted_model}
        for table, prefix, value in (
            (self.comparison, "log_loss", "log_loss"),
            (self.controls, "versus", "difference"),
            (self.pairs, "pair", "difference"),
        ):
            for name, row in () if table is None else table.iterrows():
                key = f"{prefix}_{name}"
                values |= {key: row[value], f"{key}_low": row["low"], f"{key}_high": row["high"]}
        values |= {"notes": list(self.notes), "understood": dict(self.understood), "by_treatment": {}}
        for name, table in () if self.treatments is None else self.treatments.groupby("treatment", sort=False):
            counts = {count: int(table[count].iloc[0]) for count in ("players", "units", "responses")}
            values["by_treatment"][name] = _flat_estimates(table.droplevel("treatment")) | counts
        return {key: _plain(value) for key, value in values.items()}

    def __repr__(self) -> str:
        source = "simulated " * self.simulated
        return (
            f"<Fit of {self.counts['decisions']:,} {source}decisions: q={self.q:.3f}, p={self.p:.3f}, r={self.r:.3f}>"
        )


def _flat_estimates(estimates: pd.DataFrame) -> dict[str, Any]:
    values = dict(estimates["estimate"])
    for name, row in estimates.iterrows():
        values |= {f"{name}_{column}": row[column] for column in ("se", "low", "high")}
    return {key: _plain(value) for key, value in values.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
