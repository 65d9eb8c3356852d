"""Upgrades against the same network built by hand, and the files that offers come from."""

import math

import networkx as nx
import numpy as np
import pytest
from tolerance import close

import perfrs
from perfrs import InputError, RiskGroup, Scenario, Upgrade, availability
from perfrs.scenario import arrays_of, topology_of
from perfrs.scenario_file import read_upgrades

EXACT = perfrs.Estimator(rtol=0)


def ring(kind=nx.MultiGraph):
    graph = kind()
    for number, (u, v) in enumerate(["ab", "bc", "cd", "da"], start=1):
        graph.add_edge(u, v, id=f"L{number}", q=0.1, km=10.0 * number)
    return graph


def scenario(graph=None, **changes):
    arguments = {
        "failure": "q",
        "length": "km",
        "thresholds": [35, math.inf],
        "values": [0, 1, 10],
        "risk_groups": [RiskGroup(["L1", "L4"], failure=0.01, name="duct")],
    }
    return Scenario(ring() if graph is None else graph, ["a", "c"], **arguments | changes)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("nodes", [None, 0.02, {"b": 0.02}])
def test_an_upgraded_scenario_equals_one_built_by_hand(kind, nodes):
    route = [("a", "x", {"failure": 0.2, "km": 5}), ("x", "c", {"reliability": 0.7, "km": 5})]
    twin = ("b", "a", {"q": 0.3, "km": 1, "id": "L9", "risk_groups": "duct"})
    before = scenario(ring(kind), node_failure=nodes)
    upgraded = before.upgraded(
        Upgrade("route", 1, add=route, failure={"L2": 0.05}),
        Upgrade("twin", 1, add=[twin], failure={("b", "c"): 0.01}),
        Upgrade("rest", 1, node_failure={"b": 0.001}, group_failure={"duct": 0.002}),
    )
    graph = ring(kind)
    graph.edges["b", "c", 0]["q"] = 0.01
    graph.add_edges_from([("a", "x", {"q": 0.2, "km": 5}), ("x", "c", {"q": 0.3, "km": 5}), twin])
    by_hand = scenario(
        graph,
        node_failure=(dict.fromkeys(graph, nodes) if nodes == 0.02 else {}) | {"b": 0.001},
        risk_groups=[RiskGroup(["L1", "L4", "L9"], failure=0.002, name="duct")],
    )
    assert EXACT.run(upgraded).probabilities == close(EXACT.run(by_hand).probabilities)
    assert nx.utils.edges_equal(kind(upgraded.links).edges, graph.edges)
    assert upgraded.risk_groups == by_hand.risk_groups
    assert (len(before.links), before.risk_groups[0].failure) == (4, 0.01)


def test_nothing_changes_without_upgrades_or_with_an_empty_one():
    for upgraded in (scenario().upgraded(), scenario().upgraded(Upgrade("idle", 0))):
        assert EXACT.run(upgraded).value == EXACT.run(scenario()).value


def test_a_new_site_is_no_terminal():
    spur = Upgrade("spur", 1, add=[("a", "x", {"failure": 0.5})])
    assert Scenario(ring(), "all", failure=0.1).upgraded(spur).terminals == tuple("abcd")


def test_a_new_link_is_derived_like_the_old_ones():
    graph = nx.Graph([("a", "b"), ("b", "c")])
    graph.add_nodes_from((n, {"lon": x, "lat": x * x}) for x, n in enumerate("abc"))

    def derived(graph):
        graph = availability.with_latency(availability.with_lengths(graph, route_factor=1.3))
        graph = availability.with_failure_from_cuts(graph, km_per_yearly_cut=500, mttr="2d")
        return Scenario(graph, "all", failure="failure", length="latency_ms")

    upgraded = arrays_of(derived(graph).upgraded(Upgrade("new", 1, add=[("a", "c", {})])))
    graph.add_edge("a", "c")
    by_hand = arrays_of(derived(graph))
    for name in ("failure", "lengths", "repair_time"):
        assert np.sort(getattr(upgraded, name)) == close(np.sort(getattr(by_hand, name)))
    with pytest.raises(InputError, match="no 'failure', nor the 'km'"):
        derived(graph).upgraded(Upgrade("far", 1, add=[("a", "x", {})]))


def test_repair_times_follow_their_components():
    links = [("a", "x", {"q": 0.1, "km": 1}), ("x", "c", {"q": 0.1, "km": 1, "repair_time": "1d"})]
    duct = RiskGroup(["L1"], failure=0.1, repair_time=9)
    before = scenario(repair_time=4, node_repair_time=2, risk_groups=[duct])
    after = before.upgraded(Upgrade("new", 1, add=links, node_failure={"x": 0.01}))
    assert arrays_of(after).repair_time.tolist() == [4] * 5 + [24] + [2] * 5 + [9]


def test_a_label_that_two_nodes_share_makes_no_new_node():
    graph = ring()
    nx.set_node_attributes(graph, {"b": "Hub", "d": "Hub"}, "label")
    with pytest.raises(InputError, match="ambiguous"):
        scenario(graph).upgraded(Upgrade("new", 1, add=[("a", "Hub", {"q": 0.1, "km": 1})]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"failure": {"L7": 0.1}}, "upgrade 'x'.*'L7'"),
        ({"failure": {("a", "c"): 0.1}}, r"no link \('a', 'c'\)"),
        ({"node_failure": {"z": 0.1}}, "node 'z'"),
        ({"group_failure": {"dict": 0.1}}, "no risk group 'dict'. Did you mean 'duct'"),
        ({"add": [("a", "c", {"failure": 0.1})]}, r"\('a', 'c'\) has no 'km'"),
        ({"add": [("a", "c", {"km": 1})]}, "has no 'q'"),
        ({"add": [("a", "c", {"q": 0.1, "km": -1})]}, "must not be negative"),
        ({"add": [("a", "a", {"q": 0.1, "km": 1})]}, "to itself"),
        ({"add": [("a", "c", 0.1)]}, "its ends and its attributes"),
        ({"add": [("a", "c", {"failure": 2})]}, "between 0 and 1"),
        ({"failure": 0.1}, "must be a mapping"),
        ({"failure": {"L1": -0.1}}, "link 'L1'"),
        ({"cost": -1}, "cost of upgrade 'x'"),
        ({"cost": math.nan}, "NaN"),
        ({"name": 3}, "name must be some text"),
    ],
)
def test_a_wrong_upgrade_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        scenario().upgraded(Upgrade(**{"name": "x", "cost": 1} | arguments))


def test_a_new_node_needs_a_probability_if_each_node_has_its_own():
    graph = ring()
    nx.set_node_attributes(graph, 0.01, "q")
    with pytest.raises(InputError, match="new node 'x'"):
        scenario(graph, node_failure="q").upgraded(
            Upgrade("new", 1, add=[("a", "x", {"q": 0.1, "km": 1})])
        )


def test_wrong_lists_of_upgrades():
    with pytest.raises(InputError, match="Two upgrades are named 'x'"):
        scenario().upgraded(Upgrade("x", 1), Upgrade("x", 2))
    with pytest.raises(InputError, match=r"Put \* before"):
        scenario().upgraded([Upgrade("x", 1)])


TABLE = """Name;Cost;Action;From;To;Link;Node;Group;Failure;km
route;12,5;build;a;x;;;;0,2;5
;;build;x;c;;;;0,3;6
007;3;harden;b;c;;;;1%;
rest;4;;;;L1;;;0,02;
007;;;;;;b;;0,001;
rest;;;;;;;duct;0,002;
"""
TOML = """format_version = 1
network = "ring.csv"
terminals = ["a", "c"]

[[upgrades]]
name = "route"
cost = 12.5
add = [{ ends = ["a", "x"], failure = 0.2, km = 5 }, { ends = ["x", "c"], failure = "30%", km = 6 }]

[[upgrades]]
name = "007"
cost = 3
failure = [{ link = ["b", "c"], value = "1%" }]
node_failure = { b = 0.001 }

[[upgrades]]
name = "rest"
cost = 4
failure = { L1 = 0.02 }
group_failure = { duct = 0.002 }
"""


@pytest.mark.parametrize(("name", "text"), [("offers.csv", TABLE), ("offers.toml", TOML)])
def test_offers_from_files(write, name, text):
    route = [("a", "x", {"failure": 0.2, "km": 5}), ("x", "c", {"failure": 0.3, "km": 6})]
    offers = read_upgrades(write(name, text))
    assert offers == [
        Upgrade("route", 12.5, add=route),
        Upgrade("007", 3, failure={("b", "c"): 0.01}, node_failure={"b": 0.001}),
        Upgrade("rest", 4, failure={"L1": 0.02}, group_failure={"duct": 0.002}),
    ]
    assert topology_of(scenario().upgraded(*offers)).labels == tuple("abcdx")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("x,1,,,,L1,0.1\nx,2,,,,L2,0.1", "line 3: two upgrades are named 'x'"),
        ("x,,,,,L1,0.1", "line 2: an offer's first row needs its name and its cost"),
        (",1,,,,L1,0.1", "needs the offer's name"),
        ("x,-1,,,,L1,0.1", "cost of upgrade 'x'"),
        ("x,1,,a,b,,0.1", "action is missing. Give build, harden or widen"),
        ("x,1,build,,,L1,0.1", "needs from and to"),
        ("x,1,build,a,,,0.1", "name one thing in each row"),
        ("x,1,,,,L1,", "new probability"),
    ],
)
def test_a_wrong_table_names_the_line(write, rows, message):
    with pytest.raises(InputError, match=message):
        read_upgrades(write("offers.csv", f"name,cost,action,from,to,link,failure\n{rows}\n"))
