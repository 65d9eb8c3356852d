"""From NETWORK and the flags to a `Scenario`. Flags override a scenario file or a built-in."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import click

from perfrs import datasets, scenario_file
from perfrs._checks.wording import notify, shown
from perfrs._model.network import Network
from perfrs._model.records import Record
from perfrs._model.topology import OTHER_LINK_NAMES, Link, Topology
from perfrs._model.unused import review
from perfrs.cli import derive
from perfrs.cli.messages import flag, notices
from perfrs.cli.options import Flags, given
from perfrs.cli.scenario_flags import READER
from perfrs.errors import InputError
from perfrs.io.files import as_path
from perfrs.io.network import as_network
from perfrs.risk_groups import RiskGroup
from perfrs.scenario import Scenario, arrays_of, values_given
from perfrs.scenario_file.extras import Extras

_BUILT_IN = {
    "antel": (datasets.antel, datasets.antel_graph),
    "arpanet": (datasets.arpanet, datasets.arpanet_graph),
}
_READER = [str(option.name) for option in READER]
_DIRECT = (
    *("failure", "reliability", "node_failure", "node_reliability"),
    *("repair_time", "node_repair_time", "gateways"),
    *("risk_column", "group_failure", "group_repair_time", "hazards", "corridors"),
    *("thresholds", "values", "region_names", "length", "currency"),
)


@dataclass(frozen=True)
class Inputs:
    network: Network
    base: Scenario | None
    """The scenario file's or the built-in's own."""
    inherited: Record
    """The arguments of `Scenario` that made ``base``."""
    changes: Record
    """Those that the flags give."""

    def scenario(self, **defaults: object) -> Scenario:
        """``defaults`` are for what neither the flags nor the base give."""
        arguments = self.arguments(**defaults)
        scenario = (
            self.base if self.base and not self.changes else Scenario(self.network, **arguments)
        )
        if self.changes.get("node_repair_time") is not None and not arrays_of(scenario).nodes_fail:
            raise click.UsageError("--node-repair-time needs --node-failure or --node-reliability.")
        stated = {k: v for k, v in arguments.items() if k not in defaults or k in self.changes}
        review(self.network, stated, arrays_of(scenario), is_typed=True)
        return scenario

    def arguments(self, **defaults: object) -> Record:
        arguments = defaults if self.base is None else self._inherited_arguments(self.base)
        for prefix in ("", "node_"):
            alternatives = {f"{prefix}failure", f"{prefix}reliability"}
            if alternatives & self.changes.keys():
                arguments = {name: v for name, v in arguments.items() if name not in alternatives}
        arguments |= self.changes
        if "terminals" not in arguments:
            raise click.UsageError(
                "name the terminals: -t NODE -t NODE, or -t all. 'perfrs info' lists the nodes."
            )
        if not arguments.keys() & {"failure", "reliability"}:
            raise click.UsageError(
                "say how often links fail: --failure or --reliability with a number or a column, "
                "or --mttr with --mtbf, --failures-per-year or --km-per-yearly-cut."
            )
        return arguments

    def _inherited_arguments(self, base: Scenario) -> Record:
        """The base's arguments. Its values and names are dropped if the region count changes."""
        count = len(self.changes.get("thresholds", base.thresholds)) + 1
        if count == len(base.values):
            return dict(self.inherited)
        if values_given(base) and "values" not in self.changes:
            raise click.UsageError(
                f"--thresholds makes {count} regions, but the scenario has values for "
                f"{len(base.values)}. Give {count} --values too."
            )
        return self.inherited | {"values": None, "region_names": None}


def load_scenario(flags: Flags, **defaults: object) -> Scenario:
    return load_inputs(flags).scenario(**defaults)


def load_inputs(flags: Flags, lengths_are_used: bool = False) -> Inputs:
    """Refuses ``--lengths-from-coordinates`` if nothing would use the lengths."""
    uses = lengths_are_used or given(flags, ["length", "latency", "km_per_yearly_cut"])
    if flags["lengths_from_coordinates"] and not uses:
        raise click.UsageError(
            "--lengths-from-coordinates needs --length km, --latency or --km-per-yearly-cut."
        )
    changes = given(flags, _DIRECT)
    network, base, inherited = _open(flags)
    flags = derive.completed(flags, network)
    derive.check_combination(flags)
    if terminals := flags["terminals"]:
        changes["terminals"] = _terminals(terminals, "gateways" in inherited | changes)
    if routes := given(flags, ["route", "circuits"]):
        if len(routes) > 1:
            raise click.UsageError("give only one of --route and --circuits.")
        changes["routes"] = flags["circuits"] or list(flags["route"])
        if flags["circuits"] or "terminals" not in inherited:
            changes.setdefault("terminals", "all")
    network, derived = derive.derive(network, flags)
    for prefix in ("", "node_"):
        if flags.get(f"{prefix}mttr") is not None:
            changes[f"{prefix}repair_time"] = None
    if flags["risk_groups"]:
        listed = inherited.get("risk_groups", [])
        changes["risk_groups"] = _risk_groups(flags, network.topology, listed)
    return Inputs(network, base, inherited, changes | derived)


def extras(flags: Flags) -> Extras:
    """The contract, demands and offers of NETWORK, if it is a scenario file."""
    if not _is_scenario_file(flags["network"]):
        return Extras()
    with _keeping_key_names():
        return scenario_file.read_extras(flags["network"])


def files_read(flags: Flags) -> list[Path]:
    """The input files, which no output may replace. Their faults are reported on loading."""
    named = given(
        flags,
        ["network", "nodes", "sets", "demands", "upgrades", "group_failure", "circuits", "hazards"],
    ).values()
    files = [as_path(name) for name in named if isinstance(name, str)]
    for file in [file for file in files if _is_scenario_file(file.name) and file.is_file()]:
        with suppress(InputError), notices(lambda _: ""):
            files += scenario_file.files_named(file)
    return files


@contextmanager
def _keeping_key_names() -> Iterator[None]:
    """Messages about a scenario file name its keys, which are not to be turned into flags."""
    try:
        with notices(str):
            yield
    except InputError as error:
        raise click.UsageError(str(error)) from None


def _is_scenario_file(name: str) -> bool:
    return name.lower().endswith(".toml")


def _terminals(names: tuple[str, ...], has_gateways: bool) -> str | list[str]:
    if names == ("all",):
        return "all"
    if len(names) == 1 and not has_gateways:
        raise click.UsageError(
            f"{shown(names[0])} is the only terminal. Give two or more, each after a -t of its "
            "own, or -t all, or name a --gateway."
        )
    return list(names)


def _open(flags: Flags) -> tuple[Network, Scenario | None, Record]:
    name = flags["network"]
    built_in = name.lower() in _BUILT_IN
    if not built_in and not _is_scenario_file(name):
        return as_network(name, **given(flags, _READER)), None, {}
    for fixed in given(flags, [*_READER, "lengths_from_coordinates"]):
        table = "[network]" if fixed in _READER else "[derive.lengths]"
        reason = "which is built in" if built_in else f"which sets that in its {table} table"
        spelled = "--directed or --undirected" if fixed == "directed" else flag(fixed)
        raise click.UsageError(f"{spelled} cannot be used with {name}, {reason}.")
    if built_in:
        return _built_in(name, flags)
    with _keeping_key_names():
        scenario, network, arguments = scenario_file.load(name)
    return network, scenario, arguments


def _built_in(name: str, flags: Flags) -> tuple[Network, Scenario, Record]:
    if os.path.isfile(name):
        notify(f"{name} is the built-in network. For the file of that name, write ./{name}.")
    make_scenario, make_graph = _BUILT_IN[name.lower()]
    scenario, failure = make_scenario(), flags.get("failure")
    reliability = 1 - failure if isinstance(failure, Decimal) else flags.get("reliability")
    if isinstance(reliability, Decimal) and flags["values"] is None:
        usual, scenario = scenario, make_scenario(float(reliability))
        if scenario.values != usual.values:
            fines = ",".join(f"{value:.0f}" for value in scenario.values)
            notify(f"at this reliability {name} has the paper's fines {fines}. See --values.")
    arguments = {name: getattr(scenario, name) for name in ("terminals", "thresholds", "values")}
    arguments["reliability"] = float(arrays_of(scenario).reliability[0])
    return as_network(make_graph()), scenario, arguments


def _risk_groups(
    flags: Flags, topology: Topology, inherited: list[Record]
) -> list[Record | RiskGroup]:
    """They join a scenario file's groups, and replace any of the same name."""
    typed = []
    for name, failure, time, texts in flags["risk_groups"]:
        links = [link for text in texts for link in _links(text, topology)]
        typed.append(RiskGroup(links, failure=failure, name=name, repair_time=time))
    replaced = {group.name for group in typed} - {None}
    return [*(group for group in inherited if group.get("name") not in replaced), *typed]


def _links(text: str, topology: Topology) -> list[Link]:
    """A link's id, or its ends as tables print them. Names may hold dashes, so each is tried."""
    readings: list[str | tuple[str, ...]] = [text]
    for dash in re.finditer(r"--|->|-", text):
        start, rest = text[: dash.start()].strip(), text[dash.end() :].strip()
        end, mark, key = rest.rpartition("#")
        readings += [(start, rest), *([(start, end.strip(), key)] if mark else [])]
    found, error = set(), None
    for reading in readings:
        try:
            found.add(tuple(topology.link_indices(reading)))
        except InputError as failure:
            error = failure
    if len(found) == 1:
        return [topology.links[index] for index in found.pop()]
    problem = f"{shown(text)} could be more than one link." if found else str(error)
    raise click.UsageError(
        f"in --risk-group: {problem.removesuffix(OTHER_LINK_NAMES)} Name a link by its id, as "
        "NODE--NODE, or as NODE--NODE#KEY."
    )
