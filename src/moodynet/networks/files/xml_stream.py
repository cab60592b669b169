"""XML as a stream of closed elements, so that memory follows the graph and not its attributes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from moodynet.networks.files.listing import fault

_CHUNK = 1 << 20


@dataclass(slots=True)
class Element:
    """`tag` has no namespace prefix. `found` is for a reader to hand values from a child up to its parent."""

    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    text: list[str] = field(default_factory=list)
    found: dict[str, str] = field(default_factory=dict)


def elements(text: str, source: str) -> Iterator[tuple[Element, Element]]:
    """Each element below the root, with its parent, as it closes: children come before their parents."""
    body = text.strip()
    skipped = text.count("\n", 0, text.find("<"))
    # The text is already decoded, so the encoding that it declares no longer applies.
    parser = expat.ParserCreate("utf-8")
    closed: list[tuple[Element, Element]] = []
    current: Element | None = None

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal current
        current = Element(tag.rpartition(":")[2], attributes, skipped + parser.CurrentLineNumber, current)

    def end(_: str) -> None:
        nonlocal current
        if current and current.parent:
            closed.append((current, current.parent))
            current = current.parent

    def characters(data: str) -> None:
        if current and (current.text or not data.isspace()) and current.tag != "graph":
            current.text.append(data)

    def refuse_entity(*_: object) -> None:
        problem = "the file defines an XML entity, which can expand without bound. Remove its <!DOCTYPE> block."
        raise fault(source, skipped + parser.CurrentLineNumber, problem)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, refuse_entity
    for position in range(0, len(body), _CHUNK):
        try:
            parser.Parse(body[position : position + _CHUNK].encode(errors="replace"), position + _CHUNK >= len(body))
        except expat.ExpatError as error:
            problem = f"the XML is broken: {expat.ErrorString(error.code)}."
            fix = "Check that the file is complete, and that names spell & as &amp; and < as &lt;."
            raise fault(source, skipped + error.lineno, f"{problem} {fix}") from None
        yield from closed
        closed.clear()
