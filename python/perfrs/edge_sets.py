"""`EdgeSets`: the pathsets and cutsets of each region, and their file format."""

import json
import math
import os
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from perfrs._checks.files import write_whole
from perfrs._checks.wording import errors_prefixed
from perfrs._model.arrays import Floats
from perfrs._model.records import Record
from perfrs._model.set_checks import checked_sets, settled_masses
from perfrs._model.sets import Sets
from perfrs._model.stored import Stored
from perfrs._model.topology import Link
from perfrs.errors import InputError
from perfrs.scenario import Scenario, arrays_of, require_rerouting, require_scenario, topology_of

T = TypeVar("T")

_FORMAT = "perfrs-edge-sets"
_FORMAT_VERSION = 1
_MOST_BYTES = 1 << 28

_ByRegion = tuple[tuple[tuple[Link, ...], ...], ...]


@dataclass(frozen=True)
class SearchStatistics(Stored):
    """How the search went in one region: the columns of the paper's ranking table.

    Attributes
    ----------
    iterations : int
        Those that were finished.
    solutions : tuple of int
        ``solutions[k]`` counts the solutions met that had ``k`` sets. It goes at least up to 4.
    links : int
        The links in the sets that were kept.
    shape : (int, int)
        How many pathsets and cutsets were kept.
    """

    iterations: int
    solutions: tuple[int, ...]
    links: int
    shape: tuple[int, int]


@dataclass(frozen=True, init=False, repr=False)
class EdgeSets(Stored):
    """Pathsets and cutsets whose states tell the region, for the `Conditional` method.

    The links of a pathset for region ``i`` keep the terminals within ``thresholds[i]`` on their
    own. Without the links of a cutset for it they are beyond ``thresholds[i - 1]``. So the network
    is in that region whenever one of its pathsets operates and one of its cutsets fails.
    With gateways, a pathset leads to each terminal from any gateway, and a cutset parts some
    terminal from all of them. A terminal that is a gateway needs no link, but must itself be up.

    Parameters
    ----------
    scenario : Scenario
        Every set is checked against it.
    pathsets, cutsets : list of lists of link sets
        One list per region. The first region takes no cutsets, and the last no pathsets. A link is
        ``(u, v)``, ``(u, v, key)`` or its ``id``. Where the intact network is beyond the threshold
        already, the empty set is a cutset. Sets may overlap, within limits: up to 12 components
        shared within regions always work, and far more often do.

    Attributes
    ----------
    pathsets, cutsets : tuple
        By region, set and link, with each link as ``(u, v, key)``.
    probabilities : numpy.ndarray
        Per region, the probability that its sets settle: the paper's z.
    statistics : tuple of SearchStatistics, or None
        Per region, if the sets come straight from `find_sets`.

    Examples
    --------
    >>> import networkx as nx, perfrs
    >>> ring = perfrs.Scenario(nx.cycle_graph(4), [0, 2], reliability=0.9)
    >>> paths, cut = [[(0, 1), (1, 2)], [(0, 3), (3, 2)]], [(0, 1), (0, 3)]
    >>> perfrs.EdgeSets(ring, [paths, []], [[], [cut]]).probabilities
    array([0.9639, 0.01  ])
    """

    pathsets: _ByRegion
    cutsets: _ByRegion
    statistics: tuple[SearchStatistics, ...] | None = field(compare=False)
    _settled: tuple[float, ...] = field(compare=False)
    _thresholds: tuple[float, ...]

    def __init__(
        self,
        scenario: Scenario,
        pathsets: Iterable[Iterable[Iterable[object]]] = (),
        cutsets: Iterable[Iterable[Iterable[object]]] = (),
    ) -> None:
        require_scenario(scenario)
        require_rerouting(scenario, "EdgeSets")
        arrays, topology = arrays_of(scenario), topology_of(scenario)
        sets = checked_sets(arrays, topology, pathsets, cutsets)
        vars(self).update(
            pathsets=_renamed((each.pathsets for each in sets), topology.links.__getitem__),
            cutsets=_renamed((each.cutsets for each in sets), topology.links.__getitem__),
            statistics=None,
            _settled=tuple(settled_masses(arrays, topology, sets, "auto")),
            _thresholds=arrays.thresholds,
        )

    @property
    def probabilities(self) -> Floats:
        settled = np.array(self._settled)
        settled.flags.writeable = False
        return settled

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data. Nodes and keys other than whole numbers are given as text."""

        def as_lists(regions: _ByRegion) -> list[object]:
            return [[[list(_plain(link)) for link in links] for links in sets] for sets in regions]

        data = {
            "format": _FORMAT,
            "format_version": _FORMAT_VERSION,
            "thresholds": [limit if math.isfinite(limit) else "inf" for limit in self._thresholds],
            "probabilities": list(self._settled),
            "pathsets": as_lists(self.pathsets),
            "cutsets": as_lists(self.cutsets),
        }
        if self.statistics is not None:
            data["statistics"] = [
                vars(each) | {"solutions": list(each.solutions), "shape": list(each.shape)}
                for each in self.statistics
            ]
        return data

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `to_dict` as JSON, whole or not at all."""
        write_whole(path, json.dumps(self.to_dict(), allow_nan=False) + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str], scenario: Scenario) -> "EdgeSets":
        """Read what `save` wrote. The sets are checked anew, and get new probabilities."""
        require_scenario(scenario)
        require_rerouting(scenario, "EdgeSets")
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"path is {path!r}; give the name of a file that EdgeSets.save wrote")
        with errors_prefixed(f"cannot load the sets in {os.fspath(path)!r}"):
            data = _read(Path(path))
            finder = _link_finder(scenario)
            return cls(scenario, *(_renamed(data[k], finder) for k in ("pathsets", "cutsets")))

    def __repr__(self) -> str:
        paths, cuts = (list(map(len, regions)) for regions in (self.pathsets, self.cutsets))
        # The likeliest event keeps all its digits, or it would print as 1.
        masses = ", ".join(
            f"{mass:.16g}" if mass > 0.99 else f"{mass:.6g}" for mass in self._settled
        )
        return f"<EdgeSets with {paths} pathsets and {cuts} cutsets, probabilities=[{masses}]>"


def found_sets(
    scenario: Scenario, sets: list[Sets], statistics: Iterable[SearchStatistics]
) -> EdgeSets:
    """The sets that a search found. They are checked like any others."""
    kinds = zip(*sets, strict=True)
    found = EdgeSets(scenario, *(_renamed(kind, scenario.links.__getitem__) for kind in kinds))
    vars(found).update(statistics=tuple(statistics))
    return found


def numbered_for(sets: EdgeSets, scenario: Scenario) -> list[Sets]:
    """The sets by link number, once they are known to fit `scenario`."""
    with errors_prefixed("the sets do not fit this scenario"):
        return checked_sets(arrays_of(scenario), topology_of(scenario), sets.pathsets, sets.cutsets)


def _renamed(regions: Iterable[Iterable[Iterable[T]]], name: Callable[[T], Link]) -> _ByRegion:
    return tuple(tuple(tuple(map(name, links)) for links in sets) for sets in regions)


def _plain(link: Iterable[Hashable]) -> tuple[int | str, ...]:
    return tuple(int(part) if isinstance(part, Integral) else str(part) for part in link)


def _link_finder(scenario: Scenario) -> Callable[[list[int | str]], Link]:
    """Finds a stored link as it was stored, or else by its text, so that 4 finds "4"."""
    names = [(_plain(link), link) for link in scenario.links]
    if not arrays_of(scenario).directed:
        names = [((head, tail, key), link) for (tail, head, key), link in names] + names
    known: dict[tuple[int | str, ...], Link] = dict(names)
    by_text = {tuple(map(str, name)): link for name, link in names}

    def find(stored: list[int | str]) -> Link:
        link = known.get(tuple(stored)) or by_text.get(tuple(map(str, stored)))
        if link is None:
            raise InputError(
                f"the network has no link {tuple(stored)!r}; load them with the network that they "
                "were made for, or find new sets"
            )
        return link

    return find


def _read(path: Path) -> Record:
    remedy = "give a file that EdgeSets.save wrote"
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise ValueError(f"it is larger than {_MOST_BYTES >> 20} MB")
        data = json.loads(content)
    except OSError as error:
        raise InputError(f"{error.strerror}; {remedy}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"it cannot be read as JSON ({error}); {remedy}") from None
    if not isinstance(data, dict) or data.get("format") != _FORMAT:
        raise InputError(f'it lacks "format": "{_FORMAT}"; {remedy}')
    if data.get("format_version") != _FORMAT_VERSION:
        raise InputError(
            f"its format_version is {data.get('format_version')!r}, and this perfrs reads "
            f"{_FORMAT_VERSION}; upgrade perfrs, or find the sets again"
        )
    for kind in ("pathsets", "cutsets"):
        if not _holds_links(data.get(kind), depth=3):
            raise InputError(f'"{kind}" is not lists of [u, v, key] by region and set; {remedy}')
    return data


def _holds_links(data: object, depth: int) -> bool:
    if not isinstance(data, list):
        return False
    if depth == 0:
        return len(data) == 3 and all(type(part) in (int, str) for part in data)
    return all(_holds_links(item, depth - 1) for item in data)
