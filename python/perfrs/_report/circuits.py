"""The section on one circuit's fixed routes: the only one, the worst of many, or the largest."""

from typing import Any

from perfrs._display.labels import Labels
from perfrs._model.measures import FixedRoutes
from perfrs._report.blocks import PageTable, Section
from perfrs._report.network_map import NetworkMap
from perfrs._report.services import name_of
from perfrs.analysis import protection
from perfrs.analysis.portfolio.results import ServiceResults, worst_first
from perfrs.analysis.variants import between, with_arrays
from perfrs.scenario import Scenario, arrays_of

_MOST_SHARED = 12


def routes_section(
    scenario: Scenario, served: ServiceResults[Any] | None, labels: Labels, drawn: NetworkMap
) -> list[Section]:
    """It also draws those routes. Empty if there are none."""
    section, traffic = Section("routes", "Routes"), arrays_of(scenario).traffic
    if traffic and traffic.circuits:
        largest = max(traffic.circuits, key=lambda circuit: circuit.volume)
        scenario = with_arrays(scenario, measure=FixedRoutes((largest,), ("",)))
        section.title = "Routes of the largest circuit"
    if (fixed := arrays_of(scenario).fixed) is None:
        return []
    if served:
        worst = worst_first(scenario, served)[0]
        section.title = f"Routes of the worst circuit, {name_of(scenario, worst, labels)}"
        scenario = between(scenario, [fixed.names.index(worst)])
    drawn.add_routes(protection.circuit_of(scenario).links)
    section.tables.append(PageTable(protection.route_table(scenario, labels), stacks=True))
    shared = protection.shared_table(scenario, labels)
    if shown := shared.records[:_MOST_SHARED]:
        highlights = [drawn.highlight(labels.with_kind(*each[:2]), [each[:2]]) for each in shown]
        section.tables.append(PageTable(shared.of(shown), highlights=highlights))
        section.notes.append("One failure of a shared part takes down more than one route.")
    else:
        section.words.append(protection.nothing_shared(scenario))
    if rest := len(shared.records) - len(shown):
        section.notes.append(f"Not shown: {rest:,} more, which fail less.")
    return [section]
