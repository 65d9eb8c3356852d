"""A graph's nodes and links in a fixed order, and every way of naming one of them."""

import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np

from perfrs._checks.numbers import plain
from perfrs._checks.wording import counted, listed, listed_values, notify, shown, suggestion
from perfrs._model.arrays import Indices
from perfrs._model.attributes import spellings
from perfrs._model.columns import id_column
from perfrs._model.records import Records
from perfrs.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

T = TypeVar("T")

Graph: TypeAlias = "nx.Graph[Any]"
Link = tuple[Hashable, Hashable, Hashable]

OTHER_LINK_NAMES = " A link can also be named as (u, v) or (u, v, key)."
# In a large network, a table of all keys takes as long to build as some twenty searches do.
_MANY_NODES = 100_000
_SEARCHES_BEFORE_TABLE = 10


@dataclass(frozen=True, eq=False, repr=False)
class Topology:
    """Holds no attribute but ids and names. Its look-up tables are built when first needed."""

    nodes: tuple[Hashable, ...]
    links: tuple[Link, ...]
    directed: bool
    link_ids: tuple[object, ...]
    aliases: tuple[tuple[str | None, ...], ...]
    """For each of the attributes label and name that is in use, its text per node."""

    def __reduce__(self) -> tuple[object, ...]:
        return Topology, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        rows = zip(self.nodes, *self.aliases, strict=True)
        return tuple(next(filter(None, names), None) or str(key) for key, *names in rows)

    @cached_property
    def index_of_key(self) -> dict[Hashable, int]:
        return {key: index for index, key in enumerate(self.nodes)}

    @cached_property
    def ends(self) -> tuple[Indices, Indices]:
        """The index of each link's first node, and of its second."""
        index = self.index_of_key
        tails, heads = (
            np.array([index[link[end]] for link in self.links], dtype=np.uint32) for end in (0, 1)
        )
        return tails, heads

    @cached_property
    def end_pairs(self) -> list[list[int]]:
        """The same by link, for code that takes one at a time."""
        return list(np.column_stack(self.ends).tolist())

    @cached_property
    def _nodes_by_alias(self) -> list[dict[str, list[int]]]:
        return [_grouped(texts) for texts in self.aliases]

    @cached_property
    def _nodes_by_text(self) -> list[dict[str, list[int]]]:
        return [_grouped(map(_text, self.nodes)), *self._nodes_by_alias]

    @cached_property
    def _searches(self) -> Iterator[int]:
        return count()

    @cached_property
    def _roles_warned_of(self) -> set[str]:
        return set()

    @cached_property
    def _links_by_ends(self) -> dict[int, list[int]]:
        index = self.index_of_key
        return _grouped(self._pair(index[u], index[v]) for u, v, _ in self.links)

    @cached_property
    def _links_by_id(self) -> dict[str, list[int]]:
        return _grouped(None if name is None else _id_text(name) for name in self.link_ids)

    def _pair(self, tail: int, head: int) -> int:
        if head < tail and not self.directed:
            tail, head = head, tail
        return tail * len(self.nodes) + head

    def describe_node(self, index: int) -> str:
        key, label = plain(self.nodes[index]), self.labels[index]
        return shown(key) if label == str(key) else f"{shown(key)} {shown(label)}"

    def describe_link(self, index: int) -> str:
        u, v, key = self.links[index]
        parts = [self.describe_node(self.index_of_key[end]) for end in (u, v)]
        name = self.link_ids[index]
        ends = ", ".join([*parts, shown(key)] if key != 0 else parts)
        return f"({ends})" if name is None else f"({ends}) with id {shown(name)}"

    def node_index(self, name: object, role: str = "node") -> int:
        """Find a node by its key, then its key's text, then its label, then its name."""
        name = plain(name)
        index = self._known_node(name, role)
        self._warn_of_label_clash(name, index, role)
        return index

    def node_indices(self, name: object) -> list[int]:
        return [self.node_index(name)]

    def _known_node(self, name: object, role: str) -> int:
        if (index := self.find_node(name, role)) is not None:
            return index
        hint = suggestion(name, (text for table in self._nodes_by_text for text in table))
        if not hint:
            first = [self.describe_node(index) for index in range(min(8, len(self.nodes)))]
            hint = f" Its nodes are {listed(first, len(self.nodes))}."
        raise InputError(f"The {role} {shown(name)} is not in the network.{hint}")

    def find_node(self, name: object, role: str = "node") -> int | None:
        """Like `node_index`, but None if there is no such node, and with no warning."""
        name = plain(name)
        try:
            index = self._look_up_key(name)
        except TypeError:
            index = None
        if index is not None and (type(name) is bool) == (type(self.nodes[index]) is bool):
            return index
        if type(name) is int and (index := self._look_up_key(str(name))) is not None:
            return index
        for table in self._nodes_by_text:
            found = table.get(_text(name), [])
            if len(found) == 1:
                return found[0]
            if found:
                candidates = listed([self.describe_node(index) for index in found[:8]], len(found))
                raise InputError(
                    f"The {role} {shown(name)} is ambiguous: it could be node {candidates}. "
                    f"Name it by its key, such as {shown(self.nodes[found[0]])}."
                )
        return None

    def has_node(self, text: str) -> bool:
        """Whether a cell of a table names one node or more."""
        return any(_text(text) in table for table in self._nodes_by_text)

    def _look_up_key(self, key: object) -> int | None:
        if len(self.nodes) < _MANY_NODES or next(self._searches) >= _SEARCHES_BEFORE_TABLE:
            return self.index_of_key.get(key)
        try:
            return self.nodes.index(key)
        except ValueError:
            return None

    def _warn_of_label_clash(self, name: object, index: int, role: str) -> None:
        """networkx writes the nodes 1, 2, 3 to GML with the ids 0, 1, 2 and those as labels."""
        if not self.aliases or (role != "terminal" and role in self._roles_warned_of):
            return
        text = _text(name)
        labelled = [other for table in self._nodes_by_alias for other in table.get(text, ())]
        if labelled and index not in labelled:
            self._roles_warned_of.add(role)
            notify(
                f"The {role} {shown(name)} was taken for the node with that key, "
                f"{self.describe_node(index)}. If the one with that label is meant, give its "
                f"key, {shown(self.nodes[labelled[0]])}."
            )

    def link_indices(self, name: object) -> list[int]:
        """Find the links that a name covers: ``(u, v)`` covers all that are parallel."""
        given, name = name, plain(name)
        if isinstance(name, frozenset | set) and len(name) == 2 and not self.directed:
            name = tuple(name)
        if isinstance(name, tuple) and len(name) in (2, 3):
            found = self._links_between(name)
            # One of the topology's own links is known to be named by keys.
            if self.aliases and given is not self.links[found[0]]:
                for end in name[:2]:
                    self.node_index(end, "link's end")
            return found
        found = self._links_by_id.get(_id_text(name), [])
        if len(found) == 1:
            return found
        if found:
            raise self._ambiguous(name, found)
        if self._links_by_id:
            problem = f"No link has the id {shown(name)}.{suggestion(name, self._links_by_id)}"
        else:
            problem = f"There is no link {shown(name)}: the links have no id attribute."
        raise InputError(problem + OTHER_LINK_NAMES)

    def has_link_id(self, name: object) -> bool:
        return _id_text(plain(name)) in self._links_by_id

    def link_index(self, name: object) -> int:
        found = self.link_indices(name)
        if len(found) > 1:
            raise self._ambiguous(name, found)
        return found[0]

    @property
    def has_parallel_links(self) -> bool:
        return len(self._links_by_ends) < len(self.links)

    def links_joining(self, tail: int, head: int) -> list[int]:
        return self._links_by_ends.get(self._pair(tail, head), [])

    def _links_between(self, name: tuple[object, ...]) -> list[int]:
        try:
            tail, head = self._known_node(name[0], "node"), self._known_node(name[1], "node")
        except InputError as error:
            raise InputError(f"There is no link {shown(name)}. {error}") from None
        found = self.links_joining(tail, head)
        if not found:
            reverse = self._pair(head, tail) in self._links_by_ends
            hint = " It is directed, and has one the other way round." if reverse else ""
            raise InputError(f"There is no link {shown(name)} in the network.{hint}")
        if len(name) == 2:
            return found
        keys = [self.links[index][2] for index in found]
        if name[2] in keys:
            return [found[keys.index(name[2])]]
        if _text(name[2]) in (texts := [_text(key) for key in keys]):
            return [found[texts.index(_text(name[2]))]]
        raise InputError(
            f"There is no link {shown(name)}: the keys between those nodes are "
            f"{listed_values(keys)}."
        )

    def _ambiguous(self, name: object, found: Sequence[int]) -> InputError:
        return InputError(
            f"The link {shown(plain(name))} is ambiguous: it could be any of "
            f"{counted(len(found), 'link')}, {listed_values([self.links[i] for i in found])}. "
            "Name one as (u, v, key)."
        )


def topology_from(
    nodes: tuple[Hashable, ...],
    links: tuple[Link, ...],
    directed: bool,
    node_records: Records,
    link_records: Records,
) -> Topology:
    """A topology with the link ids and the node names that the records hold."""
    column = id_column(link_records.names())
    ids = map(plain, link_records.values(column)) if column else [None] * len(links)
    names = node_records.names()
    aliases = tuple(
        tuple(map(_alias, node_records.values(name)))
        for name in spellings("label", names) + spellings("name", names)
    )
    return Topology(nodes, links, directed, tuple(ids), aliases)


def _text(name: object) -> str:
    """Texts that look the same compare the same: stray spaces and accents' encodings aside."""
    return unicodedata.normalize("NFC", " ".join(str(name).split()))


def _id_text(name: object) -> str:
    # Tools that keep all numbers as floats write the id 4 as 4.0.
    return _text(int(name) if isinstance(name, float) and name.is_integer() else name)


def _alias(value: object) -> str | None:
    missing = value is None or (isinstance(value, float) and value != value)
    return None if missing else _id_text(value) or None


def _grouped(keys: Iterable[T | None]) -> dict[T, list[int]]:
    groups: dict[T, list[int]] = {}
    for index, key in enumerate(keys):
        if key is not None:
            groups.setdefault(key, []).append(index)
    return groups
