"""Files that a format's specification allows, though its usual samples do not show them."""

import io
import json
import zipfile

import pytest
from reader_samples import collection, feature, gnpy, pairs
from tolerance import close

from perfrs import InputError, InputWarning, Scenario, read_network
from perfrs.io import limits

CASE = "mpc.bus = [1 3; 2 1; 3 1];\nmpc.branch = [1 2 0 0 0 0 0 0 0 0 1; 2 3 0 0 0 0 0 0 0 0 1];\n"
POINTS = [feature("Point", [x, 0], name=name) for x, name in enumerate("abc")]
URLS = [{"rel": "describedby", "href": "https://example.org/schema.json"}]


def line(*places, **properties):
    return feature("LineString", list(places), **properties)


def ofds(spans, **package):
    places = ({"type": "Point", "coordinates": [x, 0]} for x in range(3))
    nodes = [
        {"id": key, "name": "Hut", "location": at} for key, at in zip("abc", places, strict=True)
    ]
    network = {"nodes": [*nodes, {"id": "d"}], "spans": spans, "links": URLS}
    return json.dumps({"networks": [network], **package})


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("digraph { a -> b [arrowhead=none]; b -> c [dir=back arrowtail=none] }", "a-b b-c"),
        ("digraph { a -> b [dir=both arrowhead=none] }", "b>a"),
        ("graph { a -- b [key=1]; b -- a [key=1]; a -- b [key=2]; a -- c [key=1] }", "a-b a-b a-c"),
        ("digraph { subgraph s { edge [dir=back] } a -> b; subgraph s { c -> a } }", "a>b a>c"),
        ("digraph { a -> b; edge [dir=back]; c -> a }", "a>b a>c"),
        ('*Vertices 3\n*Edges :1 "x"\n1 2 [1-*]\n2: 2 3 [1-*]\n1 2 [1-*]\n', "1-2 1-2 2-3"),
        ("% sym positive\n1 2 3\n2 3 1\n", "1-2 1-2 1-2 2-3"),
        ("% sym posweighted\n1 2 3\n2 3 1\n", "1-2 2-3"),
        (CASE + "mpc.branch(:, [BR_R BR_X]) = 2 * mpc.branch(:, [BR_R BR_X]);", "1-2 2-3"),
        (CASE + "mpc.bus(2, BUS_TYPE) = PV; x = mpc.bus(1, 2) == 3;", "1-2 2-3"),
        (
            collection([*POINTS, feature("MultiLineString", [[[1, 1], [0, 0]], [[1, 1], [2, 0]]])]),
            "a-c",
        ),
        (
            collection(
                [line([0, 0], [1, 0], start=1, end=2), line([1, 0], [2, 0], start=2, end=3)]
            ),
            "1-2 2-3",
        ),
        (collection([*POINTS, line([0, 0], [1, 1e-3], [2, 0])]), "a-c"),
        (
            ofds([{"start": "a", "end": "d"}, {"route": line([1, 0], [2, 0])["geometry"]}]),
            "a-d b-c",
        ),
        (ofds([{"id": [], "start": "b", "end": "a", "directed": True}]), "b>a"),
    ],
)
def test_what_is_plain_is_read_quietly(write, text, links):
    assert pairs(read_network(write("net", text))) == links


@pytest.mark.parametrize(
    ("text", "links", "message"),
    [
        (collection([*POINTS, line([0, 0], [2, 0])]), "a-c", "passes through 'b'"),
        (
            collection(
                [
                    *POINTS,
                    *(line([x, 0], [x + 1, 0], **{"from": 2 + x, "to": 7 + x}) for x in (0, 1)),
                ]
            ),
            *("a-b b-c", "joined by place"),
        ),
        (
            collection([*POINTS, line([0, 0], [1, 0], **{"from": "A1", "to": "b"})]),
            *("a-b", "taken for the point 'a'"),
        ),
        (
            ofds([{"start": "a", "end": "b"}], links={"next": "https://example.org/2"}),
            "a-b",
            "one page",
        ),
        ("*Vertices 2\n1 a [3-4]\n2 b [1-*]\n*Edges\n1 2\n", "1-2", "in time"),
    ],
)
def test_what_is_in_doubt_is_named(write, text, links, message):
    with pytest.warns(InputWarning, match=message):
        assert pairs(read_network(write("net", text))) == links


def archive(name):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as file:
        file.writestr(name, "x")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *(
            (CASE + f"{change};", "not run")
            for change in (
                "mpc.branch(end+1, :) = x",
                "mpc.branch(2, column) = 0",
                "mpc.branch(2, 9:11) = 0",
                "mpc.bus(3, 2) = 4",
                "x = 1; mpc.branch = mpc.branch(1, :)",
                "mpc.branch(22) = 0",
            )
        ),
        (
            collection([feature("MultiLineString", [[[0, 0], [1, 0]], [[2, 0], [3, 0]]])]),
            "unbroken",
        ),
        (ofds([]), "OFDS network has no 'spans'"),
        (archive("roads.shp"), "shapefile"),
        (
            "[TITLE]\r\nx\r\n[JUNCTIONS]\r\n;ID Elev\r\nJ1 5\r\n[PIPES]\r\nP1 J1 J2 3 4\r\n",
            "EPANET",
        ),
        ("IS-IS level 2 link-state database:\nLSP ID  Sequence Checksum\nr1.00-00 0x3\n", "IS-IS"),
        ("seed: 1\nnetwork:\n  links:\n    - {source: a, target: b}\n", "NetGraph"),
        ('<plan version="2"><site name="a"/></plan>', "it is XML, but"),
    ],
    ids=range(13),
)
def test_what_cannot_be_read_is_named(write, content, message):
    with pytest.raises(InputError, match=message):
        read_network(write("net", content))


def test_gnpy_in_yang_has_the_same_links(write):
    network = json.loads(gnpy([["A", "f:1500", "g:2", "B"], ["B", "h:81.5", "A"]]))
    for element in network["elements"]:
        element["type"] = f"gnpy-network-topology:{element['type']}"
    network["elements"][1]["params"] = {"length": "1500.0", "length_units": "x:m"}
    network["elements"][2]["params"] = {}
    network["elements"][0]["metadata"] = {"location": {"latitude": "4.5", "city": [None]}}
    wrapped = {"gnpy-api:api": {"gnpy-network-topology:topology": network}}
    graph = read_network(write("net", json.dumps(wrapped)))
    assert list(graph.edges(data="km")) == [("A", "B", 81.5)]
    assert graph.nodes["A"] == {"latitude": 4.5}


def test_an_ofds_span_is_as_long_as_its_route(write):
    spans = [{"start": "a", "end": "b", "route": line([0, 0], [0.5, 0], [1, 0])["geometry"]}]
    assert read_network(write("net", ofds(spans))).edges["a", "b", 0]["km"] == close(
        111.195, rel=1e-5
    )


def test_a_value_that_changes_in_time_is_an_error_only_if_used(write):
    values = "".join(f'<attvalue for="q" value="0.{n}" start="{n}"/>' for n in (1, 2))
    edge = f'<edge source="a" target="b"><attvalues>{values}</attvalues></edge>'
    path = write("net", f'<gexf><graph><node id="a"/><node id="b"/>{edge}</graph></gexf>')
    assert Scenario(path, "all", failure=0.1).links
    with pytest.raises(InputError, match="changes in time"):
        Scenario(path, "all", failure="q")


def test_the_edges_of_a_dot_file_are_counted_before_any_is_made(write, monkeypatch):
    monkeypatch.setattr(limits, "LINKS", 700)
    monkeypatch.setattr("perfrs.io.contents.Tables.add_link", None)
    side = "{" + " ".join(map(str, range(20))) + "}"
    with pytest.raises(InputError, match="more than 700 links"):
        read_network(write("net", f"graph {{ {side} -- {side}; {side} -- {side} }}"))
