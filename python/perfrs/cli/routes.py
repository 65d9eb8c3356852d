"""``perfrs routes``."""

from collections.abc import Iterator

from perfrs import plot
from perfrs._display.labels import Labels
from perfrs._display.table import Row, attributes
from perfrs.analysis import protection, summary
from perfrs.analysis.protection import Protection
from perfrs.cli import values
from perfrs.cli.importance import component_row
from perfrs.cli.inputs import load_scenario
from perfrs.cli.options import ASKED, ESTIMATOR_WITHOUT_SETS, OUTPUT, Flags, Option, command, given
from perfrs.cli.output import Output, Paragraph
from perfrs.cli.running import timed
from perfrs.cli.scenario_flags import SCENARIO
from perfrs.result import Result
from perfrs.scenario import arrays_of, topology_of

_OWN = [Option(ASKED, "--count", "N", values.whole(1), "How many routes, up to 6. Default: 2.")]


@command(SCENARIO, _OWN, ESTIMATOR_WITHOUT_SETS, OUTPUT)
def routes(flags: Flags) -> None:
    """The working and protection routes that are least likely to be down together.

    They keep within the last threshold. The CSV is a table of circuits, for --circuits. Any routes
    that are given are shown beside them.
    """
    output, scenario = Output(flags), load_scenario(flags)
    (found, present), seconds = timed(
        flags,
        scenario,
        lambda each: (
            each.routes(scenario, **given(flags, ["count"])),
            each.run(scenario) if arrays_of(scenario).fixed else None,
        ),
    )
    labels = Labels(topology_of(scenario))
    output.write(
        found,
        text=lambda: _paragraphs(found, present, labels, seconds),
        json=lambda: _document(found, present, labels),
        csv=found.rows,
        plot=lambda: plot.routes(found.scenario),
    )


def _paragraphs(
    found: Protection, present: Result | None, labels: Labels, seconds: float
) -> Iterator[Paragraph]:
    yield found._table()
    shared = protection.shared_table(found.scenario, labels)
    yield shared if shared.records else protection.nothing_shared(found.scenario)
    table = protection.comparison(found)
    yield table.of([*table.records, *([("the routes given", present)] if present else [])])
    yield [
        ["Routes", protection.standing(found)],
        summary.meaning_of_downtime(found.scenario),
        *summary.obtained([found.result, found.unprotected, found.rerouted], seconds),
    ]


def _document(found: Protection, present: Result | None, labels: Labels) -> Row:
    shared = zip(found.shared_kinds, found.shared, strict=True)
    results = attributes(found, "result", "unprotected", "rerouted") | {"given": present}
    return {
        "region_names": found.scenario.region_names,
        **attributes(found, "routes", "links", "optimal", "bound"),
        "shared": [component_row(labels, *each) for each in shared],
        **{name: result.to_dict() for name, result in results.items() if result},
    }
