import io
import random

import networkx as nx
import numpy as np
import pytest
from network_text import spelled
from scipy.io import mmwrite

from moodynet.errors import InputError
from moodynet.networks.convert import from_networkx
from moodynet.networks.files import read_network

WRITERS = {"gml": nx.write_gml, "graphml": nx.write_graphml, "gexf": nx.write_gexf, "net": nx.write_pajek}
NAMES = ("#4 & <co>", "Ann Lee", "José", "NA", "lone")
EDGES = [[0, 3], [1, 2], [2, 3]]
MATRIX = "%%MatrixMarket matrix coordinate real general\n"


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
        ("../more-networks/detailed_list_of_contacts_Hospital.dat_.gz", 75, 1139),
        ("../more-networks/example_edge_spells.csv", 14, 25),
        ("../more-networks/krackhardt_friendship.csv", 21, 79),
        ("../more-networks/class555_adjacency_list.csv", 24, 58),
        ("../more-networks/campnet.csv", 18, 35),
        ("../more-networks/s50-network1.dat", 50, 74),
        ("../more-networks/Zachary_Karate_Club.dl", 34, 78),
        ("../more-networks/karate.adjlist", 34, 78),
        ("../more-networks/railway.xlsx", 29, 30),
        ("../more-networks/starwars-episode-4-interactions.json", 20, 46),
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
        "%%MatrixMarket matrix coordinate unsigned-integer symmetric\n4 4 2\n2 1 7\n3 2 1\n",
        "4 4 2\n1 2\n2 3\n",
        "% no banner\n4 4 2\n1 2 0.5\n2 3 2\n",
        "*Vertices 4\n1 1 1e-05 2.5E-3 [1-*]\n2 [3,5-7]\n*Arcs\n1: 1 2 1 [1-4]\n*Edgeslist:2\n2: 2 3 [2, 4]\n",
        'Creator [ name "x" ] graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] node [ id 4 ] '
        "edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]",
        "DL N=4\nFORMAT=LOWERHALF DIAGONAL ABSENT\nDATA:\n1\n0 2\n0 1E38 0\n",
        "dl n = 4, format = uh\ndata: 0 1 0 0 0 1\n0 0 0 0\n",
        "dl n=4 nm=2 format=edgelist1\ndata:\n1 2\n1 4 0\n!\n2 3 0.5\n",
        "dl n 4 format nodelist1\ndata:\n2 1 3\n",
        '/* c */ strict digraph "g" {\ngraph [size=4]; node [shape=box]\n4; 2:a:n -> {1; 3} [x="}"] // c\n}',
        "graph { rankdir=LR subgraph s { 1 -- 2 -- 3 } 4 [label=<<b>x</b>>] }",
        '{"nodes": [1, 2, 3, 4], "edges": [[1, 2], [2, 3.0]]}',
        '{"nodes": [{"name": "1"}, {"name": "2"}, {"name": "3"}, {"name": "4"}],'
        '"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
        '{"graph": {"nodes": {"1": {}, "2": {}, "3": {}, "4": {}},'
        '"edges": [{"data": {"source": "1", "target": "2"}}, {"from": 2, "to": 3}]}}',
        "# 2\n1\n# 3\n2\n# 4\n",
    ],
)
def test_less_common_forms(read, text):
    network = read(text)
    assert (network.names, network.edges.tolist()) == ((1, 2, 3, 4), [[0, 1], [1, 2]])


def test_direction_and_time_are_noted(read):
    nodes = '<node id="a"/><node id="b"/>'
    network = read(f'<graphml><graph>{nodes}<edge source="a" target="b" directed="1"/></graph></graphml>')
    assert network.notes == ("Ignored the direction of 1 edge.",)
    network = read("*Vertices 2\n1 Ann Lee 1e-05 0.5 [1-3]\n2 Bo\n*Edges\n1 2 [2]\n")
    assert network.names == ("Ann Lee", "Bo")
    assert network.notes == ("Ignored time: every node and edge that ever exists is in the network.",)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('dl n=3\nlabels:\n"Ann Lee",Bo\nCy\ndata:\n0 1 0\n0 0 0\n0 0 0\n', "Ann Lee-Bo Cy"),
        ("dl n=3 labels embedded\ndata:\nAnn Bo Cy\nCY 1 0 0\nbo 0 0 0\nAnn 0 0 0\n", "Ann-Cy Bo"),
        ("dl nr=2 nc=2\nrow labels:\nAnn Bo\ncol labels:\nchess golf\ndata:\n1 0\n1 1\n", "Ann-chess Bo-chess Bo-golf"),
        ('graph { 0 [label="Ann"]; 1 [label=Bo]; 0 -- 1; "C" + "y" }', "Ann-Bo Cy"),
        ('[{"source": "Ann", "target": [0, 1]}]', "(0, 1)-Ann"),
        ("Ann pp Bo Cy\nBo pp Cy\nCy pd Ann\nBo pd Ann\nEve\n", "Ann-Bo Ann-Cy Bo-Cy Eve"),
        ("# edges\n1 2\n2 3\n", "1-2 2-3"),
        ("# 1\n1 2\n1 3\n# 2\n2 3\n", "1-2 1-3 2-3"),
    ],
)
def test_names_in_other_tools_formats(read, text, expected):
    assert spelled(read(text)) == expected


def test_an_extension_settles_what_the_content_cannot(read):
    lgl = "# 1\n2 5\n3 5\n# 2\n3 7\n"
    with pytest.raises(InputError, match=r"topology\.format=lgl"):
        read(lgl)
    assert spelled(read(lgl, "a.lgl")) == spelled(read(lgl, format="lgl")) == "1-2 1-3 2-3"
    assert spelled(read("Ann Lee\t1\tBo\nCy\t-1\tBo\n", "a.sif")) == "Ann Lee-Bo Bo-Cy"
    assert spelled(read("Ann Bo 1\nBo Cy 2\n", "a.sif")) == "Ann-Bo Bo-Cy"


def test_labels_in_two_mode_pajek_and_yed(read):
    network = read("*Vertices 3 1\n1 Ann Lee 0.1 0.2\n2 Bo box\n3 Cy\n*Matrix\n0 1\n")
    assert (network.names, network.edges.tolist()) == (("Ann Lee", "Bo", "Cy"), [[0, 2]])
    node = '<node id="n{0}"><data key="d"><y:Shape><y:NodeLabel>P{0}</y:NodeLabel></y:Shape></data></node>'
    edge = '<edge source="n0" target="n1"/>'
    assert read(f"<graphml><graph>{node.format(0)}{node.format(1)}{edge}</graph></graphml>").names == ("P0", "P1")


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
        ("% no banner\n5 5 4\n1 2\n1 3\n", "declares 4 entries, but 2 follow"),
        ("*Vertices 2\n*Edges\n", "no edges: it lists no ties"),
        ("1 1\n2 2\n", "no edges: each of its ties joins a node to itself"),
        ("dl n=3\ndata:\n0 1 0\n1 0 1\n", "ends before the 1 block of 3 × 3"),
        ("dl n=2\ndata:\n0 1\n1 0\n0 1\n", "line 5: .*Correct N or NM"),
        ("dl n=2 format=el1\ndata:\nAnn Bo\n", "line 3: .*labels embedded"),
        ("dl n=2 format=el1 labels embedded\ndata:\na b\nb c\n", "line 4: 'c' is one more label"),
        ("dl n=2 format=blockmatrix\ndata:\n", "'blockmatrix'"),
        ("dl n=900000\ndata:\n0\n", "limit is 5,000"),
        ("graph { a -- b", "ends before its graph is closed"),
        ("graph {\na -- ; }", "line 2: ';' is out of place"),
        ("graph { a -- b }\ngraph { c }", "line 2: a second graph"),
        ("graph {" + "{" * 500, "nested over 100 deep"),
        ('{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}', "'0', which the file does not"),
        ('{"nodes": [],\n"links": [', "line 3: the JSON is broken"),
        ("# pupils\nAnn\nBo\n", "could be an LGL file"),
        ('{"a": 1}', "not a node-link graph"),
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
