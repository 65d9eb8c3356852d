"""A pickle holds a versioned plain state, and names public classes only."""

import copy
import io
import math
import pickle

import networkx as nx
import pytest
from command_line import EXAMPLES

import perfrs
from perfrs.scenario import arrays_of, values_given

EXACT = perfrs.Estimator(rtol=0)
SAMPLED = perfrs.Estimator("crude", samples=512, rng=1)


def ring(**changes):
    arguments = {
        "terminals": [0, 2, 3],
        "failure": 0.1,
        "node_failure": {1: 0.01},
        "thresholds": [2, math.inf],
        "repair_time": 4,
        "node_repair_time": 2,
        "risk_groups": [perfrs.RiskGroup([(0, 1), (0, 4)], failure=0.01, repair_time=8)],
    }
    return perfrs.Scenario(nx.cycle_graph(5), **arguments | changes)


def chord():
    return perfrs.Upgrade("chord", 1, add=[(0, 2, {"failure": 0.1})])


def traffic():
    return perfrs.Traffic(ring(), {(0, 2): 3, (1, 3): 1}, capacity=4, routes={(1, 3): [[1, 2, 3]]})


MAKERS = {
    "scenario": lambda: ring(gateways=[1]),
    "risk group": lambda: ring().risk_groups[0],
    "upgrade": chord,
    "upgraded scenario": lambda: ring().upgraded(chord()),
    "scenario from a file": lambda: perfrs.read_scenario(EXAMPLES / "contract.toml"),
    "estimator": lambda: perfrs.Estimator(perfrs.Partition(max_memory=1e6), rtol=0.1),
    "methods": lambda: (perfrs.Auto(), perfrs.Frontier()),
    "exact result": lambda: EXACT.run(ring()),
    "sampled result": lambda: SAMPLED.run(ring()),
    "importances": lambda: EXACT.importance(ring()),
    "importance": lambda: EXACT.importance(ring())[0],
    "causes": lambda: EXACT.causes(ring())[0],
    "sweep": lambda: EXACT.sweep(ring(), failure=[0.1, 0.2]),
    "pairs": lambda: SAMPLED.pairs(ring()),
    "sites": lambda: SAMPLED.sites(ring(gateways=[1])),
    "outages": lambda: EXACT.outages(ring()),
    "breaches": lambda: perfrs.Estimator(rtol=0.2, rng=1).breaches(ring(), [0.9], credits=[1]),
    "plan": lambda: EXACT.plan(ring(), [chord()], 1),
    "traffic": traffic,
    "loads": lambda: EXACT.loads(traffic()),
    "load": lambda: EXACT.loads(traffic())[0],
    "sweep over growth": lambda: EXACT.sweep(traffic(), growth=[1, 2]),
    "widening": lambda: perfrs.Upgrade("wider", 1, capacity={(0, 1): 9}),
    "fixed routes": lambda: ring(terminals=[0, 2], routes=[[0, 1, 2]]),
    "circuits": lambda: EXACT.circuits(ring(terminals="all", routes={"one": [[0, 1, 2]]})),
    "protection": lambda: EXACT.routes(ring(terminals=[0, 2])),
    "hazards and corridors": lambda: perfrs.read_scenario(EXAMPLES / "fibre/fibre.toml"),
    "comparison": lambda: perfrs.compare(perfrs.datasets.antel(0.9), samples=512, rng=1)[0],
    "conditional": lambda: perfrs.Conditional(perfrs.find_sets(perfrs.datasets.antel(), rng=1)),
}


def modules_named(data):
    modules = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(f"{module}.{name}")
            return super().find_class(module, name)

    Recorder(io.BytesIO(data)).load()
    return modules


@pytest.mark.parametrize("name", MAKERS)
def test_a_pickle_names_nothing_private_and_carries_a_version(name):
    made = MAKERS[name]()
    data = pickle.dumps(made)
    assert not {module for module in modules_named(data) if "._" in module}
    assert (made[0] if isinstance(made, tuple) else made).__getstate__()["format_version"] >= 1
    assert repr(pickle.loads(data)) == repr(made)


@pytest.mark.parametrize("values", [None, [0, 0, 1]])
def test_a_scenario_comes_back_whole(values):
    made = ring(gateways=[4, 1], values=values)
    for again in (pickle.loads(pickle.dumps(made)), copy.copy(made), copy.deepcopy(made)):
        assert (again.gateways, values_given(again)) == ((4, 1), values is not None)
        assert arrays_of(again).repair_time.tolist() == [4] * 5 + [2] * 5 + [8]
        assert not arrays_of(again).failure.flags.writeable
        assert EXACT.run(again).value == EXACT.run(made).value


def test_a_pickle_from_a_later_release_asks_for_an_upgrade():
    later = ring().__getstate__() | {"format_version": 99}
    with pytest.raises(perfrs.InputError, match=r"format 99 .* Upgrade perfrs"):
        object.__new__(perfrs.Scenario).__setstate__(later)
