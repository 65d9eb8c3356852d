"""Nodes, links and risk groups as people know them, for tables and plots."""

import unicodedata
from collections import Counter
from collections.abc import Hashable
from functools import cached_property
from typing import Any

from perfrs._model.topology import Link, Topology

_JOINERS = "\u200c\u200d"


def printable(text: object) -> str:
    """With line breaks, terminal escapes and other invisible characters spelled out."""
    whole = str(text)
    return whole if whole.isprintable() else "".join(map(_visible, whole))


def _visible(character: str) -> str:
    if character.isprintable() or character in _JOINERS or unicodedata.category(character) == "Zs":
        return character
    return character.encode("unicode_escape").decode()


class Labels:
    """Nodes that share a label get their keys added, and so do parallel links."""

    def __init__(self, topology: Topology, typeset: bool = False) -> None:
        """`typeset` joins a link's ends by a true dash or arrow, which a flag would not take."""
        self._topology, uses = topology, Counter(topology.labels)
        self.nodes = {
            key: label if uses[label] == 1 else f"{label} ({key})"
            for key, label in zip(topology.nodes, topology.labels, strict=True)
        }
        self.link_ids = dict(zip(topology.links, topology.link_ids, strict=True))
        both_ways, self._one_way = ("–", "→") if typeset else ("--", "->")
        self._arrow = self._one_way if topology.directed else both_ways
        self._links_between = Counter(link[:2] for link in topology.links)

    def cell(self, node: Hashable) -> Hashable:
        """What finds the node again, when a table is read back."""
        label = self._topology.labels[self._topology.index_of_key[node]]
        return label if self._spellings[label] == 1 else node

    def cells(self, link: Link) -> dict[str, Hashable]:
        """Likewise for a link, by column."""
        u, v, key = link
        is_alone = len(self._topology.link_indices((u, v))) == 1
        return {"from": self.cell(u), "to": self.cell(v)} | ({} if is_alone else {"link_key": key})

    @cached_property
    def _spellings(self) -> Counter[str]:
        pairs = zip(self._topology.labels, map(str, self._topology.nodes), strict=True)
        return Counter(name for pair in pairs for name in set(pair))

    def between(self, u: Hashable, v: Hashable) -> str:
        """Either may be a node that an offer would add."""
        return f"{self.nodes.get(u, u)} {self._arrow} {self.nodes.get(v, v)}"

    def link(self, link: Link) -> str:
        u, v, key = link
        ends = self.between(u, v)
        return ends if self._links_between[u, v] == 1 else f"{ends} #{key}"

    def arc(self, link: Link, source: Hashable) -> str:
        """One direction of a link."""
        u, v, key = link
        ends = f"{self.nodes[source]} {self._one_way} {self.nodes[v if source == u else u]}"
        return ends if self._links_between[u, v] == 1 else f"{ends} #{key}"

    def component(self, kind: str, component: Any) -> str:
        if kind == "link":
            return self.link(component)
        return self.nodes[component] if kind == "node" else str(component)

    def with_kind(self, kind: str, component: Hashable) -> str:
        """A link shows what it is. A node or a risk group has to say."""
        label = self.component(kind, component)
        return label if kind == "link" else f"{label} ({kind.replace('_', ' ')})"
