import io
import random

import networkx as nx
import numpy as np
import pytest
from scipy.io import mmwrite

from moodynet.errors import InputError
from moodynet.networks.convert import from_networkx
from moodynet.networks.files import read_network

WRITERS = {"gml": nx.write_gml, "graphml": nx.write_graphml, "gexf": nx.write_gexf, "net": nx.write_pajek}
NAMES = ("#4 & <co>", "Ann Lee", "José", "NA", "lone")
EDGES = [[0, 3], [1, 2], [2, 3]]
MATRIX = "%%MatrixMarket matrix coordinate real general\n"


@pytest.fixture
def read(tmp_path):
    def read(content, name="network"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_network(tmp_path / name)

    return read


def messy_graph():
    graph = nx.MultiDiGraph()
    graph.add_node("lone")
    graph.add_edges_from([("José", "Ann Lee"), ("José", "Ann Lee"), ("Ann Lee", "José"), ("NA", "NA")], weight=2.0)
    graph.add_edges_from([("NA", "José"), ("NA", "#4 & <co>")], weight=0.5)
    return graph


def written(kind):
    file = io.BytesIO()
    if kind == "mtx":
        mmwrite(file, nx.to_scipy_sparse_array(messy_graph(), nodelist=NAMES))
    else:
        {**WRITERS, "csv": lambda *both: nx.write_edgelist(*both, delimiter=",")}[kind](messy_graph(), file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "nodes", "edges"),
    [
        ("as20graph.txt", 6474, 12572),
        ("foodweb-baydry.konect", 128, 2106),
        ("quaker-edges.csv", 96, 162),
        ("quakers-network.graphml", 96, 162),
        ("karate.gml", 34, 78),
        ("celegansneural.gml", 297, 2148),
        ("USAir97.net", 332, 2126),
        ("dolphins.mtx", 62, 159),
    ],
)
def test_real_files_give_their_known_counts(real_data, name, nodes, edges):
    network = read_network(real_data / "networks" / name)
    assert (network.players, len(network.edges), len(set(network.names))) == (nodes, edges, nodes)


def test_one_real_network_is_the_same_in_two_formats(real_data):
    table, xml = (read_network(real_data / "networks" / n) for n in ("quaker-edges.csv", "quakers-network.graphml"))
    assert table.names == xml.names
    assert np.array_equal(table.edges, xml.edges)


@pytest.mark.parametrize("kind", WRITERS)
def test_what_networkx_writes_is_read_under_any_extension(read, kind):
    for content in (written(kind), ("\n" + written(kind).decode()).replace("\n", "\r").encode("utf-16")):
        network = read(content, "wrong.csv")
        assert (network.names, network.edges.tolist()) == (NAMES, EDGES)
        assert network.notes == from_networkx(messy_graph()).notes


def test_an_edge_list_is_read_under_another_extension(read):
    assert "as an edge list" in read("1 2\n", "wrong.net").notes[0]


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_what_scipy_writes_is_read(read, dense, symmetry):
    matrix, file = nx.to_scipy_sparse_array(messy_graph().to_undirected(), nodelist=NAMES), io.BytesIO()
    mmwrite(file, matrix.toarray() if dense else matrix, symmetry=symmetry)
    network = read(file.getvalue())
    assert (network.names, network.edges.tolist()) == ((1, 2, 3, 4, 5), EDGES)
    assert ("Merged 3 pairs listed in both directions." in network.notes) == (symmetry == "general")


@pytest.mark.parametrize(
    "text",
    [
        '*Network x\n*Vertices 4\n1 "1" 0.1 0.2\n% c\n*Arcs\n1 2\n*Edges :2 "kin"\n2 3 1 c Red\n',
        "*vertices 4\n*Arcslist\n2 1 3\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
        "*Vertices 4\n*Matrix\n0 1 0 0\n0 0 2 0\n0 0 0 0\n0 0 0 0\n",
        "graph [ edge [ source 1 target 2 ] edge [ source 2 target 3 graphics [ id 9 ] ] # c\n"
        + "".join(f'node [ id {node} label "same" ]' for node in (4, 3, 2, 1))
        + "]",
        "\n%MatrixMarket matrix coordinate integer general\n\n4 4 3\n1 2 +1\n% c\n\n 2\t3 1e+3 \n1 4 0",
    ],
)
def test_less_common_forms(read, text):
    network = read(text)
    assert (network.names, network.edges.tolist()) == ((1, 2, 3, 4), [[0, 1], [1, 2]])


def test_labels_in_two_mode_pajek_and_yed(read):
    network = read("*Vertices 3 1\n1 Ann Lee 0.1 0.2\n2 Bo box\n3 Cy\n*Matrix\n0 1\n")
    assert (network.names, network.edges.tolist()) == (("Ann Lee", "Bo", "Cy"), [[0, 2]])
    node = '<node id="n{0}"><data key="d"><y:Shape><y:NodeLabel>P{0}</y:NodeLabel></y:Shape></data></node>'
    assert read(f"<graphml><graph>{node.format(0)}{node.format(1)}</graph></graphml>").names == ("P0", "P1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>\n<graphml>&b;</graphml>', "XML entity"),
        ('<gexf><graph>\n<nodes><node id="a"/></nodes><edges><edge source="a" target="b"/>', "line 2: .*broken"),
        ('<graphml><graph><node id="a"/>\n<edge source="a" target="b"/></graph></graphml>', "line 2: .*'b'"),
        ('<graphml><graph/><graph><node id="a"/></graph></graphml>', "second graph"),
        ('<graphml><graph><node id="a"/></graph></graphml>', "has 1 node"),
        ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "line 2: two nodes"),
        ("graph [ node [ id 1 ] ] graph [ node [ id 2 ] ]", "second graph"),
        ("*Vertices 4000000000\n*Edges\n1 2\n", "limit is 5,000,000"),
        ("*Vertices 2\n*Edges\n0 1\n", "line 3: '0' is not a vertex"),
        ('*Vertices 2\n1 "a"\n', "no \\*Edges"),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", "3 entries"),
        (MATRIX + "4000000000 4000000000 1\n1 2 1\n", "limit is 5,000,000"),
        (MATRIX + "3 3 4000000000\n1 2 1\n", "limit is 25,000,000"),
        (MATRIX.replace("coordinate", "array") + "100000 100000\n1\n", "limit is 25,000,000"),
        (MATRIX + "3 4 1\n1 2 1\n", "line 2: .*square"),
        (MATRIX + "3 3 2\n1 2 1\n", "declares 2 entries, but 1 follow"),
        (MATRIX + "%\n3 3 2\n1 2 1\n1 3 0,5\n", "line 5: '1 3 0,5'"),
        (MATRIX + "%\n3 3 2\n1 2 1\n0 3 1\n", "Line 5: .*from 1 to 3"),
    ],
)
def test_broken_files_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("kind", ["gml", "graphml", "gexf", "mtx"])
def test_a_truncated_file_is_refused(read, kind):
    content = written(kind).rstrip()
    for end in range(1, len(content) - 5, 7):
        with pytest.raises(InputError):
            read(content[:end], f"cut.{kind}")


@pytest.mark.parametrize("kind", [*WRITERS, "mtx", "csv"])
def test_a_damaged_file_gives_a_simple_graph_or_a_message(read, kind):
    choose, content, refused = random.Random(0), written(kind), 0
    for _ in range(100):
        at = choose.randrange(len(content))
        try:
            network = read(
                content[:at] + bytes([choose.choice(b'\n "[]<,#*-09')]) + content[at + choose.randrange(9) :]
            )
        except InputError:
            refused += 1
        else:
            assert all(0 <= u < v < network.players == len(network.names) for u, v in network.edges)
    assert refused


def test_from_networkx_keeps_the_order_of_any_nodes_and_says_what_it_dropped():
    network = from_networkx(nx.Graph([((0, 1), "a"), (3, "a")]))
    assert (network.names, network.edges.tolist(), network.notes) == (((0, 1), "a", 3), [[0, 1], [1, 2]], ())
    assert from_networkx(nx.empty_graph(2)).edges.shape == (0, 2)
    assert from_networkx(messy_graph()).notes == (
        "Ignored the direction of 6 edges.",
        "Ignored the weight of 6 edges.",
        "Dropped 1 self-loop.",
        "Dropped 1 repeated edge.",
        "Merged 1 pair listed in both directions.",
        "Kept 1 isolated node.",
    )
    for graph, message in ((nx.empty_graph(1), "has 1 node"), ([(0, 1)], "not list")):
        with pytest.raises(InputError, match=message):
            from_networkx(graph)
