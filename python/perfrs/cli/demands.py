"""``--demands``: the weights of a portfolio, from a file of their own or from NETWORK."""

import os
from collections import Counter
from collections.abc import Hashable, Mapping
from contextlib import suppress

import click

from perfrs._checks.wording import counted, notify
from perfrs._model.columns import Bearing, node_column
from perfrs._model.network import Network
from perfrs._model.quantities import volumes
from perfrs._model.unused import unused_notices
from perfrs.cli.inputs import extras, load_inputs
from perfrs.cli.options import ASKED, Flags, Option
from perfrs.cli.traffic_flags import load_traffic, wants_traffic
from perfrs.scenario import Scenario, arrays_of, topology_of

_UNUSED: dict[Bearing, str] = {"volume": "To weigh the sites by it, give --demands {}."}
# fmt: off
DEMANDS = [
    Option(ASKED, "--demands", "FILE", str,
           "Weigh services by volume: a table of two ends, or one site, and a number; a traffic "
           "matrix; an SNDlib file, which may be NETWORK itself; or a column of the nodes. "
           "'none' sets aside a scenario file's. For traffic, 'gravity' makes them up."),
]
# fmt: on


class _SitesForPairsError(click.UsageError):
    """The demands are by site, where they are wanted by pair."""


def load_weighted(
    flags: Flags, lengths_are_used: bool = False, **defaults: object
) -> tuple[Scenario, Mapping[Hashable, float] | None]:
    """The scenario and its weights: by site if it has gateways, and otherwise by pair.

    A `Traffic` has none.
    """
    asked = extras(flags)
    if wants_traffic(flags, asked):
        return load_traffic(flags, lengths_are_used), None
    inputs = load_inputs(flags, lengths_are_used)
    scenario = inputs.scenario(**({"terminals": "all"} if flags["demands"] else defaults))
    if arrays_of(scenario).fixed:
        return scenario, _of_circuits(flags, scenario, asked.demands is not None)
    by_site, is_named = bool(scenario.gateways), flags["terminals"] not in ((), ("all",))
    if flags["demands"] is not None or asked.demands is None:
        return scenario, weights_for(flags, inputs.network, scenario, by_site)
    # A scenario file serves many questions, and its demands need not fit this one.
    weights: Mapping[Hashable, float] = {}
    with suppress(_SitesForPairsError):
        weights = weights_for(flags, inputs.network, scenario, by_site) or {}
    if by_site:
        topology, terminals = topology_of(scenario), set(scenario.terminals)
        nodes = {key: scenario.nodes[topology.node_index(key, "site")] for key in weights}
        if count := sum(node not in terminals for node in nodes.values()):
            notify(f"left out the demands of {counted(count, 'site')}, which are not terminals.")
        weights = {key: weight for key, weight in weights.items() if nodes[key] in terminals}
    if any(weights.values()) and (by_site or not is_named):
        return scenario, weights
    notify(
        "the scenario file's demands do not fit these terminals and gateways, and were not used."
    )
    return scenario, None


def _of_circuits(
    flags: Flags, scenario: Scenario, has_demands: bool
) -> dict[Hashable, float] | None:
    """A table of circuits is a portfolio, with weights of its own."""
    fixed = arrays_of(scenario).fixed
    if flags["demands"] not in (None, "none"):
        raise click.UsageError(
            "circuits are weighed by a column volume in their own table. Beside them, --demands "
            "needs --capacity."
        )
    if has_demands and flags["demands"] is None:
        notify(
            "the scenario file's demands were not used, since circuits have weights of their own."
        )
    return fixed.weights if fixed and fixed.circuits[1:] and flags["demands"] is None else None


def weights_for(
    flags: Flags, network: Network, scenario: Scenario, by_site: bool
) -> Mapping[Hashable, float] | None:
    """The `weights` that the flag gives, or else the scenario file. None if neither does."""
    source = extras(flags).demands if flags["demands"] is None else flags["demands"]
    if source is None:
        for notice in unused_notices(network.nodes.records, (), _UNUSED if by_site else {}, "node"):
            notify(notice)
        return None
    if source == "none" and not os.path.exists("none"):
        return None
    if source is True:
        if network.reading is None:
            raise click.UsageError("the network is built in, and has no demands. Name a file.")
        source = network.reading.file
    if isinstance(source, Mapping):
        demands = source
    elif column := node_column(source, network.nodes.records.names()):
        demands = _of_nodes(column, network, scenario)
    else:
        from perfrs.io.side_tables.demands import read_demands

        demands = read_demands(source, network.topology.has_node)
    if not by_site and not all(isinstance(key, tuple) for key in demands):
        remedy = (
            "Use perfrs sites" if scenario.gateways else "Name what serves them, with --gateway"
        )
        raise _SitesForPairsError(
            f"the demands are by site, and pairs need two ends each. {remedy}, or give a table "
            "with the columns from and to."
        )
    return _per_site(demands, scenario) if by_site else _without_loops(demands)


def _of_nodes(column: str, network: Network, scenario: Scenario) -> dict[Hashable, float]:
    """A node with an empty cell, such as a junction, has no customers."""
    found = volumes(network.nodes, column, blanks=True).tolist()
    by_node = dict(zip(network.topology.nodes, found, strict=True))
    return {site: by_node[site] for site in scenario.terminals if by_node[site] > 0}


def _per_site(demands: Mapping[Hashable, float], scenario: Scenario) -> dict[Hashable, float]:
    """A demand between two nodes counts for each of them that is a terminal."""
    totals: Counter[Hashable] = Counter()
    topology, terminals = topology_of(scenario), set(scenario.terminals)
    for key, volume in demands.items():
        sites = [key]
        if isinstance(key, tuple):
            ends = {scenario.nodes[topology.node_index(end, "end of a demand")] for end in key}
            sites = list(ends & terminals)
        totals.update(dict.fromkeys(sites, volume))
    return dict(totals)


def _without_loops(demands: Mapping[Hashable, float]) -> dict[Hashable, float]:
    """A traffic matrix has a diagonal, and that traffic never enters the network."""
    loops = {key for key in demands if isinstance(key, tuple) and key[0] == key[1]}
    if count := sum(demands[key] > 0 for key in loops):
        notify(f"left out {counted(count, 'demand')} from a node to itself.")
    return {key: volume for key, volume in demands.items() if key not in loops}
