"""An upgrade's links, nodes and risk groups, looked up in one scenario."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, SupportsFloat, TypeVar

import numpy as np

from perfrs._checks.numbers import probability_pair, sequence
from perfrs._checks.wording import errors_prefixed, listed_values, notify, shown, suggestion
from perfrs._model import new_links
from perfrs._model.arrays import Floats
from perfrs._model.chances import Chance
from perfrs._model.columns import id_column, role_of, stem_of
from perfrs._model.conventions import Conventions
from perfrs._model.coordinates import Position
from perfrs._model.measures import ShareLost
from perfrs._model.records import ByRow, Record
from perfrs._model.risk_column import folded, group_names
from perfrs._model.row import Row
from perfrs._model.stored import Stored, storable
from perfrs._model.topology import Topology
from perfrs._model.units import TIME, currency_in
from perfrs._model.unused import ROW_REMEDIES, unused_notices
from perfrs.errors import InputError

AnyOffer = TypeVar("AnyOffer", bound="Offer")

AddedLink = tuple[Hashable, Hashable, Record]
"""The ends and the attributes of a link that an offer builds."""

CHANGES = {
    "link": ("failure", "repair_time"),
    "node": ("node_failure", "node_repair_time"),
    "group": ("group_failure", "group_repair_time"),
}
"""By kind of part, the fields of an offer that give it a new probability and a new repair time."""


@storable
class Origin(NamedTuple):
    """The table that an offer was read from."""

    file: str
    bare_times: tuple[str, ...]
    """The columns whose times were taken for hours, in rows that harden."""
    currency: str = ""


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Offer(Stored):
    """The fields of `perfrs.Upgrade`, which checks them."""

    name: str
    cost: float
    add: tuple[AddedLink, ...]
    failure: dict[Hashable, SupportsFloat]
    node_failure: dict[Hashable, SupportsFloat]
    group_failure: dict[Hashable, SupportsFloat]
    repair_time: dict[Hashable, float]
    node_repair_time: dict[Hashable, float]
    group_repair_time: dict[Hashable, float]
    capacity: dict[Hashable, SupportsFloat | str]
    _origin: Origin | None = None
    _is_suggested: bool = False
    """Whether its links are straight lines on the map, at a price per kilometre."""

    _format_version = 3

    def _restore(self, state: dict[str, Any], version: int) -> None:
        vars(self).update({times: {} for _, times in CHANGES.values()} | {"capacity": {}} | state)


def with_origin(offer: AnyOffer, origin: Origin) -> AnyOffer:
    vars(offer)["_origin"] = origin
    return offer


def as_suggested(offer: AnyOffer) -> AnyOffer:
    vars(offer)["_is_suggested"] = True
    return offer


def is_suggested(offer: Offer) -> bool:
    return bool(vars(offer).get("_is_suggested"))


def stated_currency(offers: Iterable[Offer]) -> str:
    """That of the first table of offers that states one."""
    origins = (vars(offer).get("_origin") for offer in offers)
    return next((origin.currency for origin in origins if origin and origin.currency), "")


def check_currency(offers: Iterable[Offer], currency: str | None) -> None:
    """A $ reads as USD but may be any dollar, so it contradicts nothing."""
    stated, named = stated_currency(offers), currency_in(currency or "")
    if stated and named and stated != named and "USD" not in (stated, named):
        raise InputError(
            f"The offers are in {shown(stated)}, but the scenario's currency is {shown(currency)}. "
            "Write both in one."
        )


def checked_offers(given: object) -> tuple[Offer, ...]:
    offers = sequence(given, "upgrades", "[Upgrade(...)]")
    names = set()
    for offer in offers:
        if not isinstance(offer, Offer):
            hint = " Put * before a list of them." if isinstance(offer, tuple) else ""
            raise InputError(f"Each of the upgrades must be an Upgrade, not {shown(offer)}.{hint}")
        if offer.name in names:
            raise InputError(f"Two upgrades are named {shown(offer.name)}. Rename one.")
        names.add(offer.name)
    return offers


class NewLink(NamedTuple):
    ends: tuple[Hashable, Hashable]
    chance: Chance
    length: float
    repair_time: float
    id: object
    groups: tuple[str, ...]
    capacity: float


Part = tuple[str, Hashable]
"""One of the kinds in `CHANGES`, and a link's or a group's number or a node's key."""


@dataclass
class Changes:
    """What one offer does."""

    name: str
    new_links: list[NewLink]
    chances: dict[Part, Chance] = field(default_factory=dict)
    hours: dict[Part, float] = field(default_factory=dict)
    """The new repair times."""
    capacities: dict[int, float] = field(default_factory=dict)
    """By link."""
    new_rows: list[Record] = field(default_factory=list)
    """The attributes of the new links."""


@dataclass(frozen=True)
class Setting:
    """The parts of a scenario that an offer's links, nodes and groups are looked up in."""

    topology: Topology
    group_names: Sequence[str]
    length: str | None
    positions: Sequence[Position | None]
    conventions: Conventions
    traffic: ShareLost | None
    hazards: Mapping[str, bytes]
    """By the name of its risk group, a hazard's area."""

    def changes(self, offer: Offer) -> Changes:
        with errors_prefixed(f"In upgrade {shown(offer.name)}"):
            built = self._new_links(offer)
            found = Changes(offer.name, [link for link, _ in built], capacities=self._wider(offer))
            found.new_rows = [row for _, row in built]
            ends = (end for link in found.new_links for end in link.ends)
            new_nodes = [end for end in ends if end not in self.topology.index_of_key]
            for kind, (failures, times) in CHANGES.items():
                for name, failure in getattr(offer, failures).items():
                    chance = probability_pair(failure, "A failure probability")
                    for part in self._parts(kind, name, new_nodes):
                        found.chances[part] = min(chance, found.chances.get(part, chance))
                for name, hours in getattr(offer, times).items():
                    for part in self._parts(kind, name, new_nodes):
                        found.hours[part] = min(hours, found.hours.get(part, hours))
            for node in new_nodes:
                if self.conventions.node_chance is None and ("node", node) not in found.chances:
                    raise InputError(
                        f"The new node {shown(node)} has no failure probability, and the scenario "
                        "reads one from every node. Give it in the upgrade's node_failure."
                    )
            return found

    def _wider(self, offer: Offer) -> dict[int, float]:
        if self.traffic is None:
            if offer.capacity:
                notify("An upgrade's capacity changes nothing here. Only a Traffic has capacities.")
            return {}
        found: dict[int, float] = {}
        for name, given in offer.capacity.items():
            new = new_links.in_unit(given, "", self.traffic, f"The capacity of link {shown(name)}")
            for link in self.topology.link_indices(name):
                if new < (old := self.traffic.capacities[link]) * (1 - 1e-9):
                    raise InputError(
                        f"The new capacity of link {self.topology.describe_link(link)} is {new:g}, "
                        f"below its present {old:g}. Give all that it will have, not what is added."
                    )
                found[link] = max(new, float(old), found.get(link, new))
        return found

    def _parts(self, kind: str, name: Hashable, new_nodes: Sequence[Hashable]) -> list[Part]:
        topology = self.topology
        if kind == "link":
            return [(kind, index) for index in topology.link_indices(name)]
        if kind == "node":
            return [
                (kind, name if name in new_nodes else topology.nodes[topology.node_index(name)])
            ]
        return [(kind, self._group_index(name))]

    def _group_index(self, name: object) -> int:
        if (known := self._known_group(name)) in self.group_names:
            return self.group_names.index(known)
        raise self._no_group(name)

    @cached_property
    def _groups_by_spelling(self) -> dict[str, str]:
        names = [*filter(None, self.conventions.spare_groups), *self.group_names]
        return {folded(name): name for name in names} | {name: name for name in names}

    def _known_group(self, name: object) -> str | None:
        spellings = self._groups_by_spelling
        return spellings.get(str(name)) or spellings.get(folded(str(name)))

    def _no_group(self, name: object) -> InputError:
        known = f" Its risk groups are {listed_values(self.group_names)}."
        hint = suggestion(name, self.group_names) or (known if self.group_names else "")
        return InputError(f"The scenario has no risk group {shown(name)}.{hint}")

    def _end(self, name: Hashable) -> Hashable:
        """The key of the node of that name, or the name itself if the node is new."""
        index = self.topology.find_node(name)
        return name if index is None else self.topology.nodes[index]

    def _new_links(self, offer: Offer) -> list[tuple[NewLink, Record]]:
        rows = [
            Row(given, f"link {shown((u, v))}", self.conventions.units) for u, v, given in offer.add
        ]
        links = [
            (self._new_link(u, v, row), row.record)
            for (u, v, _), row in zip(offer.add, rows, strict=True)
        ]
        if (origin := vars(offer).get("_origin")) is None:
            return links
        for row in rows:
            for notice in unused_notices(ByRow([row.record]), row.used, ROW_REMEDIES):
                notify(f"{origin.file}: {notice}")
        for name in origin.bare_times:
            if {TIME.sizes.get(u, 1) for u in self.conventions.units.get(stem_of(name), ())} - {1}:
                raise InputError(
                    f"In {origin.file}, {shown(name)} has no unit, and the network's is not in "
                    f"hours. Put the unit in the header, as in {shown(f'{name} (min)')}."
                )
        return links if self.topology.directed else _without_opposites(links, origin.file)

    def _new_link(self, tail: Hashable, head: Hashable, row: Row) -> NewLink:
        ends, conventions = (self._end(tail), self._end(head)), self.conventions
        if ends[0] == ends[1]:
            raise InputError(f"The new {row.noun} joins a node to itself. Give it two ends.")
        indices = [self.topology.index_of_key.get(end) for end in ends]
        places = np.array([p for i in indices if i is not None and (p := self.positions[i])])
        id_name = id_column(list(row.record))
        return NewLink(
            ends,
            new_links.chance(row, conventions, places),
            1.0 if self.length is None else new_links.length(row, self.length, conventions, places),
            new_links.repair_time(row, conventions),
            row.record[id_name] if id_name else None,
            tuple(dict.fromkeys([*self._groups_of(row), *self._hazards_on(row, places)])),
            new_links.capacity(row, self.traffic),
        )

    @cached_property
    def _areas(self) -> Any:
        from perfrs._model.hazards import Areas

        return Areas(self.hazards)

    def _hazards_on(self, row: Row, places: Floats) -> list[str]:
        return (
            self._areas.crossed_by(row.record, places, f"the new {row.noun}")
            if self.hazards
            else []
        )

    def _groups_of(self, row: Row) -> Iterator[str]:
        """The network's own column may name new groups. Any other counts if it names known ones."""
        own = row.column(self.conventions.risk_column, None)
        for column, cell in row.record.items():
            if column != own and role_of(column) != "groups":
                continue
            try:
                names = [cell] if cell in self.group_names else group_names(cell)
            except InputError as error:
                raise InputError(f"The {shown(column)} of the new {row.noun} {error}") from None
            is_only = own is None and self.conventions.risk_column is not None
            is_sure = column in (own, "risk_groups") or is_only
            if is_sure or all(map(self._known_group, names)):
                row.used.add(column)
            for name in names:
                if known := self._known_group(name):
                    yield known
                elif is_sure:
                    yield self._new_group(name)

    def _new_group(self, name: str) -> str:
        if None not in self.conventions.spare_groups:
            raise self._no_group(name)
        digits = re.findall("[0-9]+", name)
        alike = [other for other in self.group_names if re.findall("[0-9]+", other) == digits]
        if hint := suggestion(name, alike):
            notify(f"An offer's risk group {shown(name)} was taken for a new one.{hint}")
        return name


def _without_opposites(
    links: list[tuple[NewLink, Record]], file: str
) -> list[tuple[NewLink, Record]]:
    """As in a network's own table, two rows that differ only in direction are one link."""
    kept = []
    unpaired: dict[tuple[Hashable, ...], list[NewLink]] = {}
    for link, row in links:
        opposites = unpaired.get((*link.ends[::-1], repr(link.id)))
        # They are compared as text, since a repair time that is NaN equals nothing.
        is_one = bool(opposites) and repr(opposites and opposites[0][1:]) == repr(link[1:])
        if opposites:
            opposites.pop(0)
            notify(
                f"{file}: the new link {shown(link.ends)} is listed once in each direction, and "
                f"was read as {'one' if is_one else 'two, since the rows differ'}. Write one "
                "link once, and parallel links the same way round."
            )
        else:
            unpaired.setdefault((*link.ends, repr(link.id)), []).append(link)
        kept += [] if is_one else [(link, row)]
    return kept
