"""One network that holds all that some offers would build, and what each of them switches on."""

import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from perfrs._checks.wording import shown
from perfrs._model.arrays import Arrays, Floats
from perfrs._model.chances import Chance
from perfrs._model.conventions import Conventions
from perfrs._model.groups import Group
from perfrs._model.offers import Changes, NewLink, Part, Setting
from perfrs._model.records import Record
from perfrs._model.topology import Link, Topology
from perfrs.errors import InputError

_ABSENT: Chance = (1.0, 0.0)


class Grade(NamedTuple):
    """How a component fails and is repaired once an offer is taken."""

    component: int
    chance: Chance
    hours: float
    """NaN if it is not known."""
    partner: int | None = None
    """An offer that must be taken too: one of the two hardens the part, and one speeds its
    repair."""

    def repaired_in(self, hours: float) -> "Grade":
        """It fails as often as before while it works, so its odds of being down follow the time."""
        down, up = self.chance
        if down and up:
            down *= hours / self.hours
        return self._replace(chance=(down / (down + up), up / (down + up)), hours=hours)


@dataclass(frozen=True)
class Extension:
    topology: Topology
    arrays: Arrays
    """With no offer taken: every new link has the failure probability 1."""
    grades: list[list[Grade]]
    """By offer."""
    new_groups: list[Record]
    """The arguments of the risk groups that only new links are in. They follow the others."""
    capacities: list[dict[int, float]]
    """By offer, the links that it widens."""
    new_rows: list[Record]
    """The attributes of the new links."""

    def with_all_taken(self) -> Arrays:
        """Where several offers change one component, the lowest failure probability holds."""
        failure, reliability = self.arrays.failure.copy(), self.arrays.reliability.copy()
        times = _times_of(self.arrays).copy()
        grades = (grade for offer in self.grades for grade in offer)
        for grade in sorted(grades, key=lambda g: (-g.chance[0], g.chance[1], -g.hours)):
            failure[grade.component], reliability[grade.component] = grade.chance
            times[grade.component] = grade.hours
        known = None if np.isnan(times).all() else times
        taken = replace(self.arrays, failure=failure, reliability=reliability, repair_time=known)
        if taken.traffic is None:
            return taken
        capacities = taken.traffic.capacities.copy()
        for link, capacity in (entry for offer in self.capacities for entry in offer.items()):
            capacities[link] = max(capacities[link], capacity)
        return replace(taken, measure=replace(taken.traffic, capacities=capacities))


def _times_of(arrays: Arrays) -> Floats:
    unknown = np.full_like(arrays.failure, math.nan)
    return unknown if arrays.repair_time is None else arrays.repair_time


def extend(setting: Setting, arrays: Arrays, offers: Sequence[Changes]) -> Extension:
    """New links follow the old ones, offer by offer. So do new nodes."""
    topology, conventions = setting.topology, setting.conventions
    built = [link for offer in offers for link in offer.new_links]
    wider = _wider_topology(topology, built)
    index, old_links = wider.index_of_key, len(topology.links)
    new_nodes = wider.nodes[len(topology.nodes) :]
    new_node_chances = [_chance_of_new_node(node, offers, conventions) for node in new_nodes]
    nodes_fail = (
        arrays.nodes_fail
        or any(kind == "node" for each in offers for kind, _ in each.chances | each.hours)
        or any(down > 0 for down, _ in new_node_chances)
    )
    joining: dict[str, list[int]] = {name: [] for name in setting.group_names}
    for number, link in enumerate(built, old_links):
        for name in link.groups:
            joining.setdefault(name, []).append(number)
    spare = conventions.spare_groups
    new_groups: list[Record] = [
        {"name": name, "links": [wider.links[link] for link in links]}
        | (spare[name] if name in spare else spare[None])
        for name, links in list(joining.items())[len(set(setting.group_names)) :]
    ]
    added = [Group(**arguments) for arguments in new_groups]
    first_node = len(wider.links)
    first_group = first_node + nodes_fail * len(wider.nodes)

    def widened(
        old: Floats, links: Sequence[float], default: float, nodes: Sequence[float], field: str
    ) -> Floats:
        """A number per component. `default` is for the old nodes if they had none.

        The new groups have theirs in `field`.
        """
        old_groups = len(old) - len(arrays.groups)
        old_nodes = old[old_links:old_groups] if arrays.nodes_fail else default
        all_nodes = [np.broadcast_to(old_nodes, arrays.node_count), nodes] if nodes_fail else []
        groups = np.array([getattr(group, field) for group in added], dtype=float)
        return np.concatenate([old[:old_links], links, *all_nodes, old[old_groups:], groups])

    downs, ups = ([chance[side] for chance in new_node_chances] for side in (0, 1))
    node_time = conventions.node_repair_time
    old_times = _times_of(arrays)
    link_times = [link.repair_time for link in built]
    times = widened(old_times, link_times, node_time, [node_time] * len(new_nodes), "repair_time")
    new_ends = np.array([[index[u], index[v]] for u, v, _ in wider.links[old_links:]], np.uint32)
    new_tails, new_heads = new_ends.reshape(-1, 2).T
    lengths = [link.length for link in built]
    extended = replace(
        arrays,
        node_count=len(wider.nodes),
        tails=np.concatenate([arrays.tails, new_tails]),
        heads=np.concatenate([arrays.heads, new_heads]),
        lengths=None if arrays.lengths is None else np.concatenate([arrays.lengths, lengths]),
        nodes_fail=nodes_fail,
        groups=(
            *(
                (*old, *joining[name])
                for name, old in zip(setting.group_names, arrays.groups, strict=True)
            ),
            *(tuple(joining[group["name"]]) for group in new_groups),
        ),
        failure=widened(arrays.failure, [_ABSENT[0]] * len(built), 0.0, downs, "failure"),
        reliability=widened(arrays.reliability, [_ABSENT[1]] * len(built), 1.0, ups, "reliability"),
        repair_time=None if np.isnan(times).all() else times,
    )
    if traffic := arrays.traffic:
        capacities = np.append(traffic.capacities, [link.capacity for link in built])
        extended = replace(extended, measure=replace(traffic, capacities=capacities))
    numbers = itertools.count(old_links)

    def grade_now(part: Part) -> Grade:
        key: Any = index[part[1]] if part[0] == "node" else part[1]
        number = key + {"link": 0, "node": first_node, "group": first_group}[part[0]]
        chance = float(extended.failure[number]), float(extended.reliability[number])
        return Grade(number, chance, float(times[number]))

    grades = _grades(offers, grade_now)
    for own, offer in zip(grades, offers, strict=True):
        own += [Grade(next(numbers), link.chance, link.repair_time) for link in offer.new_links]
    rows = [row for offer in offers for row in offer.new_rows]
    return Extension(wider, extended, grades, new_groups, [o.capacities for o in offers], rows)


def _grades(offers: Sequence[Changes], grade_now: Callable[[Part], Grade]) -> list[list[Grade]]:
    """By offer, what it does to the parts that are there: alone, and beside each other offer."""
    grades: list[list[Grade]] = [[] for _ in offers]
    hardened: dict[Part, list[tuple[int, Grade]]] = {}
    for number, offer in enumerate(offers):
        for part, chance in offer.chances.items():
            now = grade_now(part)
            grades[number].append(Grade(now.component, chance, offer.hours.get(part, now.hours)))
            hardened.setdefault(part, []).append((number, grades[number][-1]))
    for number, offer in enumerate(offers):
        for part in (part for part in offer.hours if part not in offer.chances):
            now, hours = grade_now(part), offer.hours[part]
            if math.isnan(now.hours) and all(now.chance):
                raise InputError(
                    f"Upgrade {shown(offer.name)} changes the repair time of a {part[0]} that has "
                    "none, so its effect is unknown. Give the scenario its repair times, or the "
                    f"upgrade that {part[0]}'s new failure probability."
                )
            grades[number].append(now.repaired_in(hours))
            for other, grade in hardened.get(part, ()):
                if hours < grade.hours:
                    grades[number].append(grade.repaired_in(hours)._replace(partner=other))
                    grades[other].append(grades[number][-1]._replace(partner=number))
    return grades


def _chance_of_new_node(
    node: Hashable, offers: Sequence[Changes], conventions: Conventions
) -> Chance:
    """If every offer that reaches the node says how it fails, it is absent until one is taken."""
    others = (offer for offer in offers if ("node", node) not in offer.chances)
    if any(node in link.ends for offer in others for link in offer.new_links):
        return conventions.node_chance or _ABSENT
    return _ABSENT


def _wider_topology(topology: Topology, built: Sequence[NewLink]) -> Topology:
    ends = dict.fromkeys(end for link in built for end in link.ends)
    new_nodes = tuple(node for node in ends if node not in topology.index_of_key)
    pair = tuple if topology.directed else frozenset
    parallel: dict[Hashable, list[Link]] = {pair(link.ends): [] for link in built}
    for link in topology.links:
        if link[0] in ends and pair(link[:2]) in parallel:
            parallel[pair(link[:2])].append(link)
    links = []
    for new in built:
        others = parallel[pair(new.ends)]
        taken = {key for *_, key in others}
        u, v = others[0][:2] if others else new.ends
        others.append((u, v, next(key for key in itertools.count() if key not in taken)))
        links.append(others[-1])
    return Topology(
        (*topology.nodes, *new_nodes),
        (*topology.links, *links),
        topology.directed,
        (*topology.link_ids, *(link.id for link in built)),
        tuple((*names, *[None] * len(new_nodes)) for names in topology.aliases),
    )
