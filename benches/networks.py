"""Generated networks for the benchmarks."""

import itertools
import math
import random
from collections.abc import Hashable

import networkx as nx


def backbone(nodes: int, seed: int = 1) -> nx.Graph:
    """Sites at random, joined like a long-haul network: a relative neighbourhood graph, with a
    second link for any site that has only one. It has about 1.35 links per node."""
    rng = random.Random(seed)
    sites = [(rng.random(), rng.random()) for _ in range(nodes)]
    far = [[math.dist(a, b) for b in sites] for a in sites]
    graph = nx.Graph()
    for u, v in itertools.combinations(range(nodes), 2):
        if not any(max(far[u][w], far[v][w]) < far[u][v] for w in range(nodes)):
            graph.add_edge(u, v)
    for u in [u for u in graph if graph.degree[u] == 1]:
        graph.add_edge(u, min(nx.non_neighbors(graph, u), key=far[u].__getitem__))
    return graph


def far_pair(graph: nx.Graph) -> tuple[list[Hashable], int]:
    """Two nodes as many hops apart as any, and that number."""
    lengths = nx.all_pairs_shortest_path_length(graph)
    hops, u, v = max((hops, u, v) for u, row in lengths for v, hops in row.items())
    return [u, v], hops
