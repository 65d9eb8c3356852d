"""What is measured of the components. The core's `measures/` holds the work itself."""

from collections.abc import Hashable, Iterator, Sequence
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
    """A demand or a service on fixed routes."""

    start: int
    end: int
    volume: float
    routes: tuple[tuple[int, tuple[int, ...]], ...]
    """Each is its first node and its arcs."""

    @property
    def ends(self) -> tuple[int, ...]:
        """A pair, or one site."""
        return (self.end,) if self.start == GATEWAYS else (self.start, self.end)

    @property
    def links(self) -> list[list[int]]:
        """By route."""
        return [[arc // 2 for arc in arcs] for _, arcs in self.routes]


@dataclass(frozen=True, eq=False)
class FixedRoutes:
    """For each circuit the length of its shortest working route, and of those the greatest."""

    circuits: tuple[Circuit, ...]
    names: tuple[Hashable, ...]
    """By circuit. One that was given no name goes by its pair of nodes, or its site."""
    unit: str | None = None
    """That of the circuits' volumes. None if they were given none, and all count as 1."""

    def system(self, arrays: "Arrays") -> _core.System:
        return _core.System.of_routes(arrays)

    @property
    def weights(self) -> dict[Hashable, float]:
        return {name: each.volume for name, each in zip(self.names, self.circuits, strict=True)}

    def only(self, numbers: Sequence[int]) -> Self:
        circuits = tuple(self.circuits[at] for at in numbers)
        return replace(self, circuits=circuits, names=tuple(self.names[at] for at in numbers))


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
