"""`read_scenario`: a whole question in one TOML file."""

import os
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from inspect import Parameter, signature
from pathlib import Path

from perfrs._checks.numbers import non_negative as non_negative
from perfrs._checks.numbers import parse_number
from perfrs._checks.numbers import plain as plain
from perfrs._checks.wording import errors_prefixed, listed, notify, shown
from perfrs._checks.wording import suggestion as suggestion
from perfrs._model import derivations
from perfrs._model.network import Network
from perfrs._model.offers import CHANGES as CHANGES
from perfrs._model.offers import AddedLink as AddedLink
from perfrs._model.offers import checked_offers as checked_offers
from perfrs._model.offers import with_origin
from perfrs._model.records import Record
from perfrs._model.repairs import hours as hours
from perfrs._model.repairs import years as years
from perfrs._model.units import money as money
from perfrs._model.unused import review
from perfrs.errors import InputError
from perfrs.io import files
from perfrs.io.network import as_network, read_network
from perfrs.scenario import Scenario, arrays_of
from perfrs.scenario_file.extras import Extras, take_extras
from perfrs.scenario_file.keys import FILE_KEYS, by_component, check_keys, percent, tables
from perfrs.scenario_file.traffic import traffic_of
from perfrs.upgrades import Upgrade

_FORMAT_VERSION = 1
_PROBABILITIES = ("reliability", "failure", "node_reliability", "node_failure")
_REPAIR_TIMES = ("repair_time", "node_repair_time", "group_repair_time")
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
        A `Traffic` if the file has a ``[traffic]`` table.

    Raises
    ------
    InputError
        If the file, or the network that it names, is wrong. An unknown key is an error.
    """
    scenario, network, arguments = load(path)
    review(network, arguments, arrays_of(scenario))
    if (extras := read_extras(path)).traffic is None:
        return scenario
    with errors_prefixed(files.display(files.as_path(path))):
        return traffic_of(scenario, network, extras.demands, extras.traffic)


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
        take_extras(arguments, folder)
        _gather_regions(arguments)
        for name in arguments.keys() & _PROBABILITIES:
            arguments[name] = by_component(name, arguments[name])
        for name in arguments.keys() & _REPAIR_TIMES:
            arguments[name] = by_component(name, arguments[name], lambda time: time)
        if "group_failure" in arguments:
            arguments["group_failure"] = _group_failure(arguments["group_failure"], folder)
        for group in tables(arguments.get("risk_groups", []), "risk_groups"):
            group.update({name: percent(group[name]) for name in group.keys() & _PROBABILITIES})
        arguments |= _side_files(arguments, folder)
        file, options = _network_file(arguments.pop("network"), folder)
        network = _derived(as_network(file, **options), arguments)
        return Scenario(network, **arguments), network, arguments


def read_extras(path: str | os.PathLike[str]) -> Extras:
    """What the file holds for other analyses than the estimate. It reads no other file."""
    with _opened(path) as (document, folder):
        return take_extras(document, folder)


def files_named(path: str | os.PathLike[str]) -> list[Path]:
    """The other files that a scenario file refers to."""
    with _opened(path) as (document, folder):
        extras = take_extras(document, folder)
        network, options = _network_file(document["network"], folder)
        groups = _group_failure(document.get("group_failure"), folder)
        named: tuple[object, ...] = (
            network,
            options.get("nodes"),
            groups,
            extras.demands,
            extras.upgrades,
        )
        named += tuple(_side_files(document, folder).values())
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
    if document.keys() & {"traffic", "routes"}:
        document.setdefault("terminals", "all")
    check_keys(document, "the file", FILE_KEYS, ("network", "terminals"))
    if document.pop("format_version", None) is None:
        raise InputError(f"it has no version. Begin it with format_version = {_FORMAT_VERSION}.")
    return document


def _network_file(given: object, folder: Path) -> tuple[Path, Record]:
    """Its path, and the options to read it with."""
    options = dict(given) if isinstance(given, dict) else {"path": given}
    check_keys(options, "[network]", signature(read_network).parameters, ("path",))
    if "nodes" in options:
        options["nodes"] = folder / files.as_path(options["nodes"])
    return folder / files.as_path(options.pop("path")), options


def _side_files(document: Record, folder: Path) -> dict[str, Path]:
    named = (key for key in ("routes", "hazards") if isinstance(document.get(key), str))
    return {key: folder / files.as_path(document[key]) for key in named}


def _group_failure(given: object, folder: Path) -> object:
    """Probabilities, or the path of a table of them."""
    failure = by_component("group_failure", given)
    return folder / files.as_path(failure) if isinstance(failure, str) else failure


def _derived(network: Network, arguments: Record) -> Network:
    steps = arguments.pop("derive", {})
    check_keys(steps, "[derive]", _DERIVATIONS)
    for name, (function, supplied) in _DERIVATIONS.items():
        if name not in steps:
            continue
        where = f"[derive.{name}]"
        parameters = signature(function).parameters
        known = [key for key in parameters if key not in ("network", "nodes")]
        required = [key for key in known if parameters[key].default is Parameter.empty]
        check_keys(steps[name], where, known, required)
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
    regions = tables(arguments.pop("regions"), "regions")
    for number, region in enumerate(regions, start=1):
        required = ("up_to",) if number < len(regions) else ()
        check_keys(region, f"region {number}", ("name", "up_to", "value"), required)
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
