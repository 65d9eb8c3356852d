"""`read_scenario`: a whole question in one TOML file."""

import os
import tomllib
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from functools import partial
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, Literal

from perfrs._checks.numbers import non_negative, parse_number, plain
from perfrs._checks.wording import errors_prefixed, listed, notify, shown, suggestion
from perfrs._model import derivations
from perfrs._model.network import Network
from perfrs._model.offers import CHANGES, AddedLink, checked_offers, with_origin
from perfrs._model.records import Record
from perfrs._model.repairs import hours, years
from perfrs._model.units import money
from perfrs._model.unused import review
from perfrs.errors import InputError
from perfrs.io import files
from perfrs.io.network import as_network, read_network
from perfrs.scenario import Scenario, arrays_of
from perfrs.upgrades import Upgrade

_FORMAT_VERSION = 1
_PROBABILITIES = ("reliability", "failure", "node_reliability", "node_failure")
_REPAIR_TIMES = ("repair_time", "node_repair_time", "group_repair_time")
_CONTRACT_KEYS = ("targets", "credits", "hours", "threshold")
_CHANGES = (*(name for names in CHANGES.values() for name in names), "capacity")
_REGION_LISTS = ("thresholds", "values", "region_names")

# In the order they are applied, each with the argument of Scenario that it supplies.
_DERIVATIONS: dict[str, tuple[Callable[..., Network], str | None]] = {
    "lengths": (derivations.lengths, None),
    "latency": (derivations.latency, None),
    "failure_from_cuts": (derivations.failure_from_cuts, "failure"),
    "failure_from_mtbf": (derivations.failure_from_mtbf, "failure"),
    "failure_from_rate": (derivations.failure_from_rate, "failure"),
    "node_failure_from_rate": (partial(derivations.failure_from_rate, nodes=True), "node_failure"),
    "node_failure_from_mtbf": (partial(derivations.failure_from_mtbf, nodes=True), "node_failure"),
}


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


_EXTRA_KEYS = tuple(each.name for each in fields(Extras))
_FILE_KEYS = ("format_version", *signature(Scenario).parameters, "regions", "derive", *_EXTRA_KEYS)


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario from a TOML file.

    The file holds ``format_version = 1`` and the arguments of `Scenario` by name. The network's
    path is relative to the file. docs/scenario-files.md lists every key.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    Scenario

    Raises
    ------
    InputError
        If the file, or the network that it names, is wrong. An unknown key is an error.
    """
    scenario, network, arguments = load(path)
    review(network, arguments, arrays_of(scenario))
    return scenario


def read_upgrades(path: str | os.PathLike[str]) -> list[Upgrade]:
    """Read offers for `Estimator.plan` from a table (CSV, TSV or xlsx) or a scenario file.

    docs/tables.md lists the columns, and docs/planning.md the keys.
    """
    file = files.as_path(path)
    upgrades = read_extras(file).upgrades if file.suffix.lower() == ".toml" else file
    if upgrades is None:
        raise InputError(f"{files.display(file)}: it has no upgrades. Add [[upgrades]] tables.")
    if not isinstance(upgrades, Path):
        return upgrades
    from perfrs.io.side_tables.offers import read_offers

    offers, origin = read_offers(upgrades)
    return [with_origin(Upgrade(**arguments), origin) for arguments in offers]


def load(path: str | os.PathLike[str]) -> tuple[Scenario, Network, Record]:
    """The scenario, and the network and the other arguments that it was made from."""
    with _opened(path) as (arguments, folder):
        _take_extras(arguments, folder)
        _gather_regions(arguments)
        for name in arguments.keys() & _PROBABILITIES:
            arguments[name] = _by_component(name, arguments[name])
        for name in arguments.keys() & _REPAIR_TIMES:
            arguments[name] = _by_component(name, arguments[name], lambda time: time)
        if "group_failure" in arguments:
            arguments["group_failure"] = _group_failure(arguments["group_failure"], folder)
        for group in _tables(arguments.get("risk_groups", []), "risk_groups"):
            group.update({name: _percent(group[name]) for name in group.keys() & _PROBABILITIES})
        file, options = _network_file(arguments.pop("network"), folder)
        network = _derived(as_network(file, **options), arguments)
        return Scenario(network, **arguments), network, arguments


def read_extras(path: str | os.PathLike[str]) -> Extras:
    """What the file holds for other analyses than the estimate. It reads no other file."""
    with _opened(path) as (document, folder):
        return _take_extras(document, folder)


def files_named(path: str | os.PathLike[str]) -> list[Path]:
    """The other files that a scenario file refers to."""
    with _opened(path) as (document, folder):
        extras = _take_extras(document, folder)
        network, options = _network_file(document["network"], folder)
        groups = _group_failure(document.get("group_failure"), folder)
        named = (network, options.get("nodes"), groups, extras.demands, extras.upgrades)
        return [file for file in named if isinstance(file, Path)]


@contextmanager
def _opened(path: str | os.PathLike[str]) -> Iterator[tuple[Record, Path]]:
    """The file's keys and its folder. Errors get the file's name."""
    file = files.as_path(path)
    with errors_prefixed(files.display(file)):
        yield _document(file), file.parent


def _document(file: Path) -> Record:
    notices: list[str] = []
    text = files.decode(files.read_bytes(file), None, notices)
    if notices:
        notify(f"{files.display(file)}: it was read as Windows-1252. Save it as UTF-8.")
    try:
        document = tomllib.loads(text, parse_float=lambda word: parse_number(word) or float(word))
    except ValueError as error:
        hint = " Write a path with / or in single quotes." if "\\" in text else ""
        raise InputError(f"the TOML is not valid: {error}.{hint}") from None
    except RecursionError:
        raise InputError("its lists or tables are nested too deeply.") from None
    version = document.get("format_version", _FORMAT_VERSION)
    if type(version) is not int or version != _FORMAT_VERSION:
        raise InputError(
            f"format_version is {shown(version)}, but this release of perfrs reads only "
            f"the number {_FORMAT_VERSION}."
        )
    _check_keys(document, "the file", _FILE_KEYS, ("network", "terminals"))
    if document.pop("format_version", None) is None:
        raise InputError(f"it has no version. Begin it with format_version = {_FORMAT_VERSION}.")
    return document


def _network_file(given: object, folder: Path) -> tuple[Path, Record]:
    """Its path, and the options to read it with."""
    options = dict(given) if isinstance(given, dict) else {"path": given}
    _check_keys(options, "[network]", signature(read_network).parameters, ("path",))
    if "nodes" in options:
        options["nodes"] = folder / files.as_path(options["nodes"])
    return folder / files.as_path(options.pop("path")), options


def _group_failure(given: object, folder: Path) -> object:
    """Probabilities, or the path of a table of them."""
    failure = _by_component("group_failure", given)
    return folder / files.as_path(failure) if isinstance(failure, str) else failure


def _take_extras(document: Record, folder: Path) -> Extras:
    found: Record = {}
    if "contract" in document:
        found["contract"] = contract = document.pop("contract")
        _check_keys(contract, "[contract]", _CONTRACT_KEYS, ("targets",))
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
    return Extras(**found)


def _demands(given: object, folder: Path) -> Path | Literal[True] | dict[Hashable, float]:
    if given is True or isinstance(given, str):
        return True if given is True else folder / files.as_path(given)
    volumes: dict[Hashable, float] = {}
    for number, entry in enumerate(_tables(given, "demands"), start=1):
        where = f"demand {number}"
        _check_keys(entry, where, ("ends", "site", "volume"), ("volume",))
        ends = plain(entry.get("ends", ()))
        nodes = (entry["site"],) if entry.keys() == {"site", "volume"} else ends
        wanted = 1 if "site" in entry and "ends" not in entry else 2
        is_clear = isinstance(nodes, tuple) and len(entry) == 2 and len(nodes) == wanted
        if not is_clear or not all(isinstance(node, str | int) for node in nodes):
            raise InputError(f'{where} needs either ends = ["a", "b"] or site = "a".')
        key, volume = ends or nodes[0], non_negative(entry["volume"], f"The volume of {where}")
        volumes[key] = volumes.get(key, 0.0) + volume
    return volumes


def _upgrades(given: object) -> list[Upgrade]:
    upgrades = []
    for number, table in enumerate(_tables(given, "upgrades"), start=1):
        where = f"upgrade {shown(table.get('name', number))}"
        _check_keys(table, where, ("name", "cost", "add", *_CHANGES), ("name", "cost"))
        with errors_prefixed(f"in {where}"):
            changes = {name: _by_component(name, table[name]) for name in table.keys() & _CHANGES}
            links = [_added_link(link) for link in _tables(table.get("add", []), "upgrades.add")]
            cost = money(table["cost"], "its cost")[0]
        upgrades.append(Upgrade(table["name"], cost, add=links, **changes))
    checked_offers(upgrades)
    return upgrades


def _added_link(table: Record) -> AddedLink:
    ends = table.get("ends")
    if not isinstance(ends, list) or len(ends) != 2:
        raise InputError('each link to add needs its two ends, such as ends = ["a", "b"].')
    return ends[0], ends[1], {name: _percent(v) for name, v in table.items() if name != "ends"}


def _derived(network: Network, arguments: Record) -> Network:
    steps = arguments.pop("derive", {})
    _check_keys(steps, "[derive]", _DERIVATIONS)
    for name, (function, supplied) in _DERIVATIONS.items():
        if name not in steps:
            continue
        where = f"[derive.{name}]"
        parameters = signature(function).parameters
        known = [key for key in parameters if key not in ("network", "nodes")]
        required = [key for key in known if parameters[key].default is Parameter.empty]
        _check_keys(steps[name], where, known, required)
        if supplied:
            if {supplied, supplied.replace("failure", "reliability")} & arguments.keys():
                raise InputError(
                    f"{where} gives {supplied}, which is also given elsewhere. Keep one."
                )
            arguments[supplied] = "failure"
        with errors_prefixed(f"in {where}"):
            network = function(network, **steps[name])
    return network


def _gather_regions(arguments: Record) -> None:
    """Turn [[regions]] into the three lists that Scenario takes."""
    if "regions" not in arguments:
        return
    if both := [name for name in _REGION_LISTS if name in arguments]:
        raise InputError(f"give either [[regions]] or {listed(both)}, not both.")
    regions = _tables(arguments.pop("regions"), "regions")
    for number, region in enumerate(regions, start=1):
        required = ("up_to",) if number < len(regions) else ()
        _check_keys(region, f"region {number}", ("name", "up_to", "value"), required)
    if len(regions) < 2 or "up_to" in regions[-1]:
        raise InputError(
            "give two or more regions, the last without up_to: it takes every larger distance, "
            "and terminals that are cut off."
        )
    arguments["thresholds"] = [region["up_to"] for region in regions[:-1]]
    for key, argument in (("value", "values"), ("name", "region_names")):
        given = [region[key] for region in regions if key in region]
        if given and len(given) < len(regions):
            raise InputError(f"give every region a {key}, or none of them.")
        arguments[argument] = given or None


def _check_keys(
    table: object,
    where: str,
    known: Collection[str],
    required: Collection[str] = (),
    outer: Collection[str] = _FILE_KEYS,
) -> None:
    """`outer` are the keys of the file itself, which are easily typed below a table's header."""
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table, not {shown(table)}.")
    for key in table:
        if key not in known:
            hint = suggestion(key, known) or f" Its keys are {', '.join(known)}."
            if key in outer:
                hint = " Move it above the first [table]: a key belongs to the table before it."
            raise InputError(f"{where} has the unknown key {shown(key)}.{hint}")
    if missing := [key for key in required if key not in table]:
        raise InputError(f"{where} needs {listed(missing)}.")


def _tables(value: object, name: str) -> list[Record]:
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise InputError(f"{name} must be a list of tables, each headed [[{name}]].")
    return value


def _percent(value: object) -> object:
    """The number for a text such as "99.9%". Anything else stays as it is."""
    number = parse_number(value) if isinstance(value, str) and value.endswith("%") else None
    return value if number is None else number


def _by_component(name: str, given: object, convert: Callable[[object], object] = _percent) -> Any:
    """A table is keyed by link id, node or group; a list of tables can name a link by its ends."""
    if isinstance(given, dict):
        return {key: convert(value) for key, value in given.items()}
    if not isinstance(given, list):
        return convert(given)
    subject = next((kind for kind in ("node", "group") if name.startswith(kind)), "link")
    mapping: dict[Hashable, object] = {}
    for number, entry in enumerate(_tables(given, name), start=1):
        where = f"entry {number} of {name}"
        _check_keys(entry, where, (subject, "value"), (subject, "value"), outer=())
        try:
            repeated = plain(entry[subject]) in mapping
        except TypeError:
            raise InputError(f"{where}: {shown(entry[subject])} names no {subject}.") from None
        if repeated:
            raise InputError(f"{where} repeats the {subject} {shown(entry[subject])}. Keep one.")
        mapping[plain(entry[subject])] = convert(entry["value"])
    return mapping
