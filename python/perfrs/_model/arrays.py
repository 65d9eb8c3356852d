"""A scenario as plain arrays: what the methods read, and what travels to other processes."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from perfrs import _core
from perfrs._model.measures import Distance, FixedRoutes, Measure, ShareLost

Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]


@dataclass(frozen=True, eq=False)
class Arrays:
    """Nodes, links and components by number.

    Components are numbered links first, then every node if ``nodes_fail``, then the risk groups.
    """

    node_count: int
    tails: Indices
    heads: Indices
    lengths: Floats | None
    """One per link, or None to count hops."""
    directed: bool
    nodes_fail: bool
    groups: tuple[tuple[int, ...], ...]
    """The links of each risk group."""
    failure: Floats
    reliability: Floats
    """One per component, like ``failure``. Both are kept so that neither loses its digits."""
    terminals: Indices
    thresholds: tuple[float, ...]
    gateways: tuple[int, ...] = ()
    """If there are any, each terminal's distance is to the nearest of them that works."""
    repair_time: Floats | None = None
    """Per component, the mean hours to repair, or NaN where that was not given."""
    measure: Measure = field(default=Distance())
    group_nodes: tuple[tuple[int, ...], ...] = ()
    """The nodes that each risk group takes down too. It ends with the last group that has any."""

    @property
    def is_distance(self) -> bool:
        return isinstance(self.measure, Distance)

    @property
    def traffic(self) -> ShareLost | None:
        return self.measure if isinstance(self.measure, ShareLost) else None

    @property
    def fixed(self) -> FixedRoutes | None:
        return self.measure if isinstance(self.measure, FixedRoutes) else None

    @property
    def has_amounts(self) -> bool:
        """Whether the value is the mean of the states' own amounts, and not of their regions'."""
        return self.traffic is not None and self.traffic.has_amounts

    @property
    def changing(self) -> NDArray[np.bool_]:
        """By component. One that is always up or always down is never repaired."""
        return (self.failure > 0) & (self.reliability > 0)

    def links_down_with(self, group: int) -> tuple[int, ...]:
        """A risk group's own links, and those that touch its nodes."""
        if group >= len(self.group_nodes):
            return self.groups[group]
        touching = np.isin([self.tails, self.heads], self.group_nodes[group]).any(axis=0)
        return tuple(dict.fromkeys([*self.groups[group], *np.flatnonzero(touching).tolist()]))

    def system(self) -> _core.System:
        """Build the Rust core's form of the same thing."""
        return self.measure.system(self)
