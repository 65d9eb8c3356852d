"""Small random scenarios, and what is true of pathsets and cutsets on them by enumeration."""

import functools
import itertools
import math
import random

import networkx as nx
import numpy as np

import perfrs

PAPER_PATHSETS = [
    [{4, 5, 9, 1}, {11, 12, 2, 8}],
    [{11, 12, 2, 13, 14, 15}],
    [{4, 17, 10, 18, 19, 20, 21, 22, 15}],
    [],
]
PAPER_CUTSETS = [[], [{1, 8}], [{1, 8, 13}], [{3, 4, 11}, {1, 8, 15}]]


class Small:
    """A multigraph of up to 8 links with any mix of the model's features."""

    def __init__(self, seed):
        rng = random.Random(seed)
        size = rng.randint(3, 5)
        self.graph = nx.MultiDiGraph() if rng.random() < 0.2 else nx.MultiGraph()
        self.graph.add_nodes_from(range(size))
        lengths = rng.choice([[1], [1], [0, 0.5, 1, 1.5]])
        for _ in range(rng.randint(size, 8)):
            failure = rng.choice([0, 1, 0.01, 0.1, 0.1, 0.2, 0.2, 0.3, 0.3, 0.5, 0.9])
            ends = (
                rng.choices(range(size), k=2) if rng.random() < 0.2 else rng.sample(range(size), 2)
            )
            self.graph.add_edge(*ends, q=failure, km=rng.choice(lengths))
        self.links = list(self.graph.edges(keys=True))
        self.terminals = rng.sample(range(size), rng.choice([2, 2, 2, 3, size]))
        self.thresholds = sorted(rng.sample([1, 2, 3, math.inf], rng.randint(1, 3)))
        nodes = dict.fromkeys(rng.sample(range(size), 2), 0.15) if rng.random() < 0.4 else {}
        groups = [rng.sample(self.links, 2)] if rng.random() < 0.3 else []
        self.components = [
            *(({link}, self.graph.edges[link]["q"]) for link in self.links),
            *(({link for link in self.links if node in link[:2]}, q) for node, q in nodes.items()),
            *((set(group), 0.25) for group in groups),
        ]
        self.scenario = perfrs.Scenario(
            self.graph,
            self.terminals,
            failure="q",
            thresholds=self.thresholds,
            values=[rng.choice([0, 1, 5]) for _ in range(len(self.thresholds) + 1)],
            length="km" if len(lengths) > 1 else None,
            node_failure=nodes or None,
            risk_groups=[perfrs.RiskGroup(group, failure=0.25) for group in groups],
        )
        self.region_without = functools.cache(self._region_without)

    def _region_without(self, down):
        size = len(self.graph)
        distance = [[0 if u == v else math.inf for v in range(size)] for u in range(size)]
        for link in set(self.links) - down:
            u, v, _ = link
            distance[u][v] = min(distance[u][v], self.graph.edges[link]["km"])
            if not self.graph.is_directed():
                distance[v][u] = distance[u][v]
        for via, u, v in itertools.product(range(size), repeat=3):
            distance[u][v] = min(distance[u][v], distance[u][via] + distance[via][v])
        sources = self.terminals[:1] if self.graph.is_directed() else self.terminals
        greatest = max(distance[u][v] for u in sources for v in self.terminals)
        return sum(greatest > limit or greatest == math.inf for limit in self.thresholds)

    def enumerate(self, sets):
        """The probability of each region, and of the part of it that the sets settle."""
        states = {frozenset(): 1.0}
        for links, failure in self.components:
            before, states = states, {}
            for down, mass in before.items():
                states[down] = states.get(down, 0) + mass * (1 - failure)
                states[down | links] = states.get(down | links, 0) + mass * failure
        last = len(self.thresholds)
        probabilities, settled = np.zeros((2, last + 1))
        for down, mass in states.items():
            probabilities[self.region_without(down)] += mass
            for region in range(last + 1):
                near = region == last or any(map(down.isdisjoint, sets.pathsets[region]))
                far = region == 0 or any(map(down.issuperset, sets.cutsets[region]))
                settled[region] += mass * (near and far)
        return probabilities, settled
