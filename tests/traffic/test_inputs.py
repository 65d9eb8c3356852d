"""Capacities, demands and routes as users give them, right and wrong."""

import math
import warnings

import networkx as nx
import pytest
from tolerance import close
from traffic_oracle import trunks

from perfrs import Estimator, InputError, InputWarning, Scenario, Traffic, Upgrade, read_scenario

EXACT = Estimator(rtol=0)


def ring(capacities=(10, 10, 10, 10), column="capacity", **more):
    graph = nx.cycle_graph("abcd")
    for ends, size in zip(nx.utils.pairwise("abcda"), capacities, strict=True):
        graph.edges[ends].update({} if size is None else {column: size})
    return Scenario(graph, "all", failure=0.01, **more)


def lost_on_the_ring(capacity, volume):
    """Between opposite nodes, whose two ways share the traffic while both work."""
    way = 1 - 0.99**2
    return way**2 + 2 * way * (1 - way) * (1 - capacity / volume)


@pytest.mark.parametrize(
    ("scenario", "arguments", "words"),
    [
        (ring([10, None, 10, 10]), {}, "no value for 'capacity' on 1 link: .*fallback_capacity"),
        (ring([10, -1, 10, 10]), {}, r"\('b', 'c'\).*negative"),
        (ring([10, "wide", 10, 10]), {}, "wide"),
        (ring([10, math.nan, 10, 10]), {}, r"\('b', 'c'\)"),
        (ring(), {"capacity": {("a", "b"): 1}}, "on 3 links"),
        (ring(), {"capacity": -3}, "negative"),
        (ring(), {"demands": {("a", "e"): 1}}, "'e'"),
        (ring(), {"demands": {("a", "c"): -1}}, "negative"),
        (ring(), {"demands": {("a", "c"): 0}}, "No demand"),
        (ring(), {"demands": {"a": 1}}, "gateways"),
        (ring(), {"demands": {("a", "c"): "5 MW"}, "capacity": "10Gbps"}, "one kind of unit"),
        (ring(), {"demands": {("a", "c"): 1, ("b", "d"): 1}, "routing": "best"}, "full matrix"),
        (ring(), {"routing": "fastest"}, "'shortest' or 'best'"),
        (ring(), {"thresholds": [5]}, "shares lost"),
        (ring(), {"routes": {("a", "c"): [["a", "c"]]}}, "gap: no link leads from 'a' to 'c'"),
        (ring([1, None, 1, 1]), {"fallback_capacity": "1G"}, "has a unit"),
    ],
)
def test_bad_input_is_named(scenario, arguments, words):
    with pytest.raises(InputError, match=words):
        Traffic(scenario, **{"demands": {("a", "c"): 12}, "capacity": "capacity"} | arguments)


@pytest.mark.parametrize(
    ("scenario", "arguments", "words"),
    [
        (ring(["10 Gbps"] * 4), {"demands": {("a", "c"): "12000 Mbps"}}, "converted"),
        (ring(["10 Gbps"] * 4), {}, "demands state no unit"),
        (ring([10, None, 10, 10]), {"fallback_capacity": 10}, "1 link without a capacity got 10"),
        (ring(), {"demands": {("a", "c"): 12, ("b", "b"): 5}}, "from a node to itself"),
    ],
)
def test_doubtful_input_gets_a_notice_and_the_right_answer(scenario, arguments, words):
    with pytest.warns(InputWarning, match=words):
        traffic = Traffic(
            scenario, **{"demands": {("a", "c"): 12}, "capacity": "capacity"} | arguments
        )
    assert EXACT.run(traffic).value == close(lost_on_the_ring(10, 12))


def test_an_overflow_with_nothing_down_is_named():
    with pytest.warns(InputWarning, match="nothing down, 50% .* overflows.* 200% of its capacity"):
        Traffic(ring(), {("a", "c"): 40}, capacity=10)


def test_a_column_of_capacities_is_not_ignored_in_silence():
    with pytest.warns(InputWarning, match="unlimited, though they have 'capacity'"):
        Traffic(ring(), {("a", "c"): 12})


def test_a_gravity_matrix_half_fills_the_busiest_link_and_says_what_it_is():
    traffic = Traffic(ring([10, 20, 30, 40]), "gravity", capacity="capacity")
    assert max(load.utilisation for load in EXACT.loads(traffic)) == close(0.5)
    assert traffic.demands["a", "d"] / traffic.demands["b", "d"] == close(50 / 30)
    assert "gravity" in repr(traffic)


def test_a_metric_of_zero_makes_no_loop_and_loses_nothing():
    traffic = Traffic(ring([0] * 4, "igp"), {("a", "c"): 12}, capacity=12, metric="igp")
    assert EXACT.run(traffic).value == close(lost_on_the_ring(12, 12))


@pytest.mark.parametrize("corner", ["Mbps", "Traffic (Mbit/s)"])
def test_a_matrix_may_state_its_unit_in_its_corner(write, corner):
    file = write("matrix.csv", f"{corner},a,b,c\na,,0,12000\nb,0,,0\nc,0,0,\n")
    with pytest.warns(InputWarning, match="converted"):
        assert Traffic(ring(), file, capacity="10 Gbps").demands == {("a", "c"): 12}


def test_a_scenario_file_holds_traffic_with_its_routes(write):
    write("ring.csv", "from,to\na,b\nb,c\nc,d\nd,a\n")
    text = """format_version = 1\nnetwork = "ring.csv"\nfailure = 0.01
        demands = [{ ends = ["a", "c"], volume = 12 }]
        [traffic]\ncapacity = 12\nthresholds = [0, "1%"]
        routes = [{ ends = ["a", "c"], route = ["a", "b", "c"] }]"""
    traffic = read_scenario(write("ring.toml", text))
    assert traffic.thresholds == (0, 0.01)
    assert EXACT.run(traffic).value == close(1 - 0.99**2)
    with pytest.raises(InputError, match=r"Put it under \[traffic\]"):
        read_scenario(write("flat.toml", text.replace("[traffic]", "")))


@pytest.mark.parametrize("routing", ["shortest", "best"])
def test_a_loss_that_takes_four_failures(routing):
    traffic, truth = trunks(4, 8, 3, 1e-4, routing)
    result = Estimator(rtol=0.02, rng=1).run(traffic)
    assert abs(result.value - truth) <= 4.5 * result.standard_error <= 0.06 * truth
    assert result.bounds.low <= truth <= result.bounds.high


def test_a_loss_that_no_sample_shows_is_still_inside_the_interval():
    traffic, truth = trunks(20, 8, 3, 1e-4)
    with warnings.catch_warnings(action="ignore"):
        result = Estimator(samples=2000, rng=1).run(traffic)
    assert not result.exact
    assert result.confidence_interval().low <= truth <= result.confidence_interval().high


def test_an_offer_may_not_narrow_a_link():
    traffic = Traffic(ring(), {("a", "c"): 12}, capacity=10)
    with pytest.raises(InputError, match="capacity"):
        traffic.upgraded(Upgrade("less", 1, capacity={("a", "b"): 5}))
