"""The keys and tables of a scenario file, checked."""

from collections.abc import Callable, Collection, Hashable
from inspect import signature
from typing import Any

from perfrs._checks.numbers import parse_number, plain
from perfrs._checks.wording import listed, shown, suggestion
from perfrs._model.records import Record
from perfrs.errors import InputError
from perfrs.scenario import Scenario

FILE_KEYS = (
    *("format_version", *signature(Scenario).parameters, "regions", "derive", "traffic"),
    *("contract", "demands", "upgrades", "budget", "cost_per_km", "payback"),
)
TRAFFIC_KEYS = ("capacity", "fallback_capacity", "routing", "metric", "thresholds", "routes")


def check_keys(
    table: object,
    where: str,
    known: Collection[str],
    required: Collection[str] = (),
    outer: Collection[str] = FILE_KEYS,
) -> None:
    """`outer` are the keys of the file itself, which are easily typed below a table's header."""
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table, not {shown(table)}.")
    for key in table:
        if key not in known:
            hint = suggestion(key, known) or f" Its keys are {', '.join(known)}."
            if key in outer:
                hint = " Move it above the first [table]: a key belongs to the table before it."
            elif key in TRAFFIC_KEYS and known is FILE_KEYS:
                hint = " Put it under [traffic]."
            raise InputError(f"{where} has the unknown key {shown(key)}.{hint}")
    if missing := [key for key in required if key not in table]:
        raise InputError(f"{where} needs {listed(missing)}.")


def tables(value: object, name: str) -> list[Record]:
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise InputError(f"{name} must be a list of tables, each headed [[{name}]].")
    return value


def percent(value: object) -> object:
    """The number for a text such as "99.9%". Anything else stays as it is."""
    number = parse_number(value) if isinstance(value, str) and value.endswith("%") else None
    return value if number is None else number


def by_component(name: str, given: object, convert: Callable[[object], object] = percent) -> Any:
    """A table is keyed by link id, node or group; a list of tables can name a link by its ends."""
    if isinstance(given, dict):
        return {key: convert(value) for key, value in given.items()}
    if not isinstance(given, list):
        return convert(given)
    subject = next((kind for kind in ("node", "group") if name.startswith(kind)), "link")
    mapping: dict[Hashable, object] = {}
    for number, entry in enumerate(tables(given, name), start=1):
        where = f"entry {number} of {name}"
        check_keys(entry, where, (subject, "value"), (subject, "value"), outer=())
        try:
            repeated = plain(entry[subject]) in mapping
        except TypeError:
            raise InputError(f"{where}: {shown(entry[subject])} names no {subject}.") from None
        if repeated:
            raise InputError(f"{where} repeats the {subject} {shown(entry[subject])}. Keep one.")
        mapping[plain(entry[subject])] = convert(entry["value"])
    return mapping
