"""Hazards, from GeoJSON or KML. Each feature is one event."""

import math
import os
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from perfrs._checks.wording import counted, errors_prefixed, listed_values, notify, shown
from perfrs._model import shapes, units
from perfrs._model.arrays import Floats
from perfrs._model.columns import normalized
from perfrs._model.hazards import Hazard
from perfrs._model.records import Record
from perfrs._model.repairs import hours, years
from perfrs.errors import InputError
from perfrs.io.formats import geojson, kml
from perfrs.io.side_tables.opening import opened
from perfrs.io.syntax.json_text import as_list, as_object, parse

_KEYS = {
    "name": "name",
    "peryear": "per_year",
    "returnperiod": "return_period",
    "returnperiodyears": "return_period",
    "repairtime": "repair_time",
    "repairtimeh": "repair_time",
    "repairtimehours": "repair_time",
    "radiuskm": "radius_km",
}
"""By a property's name in plain letters."""
_WIDEST_KM = 9000
"""A larger circle could hold both poles."""


def read_hazards(source: object) -> list[Hazard]:
    """From a path, or from GeoJSON as a mapping, or from what has a ``__geo_interface__``."""
    source = getattr(source, "__geo_interface__", source)
    if isinstance(source, Mapping):
        return _hazards(dict(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"hazards is {shown(source)}. Give the path of a GeoJSON or KML file.")
    with opened(source) as file:
        if isinstance(file.content, bytes) or file.format not in ("json", "geojson", "kml"):
            raise InputError(
                "hazards must be GeoJSON, KML or KMZ. Convert it with QGIS or ogr2ogr."
            )
        is_kml = file.format == "kml"
        return _hazards(
            kml.as_geojson(file.content, file.tables) if is_kml else parse(file.content)
        )


def _hazards(document: Record) -> list[Hazard]:
    is_one = document.get("type") == "Feature"
    features = [document] if is_one else as_list(document.get("features"), "'features'")
    if not features:
        raise InputError("it has no features, so no hazards.")
    found, uses, crossing = list[Hazard](), Counter[str](), list[str]()
    centres: list[tuple[int, Floats, float]] = []
    for number, item in enumerate(features, start=1):
        feature = as_object(item, f"feature {number}")
        given = as_object(feature.get("properties"), f"the properties of feature {number}")
        own = {
            key: value
            for name, value in given.items()
            if (key := _KEYS.get(normalized(str(name))))
            and value not in (None, "")
            and value == value
        }
        name = " ".join(str(own.get("name", feature.get("id", f"hazard {number}"))).split())
        uses[name] += 1
        name += f" (feature {number})" * (uses[name] > 1)
        with errors_prefixed(f"feature {number}, {shown(name)}"):
            if "repair_time" not in own or ("per_year" in own) == ("return_period" in own):
                raise InputError(
                    "a hazard needs a repair_time, and either per_year or return_period. It has "
                    f"{listed_values(list(given)) or 'no properties'}."
                )
            areas, around, crosses = _parts(as_object(feature.get("geometry"), "its geometry"), own)
            found.append(Hazard(name, _rate(own), hours(own["repair_time"], "repair_time"), areas))
        centres += [(number - 1, *each) for each in around]
        crossing += [name] * crosses
    if crossing:
        notify(
            f"{counted(len(crossing), 'hazard')} with an edge of over 180 degrees, such as "
            f"{shown(crossing[0])}, went the short way, over the date line. If the long way is "
            "meant, add a corner on it."
        )
    if centres:
        owners, places, radii = zip(*centres, strict=True)
        for at, circle in zip(
            owners, shapes.circles(np.array(places), np.array(radii)), strict=True
        ):
            found[at].area.append(circle)
    return [hazard._replace(area=shapes.joined(hazard.area)) for hazard in found]


def _rate(own: Record) -> float:
    if "per_year" in own:
        return units.amount(own["per_year"], units.RATE, "", "per_year")
    rate = 1 / years(own["return_period"], "return_period")
    if math.isinf(rate):
        raise InputError("its return_period is too short. Give it in years.")
    return rate


def _parts(geometry: Record, own: Record) -> tuple[list[Any], list[tuple[Floats, float]], bool]:
    """Its polygons, its circles' centres and radii, and whether a polygon crosses the date line."""
    areas, circles, crosses, parts = [], [], False, geojson.single_shapes(geometry, "it")
    for kind, coordinates in parts:
        if kind == "Polygon" and (listed := as_list(coordinates, "its coordinates")):
            rings = [_places(ring, 3) for ring in listed]
            rings = [np.concatenate([ring, ring[:1]]) for ring in rings]
            crosses |= any(shapes.turns_in(ring).any() for ring in rings)
            areas.append(shapes.polygon(rings))
        elif kind == "Point" and "radius_km" in own:
            km = units.amount(own["radius_km"], units.LENGTH, "", "radius_km")
            if not 0 < km <= _WIDEST_KM:
                raise InputError(
                    f"its radius_km is {km:g}. Give one above 0, up to {_WIDEST_KM:,}."
                )
            circles.append((_places([coordinates], 1)[0], km))
    kinds = {kind for kind, _ in parts}
    # Google Earth puts a point beside a polygon, to hold its label.
    if (
        not (areas or circles)
        or not kinds <= {"Point", "Polygon"}
        or ("radius_km" in own) > ("Point" in kinds)
    ):
        raise InputError(
            f"it is {listed_values(sorted(map(str, kinds))) or 'without a geometry'}. A hazard "
            "is a polygon, or a point with radius_km."
        )
    return areas, circles, crosses


def _places(coordinates: object, fewest: int) -> Floats:
    places = np.array(geojson.path_of(coordinates, "it", fewest))
    if (np.abs(places) > (360, 90)).any():
        raise InputError(
            "its coordinates are not longitude and latitude, in that order. Convert them to WGS 84."
        )
    return places
