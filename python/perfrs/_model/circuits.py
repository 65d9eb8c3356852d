"""The circuits of a scenario: one between its terminals, or many from a mapping or a table."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from perfrs._checks.numbers import plain
from perfrs._checks.wording import errors_prefixed, listed, notify, shown
from perfrs._model.measures import GATEWAYS, Circuit, FixedRoutes
from perfrs._model.routes import checked_routes
from perfrs._model.topology import Topology
from perfrs.errors import InputError


class Listed(NamedTuple):
    """A circuit as it was given."""

    name: Hashable | None
    routes: Any
    ends: Sequence[object]
    """Its two nodes, if they were stated."""
    volume: float
    where: str
    """For messages."""


def from_mapping(given: Any, topology: Topology) -> list[Listed]:
    """A key is a name, unless it is a pair of nodes."""
    entries = [(plain(key), routes) for key, routes in given.items()]

    def ends(key: Any) -> Sequence[object]:
        is_pair = isinstance(key, tuple) and len(key) == 2 and key not in topology.index_of_key
        return key if is_pair and None not in map(topology.find_node, key) else ()

    return [Listed(key, own, ends(key), 1.0, f"Circuit {shown(key)}") for key, own in entries]


def between_terminals(
    routes: Any, topology: Topology, terminals: Sequence[int] | None, gateways: Sequence[int]
) -> FixedRoutes:
    """With no `terminals`, the first route says which they are."""
    if terminals is not None and len(terminals) != 2 - bool(gateways):
        raise InputError(
            f"Routes join two terminals, or the gateways and one, but there are {len(terminals):,}."
            " For many circuits, give a mapping from each one's name to its routes, or a table."
        )
    starts = gateways or (terminals or ())[:1]
    circuit = _circuit(routes, topology, starts, terminals[-1] if terminals else None, gateways)
    return FixedRoutes((circuit,), (_key(circuit, topology),))


def portfolio(
    entries: Iterable[Listed], topology: Topology, gateways: Sequence[int], unit: str | None
) -> FixedRoutes:
    """Those without a name are one circuit if they have the same ends."""
    found: dict[Hashable, Circuit] = {}
    for name, routes, ends, volume, where in entries:
        with errors_prefixed(where):
            stated = [topology.node_index(end, "circuit's end") for end in ends]
            if stated and stated[1] in gateways and not topology.directed:
                stated.reverse()
            starts = gateways if not stated or stated[0] in gateways else stated[:1]
            circuit = _circuit(routes, topology, starts, stated[1] if stated else None, gateways)
            if name is None:
                name = _key(circuit, topology)
                if len(circuit.ends) == 2 and not topology.directed:
                    back = _key(circuit._replace(start=circuit.end, end=circuit.start), topology)
                    name = back if back in found else name
                if first := found.get(name):
                    starts = gateways if first.start == GATEWAYS else [first.start]
                    circuit = _circuit(routes, topology, starts, first.end, gateways)
                    circuit = first._replace(routes=first.routes + circuit.routes)
                    if volume != first.volume:
                        raise InputError(
                            "an earlier row has the same ends and another volume. Name the "
                            "circuits, in a column circuit."
                        )
        found[name] = circuit._replace(volume=volume)
    if not found:
        raise InputError("There are no circuits in routes. Give at least one, or leave it out.")
    if twice := [name for name, each in found.items() if len(set(each.routes)) < len(each.routes)]:
        names = listed(list(map(shown, twice[:5])), len(twice))
        notify(f"A route is listed twice, which protects nothing, in: {names}.")
    return FixedRoutes(tuple(found.values()), tuple(found), unit)


def _circuit(
    routes: Any, topology: Topology, starts: Sequence[int], end: int | None, gateways: Sequence[int]
) -> Circuit:
    own = checked_routes(routes, topology, starts, end)
    start = GATEWAYS if own[0].start in gateways else own[0].start
    return Circuit(start, own[0].nodes(topology)[-1], 1.0, tuple((r.start, r.arcs) for r in own))


def _key(circuit: Circuit, topology: Topology) -> Hashable:
    nodes = tuple(topology.nodes[end] for end in circuit.ends)
    return nodes[0] if len(nodes) == 1 else nodes


def ends_of(fixed: FixedRoutes, topology: Topology, terminals: Sequence[int] | None) -> list[int]:
    """The scenario's terminals. Any that were named must include them."""
    ends = list(dict.fromkeys(end for circuit in fixed.circuits for end in circuit.ends))
    for end in sorted(set(ends) - set(terminals or ends))[:1]:
        raise InputError(
            f"A circuit ends at {topology.describe_node(end)}, which is no terminal. Give "
            "terminals='all', and the circuits say who is served."
        )
    return ends
