"""``perfrs loads``."""

from collections.abc import Iterator

import click

from perfrs import plot
from perfrs._checks.wording import counted
from perfrs._display.table import attributes
from perfrs.analysis import summary
from perfrs.analysis.traffic import words
from perfrs.analysis.traffic.loads import Loads, tightest_first
from perfrs.cli import options, values
from perfrs.cli.options import CARRYING, WRITING, Flags, Option, command, given
from perfrs.cli.output import Output, Paragraph
from perfrs.cli.running import timed
from perfrs.cli.scenario_flags import SCENARIO
from perfrs.cli.traffic_flags import TRAFFIC, VOLUMES, load_traffic

# fmt: off
_OWN = [
    Option(CARRYING, "--availability", "P", values.decimal,
           "The share of the time for which each link must have room. Default: 99.99%."),
    Option(WRITING, "--as-offers", None, None,
           "Write the links to widen as a table of offers, for perfrs plan. Fill in its costs."),
    Option(WRITING, "--cost-per-unit", "COST", values.money,
           "Or price those offers at this for each unit of capacity that they add."),
]
# fmt: on


@command(
    SCENARIO, VOLUMES, TRAFFIC, options.ESTIMATOR_WITHOUT_SETS, options.OUTPUT, options.TOP, _OWN
)
def loads(flags: Flags) -> None:
    """How full each link is, how likely to overflow, and how large it must be.

    There is a row for each direction, tightest first. Loads are added up as if nothing were
    dropped.
    """
    as_offers = flags["as_offers"] or flags["cost_per_unit"] is not None
    if flags["thresholds"]:
        raise click.UsageError(
            "loads has no regions. In place of --thresholds, give --availability."
        )
    output = Output({**flags, "csv": flags["csv"] or (as_offers and not flags["json"])})
    traffic, target = load_traffic(flags), given(flags, ["availability"])
    found, seconds = timed(flags, traffic, lambda each: each.loads(traffic, **target))
    table = found._table().of(output.kept(tightest_first(found)))
    rows = words.offer_rows(found, flags["cost_per_unit"]) if as_offers else table.rows()

    def paragraphs() -> Iterator[Paragraph]:
        yield words.verdict(found)
        yield table
        rest = len(found) - len(table.records)
        more = f"\nNot shown: {counted(rest, 'row')}; --top all shows them." * bool(rest)
        yield words.legend(found) + more
        yield summary.how_obtained(found, seconds)

    output.write(
        found,
        text=paragraphs,
        json=lambda: {"offers" if as_offers else "loads": rows} | _provenance(found),
        csv=lambda: rows,
        plot=lambda: plot.loads(found),
        csv_header=["name", "cost", "action", "from", "to"] if as_offers else (),
    )


def _provenance(found: Loads) -> dict[str, object]:
    return attributes(found, "availability", *summary.PROVENANCE)
