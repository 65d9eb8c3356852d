"""Floods, storms and earthquakes: the links and nodes that each of them takes down."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from perfrs._checks.wording import counted, listed, notify
from perfrs._model import shapes
from perfrs._model.arrays import Floats
from perfrs._model.courses import courses_of
from perfrs._model.groups import Footprint
from perfrs._model.network import Network
from perfrs._model.records import ByRow, Record
from perfrs._model.units import HOURS_PER_YEAR

_NAMED = 12


class Hazard(NamedTuple):
    name: str
    per_year: float
    hours: float
    area: Any


def groups_of(network: Network, hazards: Sequence[Hazard]) -> Iterator[tuple[Record, Footprint]]:
    """For every hazard, the arguments of its risk group. It may have no links and no nodes."""
    topology, (places, lines, _) = network.topology, shapes.placed(network, "Hazards")
    _name_the_unplaced(network, places, lines)
    areas = np.array([hazard.area for hazard in hazards], dtype=object)
    links, nodes = (shapes.hit_by(areas, parts) for parts in (lines, shapes.points(places)))
    if not (any(links) or any(nodes)):
        notify("No hazard hits the network. Do both give the longitude before the latitude?")
    for hazard, crossing, inside in zip(hazards, links, nodes, strict=True):
        odds = hazard.per_year / HOURS_PER_YEAR * hazard.hours
        arguments = {
            "links": [topology.links[link] for link in crossing],
            "nodes": [topology.nodes[node] for node in inside],
            "failure": odds / (1 + odds),
            "name": hazard.name,
            "repair_time": hazard.hours,
        }
        yield arguments, Footprint("hazard", shapes.packed(hazard.area))


def _name_the_unplaced(network: Network, places: Floats, lines: shapes.Shapes) -> None:
    """A node is placed well enough if all its links have courses, since they lead to it."""
    links = [at for at, line in enumerate(lines) if line is None]
    ends = np.column_stack(network.topology.ends)
    is_unplaced = np.isnan(places[:, 0])
    is_unplaced[np.setdiff1d(ends, ends[links])] = False
    parts = (network.nodes, np.flatnonzero(is_unplaced).tolist()), (network.links, links)
    names = []
    for of, own in (part for part in parts if part[1]):
        first = listed([of.describe(at) for at in own[:_NAMED]], len(own))
        names.append(f"{counted(len(own), of.noun)}: {first}")
    if names:
        notify(
            f"For want of coordinates, it is not known which hazards hit {'; and '.join(names)}. "
            "They are not safe, and the answer is too good if one does. Give them a longitude and "
            "a latitude."
        )


class Areas:
    """The hazards that a link which an offer builds may cross."""

    def __init__(self, by_name: Mapping[str, bytes]) -> None:
        self._names, self._areas = list(by_name), shapes.unpacked(list(by_name.values()))

    def crossed_by(self, link: Record, ends: Floats, noun: str) -> list[str]:
        """`ends` has the places of those of its ends that have one."""
        course, known = courses_of(ByRow([link])) or [None], np.full((2, 2), np.nan)
        known[: len(ends)] = ends.reshape(-1, 2)
        line = shapes.lines(course, known[:1], known[1:], lambda _: noun)
        if line[0] is None:
            notify(
                f"For want of coordinates, it is not known which hazards hit {noun}, and it may "
                "look better than it is. Give it a geometry."
            )
        return [self._names[at] for at in np.unique(shapes.meetings(self._areas, line)[0])]
