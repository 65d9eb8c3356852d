"""How a scenario read its links and nodes, so that those an upgrade adds can be read alike."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from perfrs._checks.numbers import probability_pair
from perfrs._model import derivations
from perfrs._model.arrays import Floats
from perfrs._model.chances import Chance, failure_first
from perfrs._model.columns import stem_of
from perfrs._model.coordinates import Kind
from perfrs._model.network import Network
from perfrs._model.quantities import column_units
from perfrs._model.records import Record, Records
from perfrs._model.repairs import hours, names_attribute, repair_hours
from perfrs._model.stored import storable
from perfrs._model.units import LENGTH, RATE, TIME
from perfrs.errors import InputError


@storable
@dataclass(frozen=True)
class Conventions:
    """The defaults are those of a scenario that was given mappings."""

    link_chance: tuple[str, str] | None = None
    """The argument, "failure" or "reliability", and the link attribute that it named."""
    node_chance: Chance | None = (0.0, 1.0)
    """A new node's failure and reliability, or None if each node had its own in an attribute."""
    repair_time: float | str = math.nan
    """A new link's hours, or the attribute that holds them."""
    node_repair_time: float = math.nan
    coordinates: Kind = "unstated"
    derived: dict[str, Record] = field(default_factory=dict)
    """As `derivations.notes_of` gives them."""
    units: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """By `stem_of` their names, the units that links' columns have in a header or beside them."""
    length_unit: str = ""
    risk_column: str | None = None
    spare_groups: dict[str | None, Record] = field(default_factory=dict)
    """By name, the arguments of risk groups that only an offer could bring in. None is any name."""
    spare_areas: dict[str, bytes] = field(default_factory=dict)
    """The footprints of those of them that are hazards."""


def conventions_of(network: Network, coordinates: Kind, given: Mapping[str, object]) -> Conventions:
    """`given` holds the probabilities and repair times that `Scenario` got, already checked."""
    link_chance, node_chance = None, Conventions.node_chance
    for argument in ("failure", "reliability"):
        of_links, of_nodes = given.get(argument), given.get(f"node_{argument}")
        if isinstance(of_links, str):
            link_chance = argument, network.links.resolve(of_links, argument)
        if isinstance(of_nodes, str):
            node_chance = None
        elif of_nodes is not None and not hasattr(of_nodes, "items"):
            node_chance = failure_first(argument, probability_pair(of_nodes, f"node_{argument}"))

    notes = derivations.notes_of(network.attributes)
    if not _is_derived(given.get("failure")):
        notes.pop("failure", None)
    link_time, node_time = (_time_argument(network, given, prefix) for prefix in ("", "node_"))
    link_hours = link_time if names_attribute(link_time, network.links) else _shared_time(link_time)
    node_hours = math.nan if names_attribute(node_time, network.nodes) else _shared_time(node_time)
    stated = derivations.stated_kind(coordinates, network.attributes)
    units = _units_of(network.links.records)
    return Conventions(link_chance, node_chance, link_hours, node_hours, stated, notes, units)


def _units_of(records: Records) -> dict[str, tuple[str, ...]]:
    return {
        stem_of(name): stated
        for name in records.names()
        for kind in (TIME, LENGTH, RATE)
        if stem_of(name)
        and (stated := tuple(sorted(kind.sizes.keys() & column_units(name, kind, records))))
    }


def repair_times(network: Network, given: Mapping[str, object], *, nodes: bool = False) -> Floats:
    """The hours of links or of nodes: as given, or else the MTTR behind their probabilities."""
    parts, prefix = (network.nodes, "node_") if nodes else (network.links, "")
    argument, time = f"{prefix}repair_time", _time_argument(network, given, prefix)
    if time is None or given[argument] is not None:
        return repair_hours(argument, time, parts)
    # An MTTR may be 0, and the graph may have been changed since it was used.
    with suppress(InputError):
        found = derivations.amounts(parts, time, "mttr", TIME)
        return np.where(found > 0, found, math.nan)
    return np.full(len(parts.records), math.nan)


def _time_argument(network: Network, given: Mapping[str, object], prefix: str) -> object:
    time = given[f"{prefix}repair_time"]
    if time is not None or not _is_derived(given.get(f"{prefix}failure")):
        return time
    return derivations.notes_of(network.attributes).get(f"{prefix}failure", {}).get("mttr")


def _is_derived(failure: object) -> bool:
    return isinstance(failure, str) and failure == "failure"


def _shared_time(given: object) -> float:
    """The hours that an argument gives to all parts alike, or else NaN."""
    with suppress(InputError):
        return math.nan if given is None else hours(given, "repair_time")
    return math.nan
