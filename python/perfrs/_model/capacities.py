"""Capacities and volumes: their units, and the link attributes that a scenario keeps for them."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

import numpy as np

from perfrs._checks.numbers import plain
from perfrs._checks.wording import counted, notify, shown
from perfrs._model import units
from perfrs._model.arrays import Floats
from perfrs._model.attributes import Attributes
from perfrs._model.columns import has_amounts, role_of
from perfrs._model.quantities import column_units, in_one_unit
from perfrs._model.records import ByColumn, ByRow, Numbers, Record, Records, Values
from perfrs._model.topology import Topology
from perfrs.errors import InputError

KeptColumns = dict[str, Floats | Values]
"""By name, a value for each link. In an array, NaN is an empty cell."""

KINDS = (units.BIT_RATE, units.POWER)
_CAPACITY = re.compile(
    "(?:link|line|port|circuit|new|preinstalled|installed)?(?:capacity|bandwidth|bw|cap)|"
    "linkspeedraw|(?:link|line|port)(?:speed|rate)|rate ?a"
)
_UNITS_OF_FORMATS = {"LinkSpeedRaw": "bit/s"}
"""The columns whose format fixes their unit. This one is the Topology Zoo's."""
_CELLS_LOOKED_AT = 200
"""A column with no amount among its first cells is taken for text."""
_PLAIN = (int, float, str, Decimal)


class Amounts(NamedTuple):
    numbers: Floats
    unit: str
    """Empty if none is stated."""


def kept_columns(links: Records) -> KeptColumns:
    """Copies of the columns that hold amounts or units, in plain values that pickle."""
    kept: KeptColumns = {}
    for name in links.names():
        if isinstance(links, ByColumn) and isinstance(column := links.columns[name], Numbers):
            kept[name] = column.floats
            continue
        cells = links.values(name)
        if not {*map(type, cells)} <= {int, float, str, type(None)}:
            cells = [cell if isinstance(cell, _PLAIN) else None for cell in map(plain, cells)]
        filled = list(islice((cell for cell in cells if cell is not None), _CELLS_LOOKED_AT))
        if has_amounts(filled) or role_of(name) == "unit":
            kept[name] = np.array(cells) if {*map(type, cells)} == {float} else cells
    return kept


def with_rows(columns: KeptColumns, rows: Sequence[Record]) -> KeptColumns:
    """For a network that has gained links with these attributes."""
    added = {name: [row.get(name) for row in rows] for name in columns}
    return {name: [*_cells(cells), *added[name]] for name, cells in columns.items()}


def _cells(column: Floats | Values) -> Values:
    return _numbers(column).tolist() if isinstance(column, np.ndarray) else column


def _numbers(floats: Floats) -> Numbers:
    return Numbers(floats, np.zeros(len(floats), dtype=bool))


def as_attributes(columns: KeptColumns, topology: Topology) -> Attributes:
    stored = {n: _numbers(c) if isinstance(c, np.ndarray) else c for n, c in columns.items()}
    records = ByColumn(len(topology.links), dict(stored))
    return Attributes("link", records, topology.describe_link, topology.link_indices)


def capacity_columns(names: Sequence[str]) -> list[str]:
    """Those whose names say that they hold capacities. The Zoo's raw speed wins over others."""

    def stem(name: str) -> str:
        unit = next(filter(None, (units.in_header(name, kind) for kind in KINDS)), "")
        return "".join(w for w in units.words_of(units.without_brackets(name)) if w != unit)

    found = [name for name in names if _CAPACITY.fullmatch(stem(name))]
    return [name for name in found if name in _UNITS_OF_FORMATS] or found


def unit_of_column(name: str, row: Record) -> str:
    """As its header, or a cell beside it, states it."""
    stated = (column_units(name, kind, ByRow([row]))[0] for kind in KINDS)
    return next(filter(None, stated), _UNITS_OF_FORMATS.get(name, ""))


def amounts_of(noun: str, name: str, values: Values, describe: Callable[[int], str]) -> Amounts:
    """Plain numbers, or texts such as ``10G``, as the column `name` of a table of `noun`."""
    parts = Attributes(noun, ByColumn(len(values), {name: values}), describe, lambda _: ())
    return Amounts(*in_one_unit(parts, name, KINDS))


def checked_capacities(
    given: object, links: Attributes, fallback: object
) -> tuple[Amounts, str | float | None]:
    """Also returns where a new link's comes from: a column, or the one that all links share."""
    count, given = len(links.records), plain(given)
    if given is None or (not hasattr(given, "items") and given in (math.inf, "inf")):
        return Amounts(np.full(count, math.inf), ""), math.inf
    if hasattr(given, "items"):
        values = links.spread("capacity", given.items(), lambda _, value: plain(value))
        return _in_column(links, "capacity", values, fallback), None
    is_amount = isinstance(given, str) and units.split(given) and given not in links.records.names()
    if isinstance(given, str) and not is_amount:
        name = links.resolve(given, "capacity")
        return _in_column(links, name, links.records.values(name), fallback), name
    number, unit = units.number_and_unit(given, units.BIT_RATE, "", "capacity")
    return Amounts(np.full(count, number), unit), number


def _in_column(links: Attributes, name: str, values: Values, fallback: object) -> Amounts:
    """Infinity is a capacity, though no other amount may be infinite."""
    missing = [at for at, v in enumerate(values) if v is None or v != v]
    if fallback is None:
        links.refuse_missing(missing, f"value for {shown(name)}", ", or give fallback_capacity")
    is_stated = np.array([v not in (math.inf, "inf") for v in values], dtype=bool)
    is_stated[missing] = False
    stated = np.flatnonzero(is_stated)
    records = links.records.with_columns({name: values}).take(stated)
    parts = Attributes("link", records, lambda at: links.describe(stated[at]), links.find)
    numbers = np.full(len(values), math.inf)
    numbers[stated], unit = in_one_unit(parts, name, KINDS)
    unit = unit or _UNITS_OF_FORMATS.get(name, "")
    if missing and fallback not in (math.inf, "inf"):
        number, own = units.number_and_unit(fallback, units.BIT_RATE, "", "fallback_capacity")
        numbers[missing] = number * factor_between(own, unit, "fallback_capacity is", "the rest")
        if own and not unit:
            raise InputError(
                f"fallback_capacity has a unit, and {shown(name)} has none. Give it in the "
                "column's own unit, as a plain number."
            )
    if missing:
        notify(f"{counted(len(missing), 'link')} without a capacity got {shown(fallback)}.")
    return Amounts(numbers, unit)


def factor_between(unit: str, wanted: str, what: str, against: str) -> float:
    """What turns `what`, which is in `unit`, into the unit that `against` is in."""
    if unit == wanted or not (unit and wanted):
        return 1.0
    for kind in KINDS:
        if {unit, wanted} <= kind.sizes.keys():
            return kind.sizes[unit] / kind.sizes[wanted]
    raise InputError(
        f"{what} in {shown(unit_name(unit))}, but {against} in {shown(unit_name(wanted))}. Give "
        "both in one kind of unit."
    )


def in_unit_of(capacities: Amounts, demands: Amounts) -> Amounts:
    """The demands in the capacities' unit. Any doubt about that gets a notice."""
    ours, theirs = unit_name(demands.unit), unit_name(capacities.unit)
    factor = factor_between(demands.unit, capacities.unit, "The demands are", "the capacities are")
    if factor != 1:
        notify(f"The demands are in {ours}, and were converted to the capacities' {theirs}.")
    elif bool(ours) != bool(theirs) and np.isfinite(capacities.numbers).any():
        bare, stated = ("capacities", "demands") if ours else ("demands", "capacities")
        notify(
            f"The {bare} state no unit, and were taken to be in {ours or theirs} like the "
            f"{stated}. Put their unit in their header, or after each number."
        )
    return Amounts(demands.numbers * factor, capacities.unit or demands.unit)


def unit_name(unit: str) -> str:
    """As it is usually written. Units are kept in lower case."""
    if unit in ("k", "m", "g", "t", "gig"):
        return unit_name(f"{unit[0]}bps")
    if unit in units.POWER.sizes:
        return unit.upper().replace("K", "k")
    return unit.capitalize() if unit in units.BIT_RATE.sizes and unit[0] in "mgt" else unit
