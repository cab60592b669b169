"""GEXF, Gephi's format, in any version."""

from moodynet.networks.convert import counted
from moodynet.networks.files.listing import DeclaredGraph, Listing
from moodynet.networks.files.xml_stream import elements


def read_gexf(text: str, source: str) -> Listing:
    """Nodes are named by their labels. A dynamic graph is the union over time."""
    graph = DeclaredGraph(source)
    nested = 0
    for element, parent in elements(text, source):
        get = element.attributes.get
        if element.tag == "node":
            graph.add_node(element.line, get("id"), get("label"))
            nested += bool(parent.parent and parent.parent.tag == "node")
        elif element.tag == "edge":
            default = parent.parent.attributes.get("defaultedgetype") if parent.parent else None
            directed = get("type", default) == "directed"
            graph.add_edge(element.line, get("source"), get("target"), directed=directed, weight=get("weight"))
        elif element.tag == "graph" and get("mode") == "dynamic":
            graph.notes.append("Ignored time: every node and edge that ever exists is in the network.")
    if nested:
        graph.notes.append(f"Flattened {counted(nested, 'nested node')}: a group is a node like its members.")
    return graph.listing()
