"""GeoJSON (RFC 7946): lines are links and points are nodes. OFDS spans are such lines.

A line's ends are named by its properties, or else they are wherever it starts and stops.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from perfrs._checks.wording import counted, listed_values, shown
from perfrs._model.coordinates import Position, position
from perfrs._model.courses import GEOMETRY, as_text
from perfrs._model.derivations import great_circle
from perfrs._model.records import Record
from perfrs.errors import InputError
from perfrs.io.contents import Options, Tables
from perfrs.io.syntax.json_text import as_list, as_object, node_key, parse
from perfrs.io.syntax.places import SpatialIndex, points_on, tips_of
from perfrs.io.tables.headers import are_dates, end_names
from perfrs.io.tables.numerals import is_number

# Places within 1e-5 degrees, about a metre, are one. Loose ends within 1e-3 get a warning.
_SAME_PLACE = 1e-5
_NEAR = 1e-3
_METRES_PER_DEGREE = 1e5


@dataclass
class _Feature:
    number: int
    properties: Record
    paths: list[list[Position]]
    named_ends: Sequence[object] = ()
    """A line's two ends as its properties name them, if they do."""


def read(text: str, options: Options, tables: Tables) -> None:
    fill(parse(text), options, tables)


def fill(document: Record, options: Options, tables: Tables, key_name: str | None = None) -> None:
    """``key_name`` is the property that names the points, if the format says which."""
    tables.format = "geojson"
    points, lines = _features(document, options, tables)
    if not lines:
        raise InputError("it has no LineString features, so no links.")
    places = [place for one in points + lines for path in one.paths for place in path]
    degrees = all(abs(x) <= 360 and abs(y) <= 90 for x, y in places)
    nodes = _Nodes(tables, degrees)
    _take_named_ends(lines, points, options, tables)
    ends = {str(_key(end)) for line in lines for end in line.named_ends}
    nodes.add_points(points, ends, key_name)
    for line in lines:
        nodes.add_named_ends(line)
    unnamed = []
    for line in lines:
        if line.named_ends:
            source, target = (nodes.known[str(_key(end))] for end in line.named_ends)
        else:
            source, target = nodes.ends_by_place(line)
            unnamed.append((line, source, target))
        if degrees and line.paths and "km" not in map(str.lower, line.properties):
            steps = (great_circle(np.array(p[:-1]), np.array(p[1:])) for p in line.paths)
            line.properties["km"] = float(sum(step.sum() for step in steps))
        if degrees and line.paths:
            line.properties.setdefault(GEOMETRY, as_text(line.paths))
        tables.add_link(source, target, line.properties)
    nodes.warn_of_gaps(unnamed)
    tables.close(lists_nodes=bool(points or unnamed))


def _features(
    document: Record, options: Options, tables: Tables
) -> tuple[list[_Feature], list[_Feature]]:
    points, lines, others = [], [], 0
    for number, item in enumerate(as_list(document.get("features"), "'features'"), start=1):
        what = f"feature {number}"
        feature = as_object(item, what)
        properties = as_object(feature.get("properties"), f"the properties of {what}")
        geometry = as_object(feature.get("geometry"), f"the geometry of {what}")
        if feature.get("id") is not None:
            properties.setdefault("id", feature["id"])
        shapes = single_shapes(geometry, what)
        if paths := [path_of(part, what, 2) for kind, part in shapes if kind == "LineString"]:
            lines.append(_Feature(number, properties, paths))
        elif [kind for kind, _ in shapes] == ["Point"]:
            place = shapes[0][1]
            points.append(
                _Feature(number, properties, [path_of([place], what, 1)] if place else [])
            )
        elif not shapes and end_names(tuple(properties), options):
            lines.append(_Feature(number, properties, []))
        else:
            others += 1
    if others:
        tables.report(
            f"{counted(others, 'feature')} left out, being neither a point nor a line",
            "Make each link a LineString, and remove the rest.",
        )
    return points, lines


def single_shapes(geometry: Record, what: str) -> list[tuple[object, object]]:
    """The type and the coordinates of each single shape in a geometry."""
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind == "GeometryCollection":
        parts = as_list(geometry.get("geometries"), f"the geometries of {what}")
        return [shape for part in parts for shape in single_shapes(as_object(part, what), what)]
    if kind in ("MultiPoint", "MultiLineString", "MultiPolygon"):
        return [(kind.removeprefix("Multi"), part) for part in as_list(coordinates, what)]
    return [] if kind is None else [(kind, coordinates)]


def path_of(coordinates: object, what: str, fewest: int) -> list[Position]:
    path = [position(place) for place in as_list(coordinates, f"the coordinates of {what}")]
    if len(path) < fewest or None in path:
        raise InputError(f"{what} has the coordinates {shown(coordinates)}, which are not valid.")
    return [place for place in path if place]


def _take_named_ends(
    lines: list[_Feature], points: list[_Feature], options: Options, tables: Tables
) -> None:
    named = []
    for line in lines:
        names = end_names(tuple(line.properties), options)
        if names is None and options.source is not None:
            raise InputError(
                f"feature {line.number} lacks {shown(options.source)} or {shown(options.target)}."
            )
        if names and all(line.properties[name] not in (None, "") for name in names):
            line.named_ends = [line.properties[name] for name in names]
            named.append((line, names))
    are_nodes = options.source is not None or _name_nodes([line for line, _ in named], points)
    for line, names in named:
        if are_nodes:
            tables.ends = tables.ends or names
            line.properties = {k: v for k, v in line.properties.items() if k not in names}
        else:
            line.named_ends = ()
            tables.report(
                f"the properties {listed_values(names)} differ where lines meet, as dates or "
                "distances do, so the lines were joined by place",
                "If they name nodes, give them as the options source and target.",
            )


def _name_nodes(lines: list[_Feature], points: list[_Feature]) -> bool:
    """Numbers and dates name nodes only if points have them, or lines that meet share them."""
    ends = [str(end) for line in lines for end in line.named_ends]
    of_points = {str(value) for point in points for value in point.properties.values()}
    if of_points.issuperset(ends) or not (all(map(is_number, ends)) or are_dates(ends)):
        return True
    meeting: dict[Position, list[set[str]]] = {}
    for line in lines:
        for place in {line.paths[0][0], line.paths[-1][-1]} if line.paths else ():
            meeting.setdefault(place, []).append(set(map(str, line.named_ends)))
    shared = [set.intersection(*names) for names in meeting.values() if len(names) > 1]
    return 2 * len(set().union(*shared)) >= len(shared)


def _key(end: object) -> Hashable:
    """OFDS gives a span's end as the whole node."""
    if isinstance(end, dict) and "id" not in end:
        end = end.get("name")
    return node_key(end, "the end of a line")


class _Nodes:
    def __init__(self, tables: Tables, degrees: bool) -> None:
        self._tables = tables
        self._axes = ("longitude", "latitude") if degrees else ("x", "y")
        self._scale = 1 if degrees else _METRES_PER_DEGREE
        self._places = SpatialIndex(_SAME_PLACE * self._scale)
        self._loose: list[tuple[Position, Hashable]] = []
        self._placed: list[tuple[Position, Hashable]] = []
        self._near = SpatialIndex(_NEAR * self._scale)
        self._has_points = False
        self.known: dict[str, Hashable] = {}
        """Each node's key, by the text that lines name it with."""

    def _add(self, key: Hashable, attributes: Record, place: Position | None) -> None:
        self._tables.add_node(key, dict(zip(self._axes, place or (), strict=False)) | attributes)
        self.known[str(key)] = key
        if place:
            self._places.add(place, key)
            self._near.add(place, key)
            self._placed.append((place, key))

    def add_points(self, points: list[_Feature], ends: set[str], chosen: str | None) -> None:
        """Their key is the property that the lines use most, or else their name."""
        uses: Counter[str] = Counter()
        for point in points:
            for name, value in point.properties.items():
                uses[name] += str(value) in ends
        usual = ("name", "id", "label", "title", "site", "node", "city", "code")
        rank = {name: (*usual, name.lower()).index(name.lower()) for name in uses}
        ranked = sorted(uses, key=lambda name: (-uses[name], rank[name]))
        chosen = chosen or next((n for n in ranked if uses[n] or n.lower() in usual), "")
        namesakes = Counter(str(point.properties.get(chosen)) for point in points)
        for point in points:
            key = point.properties.get(chosen)
            # Many points may be called "Manhole", unless a line names its end so.
            if key in (None, "") or (namesakes[str(key)] > 1 and str(key) not in ends):
                key = f"point {point.number}"
            key = node_key(key, f"the {chosen} of feature {point.number}")
            self._add(key, point.properties, point.paths[0][0] if point.paths else None)
        self._has_points = bool(points)

    def add_named_ends(self, line: _Feature) -> None:
        places = [line.paths[0][0], line.paths[-1][-1]] if line.paths else [None, None]
        for end, place in zip(line.named_ends, places, strict=False):
            key = _key(end)
            if str(key) in self.known:
                continue
            if self._has_points and not isinstance(end, dict):
                # The point may go by another name, or lack one.
                there = self._places.nearest(place) if place else None
                if there is not None:
                    self.known[str(key)] = there
                    self._tables.added_nodes[there].setdefault("label", str(key))
                    self._tables.report(
                        f"the end {shown(key)} was taken for the point {shown(there)} at its place",
                        None if str(there).startswith("point ") else "Spell the two alike.",
                    )
                    continue
                self._loose += [(place, key)] if place else []
            attributes = dict(end) if isinstance(end, dict) else {}
            attributes.pop("id", None)
            location = as_object(attributes.pop("location", None), "a node's location")
            self._add(key, attributes, position(location.get("coordinates")) or place)

    def ends_by_place(self, line: _Feature) -> list[Hashable]:
        if not (tips := tips_of(line.paths, _SAME_PLACE * self._scale)):
            raise InputError(
                f"feature {line.number} is not one unbroken line. Split it into LineStrings, or "
                "name its ends with the properties from and to."
            )
        ends = []
        for place in tips:
            if (key := self._places.nearest(place)) is None:
                key = f"{place[0]:.10g},{place[1]:.10g}"
                self._add(key, {}, place)
                self._loose.append((place, key))
            ends.append(key)
        return ends

    def warn_of_gaps(self, lines: list[tuple[_Feature, Hashable, Hashable]]) -> None:
        """Lines meet only at their ends, so a near miss or a junction on the way cuts a path."""
        remedy = "Snap and split the lines, or name their ends with the properties from and to."
        for place, key in self._loose:
            if (other := self._near.nearest(place, but=key)) is not None:
                self._tables.notices.append(
                    f"a line ends at {shown(key)}, near {shown(other)} but not on it, so the two "
                    f"were not joined. {remedy}"
                )
                break
        placed = sorted(self._placed, key=lambda entry: entry[0])
        places = np.array([place for place, _ in placed], order="F")
        for line, *ends in lines:
            for path in line.paths:
                for index in points_on(np.array(path), places, _SAME_PLACE * self._scale):
                    if (key := self._places.nearest(placed[index][0])) not in ends:
                        self._tables.notices.append(
                            f"feature {line.number} passes through {shown(key)} without ending "
                            f"there, so the two were not joined. {remedy}"
                        )
                        return
