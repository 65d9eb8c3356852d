"""What a scenario file holds beside the scenario: a contract, demands, traffic and offers."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from perfrs._checks.numbers import non_negative, plain
from perfrs._checks.wording import errors_prefixed, shown
from perfrs._model.offers import CHANGES, AddedLink, checked_offers
from perfrs._model.records import Record
from perfrs._model.repairs import hours, years
from perfrs._model.units import money
from perfrs.errors import InputError
from perfrs.io import files
from perfrs.scenario_file.keys import TRAFFIC_KEYS, by_component, check_keys, percent, tables
from perfrs.upgrades import Upgrade

_CONTRACT_KEYS = ("targets", "credits", "hours", "threshold")
_CHANGES = (*(name for names in CHANGES.values() for name in names), "capacity")


@dataclass(frozen=True)
class Extras:
    """The inputs of breaches, portfolios and plans that a scenario file holds."""

    contract: Record = field(default_factory=dict)
    """The arguments of `Estimator.breaches`."""
    demands: Path | Literal[True] | dict[Hashable, float] | None = None
    """A table, the network file's own demands, or volumes by pair of nodes or by site."""
    upgrades: Path | list[Upgrade] | None = None
    budget: float | None = None
    cost_per_km: float | None = None
    payback: float | None = None
    """In years."""
    traffic: Record | None = None
    """The arguments of `Traffic` but its demands, if the file asks for traffic."""


def take_extras(document: Record, folder: Path) -> Extras:
    found: Record = {}
    if "contract" in document:
        found["contract"] = contract = document.pop("contract")
        check_keys(contract, "[contract]", _CONTRACT_KEYS, ("targets",))
        if "hours" in contract:
            contract["hours"] = hours(contract["hours"], "The contract's hours")
    if "demands" in document:
        found["demands"] = _demands(document.pop("demands"), folder)
    if isinstance(upgrades := document.pop("upgrades", None), str):
        found["upgrades"] = folder / files.as_path(upgrades)
    elif upgrades is not None:
        found["upgrades"] = _upgrades(upgrades)
    for name in document.keys() & ("budget", "cost_per_km"):
        found[name] = money(document.pop(name), name)[0]
    if "payback" in document:
        found["payback"] = years(document.pop("payback"), "payback")
    if "traffic" in document:
        found["traffic"] = _traffic(document.pop("traffic"))
    return Extras(**found)


def _traffic(table: Any) -> Record:
    check_keys(table, "[traffic]", TRAFFIC_KEYS)
    if "capacity" in table:
        table["capacity"] = by_component("capacity", table["capacity"], lambda size: size)
    if "routes" in table:
        entries, table["routes"] = tables(table["routes"], "traffic.routes"), {}
        for number, entry in enumerate(entries, start=1):
            key = _demand_of(entry, f"entry {number} of the routes", "route")
            table["routes"].setdefault(key, []).append(entry["route"])
    return dict(table)


def _demands(given: object, folder: Path) -> Path | Literal[True] | dict[Hashable, float]:
    if given is True or isinstance(given, str):
        return True if given is True else folder / files.as_path(given)
    volumes: dict[Hashable, float] = {}
    for number, entry in enumerate(tables(given, "demands"), start=1):
        where = f"demand {number}"
        key = _demand_of(entry, where, "volume")
        volume = non_negative(entry["volume"], f"The volume of {where}")
        volumes[key] = volumes.get(key, 0.0) + volume
    return volumes


def _demand_of(entry: Record, where: str, other_key: str) -> Hashable:
    check_keys(entry, where, ("ends", "site", other_key), (other_key,))
    ends = plain(entry.get("ends", ()))
    nodes = (entry["site"],) if entry.keys() == {"site", other_key} else ends
    wanted = 1 if "site" in entry and "ends" not in entry else 2
    is_clear = isinstance(nodes, tuple) and len(entry) == 2 and len(nodes) == wanted
    if not is_clear or not all(isinstance(node, str | int) for node in nodes):
        raise InputError(f'{where} needs either ends = ["a", "b"] or site = "a".')
    key: Hashable = ends or nodes[0]
    return key


def _upgrades(given: object) -> list[Upgrade]:
    upgrades = []
    for number, table in enumerate(tables(given, "upgrades"), start=1):
        where = f"upgrade {shown(table.get('name', number))}"
        check_keys(table, where, ("name", "cost", "add", *_CHANGES), ("name", "cost"))
        with errors_prefixed(f"in {where}"):
            changes = {name: by_component(name, table[name]) for name in table.keys() & _CHANGES}
            links = [_added_link(link) for link in tables(table.get("add", []), "upgrades.add")]
            cost = money(table["cost"], "its cost")[0]
        upgrades.append(Upgrade(table["name"], cost, add=links, **changes))
    checked_offers(upgrades)
    return upgrades


def _added_link(table: Record) -> AddedLink:
    ends = table.get("ends")
    if not isinstance(ends, list) or len(ends) != 2:
        raise InputError('each link to add needs its two ends, such as ends = ["a", "b"].')
    return ends[0], ends[1], {name: percent(v) for name, v in table.items() if name != "ends"}
