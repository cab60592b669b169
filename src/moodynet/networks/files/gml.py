"""GML. networkx refuses much of what other tools write: accents, repeated edges, missing or repeated labels."""

import html
import re
from collections.abc import Iterator

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.networks.files.listing import DeclaredGraph, Listing, fault

_TOKEN = re.compile(r'\n|#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
# html.unescape alone would also turn the "&copy" of "cut&copy" into a sign.
_ENTITY = re.compile(r"&#?\w{1,10};")


def read_gml(text: str, source: str) -> Listing:
    """Nodes are named by their `label` or `name`. An edge's weight is its `weight` or `value`."""
    graph = DeclaredGraph(source)
    graphs = []
    for path, line, fields in _blocks(text, source):
        if path == ("graph", "node"):
            graph.add_node(line, fields.get("id"), fields.get("label") or fields.get("name"))
        elif path == ("graph", "edge"):
            weight = fields.get("weight", fields.get("value"))
            directed = fields.get("directed") == "1"
            graph.add_edge(line, fields.get("source"), fields.get("target"), directed=directed, weight=weight)
        elif path == ("graph",):
            graphs.append(fields)
        if graphs and path[0] == "graph" and fields is not graphs[0]:
            raise fault(source, line, "this belongs to a second graph. Save each graph in a file of its own.")
    return graph.listing(directed=any(fields.get("directed") == "1" for fields in graphs))


def _blocks(text: str, source: str) -> Iterator[tuple[tuple[str, ...], int, dict[str, str]]]:
    """Each `key [ … ]` of the top two levels as it closes: the keys down to it, its first line and its plain values."""
    opened: list[tuple[str, int, dict[str, str]]] = []
    key = None
    for line, token in _tokens(text):
        if token == '"':
            raise fault(source, line, "a quote is never closed. Close it, and check that the file is complete.")
        if key is None and token == "]" and opened:
            path = tuple(name for name, _, _ in opened[:3])
            _, first_line, fields = opened.pop()
            if len(path) < 3:
                yield path, first_line, fields
        elif key is None and _KEY.fullmatch(token):
            key = token.lower()
        elif key is None or token == "]":
            raise fault(source, line, f"{excerpt(token)} is out of place in GML. Check the quotes and brackets above.")
        elif token == "[":
            opened.append((key, line, {}))
            key = None
        else:
            if opened:
                opened[-1][2][key] = _unquoted(token)
            key = None
    if opened:
        raise InputError(f"{source} ends before the [ of line {opened[-1][1]} is closed. Check that it is complete.")


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")


def _unquoted(token: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"')) if "&" in token else token.strip('"')
