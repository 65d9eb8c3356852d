"""What is measured of the components. The core's `measures/` holds the work itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Protocol, Self

from perfrs import _core

if TYPE_CHECKING:
    from perfrs._model.arrays import Arrays, Floats, Indices

GATEWAYS = 2**32 - 1
"""In place of a node, the start of a demand that comes from the nearest gateways."""


class Measure(Protocol):
    """It travels to other processes, so it must pickle."""

    def system(self, arrays: "Arrays") -> _core.System:
        """The components of `arrays`, with this measure cut into regions by their thresholds."""


@dataclass(frozen=True)
class Distance:
    """The greatest distance between the terminals, or from a terminal to the gateways."""

    def system(self, arrays: "Arrays") -> _core.System:
        return _core.System.of_distance(arrays)


class Circuit(NamedTuple):
    """A demand on fixed routes."""

    start: int
    end: int
    volume: float
    routes: tuple[tuple[int, tuple[int, ...]], ...]
    """Each is its first node and its arcs."""


@dataclass(frozen=True, eq=False)
class ShareLost:
    """The share of the demands' volume that has no path, or no room on it."""

    starts: "Indices"
    ends: "Indices"
    volumes: "Floats"
    """These three are for the demands that are not `circuits`."""
    circuits: tuple[Circuit, ...]
    capacities: "Floats"
    routing: str
    unit: str
    new_capacity: str | float | None
    """The attribute that holds a new link's capacity, or the one that all links share."""
    is_gravity: bool
    has_amounts: bool = True
    """Whether the share itself is the value. If not, the regions' values are."""

    def system(self, arrays: "Arrays") -> _core.System:
        return _core.System.of_traffic(arrays)

    def all_demands(self) -> Iterator[tuple[int, int, float]]:
        yield from zip(self.starts.tolist(), self.ends.tolist(), self.volumes.tolist(), strict=True)
        yield from (circuit[:3] for circuit in self.circuits)

    @property
    def total(self) -> float:
        return float(self.volumes.sum()) + sum(circuit.volume for circuit in self.circuits)

    def grown(self, factor: float) -> Self:
        circuits = tuple(each._replace(volume=factor * each.volume) for each in self.circuits)
        return replace(self, volumes=factor * self.volumes, circuits=circuits)
