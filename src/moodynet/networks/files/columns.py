"""What the words of a table's header mean."""

import re
from collections import defaultdict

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
# Each is matched against the words of a heading, so that start_time and startTime are times.
_ROLES = {
    "weight": re.compile(
        r"weights?|w|wt|value|count|strength|score|freq(uency)?|rating|duration|distance|similarity|amount|tie"
    ),
    "time": re.compile(
        r"t|ts|time(stamp|step)?|date(time)?|year|month|week|day|hour|wave|round|step|period|onset|terminus|start|end"
    ),
    "kind": re.compile(r"type|kind|relation(ship)?|interaction|predicate|layer"),
}
_OF_A_NODE = re.compile(
    r"node|vertex|id|name|source|target|gene|protein|person|actor|user|station|airport|city|v|x|col(umn)?"
)
_NOMINATION = re.compile(r"nom|friend|frnd|choice|pick|alter|neighbou?r|contact|partner|advi[cs]|like|best|peer")
_TIE = re.compile(r"ties?|tied|links?|linked|edge|connected|adjacent|friends?|friendship|knows")
_PERSONAL = re.compile(
    r"gender|sex|age|(first|last|sur|screen)name|grade|race|tenure|ethnicity|lat(itude)?|lon(gitude)?|lng|degree"
)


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
    """Whether this is the header of Gephi's table of nodes, which is often mistaken for its table of edges."""
    return [_plain(cell) for cell in cells[:2]] in (["id", "label"], ["id", "name"])


def role(heading: str) -> str | None:
    """What a heading says its column holds, if not nodes: "weight", "time", "kind" (of tie) or "row" (number)."""
    words = _words(heading)
    if _ROW_NUMBER.fullmatch(_plain(heading)) or _plain(heading) in ("suid", "rowid"):
        return "row"
    if is_node(heading):
        return None
    # The last word names the thing: tie_type is a kind.
    return next((name for word in reversed(words) for name, known in _ROLES.items() if known.fullmatch(word)), None)


def series(cells: list[str]) -> list[list[int]]:
    """The groups of columns whose headings differ only in a number that counts up, such as friend1 and friend2."""
    groups = defaultdict(list)
    for column, cell in enumerate(cells):
        if numbered := re.fullmatch(r"(\D+)(\d{1,3})(\D*)", cell):
            groups[numbered[1], numbered[3]].append((int(numbered[2]), column))
    ordered = (sorted(group) for group in groups.values() if len(group) > 1)
    return [
        [column for _, column in group]
        for group in ordered
        if group[0][0] < 2 and group[-1][0] - group[0][0] == len(group) - 1
    ]


def is_node(heading: str) -> bool:
    """Whether the heading has a word for a node, as start_node and gene1 have."""
    return any(map(_OF_A_NODE.fullmatch, _words(heading)))


def is_nomination(heading: str) -> bool:
    """Whether the heading is one that a survey gives to the people whom a respondent names."""
    return bool(_NOMINATION.search(heading.lower()))


def is_tie(heading: str) -> bool:
    """Whether the heading asks if there is a tie, as friendship_tie does."""
    return any(map(_TIE.fullmatch, _words(heading)[-1:]))


def is_personal(heading: str) -> bool:
    """Whether the heading names an attribute of a node, such as her age."""
    return bool(_PERSONAL.fullmatch(_plain(heading)))


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())


def _plain(cell: str) -> str:
    return re.sub(r"[\W_]+", "", cell.lower())
