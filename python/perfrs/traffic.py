"""`Traffic`: demands on a network whose links have capacities."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal, SupportsFloat

import numpy as np

from perfrs import _core
from perfrs._checks.numbers import plain
from perfrs._checks.wording import counted, errors_prefixed, listed, listed_values, notify, shown
from perfrs._display import digits
from perfrs._model import capacities, regions
from perfrs._model.arrays import Arrays, Floats
from perfrs._model.capacities import Amounts
from perfrs._model.measures import GATEWAYS, Circuit, FixedRoutes, ShareLost
from perfrs._model.records import repeats_in
from perfrs._model.routes import Route, checked_routes
from perfrs._model.topology import Topology
from perfrs.errors import InputError
from perfrs.io.sources import fixed_routes
from perfrs.scenario import Scenario, lengths_in, require_scenario

_Ends = tuple[int, int]
_Amount = SupportsFloat | str

_ROUTINGS = ("shortest", "best")
_MOST_NODES_TIMES_DESTINATIONS = 5e7
"""Each destination's shortest paths take about 60 bytes a node."""
_GRAVITY_UTILISATION = 0.5
"""A gravity matrix fills the busiest link this far, as operators who allow for one failure do."""
_ODD_UTILISATION = (1e-3, 100.0)
"""If the busiest link is outside this range, demands and capacities may be in different units."""
_NEARLY_ALL = 0.99
"""So may they be if this share overflows."""


class Traffic(Scenario):
    """Demands on a scenario's network. Its value is the share of their volume that is lost.

    It goes wherever a `Scenario` does. The scenario's terminals and regions play no part.

    Parameters
    ----------
    scenario : Scenario
        For the network, its failures and repair times, and its lengths and gateways.
    demands : mapping, path or "gravity"
        Volumes by ``(from, to)``, one way, or by site if there are gateways; or a file of them. A
        volume may have a unit, as in ``"400 Mbps"``. "gravity" makes them up: in proportion to the
        capacity at both ends, and so that the busiest link is half full.
    capacity : float, str or mapping, optional
        For each direction on its own: a number, a link attribute's name, or a mapping that covers
        every link. By default it is unlimited.
    routing : "shortest" or "best"
        "shortest" splits evenly at every hop, as OSPF and IS-IS do, and each path keeps the share
        that its worst link passes. "best" is a maximum flow, for demands that all share one end.
    routes : mapping or path, optional
        For some demands, fixed routes in order of preference. The first that works carries all. A
        table of circuits, or else the scenario's own, routes the demands between their ends both
        ways. If `demands` is None, their volumes are the demands.
    thresholds : iterable of float, default (0,)
        Increasing shares lost, each the largest of its region.
    metric : str, optional
        The link attribute that routing adds up, or "hops". By default the scenario's length.
    fallback_capacity : float or str, optional
        For the links that the attribute or the mapping leaves out. By default they are an error.

    Attributes
    ----------
    demands : dict
        Volumes by pair or by site, in the capacities' unit.
    capacities : tuple of float
        One for each of the `links`.
    unit, routing : str

    Examples
    --------
    >>> import networkx as nx, perfrs
    >>> ring = perfrs.Scenario(nx.cycle_graph(4), "all", failure=0.01)
    >>> traffic = Traffic(ring, {(0, 2): 12}, capacity=10)
    >>> round(perfrs.Estimator().run(traffic).value, 6)
    0.006897
    """

    def __init__(
        self,
        scenario: Scenario,
        demands: "Mapping[Any, _Amount] | str | os.PathLike[str] | None",
        *,
        capacity: _Amount | Mapping[Any, _Amount] | None = None,
        routing: Literal["shortest", "best"] = "shortest",
        routes: "Mapping[Any, Iterable[Iterable[Hashable]]] | str | os.PathLike[str] | None" = None,
        thresholds: Iterable[SupportsFloat | str] = (0,),
        metric: str | None = None,
        fallback_capacity: _Amount | None = None,
    ) -> None:
        require_scenario(scenario)
        if not isinstance(routing, str) or routing not in _ROUTINGS:
            raise InputError(f"routing is {shown(routing)}. Give 'shortest' or 'best'.")
        state = Scenario._state(scenario)  # noqa: SLF001
        arrays, topology = state["_arrays"], state["_topology"]
        links = capacities.as_attributes(state["_columns"], topology)
        if metric is not None:
            is_hops = metric == "hops" and metric not in links.records.names()
            state["length"] = None if is_hops else links.resolve(metric, "metric")
            lengths, unit = (None, "") if is_hops else lengths_in(links, state["length"])
            arrays = replace(arrays, lengths=lengths)
            state["_conventions"] = replace(state["_conventions"], length_unit=unit)
        sizes, source = capacities.checked_capacities(capacity, links, fallback_capacity)
        if capacity is None and (unused := capacities.capacity_columns(links.records.names())):
            notify(f"Links are unlimited, though they have {shown(unused[0])}. Give capacity too.")

        is_gravity = (
            isinstance(demands, str) and demands == "gravity" and not os.path.exists(demands)
        )
        by_ends, circuits, unit = _carried(demands, is_gravity, routes, sizes, topology, arrays)
        starts, targets = np.array(list(by_ends), dtype=np.uint32).reshape(-1, 2).T
        measure = ShareLost(
            starts=starts.copy(),
            ends=targets.copy(),
            volumes=np.array(list(by_ends.values()), dtype=float),
            circuits=tuple(circuits),
            capacities=sizes.numbers,
            routing=routing,
            unit=unit,
            new_capacity=source,
            is_gravity=is_gravity,
        )
        _check_routing(measure, arrays)
        limits = regions.checked_shares(thresholds)
        served = np.unique([*by_ends, *((each.start, each.end) for each in circuits)])
        terminals = served[served != GATEWAYS].astype(np.uint32)
        arrays = replace(arrays, measure=measure, thresholds=limits, terminals=terminals)
        if is_gravity:
            measure = measure.grown(_gravity_scale(arrays, measure))
            arrays = replace(arrays, measure=measure)
        _review(arrays, measure, topology)
        names = regions.names_of_losses(limits)
        state |= {"_arrays": arrays, "region_names": names, "_values_given": False}
        self._restore(state | {"values": regions.checked_values(None, names)}, self._format_version)

    @property
    def _measure(self) -> ShareLost:
        assert isinstance(self._arrays.measure, ShareLost)
        return self._arrays.measure

    @property
    def demands(self) -> dict[Hashable, float]:
        nodes, found = self.nodes, dict[Hashable, float]()
        for start, end, volume in self._measure.all_demands():
            key = nodes[end] if start == GATEWAYS else (nodes[start], nodes[end])
            found[key] = found.get(key, 0.0) + volume
        return found

    @property
    def capacities(self) -> tuple[float, ...]:
        return tuple(self._measure.capacities.tolist())

    @property
    def routing(self) -> str:
        return self._measure.routing

    @property
    def unit(self) -> str:
        return capacities.unit_name(self._measure.unit)

    def __repr__(self) -> str:
        measure = self._measure
        demands = counted(len(measure.volumes) + len(measure.circuits), "demand")
        parts = [
            *self._size(),
            demands + " of a gravity matrix" * measure.is_gravity,
            f"routing={self.routing!r}",
            f"thresholds=[{listed_values(self.thresholds)}]",
        ]
        return f"<Traffic: {', '.join(parts)}>"


def _carried(
    demands: Any, is_gravity: bool, routes: Any, sizes: Amounts, topology: Topology, arrays: Arrays
) -> tuple[dict[_Ends, float], list[Circuit], str]:
    """The demands that are rerouted, those on fixed routes, and their unit."""
    fixed = arrays.fixed if routes is None else None
    if isinstance(routes, str | os.PathLike):
        fixed = fixed_routes(routes, topology, None, arrays.gateways)
    circuits = _both_ways(fixed, topology) if fixed else _circuits(routes, topology, arrays)
    if demands is None and fixed and fixed.unit is not None:
        own = Amounts(np.array([circuit.volume for circuit in circuits]), fixed.unit)
        volumes = capacities.in_unit_of(sizes, own)
        _above_zero([circuit[:2] for circuit in circuits], volumes.numbers)
        each = zip(circuits, volumes.numbers.tolist(), strict=True)
        return {}, [c._replace(volume=volume) for c, volume in each if volume], volumes.unit
    if is_gravity:
        ends, volumes = _gravity(arrays, sizes)
    else:
        ends, volumes = _listed_demands(demands, topology, arrays)
        volumes = capacities.in_unit_of(sizes, volumes)
    by_ends = _above_zero(ends, volumes.numbers)
    return by_ends, _with_demands(circuits, by_ends, topology), volumes.unit


def _ends(key: object, topology: Topology, arrays: Arrays, known: dict[object, int]) -> _Ends:
    """`known` keeps the nodes that have been looked up."""

    def node(name: Any, role: str) -> int:
        typed = type(name), name
        if typed not in known:
            known[typed] = topology.node_index(name, role)
        return known[typed]

    key = plain(key)
    if (
        isinstance(key, tuple)
        and len(key) == 2
        and not (arrays.gateways and key in topology.index_of_key)
    ):
        return node(key[0], "end of a demand"), node(key[1], "end of a demand")
    if not arrays.gateways:
        raise InputError(
            f"The demand {shown(key)} is not for a pair of nodes. Give keys such as (a, b), or "
            "give the scenario gateways for demands by site."
        )
    return GATEWAYS, node(key, "site")


def _listed_demands(given: Any, topology: Topology, arrays: Arrays) -> tuple[list[_Ends], Amounts]:
    if isinstance(given, str | os.PathLike):
        from perfrs.io.side_tables.demands import read_volumes

        by_key, unit = read_volumes(given, topology.has_node)
        keys, volumes = list(by_key), Amounts(np.array(list(by_key.values())), unit)
    elif hasattr(given, "items"):
        entries = list(given.items())
        keys, values = [key for key, _ in entries], [value for _, value in entries]
        volumes = capacities.amounts_of("demand", "volume", values, lambda at: shown(keys[at]))
    else:
        raise InputError(
            f"demands is {shown(given)}. Give a mapping such as {{(a, b): 2.5}}, a file, or "
            "'gravity' for made-up ones."
        )
    known: dict[object, int] = {}
    return [_ends(key, topology, arrays, known) for key in keys], volumes


def _above_zero(ends: list[_Ends], volumes: Floats) -> dict[_Ends, float]:
    found: dict[_Ends, float] = {}
    for pair, volume in zip(ends, volumes.tolist(), strict=True):
        if volume:
            found[pair] = found.get(pair, 0.0) + volume
    if loops := [pair for pair in found if pair[0] == pair[1]]:
        notify(f"Left out {counted(len(loops), 'demand')} from a node to itself.")
    found = {pair: volume for pair, volume in found.items() if pair[0] != pair[1]}
    if not found:
        raise InputError("No demand between two nodes is above 0. Give at least one that is.")
    if math.isinf(2 * sum(found.values())):
        raise InputError("The demands are too large to add up. Use a larger unit.")
    return found


def _circuits(routes: Any, topology: Topology, arrays: Arrays) -> list[Circuit]:
    """They have no volumes yet."""
    if routes is None:
        return []
    if not hasattr(routes, "items"):
        raise InputError(
            "routes must be a mapping from a demand to its routes, such as "
            f"{{(a, b): [[a, x, b], [a, y, b]]}}, not {shown(routes)}."
        )
    circuits, known = [], dict[object, int]()
    for key, given in routes.items():
        with errors_prefixed(f"For the demand {shown(key)}"):
            start, end = _ends(key, topology, arrays, known)
            starts = arrays.gateways if start == GATEWAYS else (start,)
            own = checked_routes(given, topology, starts, end)
        circuits.append(Circuit(start, end, 0.0, tuple((r.start, r.arcs) for r in own)))
    return circuits


def _both_ways(fixed: FixedRoutes, topology: Topology) -> list[Circuit]:
    circuits = list(fixed.circuits)
    for each in (c for c in fixed.circuits if c.start != GATEWAYS and not topology.directed):
        back = (Route(*route).reversed(topology) for route in each.routes)
        circuits.append(Circuit(each.end, each.start, each.volume, tuple(r[:] for r in back)))
    return circuits


def _with_demands(
    circuits: list[Circuit], demands: dict[_Ends, float], topology: Topology
) -> list[Circuit]:
    """It takes their volumes out of `demands`."""

    def name(circuit: Circuit) -> str:
        return " to ".join(map(topology.describe_node, circuit.ends))

    for _, at in repeats_in(circuit[:2] for circuit in circuits):
        raise InputError(
            f"There are two circuits for the demand {name(circuits[at])}. Keep one, or give them "
            "volumes of their own and no other demands."
        )
    used = {frozenset(c[:2]) for c in circuits if c[:2] in demands}
    if idle := [c for c in circuits if frozenset(c[:2]) not in used]:
        notify(
            f"The routes for {listed(list(map(name, idle[:5])), len(idle))} were not used, since "
            "there is no such demand. Demands go one way."
        )
    return [c._replace(volume=demands.pop(c[:2])) for c in circuits if c[:2] in demands]


def _check_routing(measure: ShareLost, arrays: Arrays) -> None:
    starts, ends = np.unique(measure.starts), np.unique(measure.ends)
    if measure.routing == "best" and measure.circuits:
        raise InputError("routing='best' is free to choose every path, so it takes no routes.")
    if measure.routing == "best" and len(starts) > 1 and (len(ends) > 1 or GATEWAYS in starts):
        raise InputError(
            "routing='best' cannot take a full matrix. It is for sites behind gateways, or for "
            "demands that all come from one node or all go to one. Use routing='shortest'."
        )
    destinations = len(np.unique(measure.ends[measure.starts != GATEWAYS]))
    size = destinations * arrays.node_count
    if measure.routing == "shortest" and size > _MOST_NODES_TIMES_DESTINATIONS:
        raise InputError(
            f"The paths from {arrays.node_count:,} nodes to {destinations:,} destinations would "
            "take too much memory. Join nearby destinations, or leave out the smallest demands."
        )


def _gravity(arrays: Arrays, sizes: Amounts) -> tuple[list[_Ends], Amounts]:
    """A node's mass is the capacity of its links (Roughan, 2005, for the model)."""
    is_limited = np.isfinite(sizes.numbers)
    each = np.minimum(sizes.numbers, sizes.numbers[is_limited].max(initial=0) or 1.0)
    masses = sum(np.bincount(end, each, arrays.node_count) for end in (arrays.tails, arrays.heads))
    masses = np.asarray(masses) / (np.max(masses) or 1)
    if arrays.gateways:
        sites = [node for node in range(arrays.node_count) if node not in arrays.gateways]
        return [(GATEWAYS, site) for site in sites], Amounts(masses[sites], sizes.unit)
    if arrays.node_count**2 > _MOST_NODES_TIMES_DESTINATIONS / 10:
        raise InputError(
            f"A gravity matrix for {arrays.node_count:,} nodes is too large. Give demands."
        )
    starts, ends = np.nonzero(~np.eye(arrays.node_count, dtype=bool))
    pairs = list(zip(starts.tolist(), ends.tolist(), strict=True))
    return pairs, Amounts(masses[starts] * masses[ends], sizes.unit)


def _intact(arrays: Arrays, measure: ShareLost) -> tuple[Floats, float]:
    """With nothing down: each link's utilisation under shortest paths, and the share lost."""
    found = _core.intact_traffic(_core.Workers(1, None), replace(arrays, measure=measure).system())
    assert found is not None, "there is no time limit"
    if not found[0]:
        return np.zeros(len(measure.capacities)), found[1]
    loads = np.reshape(found[0], (-1, 2)).max(axis=1)[: len(measure.capacities)]
    with np.errstate(divide="ignore"):
        return np.divide(loads, measure.capacities, where=loads > 0, out=loads), found[1]


def _gravity_scale(arrays: Arrays, measure: ShareLost) -> float:
    utilisations, _ = _intact(arrays, replace(measure, routing="shortest"))
    busiest = utilisations[np.isfinite(utilisations)].max(initial=0)
    return float(_GRAVITY_UTILISATION / busiest) if busiest else 1.0


def _review(arrays: Arrays, measure: ShareLost, topology: Topology) -> None:
    """Notices of what is lost with nothing down, and of loads that suggest a slip in the units."""
    utilisations, lost = _intact(arrays, measure)
    busiest, hint = utilisations.max(initial=0), " Are demands and capacities in the same unit?"
    if lost:
        unlimited = replace(measure, capacities=np.full_like(measure.capacities, math.inf))
        cut_off, reasons = _intact(arrays, unlimited)[1], []
        if cut_off:
            reasons.append(f"{digits.rounded(100 * cut_off, 3, digits.UP)}% has no path")
        if lost > cut_off * (1 + 1e-9):
            reasons.append("the network overflows")
        if busiest > 1 + 1e-9:
            at = topology.describe_link(int(utilisations.argmax()))
            full = (
                "with no capacity" if math.isinf(busiest) else f"at {busiest:,.0%} of its capacity"
            )
            reasons[-1] += f", most on link {at}, {full}"
        share = digits.rounded(100 * lost, 3, digits.UP)
        notify(
            f"Even with nothing down, {share}% of the traffic is lost: {', and '.join(reasons)}."
            + hint * bool(busiest > _ODD_UTILISATION[1] or lost - cut_off > _NEARLY_ALL)
        )
    elif 0 < busiest < _ODD_UTILISATION[0] and (measure.capacities < 1e15).any():
        notify(f"With nothing down, no link is over {_ODD_UTILISATION[0]:.1%} full.{hint}")
