"""A `Traffic` from files. What is not named is taken from the network's file, if that is clear."""

import os
import re
from collections.abc import Hashable, Mapping
from typing import Any

from perfrs._checks.wording import listed_values, notify, shown
from perfrs._model import capacities, units
from perfrs._model.columns import node_column
from perfrs._model.network import Network
from perfrs._model.quantities import in_one_unit
from perfrs._model.records import Record
from perfrs.errors import InputError
from perfrs.scenario import Scenario, arrays_of
from perfrs.traffic import Traffic

_METRICS_OF_FORMATS = {"repetita": "weight", "sndlib": "routingCost", "tntp": "free_flow_time"}
_METRIC = re.compile("(?:igp|ospf|isis|routing)(?:metric|cost|weight)|igp|metric")
_NO_DEMANDS = (
    "traffic needs demands. Give a table of them with demands=FILE, or demands=gravity for a "
    "made-up gravity matrix."
)


def traffic_of(scenario: Scenario, network: Network, demands: Any, settings: Record) -> Traffic:
    """`demands` is as in `Extras`, or a column of the nodes. `settings` are the other arguments."""
    fixed, settings = arrays_of(scenario).fixed, dict(settings)
    has_own = demands is None and fixed is not None and fixed.unit is not None
    volumes = None if has_own else _volumes(demands, network)
    if "capacity" not in settings:
        settings["capacity"] = _own_capacity(network)
    is_routed = "metric" not in settings and settings.get("routing") != "best"
    if is_routed and (metric := _own_metric(network)) not in (None, scenario.length):
        if scenario.length is None:
            settings["metric"] = metric
        else:
            notify(
                f"Traffic is routed by {shown(scenario.length)}, though the links have "
                f"{shown(metric)}. Name one of them with metric={shown(metric)}."
            )
    return Traffic(scenario, volumes, **settings)


def _volumes(demands: Any, network: Network) -> Any:
    reading = network.reading
    if demands is True or (demands is None and reading and reading.format == "sndlib"):
        if reading is None:
            raise InputError(_NO_DEMANDS)
        return reading.file
    if demands is None:
        raise InputError(_NO_DEMANDS)
    if isinstance(demands, Mapping) or os.path.exists(demands):
        return demands
    if column := node_column(demands, network.nodes.records.names()):
        return _of_nodes(column, network)
    return "gravity" if os.path.basename(demands) == "gravity" else demands


def _of_nodes(column: str, network: Network) -> dict[Hashable, float | str]:
    numbers, unit = in_one_unit(network.nodes, column, capacities.KINDS, blanks=True)
    by_node = zip(network.topology.nodes, numbers.tolist(), strict=True)
    return {node: f"{size!r} {unit}" if unit else size for node, size in by_node if size > 0}


def _own_capacity(network: Network) -> str | float | None:
    records = network.links.records
    names = capacities.capacity_columns(records.names())
    if len(names) > 1:
        raise InputError(
            f"the links have {listed_values(names)}. Say which is meant, with capacity=COLUMN."
        )
    if names and any(records.values(names[0])):
        return names[0]
    reason = f"{shown(names[0])} is 0 throughout" if names else "no column holds capacities"
    notify(f"Links are unlimited, since {reason}. To limit them, give capacity=SIZE or a column.")
    return float("inf")


def _own_metric(network: Network) -> str | None:
    """SNDlib's routing costs are 0 where a network has none."""
    records = network.links.records
    of_format = _METRICS_OF_FORMATS.get(network.reading.format) if network.reading else None
    names = (n for n in records.names() if n == of_format or _METRIC.fullmatch(_letters(n)))
    return next((name for name in names if any(records.values(name))), None)


def _letters(name: str) -> str:
    return "".join(units.words_of(name))
