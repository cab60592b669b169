"""The theory's equations as images, so that a report needs no network and no math font."""

import contextlib
import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from PIL import Image

from moodynet.errors import InputError
from moodynet.reports.comparison import Row
from moodynet.reports.page import data_uri
from moodynet.theory import predict_study
from moodynet.theory.interface import Equation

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
    """Every equation behind these jobs' predictions, once."""
    studies = (row.folder.job.study for row in rows if "theory_cooperation" in row.summary)
    kinds = {(it.rule.name, it.behavior.name, it.behavior.fixed, bool(it.habituation)): it for it in studies}
    equations: dict[Equation, None] = {}
    for study in kinds.values():
        # The network file may have gone since the run.
        with contextlib.suppress(InputError):
            equations |= dict.fromkeys(predict_study(study).equations)
    return [DrawnEquation(it.title, it.text, *_draw(it.latex)) for it in equations]


def _draw(latex: str) -> tuple[str, int]:
    full_size = latex.replace(r"\frac", r"\dfrac")
    font = FontProperties(size=14, math_fontfamily="cm")
    ink = np.asarray(MathTextParser("agg").parse(f"${full_size}$", dpi=96 * SHARPNESS, prop=font).image)
    image = io.BytesIO()
    Image.fromarray(255 - ink).save(image, format="png")
    return data_uri(image.getvalue()), ink.shape[1] // SHARPNESS
