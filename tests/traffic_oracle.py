"""Traffic from every state and every path, with exact fractions for the lengths."""

import itertools
import math
import random
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np

from perfrs import InputWarning, RiskGroup, Scenario, Traffic

ROOT = "root"


class Case:
    """A small random network with any mix of nodes, a duct, lengths, arcs, gateways and routes."""

    def __init__(self, seed, routing="shortest", links=8, failure=0.05):
        rng = random.Random(seed)
        count, self.routing, self.directed = rng.randint(4, 5), routing, seed % 5 == 3
        ends = [(i, (i + 1) % count) for i in range(count)]
        ends += [tuple(rng.sample(range(count), 2)) for _ in range(links - count)]
        lengths = rng.choice([["1"], ["0.1", "0.2", "0.3"], ["1", "2", "3"]])
        self.links = [
            {"ends": pair, "id": f"L{number}", "km": Fraction(rng.choice(lengths))}
            | {"q": failure * rng.uniform(0.2, 2), "capacity": rng.randint(8, 40)}
            for number, pair in enumerate(ends)
        ]
        self.node_failure = {rng.randrange(count): failure / 3} if seed % 2 else {}
        self.ducts = [rng.sample(range(links), 2)] if seed % 3 else []
        self.duct_failure = failure / 2
        self.gateways = [0, 2] if seed % 4 == 1 else []
        pairs = itertools.permutations(range(count), 2)
        keys = (
            range(count) if self.gateways else [p for p in pairs if routing != "best" or not p[0]]
        )
        self.demands = {key: rng.randint(1, 15 if len(keys) < 6 else 6) for key in keys}
        self.routes = {}
        if routing == "shortest" and seed % 3 == 1:
            key = 1 if self.gateways else (0, 1)
            paths = nx.all_simple_edge_paths(self._graph(range(links)), 0, 1)
            self.routes[key] = [[link for *_, link in path] for path in paths][:2]
        self.thresholds = [0, 0.0713, 0.3107]

    def _graph(self, working):
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(end for link in self.links for end in link["ends"])
        for number in working:
            (u, v), km = self.links[number]["ends"], self.links[number]["km"]
            for tail, head in [(u, v), (v, u)][: 2 - self.directed]:
                graph.add_edge(tail, head, number, km=km)
        return graph

    def traffic(self):
        graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        for link in self.links:
            graph.add_edge(*link["ends"], **link | {"km": float(link["km"])})
        ducts = [[f"L{link}" for link in duct] for duct in self.ducts]
        scenario = Scenario(
            graph,
            "all",
            failure="q",
            length="km",
            repair_time=6,
            node_failure=self.node_failure or None,
            node_repair_time=2 if self.node_failure else None,
            risk_groups=[RiskGroup(d, failure=self.duct_failure, repair_time=30) for d in ducts],
            gateways=self.gateways,
        )
        routes = {key: [[f"L{n}" for n in r] for r in own] for key, own in self.routes.items()}
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return Traffic(
                scenario,
                self.demands,
                capacity="capacity",
                routing=self.routing,
                routes=routes,
                thresholds=self.thresholds,
            )

    def components(self):
        """Each is its probability, its repair time, and the links and nodes that it takes down."""
        return [
            *((link["q"], 6, {number}, set()) for number, link in enumerate(self.links)),
            *((q, 2, set(), {node}) for node, q in self.node_failure.items()),
            *((self.duct_failure, 30, set(duct), set()) for duct in self.ducts),
        ]

    def states(self):
        """By state: which components are down, its probability, its loss and its loads."""
        parts = self.components()
        down = np.array(list(itertools.product([False, True], repeat=len(parts))))
        chances = np.array([part[0] for part in parts])
        outcomes = [self.outcome(list(itertools.compress(parts, row))) for row in down]
        losses, loads = zip(*outcomes, strict=True)
        return down, np.where(down, chances, 1 - chances).prod(axis=1), np.array(losses), loads

    def outcome(self, failed):
        links, nodes = (set().union(*(part[at] for part in failed)) for at in (2, 3))
        working = [
            number
            for number, link in enumerate(self.links)
            if number not in links and not nodes & set(link["ends"])
        ]
        graph, total = self._graph(working), sum(self.demands.values())
        graph.add_node(ROOT)
        graph.add_edges_from((ROOT, g, None, {"km": 0}) for g in self.gateways if g not in nodes)
        if self.routing == "best":
            return 1 - self._most_flow(graph) / total, {}
        paths = [path for key in self.demands for path in self._paths(graph, key, working)]
        loads = {}
        for volume, arcs in paths:
            loads |= {arc: loads.get(arc, 0) + volume for arc in arcs}
        passes = {arc: min(self.links[arc[0]]["capacity"] / load, 1) for arc, load in loads.items()}
        delivered = sum(v * min(map(passes.get, arcs), default=1) for v, arcs in paths)
        return float(1 - delivered / total), loads

    def _paths(self, graph, key, working):
        """Each is a volume, and its links with the nodes that they are entered from."""
        volume = Fraction(self.demands[key])
        if key in self.routes:
            for route in (r for r in self.routes[key] if set(r) <= set(working)):
                here, arcs = 0, []
                for link in route:
                    arcs.append((link, here))
                    here = sum(self.links[link]["ends"]) - here
                return [(volume, arcs)]
            return []
        start, end, way = (key, ROOT, graph.reverse()) if self.gateways else (*key, graph)
        left = nx.single_source_dijkstra_path_length(way.reverse(), end, weight="km")

        def onward(node, volume):
            if node == end:
                return [(volume, [])]
            edges = way.out_edges(node, keys=True, data="km")
            hops = [
                (v, link) for _, v, link, km in edges if left.get(v, math.inf) + km == left[node]
            ]
            return [
                (part, [(link, v if self.gateways else node)] * (v != ROOT) + arcs)
                for v, link in hops
                for part, arcs in onward(v, volume / len(hops))
            ]

        return onward(start, volume) if start in left else []

    def _most_flow(self, graph):
        merged = nx.DiGraph()
        merged.add_nodes_from(graph)
        for u, v, link in graph.edges(keys=True):
            before = merged.get_edge_data(u, v, {"capacity": 0})["capacity"]
            merged.add_edge(
                u, v, capacity=before + (1000 if u == ROOT else self.links[link]["capacity"])
            )
        for key, volume in self.demands.items():
            merged.add_edge(key if self.gateways else key[1], "sink", capacity=volume)
        return nx.maximum_flow_value(merged, ROOT if self.gateways else 0, "sink")


def spells_a_year(case, down, masses, is_beyond):
    """Every change that leads out of a state beyond the threshold ends a spell."""
    rate = 0.0
    for index, (q, hours, *_) in enumerate(case.components()):
        flipped = np.arange(len(down)) ^ (1 << (down.shape[1] - 1 - index))
        rates = np.where(down[:, index], 1, q / (1 - q)) * 8760 / hours
        rate += (masses * rates)[is_beyond & ~is_beyond[flipped]].sum()
    return rate


def trunks(hops, width, spare, failure, routing="shortest"):
    """One demand over a chain of bundles, each with `spare` links to spare, and its share lost."""
    graph = nx.MultiGraph([(hop, hop + 1) for hop in range(hops) for _ in range(width)])
    need = width - spare
    scenario = Scenario(graph, "all", failure=failure, repair_time=4)
    traffic = Traffic(scenario, {(0, hops): need}, capacity=1, routing=routing)
    by_working = [
        math.comb(width, k) * (1 - failure) ** k * failure ** (width - k) for k in range(need)
    ]
    fewer = itertools.accumulate(by_working)
    return traffic, sum(-math.expm1(hops * math.log1p(-chance)) for chance in fewer) / need
