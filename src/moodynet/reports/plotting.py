"""`moodynet.plot`: from a sweep's table to the figures of its report."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from moodynet.errors import InputError
from moodynet.model.fields import suggestion
from moodynet.reports.comparison import Point, Points
from moodynet.reports.phase_diagram import MOST_SETTINGS, axes_of, phase_diagram
from moodynet.reports.sweep_figures import against_theory


def plot(table: pd.DataFrame, x: str | None = None, y: str | None = None) -> Figure:
    """Draw cooperation or fixation, and its prediction, from the table of `moodynet.sweep` or `moodynet.load`.

    If one number varies, the result is drawn along it; if two do, as a map; and if none does, job by job. What else
    varies gives lines or panels. The columns before `cooperation` count as varied.

    x (default None): the key to run across, such as "aspiration". Alone, it gives lines even where a map is possible.
    y (default None): with `x`, the key to run up a map, such as "game.S".

    For example:

        table = moodynet.sweep({"game.T": [0.5, 1, 1.5], "game.S": [-0.5, 0, 0.5]}, rounds=300, realizations=2)
        moodynet.plot(table).savefig("plane.pdf")
    """
    points = _points_of(table)
    if len(points.by_quantity()) > 1:
        raise InputError("Some rows measure a level, and some fixation. Pass the rows of one measure.")
    for key in filter(None, (x, y)):
        if key not in points.numbers:
            raise InputError(f"{key} is not a number that varies in this table. {suggestion(key, points.numbers)}")
    if y and x in (None, y):
        raise InputError("A map needs two keys. Give another one as x.")
    if (x and not y) or len(points.numeric_keys) < 2:
        return against_theory(points, x)
    keys = (x, y) if x and y else axes_of(points)
    if (panels := len(points.series(*keys))) > MOST_SETTINGS:
        raise InputError(f"The map would need {panels} panels, and has room for {MOST_SETTINGS}. Pass fewer rows.")
    return phase_diagram(points, keys)


def _points_of(table: pd.DataFrame) -> Points:
    if not isinstance(table, pd.DataFrame) or "cooperation" not in table or table["cooperation"].isna().all():
        raise InputError("There is no cooperation to draw. Pass a table from moodynet.sweep or moodynet.load.")
    before = list(table.columns[: list(table.columns).index("cooperation")])
    varied = [key for key in before if table[key].astype(str).nunique(dropna=False) > 1]
    records = [{key: it for key, it in row.items() if not _is_missing(it)} for row in table.to_dict("records")]
    points = [
        Point({key: row[key] for key in varied if key in row}, row if "cooperation" in row else {}) for row in records
    ]
    constant = {key: records[0][key] for key in before if key not in varied and key in records[0]}
    return Points(points, table.attrs.get("settings", {}) | constant)


def _is_missing(value: Any) -> bool:
    return value is None or value != value
