"""A network on axes: links as curves, nodes as dots, and names where they fit."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from perfrs._display.labels import Labels
from perfrs._model.arrays import Floats
from perfrs._model.coordinates import Position
from perfrs._model.groups import Footprint, footprint_of
from perfrs._model.topology import Topology
from perfrs.analysis.components import Kind, group_name
from perfrs.errors import InputError
from perfrs.plot import canvas, layout
from perfrs.plot.canvas import GREY, PLAIN, Axes, LegendEntry, Style
from perfrs.scenario import Scenario, arrays_of, courses_of, positions_of, topology_of

if TYPE_CHECKING:
    from matplotlib.typing import ColorType

_ALONG = np.linspace(0, 1, 13)[:, None]
_MOST_NAMES = 200
_MOST_ARROWS = 2000
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_DARK = "#333333"


class Drawing:
    def __init__(
        self,
        topology: Topology,
        positions: Sequence[Position | None],
        terminals: Iterable[Hashable] = (),
        gateways: Iterable[Hashable] = (),
    ) -> None:
        index = topology.index_of_key
        self.topology, self.labels = topology, Labels(topology)
        self.ends = np.column_stack(topology.ends)
        self.xy, self.guessed = layout.places(positions, self.ends)
        self.has_coordinates = layout.are_enough(positions)
        self.terminals = [index[node] for node in terminals]
        self.gateways = [index[node] for node in gateways]
        self.groups: dict[Hashable, Sequence[int]] = {}
        self.footprints: dict[Hashable, Footprint] = {}
        self.project: Callable[[Floats], Floats] = lambda shapes: shapes
        self.link_index: dict[Hashable, int] = {link: i for i, link in enumerate(topology.links)}
        self.span = np.maximum(np.ptp(self.xy, axis=0), 0.2 * np.ptp(self.xy, axis=0).max() or 1)
        self.centre = (self.xy.min(axis=0) + self.xy.max(axis=0)) / 2
        self.curves = self._curves()
        self.is_large = len(self.xy) > 60

    @classmethod
    def of(cls, scenario: Scenario) -> "Drawing":
        drawing = cls(
            topology_of(scenario), positions_of(scenario), scenario.terminals, scenario.gateways
        )
        for index in range(len(scenario.risk_groups)):
            drawing.groups[group_name(scenario, index)] = arrays_of(scenario).links_down_with(index)
        if drawing.has_coordinates:
            drawing.project = layout.projection(positions_of(scenario))
            drawing.follow(courses_of(scenario))
            names = zip(drawing.groups, map(footprint_of, scenario.risk_groups), strict=True)
            drawing.footprints = {name: own for name, own in names if own}
        return drawing

    def follow(self, courses: Sequence[str | None]) -> None:
        """Bends links along their courses. They stay straight if those cannot be read."""
        links = [link for link, course in enumerate(courses) if course]
        with suppress(InputError):
            if links:
                from perfrs._model import shapes

                nowhere = np.full((len(links), 2), np.nan)
                lines = shapes.lines([courses[link] for link in links], nowhere, nowhere, str)
                curves = self.project(shapes.evenly_along(lines, _ALONG[:, 0]))
                tails = np.linalg.norm(curves[:, [0, -1]] - self.curves[links, :1], axis=2)
                is_backwards = (tails[:, 0] > tails[:, 1])[:, None, None]
                self.curves[links, 1:-1] = np.where(is_backwards, curves[:, ::-1], curves)[:, 1:-1]

    def outline(self, group: Hashable) -> list[Floats]:
        """The lines of a hazard's edge, or of a corridor."""
        from perfrs._model import shapes

        (shape,) = shapes.unpacked([self.footprints[group].shape])
        return [self.project(line[None])[0] for line in shapes.strokes(shape)]

    def places(self, kind: Kind, component: Hashable) -> Sequence[int]:
        """A link's or a node's number, or those of a risk group's links."""
        if kind == "node":
            return [self.topology.index_of_key[component]]
        return [self.link_index[component]] if kind == "link" else self.groups[component]

    def landmarks(self) -> list[int]:
        """The gateways and the terminals, of those that are few enough to stand out."""
        few = (nodes for nodes in (self.gateways, self.terminals) if len(nodes) <= 20)
        return list(dict.fromkeys(node for nodes in few for node in nodes))

    def by_degree(self) -> list[int]:
        """All nodes, those with the most links first."""
        degrees = np.bincount(self.ends.ravel(), minlength=len(self.xy))
        order: list[int] = np.argsort(-degrees, kind="stable").tolist()
        return order

    def short_name(self, node: int) -> str:
        return canvas.name(self.labels.nodes[self.topology.nodes[node]], 24)

    def size(self) -> tuple[float, float]:
        """Inches that suit the network's shape and its number of nodes."""
        area, ratio = 62 if self.is_large else 28, self.span[0] / self.span[1]
        return max(math.sqrt(area * ratio), 5), max(math.sqrt(area / ratio), 3)

    def _curves(self) -> Floats:
        """Parallel links bow apart, and a self-loop is a small circle."""
        bundles = defaultdict(list)
        for index, ends in enumerate(self.ends.tolist()):
            bundles[min(ends), max(ends)].append(index)
        start, end = self.xy[self.ends[:, 0], None], self.xy[self.ends[:, 1], None]
        curves: Floats = start + _ALONG * (end - start)
        gap = 0.02 * self.span.max()
        for (low, high), indices in bundles.items():
            if low == high:
                circle = np.hstack([np.sin(2 * np.pi * _ALONG), 1 - np.cos(2 * np.pi * _ALONG)])
                for rank, index in enumerate(indices):
                    curves[index] += 0.7 * gap * (1 + rank / 2) * circle
            elif len(indices) > 1:
                dx, dy = self.xy[high] - self.xy[low]
                length = math.hypot(dx, dy) or 1.0
                height = min(gap, 0.5 * length) * min(1, 4 / len(indices))
                bow = height / length * np.array([-dy, dx])
                for rank, index in enumerate(indices):
                    from_middle = rank - (len(indices) - 1) / 2
                    curves[index] += 4 * _ALONG * (1 - _ALONG) * from_middle * bow
        return curves

    def begin(self, ax: "Axes | None", colour: str = GREY, extra_width: float = 0.0) -> "Axes":
        """The caller's axes or new ones, framing the network, with every link drawn thin."""
        width, height = self.size()
        ax = canvas.axes(ax, width + extra_width, height + 0.7)
        reach = self.span / 2 + 0.06 * self.span.max()
        xlim, ylim = zip(self.centre - reach, self.centre + reach, strict=True)
        ax.set(xlim=xlim, ylim=ylim, aspect="equal")
        ax.set_axis_off()
        self.links(ax, range(len(self.ends)), [colour], 0.7 if self.is_large else 1.2, zorder=1)
        return ax

    def finish(
        self,
        ax: "Axes",
        entries: Sequence[LegendEntry] = (),
        first: Iterable[int] = (),
        ranks: Sequence[tuple[Floats, str]] = (),
        columns: int = 2,
    ) -> "Axes":
        """Add the nodes, a legend that begins with ``entries``, and the texts of `_write`."""
        if entries := [*entries, *self._nodes(ax)]:
            below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "frameon": False}
            canvas.legend(ax, entries, ncols=columns, markerscale=0.8, **below)
        self._write(ax, first, ranks)
        return ax

    def links(
        self,
        ax: "Axes",
        indices: Iterable[int],
        colors: "Sequence[ColorType] | Floats",
        widths: float | Floats,
        **style: Any,
    ) -> None:
        from matplotlib.collections import LineCollection

        curves = self.curves[list(indices)]
        ax.add_collection(LineCollection(list(curves), colors=colors, linewidths=widths, **style))
        if self.topology.directed and 0 < len(curves) <= _MOST_ARROWS:
            heading = curves[:, 9] - curves[:, 7]
            heading /= np.maximum(np.hypot(*heading.T), 1e-300)[:, None]
            head: Style = {"headwidth": 7, "headlength": 9, "headaxislength": 8}
            inches: Style = {"units": "inches", "width": 0.012, "scale": 9, "pivot": "mid"}
            ax.quiver(*curves[:, 8].T, *heading.T, color=colors, zorder=2, **head, **inches)

    def _nodes(self, ax: "Axes") -> list[LegendEntry]:
        """Draw the nodes, and return their entries for a legend."""
        size = min(28, max(1800 / len(self.xy), 1))
        guessed = np.array(self.guessed)
        entries: list[LegendEntry] = []
        xs, ys = self.xy[~guessed].T
        ax.scatter(xs, ys, s=size, color=_DARK, linewidths=0, zorder=3)
        if guessed.any():
            xs, ys = self.xy[guessed].T
            hollow = ax.scatter(xs, ys, s=size, fc="white", ec=_DARK, lw=0.7, zorder=3)
            entries.append((hollow, "no coordinates"))
        if self.terminals:
            area = 90 if len(self.terminals) <= 20 else 2 * size
            xs, ys = self.xy[self.terminals].T
            marks = ax.scatter(xs, ys, s=area, marker="s", fc="#9fe3ff", ec="black", lw=1, zorder=4)
            entries.insert(0, (marks, "terminal"))
        if self.gateways:
            xs, ys = self.xy[self.gateways].T
            marks = ax.scatter(xs, ys, s=80, marker="D", fc=_DARK, ec="white", lw=1, zorder=5)
            entries.insert(0, (marks, "gateway"))
        return entries

    def _write(self, ax: "Axes", first: Iterable[int], ranks: Sequence[tuple[Floats, str]]) -> None:
        """Write the numbers in ``ranks``, then the names of terminals, ``first`` and other nodes.

        Each goes where it hides least. A name that would hide another, or a node, is left out.
        """
        from matplotlib.patheffects import withStroke

        marked = self.landmarks()
        ax.apply_aspect()
        scale = 72 * ax.bbox.width / ax.figure.dpi / float(np.ptp(ax.get_xlim()))
        dots, link_points = self.xy * scale, self.curves[:3000].reshape(-1, 2) * scale
        boxes = [(*dots[node], 8.0, 8.0) for node in marked]

        def fit(spot: Floats, offsets: Floats, half: Floats, needed: bool) -> Position | None:
            """The best of the offsets, in points, for a box that reaches ``half`` each way."""
            spots, taken = spot * scale + offsets, np.array(boxes).reshape(-1, 4)
            clashes = 5 * _covered(spots, taken[:, :2], half + taken[:, 2:])
            clashes += _covered(spots, dots, half + 1)
            on_links = _covered(spots, link_points, half + 2) * offsets.any(axis=1)
            best = int(np.argmin(1000 * clashes + on_links))
            if clashes[best] and not needed:
                return None
            boxes.append((*spots[best], *half))
            return tuple(offsets[best])

        look: Style = {"ha": "center", "va": "center", "textcoords": "offset points"}
        around = np.vstack([(0, 0), 15.0 * _SIDES, 27.0 * _SIDES])
        badge = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": "black", "lw": 0.6}
        leader = {"arrowstyle": "-", "lw": 0.6, "shrinkA": 0, "shrinkB": 0}
        for spot, text in ranks:
            beside = fit(spot, around, np.array([5.5, 5.5]), needed=True)
            style: Style = {"bbox": badge, "arrowprops": leader, "fontsize": 7}
            ax.annotate(text, tuple(spot), beside, zorder=7, **style, **look)

        order = dict.fromkeys([*marked, *first, *self.by_degree()])
        look |= {"path_effects": [withStroke(linewidth=2, foreground="white")], **PLAIN}
        for node in list(order)[:_MOST_NAMES]:
            text = self.short_name(node)
            font = 9 if node in marked else 6.5 if self.is_large else 8
            half = np.array([0.3 * font * len(text) + 1, 0.65 * font])
            gap = 8.5 if node in marked else 2 if self.is_large else 4.5
            if beside := fit(self.xy[node], _SIDES * (half + gap), half, node in marked):
                style = {"fontsize": font, "weight": "bold" if node in marked else "normal"}
                ax.annotate(text, tuple(self.xy[node]), beside, zorder=6, **style, **look)


def _covered(centres: Floats, points: Floats, half: Floats) -> NDArray[np.intp]:
    """For a box at each centre, how many of the points it holds."""
    counts: NDArray[np.intp] = (np.abs(centres[:, None] - points) < half).all(axis=2).sum(axis=1)
    return counts
