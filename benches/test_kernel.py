"""Crude sampling on two threads against the scalar baseline on one. Run with `make bench`."""

import math
import statistics

import networkx as nx
import pytest
from baseline import samples_per_second
from networks import backbone, far_pair

import perfrs

_RATIOS = {}


def _scenario(name, failure):
    if name in ("antel", "arpanet"):
        return getattr(perfrs.datasets, name)(1 - failure)
    graph = nx.grid_2d_graph(15, 15) if name == "grid-15" else backbone(70)
    terminals, hops = far_pair(graph)
    thresholds = [hops + 1, hops + 4, math.inf]
    return perfrs.Scenario(graph, terminals, failure=failure, thresholds=thresholds)


@pytest.fixture(scope="module", autouse=True)
def _report(pytestconfig):
    yield
    capture = pytestconfig.pluginmanager.get_plugin("capturemanager")
    with capture.global_and_fixture_disabled():
        print("\n| Network | Failure | Million samples/s | Times the baseline |\n|---|---|---|---|")
        for (name, failure), (rate, ratio) in _RATIOS.items():
            print(f"| {name} | {failure} | {rate / 1e6:.0f} | {ratio:.0f} |")
        mean = statistics.geometric_mean(ratio for _, ratio in _RATIOS.values())
        print(f"Geometric mean: {mean:.0f}")


@pytest.mark.parametrize("failure", [0.1, 0.01])
@pytest.mark.parametrize("name", ["antel", "arpanet", "grid-15", "backbone-70"])
def test_crude_against_the_baseline(benchmark, name, failure):
    scenario = _scenario(name, failure)
    samples = 2 * 10**9 // len(scenario.links)
    estimator = perfrs.Estimator("crude", samples=samples, threads=2, rng=1)
    baseline = []

    def time_the_baseline():
        baseline.append(samples_per_second(scenario, samples // 200))

    # The two take turns, so that both meet the same load.
    benchmark.pedantic(
        estimator.run, setup=lambda: time_the_baseline() or ((scenario,), {}), rounds=5
    )
    rate = samples / benchmark.stats["min"]
    _RATIOS[name, failure] = rate, rate / max(baseline)
    benchmark.extra_info["times_the_baseline"] = rate / max(baseline)
    assert rate >= 20 * max(baseline)
