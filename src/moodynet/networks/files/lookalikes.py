"""Names which show that an edge list's rows were split in the wrong places, or that a row is no node."""

import re

from moodynet.files.text import excerpt
from moodynet.networks.files.cells import NUMBER

_ARROW = re.compile(r"<?[-=]{1,2}>?|[→↔–—]")
_TWO_NUMBERS = re.compile(r"(?!\d{1,3}(,\d{3})+$)\d+[\s,;|]+\d[\d\s,;|.]*")
_HALF_BRACKET = re.compile(r"[(\[][^)\]]*$|[^(\[]*[)\]]")


def odd_name(names: list[str]) -> tuple[str, str] | None:
    """A name which shows that rows were split in the wrong places, and what is wrong with it."""
    words = [name for name in names if not name.isdecimal()]
    suspects = [name for name in words if not name.isidentifier()]
    unbalanced = [name for name in suspects if _HALF_BRACKET.match(name)]
    if 2 * len(unbalanced) > len(names):
        return unbalanced[0], "is half of a bracket. Remove the brackets, or put each name in double quotes."
    for name in suspects:
        if _ARROW.fullmatch(name):
            return (
                name,
                "is not a node's name. Give two names per row with nothing between them, or one for a lone node.",
            )
        if 2 * len(words) < len(names) and _TWO_NUMBERS.fullmatch(name):
            return name, "is not one number. Use one delimiter throughout, and no thousands separators."
        if "\n" in name:
            return name, "runs over several lines. Check its quotes."
    return None


def odd_lone_name(name: str, linked: set[str], *, numbered: bool, longest: int) -> str | None:
    """What is wrong with a row of one cell, if it is not a node like the `linked` ones, of up to `longest` words."""
    if name in linked:
        return None
    parts = re.split(r"\s*[\t,;|]\s*", name)
    if (len(parts) > 1 and linked.intersection(parts)) or (" " in name and linked.issuperset(name.split())):
        return f"{excerpt(name)} is not divided like the other rows. Use one delimiter throughout."
    is_prose = ": " in name or len(name.split()) > longest + 1
    if is_prose or not re.search(r"\w", name) or (numbered and not NUMBER.fullmatch(name)):
        return f"{excerpt(name)} looks like a remark, not a node. Start it with '# ', or pair a node with itself."
    return None
