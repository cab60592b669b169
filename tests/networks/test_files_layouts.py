"""One graph in many layouts is read right or refused, and each question names a setting that settles it."""

import csv
import io
import itertools
import json
import random
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from network_text import spelled

from moodynet.errors import InputError
from moodynet.networks.files import evidence, listing, read_network

CASES = {
    "contacts-t-header.csv": (5, 5),
    "spells.csv": (4, 4),
    "friends.sif": (5, 5),
    "friends-weighted.lgl": (5, 5),
    "cytoscape-edge-table.csv": (5, 5),
    "nominations.csv": (6, 11),
    "nominations-ids.csv": (6, 8),
    "matrix-R-V.csv": (5, 5),
    "dyads.csv": (3, 2),
    "friends.adjlist": (5, 6),
    "friends.lgl": (5, 5),
    "no-banner.mtx": (5, 4),
    "tuples.edgelist": (6, 7),
} | dict.fromkeys(["matrix.csv", "club.dl", "friends.json", "friends.xlsx", "friends.zip", "friends.dot"], (4, 4))
NAMERS = [str, lambda node: str(node + 1), lambda node: str(1100 + 7 * node), lambda node: f"{'ABC'[node % 3]}x{node}y"]
EXTRAS = {
    "weight": lambda choose, rows: [choose.randint(1, 5) for _ in range(rows)],
    "sim": lambda choose, rows: [round(choose.random(), 3) for _ in range(rows)],
    "t": lambda choose, rows: sorted(20 * choose.randint(1, rows) for _ in range(rows)),
    "at": lambda choose, rows: [1_500_000_000 + choose.randrange(10**7) for _ in range(rows)],
    "when": lambda choose, rows: [f"2020-0{choose.randint(1, 9)}-15" for _ in range(rows)],
    "since": lambda choose, rows: [choose.randint(1990, 2020) for _ in range(rows)],
    "id": lambda choose, rows: list(range(1, rows + 1)),
    "how": lambda choose, rows: choose.choices(["kin", "work", "club"], k=rows),
}


def table(rows, choose):
    text = io.StringIO()
    csv.writer(text, delimiter=choose.choice(",;\t")).writerows(rows)
    return text.getvalue()


def with_extras(columns, choose, *, shuffled=True):
    """A table of these columns and up to three more, with or without its header."""
    rows = len(next(iter(columns.values())))
    extras = [(name, EXTRAS[name](choose, rows)) for name in choose.sample(sorted(EXTRAS), choose.randint(0, 3))]
    both = [*columns.items(), *extras]
    if shuffled:
        choose.shuffle(both)
    headings, cells = zip(*both, strict=True)
    return table([headings] * choose.randint(0, 1) + list(zip(*cells, strict=True)), choose)


def edge_list(graph, choose, repeats=0):
    edges = [*graph.edges, *choose.choices(list(graph.edges), k=repeats * len(graph.edges))]
    choose.shuffle(edges)
    who, whom = zip(*(choose.sample(edge, 2) for edge in edges), strict=True)
    return with_extras({"who": who, "whom": whom}, choose)


def every_pair(graph, choose):
    pairs = list(choose.choice([itertools.combinations, itertools.permutations])(graph, 2))
    who, whom = zip(*pairs, strict=True)
    return with_extras({"who": who, "whom": whom, "met": [int(graph.has_edge(*pair)) for pair in pairs]}, choose)


def nominations(graph, choose):
    most, blank = max(dict(graph.degree).values()), choose.choice(["", "NA"])
    header = ["pupil", "age", *(f"friend{place + 1}" for place in range(most))]
    rows = [[node, choose.randint(11, 14), *graph[node], *[blank] * (most - len(graph[node]))] for node in graph]
    order = choose.sample(range(len(header)), len(header))
    return table([[row[at] for at in order] for row in [header, *rows]], choose)


def matrix(graph, choose):
    zero, corner = choose.choice(["0", "", "NA"]), choose.choice([[], [""], ["name"]])
    across = choose.sample(list(graph), len(graph))
    rows = [[node, *(1 if graph.has_edge(node, other) else zero for other in across)] for node in graph]
    return table([corner + across, *rows], choose)


def dl(graph, choose):
    rows = (" ".join(map(str, row)) for row in nx.to_numpy_array(graph, dtype=int))
    return f"dl n={len(graph)}\nlabels:\n{','.join(graph)}\ndata:\n" + "\n".join(rows)


LAYOUTS = {
    "edge list": edge_list,
    "contacts": lambda graph, choose: edge_list(graph, choose, repeats=3),
    "every pair": every_pair,
    "nominations": nominations,
    "matrix": matrix,
    "dl": dl,
    "adjacency list": lambda graph, choose: "\n".join(nx.generate_adjlist(graph, choose.choice(" ,\t"))),
    "sif": lambda graph, choose: "\n".join(f"{node} pp {' '.join(graph[node])}" for node in graph),
    "lgl": lambda graph, choose: "".join(f"# {u}\n" + "".join(f"{v} 0.5\n" for v in graph[u]) for u in graph),
    "json": lambda graph, choose: json.dumps(nx.node_link_data(graph, edges=choose.choice(["links", "edges"]))),
    "dot": lambda graph, choose: "graph {" + ";".join(f"{u} -- {v}" for u, v in graph.edges) + "}",
}


def pairs_of(network):
    return {frozenset(str(network.names[end]) for end in edge) for edge in network.edges.tolist()}


def offered_settings(error):
    """Each way of following a question's last line, as arguments of read_network."""
    settings = re.findall(r"topology\.(\w+)=(\[[\d,]+\]|\w+)", str(error).rpartition("\n")[2])
    options = [{key: value if key == "format" else json.loads(value)} for key, value in settings]
    return options + [one | other for one, other in itertools.combinations(options, 2) if one.keys() != other.keys()]


def can_be_settled(read, text, edges, options=None, questions=2):
    try:
        return pairs_of(read(text, **options or {})) == edges
    except InputError as error:
        answers = offered_settings(error) if questions else []
        return any(can_be_settled(read, text, edges, (options or {}) | answer, questions - 1) for answer in answers)


@pytest.mark.parametrize("name", CASES)
def test_small_files_give_their_known_counts(name):
    network = read_network(Path(__file__).parent / "cases" / name)
    assert (network.players, len(network.edges)) == CASES[name]


def test_a_short_list_of_contacts_is_asked_about_with_its_rows():
    path = Path(__file__).parent / "cases" / "contacts-tij.dat"
    with pytest.raises(InputError, match=r"(?s)columns 2 and 3.*line 1: '20', '11', '12'.*topology\.columns=\[2,3\]"):
        read_network(path)
    assert spelled(read_network(path, columns=[2, 3])) == "11-12 11-14 12-13 12-15 13-14"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_graph_in_any_layout_is_read_right_or_asked_about(read, layout):
    choose, unasked = random.Random(0), 0
    tries = 40 if layout in ("edge list", "contacts") else 12
    for seed in range(tries):
        graph = nx.connected_watts_strogatz_graph(choose.randint(10, 20), 4, 0.5, seed=seed)
        graph = nx.relabel_nodes(graph, NAMERS[seed % 4])
        text, edges = LAYOUTS[layout](graph, choose), set(map(frozenset, graph.edges))
        try:
            network = read(text)
        except InputError:
            assert can_be_settled(read, text, edges), text
        else:
            assert (pairs_of(network), network.players) == (edges, len(graph)), text
            unasked += 1
    assert unasked >= 0.7 * tries


def test_two_mode_lists_keep_their_first_two_columns(read):
    choose = random.Random(0)
    for seed in range(20):
        edges = [
            (f"user{user}", NAMERS[2 + seed % 2](item)) for user in range(15) for item in choose.sample(range(8), 2)
        ]
        users, items = zip(*edges, strict=True)
        text = with_extras({"person": users, "item": items}, choose, shuffled=False)
        network = read(text, header=text.startswith("person"))
        assert pairs_of(network) == set(map(frozenset, edges))
        assert any("two-mode" in note for note in network.notes)


def test_a_long_list_of_contacts_is_judged_by_rows_from_all_over(read, monkeypatch):
    monkeypatch.setattr(evidence, "_STRETCH_SIZE", 1000)
    ends = np.random.default_rng(0).integers(1000, size=(4000, 2)).tolist()
    ends = [pair for pair in ends if pair[0] != pair[1]]
    network = read("".join(f"{10**6 + 20 * (row // 3)} {u} {v}\n" for row, (u, v) in enumerate(ends)))
    assert pairs_of(network) == {frozenset(map(str, pair)) for pair in ends}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 1 1\n1 0 0\n1 0 0\n", "1-2 1-3"),
        ("0;0,5;2\n0,5;0;0\n2;0;0\n", "1-2 1-3"),
        ("0.0e+00 1.0e+00 0.0e+00\n1.0e+00 0.0e+00 0.0e+00\n0.0e+00 0.0e+00 0.0e+00\n", "1-2 3"),
        (",,1,\n,,,\n1,,,1\n,,1,\n", "1-3 3-4 2"),
        ("0\n1 0\n0 1 0\n0 0 0 0\n", "1-2 2-3 4"),
        (",0,1,2\n0,0,1,1\n1,1,0,0\n2,1,0,0\n", "0-1 0-2"),
        ("0,1,2\n0,1,1\n1,0,0\n1,0,0\n", "0-1 0-2"),
        (",a,b\na,0,3\nb,3,0\n", "a-b"),
        ("Wave 1,,,,\n,,,,\n,,a,b,c\n,a,-,x,\n,b,,-,x\n,c,,,-\n", "a-b b-c"),
        ('"Ann.Lee" "X7" "Cy"\n"Ann Lee" FALSE TRUE FALSE\n"7" TRUE NA FALSE\n"Cy" NA NA NA\n', "7-Ann Lee Cy"),
        (",a,b,c\n0,0,1,0\n1,1,0,0\n2,0,0,0\n", "a-b c"),
        ("a 0 1 0\nb 1 0 2\nc 0 2 0\n", "a-b b-c"),
        ("1 2 3 4\n2 3\n3 4\n4\n", "1-2 1-3 1-4 2-3 3-4"),
        ("0 1 4\n1 0 2\n2 1 3\n3 2 4\n4 3 0\n", "0-1 0-4 1-2 2-3 3-4"),
        ("0 1 2 3\n1\n2\n3\n", "0-1 0-2 0-3"),
        ("id,friend1,friend2\n1,2.0,99\n2,3.0,4\n3,0,0\n", "1-2 2-3 2-4"),
        ("name,friend1,friend2\nAnn,Nan,NA\nNan,Bo,\nBo,,\n", "Ann-Nan Bo-Nan"),
        ("id,node1,node2\n1,1,2\n2,2,3\n3,3,4\n4,4,1\n", "1-2 1-4 2-3 3-4"),
        (
            "from,to,who,whom\n2020-01-01,2020-02-01,a,b\n2020-01-05,2020-03-01,b,c\n2020-01-07,2020-01-09,c,a\n",
            "a-b a-c b-c",
        ),
        ("a,b,FALSE\na,c,TRUE\nb,c,TRUE\n", "a-c b-c"),
        ("a,b,2\nb,c,0\nc,d,1\n", "a-b b-c c-d"),
        ("a,b,2\na,c,0\nb,c,1.5\n", "a-b a-c b-c"),
    ],
)
def test_tables_in_other_layouts(read, text, expected):
    assert spelled(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 5\n2 0 3\n1 2 0\n", "happens to be square"),
        (",x,y,z\na,0,1,1\nb,1,0,0\nc,1,1,0\n", "different names, such as 'a' and 'x'"),
        (",w,x,y,z\na,0,1,1,0\nb,1,0,0,1\nc,1,1,0,0\n", "4 rows and 5 columns is not an adjacency matrix"),
        (",a,b,c\na,0,1,1\nb,1,0,o\nc,1,0,0\n", "line 3: 'o' in the matrix is not a number"),
        (",a,b,c\na,0,1,1\nb,1,0,0\nc,1\n", "line 4: .*2 cells, not 4"),
        (",a,b,c,age\na,0,2,3,9\nb,2,0,5,8\nc,3,5,0,9\n", "4 rows and 5 columns is not"),
        (",V1,V2,V3,note\n1,NA,1,1,p\n2,1,NA,0,q\n3,1,0,NA,r\n", "not an adjacency matrix"),
        (",V1,V2,V3\n1,0,1,1\n2,1,0,0\n3,1,0,0\n4,0,1,0\n", "not an adjacency matrix"),
        ("id,pick1,pick2,pick3\n1,2,3,\n2,1,,\n3,1,2,\nTotal,4,5,\n", "line 5: 'Total' looks like a total"),
        ("id,pick1,pick2,pick3\n1,12,13,14\n2,15,16,12\n3,17,12,18\n", "who names whom"),
        ("1: 2 3 4\n2: 1\n3: 1 4\n4: 1 3\n", "line 1"),
        (",a,b,Total\na,0,1,1\nb,1,0,1\nTotal,1,1,2\n", "totals"),
        (",a,b,b\na,0,1,1\nb,1,0,0\nb,1,0,0\n", "2 nodes of the matrix have the label 'b'"),
        ("id,gender,age\n1,f,12\n2,m,13\n3,f,12\n", "table of nodes"),
        ("name,friend1,friend2,foe1,foe2\na,b,c,d,\nb,a,,c,d\nc,d,,a,\nd,c,,a,b\n", r"columns=\[1,2,3\] or"),
        ("i,j,kin,work\na,b,1,0\na,c,0,1\nb,c,0,1\n", r"several columns(?s:.*)columns=\[1,2,3\] or"),
        ("i,j,met\na,b,1\na,c,0\nb,c,l\n", "line 4: the weight 'l'"),
        ("child,parent1,parent2\nAnn,Bo,Cy\nBo,Cy,Di\nCy,Di,Ed\n", "who names whom"),
        ("i,j,weight,kin\na,b,1.5,0\na,c,2,1\nb,c,3,1\n", "several columns"),
        ("i,j,tie\na,b,1\nb,c,0\nc,d,0\nd,e,1\n", r"min_weight=1 to drop"),
        ("1 2 2 3\n2 1 1\n3 2 1 4\n4 1 3\n", "only her neighbors"),
    ],
)
def test_what_has_two_readings_or_a_fault_is_refused_for_that_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_matrix_past_the_limit_is_refused_by_its_first_rows(read, monkeypatch):
    monkeypatch.setattr(listing, "MAX_MATRIX_ROWS", 30)
    assert read(table(nx.to_numpy_array(nx.path_graph(30), dtype=int), random.Random(0))).players == 30
    with pytest.raises(InputError, match="matrix of 40 columns, and the limit is 30"):
        read(("0,1," * 19 + "0,1\n") * 25 + '"never read')
