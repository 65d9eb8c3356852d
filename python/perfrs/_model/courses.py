"""A link's *course*: the line that it really takes, where the network has that.

It is kept as well-known text (WKT) in the attribute ``geometry``, which any format can store.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from perfrs._checks.wording import shown
from perfrs._model.coordinates import Position, position
from perfrs._model.records import Records
from perfrs.errors import InputError

GEOMETRY = "geometry"
_COLUMNS = (GEOMETRY, "wkt", "geom", "the_geom", "wkt_geom")


def as_text(paths: Iterable[Iterable[Position]]) -> str:
    parts = ["(" + ", ".join(f"{x!r} {y!r}" for x, y in path) + ")" for path in paths]
    return f"LINESTRING {parts[0]}" if len(parts) == 1 else f"MULTILINESTRING ({', '.join(parts)})"


def courses_of(links: Records) -> list[Any]:
    """By link, what is given for its course, or None. Empty if no column holds courses."""
    name = next((name for name in links.names() if name.lower() in _COLUMNS), None)
    cells = [] if name is None else links.values(name)
    return [None if isinstance(c, float) or (isinstance(c, str) and not c) else c for c in cells]


def text_of(course: Any) -> str:
    """From text, a Shapely line, a GeoJSON geometry or a list of points."""
    if isinstance(course := getattr(course, "wkt", course), str):
        return course
    try:
        is_many = isinstance(course, Mapping) and course["type"] == "MultiLineString"
        points = course["coordinates"] if isinstance(course, Mapping) else course
        return as_text(map(position, path) for path in (points if is_many else [points]))  # type: ignore[arg-type]
    except (TypeError, LookupError):
        raise InputError(f"{shown(course)} is not a line.") from None


def kept_courses(links: Records) -> tuple[str | None, ...]:
    """Only for drawing, so a column that holds something else is no error."""
    try:
        return tuple(None if one is None else text_of(one) for one in courses_of(links))
    except InputError:
        return ()
