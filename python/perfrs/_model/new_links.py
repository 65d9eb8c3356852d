"""The figures of a link that an offer builds, read or worked out as the network's were.

``places`` has the longitude and latitude of those of its ends that have them.
"""

import math

from perfrs._checks.numbers import probability_pair
from perfrs._checks.wording import notify, shown
from perfrs._model import capacities, units
from perfrs._model.arrays import Floats
from perfrs._model.chances import Chance, failure_first
from perfrs._model.columns import Role, role_of
from perfrs._model.conventions import Conventions
from perfrs._model.derivations import great_circle, share_down
from perfrs._model.measures import ShareLost
from perfrs._model.row import Row
from perfrs._model.units import HOURS_PER_YEAR, LENGTH, RATE, TIME, Kind
from perfrs.errors import InputError


def chance(row: Row, conventions: Conventions, places: Floats) -> Chance:
    argument, value = row.probability(conventions.link_chance) or (
        "failure",
        _derived_failure(row, conventions, places),
    )
    return failure_first(argument, probability_pair(value, f"The {argument} of {row.noun}"))


def _derived_failure(row: Row, conventions: Conventions, places: Floats) -> float:
    settings = conventions.derived.get("failure", {})

    def setting(key: str, role: Role | None, kind: Kind) -> float:
        """The row's own value, or else the one that all the network's links share."""
        given = settings[key]
        is_name = isinstance(given, str) and units.split(given) is None
        if (own := row.amount(given if is_name else None, role, kind)) is not None:
            return own
        if is_name:
            raise _lacking(row, "failure", given)
        return units.amount(given, kind, "", key)

    mttr = setting("mttr", "mttr", TIME) if settings else repair_time(row, conventions)
    if (failure := row.failure_by_times(None if math.isnan(mttr) else mttr, settings)) is not None:
        return failure
    if "mtbf" in settings:
        up, count = setting("mtbf", None, TIME), 1.0
    elif "failures_per_year" in settings:
        up, count = HOURS_PER_YEAR, setting("failures_per_year", None, RATE)
    elif "km_per_yearly_cut" in settings:
        up = setting("km_per_yearly_cut", None, LENGTH) * HOURS_PER_YEAR
        count = _km(row, settings["length"], conventions, places, "failure")
    else:
        raise _lacking(row, (conventions.link_chance or ("", "failure"))[1])
    return float(share_down(up, mttr * count, lambda _: row.noun))


def repair_time(row: Row, conventions: Conventions) -> float:
    usual = conventions.repair_time
    if isinstance(usual, str):
        return row.repair_time(usual) or math.nan
    return row.repair_time() or usual


def length(row: Row, name: str, conventions: Conventions, places: Floats) -> float:
    """In the unit of the network's column ``name``."""
    unit, latency = conventions.length_unit, conventions.derived.get("latency_ms")
    kind = TIME if unit in TIME.sizes else LENGTH
    if own := row.column(name, None):
        number, stated = row.written(own, kind)
        if stated in ("", unit) or not (unit or stated in kind.sizes):
            return number
        if unit in kind.sizes:
            return (
                number * units.size_of(stated, kind, f"The length of {row.noun}") / kind.sizes[unit]
            )
        raise InputError(
            f"The {shown(own)} of the new {row.noun} is in {shown(stated)}, but the network's "
            f"{shown(name)} states no such unit. Give both theirs, or neither."
        )
    if name == "latency_ms" and latency:
        km = _km(row, latency["length"], conventions, places, name)
        return km / float(latency["km_per_ms"])
    if unit in LENGTH.sizes and role_of(name) == "km":
        return _km(row, name, conventions, places, None) / LENGTH.sizes[unit]
    raise _lacking(row, name)


def capacity(row: Row, traffic: ShareLost | None) -> float:
    if traffic is None:
        return math.inf
    usual = traffic.new_capacity
    named = row.column(usual, None) if isinstance(usual, str) else None
    if name := named or next(iter(capacities.capacity_columns(list(row.record))), None):
        row.used.add(name)
        unit = capacities.unit_of_column(name, row.record)
        return in_unit(row.record[name], unit, traffic, f"The {shown(name)} of {row.noun}")
    if isinstance(usual, float):
        return usual
    raise _lacking(row, usual or "capacity")


def in_unit(given: object, unit: str, traffic: ShareLost, what: str) -> float:
    """A capacity in the traffic's unit. `unit` is for one that states none."""
    if given == math.inf:
        return math.inf
    number, unit = units.number_and_unit(given, units.BIT_RATE, unit, what)
    if unit and not traffic.unit:
        notify(
            f"An offer's capacity is in {capacities.unit_name(unit)}, and the network's state no "
            "unit. They were taken to be in the same."
        )
    return number * capacities.factor_between(unit, traffic.unit, f"{what} is", "the network's are")


def _km(row: Row, name: str, conventions: Conventions, places: Floats, aim: str | None) -> float:
    if (own := row.amount(name, "km", LENGTH)) is not None:
        return own
    measured = conventions.derived.get("km", {})
    if name == "km" and measured.get("degrees") and len(places) == 2:
        return float(great_circle(places[:1], places[1:])[0] * measured.get("route_factor", 1))
    raise _lacking(row, aim, name) if aim else _lacking(row, name)


def _lacking(row: Row, name: str, source: str | None = None) -> InputError:
    reason = "which the scenario reads from every link"
    if source is not None:
        reason = f"nor the {shown(source)} to work it out from"
    return InputError(f"The new {row.noun} has no {shown(name)}, {reason}. Give it one.")
