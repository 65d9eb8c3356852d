"""Fixed routes and the best of them, against every state and every set of paths."""

import itertools
import math
import random
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import cache
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
from tolerance import close

from perfrs import (
    Estimator,
    InputError,
    InputWarning,
    RiskGroup,
    Scenario,
    Traffic,
    Upgrade,
    find_sets,
)

THRESHOLDS, VALUES = [4, 9], [0, 1, 10]


class Case:
    """A small network with nodes, a duct, a flood, parallel links, and perhaps arcs or gateways."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.graph = graph = nx.MultiDiGraph() if seed % 5 == 4 else nx.MultiGraph()
        ends = [(node, (node + 1) % 6) for node in range(6)]
        for number, (u, v) in enumerate(ends + [rng.sample(range(6), 2) for _ in range(4)]):
            graph.add_edge(
                u, v, id=f"L{number}", km=rng.randint(1, 3), q=10 ** rng.uniform(-3, -0.7)
            )
        self.links = {link["id"]: ({u, v}, link) for u, v, link in graph.edges(data=True)}
        self.nodes = {node: 10 ** rng.uniform(-4, -1) for node in rng.sample(range(6), 2)}
        self.groups = [(rng.sample(sorted(self.links), 3), []), (["L4"], [rng.randrange(6)])]
        self.starts = [0, 1] if seed % 3 == 2 else [0]
        self.parts = [(link["q"], {name}, set()) for name, (_, link) in self.links.items()]
        self.parts += [(q, set(), {node}) for node, q in self.nodes.items()]
        self.parts += [(0.004, set(links), set(nodes)) for links, nodes in self.groups]
        self.down = np.array(list(itertools.product([False, True], repeat=len(self.parts))))
        self.chances = np.array([part[0] for part in self.parts])
        self.masses = np.where(self.down, self.chances, 1 - self.chances).prod(axis=1)

    def paths(self, end):
        found = (
            p for start in self.starts for p in nx.all_simple_edge_paths(self.graph, start, end)
        )
        return [[path[0][0], *(self.graph.edges[edge]["id"] for edge in path)] for path in found]

    def hits(self, path):
        nodes = set().union(*(self.links[name][0] for name in path[1:]))
        return [bool(links & set(path[1:]) or own & nodes) for _, links, own in self.parts]

    def km(self, path):
        return sum(self.links[name][1]["km"] for name in path[1:])

    def regions(self, paths):
        """By state."""
        each = [np.where(self.down[:, self.hits(p)].any(axis=1), np.inf, self.km(p)) for p in paths]
        return np.searchsorted(THRESHOLDS, np.min(each, axis=0))

    def scenario(self, terminals=None, **more):
        gateways = self.starts if self.starts[1:] else None
        return Scenario(
            self.graph,
            terminals or ([3] if gateways else [0, 3]),
            failure="q",
            node_failure=self.nodes,
            risk_groups=[
                RiskGroup(a, nodes=b, failure=0.004, repair_time=5) for a, b in self.groups
            ],
            length="km",
            thresholds=THRESHOLDS,
            values=VALUES,
            gateways=gateways,
            repair_time=5,
            node_repair_time=5,
            **more,
        )

    def some_paths(self, end, count):
        paths = self.paths(end)
        return self.rng.sample(paths, min(count, len(paths)))

    def per_year(self, is_beyond):
        states, rate = np.arange(len(self.down)), 0.0
        for part in range(len(self.parts)):
            repaired = states & ~(1 << (len(self.parts) - 1 - part))
            rate += self.masses[is_beyond & ~is_beyond[repaired]].sum() * 8760 / 5
        return rate


@pytest.mark.parametrize("seed", range(20))
def test_every_analysis_of_a_circuit_is_exact(seed):
    case, estimator = Case(seed), Estimator()
    paths = case.some_paths(3, 1 + seed % 4)
    scenario, regions = case.scenario(routes=paths), case.regions(paths)
    losses = np.array(VALUES)[regions] * case.masses
    result = estimator.run(scenario)
    assert result.exact
    assert result.probabilities == close(np.bincount(regions, case.masses, 3))
    gains = [losses.sum() - losses[~down].sum() / case.masses[~down].sum() for down in case.down.T]
    ours = [record.gain for record in estimator.importance(scenario)]
    assert np.allclose(ours, sorted(gains, reverse=True), rtol=1e-8, atol=1e-13)
    for index, outage in enumerate(estimator.outages(scenario)):
        assert outage.exact
        assert outage.per_year == close(case.per_year(regions > index))
    alone = case.down.sum(axis=1) <= 4
    for cause in estimator.causes(scenario, 1):
        likeliest = np.where(case.down, case.chances, 1).prod(axis=1)[
            alone & (regions == cause.region)
        ]
        assert cause.probability == close(likeliest.max())


@pytest.mark.parametrize("method", ["crude", "partition", "cutsets", "splitting"])
def test_the_sampling_methods_agree(method):
    case = Case(7)
    paths = case.some_paths(3, 3)
    result = Estimator(method, rtol=0.02, rng=1).run(case.scenario(routes=paths))
    truth = np.array(VALUES)[case.regions(paths)] @ case.masses
    assert abs(result.value - truth) <= 4.5 * result.standard_error + 1e-12 <= 0.05 * truth


@pytest.mark.parametrize("q", [1e-3, 1e-60])
def test_long_routes_that_share_in_every_way_are_exact_at_any_rarity(q):
    """Each of four routes takes one side of each of 300 diamonds, by the bits of its number."""
    graph = nx.MultiGraph([(at, at + 1) for at in range(300) for _ in range(4)])
    keys = [[(0, 0, 1, 1), (0, 1, 0, 1), (0, 1, 2, 3)][at % 3] for at in range(300)]
    routes = [[(at, at + 1, own[route]) for at, own in enumerate(keys)] for route in range(4)]
    down, truth = 1 - (1 - Fraction(q)) ** 100, 0
    for sides in itertools.product([0, 1], repeat=4):
        spared = sum(not (sides[route // 2] or sides[2 + route % 2]) for route in range(4))
        truth += down ** (sum(sides) + spared) * (1 - down) ** (4 - sum(sides))
    result = Estimator().run(Scenario(graph, [0, 300], failure=q, routes=routes))
    assert result.exact
    assert result.value == close(float(truth))


@pytest.mark.parametrize("seed", range(30))
def test_no_paths_beat_the_best_routes(seed):
    case, count = Case(seed), 3 if seed % 4 == 0 else 2
    paths = [path for path in case.paths(3) if case.km(path) <= THRESHOLDS[-1]]
    is_down = [case.down[:, case.hits(path)].any(axis=1) for path in paths]
    choices = itertools.combinations_with_replacement(is_down, count)
    least = min(case.masses @ np.all(each, axis=0) for each in choices)
    found = Estimator().routes(case.scenario(), count)
    assert found.optimal
    assert found.result.probabilities[-1] == close(least)
    assert found.unprotected.probabilities[-1] == close(min(case.masses @ each for each in is_down))
    assert found.rerouted.probabilities[-1] == close(case.masses @ np.all(is_down, axis=0))
    own = [[None, *(case.graph.edges[link]["id"] for link in links)] for links in found.links]
    assert len(found.shared) == (np.sum([case.hits(path) for path in own], axis=0) > 1).sum()
    again = Estimator().run(case.scenario(routes=found.links))
    assert again.probabilities == close(found.result.probabilities)


def test_the_shortest_path_would_leave_no_second_route():
    graph = nx.Graph([("s", "a"), ("a", "b"), ("b", "t")])
    nx.add_path(graph, ["s", "x", "y", "b"])
    nx.add_path(graph, ["a", "u", "v", "t"])
    found = Estimator().routes(Scenario(graph, ["s", "t"], failure=1e-4))
    assert sorted(map("".join, found.routes)) == ["sauvt", "sxybt"]
    assert (found.shared, found.optimal) == ((), True)


def test_a_tree_has_one_route_and_a_tight_limit_none():
    found = Estimator().routes(Scenario(nx.path_graph(4), [0, 3], failure=0.1))
    assert (found.routes, found.shared) == (((0, 1, 2, 3),), ())
    with pytest.raises(InputError, match=r"no route .* within the last threshold, 2"):
        Estimator().routes(Scenario(nx.path_graph(4), [0, 3], failure=0.1, thresholds=[2]))
    with pytest.raises(InputError, match="one circuit"):
        Estimator().routes(Scenario(nx.path_graph(4), "all", failure=0.1))


@cache
def portfolio(seed):
    case = Case(seed)
    routes = {f"C{at}": case.some_paths(end, 2) for at, end in enumerate([3, 3, 4, 5, 2])}
    return case, routes, dict(zip(routes, [5, 1, 20, 2, 3], strict=True))


@pytest.mark.parametrize("seed", range(6))
def test_a_portfolio_is_the_weighted_mean_of_its_circuits(seed):
    (case, routes, weights), estimator = portfolio(seed), Estimator()
    scenario, shares = case.scenario("all", routes=routes), np.array([*weights.values()]) / 31
    regions = np.array([case.regions(paths) for paths in routes.values()])
    values = np.array(VALUES)[regions] @ case.masses
    results = estimator.circuits(scenario, weights)
    assert [results[name].value for name in routes] == close(values)
    assert estimator.importance(scenario, weights).result.value == close(shares @ values)
    rates = [case.per_year(own > 1) for own in regions]
    assert estimator.outages(scenario, weights)[-1].per_year == close(shares @ rates)
    worst = Estimator(rtol=0).run(scenario)
    assert worst.probabilities == close(np.bincount(regions.max(axis=0), case.masses, 3))


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_for_circuits_is_the_best_choice(seed):
    (case, routes, weights), exact = portfolio(seed), Estimator(rtol=0)
    scenario = case.scenario("all", routes=routes)
    offers = [Upgrade(f"L{at}", 1 + at % 3, failure={f"L{at}": 1e-6}) for at in range(6)]
    offers.append(Upgrade("duct", 2, group_failure={"group 1": 1e-6}))
    choices = (c for size in range(4) for c in itertools.combinations(offers, size))
    values = (
        exact.circuits(scenario.upgraded(*choice), weights).mean.value
        for choice in choices
        if sum(offer.cost for offer in choice) <= 4
    )
    assert exact.plan(scenario, offers, 4, weights).after.value == close(min(values))


def test_executors_change_no_bit():
    case, routes, weights = portfolio(1)
    scenario, settings = case.scenario("all", routes=routes), {"rtol": 0.1, "rng": 3}
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        there = Estimator(executor=pool, **settings).breaches(scenario, [0.99], weights=weights)
    assert there.rows() == Estimator(**settings).breaches(scenario, [0.99], weights=weights).rows()


def square(**more):
    graph = nx.MultiGraph([("a", "x-1"), ("x-1", "b"), ("a", "New y"), ("New y", "b"), ("b", "c")])
    graph.add_edge("b", "c", id="L9")
    return Scenario(graph, **{"terminals": ["a", "b"], "failure": 0.1} | more)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"routes": [["a", "b"]]}, "gap: no link leads from 'a' to 'b'"),
        ({"routes": [["a", "x-1"]]}, "must lead from 'a' to 'b'"),
        ({"routes": [["a", "z", "b"]]}, "'z'"),
        ({"routes": [["a", "x-1", "a", "New y", "b"]]}, "'a' twice"),
        ({"routes": ["a", "x-1", "b"]}, "one route. Give a list"),
        ({"routes": []}, "empty"),
        ({"routes": 7}, "routes"),
        ({"routes": [["b", "c"]], "terminals": ["b", "c"]}, "2 links from 'b' to 'c'"),
        ({"routes": [["a", "x-1", "b"]], "terminals": ["a", "b", "c"]}, "give a mapping"),
        ({"routes": {"one": [["b", "L9"]]}}, "'c', which is no terminal"),
        ({"routes": {("a", "c"): [["a", "x-1", "b"]]}, "terminals": "all"}, "must lead"),
    ],
)
def test_what_is_no_route_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        square(**arguments)


def test_what_needs_rerouting_is_refused_and_a_new_link_is_named():
    scenario = square(routes=[["b", "x-1", "a"]])
    assert scenario.routes == (("a", "x-1", "b"),)
    assert Estimator().pairs(scenario)["a", "b"].value == close(0.19)
    for refused in (find_sets, lambda each: Estimator().suggest(each, 1)):
        with pytest.raises(InputError, match="fixed routes"):
            refused(scenario)
    with pytest.warns(InputWarning, match="gains nothing"):
        plan = Estimator().plan(
            scenario, [Upgrade("new", 1, add=[("a", "b", {"failure": 0.1})])], 1
        )
    assert not plan.chosen


@pytest.mark.parametrize(
    "table",
    [
        "circuit,route\nK,a > x-1 > b\nK,b > New y > a\n",
        'Circuit ID,Path,Role\nK,"a,New y,b",protection\n,"a,x-1,b",working\n',
        "Service;Working route;Protection route\nK;a - x-1 - b;a -> New y -> b\n",
        "name,from,to,via,status\nK,a,b,x-1,active\nK,a,b,New y,active\nL,a,b,x-1,ceased\n",
        "name,route,status\nL,a > x-1 > b,ceased\n,a > New y > b,\nK,a/x-1/b,live\n,a/New y/b,\n",
        "circuit,hop 1,hop 2,hop 3,hop 4\nK,a,x-1,b,\nK,a,New y,b,\n",
        "circuit,route,protected\nK,a;x-1;b,yes\nK,a;New y;b,yes\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*left out")
def test_tables_of_circuits(write, table):
    scenario = square(routes=write("circuits.csv", table))
    assert scenario.routes == (("a", "x-1", "b"), ("a", "New y", "b"))
    assert Estimator().circuits(scenario)["K"].value == close(0.19**2)


def test_rows_without_names_go_by_their_ends_and_weigh_by_their_volumes(write):
    table = "route,Gbps\na > x-1 > b,3\nb > New y > a,3\nb > #0 > c,1\n"
    results = Estimator().circuits(square(terminals="all", routes=write("circuits.csv", table)))
    assert list(results) == [("a", "b"), ("b", "c")]
    assert results.mean.value == close(0.75 * 0.19**2 + 0.25 * 0.1)


def test_a_bandwidth_that_is_no_number_is_not_ignored_in_silence(write):
    with pytest.warns(InputWarning, match="counts the same, since 'Bandwidth'"):
        square(routes=write("circuits.csv", "circuit,route,Bandwidth\nK,a > x-1 > b,STM-4\n"))


def test_a_gap_in_a_table_is_named_with_its_line(write):
    with pytest.raises(InputError, match=r"circuits\.csv: line 3, circuit 'L'.*gap"):
        square(routes=write("circuits.csv", "circuit,route\nK,a > x-1 > b\nL,a > b\n"))


def test_circuits_carry_their_volumes_both_ways_or_route_the_demands(write):
    file = write("circuits.csv", "circuit,route,volume\nK,a > x-1 > b,6\nL,a > x-1 > b,6\n")
    with pytest.warns(InputWarning, match="overflows"):
        traffic = Traffic(square(), None, capacity=9, routes=file)
    assert traffic.demands == {("a", "b"): 12, ("b", "a"): 12}
    assert Estimator().run(traffic).value == close(0.19 + 0.81 / 4)
    with pytest.raises(InputError, match="two circuits"):
        Traffic(square(), {("a", "b"): 1}, routes=file)
    routed = Traffic(square(routes=[["a", "x-1", "b"]]), {("a", "b"): 1, ("b", "a"): 2})
    assert Estimator().run(routed).value == close(0.19)


def test_a_chance_too_small_for_a_float_is_not_given_as_zero():
    scenario = square(failure=1e-200, routes={"K": ["a > x-1 > b", "a > New y > b"]})
    result = Estimator().circuits(scenario)["K"]
    assert not result.exact
    assert 0 < result.bounds.high < math.exp(-600)


def test_ids_that_are_also_nodes_are_read_as_one_or_the_other():
    graph = nx.MultiGraph()
    for number, ends in {0: (0, 1), 5: (0, 1), 3: (1, 3), 4: (0, 3), 1: (0, 2), 2: (2, 3)}.items():
        graph.add_edge(*ends, id=number, q=10.0 ** -(number + 1))
    for route, links in [([4], [4]), ([5, 3], [5, 3]), ([0, 5, 3], [5, 3]), ([1, 2], [1, 2])]:
        down = 1 - math.prod(1 - 10.0 ** -(number + 1) for number in links)
        found = Estimator().run(Scenario(graph, [0, 3], failure="q", routes=[route]))
        assert found.value == close(down, rel=1e-9)


def test_rows_without_names_may_not_differ_in_volume(write):
    with pytest.raises(InputError, match=r"line 3.*another volume"):
        square(routes=write("circuits.csv", "route,Gbps\na > x-1 > b,3\na > New y > b,5\n"))


def test_a_route_that_could_be_nodes_or_parallel_links_gets_a_notice():
    links = [(0, 1, {"id": 0}), (0, 1, {"id": 5}), (1, 3, {"id": 3}), (0, 3, {"id": 4})]
    with pytest.warns(InputWarning, match="read as nodes"):
        assert Scenario(nx.MultiGraph(links), [0, 3], failure=0.1, routes=[[0, 3]]).routes == (
            (0, 3),
        )
