"""What importance, a sweep and all pairs cost, in plain runs and in ticks; and peak memory.

usage: python benches/analyses.py
"""

import math
import subprocess
import sys
import timeit
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
from baseline import tick
from cases import SHARED
from networks import backbone, far_pair

import perfrs

_MEMORY = """
import math, resource, warnings, networkx, perfrs
warnings.simplefilter("ignore", perfrs.ConvergenceWarning)
grid = networkx.grid_2d_graph({side}, {side})
ends = [(1, 1), ({side} - 2,) * 2]
scenario = perfrs.Scenario(grid, ends, failure=0.05, thresholds=[2 * {side}, math.inf])
perfrs.Estimator({method!r}, rng=1, {limit}).run(scenario)
print(len(scenario.links), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=3))


def scenario_of(graph: nx.Graph, failure: float, hop_limits: bool) -> perfrs.Scenario:
    terminals, hops = far_pair(graph)
    limits = {"thresholds": [hops + 1, hops + 4, math.inf], "values": [0, 1, 5, 50]}
    return perfrs.Scenario(graph, terminals, failure=failure, **(limits if hop_limits else {}))


def main() -> None:
    graph, estimator = backbone(200), perfrs.Estimator(rtol=1e-3, rng=1)
    print("| On a 200-node backbone, rtol=1e-3 | Regions | Plain runs |\n|---|---|---|")
    for hop_limits, regions in ((True, 4), (False, 2)):
        for failure in (1e-2, 1e-3):
            scenario = scenario_of(graph, failure, hop_limits)
            ratio = seconds(partial(estimator.importance, scenario)) / seconds(
                partial(estimator.run, scenario)
            )
            print(f"| Importance at failure {failure:g} | {regions} | {ratio:.1f} |")
        for points in (
            np.geomspace(1e-5, 0.05, 20),
            np.linspace(0.001, 0.02, 20),
            np.geomspace(1e-6, 1e-3, 20),
        ):
            alone = [estimator.sweep(scenario, failure=[q])[0].seconds for q in points]
            slowest = scenario_of(graph, points[np.argmax(alone)], hop_limits)
            ratio = seconds(partial(estimator.sweep, scenario, failure=points)) / seconds(
                partial(estimator.run, slowest)
            )
            print(f"| 20 points from {points[0]:g} to {points[-1]:g} | {regions} | {ratio:.1f} |")

    geant = SHARED / "topologies/topology-zoo/gml/Geant2012.gml"
    if geant.exists():
        print("\n| All 780 pairs of Geant2012, to 1% | Ticks |\n|---|---|")
        for failure in (1e-2, 1e-3):
            scenario = perfrs.Scenario(
                geant, "all", failure=failure, thresholds=[6, 9, math.inf], values=[0, 1, 5, 50]
            )
            took = timeit.timeit(partial(perfrs.Estimator(rng=1).pairs, scenario), number=1)
            print(f"| Four regions, failure {failure:g} | {took / tick():.1f} |")

    print("\n| Method | Limit | Links | Peak MB |\n|---|---|---|---|")
    for side, method, limit in (
        (5, "crude", "samples=10**5"),
        (5, "crude", "samples=10**9"),
        (225, "crude", "samples=10**5"),
        (225, "auto", "max_time=10"),
    ):
        code = _MEMORY.format(side=side, method=method, limit=limit)
        links, peak = subprocess.check_output([sys.executable, "-c", code], text=True).split()
        print(f"| {method} | {limit} | {int(links):,} | {peak} |")


if __name__ == "__main__":
    main()
