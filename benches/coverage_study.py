"""How often 95% intervals hold the truth, over many seeds.

usage: python benches/coverage_study.py [SEEDS [METHOD ...]]

"time", "traffic" and "crowds" also count as methods: see the other files coverage_*.py.
"""

import math
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import Any

import coverage_crowds
import coverage_time
import coverage_traffic
import networkx as nx
from planted import full_mesh, leaf_spine, planted_cut

import perfrs

Case = perfrs.Scenario | Callable[[int], tuple[perfrs.Scenario, float]]
"""A scenario, or a maker of one with its truth for each seed."""
Row = tuple[str, str, dict[str, Any], Case]


def rows() -> Iterator[Row]:
    antel, arpanet = perfrs.datasets.antel, perfrs.datasets.arpanet
    grid = nx.grid_2d_graph(7, 7)
    corner = perfrs.Scenario(
        grid, [(1, 1), (5, 5)], failure=0.05, thresholds=[8, 12], values=[0, 1, 10]
    )
    torus = perfrs.Scenario(nx.grid_2d_graph(4, 6, periodic=True), "all", failure=0.05)
    dense = perfrs.Scenario(nx.complete_graph(9), [0, 1], failure=0.3)
    # Thousands of equally likely cutsets, so that most stay unknown to splitting.
    crowded = perfrs.Scenario(nx.complete_graph(9), "all", failure=0.2, thresholds=[2])
    yield "crude", "ANTEL 0.9", {"samples": 10_000}, antel(0.9)
    yield "crude", "ANTEL 0.99", {"rtol": 0.2}, antel(0.99)
    yield "crude", "ANTEL 0.9", {"rtol": 0.01}, antel(0.9)
    for samples in (100_000, 2_000_000):
        yield "crude", "Arpanet 0.99", {"samples": samples}, arpanet(0.99)
    yield "conditional", "ANTEL 0.95", {"samples": 10_000}, antel(0.95)
    yield "conditional", "Arpanet 0.9", {"rtol": 0.05}, arpanet(0.9)
    yield "conditional", "Arpanet 0.99", {"samples": 100}, arpanet(0.99)
    yield "partition", "Arpanet 0.9", {"samples": 2000}, arpanet(0.9)
    yield "partition", "Arpanet 0.99", {"samples": 10}, arpanet(0.99)
    yield "partition", "Arpanet 0.9", {"rtol": 0.003}, arpanet(0.9)
    yield "partition", "7×7 grid", {"rtol": 0.01}, corner
    yield "splitting", "Arpanet 0.99", {"samples": 2560}, arpanet(0.99)
    yield "splitting", "7×7 grid", {"rtol": 0.02}, corner
    yield "splitting", "4×6 torus, all", {"samples": 5120}, torus
    yield "splitting", "Complete on 9", {"rtol": 0.01}, dense
    yield "splitting", "Complete on 9, all, 2 hops", {"samples": 2560}, crowded
    yield "splitting", "Complete on 9, all, 2 hops", {"rtol": 0.1}, crowded
    yield "cutsets", "7×7 grid", {"rtol": 0.02}, corner
    yield "cutsets", "4×6 torus, all", {"samples": 5120}, torus
    yield "auto", "7×7 grid", {"rtol": 0.01}, corner
    yield "auto", "Planted cuts", {"rtol": 0.01}, planted_cut
    yield "auto", "Leaf-spine and full mesh", {"rtol": 0.02}, fabric
    for name, case in [
        ("7×7 grid", corner),
        ("Planted cuts", planted_cut),
        ("Leaf-spine and full mesh", fabric),
    ]:
        yield "auto", name, {"rtol": 1e-7, "max_time": 0.002 if case is corner else 0.1}, case


def fabric(seed: int) -> tuple[perfrs.Scenario, float]:
    return (leaf_spine, full_mesh)[seed % 2]()


def trial(
    method: str, limit: dict[str, Any], case: Case, truth: float, seed: int
) -> tuple[bool, float]:
    scenario, truth = case(seed) if callable(case) else (case, truth)
    with warnings.catch_warnings(action="ignore", category=perfrs.ConvergenceWarning):
        result = perfrs.Estimator(method, **limit, rng=seed, threads=1).run(scenario)
    low, high = result.confidence_interval()
    # A planted cut is the answer to five digits, and an interval may well be narrower than that.
    slack = 1e-5 * truth if case is planted_cut else 0.0
    miss = max(abs(result.value - truth) - slack, 0.0)
    return low - slack <= truth <= high + slack, miss / (result.standard_error or math.inf)


@cache
def truth_of(scenario: perfrs.Scenario) -> float:
    """Exact, or far more precise than any row."""
    with warnings.catch_warnings(action="ignore", category=perfrs.ConvergenceWarning):
        return perfrs.Estimator(rtol=3e-5, max_time=6, rng=10**9).run(scenario).value


def main() -> None:
    seeds, methods = int(sys.argv[1]) if sys.argv[1:] else 1000, sys.argv[2:]
    print(
        "| Method | Scenario | Limit | Coverage | Error over standard error, RMS |\n"
        + "|---" * 5
        + "|"
    )
    with ProcessPoolExecutor() as pool:
        for method, name, limit, scenario in rows():
            if methods and method not in methods:
                continue
            job = partial(
                trial,
                method,
                limit,
                scenario,
                math.nan if callable(scenario) else truth_of(scenario),
            )
            covered, scores = zip(*pool.map(job, range(seeds), chunksize=25), strict=True)
            spread = math.sqrt(sum(score**2 for score in scores) / seeds)
            setting = ", ".join(f"{key}={value:,}" for key, value in limit.items())
            print(
                f"| {method} | {name} | {setting} | {sum(covered) / seeds:.1%} | {spread:.2f} |",
                flush=True,
            )
        for name, study in (("time", coverage_time), ("traffic", coverage_traffic)):
            for row in study.table_rows(pool, seeds) if not methods or name in methods else ():
                print(row, flush=True)
    if not methods or "crowds" in methods:
        print("", *coverage_crowds.table_rows(range(min(seeds, 200))), sep="\n")


if __name__ == "__main__":
    main()
