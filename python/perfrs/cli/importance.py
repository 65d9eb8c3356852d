"""``perfrs importance``."""

from collections.abc import Hashable, Iterator, Sequence
from typing import cast

import click

from perfrs import plot
from perfrs._checks.wording import counted
from perfrs._display.answers import marked
from perfrs._display.labels import Labels, printable
from perfrs._display.table import Column, Row, Table, attributes
from perfrs._model.topology import Link
from perfrs.analysis import importance_words, summary
from perfrs.analysis.components import Kind
from perfrs.analysis.importance import Importance, Importances
from perfrs.analysis.importance.causes import PROBABILITY, Cause, Causes
from perfrs.cli import values
from perfrs.cli.demands import DEMANDS, load_weighted
from perfrs.cli.options import (
    ESTIMATOR_WITHOUT_SETS,
    OUTPUT,
    TOP,
    WRITING,
    Flags,
    Option,
    command,
)
from perfrs.cli.output import Output, Paragraph
from perfrs.cli.running import timed, with_time_share
from perfrs.cli.scenario_flags import SCENARIO
from perfrs.cli.traffic_flags import TRAFFIC
from perfrs.estimator import Estimator
from perfrs.scenario import Scenario, topology_of

_CAUSES = 3
_TIME_FOR_CAUSES = 0.2
_FIGURES = ("gain", "gain_error", "birnbaum", "birnbaum_error")
# fmt: off
_OWN = [
    Option(WRITING, "--causes", "N", values.whole(0),
           f"The likeliest combinations of failures to list for each region. Default: {_CAUSES}."),
]
# fmt: on


@command(SCENARIO, DEMANDS, TRAFFIC, OUTPUT, TOP, _OWN, ESTIMATOR_WITHOUT_SETS)
def importance(flags: Flags) -> None:
    """What to upgrade first, and the likeliest causes of trouble.

    A component's gain is the expected value now minus the value if it never failed. With demands,
    it is the weighted mean over their services.
    """
    output = Output(flags)
    if output.form == "csv" and flags["causes"]:
        raise click.UsageError("a CSV holds the components alone. For --causes, use --json.")
    count = 0 if output.form == "csv" else _CAUSES if flags["causes"] is None else flags["causes"]
    scenario, weights = load_weighted(flags)
    if weights is not None:
        if flags["causes"]:
            raise click.UsageError("--causes are those of one service, and demands name many.")
        count = 0

    def analyse(estimator: Estimator) -> tuple[Importances, Causes]:
        if not count:
            return estimator.importance(scenario, weights), Causes(())
        ranking = with_time_share(estimator, 1 - _TIME_FOR_CAUSES).importance(scenario)
        return ranking, with_time_share(estimator, _TIME_FOR_CAUSES).causes(scenario, count)

    (ranking, causes), seconds = timed(flags, scenario, analyse)
    labels = Labels(topology_of(scenario))
    kept = output.kept(importance_words.largest_first(ranking, labels))
    rows = [component_row(labels, r.kind, r.component) | attributes(r, *_FIGURES) for r in kept]
    title = "Weighted mean value" if weights else summary.value_name(scenario)
    value = [title, summary.expected_value(ranking.result)]
    output.write(
        marked(ranking, causes.cut_short),
        text=lambda: [
            *_ranking_paragraphs(ranking, kept, labels),
            _causes_paragraph(scenario, causes, labels),
            [
                value,
                *summary.counting(scenario, weights),
                *summary.obtained([ranking.result], seconds),
            ],
        ],
        json=lambda: {
            "region_names": scenario.region_names,
            "weighted": weights is not None,
            "components": rows,
            "causes": [_cause_data(cause, labels) for cause in causes],
            "causes_complete_to": [
                {"region": region, "probability": limit}
                for region, limit in causes.complete_to.items()
            ],
            "result": ranking.result.to_dict(),
        },
        csv=lambda: rows,
        plot=lambda: plot.importance(ranking),
        csv_header=["component", "kind"],
    )


def component_row(labels: Labels, kind: Kind, component: Hashable) -> Row:
    """A component by its label, and by the keys that find it in the network's file."""
    row = {"component": labels.component(kind, component), "kind": kind}
    if kind != "link":
        key = component if kind == "node" else None
        return row | {"source_key": None, "target_key": None, "key": key, "id": None}
    u, v, key = cast(Link, component)
    return row | {"source_key": u, "target_key": v, "key": key, "id": labels.link_ids[u, v, key]}


def _cause_data(cause: Cause, labels: Labels) -> Row:
    members = zip(cause.kinds, cause.components, strict=True)
    return {
        "region": cause.region,
        "probability": cause.probability,
        "components": [component_row(labels, *member) for member in members],
    }


def _ranking_paragraphs(
    ranking: Importances, kept: Sequence[Importance], labels: Labels
) -> Iterator[Paragraph]:
    shown = [record for record in kept if importance_words.matters(record)]
    if not shown:
        yield importance_words.NOTHING_MATTERS
        return
    yield ranking._table(labels).of(shown)
    notes = [importance_words.GAIN]
    if rest := len(ranking) - len(shown):
        more = "; --top all shows them" if len(shown) == len(kept) else ", with no gain"
        notes.append(f"Not shown: {counted(rest, 'component')}{more}.")
    yield "\n".join(notes)


def _causes_paragraph(scenario: Scenario, causes: Causes, labels: Labels) -> str:
    # A region is named only beside its first cause.
    named = {cause.region: cause for cause in reversed(causes)}
    columns: list[Column[Cause]] = [
        Column("Region", lambda c: scenario.region_names[c.region] * (c is named[c.region])),
        PROBABILITY,
        Column("Likeliest causes", lambda c: importance_words.cause_words(c, labels)),
    ]
    lines = [Table(causes, columns).text()] if causes else []
    lines += map(printable, importance_words.completeness(scenario, causes))
    if importance_words.may_lack_likelier(causes):
        lines.append(importance_words.STOPPED_EARLY)
    return "\n".join(lines)
