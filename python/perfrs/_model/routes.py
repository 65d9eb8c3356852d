"""Fixed routes, from the nodes or links that a user lists to arcs.

Link ``l`` is two *arcs*: ``2 * l`` from its first node to its second, and ``2 * l + 1`` back.
"""

from collections.abc import Collection, Sequence
from contextlib import nullcontext, suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

from perfrs._checks.numbers import sequence
from perfrs._checks.wording import errors_prefixed, listed, notify, shown
from perfrs._model.topology import Topology
from perfrs.errors import InputError

_SEPARATORS = ("<->", "->", "→", ">", ";", "|", ",", "--", " - ", "–", "/", "-", " ")
_Hop = tuple[int | None, int, bool]
"""The arc that a step takes, if any; the node that it ends at; and whether it named a link."""
_KNOWN_HOPS: WeakKeyDictionary[Topology, dict[object, _Hop]] = WeakKeyDictionary()
"""The routes of many circuits take the same hops again and again."""


class Route(NamedTuple):
    start: int
    arcs: tuple[int, ...]

    def nodes(self, topology: Topology) -> list[int]:
        return [self.start, *(topology.end_pairs[arc // 2][1 - arc % 2] for arc in self.arcs)]

    def reversed(self, topology: Topology) -> "Route":
        return Route(self.nodes(topology)[-1], tuple(arc ^ 1 for arc in self.arcs[::-1]))


def checked_routes(
    given: object, topology: Topology, starts: Collection[int], end: int | None
) -> tuple[Route, ...]:
    """Each leads from one of the `starts` to `end`. If undirected, it may be listed backwards.

    With no `end`, the first route sets it. It then also sets the start, unless it has one of these.
    """
    routes = sequence(given, "routes", "[['a', 'x', 'b'], ['a', 'y', 'b']]")
    if not routes:
        raise InputError("The list of routes is empty. Give at least one, or leave it out.")
    if len(routes) > 1 and all(is_step(route, topology) for route in routes):
        _refuse_one_route(routes, topology)
    found = []
    for number, route in enumerate(routes, start=1):
        is_text = isinstance(route, str)
        steps = _steps(route, topology) if is_text else sequence(route, "Each route", "['a', 'b']")
        try:
            found.append(_route(steps, topology, starts, end))
        except InputError as error:
            raise InputError(f"Route {number}, {shown(list(steps))}: {error}") from None
        if end is None:
            end = found[0].nodes(topology)[-1]
            starts = starts if found[0].start in starts else (found[0].start,)
    return tuple(found)


def _refuse_one_route(steps: Sequence[object], topology: Topology) -> None:
    """Ids alone may each be a whole route, over parallel links."""
    if topology.find_node(steps[0]) is not None:
        raise InputError(f"routes is one route. Give a list of them: {shown([list(steps)])}.")


def is_step(name: object, topology: Topology) -> bool:
    if not isinstance(name, str | int):
        return False
    is_key = name in topology.index_of_key
    return is_key or topology.has_link_id(name) or topology.has_node(str(name))


def _steps(text: str, topology: Topology) -> list[object]:
    """Names may hold dashes and spaces, so the separator is the one that gives most known names."""
    if is_step(text.strip(), topology):
        return [text.strip()]
    best: tuple[float, list[str]] = (-1, [text])
    for mark in (mark for mark in _SEPARATORS if mark in text):
        names = [name.strip().strip("'\"") for name in text.strip(" []()").split(mark)]
        names = list(filter(None, names))
        known = sum(name[0] == "#" or is_step(name, topology) for name in names) / (len(names) or 1)
        if known > best[0]:
            best = known, names
        if known == 1:
            break
    steps: list[object] = list(best[1])
    for at, name in enumerate(best[1][1:-1], start=1):
        if name[0] == "#" and not is_step(name, topology):
            steps[at] = (steps[at - 1], steps[at + 1], name[1:])
    return steps


def _route(
    steps: Sequence[object], topology: Topology, starts: Collection[int], end: int | None
) -> Route:
    """The same names may be nodes or links, so it is read as nodes, else links, else both."""
    if not steps:
        raise InputError("it is empty.")
    ends = {*starts, *([] if topology.directed else [end])}
    first, errors = topology.find_node(steps[0]), []
    readings = [(first, steps[1:], True)] if first is not None else []
    if isinstance(steps[0], tuple) or topology.has_link_id(steps[0]):
        with suppress(InputError) if readings else nullcontext():
            link = topology.link_index(steps[0])
            own = topology.end_pairs[link]
            likely = own if end is None else [node for node in own if node in ends] or own[:1]
            readings += [(node, steps, False) for node in likely]
    found: dict[str, Route] = {}
    for start, rest, has_nodes in readings:
        try:
            walked, names_links = _walk(start, rest, topology, has_nodes)
            route = _oriented(walked, topology, starts, end)
        except InputError as error:
            errors.append((start not in ends, error))
            continue
        found.setdefault("links" if not has_nodes else "both" if names_links else "nodes", route)
        if "nodes" in found and not topology.has_parallel_links:
            break
    if "nodes" in found and found.get("links", found["nodes"]) != found["nodes"]:
        pairs = (topology.end_pairs[arc // 2] for arc in found["links"].arcs)
        if any(len(topology.links_joining(*pair)) > 1 for pair in pairs):
            notify(
                f"The route {shown(list(steps))} was read as nodes, but could be links' ids. For "
                "those, give each link as (u, v, key), or give the links ids that no node has."
            )
    if found:
        return found.get("nodes") or found.get("links") or found["both"]
    if not errors:
        topology.node_index(steps[0])
    raise min(errors, key=lambda each: each[0])[1]


def _walk(
    start: int, steps: Sequence[object], topology: Topology, has_nodes: bool
) -> tuple[Route, bool]:
    """Also says whether a step is a link. One may stand between two nodes that have several."""
    here, arcs, seen, came_by_link = start, [], {start}, False
    known, names_links = _KNOWN_HOPS.setdefault(topology, {}), False
    for step in steps:
        key = here, has_nodes, came_by_link, repr(step)
        if key not in known:
            known[key] = _hop(here, step, topology, has_nodes, came_by_link)
        arc, here, came_by_link = known[key]
        names_links |= came_by_link
        if arc is None:
            continue
        if here in seen:
            raise InputError(f"it comes to {topology.describe_node(here)} twice. Give a path.")
        arcs.append(arc)
        seen.add(here)
    return Route(start, tuple(arcs)), names_links


def _hop(here: int, step: object, topology: Topology, has_nodes: bool, came_by_link: bool) -> _Hop:
    node = topology.find_node(step) if has_nodes else None
    if node == here and came_by_link:
        return None, here, False
    link = _link_to(here, node, step, topology)
    tail, head = topology.end_pairs[link]
    if here != tail and (here != head or topology.directed):
        raise InputError(
            f"there is a gap: link {topology.describe_link(link)} does not leave "
            f"{topology.describe_node(here)}."
        )
    there = head if here == tail else tail
    return 2 * link + (here != tail), there, there != node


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
        if here in topology.end_pairs[link]:
            return link
    raise InputError(f"there is a gap: no link leads {hop}.")


def _oriented(route: Route, topology: Topology, starts: Collection[int], end: int | None) -> Route:
    last = route.nodes(topology)[-1]
    if end is None:
        if not route.arcs and last not in starts:
            raise InputError("it has only one node. Give the whole path, such as 'a > x > b'.")
        is_backwards = last in starts and route.start not in starts and not topology.directed
        return route.reversed(topology) if is_backwards else route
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
