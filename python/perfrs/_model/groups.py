"""Risk groups: checked, and with their links looked up in a network."""

import contextlib
import copy
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, SupportsFloat, TypeVar

from perfrs._checks.numbers import probability_pair, sequence
from perfrs._checks.wording import errors_prefixed, shown, suggestion
from perfrs._model.arrays import Arrays
from perfrs._model.chances import choose_one, failure_first
from perfrs._model.records import repeats_in
from perfrs._model.repairs import hours
from perfrs._model.stored import Stored, storable
from perfrs._model.topology import Topology
from perfrs.errors import InputError


@storable
class Footprint(NamedTuple):
    """Where on the map a risk group lies."""

    kind: Literal["hazard", "corridor"]
    shape: bytes
    """As well-known binary (WKB): a hazard's area, or a corridor's lines."""


@dataclass(frozen=True, init=False)
class Group(Stored):
    """The fields and checks of `perfrs.RiskGroup`, which documents them."""

    links: tuple[Hashable, ...]
    failure: float
    reliability: float
    name: str | None
    repair_time: float | None = None
    nodes: tuple[Hashable, ...] = ()
    _given_as_tuple: bool = field(default=False, repr=False, compare=False)
    _footprint: Footprint | None = field(default=None, repr=False, compare=False)

    _format_version = 3

    def __init__(
        self,
        links: Iterable[object] = (),
        *,
        nodes: Iterable[Hashable] = (),
        failure: SupportsFloat | None = None,
        reliability: SupportsFloat | None = None,
        name: str | None = None,
        repair_time: SupportsFloat | str | None = None,
    ) -> None:
        if name is not None and not isinstance(name, str):
            raise InputError(f"A risk group's name must be text, not {shown(name)}.")
        group = "a risk group" if name is None else f"risk group {shown(name)}"
        members = sequence(links, f"The links of {group}", "[('a', 'b'), ('a', 'c')]")
        sites = sequence(nodes, f"The nodes of {group}", "['a', 'b']")
        if not members and not sites:
            raise InputError(f"There are no links in {group}, and no nodes. Give it at least one.")
        with errors_prefixed(f"In {group}"):
            argument, given = choose_one(reliability, failure)
        down, up = failure_first(argument, probability_pair(given, f"The {argument} of {group}"))
        if repair_time is not None:
            repair_time = hours(repair_time, f"The repair_time of {group}")
        vars(self).update(
            links=members,
            nodes=sites,
            failure=down,
            reliability=up,
            name=name,
            repair_time=repair_time,
            _given_as_tuple=isinstance(links, tuple),
        )

    def link_indices(self, topology: Topology) -> tuple[int, ...]:
        found = [index for name in self.links for index in topology.link_indices(name)]
        one_link: list[int] = []
        if self._given_as_tuple and len(self.links) == 2:
            with contextlib.suppress(InputError):
                one_link = topology.link_indices(self.links)
        if one_link:
            raise InputError(
                f"{shown(self.links)} could be two ids or the ends of one link. "
                f"Write {shown(list(self.links))} or {shown([self.links])}."
            )
        return tuple(dict.fromkeys(found))


G = TypeVar("G", bound=Group)


def as_group(kind: type[G], item: object) -> G:
    """From a group, or from its arguments as a scenario file has them."""
    if isinstance(item, kind):
        return item
    if not isinstance(item, Mapping):
        raise InputError(f"Each of the risk_groups must be a RiskGroup, not {shown(item)}.")
    known = ("links", "nodes", "failure", "reliability", "name", "repair_time")
    for key in item:
        if key not in known:
            raise InputError(f"A risk group has no {shown(key)}.{suggestion(key, known)}")
    return kind(**item)


def on_the_map(kind: type[G], arguments: Mapping[str, Any], footprint: Footprint) -> G:
    """Its links and nodes are the network's own, and there may be thousands, so one is checked."""
    links, nodes = (tuple(arguments.get(key, ())) for key in ("links", "nodes"))
    group = kind(**{**arguments, "links": [*links[:1]], "nodes": nodes[:1]})
    vars(group).update(links=links, nodes=nodes, _footprint=footprint)
    return group


def footprint_of(group: Group) -> Footprint | None:
    return vars(group).get("_footprint")


def resolved(
    groups: Sequence[G], topology: Topology, repair_time: object
) -> tuple[tuple[G, ...], tuple[tuple[int, ...], ...]]:
    """The groups with their links as (u, v, key) and their nodes by key; and the links' indices.

    `repair_time` is for those without their own: one time, or a mapping by name.
    """
    found, members = [], []
    times = _times_by_name(groups, repair_time)
    for number, group in enumerate(groups, start=1):
        name = number if group.name is None else shown(group.name)
        with errors_prefixed(f"In risk group {name}"):
            indices = group.link_indices(topology)
            nodes = dict.fromkeys(topology.nodes[topology.node_index(n)] for n in group.nodes)
        links = tuple(topology.links[index] for index in indices)
        time = group.repair_time or times.get(group.name)
        found.append(_changed(group, links=links, nodes=tuple(nodes), repair_time=time))
        members.append(indices)
    return tuple(found), tuple(members)


def node_indices(groups: Sequence[Group], topology: Topology) -> tuple[tuple[int, ...], ...]:
    """`Arrays.group_nodes`, for groups that are resolved."""
    indices = [tuple(topology.index_of_key[node] for node in group.nodes) for group in groups]
    while indices and not indices[-1]:
        indices.pop()
    return tuple(indices)


def _times_by_name(groups: Sequence[Group], given: object) -> dict[str | None, float]:
    """Also checks that no name is repeated."""
    for _, index in repeats_in(group.name for group in groups):
        raise InputError(f"Two risk groups are named {shown(groups[index].name)}. Rename one.")
    names = {group.name for group in groups if group.name is not None}
    if given is None:
        return {}
    if not groups:
        raise InputError("group_repair_time needs a risk group.")
    if not hasattr(given, "items"):
        return dict.fromkeys([None, *names], hours(given, "group_repair_time"))
    for name in (name for name, _ in given.items() if str(name) not in names):
        raise InputError(
            f"In group_repair_time: there is no risk group {shown(name)}.{suggestion(name, names)}"
        )
    return {str(name): hours(t, f"The repair time of {shown(name)}") for name, t in given.items()}


def as_they_are(groups: Sequence[G], arrays: Arrays, topology: Topology) -> tuple[G, ...]:
    """The groups with the links, probabilities and repair times that they have in `arrays`."""
    first, times = len(arrays.failure) - len(groups), arrays.repair_time
    return tuple(
        _changed(
            group,
            links=tuple(topology.links[link] for link in members),
            failure=float(arrays.failure[index]),
            reliability=float(arrays.reliability[index]),
            repair_time=None if times is None or math.isnan(times[index]) else float(times[index]),
        )
        for index, (group, members) in enumerate(zip(groups, arrays.groups, strict=True), first)
    )


def _changed(group: G, **changes: object) -> G:
    changed = copy.copy(group)
    vars(changed).update(changes)
    return changed
