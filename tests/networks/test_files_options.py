"""Containers, the keys that say how to read a file, and what the commands print about it."""

import gzip
import io
import json
import zipfile

import networkx as nx
import openpyxl
import pytest
from network_text import spelled
from PIL import Image

from moodynet import predict, simulate
from moodynet.errors import InputError
from moodynet.files import archive
from moodynet.model import File
from moodynet.networks.files import listing

EDGES = "source,target\na,b\nb,c\n"
NODES = "who,club\na,x\nb,y\nc,x\n"
CONTACTS = "at,who,whom,mins\n1,a,b,5\n2,b,c,1\n3,c,d,7\n4,d,a,9\n5,e,e,9\n"


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return file.getvalue()


def workbook(sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def weighted(write):
    graph, file = nx.Graph([(1, 2, {"weight": 1}), (2, 3, {"weight": 2.5}), (3, 4, {"weight": 2})]), io.BytesIO()
    write(graph, file)
    return file.getvalue()


def test_the_network_is_found_in_an_archive(read):
    beside = {"README.txt": "Hello", "nodes.csv": NODES, "__MACOSX/._class.csv": "\0"}
    network = read(zipped({"data/class.csv": EDGES} | beside))
    assert spelled(network) == "a-b b-c"
    assert network.notes[0] == "Read the file 'data/class.csv', and ignored 2 other files."
    assert spelled(read(zipped({"a.clu": "1", "a.net": gzip.compress(b"*Vertices 2\n*Edges\n1 2")}))) == "1-2"


def test_the_network_is_found_in_a_workbook(read):
    people, ties = [["who", "club"], ["a", "x"]], [["From", "To"], ["Lee, Ann", 2.0], [2, "b"]]
    assert spelled(read(workbook({"One": people, "Two": ties}))) == "2-Lee, Ann 2-b"
    matrix = [["Class 5"], [], [None, None, "a", "b", "c"], [None, "a", None, 1], [None, "b", 1], [None, "c"]]
    assert spelled(read(workbook({"Sheet1": matrix}))) == "a-b c"


def test_containers_that_are_unclear_or_too_large_are_refused(read, monkeypatch):
    rows = [[1, 2], [2, 3]]
    problems = {
        zipped({"one.csv": EDGES, "two.csv": NODES}): "2 files, and it is not clear .*'one.csv', 'two.csv'",
        zipped({"one.csv": "a,b\n,b\n"}): "file 'one.csv', line 2",
        zipped({"one.csv": EDGES})[:-30]: "damaged or truncated zip",
        zipped({}): "is empty",
        workbook({"One": rows, "Two": rows}): "2 sheets, and it is not clear",
        workbook({"One": [*rows, [], [None, 4]]}): "sheet 'One', line 4",
    }
    for content, message in problems.items():
        with pytest.raises(InputError, match=message):
            read(content)
    limits = [
        (archive, "MAX_MEMBERS", zipped(dict.fromkeys("abcd", "")), "4 files, and the limit is 3"),
        (listing, "MAX_BYTES", zipped({"a": EDGES}), "more than the limit"),
        (listing, "MAX_WORKBOOK_BYTES", workbook({"One": rows}), "unpacks to more than"),
        (listing, "MAX_EDGES", workbook({"One": rows}), "the limit is 3 cells"),
    ]
    for module, limit, content, message in limits:
        with monkeypatch.context() as patch, pytest.raises(InputError, match=message):
            patch.setattr(module, limit, 3)
            read(content)


def test_excels_windows_csv_is_read_with_a_note(read):
    network = read("Source;Target\r\nJosé;Zoë\r\n".encode("cp1252"))
    assert network.names == ("José", "Zoë")
    assert "Windows-1252" in network.notes[0]


@pytest.mark.parametrize(
    "content",
    [
        *map(weighted, (nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek)),
        *map(weighted, (nx.write_edgelist, nx.write_weighted_edgelist)),
        weighted(lambda graph, file: file.write(json.dumps(nx.node_link_data(graph, edges="links")).encode())),
        "year;to;strength;from\n2001;1;1;2\n2002;2;2,5;3\n2003;3;2;4\n",
        "t,i,j\n1,1,2\n2,2,3\n3,3,2\n4,3,4\n5,3,4\n",
        "0 1 0 0\n1 0 2.5 0\n0 2.5 0 2\n0 0 2 0\n",
        "%%MatrixMarket matrix coordinate real general\n4 4 3\n1 2 1\n2 3 2.5\n3 4 2\n",
        "dl n=4 format=el1\ndata:\n1 2\n2 3 2.5\n3 4 2\n",
        "graph { 1 -- 2; edge [weight=2]; 2 -- 3 [weight=2.5]; 3 -- 4 }",
        "# 2\n1 1\n3 2.5\n# 3\n4 2\n",
    ],
    ids=lambda content: str(content)[:12],
)
def test_min_weight_keeps_the_stronger_ties_and_every_node(read, content):
    assert spelled(read(content)) == "1-2 2-3 3-4"
    assert spelled(read(content, min_weight=2)) == "2-3 3-4 1"
    with pytest.raises(InputError, match=r"min_weight=3 leaves no edges .* at most 2"):
        read(content, min_weight=3)


def test_columns_go_by_name_or_number(read):
    for columns in (["who", "whom"], ("WHOM", 2), "2,3"):
        assert spelled(read(CONTACTS, columns=columns)) == "a-b a-d b-c c-d e"
    assert spelled(read(CONTACTS, columns=["who", "whom", "at"], min_weight=3)) == "a-d c-d b e"
    assert spelled(read("# at who whom\n1 a b\n2 b c\n", columns=["who", "whom"])) == "a-b b-c"
    assert spelled(read("x,a,b,c\ny,b,d,\n", format="adjacency_list", columns=[2, 3, 4], header=False)) == "a-b a-c b-d"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CONTACTS, {"columns": ["who", "hwom"]}, r"no column 'hwom'(?s:.*)'whom'"),
        (CONTACTS, {"columns": [2, 9]}, "no column 9"),
        (CONTACTS, {"columns": ["who", 2]}, "only one column 2"),
        (CONTACTS, {"columns": [2]}, "Give two columns"),
        (CONTACTS, {"columns": [0, 1]}, "at least 1"),
        (CONTACTS, {"columns": [1, 2, 3, 4]}, "at most a weight"),
        (CONTACTS, {"min_weight": "much"}, "not a finite number"),
        (CONTACTS, {"format": "matrx"}, "Did you mean matrix"),
        (CONTACTS, {"format": "matrix"}, "not an adjacency matrix"),
        (CONTACTS, {"format": "gml"}, "does not begin as the format gml"),
        (CONTACTS, {"format": "matrix", "columns": [1, 2]}, "no meaning in a matrix"),
        ("graph { a -- b }", {"columns": [1, 2]}, "no meaning in the format dot"),
        ("graph { a -- b }", {"format": "pajek"}, "is in the format dot"),
        ("graph { a -- b [weight=much] }", {"min_weight": 1}, "line 1: the weight 'much'"),
        (EDGES, {"min_weight": 1}, "no weights"),
        ('from,to,weight\na,b,"1,200"\n', {"min_weight": 1}, "line 2: the weight '1,200'"),
        ("a,b,1,7\nb,c,2,5\n", {"min_weight": 1}, r"columns=\[1,2,3\] or topology.columns=\[1,2,4\]"),
    ],
)
def test_a_setting_that_does_not_fit_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_the_keys_work_alike_everywhere(moodynet, tmp_path):
    (tmp_path / "log.csv").write_text(CONTACTS)
    keys = ["topology.format=edge_list", "topology.columns=[who,3,mins]", "topology.min_weight=5"]
    said = (
        "Network log.csv: 5 players, 3 edges\n"
        "  mean degree 1.20, largest degree 2 ('a')\n"
        "  2 components (the largest has 4 players), 1 isolated node\n"
        "  names 'a', 'b', 'c', 'd', 'e'\n"
    )
    assert moodynet("network", "log.csv", *keys).out.startswith(said + "Note: ")
    assert moodynet("network", "log.csv", *keys, "topology.columns=who,3,mins").out.startswith(said)
    study = ["topology=file", "topology.path=log.csv", *keys, "rounds=5", "realizations=2"]
    assert said in moodynet("run", *study, "tracking=disabled", "report=false", "hydra.run.dir=out").err
    summary = tmp_path / "out" / "summary.json"
    stored = json.loads(summary.read_text())
    summary.unlink()
    assert said in moodynet("resume", "out").err

    topology = File(path="log.csv", format="edge_list", columns=["who", 3, "mins"], min_weight=5)
    assert simulate(topology=topology, rounds=5, realizations=2).cooperation == stored["cooperation"]
    predicted = predict(topology=topology, rounds=5, realizations=2).summary
    assert json.loads(moodynet("theory", *study, "--json").out) == predicted


def test_the_network_command_draws_and_keeps_names_as_text(moodynet, tmp_path):
    (tmp_path / "a ${b}, $c$.csv").write_text("source,target\n$\\x$,[red]b\x9b\nc,d\nd,e\n")
    printed = moodynet("network", "a ${b}, $c$.csv", "--picture", "net.png").out
    assert "'[red]b\\x9b'" in printed
    with Image.open(tmp_path / "net.png") as picture:
        assert len(picture.convert("RGB").getcolors(10**6)) > 2
    for words, message in [
        (["--picture", "net.txt"], "not a PNG"),
        (["--picture", "gone/net.png"], "folder that does not exist"),
        (["rounds=5"], "does not say how to read"),
        (["topology.colums=[1,2]"], "Did you mean topology.columns"),
    ]:
        assert message in moodynet("network", "a ${b}, $c$.csv", *words, status=2).err
