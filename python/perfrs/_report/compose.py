"""Fills the sections of a report from its analyses, and puts them in order."""

import warnings

from perfrs._checks.wording import listed
from perfrs._display.labels import Labels
from perfrs._display.scenario_words import heading
from perfrs._engine.progress import progress_bar
from perfrs._report import (
    circuits,
    decision,
    findings,
    in_time,
    loads,
    provenance,
    purchases,
    services,
)
from perfrs._report.analyses import Analyses, Request
from perfrs._report.blocks import Section
from perfrs._report.markup import rendered
from perfrs._report.network_map import NetworkMap
from perfrs._report.schedule import Schedule
from perfrs.errors import ConvergenceWarning
from perfrs.estimator import Estimator
from perfrs.result import Result
from perfrs.scenario import topology_of

_FIRST_FOR_CUSTOMERS = ("plan", "loads", "sites", "services", "circuits", "outages", "breaches")
"""With a plan, weights or traffic these come first, since the causes are for engineers."""


def compose(request: Request, estimator: Estimator) -> tuple[str, Result]:
    """The page, and the result that it leads with."""
    with progress_bar(estimator.progress) as progress:
        found = Analyses(request, estimator, progress)
    scenario, schedule, today, parts = found.scenario, found.schedule, found.today, found.sections
    labels = Labels(topology_of(scenario), typeset=True)
    chosen = found.plan.chosen if found.plan else ()
    worst = services.worst_nodes(today.served)
    drawn = NetworkMap(scenario, labels, found.ranking, chosen, worst, found.loads)

    answer = parts.pop("answer")
    decision.fill_answer(answer, found, labels)
    findings.fill_causes(parts["causes"], found, labels, drawn)
    findings.fill_components(parts["components"], found.ranking, labels, drawn)
    if found.plan:
        purchases.fill_plan(parts["plan"], found, found.plan)
    if found.loads is not None:
        loads.fill_loads(parts["loads"], found.loads, labels, drawn)
    if today.served:
        section = parts.get("sites") or parts.get("circuits") or parts["services"]
        services.fill_services(section, found, today.served, drawn)
    if today.outages:
        in_time.fill_outages(parts["outages"], found, today.outages)
    if today.breaches:
        in_time.fill_breaches(
            parts["breaches"], found, today.breaches, "targets" in request.contract
        )
    else:
        parts.pop("breaches", None)
    first = _FIRST_FOR_CUSTOMERS if found.plan or found.loads or found.weights is not None else ()
    body = [parts.pop(name) for name in first if name in parts] + list(parts.values())
    body[:0] = circuits.routes_section(scenario, today.served, labels, drawn)

    results = [
        found.any_failure,
        today.result,
        found.ranking.result,
        *(today.served or {}).values(),
    ]
    results += [found.planned.result] if found.planned else []
    warned = [*request.warnings, *(str(each.message) for each in schedule.warnings)]
    command = request.command(found.any_failure.seed)
    page = rendered(
        title=request.title,
        subtitle=heading("", scenario),
        answer=answer,
        map=drawn,
        map_section=Section("map", "Map", notes=drawn.notes),
        others=[
            *body,
            *([Section("left-out", "Left out", items=found.left_out)] if found.left_out else []),
            provenance.inputs(scenario),
            provenance.warned(warned, schedule.fell_short, answer),
            provenance.assumptions(scenario, results),
            provenance.repetition(command, today.result, schedule.elapsed, schedule.cut_short),
        ],
    )
    _pass_on_warnings(schedule)
    return page, today.result


def _pass_on_warnings(schedule: Schedule) -> None:
    for each in schedule.warnings:
        warnings.warn(each.message, stacklevel=4)
    if schedule.fell_short:
        warnings.warn(
            f"time ran out before the precision was reached in: {listed(schedule.fell_short)}. "
            "The page says so; raise max_time, or ask for less",
            ConvergenceWarning,
            stacklevel=4,
        )
