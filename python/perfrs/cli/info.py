"""``perfrs info``."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from perfrs import plot
from perfrs._checks.wording import counted, listed
from perfrs._display import digits
from perfrs._display.describe import AttributeFacts, Facts, describe
from perfrs._display.labels import Labels
from perfrs._display.table import Row, attributes
from perfrs._model.columns import node_column
from perfrs._model.network import Network
from perfrs._model.unused import uses_of
from perfrs.analysis.components import group_name
from perfrs.cli.inputs import extras, load_inputs
from perfrs.cli.options import OUTPUT, Flags, command
from perfrs.cli.output import Output, Paragraph
from perfrs.cli.scenario_flags import SCENARIO
from perfrs.scenario import Scenario, arrays_of

_NAMES_LISTED = 24
_LINE_WIDTH = 72
_NOT_USED = "not used"
_LINK_COLUMNS = ("source", "target", "source_key", "target_key", "key")


@command(SCENARIO, OUTPUT)
def info(flags: Flags) -> None:
    """Show what was read, so that a misread shows at once.

    No other flag is needed. Those that are given are checked. With --csv it lists the links.
    """
    output, inputs = Output(flags), load_inputs(flags, lengths_are_used=True)
    network = inputs.network
    known = set(inputs.changes)
    if inputs.base is not None:
        known |= {"terminals", "failure", "thresholds"}
    scenario = inputs.scenario(terminals="all", failure=0) if known else None
    terminals = list(scenario.terminals) if scenario and "terminals" in known else None
    length, gateways = (scenario.length, scenario.gateways) if scenario else (None, None)
    facts = describe(network, terminals, length, gateways)
    model = _model(scenario, known) if scenario else {}
    labels = Labels(network.topology)
    how_read = network.reading.rows() if network.reading else []
    arguments = inputs.inherited | inputs.changes
    asked = extras(flags)
    arguments["demands"] = node_column(asked.demands, network.nodes.records.names())
    arguments |= asked.traffic or {}
    uses = {noun: uses_of(network, arguments, noun) for noun in ("link", "node")}
    output.write(
        None,
        text=lambda: [
            [*how_read, *_network_rows(facts, labels), *_model_rows(model, facts, labels)],
            _attributes_table("Link attribute", facts.link_attributes, facts.links, uses["link"]),
            _attributes_table("Node attribute", facts.node_attributes, facts.nodes, uses["node"]),
        ],
        json=lambda: {
            **asdict(facts),
            **{
                f"{noun}_attributes": [
                    asdict(one) | {"use": uses[noun].get(one.name, _NOT_USED)} for one in found
                ]
                for noun, found in (
                    ("link", facts.link_attributes),
                    ("node", facts.node_attributes),
                )
            },
            **model,
            "reading": network.reading and asdict(network.reading),
            "node_labels": [{"key": key, "label": label} for key, label in labels.nodes.items()],
        },
        csv=lambda: _link_rows(network, labels),
        plot=lambda: plot.network(scenario if scenario and terminals else network),
        csv_header=_LINK_COLUMNS,
    )


def _model(scenario: Scenario, known: set[str]) -> Row:
    """What the scenario adds to the network, without the stand-ins for what was not given."""
    failure, links = arrays_of(scenario).failure.tolist(), len(scenario.links)
    model: Row = {"length": scenario.length}
    if links and known & {"failure", "reliability"}:
        model["link_failure"] = [min(failure[:links]), max(failure[:links])]
    if arrays_of(scenario).nodes_fail:
        nodes = failure[links : links + len(scenario.nodes)]
        model["node_failure"] = [min(nodes), max(nodes)]
    model["risk_groups"] = [
        {
            "name": group_name(scenario, index),
            "failure": group.failure,
            "links": group.links,
            "nodes": group.nodes,
        }
        for index, group in enumerate(scenario.risk_groups)
    ]
    regions = ("thresholds", "values", "region_names")
    if known.intersection(regions):
        model |= attributes(scenario, *regions)
    return model


def _network_rows(facts: Facts, labels: Labels) -> Iterator[list[str]]:
    placed = f"{facts.nodes_with_coordinates:,} with coordinates"
    yield ["Nodes", f"{facts.nodes:,} ({placed}, {facts.isolated_nodes:,} isolated)"]
    odd = f"{facts.parallel_links:,} parallel, {counted(facts.self_loops, 'self-loop')}"
    yield ["Links", f"{facts.links:,} {'directed' if facts.directed else 'undirected'} ({odd})"]
    yield ["Components", f"{facts.components:,}"]
    names = list(labels.nodes.values())
    words = [f"{name}," for name in names[:_NAMES_LISTED]]
    words[-1] = words[-1][:-1]
    if len(names) > _NAMES_LISTED:
        words.append(f"and {len(names) - _NAMES_LISTED:,} more (see --json)")
    title, line = "Names", words[0]
    for word in words[1:]:
        if len(line) + len(word) >= _LINE_WIDTH:
            yield [title, line]
            title, line = "", word
        else:
            line += f" {word}"
    yield [title, line]


def _model_rows(model: Row, facts: Facts, labels: Labels) -> Iterator[list[str]]:
    if facts.distance is not None:
        everyone = len(facts.terminals) == facts.nodes > 2
        names = listed([labels.nodes[node] for node in facts.terminals])
        yield ["Terminals", "all nodes" if everyone else names]
        distance = f"{digits.rounded(facts.distance)} ({model['length']})"
        if math.isinf(facts.distance):
            distance = "cut off"
        elif model["length"] is None:
            distance = counted(int(facts.distance), "hop")
        bound = "" if facts.distance_is_exact else "at least "
        yield ["Distance", f"{bound}{distance} with nothing failed"]
    for name in ("link_failure", "node_failure"):
        if name in model:
            yield [name.replace("_", " ").capitalize(), _span(*model[name])]
    for index, group in enumerate(model.get("risk_groups", ())):
        links = listed(
            [
                *map(labels.link, group["links"]),
                *(f"node {labels.nodes[v]}" for v in group["nodes"]),
            ]
        )
        failure = _span(group["failure"], group["failure"])
        yield ["" if index else "Risk groups", f"{group['name']}, failure {failure}: {links}"]
    for index, name in enumerate(model.get("region_names", ())):
        limits = model["thresholds"]
        limit = f"up to {digits.rounded(limits[index], 15)}" if index < len(limits) else "the rest"
        value = digits.rounded(model["values"][index], 15)
        yield ["" if index else "Regions", f"{name} ({limit}), value {value}"]


def _span(low: float, high: float) -> str:
    ends = (digits.rounded(end, 15 if 0.99 < end < 1 else 6) for end in (low, high))
    return " to ".join(dict.fromkeys(ends))


def _attributes_table(
    title: str, facts: Sequence[AttributeFacts], total: int, uses: dict[str, str]
) -> Paragraph:
    rows = [[title, "Present", "Values", "Use"]]
    for each in facts:
        values = f"text, such as {each.example[:40]!r}"
        if each.low is not None and each.high is not None:
            others = each.count - each.numbers
            values = _span(each.low, each.high) + (f"; {others:,} not numbers" if others else "")
        present = "all" if each.count == total else f"{each.count:,} of {total:,}"
        rows.append([each.name, present, values, uses.get(each.name, _NOT_USED)])
    return rows if facts else ""


def _link_rows(network: Network, labels: Labels) -> Iterator[Row]:
    topology, links = network.topology, network.links
    for (u, v, key), record in zip(topology.links, links.records, strict=True):
        row = dict(zip(_LINK_COLUMNS, (labels.nodes[u], labels.nodes[v], u, v, key), strict=True))
        yield row | {f"{n} (attribute)" if n in row else str(n): v for n, v in record.items()}
