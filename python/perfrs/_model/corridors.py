"""Stretches where links run side by side, so that one cut takes them all down.

A link's failures are taken to be spread evenly along it. Those on a shared stretch move to a risk
group. The sums are in weights, −ln of the reliability, so every link stays as reliable as it was.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from perfrs._checks.numbers import plain
from perfrs._checks.wording import counted, listed, notify
from perfrs._model import shapes, units
from perfrs._model.arrays import Floats
from perfrs._model.derivations import great_circle, notes_of
from perfrs._model.groups import Footprint
from perfrs._model.network import Network
from perfrs._model.records import Record
from perfrs._model.shapes import KM_PER_DEGREE, STEP_KM, Numbers, Shapes, shapely
from perfrs._model.topology import Topology
from perfrs.errors import InputError

_WITHIN_KM = (1e-3, 20.0)
"""A larger distance is more likely metres without their unit."""
_SHORTEST = 3
"""A stretch of fewer times the distance is only a meeting or a crossing."""
_QUARTERS = np.linspace(0, 1, 5)
_MEETINGS = (_QUARTERS, 1 - _QUARTERS, np.abs(2 * _QUARTERS - 1))
"""The gap along a stretch, over the distance, where straight links part, meet or cross."""
_STRAIGHTNESS = 0.08
"""A stretch is one of those if its gaps are all this close to theirs."""
_PART_GAP_KM = 1e-6
"""It keeps the marks of one line's end and the next one's start apart."""
_INSET_KM = 10 * _PART_GAP_KM
"""A stretch is drawn this far inside its ends, so that it never jumps to another line."""
_LAST_LATITUDE = 89.0
_NAMED = 3


class Corridors(NamedTuple):
    groups: list[tuple[Record, Footprint]]
    chances: tuple[Floats, Floats]
    hours: Floats
    """These two are what is left to each link."""


@dataclass
class _Stretch:
    km: float = 0.0
    spans: dict[int, list[tuple[float, float]]] = field(default_factory=lambda: defaultdict(list))
    """By link, where on the track it is."""


class _Track:
    """All links end to end, in short straight steps. A *mark* is a number of km along them all."""

    def __init__(self, lines: Shapes) -> None:
        parts, owners = shapely.get_parts(lines, return_index=True)
        fine = shapely.segmentize(parts, STEP_KM / KM_PER_DEGREE)
        self.points, part = shapely.get_coordinates(fine, return_index=True)
        is_step = part[1:] == part[:-1]
        steps = great_circle(self.points[:-1], self.points[1:])
        self.km = np.bincount(owners[part[1:]], steps * is_step, len(lines))
        self.marks = np.append(0, np.where(is_step, steps, _PART_GAP_KM).cumsum())
        firsts = np.flatnonzero(is_step & (steps > 0))
        lots = part[firsts] + self.marks[firsts] // STEP_KM
        pieces = np.unique(lots, return_inverse=True)[1]
        lasts = firsts[np.diff(pieces, append=-1) != 0] + 1
        corners, numbers = np.append(firsts, lasts), np.append(pieces, np.arange(len(lasts)))
        order = np.lexsort((corners, numbers))
        self.pieces = np.asarray(
            shapely.linestrings(_mercator(self.points[corners[order]]), indices=numbers[order])
        )
        """In Mercator's projection, which keeps angles. Each is short enough to have one scale."""
        self.link_of: Numbers = owners[part[lasts]]
        self.starts, self.ends = (
            self.marks[firsts[np.diff(pieces, prepend=-1) != 0]],
            self.marks[lasts],
        )
        self.lines = shapely.transform(lines, _mercator)

    def at(self, marks: Floats) -> Floats:
        return np.stack([np.interp(marks, self.marks, axis) for axis in self.points.T], axis=-1)

    def gaps(self, marks: Floats, links: Numbers) -> Floats:
        """The km from each mark to a link."""
        places, lines = self.at(marks), self.lines[links]
        middles = shapely.bounds(lines)[:, ::2].mean(axis=1)
        places[:, 0] += 360 * np.rint((middles - places[:, 0]) / 360)
        return np.asarray(
            shapely.distance(shapely.points(_mercator(places)), lines) * _scale(places)
        )


def _mercator(places: Floats) -> Floats:
    latitudes = np.radians(places[:, 1].clip(-_LAST_LATITUDE, _LAST_LATITUDE))
    return np.column_stack([places[:, 0], np.degrees(np.arcsinh(np.tan(latitudes)))])


def _scale(places: Floats) -> Floats:
    """The km in a unit of that projection."""
    return np.asarray(
        KM_PER_DEGREE * np.cos(np.radians(np.abs(places[:, 1]).clip(0, _LAST_LATITUDE)))
    )


def _beside(track: _Track, within: float) -> Floats:
    """Rows of a link, another, and the first and last mark of a stretch of it that is near that."""
    radii = within / _scale(track.at((track.starts + track.ends) / 2))
    bands = shapely.buffer(track.pieces, radii, quad_segs=4)
    theirs, ours, moves = shapes.meetings(bands, track.pieces)
    apart = track.link_of[theirs] != track.link_of[ours]
    theirs, ours, moves = theirs[apart], ours[apart], moves[apart]
    near = bands[theirs]
    near[moves != 0] = shapes.shifted(near[moves != 0], moves[moves != 0])
    parts, pair = shapely.get_parts(
        shapely.intersection(track.pieces[ours], near), return_index=True
    )
    is_line = shapely.length(parts) > 0
    parts, ours, theirs = parts[is_line], ours[pair[is_line]], theirs[pair[is_line]]
    tips = shapely.get_point(parts[:, None], [0, -1])
    shares = np.sort(shapely.line_locate_point(track.pieces[ours, None], tips, normalized=True))
    marks = track.starts[ours, None] + shares * (track.ends - track.starts)[ours, None]
    joined: list[list[float]] = []
    for row in sorted(
        np.column_stack([track.link_of[ours], track.link_of[theirs], marks]).tolist()
    ):
        if joined and joined[-1][:2] == row[:2] and row[2] <= joined[-1][3] + within / 100:
            joined[-1][3] = max(joined[-1][3], row[3])
        else:
            joined.append(row)
    rows = np.reshape(joined, (-1, 4))
    rows = rows[rows[:, 3] - rows[:, 2] >= _SHORTEST * within]
    probes = rows[:, 2:3] + _QUARTERS * (rows[:, 3:] - rows[:, 2:3])
    others = np.repeat(rows[:, 1].astype(np.intp), len(_QUARTERS))
    gaps = track.gaps(probes.ravel(), others).reshape(probes.shape) / within
    is_meeting = [(np.abs(gaps - shape) < _STRAIGHTNESS).all(axis=1) for shape in _MEETINGS]
    return np.asarray(rows[~np.any(is_meeting, axis=0)])


def _stretches(track: _Track, within: float) -> dict[tuple[int, ...], _Stretch]:
    """By the links that share it. Its length is the mean of what each of them sees."""
    rows, found = _beside(track, within).tolist(), defaultdict[tuple[int, ...], _Stretch](_Stretch)
    pairs = {(row[0], row[1]) for row in rows}
    rows = [row for row in rows if (row[1], row[0]) in pairs]
    for link, group in groupby(rows, lambda row: int(row[0])):
        own = np.array(list(group))
        for start, end in pairwise(np.unique(own[:, 2:]).tolist()):
            if len(others := own[(own[:, 2] <= start) & (end <= own[:, 3]), 1]):
                members = tuple(sorted({link, *others.astype(int).tolist()}))
                found[members].km += (end - start) / len(members)
                found[members].spans[link].append((start, end))
    return {
        members: one for members, one in sorted(found.items()) if one.km >= within / len(members)
    }


def find(
    network: Network, distance: object, chances: tuple[Floats, Floats], hours: Floats
) -> Corridors:
    """The links have these `chances` of being down and up, and these repair times."""
    within = units.amount(plain(distance), units.LENGTH, "", "corridors")
    if not _WITHIN_KM[0] <= within <= _WITHIN_KM[1]:
        raise InputError(
            f"corridors is {within:g} km. Give a distance from 1 m to 20 km, such as '50 m'."
        )
    (down, up), (_, lines, has_course) = chances, shapes.placed(network, "Corridors")
    _mention_guesses(network, shapely.is_missing(lines), has_course)
    lines[~((down > 0) & (up > 0) & (shapely.length(lines) > 0))] = None
    if shapely.is_missing(lines).all():
        notify("Corridors take over some of the links' failures, and these links have none.")
        return Corridors([], chances, hours)
    found = _moved(network, lines, within, chances, hours)
    if found.groups and "km_per_yearly_cut" not in notes_of(network.attributes).get("failure", {}):
        notify("Corridors take all of a link's failures to be cuts, spread evenly along it.")
    return found


def _moved(
    network: Network, lines: Shapes, within: float, chances: tuple[Floats, Floats], hours: Floats
) -> Corridors:
    """A group fails at the lowest rate per km of its links, and is repaired as the quickest is."""
    down, up = chances
    track, times = (
        _Track(lines),
        np.where(np.isnan(hours), np.nanmin(np.append(hours, np.inf)), hours),
    )
    times[np.isinf(times)] = 1.0
    stretches = _stretches(track, within)
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = np.where(down < 0.5, -np.log1p(-down), -np.log(up))
        rates, per_km = weights / times, weights / times / track.km
    own = {members: one.km * per_km[list(members)].min() for members, one in stretches.items()}
    asked = np.zeros_like(rates)
    for members, rate in own.items():
        asked[list(members)] += rate

    groups, moved_rates, moved_weights = [], np.zeros_like(rates), np.zeros_like(rates)
    for number, (members, stretch) in enumerate(stretches.items(), start=1):
        links = list(members)
        # Each link measures its own stretches, and together they can exceed its length a little.
        rate, time = own[members] * min((rates[links] / asked[links]).min(), 1), times[links].min()
        moved_rates[links] += rate
        moved_weights[links] += rate * time
        arguments = {
            "links": [network.topology.links[link] for link in links],
            "failure": float(-np.expm1(-rate * time)),
            "name": f"corridor {number}: {stretch.km:.3g} km of {_names(network.topology, links)}",
            "repair_time": None if np.isnan(hours[links]).any() else float(time),
        }
        groups.append((arguments, Footprint("corridor", _drawn(track, stretch))))
    changed = np.flatnonzero(asked)
    left, left_rates = (weights - moved_weights)[changed], (rates - moved_rates)[changed]
    left[left < 1e-9 * weights[changed]] = 0
    down, up, hours = down.copy(), up.copy(), hours.copy()
    down[changed], up[changed] = -np.expm1(-left), np.exp(-left)
    is_slower = (left_rates > 1e-6 * rates[changed]) & ~np.isnan(hours[changed])
    hours[changed[is_slower]] = left[is_slower] / left_rates[is_slower]
    return Corridors(groups, (down, up), hours)


def _names(topology: Topology, links: list[int]) -> str:
    def name(link: int) -> str:
        ends = "--".join(topology.labels[side[link]] for side in topology.ends)
        return ends if topology.link_ids[link] is None else str(topology.link_ids[link])

    return listed(list(map(name, links[:_NAMED])), len(links))


def _drawn(track: _Track, stretch: _Stretch) -> bytes:
    paths = []
    for start, end in max(stretch.spans.values(), key=lambda spans: np.ptp(spans, axis=1).sum()):
        marks = np.array([start + _INSET_KM, end - _INSET_KM])
        (first, last), ends = np.searchsorted(track.marks, marks), track.at(marks)
        paths.append(np.vstack([ends[0], track.points[first:last], ends[1]]))
    return shapes.packed(shapely.MultiLineString(paths))


def _mention_guesses(network: Network, is_unplaced: np.ndarray, has_course: np.ndarray) -> None:
    if len(links := np.flatnonzero(is_unplaced)):
        names = listed([network.links.describe(link) for link in links[:8].tolist()], len(links))
        notify(
            f"For want of coordinates, it is not known which corridors hold "
            f"{counted(len(links), 'link')}: {names}. The answer is too good if one does."
        )
    if count := int((~has_course & ~is_unplaced).sum()):
        notify(
            f"Corridors took the great circle for {counted(count, 'link')} without a geometry. "
            "Parallel ones then share their whole length. Give their courses, in KML or GeoJSON."
        )
