"""A prediction as a job folder keeps it. Needs no plotting library."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from moodynet.records import job_folder as files
from moodynet.records.job_folder import JobFolder

if TYPE_CHECKING:
    from moodynet.theory import Prediction

CURVE_POINTS = 250


def some_rows(curve: pd.DataFrame, count: int) -> pd.DataFrame:
    """At most so many rows of a predicted curve, evenly spaced on a logarithmic axis."""
    return curve.iloc[np.unique(np.geomspace(1, len(curve), count).round()).astype(int) - 1]


@dataclass(frozen=True)
class Expectation:
    """A prediction, reduced to what is drawn. A table is None where there is no theory."""

    curve: pd.DataFrame | None = None
    density: pd.DataFrame | None = None

    @classmethod
    def of(cls, prediction: "Prediction") -> Self:
        """From a prediction in memory."""
        if prediction.cooperation is None:
            return cls()
        densities = {name: prediction.density(name) for name in prediction.study.behavior.traits}
        tables = [table.assign(trait=name) for name, table in densities.items() if table is not None]
        curve = prediction.curve
        return cls(
            None if curve is None else some_rows(curve, CURVE_POINTS),
            pd.concat(tables)[["trait", "value", "density"]] if tables else None,
        )

    @classmethod
    def load(cls, folder: JobFolder) -> Self:
        """From a finished job's folder."""
        names = (files.THEORY_CURVE, files.THEORY_DENSITY)
        return cls(*(folder.table(name) if (folder.path / name).exists() else None for name in names))
