"""Links and areas as Shapely's shapes, in degrees.

Shapely's plane has no date line. So longitudes run on past 180 within a shape, and shapes are also
compared a whole turn apart.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from perfrs._checks.wording import shown
from perfrs._model import courses
from perfrs._model.arrays import Floats
from perfrs._model.coordinates import find_positions
from perfrs._model.derivations import EARTH_RADIUS_KM, great_circle, notes_of, on_earth, stated_kind
from perfrs._model.network import Network
from perfrs.errors import InputError, MissingExtraError

try:
    import shapely as shapely
except ImportError:
    raise MissingExtraError(
        "hazards and corridors need Shapely. Install the geo extra: pip install 'perfrs[geo]'"
    ) from None

Shapes = NDArray[np.object_]
Numbers = NDArray[np.intp]

KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180
STEP_KM = 25.0
"""A great circle is drawn in straight steps this long, which stray from it by about 15 m."""
_CORNERS = 128
"""Of a circle. Drawn around it, they reach 0.03% too far."""


class Placed(NamedTuple):
    nodes: Floats
    """Longitude and latitude, or NaN."""
    links: Shapes
    """None where there is neither a course nor a place for both ends."""
    has_course: NDArray[np.bool_]


def placed(network: Network, what: str) -> Placed:
    """`what` needs the places."""
    positions, kind = find_positions(network.nodes.records)
    degrees = notes_of(network.attributes).get("km", {}).get("degrees")
    places, trouble = on_earth(positions, stated_kind(kind, network.attributes), degrees)
    own = courses.courses_of(network.links.records) or [None] * len(network.links.records)
    tails, heads = network.topology.ends
    links = lines(
        own, places[tails], places[heads], lambda at: f"link {network.links.describe(at)}"
    )
    if np.isnan(places).all() and shapely.is_missing(links).all():
        raise InputError(
            f"{what} need the nodes' longitudes and latitudes, but {trouble}. Give every node the "
            "attributes longitude and latitude, or the links a geometry."
        )
    return Placed(places, links, np.array([course is not None for course in own], dtype=bool))


def lines(
    own: Sequence[Any], starts: Floats, ends: Floats, describe: Callable[[int], str]
) -> Shapes:
    """Each link's `own` course, or else the great circle between its ends, or else None."""
    found, given = np.full(len(own), None), [at for at, one in enumerate(own) if one is not None]
    straight = np.isfinite((starts + ends).sum(axis=1))
    straight[given] = False
    if straight.any():
        found[straight] = _great_circles(starts[straight], ends[straight])
    if not given:
        return found
    with np.errstate(invalid="ignore"):
        read = shapely.from_wkt([courses.text_of(own[at]) for at in given], on_invalid="ignore")
    is_line = np.isin(shapely.get_type_id(read), (1, 2, 5))
    for at in np.flatnonzero(
        ~is_line | ~(np.abs(shapely.bounds(read)) <= (360, 90) * 2).all(axis=1)
    ):
        raise InputError(
            f"The geometry of {describe(given[at])} is {shown(own[given[at]])}. Give a line in "
            "longitude and latitude, such as 'LINESTRING (8.5 47.4, 7.4 46.9)'."
        )
    parts, owners = shapely.get_parts(read, return_index=True)
    points, numbers = shapely.get_coordinates(parts, return_index=True)
    found[given] = shapely.multilinestrings(_strings(points, numbers), indices=owners)
    return found


def _strings(points: Floats, numbers: Numbers) -> Shapes:
    """One line for each number. Every step takes the short way round."""
    turns = np.rint(np.diff(points[:, 0], prepend=0) / 360).cumsum()
    points[:, 0] -= 360 * (turns - turns[np.searchsorted(numbers, numbers)])
    return np.asarray(
        shapely.linestrings(points, indices=np.unique(numbers, return_inverse=True)[1])
    )


def _great_circles(starts: Floats, ends: Floats) -> Shapes:
    km, across = great_circle(starts, ends), np.abs((ends[:, 0] - starts[:, 0] + 180) % 360 - 180)
    # Near a pole, a short step can cross many meridians.
    counts = np.ceil(np.maximum(km / STEP_KM, across)).astype(np.intp).clip(1) + 1
    numbers, firsts = np.repeat(np.arange(len(km)), counts), counts.cumsum() - counts
    shares = (np.arange(len(numbers)) - firsts[numbers]) / (counts - 1)[numbers]
    (lon1, lat1), (lon2, lat2) = np.radians(starts).T, np.radians(ends).T
    north = np.cos(lat1) * np.sin(lat2) - np.sin(lat1) * np.cos(lat2) * np.cos(lon2 - lon1)
    bearings = np.arctan2(np.sin(lon2 - lon1) * np.cos(lat2), north)
    points = _reached(starts[numbers], bearings[numbers], shares * km[numbers])
    points[firsts], points[firsts + counts - 1] = starts, ends
    return _strings(points, numbers)


def _reached(starts: Floats, bearings: Floats, km: Floats | float) -> Floats:
    """The ends of great circles that set out on these bearings."""
    (lon, lat), angle = np.radians(starts).T, km / EARTH_RADIUS_KM
    ahead, aside = np.sin(angle) * np.cos(bearings), np.sin(angle) * np.sin(bearings)
    height = np.sin(lat) * np.cos(angle) + np.cos(lat) * ahead
    outward = np.cos(lat) * np.cos(angle) - np.sin(lat) * ahead
    turned, raised = np.arctan2(aside, outward), np.arctan2(height, np.hypot(aside, outward))
    return np.asarray(np.degrees(np.column_stack([lon + turned, raised])))


def circles(centres: Floats, km: Floats) -> Shapes:
    bearings = np.append(np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False), 0)
    starts, reach = (np.repeat(each, len(bearings), axis=0) for each in (centres, km))
    corners = _reached(starts, np.tile(bearings, len(km)), reach / np.cos(np.pi / _CORNERS))
    rings = corners.reshape(len(km), len(bearings), 2)
    found = np.asarray(shapely.polygons(rings))
    for at in np.flatnonzero(np.ptp(rings[:, :, 0], axis=1) > 180):
        found[at] = polygon([rings[at]])
    return found


def turns_in(ring: Floats) -> Floats:
    """By edge, how it crosses the date line. One from -180 to 180 is meant to go all round."""
    steps = ring[1:, 0] - ring[:-1, 0]
    return np.asarray(np.rint(steps / 360) * (np.abs(steps) != 360))


def polygon(rings: Sequence[Floats]) -> Any:
    """The outline and then any holes. A ring all round the Earth holds the nearer pole."""
    opened: list[Floats] = []
    for ring in rings:
        if (turns := turns_in(ring)).any():
            ring = ring - np.outer(np.append(0, turns.cumsum()), (360, 0))
        if turns.sum():
            pole = np.copysign(90, ring[:, 1].mean())
            ring = np.vstack([ring, (ring[-1, 0], pole), (ring[0, 0], pole)])
        if opened:
            middle = (opened[0][:, 0].min() + opened[0][:, 0].max()) / 2
            ring = ring - (360 * np.rint((ring[0, 0] - middle) / 360), 0)
        opened.append(ring)
    area = shapely.Polygon(opened[0], opened[1:]) if opened[1:] else shapely.polygons(opened[0])
    return area if shapely.is_valid(area) else shapely.make_valid(area)


def joined(areas: Sequence[Any]) -> Any:
    return areas[0] if len(areas) == 1 else shapely.union_all(areas)


def shifted(shapes: Shapes, degrees: Floats) -> Shapes:
    points, numbers = shapely.get_coordinates(shapes, return_index=True)
    points[:, 0] += degrees[numbers]
    return shapely.set_coordinates(shapes.copy(), points)


def meetings(areas: Shapes, others: Shapes) -> tuple[Numbers, Numbers, Floats]:
    """Each area and other shape that meet, and how many degrees east the area was moved."""
    found = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
    if len(areas) and not shapely.is_missing(others).all():
        tree, bounds = shapely.STRtree(others), shapely.bounds(areas)
        west, _, east, _ = shapely.total_bounds(others)
        for degrees in np.arange(-720.0, 721, 360):
            near = np.flatnonzero(
                (bounds[:, 0] + degrees <= east) & (bounds[:, 2] + degrees >= west)
            )
            moved = shifted(areas[near], np.full(len(near), degrees)) if degrees else areas[near]
            ours, theirs = tree.query(moved, "intersects")
            found.append((near[ours], theirs, np.full(len(ours), degrees)))
    ours, theirs, moves = map(np.concatenate, zip(*found, strict=True))
    return ours, theirs, moves


def hit_by(areas: Shapes, others: Shapes) -> list[list[int]]:
    """For each area, the numbers of the other shapes that it meets, ascending."""
    ours, theirs, _ = meetings(areas, others)
    ours, theirs = np.divmod(np.unique(ours * len(others) + theirs), max(len(others), 1))
    return [each.tolist() for each in np.split(theirs, np.searchsorted(ours, range(1, len(areas))))]


def points(places: Floats) -> Shapes:
    """None where the place is NaN."""
    return np.where(np.isnan(places[:, 0]), None, shapely.points(np.nan_to_num(places)))  # type: ignore[call-overload,no-any-return]


def packed(shape: Any) -> bytes:
    return bytes(shapely.to_wkb(shape))


def unpacked(data: Sequence[bytes]) -> Shapes:
    return shapely.from_wkb(np.array(data, dtype=object))


def strokes(shape: Any) -> list[Floats]:
    """The points of each line of a shape, or of each ring."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [
        shapely.get_coordinates(one)
        for part in parts
        for one in [*shapely.get_rings(part)] or [part]
    ]


def evenly_along(lines: Shapes, shares: Floats) -> Floats:
    """By line, its points at these shares of its length."""
    merged = shapely.line_merge(lines)
    merged = np.where(shapely.is_empty(merged), lines, merged)
    found = shapely.line_interpolate_point(merged[:, None], shares, normalized=True)
    return np.stack([shapely.get_x(found), shapely.get_y(found)], axis=2)
