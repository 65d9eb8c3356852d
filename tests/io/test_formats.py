"""Each format, as its specification and the usual tools write it."""

import bz2
import csv
import gzip
import json
import lzma
import math
import random
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from reader_samples import EXPECTED, LINKS, TEXTS, assert_is_the_sample, summary

from perfrs import InputError, InputWarning, Scenario, read_network
from perfrs.io.network import as_network
from perfrs.scenario import arrays_of, positions_of, topology_of

SAVED_AS = {
    "plain": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16-unmarked": lambda text: text.encode("utf-16-be"),
    "utf32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "old-mac": lambda text: text.replace("\n", "\r").encode(),
    "padded": lambda text: f"\n\n{text}\n\n".encode(),
    "spaced": lambda text: text.replace("\n", "\n\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("name", TEXTS)
def test_every_format_gives_the_same_network_whatever_its_extension(write, name, saved_as):
    for file_name in (name, "network.txt"):
        path = write(file_name, SAVED_AS[saved_as](TEXTS[name]))
        assert_is_the_sample(read_network(path), name)


@pytest.mark.parametrize("name", TEXTS)
def test_a_scenario_from_a_file_is_the_one_from_its_graph(write, name):
    path = write(name, TEXTS[name])
    made = [Scenario(one, "all", failure=0.1) for one in (path, read_network(path))]
    direct, through = ((s.nodes, s.links, topology_of(s).link_ids, positions_of(s)) for s in made)
    assert direct == through


@pytest.mark.parametrize("directed", [False, True])
def test_links_keep_networkxs_order_and_their_values(write, directed):
    rng = random.Random(1)
    rows = "".join(f"{rng.randrange(9)},{rng.randrange(9)},{i + 1}e-3\n" for i in range(200))
    path = write("net.csv", "from,to,q\n" + rows)
    options = {"directed": directed, "merge_directions": False}
    direct, through = (
        Scenario(read(path, **options), "all", failure="q") for read in (as_network, read_network)
    )
    assert direct.links == through.links
    for column in ("tails", "heads", "failure", "reliability"):
        assert (getattr(arrays_of(direct), column) == getattr(arrays_of(through), column)).all()


def test_a_scenario_from_a_file_needs_no_networkx(write):
    paths = [str(write(name, text)) for name, text in TEXTS.items()]
    code = f"import sys, perfrs\nfor p in {paths}: perfrs.Scenario(p, 'all', failure=0.1)\n"
    subprocess.run(
        [sys.executable, "-c", code + "assert 'networkx' not in sys.modules"], check=True
    )


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("suffix", ["gml", "graphml", "json", "edgelist"])
def test_files_that_networkx_writes(tmp_path, kind, suffix):
    graph, path = kind(), tmp_path / f"net.{suffix}"
    graph.add_weighted_edges_from([*LINKS, (*LINKS[0][:2], 0.25), ("Bern", "Bern", 1)], "failure")
    if suffix == "json":
        path.write_text(json.dumps(nx.node_link_data(graph)))
    else:
        getattr(nx, f"write_{suffix}")(graph, path)
    read = read_network(path, directed=graph.is_directed() if suffix == "edgelist" else None)
    assert read.is_directed() == graph.is_directed()
    assert summary(read) == summary(graph)


def test_networkx_edge_lists_with_numpy_values_and_tabs(tmp_path):
    graph = nx.Graph([("New York", "San Jose", {"q": np.float64(0.1), "cap": math.inf})])
    nx.write_edgelist(graph, tmp_path / "net", delimiter="\t")
    assert summary(read_network(tmp_path / "net"), "q") == [("New York", "San Jose", 0.1)]


def test_a_terminal_that_is_one_nodes_id_and_anothers_label_is_mentioned(tmp_path):
    nx.write_gml(nx.path_graph([1, 2, "end"]), tmp_path / "net.gml")
    with pytest.warns(InputWarning, match="give its key, 0"):
        assert Scenario(tmp_path / "net.gml", [1, "end"], failure=0.1).terminals == (1, 2)


def test_gml_keeps_parallels_repeated_labels_and_odd_values(write):
    graph = read_network(
        write(
            "net.gml",
            """# comment
            graph [ node [ id 7 label "R & D &amp; &#252;&copy=1 [#]" load NAN pos 1 pos 2 ]
              node [ id "b" label "R & D" ] node [ id 9 label "R & D" top -INF ]
              edge [ source 7 target b q 1e-05 ] edge [ source "7" target "b" q 6.87E-4 ] ]""",
        )
    )
    assert list(graph.edges(data="q")) == [(7, "b", 1e-05), (7, "b", 6.87e-4)]
    assert graph.nodes[7]["label"] == "R & D & ü&copy=1 [#]"
    assert (graph.nodes[7]["pos"], graph.nodes[9]["top"]) == ([1, 2], -math.inf)
    assert math.isnan(graph.nodes[7]["load"])


def graphml(body, keys="", default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


AB = '<node id="a"/><node id="b"/>'


def test_graphml_defaults_and_edges_that_share_an_id(write):
    keys = '<key id="d" for="edge" attr.name="r" attr.type="double"><default>0.9</default></key>'
    edge = '<edge id="0" source="a" target="b">{}</edge>'
    body = AB + edge.format("") + edge.format('<data key="d"> 0.5 </data>')
    graph = read_network(write("net.graphml", graphml(body, keys)))
    assert [record for *_, record in graph.edges(data=True)] == [
        {"id": "0", "r": 0.9},
        {"id": "0", "r": 0.5},
    ]
    assert graph.nodes["a"] == {}


def test_numbers_that_a_file_types_as_text_are_usable(write):
    body = AB + '<edge source="a" target="b"><data key="r">99.9%</data></edge>'
    scenario = Scenario(write("net.graphml", graphml(body)), "all", reliability="r")
    assert arrays_of(scenario).failure.tolist() == [0.001]


def test_yed_labels_groups_and_direction(write):
    node = (
        '<node id="{}"><data key="g"><y:ShapeNode><y:Geometry x="1.5" y="2.5"/>'
        "<y:NodeLabel>{}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"
    )
    group = f'<node id="n0"><graph>{node.format("n0::n0", "Basel")}</graph></node>'
    body = group + node.format("n1", "Bern") + '<edge source="n0::n0" target="n1"/>'
    path = write("net.graphml", graphml(body, '<key id="g" for="node"/>', "directed"))
    with pytest.warns(InputWarning, match="yEd"):
        assert read_network(path).is_directed()
    scenario = Scenario(read_network(path, directed=False), "all", failure=0.1)
    assert (topology_of(scenario).labels, positions_of(scenario)[0]) == (
        ("Basel", "Bern"),
        (1.5, 2.5),
    )


def test_xml_follows_its_declared_encoding(write):
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>' + graphml('<node id="Łódź"/>')
    assert list(read_network(write("net.xml", text.encode("iso-8859-2")))) == ["Łódź"]


@pytest.mark.parametrize(
    ("nodes", "link", "ends"),
    [
        ([{"id": [0, 0]}, {"id": [0, 1]}], {"source": [0, 0], "target": [0, 1]}, ((0, 0), (0, 1))),
        ([{"name": "a"}, {"name": "b"}], {"source": 0, "target": 1}, (0, 1)),
        ([{"name": "a"}, {"name": "b"}], {"source": "a", "target": "b"}, ("a", "b")),
        ([{"id": "a"}, {"id": "b"}], {"source": 0, "target": 1}, ("a", "b")),
        ([{"id": "2"}, {"id": "0"}, {"id": "1"}], {"source": 0, "target": 1}, ("0", "1")),
        (["a", "b"], {"from": "a", "to": {"id": "b"}}, ("a", "b")),
    ],
)
def test_json_ways_of_naming_ends(write, nodes, link, ends):
    graph = read_network(write("net.json", json.dumps({"nodes": nodes, "edges": [link]})))
    assert list(graph.edges()) == [ends]


def test_json_may_be_a_bare_list_of_links(write):
    records = [{"source": u, "target": v, "failure": q} for u, v, q in LINKS]
    assert summary(read_network(write("net", json.dumps(records)))) == EXPECTED


def test_link_keys_are_kept_and_a_repeated_key_loses_no_link(write):
    links = [{"source": 0, "target": 1, "key": key} for key in ("x", "x", 5)]
    graph = read_network(write("net.json", json.dumps({"links": links})))
    assert list(graph[0][1]) == ["x", 1, 5]


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("a,+CH b,+CH 3\nb,+CH c 2.5 # note\n", [("a,+CH", "b,+CH", 3), ("b,+CH", "c", 2.5)]),
        ('% note\n"New York" 007 1\n', [("007", "New York", 1)]),
        ("u v 1\nx y 2\n", [("u", "v", 1), ("x", "y", 2)]),
        ("u v\nv w\n", [("u", "v", None), ("v", "w", None)]),
        ("node1 node2\nnode2 x\n", [("node1", "node2", None), ("node2", "x", None)]),
        ("# FromNodeId\tToNodeId\n0\t1\n", [("0", "1", None)]),
        ("New York\tBoston\t3\n", [("Boston", "New York", 3)]),
        ("from to weight\na b 0,5\n", [("a", "b", 0.5)]),
    ],
)
def test_edge_lists(write, text, links):
    assert summary(read_network(write("net.txt", text)), "weight") == links


BOTH_WAYS = "source,target,id,q,km\na,b,1,0.1,5\nb,c,2,0.2,6\nb,a,3,0.1,5\nc,b,4,0.2,7\nc,c,5,0,1\n"


def test_links_listed_in_both_directions_become_one(write):
    path = write("net.csv", BOTH_WAYS)
    with pytest.warns(InputWarning, match="each direction.*differ in 'km'") as caught:
        graph = read_network(path)
    assert caught[0].filename == __file__
    assert summary(graph, "q") == [("a", "b", 0.1), ("b", "c", 0.2), ("c", "c", 0)]
    with pytest.raises(InputError, match=r"6 / 7.*two directions"):
        Scenario(graph, "all", failure="q", length="km")
    assert read_network(path, merge_directions=True).number_of_edges() == 3
    assert read_network(path, merge_directions=False).number_of_edges() == 5
    assert read_network(path, directed=True).number_of_edges() == 5


def test_parallel_links_in_both_directions_pair_by_their_values(write):
    path = write("net", "a b 1\na b 2\nb a 2\nb a 1\n")
    assert summary(read_network(path, merge_directions=True), "weight") == [
        ("a", "b", 1),
        ("a", "b", 2),
    ]


def test_some_links_in_both_directions_stay_parallel(write):
    assert read_network(write("net", "a b 1\nb a 2\nb c 3\n")).number_of_edges() == 3
    with pytest.warns(InputWarning, match="2 of its 3 links are listed in both directions"):
        assert read_network(write("net", "a b\nb a\nb c\n")).number_of_edges() == 3
    with pytest.warns(InputWarning, match=r"\('d', 'e'\) is not"):
        assert len(read_network(write("net", "a b\nb a\nb c\nc b\nc d\nd c\nd e\n")).edges) == 7


def test_a_file_that_says_undirected_keeps_opposite_links_apart(write):
    body = AB + '<edge source="a" target="b"/><edge source="b" target="a"/>'
    assert read_network(write("net.graphml", graphml(body))).number_of_edges() == 2


GML_AB = "graph [ node [ id 0 ] node [ id 1 ]\n"
MIXED = '<edge source="a" target="b"/><edge source="a" target="b" directed="true"/>'


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gml", "", "empty"),
        ("a.gml", GML_AB + "edge [ source 0 target 1 ]", "never closed"),
        ("a.gml", GML_AB + "] edge [ source 0 target 1 ]", "line 2.*not directly inside"),
        ("a.gml", GML_AB + "edge [ source 0 ] ]", "line 2.*no target"),
        ("a.gml", GML_AB + "edge [ source 0 target 2 ] ]", "2, which is not declared"),
        ("a.gml", GML_AB + "node [ id 1 ] ]", "line 2: two nodes have the id 1"),
        ("a.gml", GML_AB + 'node [ id 2 label "x ] ]', "line 2.*quote"),
        ("a.gml", GML_AB + "] graph [ ]", "exactly one"),
        ("a.graphml", graphml(AB + MIXED), "mixes directed and undirected"),
        ("a.graphml", graphml(AB + "<hyperedge/>"), "hyperedge"),
        ("a.graphml", graphml('\n<node id="R&D"/>'), "line 2.*bare &"),
        ("a.json", '{"nodes": [], "links": []}', "no nodes"),
        ("a.json", '{"links": [{"source": 0, "target": 1, "q": 1, "q": 0}]}', "'q' twice"),
        ("a.json", '{"links": [[0, 1]], "edges": [[0, 2]]}', "both 'links' and 'edges'"),
        ("a.json", '{"nodes": [], "adjacency": []}', "'links' or 'edges'"),
        ("a.json", '{"links":\n[', "line 2"),
        ("a.txt", TEXTS["sndlib.txt"].partition(")\nDEMANDS")[0], "LINKS is never closed"),
        ("a.txt", "a b 1\nNew York b 2\n", "line 2.*4 words"),
        ("a.txt", "New York Boston\n", "other than numbers"),
        ("a.txt", "0 1 1\n1 0 1\n1 1 0\n", "adjacency matrix"),
        ("a.txt", "a b {'q': open('x')}\n", "plain values"),
        ("a.xml", '<?xml version="1.0"?><gpx/>', "not GraphML, GEXF, KML or SNDlib"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        ("a.gz", gzip.compress(b"a b\n" * 99, mtime=0)[:-9], "damaged"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(write, name, text, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_network(write(name, text))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "grahpml"}, "Did you mean 'graphml'"),
        ({"directed": "no"}, "true or false"),
        ({"encoding": "klingon"}, "not a known encoding"),
        ({"encoding": "ascii"}, "line 4 is not valid ascii"),
        ({"source": "a"}, "both source and target"),
        ({"sheet": "Links"}, "sheet has no meaning"),
        ({"directed": True, "merge_directions": True}, "directed=False"),
    ],
)
def test_bad_options(write, options, message):
    with pytest.raises(InputError, match=message):
        read_network(write("net.gml", TEXTS["net.gml"]), **options)


def test_missing_file_and_folder(write):
    folder = write("backbone.gml", "").parent
    with pytest.raises(InputError, match=r"backbne\.gml: no such file.*'backbone\.gml'"):
        Scenario(folder / "backbne.gml", "all", failure=0.1)
    with pytest.raises(InputError, match="cannot read"):
        read_network(folder)


def test_published_topologies_have_their_counts(shared):
    with open(shared / "topologies/counts.csv") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        graph = read_network(path := shared / "topologies" / row.pop("file"))
        # Any warning, as of a column that is not used, would fail the test.
        Scenario(path, next((u, v) for u, v in graph.edges() if u != v), failure=0.01)
        counts = [len(graph), graph.number_of_edges(), nx.number_of_selfloops(graph)]
        assert counts == [int(count) for count in row.values()]
