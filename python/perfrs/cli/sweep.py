"""``perfrs sweep``."""

from collections.abc import Callable
from itertools import chain
from typing import TypeVar

import click

from perfrs import plot
from perfrs._model.records import Record
from perfrs.analysis import summary
from perfrs.analysis.sweep import asked_at
from perfrs.cli import values
from perfrs.cli.messages import flag
from perfrs.cli.options import (
    CARRYING,
    ESTIMATOR,
    FAILING,
    OUTPUT,
    Flags,
    Option,
    command,
    given,
    only,
)
from perfrs.cli.output import Output
from perfrs.cli.running import timed
from perfrs.cli.scenario_flags import LENGTHS, LINK_FAILURE, QUESTION, READER
from perfrs.cli.traffic_flags import TRAFFIC, VOLUMES, load_traffic, load_unweighted
from perfrs.scenario import Scenario

T = TypeVar("T")

# fmt: off
_POINTS = [
    Option(FAILING, "--failure failure_points", "LIST", str,
           "The links' failure probabilities: 1e-4,1e-3,1e-2, or a range such as 1e-4:1e-2:5.",
           multiple=True),
    Option(FAILING, "--reliability reliability_points", "LIST", str,
           "Or their reliabilities: 99%,99.9%, or 0.9:0.9999:4.", multiple=True),
]
_GROWTH = [
    Option(CARRYING, "--growth", "LIST", values.numbers,
           "Sweep over factors on every demand instead, such as 1,1.5,2."),
]
# fmt: on
_BESIDE_GROWTH = only(LINK_FAILURE, "mtbf", "failures_per_year", "km_per_yearly_cut", "mttr")


@command(
    _POINTS, QUESTION, LENGTHS, READER, _BESIDE_GROWTH, VOLUMES, TRAFFIC, _GROWTH, ESTIMATOR, OUTPUT
)
def sweep(flags: Flags) -> None:
    """How the answer moves with the quality of the links, or with growth in demand.

    Each point gives every link the same probability. Nodes and risk groups keep theirs. With
    --growth, the links fail as for any other command.
    """
    output = Output(flags)
    scenario, points = _over_growth(flags) if flags["growth"] else _over_failure(flags)
    results, seconds = timed(flags, scenario, lambda each: each.sweep(scenario, **points))
    output.write(
        results,
        text=lambda: [
            results._table(by_failure="failure" in points),
            [
                summary.meaning_of_downtime(scenario),
                *summary.counting(scenario),
                *summary.obtained(results, seconds),
            ],
        ],
        json=lambda: {
            "region_names": scenario.region_names,
            "points": [
                asked_at(results, at) | {"result": each.to_dict()}
                for at, each in enumerate(results)
            ],
        },
        csv=lambda: (row | {"seed": results[0].seed} for row in results.rows()),
        plot=lambda: plot.sweep(results),
    )


def _typed(flags: Flags, parse: Callable[[str], T]) -> dict[str, list[T]]:
    """What follows --failure and --reliability, whose meaning depends on --growth."""
    found = {}
    for key, texts in given(flags, ["failure_points", "reliability_points"]).items():
        name = key.removesuffix("_points")
        try:
            found[name] = list(map(parse, texts))
        except ValueError as error:
            raise click.BadParameter(str(error), param_hint=f"'{flag(name)}'") from None
    return found


def _over_failure(flags: Flags) -> tuple[Scenario, Record]:
    points = {name: [*chain(*parts)] for name, parts in _typed(flags, values.points).items()}
    if len(points) != 1 or given(flags, [str(option.name) for option in _BESIDE_GROWTH]):
        raise click.UsageError(
            "give the points with one of --failure and --reliability, such as --failure "
            "1e-4,1e-3,1e-2. Any other way to say how links fail is for --growth."
        )
    if flags["corridors"]:
        raise click.UsageError(
            "--corridors takes its probabilities from the links', which a sweep replaces. Put the "
            "corridors and the links' own failures in a scenario file."
        )
    return load_unweighted(flags, failure=0.5), points


def _over_growth(flags: Flags) -> tuple[Scenario, Record]:
    chances = _typed(flags, values.probability_or_column)
    if any(len(each) > 1 for each in chances.values()):
        raise click.UsageError("beside --growth, give one probability or column for the links.")
    stated = {name: each[0] for name, each in chances.items()}
    return load_traffic({**flags, **stated}), {"growth": flags["growth"]}
