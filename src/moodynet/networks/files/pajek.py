"""Pajek. networkx reads only the first section of edges, and none of the list sections."""

import re
from collections.abc import Iterator

from moodynet.errors import InputError
from moodynet.files.table import lines
from moodynet.files.text import excerpt
from moodynet.networks.files.listing import Listing, Ties, check_size, choose_names, fault

_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
# What a project file stores beside its network. Each is followed by a *Vertices line of its own.
_OTHER_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_QUOTED_LABEL = re.compile(r'"(.*?)"(?!\S)')
# An unquoted label runs up to the coordinates or the drawing options.
_AFTER_LABEL = re.compile(
    r"\s(-?[\d.]+([eE][-+]?\d+)?\s+-?[\d.]|(ellipse|box|diamond|triangle|cross|empty|ic|bc|[xy]_fact)\b|\[)"
)
# In a network of several relations, "2: 1 3" is an edge of relation 2.
_RELATION = re.compile(r"\d+ ?: *")
# When a vertex or an edge exists, as in [1-4,7,9-*].
_INTERVALS = re.compile(r"(?<!\S)\[\s*\d[-\d,*\s]*\](?=[^\"]*$)")


def read_pajek(text: str, source: str) -> Listing:
    """Nodes are named by their labels. All sections of edges, all relations and all times are joined."""
    reader = _Reader(source)
    for line, content in _network_lines(text, source):
        reader.read(line, content)
    return reader.listing()


def _network_lines(text: str, source: str) -> Iterator[tuple[int, str]]:
    """The lines from the network's *Vertices on, without comments and without a project's other sections."""
    inside = started = other = False
    for line, content in enumerate(map(str.strip, lines(text)), 1):
        if content.startswith("*"):
            keyword = content.split()[0].lower()
            if keyword in _OTHER_SECTIONS or keyword == "*network":
                inside, other = False, keyword != "*network"
            elif keyword == "*vertices" and not other:
                if started:
                    raise fault(source, line, "a second network starts here. Save each in a file of its own.")
                inside = started = True
        if inside and content and not content.startswith(("%", "#")):
            yield line, content


class _Reader:
    def __init__(self, source: str) -> None:
        self.source = source
        self.line = self.nodes = self.first_mode = self.entries = self.ones = 0
        self.is_timed = False
        self.section = ""
        self.labels: dict[int, str] = {}
        self.ties = Ties(source)

    def read(self, line: int, content: str) -> None:
        self.line = line
        if "[" in content:
            content, intervals = _INTERVALS.subn("", content)
            self.is_timed |= intervals > 0
        if self.section != "*vertices" and (relation := _RELATION.match(content)):
            content = content[relation.end() :]
        if not (words := content.split()):
            return
        if content.startswith("*"):
            self._start_section(content.replace(":", " :").split())
        elif self.section == "*vertices":
            self._label(self._vertex(words[0]), content[len(words[0]) :].strip())
        elif self.section == "*matrix":
            self._matrix_entries(words)
        elif self.section.endswith("list"):
            first, *others = (self._vertex(word.removeprefix("-")) for word in words)
            for other in others:
                self._edge(first, other, None)
        elif len(words) < 2:
            raise self._fault("an edge needs two vertex numbers. Check that the file is complete.")
        else:
            weighted = len(words) > 2 and words[2][0] in "0123456789+-."
            self._edge(self._vertex(words[0]), self._vertex(words[1]), words[2] if weighted else None)

    def listing(self) -> Listing:
        if self.section not in _EDGE_SECTIONS:
            raise InputError(f"{self.source} has no *Edges or *Arcs section. Check that the file is complete.")
        self._end_section()
        notes = ["Ignored time: every node and edge that ever exists is in the network."] if self.is_timed else []
        listing = self.ties.listing(range(1, self.nodes + 1), notes)
        listing.weighted -= self.ones
        if self.labels:
            labels = [self.labels.get(vertex, "") for vertex in range(self.nodes)]
            listing.names = choose_names([str(number) for number in listing.names], labels, listing.notes)
        return listing

    def _start_section(self, words: list[str]) -> None:
        self._end_section()
        self.section, self.entries = words[0].lower(), 0
        if self.section == "*vertices":
            sizes = [int(word) for word in words[1:3] if word.isdecimal() and len(word) < 100]
            if not sizes or sizes[0] < sizes[-1]:
                raise self._fault("*Vertices must be followed by the number of vertices. Add it.")
            self.nodes, self.first_mode = sizes[0], sum(sizes[1:])
            check_size(self.source, nodes=self.nodes)
        elif self.section not in _EDGE_SECTIONS:
            raise self._fault(f"{excerpt(words[0])} is not a Pajek section. Use *Edges or *Arcs.")

    def _end_section(self) -> None:
        rows, columns = self.first_mode or self.nodes, self.nodes - self.first_mode
        if self.section == "*matrix" and self.entries != rows * columns:
            raise self._fault(f"the matrix has {self.entries} entries, not {rows} × {columns}. Check its rows.")

    def _label(self, vertex: int, rest: str) -> None:
        if vertex in self.labels:
            raise self._fault(f"vertex {vertex + 1} is listed twice. If edges start above, put *Edges before them.")
        quoted = _QUOTED_LABEL.match(rest)
        if rest.startswith('"') and not quoted:
            raise self._fault("the label's quote is not closed. Close it.")
        self.labels[vertex] = (quoted[1] if quoted else _AFTER_LABEL.split(rest, maxsplit=1)[0]).strip()

    def _matrix_entries(self, words: list[str]) -> None:
        for word in words:
            row, column = divmod(self.entries, max(self.nodes - self.first_mode, 1))
            self.entries += 1
            try:
                value = float(word)
            except ValueError:
                raise self._fault(f"{excerpt(word)} in the matrix is not a number. Correct it.") from None
            if value:
                self._edge(row, self.first_mode + column, word)
                self.ones += value == 1

    def _vertex(self, word: str) -> int:
        if word.isdecimal() and len(word) < 20 and 0 < (number := int(word)) <= self.nodes:
            return number - 1
        raise self._fault(f"{excerpt(word)} is not a vertex number from 1 to {self.nodes}. Correct it or *Vertices.")

    def _edge(self, first: int, second: int, weight: str | None) -> None:
        self.ties.add(self.line, first, second, directed=self.section.startswith("*arcs"), weight=weight)

    def _fault(self, problem: str) -> InputError:
        return fault(self.source, self.line, problem)
