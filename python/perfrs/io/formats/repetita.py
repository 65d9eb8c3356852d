"""REPETITA's .graph files: a table of nodes, then a table of arcs that name them by place."""

import re
from collections.abc import Iterator

from perfrs._model.records import Record
from perfrs.errors import InputError
from perfrs.io.contents import Options, Tables, require
from perfrs.io.syntax.lines import lines_of, not_like, numbers
from perfrs.io.tables.numerals import whole_number

DEMANDS = re.compile(r"^DEMANDS(?:[ \t]++([0-9]{1,18}))?\s++label[ \t]", re.MULTILINE)


def read(text: str, options: Options, tables: Tables) -> None:
    with lines_of(text, ("#",)) as lines:
        for index, node in enumerate(_section(lines, "NODES")):
            tables.add_node(index, node)
        for arc in _section(lines, "EDGES"):
            require(arc, ("src", "dest"), "edge")
            tables.add_link(arc.pop("src"), arc.pop("dest"), arc)
        if (line := next(lines, None)) and not line.startswith("DEMANDS"):
            raise not_like(line, "no more edges than the count after 'EDGES'")
    tables.arcs_pair_up = True
    tables.close()


def read_demands(text: str) -> list[tuple[tuple[object, object], object]]:
    """The two ends and the volume of each demand, from a .demands file or the end of a graph's."""
    if (start := DEMANDS.search(text)) is None:
        raise InputError("it has no DEMANDS. REPETITA keeps them in a .demands file beside it.")
    rest, first = text[start.start() :], text.count("\n", 0, start.start()) + 1
    with lines_of(rest, ("#",), first) as lines:
        if start[1] is None:
            # REPETITA's own writer leaves the count out.
            rows = list(lines)[1:]
            lines = iter([f"DEMANDS {len(rows) - 1}", *rows])
        demands = list(_section(lines, "DEMANDS"))
        for demand in demands:
            require(demand, ("src", "dest", "bw"), "demand")
        if line := next(lines, None):
            raise not_like(line, "no more demands than the count after 'DEMANDS'")
    return [((demand["src"], demand["dest"]), demand["bw"]) for demand in demands]


def _section(lines: Iterator[str], title: str) -> Iterator[Record]:
    words = next(lines, "").split()
    if len(words) != 2 or words[0].upper() != title:
        raise not_like(" ".join(words), f"'{title}' and their count")
    count = whole_number(words[1], f"the count of {title.lower()}")
    names = next(lines, "").split()[1:]
    for _ in range(count):
        # Only the label, which comes first, may hold spaces.
        words = next(lines, "").rsplit(maxsplit=len(names))
        if len(words) != 1 + len(names):
            raise not_like(" ".join(words), f"{count:,} rows with a label and {', '.join(names)}")
        yield {"label": words[0]} | numbers(names, words[1:])
