"""KML (OGC 12-007r2) and its zipped form KMZ, read as the GeoJSON that they amount to."""

import io
import re
import zipfile
import zlib

from perfrs._checks.wording import counted, listed_values, shown
from perfrs._model.records import Record
from perfrs.errors import InputError
from perfrs.io import files, limits
from perfrs.io.contents import Options, Tables
from perfrs.io.formats import geojson
from perfrs.io.syntax.xml_walk import Element, walk

_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,17})(\.[0-9]++)?([eE][-+]?[0-9]{1,3})?")
_NOT_IN_SERVICE = re.compile("(?i)planned|proposed|future|construction|retired|abandoned|decommiss")
_CARRIERS = ("MultiGeometry", "outerBoundaryIs", "innerBoundaryIs")
"""They hand on the shapes that are inside them."""


def read(text: str, options: Options, tables: Tables) -> None:
    limits.check_ahead(text, r"<(?:\w++:)?LineString", limits.LINKS, "links")
    limits.check_ahead(text, r"<(?:\w++:)?Point", limits.NODES, "nodes")
    document = as_geojson(text, tables)
    folders = {str(each["properties"].get("folder", "")) for each in document["features"]}
    if idle := sorted(filter(_NOT_IN_SERVICE.search, folders)):
        tables.notices.append(
            f"what is in the folder {listed_values(idle)} was taken to be in service. If it is "
            "not, remove it, or give its lines a status."
        )
    geojson.fill(document, options, tables)
    tables.format = "kml"


def unzipped(data: bytes, notices: list[str]) -> bytes | None:
    """The main document of a KMZ file. None if the archive holds no KML."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [n for n in archive.namelist() if n.lower().endswith(".kml") and n[:2] != "__"]
            if not names:
                return None
            main, *others = sorted(names, key=lambda name: (name != "doc.kml", "/" in name))
            if others:
                notices.append(
                    f"only {shown(main)} was read, and not {listed_values(others)}. Open it in "
                    "Google Earth, and save all as one KML file."
                )
            limits.check(archive.getinfo(main).file_size, limits.BYTES, "bytes")
            return files.read_within_limit(archive.open(main))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise InputError(f"its zip archive cannot be read: {error}. Save it again.") from None


def as_geojson(text: str, tables: Tables) -> Record:
    features: list[Record] = []
    elsewhere: list[Element] = []

    def finish(element: Element, around: list[Element]) -> None:
        tag, found, outer = element.tag, element.found, around[-1].found
        if element.foreign:
            if tag in ("Track", "MultiTrack"):
                outer.setdefault("shapes", []).append({"type": tag})
        elif tag in ("name", "value", "coordinates"):
            outer[tag] = _places(element.text) if tag == "coordinates" else element.text.strip()
        elif tag in ("Data", "SimpleData"):
            holder = next((one for one in reversed(around) if one.tag == "Placemark"), element)
            value = _typed(found.get("value", "") if tag == "Data" else element.text.strip())
            holder.found.setdefault("data", {})[element.attributes.get("name", "")] = value
        elif own := _shapes(element):
            at = 0 if tag == "outerBoundaryIs" else len(outer.setdefault("shapes", []))
            outer.setdefault("shapes", [])[at:at] = own
        elif tag == "Placemark":
            features.append(_feature(element, around))
        elif tag == "NetworkLink":
            elsewhere.append(element)

    walk(text, finish, "kml")
    if elsewhere:
        tables.notices.append(
            f"{counted(len(elsewhere), 'NetworkLink')} to other files went unread. Save their "
            "contents in this one."
        )
    return {"features": features}


def _shapes(element: Element) -> list[Record]:
    tag, inner = element.tag, element.found.get("shapes", [])
    places = element.found.get("coordinates", [])
    if tag == "Point":
        return [{"type": tag, "coordinates": places[0] if places else None}]
    if tag in ("LineString", "LinearRing"):
        return [{"type": tag, "coordinates": places}]
    if tag == "Polygon":
        return [{"type": tag, "coordinates": [ring.get("coordinates") for ring in inner]}]
    return list(inner) if tag in _CARRIERS else []


def _feature(placemark: Element, around: list[Element]) -> Record:
    found = placemark.found
    folders = [one.found["name"] for one in around if one.tag == "Folder" and "name" in one.found]
    given = {"name": found.get("name"), "folder": " / ".join(folders)} | found.get("data", {})
    return {
        "properties": {name: value for name, value in given.items() if value not in (None, "")},
        "geometry": {"type": "GeometryCollection", "geometries": found.get("shapes", [])},
    }


def _places(text: str) -> list[list[float]]:
    tight = " ".join(text.split()).replace(" ,", ",").replace(", ", ",")
    try:
        places = [[float(part) for part in place.rstrip(",").split(",")] for place in tight.split()]
    except ValueError:
        places = [[]]
    if not all(2 <= len(place) <= 3 for place in places):
        raise InputError(
            f"the coordinates {shown(tight)} are not valid. Give longitude,latitude for each "
            "place, with spaces between the places."
        )
    return places


def _typed(text: str) -> object:
    """KML's values are all text. One such as 007 stays so."""
    number = _NUMBER.fullmatch(text)
    return text if number is None else float(text) if any(number.groups()) else int(text)
