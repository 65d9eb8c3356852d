"""``perfrs outages``."""

from collections.abc import Iterator

from perfrs._checks.wording import counted
from perfrs._display.labels import Labels
from perfrs._display.table import Row, attributes
from perfrs.analysis import summary
from perfrs.analysis.portfolio.results import kind_of
from perfrs.analysis.time.outages import Outage, Outages, indices, share_table
from perfrs.analysis.time.spells import beyond_words
from perfrs.cli import options
from perfrs.cli.demands import DEMANDS, load_weighted
from perfrs.cli.importance import component_row
from perfrs.cli.options import WRITING, Flags, Option, command, only
from perfrs.cli.output import Output, Paragraph
from perfrs.cli.running import timed
from perfrs.cli.scenario_flags import SCENARIO
from perfrs.cli.services import services_data
from perfrs.cli.traffic_flags import TRAFFIC
from perfrs.scenario import topology_of

_OWN = [
    Option(WRITING, "--shares", None, None, "In a CSV, one row per threshold and component."),
    *only(options.OUTPUT, "json", "csv", "output"),
]


@command(SCENARIO, DEMANDS, TRAFFIC, options.ESTIMATOR_WITHOUT_SETS, _OWN, options.TOP)
def outages(flags: Flags) -> None:
    """How often the terminals are beyond each threshold, for how long, and why.

    Every part that can fail needs a repair time. A component's share is that of the spells which
    begin with its failure. With demands, the figures are means over the sites or pairs.
    """
    output, (scenario, weights) = Output(flags), load_weighted(flags)
    found, seconds = timed(flags, scenario, lambda each: each.outages(scenario, weights))
    labels = Labels(topology_of(scenario))

    def shares(outage: Outage) -> list[Row]:
        return [
            component_row(labels, each.kind, each.component)
            | attributes(each, "share", "share_error", "per_year")
            for each in output.kept(outage.shares)
        ]

    def share_rows() -> list[Row]:
        return [{"threshold": each.threshold} | row for each in found for row in shares(each)]

    def document() -> Row:
        rows = zip(found.rows(), found, strict=True)
        entries = [row | {"shares": shares(each)} for row, each in rows]
        each = services_data(found, lambda own: {"outages": own.rows()})
        return {"outages": entries, **each, **attributes(found, *summary.PROVENANCE)}

    output.write(
        found,
        text=lambda: [*_paragraphs(found, output), summary.spells_obtained(found, seconds)],
        json=document,
        csv=share_rows if flags["shares"] else found.rows,
        csv_header=["threshold", "component", "kind"] if flags["shares"] else (),
    )


def _paragraphs(found: Outages, output: Output) -> Iterator[Paragraph]:
    yield found._table()
    if found.weights and kind_of(found.scenario) == "site":
        yield indices(found[-1])
    for outage in found:
        kept = output.kept(outage.shares)
        if not kept:
            continue
        title = f"What starts the spells: {beyond_words(found.scenario, outage.threshold)}"
        lines = [title, share_table(found.scenario, outage, len(kept)).text()]
        if rest := len(outage.shares) - len(kept):
            lines.append(f"Not shown: {counted(rest, 'component')}; --top all shows them.")
        yield "\n".join(lines)
