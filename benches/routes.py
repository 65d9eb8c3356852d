"""The best routes, tables of circuits, hazards and corridors on large networks, in ticks.

usage: python benches/routes.py [pairs] [circuits] [hazards] [corridors]

A pair is compared with a search of six times the work, and with shortest-then-disjoint.
"""

import csv
import json
import random
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import networkx as nx
from baseline import tick
from cases import SHARED, network_of, reference_cases

import perfrs
from perfrs import availability

T = TypeVar("T")
METRO = "metro-2000-sites-and-ducts"
PAIRS = 12


def timed(job: Callable[[], T]) -> tuple[T, float]:
    second, started = 1 / tick(), time.perf_counter()
    return job(), (time.perf_counter() - started) * second


def kdl() -> tuple[nx.Graph, dict[str, Any]]:
    """Half its ducts hold links that leave one site, and half hold links from anywhere."""
    graph = availability.with_lengths(
        SHARED / "topologies/topology-zoo/gml/Kdl.gml", fallback_km=50
    )
    graph, rng = (
        availability.with_failure_from_cuts(graph, km_per_yearly_cut=500, mttr=12),
        random.Random(1),
    )
    forks = rng.sample([node for node in graph if graph.degree(node) > 2], 50)
    ducts = [rng.sample(list(graph.edges(node, keys=True)), 2) for node in forks]
    ducts += [rng.sample(list(graph.edges), 3) for _ in range(50)]
    return graph, {"risk_groups": [perfrs.RiskGroup(links, failure=1e-4) for links in ducts]}


def metro() -> tuple[nx.Graph, dict[str, Any]]:
    (case,) = (case for case in reference_cases() if case["name"] == METRO)
    groups = [perfrs.RiskGroup(**group) for group in case["risk_groups"]]
    given = {name: case[name] for name in ("node_failure", "length", "thresholds")}
    return network_of(case, 1), given | {"risk_groups": groups, "terminals": case["terminals"]}


def shortest_then_disjoint(graph: nx.Graph, ends: list[Any]) -> list[list[Any]]:
    simple = nx.Graph(graph)
    routes = [nx.shortest_path(simple, *ends, weight="failure")]
    simple.remove_nodes_from(routes[0][1:-1])
    if nx.has_path(simple, *ends):
        routes.append(nx.shortest_path(simple, *ends, weight="failure"))
    return [[(u, v, next(iter(graph[u][v]))) for u, v in nx.utils.pairwise(r)] for r in routes]


def pairs() -> None:
    for name, (graph, given) in (("Kdl", kdl()), (METRO, metro())):
        rng, rows = random.Random(2), []
        first = [given.pop("terminals")] if "terminals" in given else []
        for ends in first + [rng.sample(list(graph), 2) for _ in range(PAIRS - len(first))]:
            scenario = perfrs.Scenario(graph, ends, failure="failure", **given)
            try:
                found, ticks = timed(lambda s=scenario: perfrs.Estimator(rng=1).routes(s))
            except perfrs.InputError:
                continue
            longer = (
                found if found.optimal else perfrs.Estimator(rtol=0.01, max_time=6).routes(scenario)
            )
            usual = perfrs.Scenario(
                graph,
                ends,
                failure="failure",
                routes=shortest_then_disjoint(graph, list(scenario.terminals)),
                **given,
            )
            value, others = found.result.value, (longer.result, perfrs.Estimator().run(usual))
            rows.append(
                (ticks, found.optimal, 1 - found.bound / value, *(value / r.value for r in others))
            )
        ticks, proved, gaps, over_longer, over_usual = zip(*rows, strict=True)
        print(
            f"{name}, {len(rows)} pairs: the first takes {ticks[0]:.2f} ticks, the median "
            f"{statistics.median(ticks):.2f} and the worst {max(ticks):.2f}. {sum(proved)} are "
            f"proved best, and all are within {max(gaps):.1%} of their bound. Over the longer "
            f"search, at most {max(over_longer):.4f}. Over shortest-then-disjoint, "
            f"{min(over_usual):.3g} to {max(over_usual):.3g}."
        )


def circuits(folder: Path) -> None:
    (graph, given), rng = metro(), random.Random(3)
    given |= {"terminals": "all", "thresholds": [9098, float("inf")], "repair_time": 8}
    with open(folder / "circuits.csv", "w") as file:
        table, simple = csv.writer(file), nx.Graph(graph)
        table.writerow(["circuit", "route"])
        for number in range(1000):
            ends = rng.sample(list(simple), 2)
            for weight in ("km", None):
                path = nx.bidirectional_dijkstra(simple, *ends, weight)[1]
                hops = (
                    f" > #0 > {v}" if graph[u][v].get(1) else f" > {v}"
                    for u, v in nx.utils.pairwise(path)
                )
                table.writerow([f"C{number}", f"{path[0]}{''.join(hops)}"])
    scenario, reading = timed(
        lambda: perfrs.Scenario(graph, failure="failure", routes=folder / "circuits.csv", **given)
    )
    results, solving = timed(lambda: perfrs.Estimator().circuits(scenario))
    assert results.mean.exact
    print(f"1,000 circuits on {METRO}: {reading:.2f} ticks to read, and {solving:.2f} to solve.")


def continent(links: int) -> nx.Graph:
    """A grid across the date line, with its sites moved at random. It is as dense at any size."""
    side, rng = round((links / 2) ** 0.5) + 1, random.Random(4)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side), label_attribute="at")
    for _, site in graph.nodes(data=True):
        x, y = (0.4 * (part + rng.uniform(-0.3, 0.3)) for part in site.pop("at"))
        site.update(longitude=(x + 350) % 360 - 180, latitude=y + 10)
    return graph


def hazards(folder: Path) -> None:
    for count in (1000, 10_000):
        graph, rng, features = continent(2 * count), random.Random(5), []
        for number, (_, site) in enumerate(rng.choices(list(graph.nodes(data=True)), k=count)):
            x, y, size = site["longitude"], site["latitude"], rng.uniform(0.1, 0.8)
            ring = [[x - size, y], [x, y - size], [x + size, y + size], [x - size, y]]
            own = {"name": f"H{number}", "return_period": 100, "repair_time": 48}
            shape = {"type": "Polygon", "coordinates": [ring]}
            if number % 2:
                own["radius_km"], shape = 100 * size, {"type": "Point", "coordinates": [x, y]}
            features.append({"type": "Feature", "properties": own, "geometry": shape})
        file = folder / "hazards.geojson"
        file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        groups, ticks = timed(lambda g=graph, f=file: availability.hazard_groups(g, f))
        print(f"{len(groups):,} hazards over {graph.size():,} links: {ticks:.2f} ticks.")


def corridors() -> None:
    graph = nx.MultiGraph(continent(20_000))
    graph.add_edges_from(random.Random(6).sample(list(graph.edges()), 1000))
    scenario, ticks = timed(lambda: perfrs.Scenario(graph, "all", failure=1e-4, corridors="50 m"))
    print(
        f"{len(scenario.risk_groups):,} corridors among {graph.size():,} links: {ticks:.2f} ticks."
    )


def main() -> None:
    warnings.simplefilter("ignore", perfrs.PerfrsWarning)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        parts = {
            "pairs": pairs,
            "circuits": lambda: circuits(folder),
            "hazards": lambda: hazards(folder),
            "corridors": corridors,
        }
        for part in sys.argv[1:] or parts:
            parts[part]()


if __name__ == "__main__":
    main()
