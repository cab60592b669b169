"""Telling a file's format from its content, since extensions are often missing or wrong."""

import os
import re
from pathlib import Path

from moodynet.errors import InputError
from moodynet.files.text import read_text
from moodynet.networks.files.edge_list import read_edge_list
from moodynet.networks.files.gexf import read_gexf
from moodynet.networks.files.gml import read_gml
from moodynet.networks.files.graphml import read_graphml
from moodynet.networks.files.listing import MAX_BYTES
from moodynet.networks.files.matrix_market import read_matrix_market
from moodynet.networks.files.pajek import read_pajek
from moodynet.networks.network import Network

_SIGNATURES = {
    r"(?s)\A\s*<(?:[?!].*<)?(\w+:)?graphml\b": read_graphml,
    r"(?s)\A\s*<(?:[?!].*<)?(\w+:)?gexf\b": read_gexf,
    r"(?im)^[ \t]*%+ ?MatrixMarket[ \t]+(matrix|vector)": read_matrix_market,
    r"(?im)^[ \t]*\*vertices\b": read_pajek,
    r'(?im)^[ \t]*(\w+ +("[^"\n]*"|[\d.]+) +)*graph\s*(#.*\s*)?\[': read_gml,
}
_UNSUPPORTED = {
    r"(?i)\A\s*<(!doctype html|html)": "a web page; download the raw file instead",
    r"\A\s*<([?!]|\w+ \w+=)": "XML that is neither GraphML nor GEXF, or is cut short",
    r'\A\s*(\{\s*"|\[\s*[\[{])': "JSON",
    r"(?im)^[ \t]*(strict +)?(di)?graph\b[^\n{,;\t]*\s?\{(?!['}])": "a Graphviz DOT file",
    r"(?i)\A\s*dl[\s,]+n\w? *=": "a UCINET DL file",
    r"(?i)\A\s*nodedef>": "a GDF file",
    r"(?m)^p +(edge|col|sp|max) +\d+ +\d+": "a DIMACS file",
    r"(?m)^\d+ [^\d\n].*\n#\n\d+ \d": "in Trivial Graph Format",
    r"(?im)^\*(arcs|edges)(list)?\b": "Pajek without its *Vertices line",
    r'\A\s*Creator "': "GML that is cut short before its graph",
}
_NOT_EDGE_LISTS = {".gml", ".graphml", ".gexf", ".mtx", ".net", ".paj"}


def read_network(path: str | os.PathLike[str], *, encoding: str | None = None, header: bool | None = None) -> Network:
    """Read an edge list, GML, GraphML, GEXF, Pajek or Matrix Market file as a simple undirected graph.

    Players are numbered in the order of their names, so neither the format nor the order of the lines matters.
    `encoding` names a legacy code page, and `header` says whether an edge list starts with column names; each is
    needed only where an InputError asks for it. The result's `notes` say what was dropped or assumed.
    """
    source = os.fspath(path)
    text = read_text(path, encoding=encoding, encoding_option="topology.encoding", max_bytes=MAX_BYTES)
    start = text[:100_000]
    for signature, read in _SIGNATURES.items():
        if re.search(signature, start):
            return read(text, source).to_network()
    for signature, kind in _UNSUPPORTED.items():
        if re.search(signature, start):
            raise InputError(f"{source} is {kind}. Give an edge list, GML, GraphML, GEXF, Pajek or Matrix Market file.")
    listing = read_edge_list(text, source, header)
    if claimed := _NOT_EDGE_LISTS.intersection(Path(source.lower()).suffixes):
        listing.notes.insert(
            0, f"Read the file as an edge list, since its content is not that of a {min(claimed)} file."
        )
    return listing.to_network()
