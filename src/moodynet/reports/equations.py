"""The theory's equations as images, so that a report needs no network and no math font."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from PIL import Image

from moodynet.records.disk import read_json
from moodynet.records.job_folder import THEORY_EQUATIONS
from moodynet.reports.comparison import Row
from moodynet.reports.page import data_uri

# Drawn this many times larger than shown, for sharp screens.
SHARPNESS = 2


@dataclass(frozen=True)
class DrawnEquation:
    """An equation as an image: `source` and `width` are for its `<img>`, and `text` for those who cannot see it."""

    title: str
    text: str
    source: str
    width: int


def equations_of(rows: Sequence[Row]) -> list[DrawnEquation]:
    """Every equation behind these jobs' predictions, once, as it was stored with them."""
    paths = (row.folder.path / THEORY_EQUATIONS for row in rows)
    files = (read_json(path, needs=["equations"], fix="Remove it.") for path in paths if path.exists())
    equations = dict.fromkeys((it["title"], it["text"], it["latex"]) for file in files for it in file["equations"])
    return [DrawnEquation(title, text, *_draw(latex)) for title, text, latex in equations]


def _draw(latex: str) -> tuple[str, int]:
    full_size = latex.replace(r"\frac", r"\dfrac")
    font = FontProperties(size=14, math_fontfamily="cm")
    ink = np.asarray(MathTextParser("agg").parse(f"${full_size}$", dpi=96 * SHARPNESS, prop=font).image)
    image = io.BytesIO()
    Image.fromarray(255 - ink).save(image, format="png")
    return data_uri(image.getvalue()), ink.shape[1] // SHARPNESS
