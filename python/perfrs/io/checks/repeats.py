"""One cable that is listed twice: from each of its ends, or under one id.

Read as two parallel links, it would seem far more reliable than it is. Ports and ids tell which
rows are one cable. Without them, only the pattern of opposite rows does.
"""

import re
from collections import Counter
from collections.abc import Hashable

import numpy as np

from perfrs._checks.wording import counted, listed_values, shown
from perfrs._model.attributes import Unclear
from perfrs._model.columns import may_hold_ids, normalized, surely_holds_ids
from perfrs._model.courses import GEOMETRY
from perfrs._model.records import Column, IndexArray, repeats_in
from perfrs.io.contents import Tables
from perfrs.io.tables.end_columns import describes_one_end, port_pair

Pairs = list[tuple[int, int]]
"""Each has a link to keep, and a later one that repeats it."""

_NAMING = ("id", "key", "label", "name")
_FEWEST_PAIRS_FOR_WARNING = 3
_DIRECTIONS_REMEDY = (
    "Give merge_directions=False to keep them as parallel links, merge_directions=True to "
    "confirm, or directed=True."
)
_REPEATS_REMEDY = (
    "Give merge_repeats=False to keep them as parallel links, or merge_repeats=True to confirm."
)


class Repeats:
    """The links that have a parallel, which are the only ones that can repeat another."""

    def __init__(self, tables: Tables, directed: bool, keyed: bool) -> None:
        """``keyed`` is for the graph formats, whose writers give one id to many links."""
        self.tables, self.keyed = tables, keyed
        codes = tables.pair_codes(directed)
        in_order = np.sort(codes)
        shared = in_order[1:][in_order[1:] == in_order[:-1]]
        has_parallel = np.isin(codes, shared) & (tables.tails != tables.heads)
        self.indices: IndexArray = np.flatnonzero(has_parallel)
        self.codes: list[int] = codes[self.indices].tolist()
        self.forward: list[bool] = (tables.tails < tables.heads)[self.indices].tolist()
        """Whether each link runs from the lower node to the higher."""
        self.records = tables.link_records.take(self.indices)
        self.id_column = _id_column(tables, keyed)
        self.ids = self.records.values(self.id_column) if self.id_column else None
        names = self.records.names()
        self.port_columns = port_pair(names, tables.ends)
        of_whole_link = [name for name in names if not describes_one_end(name)]
        self.compared = [name for name in of_whole_link if name.lower() not in (*_NAMING, GEOMETRY)]
        """The columns in which two rows for one cable would agree."""
        self.merged: Pairs = []

    def merge(self, directions: bool | None, repeats: bool | None) -> None:
        """Merge what the evidence or the user says is one link, and warn of what is in doubt."""
        tables, keyed = self.tables, self.keyed
        if tables.forbids_parallels and repeats is not False:
            pairs = list(repeats_in(self.codes))
            self._merge(pairs, "it says 'multigraph': false", repeats, _REPEATS_REMEDY)
        else:
            open_links = self._merge_by_evidence(directions, repeats)
            says_undirected = keyed and False in tables.directions and not tables.arcs_pair_up
            if directions or (directions is None and not says_undirected):
                self._merge_opposites(open_links, directions)
        self._apply()
        for name in filter(None, (self.id_column, *(self.port_columns or ()))):
            tables.uses["link"][name] = "id" if name == self.id_column else "port"
        if self.id_column and repeats is None and not keyed:
            _warn_of_shared_ids(tables, self.id_column)

    def _merge_by_evidence(self, directions: bool | None, repeats: bool | None) -> list[int]:
        """Return the links that ports and ids have not told apart."""
        signatures, keyed = self._ports(), self.keyed
        evidence = f"by {listed_values(self.port_columns or ())}"
        by_ports = any(signature is not None for signature in signatures)
        if not by_ports and self.ids:
            signatures = [None if name is None else repr(name) for name in self.ids]
            evidence = f"by {shown(self.id_column)}"
        # Only links between the same two nodes can match.
        signatures = [s and (code, s) for code, s in zip(self.codes, signatures, strict=True)]

        one_way = [s and (s, way) for s, way in zip(signatures, self.forward, strict=True)]
        same_way = list(repeats_in(one_way))
        if same_way and repeats is not False:
            content = self._content()
            alike = [(a, b) for a, b in same_way if by_ports or content[a] == content[b]]
            sure = by_ports or (not keyed and surely_holds_ids(self.id_column or ""))
            if repeats or (sure and alike == same_way):
                self._merge(same_way, f"{evidence}, links are repeated", repeats, _REPEATS_REMEDY)
            elif doubtful := alike if keyed else same_way:
                self.tables.notices.append(
                    f"the id {shown((self.ids or [])[doubtful[0][0]])} in {shown(self.id_column)} "
                    f"is repeated on parallel links between {self._ends(doubtful[0][0])}. All were "
                    "kept. Give merge_repeats=True if each id is one link, or merge_repeats=False "
                    "to confirm."
                )
        gone = {other for _, other in self.merged}
        left = [link for link in range(len(signatures)) if link not in gone]
        opposite = self._opposites(left, signatures) if directions is not False else []
        if opposite and keyed and not by_ports and False in self.tables.directions:
            if directions is None:
                self.tables.notices.append(
                    f"{evidence}, the link {self._ends(opposite[0][0])} is repeated from its other "
                    "end. Both were kept. Give merge_directions=True to make them one, or "
                    "merge_directions=False to confirm."
                )
            return left
        if not opposite:
            return left
        cause = f"{evidence}, cables are listed from both ends"
        self._merge(opposite, cause, directions, _DIRECTIONS_REMEDY)
        return [link for link in left if not signatures[link]]

    def _ports(self) -> list[Hashable]:
        """Each link's two ports, the one at its lower node first; or None."""
        if self.port_columns is None:
            return [None] * len(self.codes)
        near, far = (map(_port, self.records.as_written(name)) for name in self.port_columns)
        return [
            None if not (a and b) else (a, b) if forward else (b, a)
            for a, b, forward in zip(near, far, self.forward, strict=True)
        ]

    def _content(self) -> list[str]:
        """Each link's values in the compared columns, as one text."""
        columns = map(self.records.values, self.compared)
        # Sorted, since the two rows may have their columns for each end the other way round.
        return [repr(sorted(map(repr, row[1:]))) for row in zip(self.codes, *columns, strict=True)]

    def _opposites(self, links: list[int], signatures: list[Hashable]) -> Pairs:
        """Pair off links that run opposite ways and have the same signature."""
        waiting: dict[Hashable, list[int]] = {}
        for link in reversed(links):
            if signatures[link] and not self.forward[link]:
                waiting.setdefault(signatures[link], []).append(link)
        pairs = []
        for link in links:
            if self.forward[link] and (others := waiting.get(signatures[link])):
                other = others.pop()
                pairs.append((min(link, other), max(link, other)))
        return pairs

    def _merge_opposites(self, links: list[int], asked: bool | None) -> None:
        tables = self.tables
        # Among parallel links, those with the same attributes pair first.
        alike = self._opposites(links, list(zip(self.codes, self._content(), strict=True)))
        taken = {link for pair in alike for link in pair}
        rest = [link for link in links if link not in taken]
        pairs = alike + self._opposites(rest, [(code,) for code in self.codes])
        unpaired = tables.tails != tables.heads
        unpaired[self.indices[[link for pair in self.merged + pairs for link in pair]]] = False
        lone = np.flatnonzero(unpaired)
        if tables.arcs_pair_up and len(lone) and asked is None:
            tables.notices.append(
                f"{counted(len(lone), 'arc')} with no opposite, such as {tables.ends_of(lone[0])}, "
                "was read as two-way. Give directed=True if arcs run one way, or "
                "merge_directions=True to confirm."
            )
        if asked or tables.arcs_pair_up:
            self._merge(pairs, "links are listed in both directions", True, "")
        elif not len(lone):
            cause = "every link is listed once in each direction"
            self._merge(pairs, cause, None, _DIRECTIONS_REMEDY)
        elif pairs:
            ports = self._ports()
            most = len(pairs) >= _FEWEST_PAIRS_FOR_WARNING and 2 * len(pairs) > len(lone)
            has_ids = surely_holds_ids(self.id_column or "")
            # Two rows with ids of their own, or with different ports, are two cables.
            doubtful = [pair for pair in alike if not ports[pair[0]] and not has_ids]
            if most or doubtful:
                tables.notices.append(
                    f"{2 * len(pairs):,} of its {2 * len(pairs) + len(lone):,} links are listed in "
                    f"both directions, such as {self._ends((doubtful or pairs)[0][0])}, but "
                    f"{tables.ends_of(lone[0])} is not, so every line was read as a link of its "
                    "own. Give merge_directions=True to make each pair one link, "
                    "merge_directions=False to confirm, or directed=True."
                )

    def _ends(self, link: int) -> str:
        return self.tables.ends_of(self.indices[link])

    def _merge(self, pairs: Pairs, cause: str, asked: bool | None, remedy: str) -> None:
        if not pairs:
            return
        self.merged += pairs
        first = pairs[0][0]
        name = f" with the id {shown(self.ids[first])}" if self.ids else ""
        differing = [
            name
            for name in self.compared
            for values in [self.records.values(name)]
            if any(_differ(values[kept], values[other]) for kept, other in pairs)
        ]
        self.tables.report(
            f"{cause}, so each pair was read as one link: {counted(len(pairs), 'link')} in all, "
            f"such as {self._ends(first)}{name}"
            + (f". The two differ in {listed_values(differing)}" if differing else ""),
            None if asked else remedy,
        )

    def _apply(self) -> None:
        """Give each kept link the attributes of its repeat, and drop the repeat."""
        if not self.merged:
            return
        tables, records = self.tables, self.tables.link_records
        pairs = self.indices[np.array(self.merged)].tolist()
        columns: dict[str, Column] = {}
        for name in records.names():
            if describes_one_end(name):
                continue
            values, reverse = records.values(name), [None] * len(records)
            for kept, other in pairs:
                if values[kept] is None:
                    values[kept], columns[name] = values[other], values
                elif name == GEOMETRY or not _differ(values[kept], values[other]):
                    continue
                elif name.lower() in _NAMING:
                    reverse[kept], columns[f"reverse_{name.lower()}"] = values[other], reverse
                else:
                    values[kept], columns[name] = _both(values[kept], values[other]), values
        tables.link_records = records.with_columns(columns)
        tables.drop_links([other for _, other in pairs])


def _port(name: object) -> str | None:
    """One device says GigabitEthernet0/1 where its neighbour says Gi0/1."""
    text = "" if name is None else str(name).lower().replace(" ", "")
    if text in ("", "-", "?", "n/a", "tbd", "unknown"):
        return None
    return re.sub(r"^([a-z]{2})[a-z-]*(?=[0-9])", r"\1", text)


def _differ(one: object, other: object) -> bool:
    return one is not None and other is not None and one != other and repr(one) != repr(other)


def _both(one: object, other: object) -> Unclear:
    return Unclear.because(
        f"{one} / {other}",
        "its two directions or repeats have different values. Make them agree, or read the file "
        "with directed=True, merge_directions=False or merge_repeats=False",
    )


def _id_column(tables: Tables, keyed: bool) -> str | None:
    names = [name for name in tables.link_records.names() if may_hold_ids(name)]
    if keyed or tables.arcs_pair_up or tables.format == "dot":
        names = [name for name in names if normalized(name) not in ("name", "label")]
    for name in sorted(names, key=lambda name: (not surely_holds_ids(name), len(name) < 6)):
        ids = [value for value in tables.link_records.values(name) if value is not None]
        if 2 * len(set(map(str, ids))) >= len(ids) or (surely_holds_ids(name) and len(ids) < 8):
            return name
    return None


def _warn_of_shared_ids(tables: Tables, name: str) -> None:
    """Links with one id but different ends may be a typo, or one row that was meant to be moved."""
    if normalized(name) not in ("id", "linkid", "edgeid"):
        return
    ids = [v if isinstance(v, Hashable) else repr(v) for v in tables.link_records.values(name)]
    if len(set(ids)) == len(ids):
        return
    uses = Counter(key for key, _ in set(zip(ids, tables.pair_codes(False).tolist(), strict=True)))
    if shared := sorted((key for key, n in uses.items() if n > 1 and key is not None), key=str):
        tables.notices.append(
            f"links with different ends have the same id in {shown(name)}: "
            f"{listed_values(shared)}. All were kept. Give each its own, or give "
            "merge_repeats=False to confirm."
        )
