"""From rows of cells to links: what tables, workbooks and edge lists share."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from perfrs._attributes import spellings
from perfrs._numbers import parse_number
from perfrs._wording import listed_values, shown, suggestion
from perfrs.errors import InputError
from perfrs.io import _cells, _limits
from perfrs.io._draft import Draft, Options

Line = tuple[int, list[Any]]
"""A line's number and its cells. Text is trimmed, and an empty cell is the empty text."""

SEARCHED_LINES = 100

_AFFIXES = re.compile(r"^(?:node|site|router|vertex)|(?:node|site|router|vertex)?(?:id|name)?$")
_USUAL_ENDS = (
    *product(("source", "src"), ("target", "destination", "dest", "dst", "tgt", "sink")),
    ("from", "to"),
    ("origin", "destination"),
    *product(("aend",), ("bend", "zend")),
    ("end1", "end2"),
    ("endpoint1", "endpoint2"),
    ("endpointa", "endpointb"),
    # These need an affix, as in "Node 1" and "Site A".
    ("*1", "*2"),
    ("*a", "*b"),
    ("*a", "*z"),
    ("u", "v"),
    ("tail", "head"),
    ("start", "end"),
)


@dataclass(frozen=True)
class Header:
    names: Sequence[str]
    source: int
    target: int


def find_ends(cells: Sequence[Any], options: Options) -> Header | None:
    """The header, if these cells name the two columns that hold a link's ends."""
    names = [_cells.as_text(cell) for cell in cells[: _limits.COLUMNS + 1]]
    if options.source is not None and options.target is not None:
        found = spellings(options.source, names)[:1] + spellings(options.target, names)[:1]
        places = [names.index(name) for name in found]
        return Header(names, *places) if len(set(places)) == 2 else None
    stems = [_stem(name) for name in names]
    for source, target in _USUAL_ENDS:
        if source in stems and target in stems:
            return Header(names, _column(names, stems, source), _column(names, stems, target))
    return None


def _stem(name: str) -> str:
    word = re.sub(r"[\W_]", "", name[:100].casefold())
    stem = _AFFIXES.sub("", word)
    return f"*{stem}" if stem != word and stem in ("1", "2", "a", "b", "z") else stem


def _column(names: Sequence[str], stems: Sequence[str], stem: str) -> int:
    places = [place for place, one in enumerate(stems) if one == stem]
    exact = [place for place in places if names[place].casefold() == stem]
    if len(exact or places) > 1:
        candidates = listed_values([names[place] for place in places])
        raise InputError(
            f"a link's end could be in any of the columns {candidates}. "
            "Give each column its own name, and choose with the options source and target."
        )
    return (exact or places)[0]


def find_header(lines: Sequence[Line], options: Options) -> tuple[int, Header] | None:
    """The header among the first lines, and its place."""
    for place, (_, cells) in enumerate(lines):
        header = find_ends(cells, options)
        if header and (options.source is not None or not _is_link(header, lines)):
            return place, header
    return None


def _is_link(header: Header, lines: Sequence[Line]) -> bool:
    """Nodes can be called "u" and "v" too, and then those names turn up in other links."""
    ends = {header.names[header.source], header.names[header.target]}
    if {header.source, header.target} != {0, 1}:
        return False
    others = [cells[:2] for _, cells in lines if len(cells) > 1 and cells[1] != ""]
    recurs = any(len(ends.intersection(pair)) == 1 for pair in others)
    return recurs and all(not name or _is_number(name) for name in header.names[2:])


def given_header(options: Options) -> Header:
    """The header that the option ``columns`` stands in for."""
    names = options.columns or ()
    header = find_ends(names, options)
    if header is None:
        raise InputError("columns must include 'source' and 'target', to mark a link's ends.")
    return header


def assumed_header(lines: Sequence[Line], options: Options) -> Header:
    """For lines without a header: two ends, and then numbers."""
    rows = [cells for _, cells in lines]
    if options.source is not None or not rows:
        raise no_header(lines, options)
    width = max(len(rows[0]), 2)
    square = width > 2 and len(rows) == min(width, SEARCHED_LINES)
    if square and all(
        len(row) == width and parse_number(str(row[i])) == 0 for i, row in enumerate(rows)
    ):
        raise InputError("it looks like an adjacency matrix. List the links, one to a line.")
    extra = ["weight"] if width == 3 else [f"column{place + 1}" for place in range(2, width)]
    return Header(["source", "target", *extra], 0, 1)


def looks_like_links(lines: Sequence[Line]) -> bool:
    """Whether a table's first line is a link rather than a title or an unknown header."""
    rows = [cells for _, cells in lines]
    if not rows or any(len(row) < 2 or "" in row[:2] for row in rows):
        return False
    if len(rows[0]) == 2:
        later = {end for row in rows[1:] for end in row[:2]}
        return bool(later.intersection(rows[0])) or all(map(_is_number, rows[0]))
    if not all(map(_is_number, rows[0][2:])):
        return False
    # Whole numbers in the third column may be ends that follow an id.
    numbered = len({row[0] for row in rows}) == len(rows)
    return not (numbered and all(_cells.as_text(row[2]).isdigit() for row in rows if len(row) > 2))


def _is_number(cell: Any) -> bool:
    return parse_number(str(cell).replace(",", ".")) is not None


def no_header(lines: Sequence[Line], options: Options) -> InputError:
    widest = max(
        (cells for _, cells in lines[:10]), key=lambda row: sum(map(bool, row)), default=[]
    )
    names = [str(cell) for cell in widest]
    if options.source is not None and options.target is not None:
        absent = options.target if spellings(options.source, names) else options.source
        problem = (
            f"no line has both the columns {shown(options.source)} and {shown(options.target)}."
            f"{suggestion(absent, names)}"
        )
    else:
        problem = (
            "no header names the ends of the links. Call those columns source and target (or from "
            "and to), or name them with the options source and target; if there is no header, "
            "give the option columns."
        )
    return InputError(f"{problem} Found: {listed_values(names) or 'nothing'}.")


def add_links(
    lines: Iterable[Line], header: Header, options: Options, delimiter: str | None, draft: Draft
) -> None:
    """Add a link for each line below the header."""
    names = list(header.names)
    while not names[-1]:
        names.pop()
    width = len(names)
    _limits.check(width, _limits.COLUMNS, "columns")
    columns = _attribute_columns(names, header)
    values: dict[str, list[Any]] = {name: [] for name in columns}
    interned: dict[str, str] = {}
    for number, cells in lines:
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        source, target = cells[header.source], cells[header.target]
        if source == names[header.source] and cells[:width] == names and width > 2:
            continue
        if source == "" or target == "" or (len(cells) > width and set(cells[width:]) != {""}):
            if str(cells[0]).startswith("#"):
                continue
            raise _bad_line(number, cells, names, header)
        if type(source) is not str or type(target) is not str:
            source, target = _cells.as_text(source), _cells.as_text(target)
        draft.add_link(interned.setdefault(source, source), interned.setdefault(target, target), {})
        for name, place in columns.items():
            values[name].append(None if cells[place] == "" else cells[place])
    if not draft.links:
        raise InputError("it has a header but no links.")

    _cells.convert(values, options.decimal, delimiter)
    for name, column in values.items():
        for (_, _, attributes), value in zip(draft.links, column, strict=True):
            if value is not None:
                attributes[name] = value
    _drop_repeated_headers(draft, names[header.source], names[header.target], options)
    draft.declare_ends()
    _mention_odd_names(draft)


def _drop_repeated_headers(draft: Draft, source: str, target: str, options: Options) -> None:
    """Files joined end to end repeat the header, which then is a link that touches no other."""
    touching = [
        link for link in draft.links if link[0] in (source, target) or link[1] in (source, target)
    ]
    if (
        touching
        and all(link == (source, target, {}) for link in touching)
        and len(touching) < len(draft.links)
    ):
        draft.links = [link for link in draft.links if link[0] != source]


def _attribute_columns(names: Sequence[str], header: Header) -> dict[str, int]:
    """A column without a name, such as pandas' index, is left out."""
    columns: dict[str, int] = {}
    for place, name in enumerate(names):
        name = " ".join(name.split())
        if name and place not in (header.source, header.target):
            if name in columns:
                raise InputError(f"two columns are called {shown(name)}. Rename one.")
            columns[name] = place
    return columns


def _bad_line(number: int, cells: list[Any], names: Sequence[str], header: Header) -> InputError:
    for place in (header.source, header.target):
        if cells[place] == "":
            return InputError(
                f"line {number} has nothing under {shown(names[place])}: {shown(cells)}. Give the "
                "link both its ends, or remove the line if it is a note or a total."
            )
    return InputError(
        f"line {number} has more cells than the {len(names)} columns: {shown(cells)}. Name every "
        "column, and put quotes around any cell that holds the delimiter, such as a decimal comma."
    )


def _mention_odd_names(draft: Draft) -> None:
    """A table declares no nodes, so a slip in a name makes a new node and cuts a path."""
    seen: dict[str, str] = {}
    for name in draft.nodes:
        if "\n" in name:
            raise InputError(f"the name {shown(name)} spans lines. Look for a missing quote.")
        folded = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
        if name.startswith("#") and name[1:].strip() in draft.nodes:
            folded = name[1:].strip().casefold()
        if folded.endswith(".0") and folded[:-2].isdigit():
            folded = folded[:-2]
        other = seen.setdefault(folded, name)
        if other != name and max(len(name), len(other)) > 1:
            draft.notices.append(
                f"{shown(other)} and {shown(name)} were read as different nodes. If they are one, "
                "spell them alike."
            )
            return
