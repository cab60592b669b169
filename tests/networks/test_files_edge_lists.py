import csv
import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from network_text import spelled

from moodynet.errors import InputError
from moodynet.networks.files import listing, name_index, plain_rows

NUMBERS = "1-2 1-3 2-3 3-10"
PEOPLE = "Ann-Bo Ann-Cy Bo-Cy Cy-Dee"


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n1 3\n2 3\n3 10",
        "10 3\n  3\t2  \n\n3 1\n2 1\n",
        "# a, b; c\n%more\n1 2 # first, really\n1 3#x\n#7 8\n2 3\n3 10\n",
        "#my network\n1 2\n1 3\n2 3\n3 10\n",
        "Karate club network\n1 2\n1 3\n2 3\n3 10\n",
        "Edges from Ann to Bo\n\nfrom to\n1 2\n1 3\n2 3\n3 10\n",
        "My network\nwho whom\n1 2\n1 3\n2 3\n3 10\n",
        "Wave 2, May\n\nwho,whom\n1,2\n1,3\n2,3\n3,10\n",
        "sep=;\nFriends;;\n;;\n1;2;\n1;3;\n2;3;\n3;10;\n",
        ",,\n,1,2\n,1,3\n,2,3\n,3,10\n",
        ",who,whom\n0,1,2\n1,1,3\n2,2,3\n3,3,10\n",
        ",0,1\n0,1,2\n1,1,3\n2,2,3\n3,3,10\n",
        "id,who,whom\n7,1,2\n8,1,3\n9,2,3\n11,3,10\n",
        '"from" "to"\n"1" 1 2\n"2" 1 3\n"3" 2 3\n"4" 3 10\n',
        "Weight,Target,Source\n5,2,1\n5,3,1\n,3,2\n5,10,3\n",
        "#weight,source,target\n5,2,1\n5,3,1\n6,3,2\n5,10,3\n",
        "# weight source target\n5 2 1\n5 3 1\n6 3 2\n5 10 3\n",
        "year,node1,node2\n2001,1,2\n2001,1,3\n2001,2,3\n2002,3,10\n",
        "source,target\n1,2\n1,3\nsource,target\n2,3\n3,10\n",
        "1 2 {'weight': 1, 'by': \"O'Neil\"}\n1 3 {}\n2 3 {'weight': 2, 'c': 3}\n3 10 {'weight': 2, 'c': 3}\n",
        "1 2\t0.5\n1 3\t1\n2 3\t1\n3 10\t1\n",
        "1 2 0,5\n1 3 1,5\n2 3 1,5\n3 10 2\n",
        "1,2,0.5\n1,3\n2,3\n3,10\n",
        "1 2 1 100\n1 3 1 101\n2 3 1 102\n3 10 1 103\n",
        "1,2.0\n1,3.0\n2,3.0\n3,1.000000000000000000e+01\n",
    ],
)
def test_messy_numbered_files_give_the_clean_network(read, text):
    network = read(text)
    assert network.names == (1, 2, 3, 10)
    assert network.edges.tolist() == [[0, 1], [0, 2], [1, 2], [2, 3]]
    assert network.edges.dtype == np.int32


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ann,Bo\nAnn,Cy\nBo,Cy\nCy,Dee\n", PEOPLE),
        ("Class of 2020\nSource\tTarget\nAnn\tBo\nAnn\tCy\nBo\tCy\nCy\tDee\n", PEOPLE),
        ("Ann and her friends,\nSource,Target\nAnn,Bo\nAnn,Cy\nBo,Cy\nCy,Dee\n", PEOPLE),
        ("who,whom,years\nAnn,Bo,1\nAnn,Cy,2\nBo,Cy,1\nCy,Dee,4\n", PEOPLE),
        ("person_a person_b\nAnn Bo #old friends\nAnn Cy # new\n#Ann Dee\nBo Cy\nCy Dee\n", PEOPLE),
        ("Ann,Bo,kin\nAnn,Cy,work\nBo,Cy,kin\nCy,Dee,kin\n", PEOPLE),
        ("Ann,Bo\nEve\nAnn,Cy\nBo,Cy\nCy,Dee\nFlo,\n", PEOPLE + " Eve Flo"),
        ("0\n1 2\n1 3\n2 3\n3 10\n11\n", NUMBERS + " 0 11"),
        ("a b\n", "a-b"),
        ("(0, 1) (0, 2) {}\n(0, 1) (1, 1) {}\n", "(0, 1)-(0, 2) (0, 1)-(1, 1)"),
        ("0,a,b\n1,a,c\n2,b,c\n3,c,d\n", "a-b a-c b-c c-d"),
        ("a b\nc d\n", "a-b c-d"),
        ("u v\nv w\n", "u-v v-w"),
        ("node1 node2\nnode3 node4\n", "node1-node2 node3-node4"),
        ("hub 1\nhub 2\n1 2\n", "1-2 1-hub 2-hub"),
        ("NA,007\n007,7\n", "007-7 007-NA"),
        ("C#,F#\nRoom #5,C#\n", "C#-F# C#-Room #5"),
        ("#a,#b\n# comment\n#b,#c\n", "#a-#b #b-#c"),
        ("x #a\n#a y\ny x\n", "#a-x #a-y x-y"),
        ('"#a",b\nb,c\n', "#a-b b-c"),
        ('"Ann Lee" "Bo # 2"\n"Bo # 2" Cy\n', "Ann Lee-Bo # 2 Bo # 2-Cy"),
        ("Lee, Ann\tRoy, Bo\nRoy, Bo\tXu, Cy\n", "Lee, Ann-Roy, Bo Roy, Bo-Xu, Cy"),
        ("Jose\u0301,a\nJosé,b\n", "José-a José-b"),
        ("Ann Lee,a\nAnn\u00a0Lee\u200b,b\n", "Ann Lee-a Ann Lee-b"),
        ("1,1e+05\n100000,2\n", "1-100000 2-100000"),
        ('999,"1,000"\n1000,7\n', "7-1000 999-1000"),
        ("999;1.000\n1.000;1\n", "1-1000 999-1000"),
        ("1;1.000\n1;2\n", "1-1.000 1-2"),
        ("10 #a\n11 #a\n11 #b\n", "#a-10 #a-11 #b-11"),
        ("1 2 1\n2 3 1\n3 1 1\n", "1-2 1-3 2-3"),
    ],
)
def test_names_are_kept(read, text, expected):
    assert spelled(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("who,whom\nAnn,Bo\nBo,Cy\n", "line 1: .*topology.header=true"),
        ("source,target\nsource,a\na,target\n", "line 1: .*topology.header=true"),
        ("Wave 2\n1 2\n2 3\n", "line 1: .*topology.header"),
        ("My class\nAnn,Bo\nBo,Cy\n", "line 1: .*could be a title"),
        ("4 3\n0 1\n1 2\n2 3\n", "line 1: .*size"),
        ("a,b\n#tag,b\nb,c\n", "line 2: .*name or the start of a comment"),
        ("Ann Lee Bo Roy\nAnn Lee Cy Xu\n", "line 1: .*double quotes"),
        ("Ann,Bo\nLee, Cy,Bo\nBo,Dee\n", "line 2: .*3 cells, but line 1 has 2"),
        ("source,target\nAnn,Bo\nLee, Cy,Bo\n", "line 3: .*3 cells"),
        ("Source,Weight\nAnn,0.5\nBo,1.5\n", "two columns of nodes"),
        ("1,2\n2,1.23457E+11\n", "line 2: .*rounded"),
        ("#tag,x\na,b\nb,c\n", "line 1: .*name or the start of a comment"),
        ("Id,Label\n1,Ann\n2,Bo\n", "table of nodes"),
        ("a,b\n,b\nb,c\n", "line 2: .*lacks one end"),
        ("1,2\n2 3\n3,1\n", "line 2: .*one delimiter"),
        ("1 2\n2 3\n3", "line 3: .*cut short"),
        ("1,2\n2,3\nTotal,2\n", "line 3: .*total"),
        ("1,2\n2,NA\n2,3\n", "line 2: .*missing value"),
        ("a,b\nb,c\nSource: a survey\n", "line 3: .*remark"),
        ("[0, 1] [0, 2]\n[0, 1] [1, 1]\n", "half of a bracket"),
        ("1 -> 2\n2 -> 3\n", "line 1: '->'"),
        ("Ann\nBo\nCy\n", "no row holds two names"),
        ("Source,Target\n", "no edges follow"),
        ("# nothing\n", "only comments"),
        ("1 1\n", "has 1 node"),
        ('{"nodes": []}', "JSON"),
        ("<!DOCTYPE html><html>", "web page"),
    ],
)
def test_what_is_ambiguous_or_no_edge_list_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_header_option_settles_the_first_row(read):
    text = "who,whom\nAnn,Bo\nBo,Cy\n"
    assert spelled(read(text, header=True)) == "Ann-Bo Bo-Cy"
    assert spelled(read("Title\n" + text, header=True)) == "Ann-Bo Bo-Cy"
    assert spelled(read(text, header=False)) == "Ann-Bo Bo-Cy who-whom"
    assert spelled(read("0,1\n1,2\n2,3\n", header=True)) == "1-2 2-3"
    assert spelled(read("Eve\nAnn,Bo\n", header=False)) == "Ann-Bo Eve"


def test_notes_count_what_was_dropped_and_assumed(read):
    assert read("Title\nfrom,to,w\na,b,1\na,b,2\nb,a,0\nc,c,1\nA,b,1\n").notes == (
        "Skipped 1 title row: 'Title'.",
        "Took line 2 for a header, with the ends of each edge under 'from' and 'to'.",
        "Ignored the weights or other further columns of 5 edges.",
        "Kept 1 edge with a 0 in the column 'w': topology.min_weight can drop them.",
        "Kept apart names that differ only in case or spacing, such as 'a' and 'A'.",
        "Dropped 1 self-loop.",
        "Dropped 1 repeated edge.",
        "Merged 1 pair listed in both directions.",
        "Kept 1 isolated node.",
    )


@pytest.mark.parametrize("limit", ["MAX_NODES", "MAX_EDGES"])
def test_the_size_limits_hold(read, monkeypatch, limit):
    monkeypatch.setattr(listing, limit, 3)
    assert read("1 2\n2 3\n3 1\n").players == 3
    with pytest.raises(InputError, match="the limit is 3"):
        read("1 2\n2 3\n3 4\n4 1\n")


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_what_pandas_writes_is_read(read, separator):
    graph = nx.les_miserables_graph()
    network = read(nx.to_pandas_edgelist(graph).to_csv(sep=separator))
    assert (network.players, len(network.edges)) == (77, 254)
    graph = nx.florentine_families_graph()
    for labels in ({}, {"index": False}, {"index": False, "header": False}):
        matrix = read(pd.DataFrame(nx.to_pandas_adjacency(graph)).to_csv(sep=separator, **labels))
        assert (matrix.players, len(matrix.edges)) == (15, 20)
        assert "header" in labels or all(graph.has_edge(matrix.names[u], matrix.names[v]) for u, v in matrix.edges)


names = st.text("abé王 ,;#%'\"|", min_size=1, max_size=5).map(lambda name: f"n{name}z")


@given(st.lists(st.tuples(names, names).filter(lambda pair: pair[0] != pair[1]), min_size=1), st.sampled_from(",;\t"))
def test_whatever_the_csv_module_writes_comes_back(read, pairs, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("Source", "Target"), *pairs])
    network = read(text.getvalue())
    assert {frozenset(network.names[end] for end in edge) for edge in network.edges} == set(map(frozenset, pairs))


@given(st.randoms(use_true_random=False), st.integers(5, 30), st.booleans())
def test_any_numbered_graph_comes_back_in_any_order(read, random, size, weights):
    graph = nx.gnm_random_graph(size, 2 * size, seed=random.randrange(1000))
    rows = [f"{u} {v}" + f" {random.randint(1, 9)}" * weights for u, v in graph.edges]
    random.shuffle(rows)
    assert spelled(read("\n".join(rows))) == " ".join(f"{u}-{v}" for u, v in sorted(graph.edges))


cells = st.sampled_from(["a", "b", "c", "1", "0", "2.5", '"a"', "a b", "to"] * 4 + ["", " a", "#a", '"a,b"', '"x\ny"'])


@given(st.lists(st.lists(cells, min_size=3, max_size=3)), st.sampled_from(",\t "), st.booleans())
def test_the_fast_way_through_plain_rows_changes_nothing(read, rows, delimiter, header):
    start = [["from", "to", "w"]] * header + [["a", "b", "1"], ["b", "c", "0"], ["a", "c", "1"], ["c", "d", "1"]]
    outcomes = []
    for size in (1, 1 << 30):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(plain_rows, "PART_SIZE", size)
            try:
                network = read("\n".join(delimiter.join(row) for row in start + rows + start))
                outcomes.append((spelled(network), network.notes))
            except InputError as error:
                outcomes.append(str(error))
    assert outcomes[0] == outcomes[1]


@given(
    st.lists(st.sampled_from(["0", "7", "12", "1" * 18, "1" * 19] * 3 + ["007", "a", "é", "1\n2"])), st.integers(1, 5)
)
def test_names_are_numbered_in_order_however_they_are_batched(names, batch):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(name_index, "BATCH", batch)
        index = name_index.NameIndex()
        for name in names:
            index.extend([name])
        distinct, sequence = index.finish()
    assert distinct == list(dict.fromkeys(names))
    assert [distinct[number] for number in sequence] == names
