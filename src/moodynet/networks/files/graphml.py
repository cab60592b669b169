"""GraphML. networkx would refuse mixed directions and mistyped attributes, neither of which matters here."""

from moodynet.networks.files.listing import DeclaredGraph, Listing, fault
from moodynet.networks.files.xml_stream import elements


def read_graphml(text: str, source: str) -> Listing:
    """Nodes are named by their `label`, their `name`, or the label that yEd draws."""
    graph = DeclaredGraph(source)
    key_names: dict[str | None, str] = {}
    default_weight = None
    finished = False
    for element, parent in elements(text, source):
        tag, get, found = element.tag, element.attributes.get, element.found
        if finished and tag in ("graph", "node", "edge"):
            raise fault(source, element.line, "this belongs to a second graph. Save each graph in a file of its own.")
        if tag == "key":
            key_names[get("id")] = get("attr.name", get("id", "")).lower()
            if key_names[get("id")] == "weight" and get("for") != "node":
                default_weight = found.get("default")
        elif tag == "default":
            parent.found["default"] = "".join(element.text)
        elif tag == "data":
            name = key_names.get(get("key"), get("key", ""))
            if name in ("label", "name", "weight"):
                parent.found[name] = "".join(element.text)
            if "drawn" in found:
                parent.found["drawn"] = found["drawn"]
        elif tag == "NodeLabel" and parent.parent:
            # yEd keeps the label inside the node's drawing.
            parent.parent.found.setdefault("drawn", "".join(element.text))
        elif tag == "node" and parent.tag == "graph":
            graph.add_node(element.line, get("id"), found.get("label") or found.get("name") or found.get("drawn"))
        elif tag == "edge" and parent.tag == "graph":
            directed = get("directed", parent.attributes.get("edgedefault")) in ("true", "1", "directed")
            weight = found.get("weight", get("weight", default_weight))
            graph.add_edge(element.line, get("source"), get("target"), directed=directed, weight=weight)
        elif tag == "hyperedge":
            raise fault(source, element.line, "a hyperedge has no meaning here. Replace it by edges between pairs.")
        elif tag == "graph" and parent.tag == "graphml":
            finished = True
        elif tag == "graph" and not graph.notes:
            graph.notes.append("Flattened nested graphs: a group is a node like its members.")
    return graph.listing()
