"""Telling a file's format from its content, since extensions are often missing or wrong."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import PurePath

from moodynet.errors import InputError
from moodynet.model import File
from moodynet.networks.files.containers import Content, open_content
from moodynet.networks.files.dl import read_dl
from moodynet.networks.files.dot import read_dot
from moodynet.networks.files.gexf import read_gexf
from moodynet.networks.files.gml import read_gml
from moodynet.networks.files.graphml import read_graphml
from moodynet.networks.files.lgl import is_lgl, read_lgl
from moodynet.networks.files.listing import Listing
from moodynet.networks.files.matrix_market import lacks_only_banner, read_matrix_market
from moodynet.networks.files.node_link import read_node_link
from moodynet.networks.files.pajek import read_pajek
from moodynet.networks.files.sif import is_sif, read_sif
from moodynet.networks.files.tables import read_table, refuse_columns
from moodynet.networks.network import Network

_READERS: dict[str, Callable[[str, str], Listing]] = {
    "graphml": read_graphml,
    "gexf": read_gexf,
    "json": read_node_link,
    "dot": read_dot,
    "dl": read_dl,
    "matrix_market": read_matrix_market,
    "pajek": read_pajek,
    "gml": read_gml,
    "sif": read_sif,
    "lgl": read_lgl,
}
# Those that look only at the start come first: a DOT file, for one, may hold a line like GML's "graph [".
_SIGNATURES = {
    "graphml": r"(?s)\A\s*<(?:[?!].*<)?(\w+:)?graphml\b",
    "gexf": r"(?s)\A\s*<(?:[?!].*<)?(\w+:)?gexf\b",
    "json": r'\A\s*(//.*\s*)?(\{\s*("|//)|\[\s*[\[{])',
    "dot": r"(?i)\A(?>\s+|//.*|#.*|/\*(?s:.*?)\*/)*+(strict\s+)?(di)?graph\b\s*(\"[^\"]*\"|[\w.]+)?"
    r"(?>\s+|//.*|/\*(?s:.*?)\*/)*+\{(?!['}])",
    "dl": r"(?i)\A\s*dl[\s,]+((n[rcm]?|format)\s*=|n[rcm]?\s+\d+\s(?s:.*)\bdata\s*:)",
    "matrix_market": r"(?im)^[ \t]*%+ ?MatrixMarket[ \t]+(matrix|vector)",
    "pajek": r"(?im)^[ \t]*\*vertices\b",
    "gml": r'(?im)^[ \t]*(\w+ *\[.*\] *)?(\w+ +("[^"\n]*"|[\d.]+) +)*graph\s*(#.*\s*)?\['
    r'|\] *(\w+ +("[^"\n]*"|[\d.]+) +)*graph *\[\s*\w+\s',
}
_UNSUPPORTED = {
    r"(?i)\A\s*<(!doctype html|html)": "a web page. Download the raw file instead",
    r"\A\s*<([?!]|\w+ \w+=)": "XML that is neither GraphML nor GEXF, or is cut short. Export it as GraphML",
    r"(?im)^[ \t]*(strict +)?(di)?graph\b[^\n{,;\t]*\s?\{(?!['}])": "DOT with other text before its graph. Remove that",
    r"(?i)\A\s*nodedef>": "a GDF file. Export it as GraphML or as an edge list",
    r"(?m)^p +(edge|col|sp|max) +\d+ +\d+": "a DIMACS file. Keep the lines of its edges, without their first letter",
    r"(?m)^\d+ [^\d\n].*\n#\n\d+ \d": "in Trivial Graph Format. Export it as GraphML or as an edge list",
    r"(?im)^\*(arcs|edges)(list)?\b": "Pajek without its *Vertices line. Add that line",
    r'\A\s*Creator "': "GML that is cut short before its graph. Copy or download it again",
}
_NOT_TABLES = {".gml", ".graphml", ".gexf", ".mtx", ".net", ".paj", ".dl", ".dot", ".json", ".lgl"}


def read_network(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    header: bool | None = None,
    format: str | None = None,
    columns: Sequence[int | str] | None = None,
    min_weight: float | None = None,
) -> Network:
    """Read a network file as a simple undirected graph. docs/network-files.md lists the layouts.

    Players are numbered in the order of their names, so neither the format nor the order of the lines matters. The
    result's `notes` say what was dropped or assumed. Where a file has two readings, an InputError asks for one of:

    - `encoding`: a legacy code page, such as "cp1250".
    - `header`: whether a table starts with column names.
    - `format`: one of `moodynet.model.File.formats`, such as "matrix".
    - `columns`: the two ends of each edge, by name or by number from 1, and then its weight if that is in doubt. In an
      adjacency list: the column of the nodes, and then those of their neighbors.

    `min_weight` keeps only the ties of at least that weight. Example:

        read_network("contacts.dat", columns=[2, 3], min_weight=5)
    """
    header = None if header is None else bool(header)
    return read_file(
        File(
            path=os.fspath(path),
            encoding=encoding,
            header=header,
            format=format,
            columns=columns,
            min_weight=min_weight,
        )
    )


def read_file(file: File) -> Network:
    """`read_network`, for a path and options that are held as a study's topology."""
    content = open_content(file)
    suffixes = set(PurePath(content.name.lower()).suffixes)
    name = _format_of(content, file, suffixes)
    if name in _READERS:
        refuse_columns(file, content.source, f"in the format {name}")
        listing = _READERS[name](content.text, content.source)
        if file.header is not None:
            listing.notes.append(f"topology.header has no effect in the format {name}.")
    else:
        name, listing = read_table(content, file, suffixes)
        if (claimed := _NOT_TABLES & suffixes) and name == "edge_list" and not file.format:
            listing.notes.insert(
                0, f"Read the file as an edge list, since its content is not that of a {min(claimed)} file."
            )
    listing.notes[:0] = content.notes
    return listing.to_network(file.min_weight)


def _format_of(content: Content, file: File, suffixes: set[str]) -> str | None:
    """The format that the user or the file itself names. None leaves a table's layout to be found."""
    text, source, start = content.text, content.source, content.text[:100_000]
    signed = next((name for name, signature in _SIGNATURES.items() if re.search(signature, start)), None)
    if signed and file.format not in (None, signed):
        raise InputError(f"{source} is in the format {signed}. Remove topology.format={file.format}.")
    if signed:
        return signed
    if file.format in _SIGNATURES and file.format != "matrix_market":
        raise InputError(f"{source} does not begin as the format {file.format} does. Remove topology.format.")
    if file.format:
        return file.format
    for signature, problem in _UNSUPPORTED.items():
        if re.search(signature, start):
            raise InputError(f"{source} is {problem}.")
    if file.columns or content.delimiter:
        return None
    if file.header is None and lacks_only_banner(text, named_so=".mtx" in suffixes):
        return "matrix_market"
    if is_lgl(text, source, named_so=".lgl" in suffixes):
        return "lgl"
    return "sif" if not file.header and is_sif(text, named_so=".sif" in suffixes) else None
