"""A scenario in a line: its size, its terminals and its gateways."""

from collections.abc import Hashable, Sequence

from perfrs._checks.wording import counted, listed
from perfrs._display import worth
from perfrs._display.labels import Labels, printable
from perfrs.scenario import Scenario, arrays_of, fixed_words, topology_of


def heading(name: str, scenario: Scenario, every_pair: bool = False) -> str:
    arrays = arrays_of(scenario)
    parts = [
        counted(len(scenario.nodes), "node") + (" that can fail" if arrays.nodes_fail else ""),
        counted(len(scenario.links), "directed link" if scenario.directed else "link"),
        *([counted(len(scenario.risk_groups), "risk group")] if scenario.risk_groups else []),
    ]
    served = _traffic(scenario) or f"Terminals: {_terminals(scenario, every_pair)}."
    if arrays.fixed:
        routes = f"{fixed_words(arrays.fixed)}."
        served = routes if arrays.fixed.circuits[1:] else f"{served} On {routes}"
    text = f"{', '.join(parts)}. {served}"
    if scenario.gateways:
        text += f" Gateways: {listed(node_names(scenario, scenario.gateways))}."
    return printable(f"{name}: {text}" if name else text)


def node_names(scenario: Scenario, nodes: Sequence[Hashable]) -> list[str]:
    labels = Labels(topology_of(scenario)).nodes
    return [labels[node] for node in nodes]


def _terminals(scenario: Scenario, every_pair: bool = False) -> str:
    names = node_names(scenario, scenario.terminals)
    everyone = len(names) == len(scenario.nodes) > 2
    if scenario.directed and not every_pair and not scenario.gateways:
        return f"{names[0]} to {'all others' if everyone else listed(names[1:])}"
    return "all nodes" if everyone else listed(names)


def _traffic(scenario: Scenario) -> str:
    if (traffic := arrays_of(scenario).traffic) is None:
        return ""
    demands = counted(len(traffic.volumes) + len(traffic.circuits), "demand")
    made_up = ", made up as a gravity matrix" * traffic.is_gravity
    routing = f"shortest paths by {scenario.length or 'hops'}"
    routing = "a maximum flow" if traffic.routing == "best" else routing
    if traffic.circuits:
        fixed = f"fixed routes for {counted(len(traffic.circuits), 'demand')}"
        routing = f"{fixed}, and else {routing}" if len(traffic.volumes) else fixed
    size = traffic.new_capacity
    capacity = worth.volume(scenario, size) if isinstance(size, float) else size or "by link"
    return f"Traffic: {demands}{made_up}. Capacity: {capacity}. Routing: {routing}."
