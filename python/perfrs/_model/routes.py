"""Fixed routes, from the nodes or links that a user lists to arcs.

Link ``l`` is two *arcs*: ``2 * l`` from its first node to its second, and ``2 * l + 1`` back.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from perfrs._checks.numbers import sequence
from perfrs._checks.wording import errors_prefixed, listed, shown
from perfrs._model.topology import Topology
from perfrs.errors import InputError


class Route(NamedTuple):
    start: int
    arcs: tuple[int, ...]

    def nodes(self, topology: Topology) -> list[int]:
        return [self.start, *(int(topology.ends[1 - arc % 2][arc // 2]) for arc in self.arcs)]

    def reversed(self, topology: Topology) -> "Route":
        return Route(self.nodes(topology)[-1], tuple(arc ^ 1 for arc in self.arcs[::-1]))


def checked_routes(
    given: object, topology: Topology, starts: Collection[int], end: int
) -> tuple[Route, ...]:
    """Each leads from one of the `starts` to `end`. If undirected, it may be listed backwards."""
    routes = sequence(given, "routes", "[['a', 'x', 'b'], ['a', 'y', 'b']]")
    if not routes:
        raise InputError("The list of routes is empty. Give at least one, or leave it out.")
    found = []
    for number, route in enumerate(routes, start=1):
        steps = sequence(route, "Each route", "['a', 'x', 'b']")
        with errors_prefixed(f"Route {number}, {shown(list(steps))}"):
            found.append(_route(steps, topology, starts, end))
    return tuple(found)


def _route(steps: Sequence[object], topology: Topology, starts: Collection[int], end: int) -> Route:
    """The same names may be nodes or links, so it is read as nodes first, and then as links."""
    if not steps:
        raise InputError("it is empty.")
    ends = {*starts, *([] if topology.directed else [end])}
    first, errors = topology.find_node(steps[0]), []
    readings = [(first, steps[1:], True)] if first is not None else []
    with suppress(InputError):
        link = topology.link_index(steps[0])
        own = [int(side[link]) for side in topology.ends]
        readings += [(node, steps, False) for node in own if node in ends] or [
            (own[0], steps, False)
        ]
    for start, rest, has_nodes in readings:
        try:
            return _oriented(_walk(start, rest, topology, has_nodes), topology, starts, end)
        except InputError as error:
            errors.append((start not in ends, error))
    if not errors:
        topology.node_index(steps[0])
    raise min(errors, key=lambda each: each[0])[1]


def _walk(start: int, steps: Sequence[object], topology: Topology, has_nodes: bool) -> Route:
    """A link may stand between two nodes, to say which of several is meant."""
    here, arcs, seen, came_by_link = start, [], {start}, False
    for step in steps:
        node = topology.find_node(step) if has_nodes else None
        if node == here and came_by_link:
            came_by_link = False
            continue
        link = _link_to(here, node, step, topology)
        tail, head = (int(side[link]) for side in topology.ends)
        if here != tail and (here != head or topology.directed):
            raise InputError(
                f"there is a gap: link {topology.describe_link(link)} does not leave "
                f"{topology.describe_node(here)}."
            )
        arcs.append(2 * link + (here != tail))
        here = head if here == tail else tail
        came_by_link = here != node
        if here in seen:
            raise InputError(f"it comes to {topology.describe_node(here)} twice. Give a path.")
        seen.add(here)
    return Route(start, tuple(arcs))


def _link_to(here: int, node: int | None, step: object, topology: Topology) -> int:
    links = [] if node is None else topology.links_joining(here, node)
    if len(links) == 1:
        return links[0]
    if node is None:
        if not (isinstance(step, tuple) or any(name is not None for name in topology.link_ids)):
            topology.node_index(step)
        with errors_prefixed(f"{shown(step)} is neither a node nor a link"):
            return topology.link_index(step)
    hop = f"from {topology.describe_node(here)} to {topology.describe_node(node)}"
    if links:
        raise InputError(
            f"there are {len(links)} links {hop}. Put the one that is meant between the two "
            f"nodes: {listed([topology.describe_link(link) for link in links])}."
        )
    with suppress(InputError):
        link = topology.link_index(step)
        if here in (side[link] for side in topology.ends):
            return link
    raise InputError(f"there is a gap: no link leads {hop}.")


def _oriented(route: Route, topology: Topology, starts: Collection[int], end: int) -> Route:
    last = route.nodes(topology)[-1]
    if route.start in starts and last == end:
        return route
    if route.start == end and last in starts and not topology.directed:
        return route.reversed(topology)
    name = topology.describe_node
    start = "a gateway" if len(starts) > 1 else name(next(iter(starts)))
    raise InputError(
        f"it leads from {name(route.start)} to {name(last)}, but must lead from {start} to "
        f"{name(end)}."
    )
