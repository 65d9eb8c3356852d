"""``perfrs breaches``."""

from decimal import Decimal
from typing import Any

import click

from perfrs import plot
from perfrs._display.table import Row, attributes
from perfrs.analysis import summary
from perfrs.analysis.time.breaches import Breaches
from perfrs.analysis.time.spells import beyond_words
from perfrs.cli import options, values
from perfrs.cli.demands import DEMANDS, load_weighted
from perfrs.cli.inputs import extras
from perfrs.cli.options import ASKED, Flags, Option, command, given
from perfrs.cli.output import Output
from perfrs.cli.running import timed
from perfrs.cli.scenario_flags import SCENARIO
from perfrs.cli.services import services_data
from perfrs.cli.traffic_flags import TRAFFIC


def _targets(text: str) -> list[Decimal]:
    return [values.probability(item) for item in values.names(text.strip("[] "))]


# fmt: off
CONTRACT = [
    Option(ASKED, "--targets", "LIST", _targets,
           "The availabilities that a period must reach, such as 99.95%,99%."),
    Option(ASKED, "--credits", "LIST", values.numbers,
           "One per target, such as 10%,25%. A period pays that of the lowest target it misses."),
    Option(ASKED, "--hours", "TIME", values.hours, "The period, such as 30d or 1y. Default: 730h."),
    Option(ASKED, "--threshold", "DISTANCE", values.number,
           "Time beyond this one of --thresholds is downtime. Default: the last."),
]
# fmt: on


def contract_of(flags: Flags) -> dict[str, Any]:
    """The arguments of `Estimator.breaches`: the flags, over a scenario file's [contract]."""
    terms = dict(extras(flags).contract)
    if flags.get("targets") is not None:
        # The file's credits were for the file's targets.
        terms.pop("credits", None)
    return terms | given(flags, ["targets", "credits", "hours", "threshold"])


@command(SCENARIO, CONTRACT, DEMANDS, TRAFFIC, options.METHOD, options.LIMITS, options.OUTPUT)
def breaches(flags: Flags) -> None:
    """The chance that a period misses each availability target, and the expected credit.

    Every part that can fail needs a repair time. With demands, each site or pair has the contract
    for itself, and the figures are their means.
    """
    output, contract = Output(flags), contract_of(flags)
    if "targets" not in contract:
        raise click.UsageError(
            "give --targets, such as 99.95%,99%, or a scenario file with a [contract] table."
        )
    scenario, contract["weights"] = load_weighted(flags)
    found, seconds = timed(flags, scenario, lambda each: each.breaches(scenario, **contract))
    output.write(
        found,
        text=lambda: [found._table(), [*_terms(found), *summary.spells_obtained(found, seconds)]],
        json=lambda: _document(found),
        csv=found.rows,
        plot=lambda: plot.breaches(found),
    )


def _terms(found: Breaches) -> list[list[str]]:
    return [
        *([["Expected credit", found.credit_words]] if found.credit_words else []),
        ["Period", f"{found.hours:g} h"],
        ["Down means", beyond_words(found.scenario, found.threshold)],
    ]


def _document(found: Breaches) -> Row:
    def of_service(own: Breaches) -> Row:
        return {"breaches": [each.row() for each in own], "expected_credit": own.expected_credit}

    whole = "hours threshold expected_credit expected_credit_error expected_credit_interval"
    return {
        **attributes(found, *whole.split()),
        "breaches": [each.row() for each in found],
        "curve": [each.row() for each in found.curve],
        **services_data(found, of_service),
        **attributes(found, *summary.PROVENANCE),
    }
