"""Lengths, latencies and failure probabilities, worked out from a network's other attributes.

Each step leaves a note of its settings among the network's own attributes. From those notes a
scenario takes its repair times, and treats the links that an upgrade adds like the others.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from perfrs._checks.numbers import non_negative, positive
from perfrs._checks.wording import counted, listed, notify, shown
from perfrs._model import units
from perfrs._model.arrays import Floats
from perfrs._model.attributes import Attributes
from perfrs._model.coordinates import Kind, Position, find_positions
from perfrs._model.network import Network
from perfrs._model.quantities import measured
from perfrs._model.records import Record
from perfrs._model.repairs import names_attribute
from perfrs._model.units import HOURS_PER_YEAR, LENGTH, RATE, TIME
from perfrs.errors import InputError

NOTES = "perfrs_derived"
"""The network attribute that holds the notes. They are JSON text, which any format can store."""

EARTH_RADIUS_KM = 6371.0088


def lengths(
    network: Network,
    *,
    fallback_km: float | None = None,
    route_factor: float = 1.0,
    degrees: bool | None = None,
) -> Network:
    factor = positive(route_factor, "route_factor")
    fallback = None if fallback_km is None else non_negative(fallback_km, "fallback_km")
    if not isinstance(degrees, bool | None):
        raise InputError(f"degrees must be true or false, not {shown(degrees)}.")
    positions, kind = find_positions(network.nodes.records)
    places, trouble = on_earth(positions, stated_kind(kind, network.attributes), degrees)
    tails, heads = network.topology.ends

    ends = np.concatenate([tails, heads])
    unplaced = np.unique(ends[np.isnan(places[ends, 0])]).tolist()
    if unplaced and fallback is None:
        names = listed([network.nodes.describe(node) for node in unplaced[:8]], len(unplaced))
        raise InputError(
            f"Lengths need longitudes and latitudes, but {trouble} on "
            f"{counted(len(unplaced), 'node')}: {names}. Add them, or give fallback_km."
        )
    km = factor * great_circle(places[tails], places[heads])
    placed = network.with_values("km", np.where(np.isnan(km), fallback or 0.0, km))
    guesses = {"fallback_km": fallback, "guessed": int(np.isnan(km).sum())} if unplaced else {}
    return _noted(placed, "km", route_factor=factor, degrees=not np.isnan(places).all(), **guesses)


def latency(network: Network, *, length: str = "km", km_per_ms: float = 200.0) -> Network:
    speed = positive(km_per_ms, "km_per_ms")
    timed = network.with_values("latency_ms", _km(network.links, length) / speed)
    return _noted(timed, "latency_ms", length=length, km_per_ms=speed)


def failure_from_mtbf(
    network: Network, *, mtbf: float | str, mttr: float | str, nodes: bool = False
) -> Network:
    parts = network.nodes if nodes else network.links
    up, down = amounts(parts, mtbf, "mtbf", TIME), amounts(parts, mttr, "mttr", TIME)
    for index in np.flatnonzero(up == 0)[:1].tolist():
        raise InputError(
            f"The mtbf of {parts.noun} {parts.describe(index)} is 0, so it would never work. "
            "Give a time above 0."
        )
    return _failing(network, nodes, up, down, mtbf=mtbf, mttr=mttr)


def failure_from_rate(
    network: Network, *, failures_per_year: float | str, mttr: float | str, nodes: bool = False
) -> Network:
    parts = network.nodes if nodes else network.links
    rate = amounts(parts, failures_per_year, "failures_per_year", RATE)
    down = rate * amounts(parts, mttr, "mttr", TIME)
    return _failing(
        network, nodes, HOURS_PER_YEAR, down, failures_per_year=failures_per_year, mttr=mttr
    )


def failure_from_cuts(
    network: Network, *, km_per_yearly_cut: float | str, mttr: float | str, length: str = "km"
) -> Network:
    links = network.links
    spacing = amounts(links, km_per_yearly_cut, "km_per_yearly_cut", LENGTH)
    if not spacing.all():
        raise InputError("km_per_yearly_cut must be above 0 on every link.")
    down = amounts(links, mttr, "mttr", TIME) * _km(links, length)
    settings = {"km_per_yearly_cut": km_per_yearly_cut, "mttr": mttr, "length": length}
    return _failing(network, False, spacing * HOURS_PER_YEAR, down, **settings)


def _failing(
    network: Network, nodes: bool, up: Floats | float, down: Floats, **settings: object
) -> Network:
    parts = network.nodes if nodes else network.links
    failure = share_down(up, down, lambda index: f"{parts.noun} {parts.describe(index)}")
    failing = network.with_values("failure", failure, nodes=nodes)
    return _noted(failing, "node_failure" if nodes else "failure", **settings)


def share_down(up: Floats | float, down: Floats | float, describe: Callable[[int], str]) -> Floats:
    """The probability of being down, from the times up and down or any multiple of the two."""
    for index in np.flatnonzero(down > up)[:1].tolist():
        notify(
            f"The MTTR of {describe(index)} is above its MTBF, so it would be down most of the "
            "time. Are the two swapped, or in different units?"
        )
    return np.asarray(down / (up + down))


def amounts(parts: Attributes, given: object, argument: str, kind: units.Kind) -> Floats:
    """For every link or node, from a number, a text with a unit or an attribute of either."""
    argument = f"node_{argument}" if parts.noun == "node" else argument
    if names_attribute(given, parts):
        return measured(parts, parts.resolve(given, argument), kind)
    return np.full(len(parts.records), units.amount(given, kind, "", argument))


def _km(links: Attributes, name: str) -> Floats:
    return measured(links, links.resolve(name, "length"), LENGTH)


def notes_of(attributes: Record) -> dict[str, Record]:
    """For each attribute that was derived, the settings that it was derived with."""
    try:
        notes = json.loads(attributes.get(NOTES, "{}"))
        return {name: dict(settings) for name, settings in notes.items()}
    except (AttributeError, TypeError, ValueError, RecursionError):
        return {}


def _noted(network: Network, name: str, **settings: object) -> Network:
    notes = json.dumps(notes_of(network.attributes) | {name: settings}, default=float)
    return replace(network, attributes=network.attributes | {NOTES: notes})


def stated_kind(kind: Kind, attributes: Record) -> Kind:
    """What the coordinates measure. The network's own attributes may say that they are pixels."""
    if kind != "degrees" and attributes.get("coordinatesType") == "pixel":
        return "drawing"
    return kind


def on_earth(
    positions: Sequence[Position | None], kind: Kind, degrees: bool | None
) -> tuple[Floats, str]:
    """Each node's longitude and latitude, or NaN; and words for why some are NaN."""
    places = np.array([one or (np.nan, np.nan) for one in positions], dtype=float).reshape(-1, 2)
    known = places[~np.isnan(places[:, 0])]
    if kind != "degrees" and not degrees and len(known):
        if (
            degrees is False
            or kind == "drawing"
            or (np.abs(known) > (180, 90)).any()
            or (known == np.rint(known)).all()
        ):
            return np.full_like(places, np.nan), "the coordinates are pixels"
        notify(
            "The nodes' coordinates were taken for longitude and latitude, though the network does "
            "not say so. Give degrees=True to confirm, or degrees=False if they are a drawing's."
        )
    outside = (np.abs(places) > (360, 90)).any(axis=1)
    places[outside] = np.nan
    return places, f"they are missing{' or out of range' if outside.any() else ''}"


def great_circle(start: Floats, end: Floats) -> Floats:
    """Kilometres between rows of longitude and latitude, by the haversine formula."""
    (lon1, lat1), (lon2, lat2) = np.radians(start).T, np.radians(end).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2
    haversine += np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    distances: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return distances
