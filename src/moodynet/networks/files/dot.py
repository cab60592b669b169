"""Graphviz's DOT. pydot takes seconds for each thousand edges, and twice as long for each level of subgraphs."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.networks.files.listing import Listing, NamedGraph, check_size, choose_names, fault

_TOKEN = re.compile(
    r"(?P<skipped>\s+|//.*|#.*|/\*(?s:.*?)\*/)"
    r'|"(?P<quoted>(?:[^"\\]++|\\(?s:.))*+)"'
    r"|(?P<word>-?(?:\.\d+|\d+(?:\.\d*)?)(?![\w.])|(?:[\w.]|[^\s\x00-\x7f])++)"
    r"|(?P<sign>--|->|.)"
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_ANGLE = re.compile("[<>]")
_MAX_DEPTH = 100


class _Token(NamedTuple):
    """`kind` is "name" for a name, "end" after the last token, and otherwise the keyword or sign itself."""

    kind: str
    text: str
    line: int


def read_dot(text: str, source: str) -> Listing:
    """Nodes are named by their labels if those are plain and distinct. An edge to a subgraph reaches all its nodes."""
    return _Parser(text, source).read()


class _Parser:
    """Follows the grammar of DOT, with one token of lookahead."""

    def __init__(self, text: str, source: str) -> None:
        self.source, self.graph = source, NamedGraph(source)
        self.labels: dict[str, str] = {}
        self.subgraphs: dict[str, dict[str, None]] = {}
        self.tokens = _tokens(text, source)
        self.next = next(self.tokens)

    def read(self) -> Listing:
        self._accept("strict")
        self._take("graph", "digraph")
        self._accept("name")
        self._block({}, None, depth=0)
        self._accept(";")
        if self.next.kind in ("strict", "graph", "digraph"):
            raise fault(self.source, self.next.line, "a second graph starts here. Save each in a file of its own.")
        if self.next.kind != "end":
            raise self._unexpected()
        names, notes = list(self.graph.numbers), self.graph.notes
        return self.graph.ties.listing(choose_names(names, [self.labels.get(name, "") for name in names], notes), notes)

    def _block(self, members: dict[str, None], weight: str | None, depth: int) -> None:
        """Read "{ … }", and add its nodes to `members`. `weight` is the default that an `edge [ … ]` has set."""
        if depth > _MAX_DEPTH:
            raise fault(self.source, self.next.line, f"subgraphs are nested over {_MAX_DEPTH} deep. Flatten them.")
        self._take("{")
        while not self._accept("}"):
            if self._accept("edge"):
                weight = self._attributes().get("weight", weight)
            elif self._accept("graph", "node"):
                self._attributes()
            elif not self._accept(";"):
                self._statement(members, weight, depth)

    def _statement(self, members: dict[str, None], weight: str | None, depth: int) -> None:
        line, is_node = self.next.line, self.next.kind == "name"
        groups, directed = [self._group(weight, depth)], False
        while arrow := self._accept("--", "->"):
            groups.append(self._group(weight, depth))
            directed = arrow.kind == "->"
        attributes = self._attributes()
        for group in groups:
            members.update(dict.fromkeys(group))
        label = attributes.get("label", "")
        # A label with escapes, fields or HTML is a drawing, and not a name.
        if is_node and len(groups) == 1 and label and not re.search(r"[\\|<\n]", label):
            self.labels.update(dict.fromkeys(groups[0], label.strip()))
        for sources, targets in pairwise(groups):
            check_size(self.source, edges=len(sources) * len(targets))
            for source, target in product(sources, targets):
                self.graph.add_edge(line, source, target, directed=directed, weight=attributes.get("weight", weight))

    def _group(self, weight: str | None, depth: int) -> list[str]:
        """The nodes at one end of an edge: a subgraph's, or a list of names. A setting such as `size=4` has none."""
        if self.next.kind in ("subgraph", "{"):
            title = self._accept("subgraph") and self._accept("name")
            members = self.subgraphs.setdefault(title.text, {}) if title else {}
            if self.next.kind == "{" or not title:
                self._block(members, weight, depth + 1)
            return list(members)
        names: list[str] = []
        while not names or self._accept(","):
            name = self._name()
            if not names and self._accept("="):
                self._name()
                return []
            while self._accept(":"):  # a port: the place on the node where the edge is drawn
                self._name()
            self.graph.add_node(name)
            names.append(name)
        return names

    def _attributes(self) -> dict[str, str]:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                attributes[key] = self._name() if self._accept("=") else "true"
                self._accept(",", ";")
        return attributes

    def _name(self) -> str:
        text = self._take("name").text
        while self._accept("+"):
            text += self._take("name").text
        return text

    def _accept(self, *kinds: str) -> _Token | None:
        if self.next.kind not in kinds:
            return None
        token, self.next = self.next, next(self.tokens)
        return token

    def _take(self, *kinds: str) -> _Token:
        if token := self._accept(*kinds):
            return token
        raise self._unexpected()

    def _unexpected(self) -> InputError:
        if self.next.kind == "end":
            return InputError(f"{self.source} ends before its graph is closed. Check that the file is complete.")
        problem = (
            "a quote is never closed" if self.next.kind == '"' else f"{excerpt(self.next.text)} is out of place in DOT"
        )
        return fault(
            self.source, self.next.line, f"{problem}. Check the quotes and brackets, and quote names that hold signs."
        )


def _tokens(text: str, source: str) -> Iterator[_Token]:
    position, line = 0, 1
    while match := _TOKEN.match(text, position):
        end = match.end()
        if match[0] == "<":
            end = _end_of_html(text, position, source, line)
            yield _Token("name", text[position + 1 : end - 1], line)
        elif match.lastgroup == "quoted":
            yield _Token("name", match["quoted"].replace("\\\n", "").replace('\\"', '"'), line)
        elif match.lastgroup == "word":
            yield _Token(match[0].lower() if match[0].lower() in _KEYWORDS else "name", match[0], line)
        elif match.lastgroup == "sign":
            yield _Token(match[0], match[0], line)
        line += text.count("\n", position, end)
        position = end
    yield _Token("end", "", line)


def _end_of_html(text: str, start: int, source: str, line: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise fault(source, line, "a < is never closed. Close it, and check that the file is complete.")
