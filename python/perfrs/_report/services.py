"""The section on the sites, or the pairs of sites, that are worst served."""

from collections.abc import Hashable
from typing import Any

from perfrs._display import digits, worth
from perfrs._display.labels import Labels
from perfrs._display.table import Column, Table
from perfrs._report import units
from perfrs._report.analyses import Analyses
from perfrs._report.blocks import PageTable, Section
from perfrs._report.network_map import NetworkMap
from perfrs.analysis import summary
from perfrs.analysis.components import Kind
from perfrs.analysis.portfolio.results import (
    ServiceResults,
    how_many,
    kind_of,
    names_of,
    nodes_of,
    worst_first,
)
from perfrs.scenario import Scenario, arrays_of, topology_of, values_given

_MOST_SERVICES = 10
_NAMED_ON_THE_MAP = 3
"""So many of the worst sites, and so many of those where most customers lose time."""


def name_of(scenario: Scenario, key: Hashable, labels: Labels | None = None) -> str:
    nodes = (labels or Labels(topology_of(scenario))).nodes
    return " to ".join(names_of(nodes, kind_of(scenario), key).values())


def worst_nodes(served: ServiceResults[Any] | None) -> list[Hashable]:
    """The sites that the map must name."""
    if served is None or served.kind != "site":
        return []
    worst = worst_first(served.scenario, served)[:_NAMED_ON_THE_MAP]
    keys = dict.fromkeys(worst + _heaviest(served)[:_NAMED_ON_THE_MAP])
    return [key for key in keys if served[key].probabilities[1:].any()]


def _heaviest(served: ServiceResults[Any]) -> list[Any]:
    """Those that lose anything, by their part in the weighted mean."""
    weights, best = served.weights or {}, served.scenario.values[0]
    losses = {key: weight * abs(served[key].value - best) for key, weight in weights.items()}
    return sorted(filter(losses.get, losses), key=lambda key: -losses[key])


def fill_services(
    section: Section, found: Analyses, served: ServiceResults[Any], drawn: NetworkMap
) -> None:
    scenario = served.scenario
    worst, heaviest = (
        worst_first(scenario, served)[:_MOST_SERVICES],
        _heaviest(served)[:_MOST_SERVICES],
    )
    mean = found.today.result if served.weights else served.mean
    how = ", by weight," * bool(served.weights)
    section.words += [
        f"The worst is {name_of(scenario, worst[0])}, which is down for "
        f"{units.downtime(served[worst[0]])} of the year.",
        f"On average{how} each is down for {units.downtime(mean)}.",
    ]
    if values_given(scenario):
        section.words.append(f"The mean value is {summary.expected_value(mean)}.")
    table = _table(found, served)
    captions = how_many(served, len(worst)).capitalize(), "Where most is lost, by weight"
    for keys, caption in zip((worst, heaviest), captions, strict=True):
        if keys and (keys is worst or keys != worst):
            highlights = [
                drawn.highlight(name_of(scenario, key), _parts_of(served, key)) for key in keys
            ]
            section.tables.append(PageTable(table.of(keys), caption, highlights))
    section.details.append(PageTable(served._table().of(worst), "The worst in full"))


def _parts_of(served: ServiceResults[Any], key: Hashable) -> list[tuple[Kind, Hashable]]:
    """Its ends, or a circuit's links."""
    if (fixed := arrays_of(served.scenario).fixed) is None:
        return [("node", node) for node in nodes_of(served.kind, key).values()]
    routes = fixed.circuits[fixed.names.index(key)].links
    return [("link", served.scenario.links[link]) for links in routes for link in links]


def _table(found: Analyses, served: ServiceResults[Any]) -> Table[Any]:
    scenario, weights = served.scenario, served.weights or {}

    labels = Labels(topology_of(scenario))

    def downtime(heading: str, of: ServiceResults[Any]) -> Column[Any]:
        return Column(
            heading,
            lambda key: units.downtime(of[key]),
            order=lambda key: of[key].probabilities[-1],
        )

    weight = "Customers" if found.customers else "Demand"
    columns: list[Column[Any]] = [
        Column(served.kind.capitalize(), lambda key: name_of(scenario, key, labels), "left"),
        Column(
            weight,
            lambda key: worth.amount(weights[key], digits.NEAREST),
            order=weights.__getitem__,
            shown=bool(weights),
        ),
        Column(
            "Expected value",
            lambda key: units.value(scenario, served[key]),
            order=lambda key: served[key].value,
            shown=values_given(scenario),
        ),
        downtime("Downtime a year", served),
    ]
    if found.planned and found.planned.served:
        columns.append(downtime("With the plan", found.planned.served))
    return Table([], columns)
