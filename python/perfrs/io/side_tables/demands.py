"""Demands: a volume for each pair of sites, or for each site."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np

from perfrs._checks.wording import counted, listed_values, shown
from perfrs._model import units
from perfrs._model.attributes import Attributes
from perfrs._model.capacities import KINDS, Amounts, amounts_of
from perfrs._model.columns import (
    Bearing,
    bearing_of,
    has_amounts,
    is_named_like,
    normalized,
    role_of,
    unit_column,
)
from perfrs._model.quantities import in_one_unit
from perfrs._model.records import Records, repeats_in
from perfrs._model.unused import STATUS_REMEDY
from perfrs.errors import InputError
from perfrs.io.contents import Options
from perfrs.io.formats import repetita, sndlib, tntp
from perfrs.io.side_tables.opening import SideFile, opened
from perfrs.io.tables import headers, matrices
from perfrs.io.tables.end_columns import NODE_NOUNS
from perfrs.io.tables.grid import Cell, as_text
from perfrs.io.tables.numerals import is_number
from perfrs.io.tables.sections import Section

_Entries = Sequence[tuple[Hashable, object]]

_SITE = re.compile(f"(?:{NODE_NOUNS}|terminal)?(?:name|id|code)?")
_NO_VOLUMES = re.compile(
    "|.*id|no|nr|ref|code|index|key|name|serial|row|number|class|type|priority|year|x|y|lat|lon|"
    "lng|latitude|longitude"
)
"""The last words of columns that number, name or place the rows."""
_REMEDIES: dict[Bearing, str] = {
    "status": STATUS_REMEDY,
    "count": "Multiply the volumes by it, and remove it.",
}


def read_demands(path: object, is_node: Callable[[str], bool]) -> dict[Hashable, float]:
    return read_volumes(path, is_node)[0]


def read_volumes(path: object, is_node: Callable[[str], bool]) -> tuple[dict[Hashable, float], str]:
    """Volumes by pair or by site, and their unit if it is stated. Repeats add up."""
    with opened(path) as file:
        if isinstance(file.content, str) and (reader := _own_reader(file.content, file.format)):
            keys, amounts = _checked(reader(file.content))
        else:
            section = file.section(lambda one: one.holds_demands, "Demands")
            if layout := matrices.find_labels(section.sample, is_node):
                rows = np.arange(section.start, section.stop)
                *_, found = matrices.entries(section.grid, rows, layout, None, file.tables)
                cells = [((u, v), 1 if cell in ("x", "X") else cell) for u, v, cell in found]
                keys, amounts = _checked(cells, _unit_of_matrix(section, layout))
            else:
                keys, amounts = _entries(file, section, is_node)
        if not keys:
            raise InputError("it has no demands.")
    weights: dict[Hashable, float] = {}
    for key, volume in zip(keys, amounts.numbers.tolist(), strict=True):
        weights[key] = weights.get(key, 0.0) + volume
    return weights, amounts.unit


def _own_reader(text: str, format: str) -> Callable[[str], _Entries] | None:
    """For the formats that have a way of their own to list demands."""
    if repetita.DEMANDS.search(text) or format == "repetita":
        return repetita.read_demands
    if format == "tntp":
        return tntp.read_trips
    return sndlib.read_demands if format == "sndlib" else None


def _unit_of_matrix(section: Section, layout: matrices.Layout) -> str:
    """As its corner or its title states it. A single letter there is more likely a name."""
    texts = (as_text(cell) for _, cells in section.sample[: layout[0] + 1] for cell in cells)
    others = [text for text in texts if text not in layout[2]]
    stated = (units.in_header(text, kind) for text in others[::-1] for kind in KINDS)
    return next((unit for unit in stated if len(unit) > 1), "")


def _checked(entries: _Entries, unit: str = "") -> tuple[list[Hashable], Amounts]:
    keys, values = [key for key, _ in entries], [volume for _, volume in entries]
    name = f"volume ({unit})" if unit else "volume"
    return keys, amounts_of("demand", name, values, lambda at: shown(keys[at]))


def _entries(
    file: SideFile, section: Section, is_node: Callable[[str], bool]
) -> tuple[list[Hashable], Amounts]:
    start, header = _header(section, is_node)

    def is_entry(cells: Sequence[Cell]) -> bool:
        return all(is_node(as_text(end)) for end in header.ends(cells))

    rows, idle = file.rows(section, start, header, is_entry, "demand")
    ends = list(dict.fromkeys(map(str, header.ends(header.names))))
    column = volume_column(file, rows.records.without(ends), header)
    file.mention_unused(rows.records, [*ends, column or ""], _REMEDIES)
    idle[_repeats(file, rows)] = True
    kept = np.flatnonzero(~idle)
    records = rows.records.take(kept)
    counting = replace(rows, records=records, describe=lambda at: rows.describe(kept[at]))
    amounts = in_one_unit(counting, column, KINDS) if column else (np.ones(len(kept)), "")
    sites = list(map(records.values, ends))
    keys = sites[0] if len(sites) == 1 else zip(*sites, strict=True)
    return list(keys), Amounts(*amounts)


def _header(section: Section, is_node: Callable[[str], bool]) -> tuple[int, headers.Header]:
    """With the section's first row of demands."""
    if found := section.header(Options()):
        return found[0] + 1, found[1]
    start = headers.plain_header(section.sample)
    names = section.grid.texts(section.start + start)
    if len(names) in (2, 3) and is_number(names[-1]):
        ends = ["source", "target"][: len(names) - 1]
        return start, headers.Header([*ends, "weight"], 0, len(ends) - 1)
    sites = [at for at, name in enumerate(names) if name and _SITE.fullmatch(normalized(name))]
    if not sites:
        raise InputError(
            "demands need the columns source, target and weight, or site and weight; or a matrix "
            f"with the network's names above its columns and before its rows. Found: "
            f"{listed_values(names)}."
        )
    known = headers.key_column(section.sample[start + 1 :], is_node)
    column = known if known in sites else sites[0]
    return start + 1, headers.Header(names, column, column, was_read=True)


def volume_column(file: SideFile, records: Records, header: headers.Header) -> str | None:
    """None if every row counts the same."""
    names, before = records.names(), header.names[: max(header.source, header.target)]
    worded = [name for name in names if normalized(name) in ("weight", "volume", "traffic")]
    numeric = [name for name in names if name in worded or has_amounts(records.values(name))]
    possible = [n for n in numeric if not (role_of(n) or _NO_VOLUMES.fullmatch(_last_word(n)))]
    named = [name for name in possible if name in worded or bearing_of(name, records, ["volume"])]
    named = named or [name for name in possible if unit_column(name, names)]
    # Volumes may happen to count 1, 2, 3 too, but then they do not come before the sites.
    lone = named if len(named) == 1 and named[0] not in before else []
    varied = [name for name in possible if not _is_serial(records.values(name))]
    choices = lone or [name for name in varied if name in named] or varied
    if len(choices) > 1:
        raise InputError(
            f"the weights could be in any of the columns {listed_values(choices)}. Call just one "
            "of them weight."
        )
    if choices and choices[0] not in named:
        guess = f"{shown(choices[0])} was taken for the volumes"
        file.tables.report(guess, "Call it volume to confirm.")
    elif not choices and (idle := numeric or [n for n in names if is_named_like("volume", n)]):
        guess = f"every row counts the same, since {listed_values(idle)} seems to hold no volumes"
        file.tables.report(guess, "Add a column volume.")
    return choices[0] if choices else None


def _last_word(name: str) -> str:
    return "".join(units.words_of(units.without_brackets(name))[-1:])


def _is_serial(values: list[object]) -> bool:
    digits = [re.fullmatch("[0-9]{1,18}", str(value)) for value in values]
    return all(digits) and set(np.diff([int(one[0]) for one in digits if one]).tolist()) == {1}


def _repeats(file: SideFile, rows: Attributes) -> list[int]:
    """The rows that repeat another in every cell, its id among them. Without ids, they add up."""
    ids = [name for name in rows.records.names() if _last_word(name) in ("id", "ref")]
    texts = (repr(row) if any(name in row for name in ids) else None for row in rows.records)
    repeats = [later for _, later in repeats_in(texts)] if ids else []
    if repeats:
        file.tables.report(
            f"{counted(len(repeats), 'row')} left out for repeating another with the same "
            f"{shown(ids[0])}, such as line {rows.describe(repeats[0])}",
            "Remove them, or give each an id of its own.",
        )
    return repeats
