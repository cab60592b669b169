"""Self-contained HTML pages: every image is inside the file, and every value is escaped."""

import base64
import functools
import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from moodynet.reports.style import house_style
from moodynet.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def render(template: str, **values: Any) -> str:
    """Fill a template from `reports/templates`. Templates extend `base.html` and import `parts.html`."""
    return _environment().get_template(template).render(version=__version__, **values)


def data_uri(content: bytes, media_type: str = "image/png") -> str:
    """An image as the `src` of an `<img>`, so that the page needs no other file."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


@house_style()
def publish(figure: "Figure", folder: Path, name: str) -> str:
    """Save the figure as PNG and PDF, and return the PNG for an `<img src>`."""
    image = io.BytesIO()
    figure.savefig(image, format="png", pil_kwargs={"compress_level": 3})
    # The layout is settled; finding it again would double the time of the PDF.
    figure.set_layout_engine(None)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.png").write_bytes(image.getvalue())
    figure.savefig(folder / f"{name}.pdf")
    return data_uri(image.getvalue())


def _cell(value: Any) -> str:
    if value is None or value != value:
        return "–"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = _cell
    return environment
