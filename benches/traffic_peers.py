"""The routing kernel beside NetGraph, and its loads beside pyNTM's.

usage: python benches/traffic_peers.py

NetGraph is in the group `peers`. pyNTM asks for an old networkx, and runs on a new one if it is
installed by `pip install --no-deps pyntm`.

Both sides route the same distinct states of 50 nodes, with one to three links down, on one thread.
"""

import contextlib
import random
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from traffic import traffic_cases, traffic_of

import perfrs
from perfrs import _core
from perfrs.scenario import arrays_of, topology_of

_STATES, _PEER_STATES = 20_000, 100
_FEW_DEMANDS = 662
"""As many as the backbone germany50 has."""


def _states(links: int) -> list[tuple[int, ...]]:
    rng, states = random.Random(1), dict[tuple[int, ...], None]()
    while len(states) < _STATES:
        states[tuple(sorted(rng.sample(range(links), rng.randint(1, 3))))] = None
    return rng.sample(list(states), _STATES)


def _ours(traffic: perfrs.Traffic, states: Sequence[tuple[int, ...]]) -> tuple[float, list[float]]:
    """States a second, set-up included, and each one's share lost."""
    started = time.perf_counter()
    shares = _core.shares_lost(_core.Workers(1, None), arrays_of(traffic).system(), states)
    return len(states) / (time.perf_counter() - started), shares


def _netgraph(
    traffic: perfrs.Traffic, states: Sequence[tuple[int, ...]]
) -> tuple[float, list[float]]:
    """The same without its set-up."""
    from ngraph import Link, Network, Node
    from ngraph.analysis import functions

    network, arrays = Network(), arrays_of(traffic)
    for node in traffic.nodes:
        network.add_node(Node(f"n{node}"))
    lengths = np.ones(len(traffic.links)) if arrays.lengths is None else arrays.lengths
    links = [
        Link(f"n{u}", f"n{v}", capacity=capacity, cost=float(length))
        for (u, v, _), capacity, length in zip(
            traffic.links, traffic.capacities, lengths, strict=True
        )
    ]
    for link in links:
        network.add_link(link)
    policy = {"mode": "pairwise", "flow_policy": "SHORTEST_PATHS_ECMP_LOSSY"}
    demands: Any = traffic.demands.items()
    config = [
        {"source": f"^n{a}$", "target": f"^n{b}$", "volume": x} | policy for (a, b), x in demands
    ]
    prepared = functions.build_demand_placement_inputs(network, config)
    shares, started = [], time.perf_counter()
    for state in states:
        down = {links[link].id for link in state}
        found = functions.demand_placement_analysis(
            network, set(), down, config, False, False, *prepared
        )
        shares.append(1 - found.summary.overall_ratio)
    return len(states) / (time.perf_counter() - started), shares


def _pyntm_gap(traffic: perfrs.Traffic) -> float:
    """The largest difference between the two sides' normal loads."""
    from pyNTM import FlexModel

    arrays, ids, interfaces = arrays_of(traffic), topology_of(traffic).link_ids, []
    for number, (u, v, _) in enumerate(traffic.links):
        cost = 1 if arrays.lengths is None else int(arrays.lengths[number])
        interfaces += [
            {"name": f"L{ids[number]}", "cost": cost, "capacity": 1e9, "circuit_id": number + 1}
            | {"node": f"n{a}", "remote_node": f"n{b}", "failed": False}
            for a, b in ((u, v), (v, u))
        ]
    model = FlexModel(set(), set(), set(), set())
    model.add_network_interfaces_from_list(interfaces)
    demands: Any = traffic.demands.items()
    for (a, b), volume in demands:
        model.add_demand(f"n{a}", f"n{b}", volume)
    model.update_simulation()
    theirs = {(each.name, each.node_object.name): each.traffic for each in model.interface_objects}
    names = dict(zip(traffic.links, ids, strict=True))
    loads = perfrs.Estimator(samples=1).loads(traffic)
    return max(
        abs(x.normal - theirs[f"L{names[x.link]}", f"n{x.source}"]) / (x.normal or 1) for x in loads
    )


def main() -> None:
    cases = traffic_cases()
    print("| Case | Demands | perfrs, states a second | NetGraph | Ratio | Same verdict |")
    print("|---" * 6 + "|")
    for name in ("mesh-50", "mesh-50-common"):
        whole = traffic_of(cases[name])
        few = dict(random.Random(2).sample(list(whole.demands.items()), _FEW_DEMANDS))
        scale = sum(whole.demands.values()) / sum(few.values()) / 2
        thinned = perfrs.Traffic(whole, {k: scale * x for k, x in few.items()}, capacity="capacity")
        for traffic in (thinned, whole):
            states = _states(len(traffic.links))
            ours, shares = max(_ours(traffic, states) for _ in range(3))
            theirs, others = _netgraph(traffic, states[:_PEER_STATES])
            same = sum((a > 0) == (b > 1e-9) for a, b in zip(shares, others, strict=False))
            print(
                f"| {name} | {len(traffic.demands):,} | {ours:,.0f} | {theirs:,.0f} "
                f"| {ours / theirs:,.0f} | {same} of {_PEER_STATES} |",
                flush=True,
            )
    for name in ("small-hops", "small-nodes-and-ducts", "zoo-tight", "mesh-50"):
        with contextlib.redirect_stdout(None):
            gap = _pyntm_gap(traffic_of(cases[name]))
        print(f"{name}: the normal loads differ from pyNTM's by {gap:.1e} at most")


if __name__ == "__main__":
    main()
