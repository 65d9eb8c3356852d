"""The network as shapes for inline SVG, with links coloured by what their failures cost.

The page stays small at any size: only the costliest links are shapes of their own, with figures.
The others share one path.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from perfrs._checks.wording import counted
from perfrs._display import digits, worth
from perfrs._display.labels import Labels
from perfrs._model.arrays import Floats
from perfrs._model.topology import Link
from perfrs._report.names import place_names
from perfrs.analysis.components import Kind
from perfrs.analysis.importance import Importance, Importances, share_of_loss
from perfrs.analysis.importance_words import stands_out
from perfrs.analysis.traffic.loads import Loads, fullest_directions, load_in_words
from perfrs.plot.drawing import Drawing
from perfrs.scenario import Scenario, arrays_of, setting_of, values_given
from perfrs.upgrades import Upgrade

_SIZE = 10_000
"""Of the longer side, in whole units: still sharp at the deepest zoom, and short to write."""
_MARGIN = 800
_MOST_LINKS = 60_000
_MOST_WITH_FIGURES = 1500
"""Links, and likewise nodes. These limits keep the page under 2 MB, and quick to draw."""
_MOST_GROUPS = 50
_MOST_HAZARDS = 20
"""More would hide each other."""
_MOST_OUTLINES, _MOST_CORNERS, _MOST_BENT = 8, 128, 4000
_MOST_NAMES = 400
_SHADES = 4
_UTILISATIONS = (1.0, 0.8, 0.6, 0.4)
"""Where the shades begin, if they stand for loads."""
_MOST_LANDMARKS = 12
"""With more terminals and gateways than this, only the worst sites are sure to be named."""


@dataclass(frozen=True)
class Shape:
    path: str
    figures: str = ""
    shade: int = 0
    """From 1, the cheapest that is coloured, to `_SHADES`. 0 is grey."""
    arrow: str = ""
    """The transform that puts an arrowhead on a directed link."""


@dataclass(frozen=True)
class Mark:
    x: int
    y: int
    role: str
    figures: str
    shade: int
    is_worst: bool


@dataclass(frozen=True)
class Highlight:
    """What lights up when a cause or a component is chosen."""

    id: str
    words: str
    path: str
    nodes: list[list[int]]


class NetworkMap:
    def __init__(
        self,
        scenario: Scenario,
        labels: Labels,
        ranking: Importances,
        bought: Sequence[Upgrade],
        worst: Sequence[Hashable],
        loads: Loads | None = None,
    ) -> None:
        """What is `bought` is drawn over the network. The `worst` sites are always named.

        With `loads` on links that have capacities, the colours are their utilisations.
        """
        is_limited = any(math.isfinite(load.capacity) for load in loads or ())
        self._loads = fullest_directions(loads) if loads and is_limited else {}
        drawing = Drawing.of(scenario.upgraded(*bought) if bought else scenario)
        self._drawing, self._ranking, self._arrays = drawing, ranking, arrays_of(scenario)
        self._labels, self._scenario = labels, scenario
        self._worst = [drawing.topology.index_of_key[site] for site in worst]
        # Without values, gains are coloured in round numbers of minutes a year.
        self._unit = 1.0 if values_given(scenario) else 60 / worth.SECONDS_PER_YEAR
        scale = (_SIZE - 2 * _MARGIN) / drawing.span.max()
        self.width, self.height = np.rint(drawing.span * scale + 2 * _MARGIN).astype(int).tolist()
        self._scale = scale
        self._xy, self._curves = self._placed(drawing.xy), self._placed(drawing.curves)
        self.is_traffic = self._arrays.traffic is not None
        self.is_large = drawing.is_large
        self.highlights: list[Highlight] = []

        ranked = sorted(ranking, key=lambda record: -abs(record.gain))
        gains = [abs(record.gain) for record in ranked if stands_out(record)]
        self._lower_bounds = [
            self._unit * b for b in _lower_bounds([g / self._unit for g in gains])
        ]
        self._records = {(record.kind, record.component): record for record in ranked}
        costliest = [drawing.link_index[link] for link in self._loads or self._ranked("link")]
        links = list(dict.fromkeys([*costliest, *range(len(scenario.links))]))
        # Later shapes cover earlier ones, so the costliest come last.
        self.links = [self._link(index) for index in reversed(links[:_MOST_WITH_FIGURES])]
        self.other_links = self._path(links[_MOST_WITH_FIGURES:_MOST_LINKS])
        self.groups: list[Shape] = []
        self.areas: list[Shape] = []
        self.corridors: list[Shape] = []
        self._draw_groups()
        self.routes: list[Shape] = []
        self.built: list[Shape] = []
        self.hardened: list[Shape] = []
        self.hardened_nodes: list[tuple[int, int, str]] = []
        ends = self._draw(bought)

        landmarks = drawing.landmarks() if len(drawing.landmarks()) <= _MOST_LANDMARKS else []
        first = list(dict.fromkeys([*self._worst, *landmarks]))
        nodes = list(dict.fromkeys([*first, *ends, *self._nodes_by_priority()]))
        crowded = len(nodes) > _MOST_WITH_FIGURES
        self.nodes = self._marks(nodes[: _MOST_NAMES if crowded else None][::-1])
        named, size = nodes[:_MOST_NAMES], (self.width, self.height)
        texts = list(map(drawing.short_name, named))
        self.names = place_names(texts, self._xy[named], len(first), size, self.is_large)

    def _placed(self, xy: Floats) -> NDArray[np.int_]:
        middle, scales = (self.width / 2, self.height / 2), (self._scale, -self._scale)
        placed: NDArray[np.int_] = np.rint((xy - self._drawing.centre) * scales + middle).astype(
            int
        )
        return placed

    def add_routes(self, routes: Sequence[Sequence[int]]) -> None:
        for at, links in enumerate(routes):
            self.routes.append(
                Shape(self._path(links), "Protection route" if at else "Working route")
            )

    def _draw_groups(self) -> None:
        """Hazards and corridors go by their own shapes. Only the hazards that matter are drawn."""
        footprints, self._hazards_left_out = self._drawing.footprints, 0
        for name in self._ranked("risk_group"):
            kind = footprints[name].kind if name in footprints else None
            drawn = {None: self.groups, "hazard": self.areas, "corridor": self.corridors}[kind]
            matters = stands_out(self._records["risk_group", name])
            if kind == "hazard" and (len(drawn) == _MOST_HAZARDS or not matters):
                self._hazards_left_out += 1
            elif len(drawn) < _MOST_GROUPS:
                drawn.append(self._group(name))

    def _outline(self, name: Hashable) -> str:
        lines = sorted(self._drawing.outline(name), key=len, reverse=True)[:_MOST_OUTLINES]
        thinned = (np.vstack([xy[:: len(xy) // _MOST_CORNERS + 1], xy[-1:]]) for xy in lines)
        return "".join(
            "M" + " ".join(map(str, self._placed(xy).ravel().tolist())) for xy in thinned
        )

    def _draw(self, bought: Sequence[Upgrade]) -> list[int]:
        """Adds what the upgrades build and harden, and returns the ends of what they build."""
        setting, first = setting_of(self._scenario), len(self._scenario.links)
        for upgrade in bought:
            changes, links = setting.changes(upgrade), list[int]()
            if changes.new_links:
                new = range(first, first := first + len(changes.new_links))
                self.built.append(Shape(self._path(new), f"To build: {upgrade.name}"))
            # Faster repair of most of the network would only hide the rest of the plan.
            is_local = 2 * len(changes.hours) <= len(self._scenario.links)
            words = f"To {'widen' if changes.capacities else 'harden'}: {upgrade.name}"
            for kind, key in cast(
                dict[tuple[str, Any], object], changes.chances | (changes.hours if is_local else {})
            ):
                if kind == "node":
                    x, y = self._xy[self._drawing.topology.index_of_key[key]].tolist()
                    self.hardened_nodes.append((x, y, words))
                else:
                    links += [key] if kind == "link" else self._arrays.links_down_with(key)
            links += changes.capacities
            if links:
                self.hardened.append(Shape(self._path(links[:_MOST_WITH_FIGURES]), words))
        return list(self._drawing.ends[len(self._scenario.links) :].ravel().tolist())

    @property
    def key_title(self) -> str:
        return "Worst utilisation with one part down" if self._loads else "Gain if it never failed"

    @property
    def key(self) -> list[tuple[int, str]]:
        """Each shade in use and the least that it stands for, darkest first."""
        if self._loads:
            shades = enumerate(_UTILISATIONS)
            return [*((_SHADES - step, f"over {floor:.0%}") for step, floor in shades), (0, "less")]
        floors = (
            worth.change_in_value(self._scenario, b, digits.NEAREST) for b in self._lower_bounds
        )
        key = [(_SHADES - step, f"from {floor}") for step, floor in enumerate(floors)]
        return key + [(0, "less, or within its error")] * bool(key)

    @property
    def notes(self) -> list[str]:
        """Where the places come from, and what was left out."""
        drawing, notes = self._drawing, []
        links, nodes = len(self._scenario.links), len(drawing.xy)
        if not drawing.has_coordinates:
            notes.append("Too few nodes have coordinates, so the layout comes from the links.")
        elif guessed := sum(drawing.guessed):
            notes.append(f"Nodes without coordinates ({guessed:,}) sit among their neighbours.")
        if links > _MOST_LINKS:
            notes.append(f"Left out: all but {_MOST_LINKS:,} of the {links:,} links.")
        if links > len(self.links):
            notes.append(
                f"Left out: the colours and figures of all but the {len(self.links):,} costliest "
                f"of the {links:,} links."
            )
        if nodes > len(self.nodes):
            notes.append(f"Left out: the marks of all but {len(self.nodes):,} of {nodes:,} nodes.")
        if self._hazards_left_out:
            notes.append(f"Left out: {counted(self._hazards_left_out, 'hazard')} that matter less.")
        drawn = len(self.groups) + len(self.corridors)
        if len(self._scenario.risk_groups) > drawn + len(self.areas) + self._hazards_left_out:
            notes.append(f"Left out: all but the {drawn} costliest risk groups.")
        return notes

    def highlight(self, words: str, members: Iterable[tuple[Kind, Hashable]]) -> str:
        """Adds a hidden overlay on these components, and returns its id."""
        links: list[int] = []
        nodes: list[int] = []
        for kind, component in members:
            (nodes if kind == "node" else links).extend(self._drawing.places(kind, component))
        name = f"choice-{len(self.highlights) + 1}"
        path = self._path(links[:_MOST_WITH_FIGURES])
        self.highlights.append(Highlight(name, words, path, self._xy[nodes].tolist()))
        return name

    def _ranked(self, kind: Kind) -> list[Hashable]:
        return [component for its_kind, component in self._records if its_kind == kind]

    def _path(self, indices: Sequence[int]) -> str:
        curves = self._curves[list(indices)]
        chords = np.linspace(curves[:, 0], curves[:, -1], curves.shape[1], axis=1)
        bows = np.abs(curves - chords).max(axis=(1, 2), initial=0) > 1.5
        # Bends take six times the room, so only the first links have them.
        bows[_MOST_BENT:] = False
        straight = np.hstack([curves[~bows, 0], curves[~bows, -1] - curves[~bows, 0]])
        parts = ["M{} {}l{} {}".format(*row) for row in straight.tolist()]
        parts += ["M" + " ".join(map(str, curve.ravel().tolist())) for curve in curves[bows]]
        return "".join(parts)

    def _link(self, index: int) -> Shape:
        labels, link = self._labels, self._drawing.topology.links[index]
        facts = [] if labels.link_ids[link] is None else [f"id {labels.link_ids[link]}"]
        if self._arrays.lengths is not None:
            facts.append(f"{self._scenario.length} {digits.rounded(self._arrays.lengths[index])}")
        facts.append(f"failure probability {digits.figure(self._arrays.failure[index], 3)}")
        record = self._records.get(("link", link))
        shade = self._shade(record)
        if load := self._loads.get(link):
            normal, most = (load_in_words(x, load.capacity) for x in (load.normal, load.worst))
            facts.append(f"load {normal}, and {most} at worst")
            shade = sum(load.worst_utilisation > floor + 1e-9 for floor in _UTILISATIONS)
        figures = f"{labels.link(link)}: {', '.join(facts + self._costs(record))}"
        arrow = ""
        if self._arrays.directed:
            before, (x, y), after = self._curves[index, 7:10]
            across, down = after - before
            arrow = f"translate({x} {y}) rotate({math.degrees(math.atan2(down, across)):.0f})"
        return Shape(self._path([index]), figures, shade, arrow)

    def _group(self, name: Hashable) -> Shape:
        record = self._records["risk_group", name]
        links = self._drawing.groups[name][:_MOST_WITH_FIGURES]
        path = self._outline(name) if name in self._drawing.footprints else self._path(links)
        figures = f"{name} (risk group): {', '.join(self._costs(record))}"
        return Shape(path, figures, self._shade(record))

    def _costs(self, record: Importance | None) -> list[str]:
        if record is None:
            return []
        rounding = digits.for_values(self._scenario.values)
        gain = f"gain {worth.change_in_value(self._scenario, record.gain, rounding)}"
        gain += ", which is within its error" * (not stands_out(record) and record.gain_error > 0)
        share = share_of_loss(self._ranking, record) if stands_out(record) else ""
        return [gain, f"{share} of the loss"] if share else [gain]

    def _shade(self, record: Importance | None) -> int:
        if record is None or self._loads or not stands_out(record):
            return 0
        steps = (step for step, floor in enumerate(self._lower_bounds) if abs(record.gain) >= floor)
        return _SHADES - next(steps, _SHADES)

    def _nodes_by_priority(self) -> list[int]:
        drawing = self._drawing
        coloured = [part for part, record in self._records.items() if self._shade(record)]
        failing = [key for kind, key in coloured if kind == "node"]
        ends = [end for kind, link in coloured if kind == "link" for end in cast(Link, link)[:2]]
        order = [
            *drawing.landmarks(),
            *(drawing.topology.index_of_key[key] for key in failing[:100] + ends[:100]),
            *drawing.gateways,
            *(drawing.terminals if len(drawing.terminals) < len(drawing.xy) else ()),
            *drawing.by_degree(),
        ]
        return list(dict.fromkeys(order))

    def _marks(self, nodes: Sequence[int]) -> list[Mark]:
        drawing, marks = self._drawing, []
        # Where every node is a terminal, marking them would only hide the links.
        terminals = drawing.terminals if len(drawing.terminals) < max(len(drawing.xy), 3) else []
        roles = dict.fromkeys(terminals, "terminal") | dict.fromkeys(drawing.gateways, "gateway")
        for node in nodes:
            key = drawing.topology.nodes[node]
            record = self._records.get(("node", key))
            facts = ", ".join([roles.get(node, "node"), *self._costs(record)])
            x, y = self._xy[node].tolist()
            figures = f"{drawing.labels.nodes[key]}: {facts}"
            marks.append(
                Mark(
                    x, y, roles.get(node, "node"), figures, self._shade(record), node in self._worst
                )
            )
        return marks


def _lower_bounds(gains: Sequence[float]) -> list[float]:
    """The least gain of each shade: powers of ten, or steps of 1, 2 and 5 if the gains are alike.

    The gains come largest first.
    """
    if not gains:
        return []
    leading = (5, 2, 1) if gains[0] < 30 * gains[len(gains) // 2] else (1,)
    top = math.floor(math.log10(gains[0]))
    steps = (float(f"{digit}e{top - down}") for down in range(_SHADES + 1) for digit in leading)
    floors = [step for step in steps if 0 < step <= gains[0]][:_SHADES]
    return floors[: 1 + sum(floor > gains[-1] for floor in floors)]
