"""The one look that all figures share. Build them as `matplotlib.figure.Figure`, so that no window ever opens."""

import contextlib
import logging
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib.rcsetup import cycler

PALETTE = sns.color_palette("colorblind").as_hex()
MARKERS = "osD^vP<>Xh"
SIMULATION = PALETTE[0]
THEORY = "#222222"
COOPERATOR, DEFECTOR = PALETTE[0], PALETTE[1]
# The line at 1/N; and the bar between the bounds on a chance, where invasions did not end.
NEUTRAL: dict[str, Any] = {"color": "0.55", "linewidth": 1, "linestyle": "--"}
BOUNDS: dict[str, Any] = {"linewidth": 6, "alpha": 0.35}
SEQUENTIAL = "viridis"
DPI = 130


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this (it also decorates a function); a notebook's own style is left alone."""
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    settings: dict[Any, Any] = {
        **sns.axes_style("ticks"),
        **sns.plotting_context("paper", font_scale=1.15),
        "axes.prop_cycle": cycler(color=PALETTE),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "font.family": "DejaVu Sans",
        "legend.frameon": False,
        "savefig.dpi": DPI,
        "text.usetex": False,
        # Journals refuse the default Type 3 fonts.
        "pdf.fonttype": 42,
    }
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def literal(text: object) -> str:
    """Users' text for a title, label or legend: `$` starts no formula, and a leading `_` hides no legend entry."""
    escaped = str(text).replace("$", r"\$")
    return "\u200b" + escaped if escaped.startswith("_") else escaped


def shortened(text: str, length: int) -> str:
    """The start and the end, where names tend to differ."""
    return text if len(text) <= length else f"{text[: length // 2 - 1]}…{text[-(length // 2) :]}"
