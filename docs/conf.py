"""The manual as a site: `make docs`. It needs no network, to build or to read."""

import re

from docutils import nodes
from latex2mathml.converter import convert

from moodynet import __version__

project, release = "moodynet", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme, html_title, html_show_copyright, html_show_sourcelink = "furo", "moodynet", False, False
exclude_patterns = ["_build"]
# The pages are plain Markdown, so that they also read well on a forge.
myst_heading_anchors, myst_fence_as_directive = 3, ["math"]
smartquotes = False
html_math_renderer = "mathml"
default_role = "literal"
autodoc_typehints, autodoc_member_order, add_module_names = "none", "bysource", True

PARAMETER = re.compile(r"(\w+)( \(default .*?\))?: (.*)")


def write_mathml(translator, node):
    """Browsers draw MathML by themselves, where LaTeX would need a script from elsewhere."""
    translator.body.append(
        f'<div class="math-wrapper" style="padding: .5em 0">{convert(node.astext(), display="block")}</div>'
    )
    raise nodes.SkipNode


def as_rst(app, what, name, options_object, options, lines):
    """Docstrings are written for `help`: an indented block is an example, and `name (default …): …` a parameter."""
    converted = []
    for paragraph in re.sub(r"^(Args|Returns):\n((?:    .*\n?)*)", _dedented, "\n".join(lines), flags=re.M).split(
        "\n\n"
    ):
        entries = [PARAMETER.match(" ".join(it.split())) for it in re.split(r"\n(?! )", paragraph.strip())]
        if paragraph.startswith("    "):
            converted += [".. code-block:: python", "", *paragraph.splitlines(), ""]
        elif all(entries):
            for key, default, text in (entry.groups(default="") for entry in entries):
                converted += [f"**{key}**{default}", f"    {text}", ""]
        else:
            converted += [*paragraph.splitlines(), ""]
    lines[:] = converted


def _dedented(section):
    return "Returns: " * (section[1] == "Returns") + re.sub(r"^    ", "", section[2], flags=re.M)


def setup(app):
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("autodoc-process-docstring", as_rst)
