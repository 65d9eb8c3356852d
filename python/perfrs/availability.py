"""Lengths, latencies, failure probabilities and hazards from what planners know.

Each ``with_`` function takes a graph or a path, and returns a new graph with one attribute set. The
graph's own attribute ``perfrs_derived`` notes the settings. So a `Scenario` with
``failure="failure"`` has the MTTR as its repair time, and works out the same attributes for the
links that upgrades add.

Attributes are in hours and km unless they state another unit, as ``MTTR (min)`` or ``"12 mi"`` do.
"""

import os
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from perfrs._model import derivations
from perfrs._model.network import Network
from perfrs._model.topology import Graph
from perfrs.io.network import as_graph, as_network
from perfrs.io.sources import hazards_on
from perfrs.risk_groups import RiskGroup

__all__ = [
    "hazard_groups",
    "with_failure_from_cuts",
    "with_failure_from_mtbf",
    "with_failure_from_rate",
    "with_latency",
    "with_lengths",
]

_Network: TypeAlias = "Graph | str | os.PathLike[str]"


def with_lengths(
    network: _Network,
    *,
    fallback_km: float | None = None,
    route_factor: float = 1.0,
    degrees: bool | None = None,
) -> Graph:
    """Set the link attribute ``km`` to the great-circle distance between each link's ends.

    Parameters
    ----------
    network : networkx graph or path
        Coordinates come from the node attributes ``longitude`` and ``latitude`` (or ``lon`` and
        ``lat``), ``pos``, or ``x`` and ``y``.
    fallback_km : float, optional
        The length of a link with an end whose coordinates are missing or are pixels. Without it,
        such a link is an error.
    route_factor : float, default 1
        Multiplies each distance, since fibre does not run straight. The fallback is used as given.
    degrees : bool, optional
        Whether ``pos``, or ``x`` and ``y``, are longitude and latitude. By default they count as
        pixels if the file says so, if any is out of range or if all are whole numbers; otherwise
        as degrees, with a warning.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.Graph([("equator", "pole")])
    >>> graph.add_nodes_from([("equator", {"lon": 0, "lat": 0}), ("pole", {"lon": 0, "lat": 90})])
    >>> round(with_lengths(graph).edges["equator", "pole"]["km"])
    10008
    """
    settings = {"fallback_km": fallback_km, "route_factor": route_factor, "degrees": degrees}
    return _copy_with(network, derivations.lengths, settings, "km")


def with_latency(network: _Network, *, length: str = "km", km_per_ms: float = 200.0) -> Graph:
    """Set the link attribute ``latency_ms`` to the one-way time of light in each link's fibre.

    Parameters
    ----------
    network : networkx graph or path
    length : str, default "km"
        The link attribute that holds lengths in km.
    km_per_ms : float, default 200
        The signal's speed. The default is the usual 5 µs a km.
    """
    settings = {"length": length, "km_per_ms": km_per_ms}
    return _copy_with(network, derivations.latency, settings, "latency_ms")


def with_failure_from_mtbf(
    network: _Network, *, mtbf: float | str, mttr: float | str, nodes: bool = False
) -> Graph:
    """Set the attribute ``failure`` to MTTR / (MTBF + MTTR).

    Parameters
    ----------
    network : networkx graph or path
    mtbf, mttr : float or str
        The mean times between failures and to repair, in hours. Each is a number, a time with a
        unit such as ``"5y"``, or an attribute's name.
    nodes : bool, default False
        Read and set the attributes of nodes instead of links.

    Examples
    --------
    >>> import networkx as nx
    >>> with_failure_from_mtbf(nx.path_graph(2), mtbf=9996, mttr=4).edges[0, 1]
    {'failure': 0.0004}
    """
    settings = {"mtbf": mtbf, "mttr": mttr, "nodes": nodes}
    return _copy_with(network, derivations.failure_from_mtbf, settings, "failure")


def with_failure_from_rate(
    network: _Network, *, failures_per_year: float | str, mttr: float | str, nodes: bool = False
) -> Graph:
    """Set the attribute ``failure`` from how often each part fails, and how long a repair takes.

    The MTBF in hours is 8760 / ``failures_per_year``, and the failure probability is
    MTTR / (MTBF + MTTR).

    Parameters
    ----------
    network : networkx graph or path
    failures_per_year : float or str
        A number, a rate with a unit such as ``"0.1/month"`` or ``"500 FIT"``, or an attribute's
        name.
    mttr : float or str
        The mean time to repair, in hours: a number, a time with a unit or an attribute's name.
    nodes : bool, default False
        Read and set the attributes of nodes instead of links.

    Examples
    --------
    >>> import networkx as nx
    >>> with_failure_from_rate(nx.path_graph(2), failures_per_year=2, mttr=20).edges[0, 1]
    {'failure': 0.004545454545454545}
    """
    settings = {"failures_per_year": failures_per_year, "mttr": mttr, "nodes": nodes}
    return _copy_with(network, derivations.failure_from_rate, settings, "failure")


def with_failure_from_cuts(
    network: _Network, *, km_per_yearly_cut: float | str, mttr: float | str, length: str = "km"
) -> Graph:
    """Set the link attribute ``failure`` from each link's length and the rate of cable cuts.

    The MTBF in hours is ``km_per_yearly_cut`` × 8760 / length, and the failure probability is
    MTTR / (MTBF + MTTR). A link of length 0 never fails.

    Parameters
    ----------
    network : networkx graph or path
    km_per_yearly_cut : float or str
        The length of cable that suffers one cut a year: a number or a link attribute's name.
    mttr : float or str
        The mean time to repair a cut, in hours: a number, a time with a unit such as ``"2d"``,
        or a link attribute's name.
    length : str, default "km"
        The link attribute that holds lengths in km.
    """
    settings = {"km_per_yearly_cut": km_per_yearly_cut, "mttr": mttr, "length": length}
    return _copy_with(network, derivations.failure_from_cuts, settings, "failure")


def hazard_groups(
    network: _Network, hazards: "str | os.PathLike[str] | Mapping[str, Any]"
) -> list[RiskGroup]:
    """One `RiskGroup` for each hazard that hits anything. It needs the ``geo`` extra.

    A hazard takes down the nodes inside it and the links that cross it. A link follows its
    ``geometry`` if it has one, and the great circle otherwise. With r the rate per hour and t the
    repair time, the group's ``failure`` is rt / (1 + rt).

    Parameters
    ----------
    network : networkx graph or path
    hazards : path or mapping
        GeoJSON, KML or KMZ. A feature is one event: a polygon, or a point with ``radius_km``. It
        has a ``name``, a ``repair_time``, and ``per_year`` or else ``return_period`` in years.

    Warns
    -----
    InputWarning
        It names the links and nodes that have no coordinates, and so may be hit too.
    """
    return hazards_on(RiskGroup, as_network(network), hazards)[0]


def _copy_with(
    network: _Network, step: Callable[..., Network], settings: Mapping[str, object], name: str
) -> Graph:
    """A copy of the graph, of the same class, with the attribute that the step sets."""
    graph = as_graph(network).copy()
    derived = step(as_network(graph), **settings)
    view, parts = (
        (graph.nodes, derived.nodes) if settings.get("nodes") else (graph.edges, derived.links)
    )
    for (*_, record), value in zip(view(data=True), parts.records.values(name), strict=True):
        record[name] = value
    graph.graph[derivations.NOTES] = derived.attributes[derivations.NOTES]
    return graph
