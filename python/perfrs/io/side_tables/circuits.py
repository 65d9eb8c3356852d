"""A table of circuits, with one route a row, or the working and the protection route in one."""

import math
import re
from collections.abc import Hashable, Sequence

from perfrs._checks.wording import listed_values, shown
from perfrs._model.capacities import KINDS
from perfrs._model.circuits import Listed
from perfrs._model.columns import normalized, role_of
from perfrs._model.quantities import in_one_unit
from perfrs._model.records import Record
from perfrs._model.unused import STATUS_REMEDY
from perfrs.errors import InputError
from perfrs.io.contents import Options
from perfrs.io.side_tables.demands import volume_column
from perfrs.io.side_tables.opening import opened
from perfrs.io.tables import headers
from perfrs.io.tables.grid import Cell, cell_at
from perfrs.io.tables.numerals import is_number

_FIRST = "working|work|primary|main|preferred|active"
_LATER = "protect(?:ion|ing)?|secondary|back ?up|standby|spare|alternat(?:e|ive)|restoration"
_ROUTE = re.compile(
    f"(?:{_FIRST}|{_LATER})?(?:route|path)(?:nodes|links|[0-9]|[a-c])?|hops|nodes|links|spans|via|"
    f"{_FIRST}|{_LATER}"
)
_HOP = re.compile("(?:hop|node|site|link|span)[0-9]{1,3}")
_NAME = re.compile("(?:circuit|service|ckt|lsp)(?:id|name|ref|no|number)?|name|cid|id")
_ROLE = re.compile("(?:route|path)?(?:role|type|priority|order|preference|rank|no|number)|leg")


def read_circuits(path: object) -> tuple[list[Listed], str | None]:
    """Also returns the unit of their volumes, or None if they have none."""
    with opened(path) as file:
        section = file.section(
            lambda one: re.search("(?i)circuit|route", one.title or ""), "Circuits"
        )
        start = headers.plain_header(section.sample)
        columns = _Columns(section.grid.texts(section.start + start))
        names, key = columns.names, columns.names.index(columns.name or columns.of_routes[0])
        header = headers.Header(names, key, key, was_read=True)
        rows, idle = file.rows(section, start + 1, header, columns.is_entry, "circuit", columns.own)
        figures = [
            name for name in names if role_of(name) in ("km", "failure", "reliability", "cost")
        ]
        column = volume_column(file, rows.records.without([*columns.own, *figures]), header)
        file.mention_unused(rows.records, [*columns.own, column or ""], {"status": STATUS_REMEDY})
        volumes, unit = [1.0] * len(idle), None
        if column:
            numbers, unit = in_one_unit(rows, column, KINDS, blanks=True)
            volumes = numbers.tolist()

        by_name: dict[Hashable, list[tuple[int, Record]]] = {}
        name: Hashable = None
        is_idle = False
        for index, record in enumerate(rows.records):
            name = record.get(columns.name, name) if columns.name else index
            if name is None:
                raise InputError(f"line {rows.describe(index)} has no {shown(columns.name)}.")
            # A row without a name goes with the one above, in service or not.
            is_idle = idle[index] or (is_idle and bool(columns.name) and columns.name not in record)
            if not is_idle:
                by_name.setdefault(name, []).append((index, record))
        found = []
        for name, own in by_name.items():
            where = f"line {rows.describe(own[0][0])}" + f", circuit {shown(name)}" * bool(
                columns.name
            )
            stated = {volumes[index] for index, _ in own if not math.isnan(volumes[index])}
            if len(stated) != 1:
                raise InputError(
                    f"{where}: give it one {shown(column)}, on its first row or on all."
                )
            records = sorted((record for _, record in own), key=columns.preference)
            routes = [route for record in records for route in columns.routes(record, where)]
            ends = next(filter(None, map(columns.ends, records)), ())
            label = name if columns.name else None
            found.append(Listed(label, routes, ends, stated.pop(), f"{file.name}: {where}"))
        if not found:
            raise InputError("it has no circuits in service.")
        return found, unit


class _Columns:
    def __init__(self, names: list[str]) -> None:
        def like(pattern: re.Pattern[str]) -> list[str]:
            return [name for name in names if pattern.fullmatch(normalized(name))]

        self.names, self._hops, self._roles = names, like(_HOP), like(_ROLE)[:1]
        self._whole = sorted(like(_ROUTE), key=lambda n: bool(re.match(_LATER, normalized(n))))
        self.of_routes = self._whole + self._hops
        self.name = next(iter(sorted(like(_NAME), key=lambda n: normalized(n) == "id")), "")
        if not self.of_routes:
            raise InputError(
                "a table of circuits has the columns circuit and route, with routes such as "
                f"'A > X > B'. Found: {listed_values(names)}."
            )
        ends = None if self._hops else headers.find_ends(names, Options())
        self._ends = [names[ends.source], names[ends.target]] if ends else []
        self.own = [*self.of_routes, *self._roles, *self._ends, *filter(None, [self.name])]

    def is_entry(self, cells: Sequence[Cell]) -> bool:
        filled = (cell_at(cells, self.names.index(name)) != "" for name in self.of_routes)
        return any(filled) and list(cells) != self.names

    def ends(self, record: Record) -> list[object]:
        ends = [record[name] for name in self._ends if name in record]
        return ends if len(ends) == 2 else []

    def preference(self, record: Record) -> float:
        role = str(next((record[name] for name in self._roles if name in record), ""))
        return float(role) if is_number(role) else float(bool(re.match(_LATER, normalized(role))))

    def routes(self, record: Record, where: str) -> list[object]:
        """Beside the routes, a column such as "Protection" may just say whether there is one."""
        routes: list[object] = []
        for name in self._whole:
            text, ends = str(record.get(name, "")), self.ends(record)
            if normalized(name) == "via" and ends and len(self.of_routes) == 1:
                mark = next((mark for mark in ("->", ">", ";", "|", ",") if mark in text), ">")
                routes.append(mark.join(map(str, [ends[0], text, ends[1]])))
            elif not re.fullmatch(
                r"(?i)|-|none|n/?a|no|yes|true|false|1[+:][01]|(un)?protected", text
            ):
                routes.append(text)
        if hops := [record[name] for name in self._hops if name in record]:
            routes.append(hops)
        if not routes:
            raise InputError(f"{where}: a row has no route. Fill it in, or remove the row.")
        return routes
