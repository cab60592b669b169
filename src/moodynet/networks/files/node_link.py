"""Node-link JSON, as d3, networkx, Cytoscape, vis.js and Graphology write it.

networkx's own reader knows one dialect: it cannot tell d3's positions in the list of nodes from ids.
"""

import json
from typing import Any

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.networks.files.listing import DeclaredGraph, Listing, fault

Item = dict[str, Any]


def read_node_link(text: str, source: str) -> Listing:
    """A link gives its ends by their ids, by their names, or by their positions in the list of nodes."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        problem = f"the JSON is broken: {error.msg.removesuffix(' at').lower()}."
        raise fault(source, error.lineno, f"{problem} Check that the file is complete and holds one graph.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source} is JSON that is nested too deeply, or holds a huge number. Check it.") from None
    holder = _holder(document, source)
    links = [_link(link, source) for link in holder["links" if "links" in holder else "edges"]]
    ends = [(_first(link, "source", "from"), _first(link, "target", "to")) for link in links]
    used = [end for pair in ends for end in pair if end is not None]
    nodes = _nodes(holder.get("nodes") or list(dict.fromkeys(map(_text, used))), source)

    graph = DeclaredGraph(source)
    for node, identifier in zip(nodes, _identifiers(nodes, used, graph.notes), strict=True):
        graph.add_node(0, identifier, _text(_first(node, "label", "name", "id")))
    for link, (first, second) in zip(links, ends, strict=True):
        weight = _text(_first(link, "weight", "value"))
        graph.add_edge(0, _text(first), _text(second), directed=False, weight=weight)
    return graph.listing(directed=holder.get("directed") is True)


def _holder(document: Any, source: str) -> Item:
    """The object with the list of links, which some programs wrap in another, and some write by itself."""
    if isinstance(document, list) and document and isinstance(document[0], dict) and "source" in document[0]:
        return {"links": document}
    if isinstance(document, dict):
        for candidate in (document, document.get("elements"), document.get("graph")):
            if isinstance(candidate, dict) and isinstance(candidate.get("links", candidate.get("edges")), list):
                return candidate
    raise InputError(
        f"{source} is JSON, but not a node-link graph: it has no list called 'links' or 'edges'. "
        "Write it with networkx.node_link_data, or as an edge list."
    )


def _link(link: Any, source: str) -> Item:
    if isinstance(link, list):
        return dict(zip(("source", "target", "weight"), link, strict=False))
    if not isinstance(link, dict):
        raise fault(source, 0, f"the link {excerpt(str(link))} is not an object. Give it a source and a target.")
    return _flattened(link)


def _nodes(nodes: Any, source: str) -> list[Item]:
    if isinstance(nodes, dict):
        return [(_flattened(node) if isinstance(node, dict) else {}) | {"id": key} for key, node in nodes.items()]
    if not isinstance(nodes, list):
        raise fault(source, 0, "'nodes' is not a list. Make it one, or leave it out.")
    return [_flattened(node) if isinstance(node, dict) else {"id": node} for node in nodes]


def _identifiers(nodes: list[Item], used: list[Any], notes: list[str]) -> list[str | None]:
    """What the links call each node."""
    wanted = set(map(_text, used))
    ids = [_first(node, "id", "key") for node in nodes]
    are_positions = all(type(end) is int and 0 <= end < len(nodes) for end in used)
    if None not in ids and (wanted <= set(map(_text, ids)) or any(type(it) is int for it in ids) or not are_positions):
        return list(map(_text, ids))
    names = [_first(node, "name", "label") for node in nodes]
    # Names that are text cannot be meant by ends that are numbers, even if they are spelled with digits.
    if are_positions and not (all(type(name) is int for name in names) and wanted <= set(map(_text, names))):
        notes.append("Took the ends of each link for positions in the list of nodes, from 0.")
        return list(map(str, range(len(nodes))))
    return list(map(_text, names if None not in names else ids))


def _flattened(item: Item) -> Item:
    """Cytoscape keeps everything under `data`, and Graphology the labels and weights under `attributes`."""
    inner = _first(item, "data", "attributes")
    return inner | item if isinstance(inner, dict) else item


def _first(item: Item, *keys: str) -> Any:
    return next((item[key] for key in keys if item.get(key) is not None), None)


def _text(value: Any) -> str | None:
    if isinstance(value, dict):  # d3 replaces each end by the node itself once it has drawn the graph
        return _text(_first(value, "id", "name"))
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = str(tuple(value) if isinstance(value, list) else value)
    # JSON can spell half of a character, which no file could be written with later.
    return None if value is None else text.encode(errors="backslashreplace").decode()
