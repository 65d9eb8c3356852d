"""What is asked: a network, its terminals, how its parts fail, and what each outcome is worth."""

import copy
import math
import os
import re
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, SupportsFloat

import numpy as np

from perfrs._checks.wording import counted, listed_values, shown
from perfrs._model import circuits, regions
from perfrs._model.arrays import Arrays, Floats
from perfrs._model.attributes import Attributes
from perfrs._model.capacities import KeptColumns, kept_columns, with_rows
from perfrs._model.chances import chances, choose_one
from perfrs._model.conventions import Conventions, conventions_of, repair_times
from perfrs._model.coordinates import Position, find_positions
from perfrs._model.courses import kept_courses
from perfrs._model.extension import Extension, extend
from perfrs._model.groups import as_they_are, footprint_of, node_indices, resolved
from perfrs._model.measures import Distance, FixedRoutes, Measure
from perfrs._model.network import Network, Reading
from perfrs._model.offers import Offer, Setting, checked_offers
from perfrs._model.quantities import distances
from perfrs._model.reach import mention_cut_off
from perfrs._model.records import Record
from perfrs._model.routes import Route
from perfrs._model.stored import Stored
from perfrs._model.terminals import gateway_indices, terminal_indices
from perfrs._model.topology import Graph, Link, Topology
from perfrs._model.unused import review
from perfrs.errors import InputError
from perfrs.io.network import as_network
from perfrs.io.sources import fixed_routes, hazards_on

# Stored pickles name RiskGroup by this module, so it must stay importable from here.
from perfrs.risk_groups import RiskGroup as RiskGroup
from perfrs.risk_groups import column_groups, corridor_groups, listed_groups

_Probabilities = SupportsFloat | str | Mapping[Any, SupportsFloat] | None
_Times = SupportsFloat | str | Mapping[Any, SupportsFloat | str] | None
_Circuit = Iterable[Iterable[Hashable]]
_Routes = _Circuit | Mapping[Any, _Circuit] | str | os.PathLike[str] | None


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Scenario(Stored):
    """A question about a network. It is checked when made, immutable and picklable.

    The largest distance between two terminals, over the links that work, falls in one of the
    regions that ``thresholds`` mark off. Each region has a value.

    Parameters
    ----------
    network : networkx graph or path
        Any of the four graph classes, or a file for `read_network`. The graph is neither changed
        nor kept.
    terminals : iterable or "all"
        Two or more nodes, each matched by key, then by the key's text, then by its ``label`` or
        ``name`` attribute. On a directed graph the first must reach the others.
    reliability, failure : float, str or mapping
        Exactly one: the probability that a link works, or that it is down. A number, a link
        attribute's name, or a mapping that covers every link. A link is named by its ``id``
        attribute, by ``(u, v, key)``, or by ``(u, v)``, which covers all parallel links.
    thresholds : iterable of float, default (inf,)
        Increasing distances, each the largest of its region. One more region follows the last, so
        a final ``inf`` tells "connected but far" from "cut off".
    values : iterable of float, optional
        One per region. By default the last is 1 and the others 0.
    length : str, optional
        The link attribute that distances add up. By default they count hops.
    node_reliability, node_failure : float, str or mapping, optional
        At most one. By default nodes never fail, nor do those that a mapping leaves out. An
        attribute must be on every node.
    risk_groups : iterable of RiskGroup
        Events that each take down several links or nodes.
    region_names : iterable of str, optional
        One per region. By default they are worded from the thresholds.
    gateways : iterable, optional
        Nodes, named like terminals. The distance that counts is then the largest from a terminal
        to its nearest working gateway, and one terminal is enough. ``"all"`` terminals include the
        gateways. On a directed graph, paths lead from gateway to terminal.
    repair_time, node_repair_time : float, str or mapping, optional
        The mean hours to repair a link or a node: a number, a time with a unit such as
        ``"30min"``, an attribute's name or a mapping. Only outages and breaches need them. Failure
        probabilities that `perfrs.availability` derived bring their repair times with them.
    risk_column : str, optional
        An attribute that names the risk groups of each link or node, such as ``"D1;D7"``. They
        follow the ``risk_groups``.
    group_failure : float, mapping or path, optional
        For those groups: one probability, one by name, or a table with their probabilities, or
        their MTBF and MTTR.
    group_repair_time : float, str or mapping, optional
        For the risk groups that have no repair time of their own: one time, or some by name.
    currency : str, optional
        A sign or a code, such as ``"£"`` or ``"CHF"``, for costs and credits. Any `values` are then
        shown as sums a year.
    routes : list, mapping or path, optional
        Fixed routes between the terminals. The distance is then that of the shortest that works.
        A route lists nodes, or links' ids where links are parallel. A mapping from names to such
        lists, or a table, gives many circuits; the terminals are then ``"all"``.
    hazards : path, optional
        Events on the map, as for `availability.hazard_groups`. Their risk groups follow the others.
    corridors : float or str, optional
        A distance in km, or one such as ``"50 m"``. Each stretch on which links run this close
        becomes a risk group, and takes over its share of their failures.

    Attributes
    ----------
    nodes, terminals, gateways : tuple
        Node keys.
    links : tuple of (u, v, key)
        The key is 0 in a graph that has none.
    thresholds, values : tuple of float
    region_names : tuple of str
    risk_groups : tuple of RiskGroup
        With their links as ``(u, v, key)``.
    routes : tuple, dict or None
        As nodes. For many circuits, by name.
    directed : bool
    length, currency : str or None

    Raises
    ------
    InputError
        If an argument or the file is wrong.

    Warns
    -----
    InputWarning
        If a column that seems to bear on the answer is not used.

    Examples
    --------
    >>> import math, networkx as nx
    >>> ring = Scenario(nx.cycle_graph(6), [0, 2], failure=0.01, thresholds=[2, math.inf])
    >>> ring.region_names
    ('within 2 hops', 'over 2 hops', 'cut off')
    """

    nodes: tuple[Any, ...]
    links: tuple[Link, ...]
    terminals: tuple[Any, ...]
    thresholds: tuple[float, ...]
    values: tuple[float, ...]
    region_names: tuple[str, ...]
    risk_groups: tuple[RiskGroup, ...]
    directed: bool
    length: str | None
    gateways: tuple[Any, ...]
    _values_given: bool
    _arrays: Arrays
    _topology: Topology
    _positions: tuple[Position | None, ...]
    _conventions: Conventions
    _reading: Reading | None
    _columns: KeptColumns
    """The links' amounts, of which a `Traffic` may take its capacities and its metric."""
    _courses: tuple[str | None, ...] = ()
    """For drawing: by link, its course, if any has one."""
    currency: str | None = None

    _format_version = 3

    def __init__(
        self,
        network: "Graph | str | os.PathLike[str] | Network",
        terminals: Iterable[Hashable] | Literal["all"],
        *,
        reliability: _Probabilities = None,
        failure: _Probabilities = None,
        thresholds: Iterable[SupportsFloat] = (math.inf,),
        values: Iterable[SupportsFloat] | None = None,
        length: str | None = None,
        node_reliability: _Probabilities = None,
        node_failure: _Probabilities = None,
        risk_groups: Iterable[RiskGroup] = (),
        region_names: Iterable[str] | None = None,
        gateways: Iterable[Hashable] | None = None,
        repair_time: _Times = None,
        node_repair_time: _Times = None,
        risk_column: str | None = None,
        group_failure: "_Probabilities | os.PathLike[str]" = None,
        group_repair_time: _Times = None,
        currency: str | None = None,
        routes: _Routes = None,
        hazards: "str | os.PathLike[str] | Mapping[str, Any] | None" = None,
        corridors: SupportsFloat | str | None = None,
    ) -> None:
        source = as_network(network)
        topology, links, nodes = source.topology, source.links, source.nodes
        if not topology.nodes:
            raise InputError("The network has no nodes.")
        roots = gateway_indices(gateways, topology)
        served = terminal_indices(terminals, topology, bool(roots))
        measure: Measure = Distance()
        if routes is None:
            mention_cut_off(source, served, roots)
        else:
            stated = None if isinstance(terminals, str) else served
            measure = fixed = fixed_routes(routes, topology, stated, roots)
            served = circuits.ends_of(fixed, topology, stated)
        limits = regions.checked_thresholds(thresholds)
        length = None if length is None else links.resolve(length, "length")
        names = regions.plain_names(limits, length, gateways=bool(roots))

        argument, chance = choose_one(reliability, failure)
        given = {argument: chance, "repair_time": repair_time, "node_repair_time": node_repair_time}
        parts = [chances(argument, chance, links)]
        nodes_fail = node_reliability is not None or node_failure is not None
        if nodes_fail:
            argument, chance = choose_one(node_reliability, node_failure, "node_")
            given[argument] = chance
            parts.append(chances(argument, chance, nodes))
        in_column, spare = column_groups(source, risk_column, group_failure)
        link_times = repair_times(source, given)
        named = listed_groups(risk_groups) + in_column
        hitting, missing, areas = (
            ([], {}, {}) if hazards is None else hazards_on(RiskGroup, source, hazards)
        )
        named, spare = named + hitting, spare | missing
        if corridors is not None:
            shared, parts[0], link_times = corridor_groups(source, corridors, parts[0], link_times)
            named += shared
        groups, members = resolved(named, topology, group_repair_time)
        if group_repair_time is not None and not hasattr(group_repair_time, "items"):
            spare = {name: {"repair_time": group_repair_time} | one for name, one in spare.items()}
        parts.append(
            (np.array([g.failure for g in groups]), np.array([g.reliability for g in groups]))
        )
        node_times = repair_times(source, given, nodes=True)
        group_times = [group.repair_time or math.nan for group in groups]
        times = np.concatenate([link_times, node_times if nodes_fail else [], group_times])

        positions, coordinates = find_positions(nodes.records)
        lengths, unit = (None, "") if length is None else lengths_in(links, length)
        arrays = Arrays(
            node_count=len(topology.nodes),
            tails=topology.ends[0],
            heads=topology.ends[1],
            lengths=lengths,
            directed=topology.directed,
            nodes_fail=nodes_fail,
            groups=members,
            failure=np.concatenate([down for down, _ in parts]),
            reliability=np.concatenate([up for _, up in parts]),
            terminals=np.array(served, dtype=np.uint32),
            thresholds=limits,
            gateways=roots,
            repair_time=None if np.isnan(times).all() else times,
            measure=measure,
            group_nodes=node_indices(groups, topology),
        )
        conventions = conventions_of(source, coordinates, given)
        state = {
            "values": regions.checked_values(values, names),
            "region_names": regions.checked_names(region_names, names),
            "risk_groups": groups,
            "length": length,
            "currency": _checked_currency(currency),
            "_values_given": values is not None,
            "_arrays": arrays,
            "_topology": topology,
            "_positions": positions,
            "_conventions": replace(
                conventions,
                length_unit=unit,
                risk_column=risk_column,
                spare_groups=spare,
                spare_areas=areas,
            ),
            "_reading": source.reading,
            "_columns": kept_columns(links.records),
            "_courses": kept_courses(links.records),
        }
        self._restore(state, self._format_version)
        # Whoever holds a `Network` may make several scenarios of it, and reviews the last.
        if source is not network:
            review(source, given | {"length": length, "risk_column": risk_column}, arrays)

    @property
    def routes(self) -> tuple[tuple[Any, ...], ...] | dict[Any, tuple[tuple[Any, ...], ...]] | None:
        if (fixed := self._arrays.fixed) is None:
            return None
        found = [
            tuple(tuple(self.nodes[at] for at in Route(*r).nodes(self._topology)) for r in c.routes)
            for c in fixed.circuits
        ]
        return found[0] if len(found) == 1 else dict(zip(fixed.names, found, strict=True))

    def upgraded(self, *upgrades: Offer) -> Self:
        """The scenario with these `Upgrade` objects made. It has the same terminals.

        Where several of them change one component, the lowest failure probability holds. One that
        only speeds repairs also speeds those of a component that another hardens. Where several
        widen one link, the greatest capacity holds.
        """
        extension = extension_of(self, checked_offers(upgrades))
        topology, arrays = extension.topology, extension.with_all_taken()
        added = (RiskGroup(**arguments) for arguments in extension.new_groups)
        groups = as_they_are((*self.risk_groups, *added), arrays, topology)
        positions = self._positions + (None,) * (arrays.node_count - len(self._positions))
        changed: Record = {"_arrays": arrays, "_topology": topology, "_positions": positions}
        if extension.new_rows:
            changed["_columns"] = with_rows(self._columns, extension.new_rows)
        upgraded = copy.copy(self)
        upgraded._restore(changed | {"risk_groups": groups}, self._format_version)
        return upgraded

    def _state(self) -> dict[str, Any]:
        derived = ("nodes", "links", "terminals", "gateways", "thresholds", "directed")
        return {name: value for name, value in vars(self).items() if name not in derived}

    def _restore(self, state: dict[str, Any], version: int) -> None:
        arrays, topology = state["_arrays"], state["_topology"]
        if version == 0:
            usual = regions.checked_values(None, state["region_names"])
            state["_values_given"] = state["values"] != usual
            state |= {"_conventions": Conventions(), "_reading": None}
        if version < 3:
            state["_columns"] = {}
        vars(self).update(
            state,
            nodes=topology.nodes,
            links=topology.links,
            terminals=tuple(topology.nodes[index] for index in arrays.terminals.tolist()),
            gateways=tuple(topology.nodes[index] for index in arrays.gateways),
            thresholds=arrays.thresholds,
            directed=topology.directed,
        )
        for array in vars(arrays).values():
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    def _size(self) -> list[str]:
        return [
            counted(len(self.nodes), "failing node" if self._arrays.nodes_fail else "node"),
            counted(len(self.links), "directed link" if self.directed else "link"),
            *([counted(len(self.risk_groups), "risk group")] if self.risk_groups else []),
        ]

    def __repr__(self) -> str:
        everyone = len(self.terminals) == len(self.nodes) > 2
        parts = [
            *self._size(),
            f"terminals={'all' if everyone else f'[{listed_values(self.terminals)}]'}",
            *([f"gateways=[{listed_values(self.gateways)}]"] if self.gateways else []),
            *([fixed_words(self._arrays.fixed)] if self._arrays.fixed else []),
            *([] if self.length is None else [f"length={shown(self.length)}"]),
            f"thresholds=[{listed_values(self.thresholds)}]",
            f"values=[{listed_values(self.values)}]",
        ]
        return f"<Scenario: {', '.join(parts)}>"


def fixed_words(fixed: FixedRoutes) -> str:
    routes = counted(sum(len(circuit.routes) for circuit in fixed.circuits), "fixed route")
    return f"{len(fixed.circuits):,} circuits on {routes}" if fixed.circuits[1:] else routes


def _checked_currency(given: object) -> str | None:
    if given is None or (isinstance(given, str) and re.fullmatch(r"[^\d\s]{1,12}", given)):
        return given
    raise InputError(f'currency is {shown(given)}. Give a sign or a code, such as "£" or "CHF".')


def lengths_in(links: Attributes, name: str) -> tuple[Floats, str]:
    lengths, unit = distances(links, name)
    if (lengths / sys.float_info.max).sum() >= 0.5:
        raise InputError(f"The values of {shown(name)} are too large to add up. Use a larger unit.")
    return lengths, unit


def require_scenario(scenario: object) -> None:
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"scenario is a {type(scenario).__name__}; give a Scenario(network, terminals, ...)"
        )


def refuse_traffic(scenario: Scenario, what: str) -> None:
    if scenario._arrays.traffic is not None:
        raise InputError(
            f"{what} is for distances, and a Traffic has demands of its own. Give it the Scenario "
            "that the Traffic was made from."
        )


def require_rerouting(scenario: Scenario, what: str) -> None:
    refuse_traffic(scenario, what)
    if scenario._arrays.fixed is not None:
        raise InputError(f"{what} is for traffic that takes any path. Leave out the fixed routes.")


def arrays_of(scenario: Scenario) -> Arrays:
    """The scenario by number, as the methods read it."""
    return scenario._arrays


def values_given(scenario: Scenario) -> bool:
    """Whether the regions' values are the user's own, and not the default 0, …, 0, 1."""
    return scenario._values_given


def topology_of(scenario: Scenario) -> Topology:
    return scenario._topology


def reading_of(scenario: Scenario) -> Reading | None:
    """How the network's file was read, or None if the network was a graph."""
    return scenario._reading


def setting_of(scenario: Scenario) -> Setting:
    """What upgrades are looked up in."""
    groups = enumerate(scenario.risk_groups, start=1)
    names = [group.name or f"group {number}" for number, group in groups]
    given = scenario.length, scenario._positions, scenario._conventions, scenario._arrays.traffic
    footprints = zip(names, map(footprint_of, scenario.risk_groups), strict=True)
    areas = {name: own.shape for name, own in footprints if own and own.kind == "hazard"}
    return Setting(scenario._topology, names, *given, areas | scenario._conventions.spare_areas)


def extension_of(scenario: Scenario, offers: Sequence[Offer]) -> Extension:
    """The network with all that the offers would build, and what each of them changes."""
    setting = setting_of(scenario)
    changes = [setting.changes(offer) for offer in offers]
    return extend(setting, scenario._arrays, changes)


def positions_of(scenario: Scenario) -> tuple[Position | None, ...]:
    """Each node's coordinates, where it has any."""
    return scenario._positions


def courses_of(scenario: Scenario) -> tuple[str | None, ...]:
    """For the first links, or for none, their courses as text."""
    return scenario._courses
