"""Hazards, corridors and KML, against distances on the sphere and closed forms."""

import io
import math
import random
import shutil
import subprocess
import sys
import zipfile

import networkx as nx
import numpy as np
import pytest
from command_line import EXAMPLES, data, output, run
from tolerance import close

import perfrs
from perfrs import Estimator, InputError, InputWarning, Scenario, Upgrade, availability
from perfrs.availability import hazard_groups
from perfrs.scenario import arrays_of

pytest.importorskip("shapely")

RADIUS = 6371.0088
DEGREE = math.pi * RADIUS / 180


def network(places, *links):
    """A link is two nodes and then any places on its way."""
    graph = nx.MultiGraph()
    graph.add_nodes_from(
        (n, {"lon": at[0], "lat": at[1]} if at else {}) for n, at in places.items()
    )
    for u, v, *way in links:
        graph.add_edge(u, v, **({"geometry": [places[u], *way, places[v]]} if way else {}))
    return graph


def feature(kind, coordinates, **own):
    properties = {"name": "it", "per_year": 0.1, "repair_time": 48} | own
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def hit(graph, *hazards):
    groups = hazard_groups(graph, {"features": list(hazards)})
    return [({"".join(map(str, link[:2])) for link in g.links}, set(g.nodes)) for g in groups]


def on_sphere(place):
    lon, lat = np.radians(place)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


@pytest.mark.parametrize("centre", [(10, 45), (179.5, -17), (-180, 60), (30, 88)])
def test_circles_hit_what_is_within_their_radius_on_the_sphere(centre):
    rng = random.Random(1)

    def near():
        wide = 180 if centre[1] > 80 else 8
        return (centre[0] + rng.uniform(-wide, wide) + 180) % 360 - 180, centre[1] + rng.uniform(
            -6, 1.9
        )

    places = {f"{node},": near() for node in range(25)}
    graph = network(places, *(rng.sample(sorted(places), 2) for _ in range(40)))
    shares, hits = np.linspace(0, 1, 4000)[:, None], 0
    for _ in range(25):
        middle, km = near(), rng.uniform(60, 500)
        circle = feature("Point", middle, radius_km=km)
        ((links, nodes),) = hit(graph, circle, feature("Point", places["0,"], radius_km=1))[
            :-1
        ] or [(set(), set())]
        for u, v in graph.edges():
            chord = (1 - shares) * on_sphere(places[u]) + shares * on_sphere(places[v])
            angles = np.arccos(
                np.clip(chord @ on_sphere(middle) / np.linalg.norm(chord, axis=1), -1, 1)
            )
            for gap, is_hit in ((angles.min(), u + v in links), (angles[0], u in nodes)):
                assert is_hit == (gap * RADIUS < km) or abs(gap * RADIUS / km - 1) < 0.01
        hits += len(links)
    assert 50 < hits < 900


def test_a_hazard_has_its_rate_and_its_repair_time():
    graph = network({"a": (0.5, 0.5), "b": (5, 0.5)}, "ab")
    hazards = [
        feature("Polygon", [box(0, 0, 1, 1)], per_year=None, return_period=50, repair_time="3d"),
        feature("Polygon", [box(20, 0, 21, 1)], name="far away"),
        feature("Polygon", [box(2, 0, 3, 1)]),
    ]
    first, second = hazard_groups(graph, {"features": hazards})
    odds = 72 / 50 / 8760
    assert (first.name, first.nodes, first.repair_time) == ("it", ("a",), 72)
    assert first.failure == close(odds / (1 + odds))
    assert (second.name, second.links, second.nodes) == ("it (feature 3)", (("a", "b", 0),), ())
    scenario = Scenario(graph, "all", failure=0, risk_groups=[first])
    assert Estimator().outages(scenario)[0].per_year == close(0.02 / (1 + odds))


def test_a_link_follows_its_course_or_else_the_great_circle():
    places = {"a": (-60, 50), "b": (60, 50), "c": (-60, 50.5), "d": (60, 50.5)}
    graph = network(places, "ab", ("c", "d", (0, 50.5)))
    north, middle = (feature("Polygon", [box(-1, y, 1, y + 3)]) for y in (66, 49))
    assert hit(graph, north, middle) == [({"ab"}, set()), ({"cd"}, set())]


def test_holes_parts_and_the_date_line():
    places = {
        "a": (178, 0),
        "b": (-178, 0),
        "c": (-1, 0),
        "d": (1, 0),
        "e": (179.9, 8),
        "f": (-179, 8),
    }
    graph = network(places, "ab", "cd", ("e", "f", (-179.5, 8)))
    halves = [[box(179, -1, 180, 1)], [box(-180, -1, -179, 1)]]
    assert hit(graph, feature("MultiPolygon", halves)) == [({"ab"}, set())]
    assert hit(graph, feature("Polygon", [box(180.2, 7, 181.5, 9)])) == [({"ef"}, {"f"})]
    band = feature("Polygon", [box(-180, -2, 180, 2), box(-2, -1, 2, 1)])
    assert hit(graph, band) == [({"ab"}, {"a", "b"})]
    with pytest.warns(InputWarning, match="over the date line"):
        assert hit(graph, feature("Polygon", [box(179, -1, -179, 1)])) == [({"ab"}, set())]


def test_what_has_no_coordinates_is_named():
    graph = network({"a": (0.5, 0.5), "b": (5, 0.5), "lost": None}, "ab", ("b", "lost"))
    with pytest.warns(InputWarning, match=r"1 node: 'lost'; and 1 link: \('b', 'lost'\)"):
        hit(graph, feature("Polygon", [box(0, 0, 1, 1)]))
    with pytest.raises(InputError, match="longitudes and latitudes"):
        hit(nx.path_graph(2), feature("Polygon", [box(0, 0, 1, 1)]))
    with pytest.warns(InputWarning, match="longitude before the latitude"):
        assert not hit(graph.subgraph("ab"), feature("Point", [0.5, 5], radius_km=9))


@pytest.mark.parametrize(
    ("hazard", "words"),
    [
        (feature("Point", [0, 0]), "radius_km"),
        (feature("Point", [0, 0], radius_km=-1), "negative"),
        (feature("Point", [0, 0], radius_km=0), "above 0"),
        (feature("Point", [500_000, 4_000_000], radius_km=1), "WGS 84"),
        (feature("LineString", [[0, 0], [1, 1]]), "polygon"),
        (feature("Polygon", [[[0, 0], [1, 1]]]), "not valid"),
        (feature("Polygon", [box(0, 0, 1, 1)], radius_km=5), "point with radius_km"),
        (
            feature("Polygon", [box(0, 0, 1, 1)], return_period=5),
            "either per_year or return_period",
        ),
        (feature("Polygon", [box(0, 0, 1, 1)], repair_time=None), "repair_time"),
        (feature("Polygon", [box(0, 0, 1, 1)], per_year="often"), "often"),
        (feature("Polygon", [box(0, 0, 1, 1)], per_year=None, return_period=0), "return_period"),
    ],
)
def test_a_bad_hazard_is_named(hazard, words):
    with pytest.raises(InputError, match=f"feature 1, 'it'.*{words}"):
        hit(network({"a": (0.5, 0.5), "b": (5, 0.5)}, "ab"), hazard)


def test_a_new_link_is_in_the_hazards_that_it_crosses():
    graph = network({"a": (0.1, 0), "b": (4, 0), "c": (2, 3)}, "ac", "cb")
    floods = [feature("Polygon", [box(1.9, y, 2.1, y + 1)], name=f"at {y}") for y in (-0.5, 2.5)]
    scenario = Scenario(graph, ["a", "b"], failure=0, hazards={"features": floods})
    straight = Upgrade("straight", 1, add=[("a", "b", {"failure": 0})])
    course = {"failure": 0, "geometry": "LINESTRING (0.1 0, 2 1.5, 4 0)"}
    q = scenario.risk_groups[0].failure
    assert Estimator().run(scenario.upgraded(straight)).value == close(q * q)
    plan = Estimator(rtol=0).plan(
        scenario, [straight, Upgrade("round", 1, add=[("a", "b", course)])], 1
    )
    assert [offer.name for offer in plan.chosen] == ["round"]


def with_corridors(graph, within="100 m", mttr=12):
    """Also checks that each link is as reliable as before, and fails as often."""
    for *_, link in graph.edges(data=True):
        link["km"] = (
            DEGREE * np.hypot(*np.diff(np.unwrap(link["geometry"], period=360, axis=0).T)).sum()
        )
    graph = availability.with_failure_from_cuts(graph, km_per_yearly_cut=500, mttr=mttr)
    before, after = (Scenario(graph, "all", failure="failure", corridors=d) for d in (None, within))
    old, new = arrays_of(before), arrays_of(after)
    for link in range(len(before.links)):
        parts = [link, *(len(before.links) + g for g, own in enumerate(new.groups) if link in own)]
        assert 1 - new.reliability[parts].prod() == close(old.failure[link], rel=1e-9)
        rate = (new.failure / new.reliability / new.repair_time)[parts].sum()
        assert rate == close(
            old.failure[link] / old.reliability[link] / old.repair_time[link], rel=1e-3
        )
    return {
        "+".join(sorted(u + v for u, v, _ in g.links)): g.failure / g.repair_time * 8760 * 500
        for g in after.risk_groups
    }


@pytest.mark.parametrize("east", [0, 179.95])
def test_a_shared_trench_moves_to_a_group_with_as_many_links_as_it_holds(east):
    def at(x, y):
        return (x + east + 180) % 360 - 180, y

    places = {"a": at(0, 0), "b": at(0.3, 0.5), "c": at(0.3, -0.5), "d": at(0.1, 0.4)}
    graph = network(
        places,
        ("a", "b", at(0.3, 0.0002)),
        ("a", "c", at(0.3, -0.0002)),
        ("a", "d", at(0.1, 0)),
    )
    found = with_corridors(graph)
    assert found.keys() == {"ab+ac+ad", "ab+ac"}
    assert [found["ab+ac+ad"], found["ab+ac"]] == close([0.1 * DEGREE, 0.2 * DEGREE], rel=0.02)


def test_links_with_different_repair_times_fail_as_often_as_before():
    places = {"a": (0, 0), "b": (0.3, 0.5), "c": (0.3, -0.5)}
    graph = network(places, ("a", "b", (0.3, 0)), ("a", "c", (0.3, 0)))
    nx.set_edge_attributes(graph, {("a", "b", 0): 6, ("a", "c", 0): 30}, "mttr")
    assert with_corridors(graph, mttr="mttr") == {"ab+ac": close(0.3 * DEGREE, rel=0.02)}


def test_meeting_at_a_site_crossing_and_keeping_apart_make_no_corridor():
    places = {
        "a": (0, 0),
        "b": (1, 0),
        "c": (1, 0.02),
        "d": (-1, 0),
        "e": (0.2, -0.03),
        "f": (0.8, 0.05),
    }
    places |= {"g": (-1, 0.001), "h": (-0.2, 0.001)}
    graph = network(places, "ab", "ac", "ad", "ef", "gh")
    for u, v, link in graph.edges(data=True):
        link["geometry"] = [places[u], places[v]]
    assert with_corridors(graph) == {}
    assert with_corridors(graph, "120 m") == {"ad+gh": close(0.8 * DEGREE, rel=0.01)}


def test_the_distance_is_in_metres_far_from_the_equator_too():
    step = 0.08 / DEGREE / math.cos(math.radians(70))
    places = {"a": (0, 70), "b": (0, 70.2), "c": (step, 70), "d": (step, 70.2)}
    graph = network(places, ("a", "b", (0, 70.1)), ("c", "d", (step, 70.1)))
    assert with_corridors(graph, "85 m") == {"ab+cd": close(0.2 * DEGREE, rel=0.01)}
    assert with_corridors(graph, "75 m") == {}


def test_corridors_say_what_they_guessed():
    graph = network({"a": (0.1, 0), "b": (1, 0), "c": None}, "ab", "ab", "bc")
    with pytest.warns(InputWarning) as notices:
        scenario = Scenario(graph, ["a", "b"], failure=0.01, corridors=0.05)
    text = " ".join(str(notice.message) for notice in notices)
    assert all(words in text for words in ("('b', 'c')", "great circle for 2 links", "to be cuts"))
    assert Estimator().run(scenario).value == close(0.01, rel=1e-6)
    with pytest.raises(InputError, match="'50 m'"):
        Scenario(graph, "all", failure=0.01, corridors=50)


KML = """<?xml version="1.0"?><k:kml xmlns:k="http://www.opengis.net/kml/2.2"><k:Folder>
<k:name>F</k:name>
<k:Placemark><k:name>A</k:name><k:Point><k:coordinates>1,2,0</k:coordinates></k:Point></k:Placemark>
<k:Placemark><k:name>B</k:name><k:Point><k:coordinates>3, 2 </k:coordinates></k:Point></k:Placemark>
<k:Placemark><k:ExtendedData><k:Data name="failure"><k:value>1e-3</k:value></k:Data>
<k:SchemaData><k:SimpleData name="id">007</k:SimpleData></k:SchemaData></k:ExtendedData>
<k:MultiGeometry><k:LineString><k:coordinates>1,2 2,3</k:coordinates></k:LineString>
<k:LineString><k:coordinates>2,3,9
3,2,9</k:coordinates></k:LineString></k:MultiGeometry></k:Placemark></k:Folder></k:kml>"""


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.kml", text)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content"), [("a.kml", KML), ("a.kmz", zipped(doc=KML)), ("a", zipped(x=KML))]
)
def test_kml_gives_sites_links_and_courses(write, name, content):
    graph = perfrs.read_network(write(name, content))
    ((u, v, link),) = graph.edges(data=True)
    assert (u, v, link["id"], link["failure"], link["folder"]) == ("A", "B", "007", 1e-3, "F")
    assert link["km"] == close(2 * math.sqrt(2) * DEGREE, rel=1e-3)
    assert hit(graph, feature("Point", [2, 3], radius_km=1)) == [({"AB"}, set())]


def test_kml_keeps_to_the_limits_and_names_what_it_leaves(write, monkeypatch):
    with pytest.raises(InputError, match="entity"):
        perfrs.read_network(write("a.kmz", zipped(doc='<!DOCTYPE k [<!ENTITY a "b">]><kml/>')))
    with pytest.raises(InputError, match="zip archive"):
        perfrs.read_network(write("a.kmz", zipped(doc=KML)[:-30]))
    with pytest.raises(InputError, match="line 7: the coordinates"):
        perfrs.read_network(write("a.kml", KML.replace("1,2 2,3", "1 2 2 3")))
    with pytest.warns(InputWarning, match="not 'more.kml'"):
        perfrs.read_network(write("a.kmz", zipped(more="", doc=KML)))
    with pytest.warns(InputWarning, match="NetworkLink"):
        perfrs.read_network(
            write("a.kml", KML.replace("</k:Folder>", "<k:NetworkLink/></k:Folder>"))
        )
    monkeypatch.setattr("perfrs.io.limits.BYTES", 5000)
    with pytest.raises(InputError, match="5,000 bytes"):
        perfrs.read_network(write("a.kmz", zipped(doc=KML + " " * 5000)))


def test_hazards_in_kml_have_holes(write):
    def ring(side, places):
        text = " ".join(f"{x},{y}" for x, y in places)
        line = f"<LinearRing><coordinates>{text}</coordinates></LinearRing>"
        return f"<{side}BoundaryIs>{line}</{side}BoundaryIs>"

    values = "".join(
        f'<Data name="{k}"><value>2</value></Data>' for k in ("Per year", "repair_time")
    )
    shape = f"<Polygon>{ring('inner', box(1, 1, 2, 2))}{ring('outer', box(0, 0, 3, 3))}</Polygon>"
    file = write(
        "h.kml", f"<kml><Placemark><ExtendedData>{values}</ExtendedData>{shape}</Placemark></kml>"
    )
    (group,) = hazard_groups(network({"a": (1.5, 1.5), "b": (2.5, 1.5)}, "ab"), file)
    assert group.nodes == ("b",)


@pytest.fixture
def _fibre(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES / "fibre", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("_fibre")
def test_the_best_routes_come_back_as_a_table_of_circuits():
    best = data("routes fibre.toml")
    output("routes fibre.toml -o best.csv --plot best.svg")
    flags = "fibre.kml --km-per-yearly-cut 500 --mttr 12 --hazards hazards.geojson --corridors 50m"
    typed = " ".join(f"--route {','.join(route)}" for route in best["routes"])
    for asked in ("--circuits best.csv", typed):
        assert run(f"estimate {flags} {asked}").err == ""
        assert data(f"estimate {flags} {asked}")["value"] == close(best["result"]["value"])
    assert run("routes fibre.toml --circuits best.csv -o best.csv").code == 2


@pytest.mark.usefixtures("_fibre")
def test_every_command_takes_a_table_of_circuits_as_a_portfolio():
    asked = "fibre.toml --circuits circuits.csv"
    mean = data(f"circuits {asked}")["mean"]["value"]
    assert data(f"pairs {asked}")["mean"]["value"] == mean
    assert data(f"importance {asked}")["result"]["value"] == close(mean)
    assert data(f"outages {asked}")["outages"][0]["probability"] == close(mean)
    assert data(f"importance {asked} --demands none")["result"]["value"] > 4 * mean
    page = output(f"report {asked} -o -")
    counts = [page.count(f'<path class="{kind}') for kind in ("area", "corridor", "route")]
    assert counts == [2, 1, 1]
    assert "Routes of the worst circuit, Depot" in page


@pytest.mark.usefixtures("_fibre")
def test_without_shapely_there_is_one_clear_line_and_kml_is_still_read():
    script = "import sys; sys.modules['shapely'] = None; from perfrs.cli import main; main()"
    line = [sys.executable, "-c", script, "report", "fibre.kml", "-t", "all", "--failure", "0.01"]
    assert subprocess.run(line, capture_output=True).returncode == 0
    for more in (["--hazards", "hazards.geojson"], ["--corridors", "50m"]):
        done = subprocess.run(line + more, capture_output=True, text=True)
        assert (done.returncode, done.stderr.count("\n")) == (2, 1)
        assert "pip install 'perfrs[geo]'" in done.stderr


def test_courses_come_from_a_column_of_a_table_and_from_shapely(write):
    import shapely

    table = write("links.csv", 'from,to,WKT\na,b,"LINESTRING (0 0, 1 1, 2 0)"\n')
    graph = nx.Graph([("a", "b", {"geometry": shapely.LineString([(0, 0), (1, 1), (2, 0)])})])
    for each in (table, graph):
        assert hit(each, feature("Point", [1, 1], radius_km=5)) == [({"ab"}, set())]
    with pytest.raises(InputError, match=r"geometry of link \('a', 'b'\)"):
        hit(write("bad.csv", "from,to,WKT\na,b,straight\n"), feature("Point", [1, 1], radius_km=5))


def test_a_folder_of_planned_routes_is_named(write):
    with pytest.warns(InputWarning, match="'Planned 2027' was taken to be in service"):
        perfrs.read_network(write("a.kml", KML.replace(">F<", ">Planned 2027<")))


@pytest.mark.usefixtures("_fibre")
def test_circuits_with_volumes_are_traffic_and_a_sweep_keeps_from_corridors():
    page = output("report fibre.toml --circuits circuits.csv --capacity 200Gbps -o -")
    assert "Routes of the largest circuit" in page
    assert "scenario file" in run("sweep fibre.kml -t all --failure 0.1 --corridors 50m").err
    assert "must lead from 'Alder' to 'Frome'" in run("estimate fibre.toml --route Alder,Bure").err
