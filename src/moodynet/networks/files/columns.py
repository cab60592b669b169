"""What the words of an edge list's header mean."""

import re

_PAIRS = (
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "tgt"), ("src", "trg")),
    *(("source", "destination"), ("source", "dest"), ("origin", "destination"), ("origin", "dest"), ("start", "end")),
    *(("sender", "receiver"), ("sender", "recipient"), ("ego", "alter"), ("head", "tail"), ("parent", "child")),
    *(("node", "neighbor"), ("node", "neighbour"), ("u", "v"), ("i", "j")),
    *(("origen", "destino"), ("quelle", "ziel"), ("von", "nach"), ("source", "cible")),
)
_DECORATION = re.compile(r"node|vertex|name|label|n?id$|^id")
_ROW_NUMBER = re.compile(r"|unnamed0|index|row|no|(edge|link)?(id)?")
_ATTRIBUTE = re.compile(r"weight|value|count|strength|type|date|year|time|timestamp")
_NUMBERED = re.compile(r"(.{2,})([1a])")


def named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns of an edge's two ends, if the cells name them: Source and Target, FromNodeId and ToNodeId…"""
    words = [_plain(cell) for cell in cells]
    for spelled in (words, [_DECORATION.sub("", word) for word in words]):
        for first, second in _PAIRS:
            if first in spelled and second in spelled:
                return spelled.index(first), spelled.index(second)
    return None


def twin_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns named like node1 and node2, or gene_a and gene_b. Nodes can have such names too."""
    words = [_plain(cell) for cell in cells]
    for column, word in enumerate(words):
        numbered = _NUMBERED.fullmatch(word)
        if numbered and numbered[1].isalpha() and (twin := numbered[1] + chr(ord(numbered[2]) + 1)) in words:
            return column, words.index(twin)
    return None


def likely_ends(cells: list[str]) -> tuple[int, int] | None:
    """For a header in unknown words: the first two columns that are neither a row number nor a weight or a date."""
    words = [_plain(cell) for cell in cells]
    named = [column for column, word in enumerate(words) if word and not _ATTRIBUTE.fullmatch(word)]
    nodes = [column for column in named if not _ROW_NUMBER.fullmatch(words[column])]
    return next(((columns[0], columns[1]) for columns in (nodes, named) if len(columns) >= 2), None)


def is_node_table(cells: list[str]) -> bool:
    return [_plain(cell) for cell in cells[:2]] in (["id", "label"], ["id", "name"])


def _plain(cell: str) -> str:
    return re.sub(r"[\W_]+", "", cell.lower())
