"""Matrix Market, sparse or dense, as an adjacency matrix. scipy reads the entries once the size is known to be sane."""

import io
import re
from itertools import islice

import numpy as np

from moodynet.errors import InputError
from moodynet.files.text import excerpt, line_number
from moodynet.networks.convert import counted
from moodynet.networks.files.listing import Listing, check_size, fault

_BANNER = re.compile(r"(?im)^[ \t]*%+ ?MatrixMarket[ \t]+((?:matrix|vector).*)")
_KIND = re.compile(
    r"matrix (coordinate|array) (pattern|integer|unsigned-integer|real|double|complex) "
    r"(general|symmetric|skew-symmetric|hermitian)"
)
_CONTENT = re.compile(r"(?m)^[ \t]*[^\s%#].*")
_COMMENT = re.compile(r"[%#].*")
_INDEX = re.compile(r"[0-9]{1,18}")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def lacks_only_banner(text: str, *, named_so: bool) -> bool:
    """Whether the file starts with a size line and no banner. `named_so` says that its extension is .mtx."""
    top = [found[0].split() for found in islice(_CONTENT.finditer(text), 2)]
    if [len(words) for words in top] not in ([3, 2], [3, 3]) or not all(map(_INDEX.fullmatch, top[0] + top[1][:2])):
        return False
    (rows, columns, entries), has_values = map(int, top[0]), len(top[1]) == 3
    is_marked = named_so or text.lstrip().startswith("%")
    if not (rows == columns or named_so) or (has_values and not is_marked):
        return False
    if is_marked and not has_values:
        return True
    # The size line could be a weighted edge, so the rows below have to bear it out.
    listed = 0
    for found in islice(_CONTENT.finditer(text), 1, None):
        if not all(_INDEX.fullmatch(word) and 0 < int(word) <= max(rows, columns) for word in found[0].split()[:2]):
            return False
        listed += 1
    return listed == entries


def read_matrix_market(text: str, source: str) -> Listing:
    """Nodes are named 1 to N. A file without its banner is read as a sparse matrix, as `lacks_only_banner` finds it."""
    from scipy.io import mmread
    from scipy.sparse import coo_array

    banner = _BANNER.search(text)
    kind = _KIND.fullmatch(" ".join(banner[1].lower().split()) if banner else _assumed_kind(text))
    size = _CONTENT.search(text, banner.end() if banner else 0)
    if not kind or kind.group(1, 2) == ("array", "pattern"):
        raise InputError(f"{source} must start like '%%MatrixMarket matrix coordinate real general'. Mend that line.")
    if not size:
        raise InputError(f"{source} ends before its size line. Check that the file is complete.")
    layout, field, symmetry = kind.groups()
    line = line_number(text, size.start())
    nodes, entries = _declared_size(size[0], layout, symmetry, source, line)
    body = _COMMENT.sub("", text[size.end() :])
    _check_entries(body, layout, field, entries, source, line)

    # Read as general, a sparse triangle is not mirrored. The padding keeps scipy's line numbers those of the file.
    shape = f"general\n{nodes} {nodes} {entries}" if layout == "coordinate" else f"{symmetry}\n{nodes} {nodes}"
    head = f"%%MatrixMarket matrix {layout} {field if field in ('pattern', 'complex') else 'real'} {shape}"
    padded = head.replace("\n", "\n" + "%\n" * max(line - 2, 0)) + body.replace("+", "")
    try:
        read = mmread(io.BytesIO(padded.encode()))
    except (ValueError, OverflowError) as error:
        # Without a banner, there may be no room for scipy's above the size line.
        cause = re.sub(r"(?<=^Line )\d+", lambda found: str(int(found[0]) - (line < 2)), str(error).rstrip("."))
        raise InputError(f"{source}: {cause}. Rows and columns run from 1 to {nodes}.") from None
    matrix = coo_array(np.tril(read) if layout == "array" and symmetry != "general" else read)
    present = matrix.data != 0
    ends = np.column_stack([matrix.row, matrix.col])[present]
    listing = Listing(source, range(1, nodes + 1), ends, arcs=len(ends) if symmetry == "general" else 0)
    listing.weighted = len(ends) if (matrix.data[present] != 1).any() else 0
    if field != "pattern":
        listing.weights = np.abs(matrix.data[present]) if field == "complex" else matrix.data[present]
    if not banner:
        listing.notes.append(f"Read the file as Matrix Market without its banner: line {line} gives the size.")
    if zeros := len(present) - len(ends):
        listing.notes.append(f"Dropped {counted(zeros, 'stored zero')}: a zero in the matrix is no edge.")
    return listing


def _assumed_kind(text: str) -> str:
    has_values = any(len(entry[0].split()) > 2 for entry in islice(_CONTENT.finditer(text), 1, 2))
    return f"matrix coordinate {'real' if has_values else 'pattern'} general"


def _declared_size(content: str, layout: str, symmetry: str, source: str, line: int) -> tuple[int, int]:
    wanted = ["rows", "columns", "entries"] if layout == "coordinate" else ["rows", "columns"]
    words = _COMMENT.sub("", content).split()
    if len(words) != len(wanted) or not all(word.isdecimal() and len(word) < 100 for word in words):
        raise fault(source, line, f"{excerpt(content)} should give the numbers of {', '.join(wanted)}. Mend that line.")
    rows, columns, *stored = map(int, words)
    if rows != columns:
        problem = f"the matrix is {rows:,} × {columns:,}, and an adjacency matrix is square."
        raise fault(source, line, f"{problem} Save a two-mode network as an edge list, with a name for each node.")
    if rows < 2:
        raise fault(source, line, f"the matrix has {counted(rows, 'row')}. A game needs at least two nodes.")
    dense = {"general": rows * rows, "skew-symmetric": rows * (rows - 1) // 2}.get(symmetry, rows * (rows + 1) // 2)
    entries = stored[0] if stored else dense
    check_size(source, nodes=rows, edges=entries)
    return rows, entries


def _check_entries(body: str, layout: str, field: str, entries: int, source: str, line: int) -> None:
    """scipy reads what it can of a line and ignores the rest, so that it would take the weight 0,5 for 0."""
    indices = [r"\d+", r"\d+"] if layout == "coordinate" else []
    entry = r"[ \t]+".join(indices + [_NUMBER] * {"pattern": 0, "complex": 2}.get(field, 1))
    if wrong := re.search(rf"\n(?![ \t]*(?:{entry}[ \t]*)?(?:\n|\Z))(.*)", body, re.ASCII):
        problem = f"{excerpt(wrong[1])} is not an entry of a '{layout} {field}' matrix."
        raise fault(source, line + line_number(body, wrong.start()), f"{problem} Mend it, or the file's first line.")
    listed = sum(1 for _ in re.finditer(r"\n[ \t]*\S", body))
    if listed != entries:
        problem = f"this declares {entries:,} entries, but {listed:,} follow."
        raise fault(source, line, f"{problem} Check that the file is complete, or correct the number.")
