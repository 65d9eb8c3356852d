"""``perfrs estimate`` and ``perfrs traffic``."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from perfrs import plot
from perfrs._engine.run import DEFAULT_RTOL
from perfrs.analysis import summary
from perfrs.analysis.variants import with_thresholds
from perfrs.cli.options import ESTIMATOR, OUTPUT, Flags, command
from perfrs.cli.output import Output, Paragraph
from perfrs.cli.running import estimator_for, with_time_share
from perfrs.cli.scenario_flags import SCENARIO
from perfrs.cli.traffic_flags import TRAFFIC, VOLUMES, load_traffic, load_unweighted
from perfrs.errors import ConvergenceWarning
from perfrs.estimator import Estimator
from perfrs.result import Result
from perfrs.scenario import Scenario, arrays_of

if TYPE_CHECKING:
    from perfrs.analysis.time.outages import Outages

_TIME_FOR_OUTAGES = 0.25
"""The share of --max-time that goes to the outages, which are an aside here."""
_SECONDS_FOR_ASIDE = 10.0
"""What they get without --max-time, and what the plot of traffic gets."""
_CURVE_SHARES = (0.0, 0.001, 0.002, 0.005, 0.01, *(step / 40 for step in range(1, 40)))
_CURVE_SAMPLES = 200_000
"""With these, the curve's band is thinner than its line for most of its length."""


@command(SCENARIO, VOLUMES, TRAFFIC, ESTIMATOR, OUTPUT)
def estimate(flags: Flags) -> None:
    """The probability of each region, and the expected value.

    With repair times, also how often outages come and how long they last.
    """
    _answer(flags, Output(flags), load_unweighted(flags))


@command(SCENARIO, VOLUMES, TRAFFIC, ESTIMATOR, OUTPUT)
def traffic(flags: Flags) -> None:
    """How much traffic is lost, for want of a path or of room on it.

    Capacities, IGP weights and demands that are not named are taken from NETWORK if it has them.
    The plot shows the share that is delivered against availability.
    """
    _answer(flags, Output(flags), load_traffic(flags))


def _answer(flags: Flags, output: Output, scenario: Scenario) -> None:
    times, changing = arrays_of(scenario).repair_time, arrays_of(scenario).changing
    timed = output.form != "csv" and times is not None and not np.isnan(times[changing]).any()
    with estimator_for(flags, scenario) as estimator:
        result = with_time_share(estimator, 1 - timed * _TIME_FOR_OUTAGES).run(scenario)
        outages = _outages(estimator, scenario) if timed else None
        curve = _curve(estimator, scenario) if output.plot and arrays_of(scenario).traffic else None
    output.write(
        scenario,
        text=lambda: _paragraphs(scenario, result, outages),
        json=lambda: result.to_dict() | ({"outages": outages.rows()} if outages else {}),
        csv=summary.region_table(scenario, result).rows,
        plot=lambda: plot.delivered(curve) if curve else plot.regions(result, scenario),
        cut_short=result.cut_short or bool(outages and outages.cut_short),
    )


def _outages(estimator: Estimator, scenario: Scenario) -> "Outages":
    """They say for themselves if they fall short, and leave the exit code to the estimate."""
    seconds = with_time_share(estimator, _TIME_FOR_OUTAGES).max_time or _SECONDS_FOR_ASIDE
    rtol = DEFAULT_RTOL if estimator.rtol is None else estimator.rtol
    aside = replace(estimator, method="auto", samples=None, rtol=rtol, max_time=seconds)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return aside.outages(scenario)


def _curve(estimator: Estimator, traffic: Scenario) -> Result:
    """The same traffic with many thresholds. Some may be out of reach, so no precision is asked."""
    shares = {*traffic.thresholds, *_CURVE_SHARES}
    finer = with_thresholds(traffic, sorted(shares))
    aside = replace(estimator, samples=_CURVE_SAMPLES, rtol=None, max_time=_SECONDS_FOR_ASIDE)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return aside.run(finer)


def _paragraphs(
    scenario: Scenario, result: Result, outages: "Outages | None"
) -> Iterator[Paragraph]:
    yield summary.region_table(scenario, result)
    if outages is not None:
        short = "" if outages.converged else "\nThe outages' precision was not reached in time."
        yield outages._table().without("Share of time").text() + short
    elif arrays_of(scenario).repair_time is not None:
        yield "Outages are left out: some parts have no repair time. perfrs outages names them."
    yield [
        [summary.value_name(scenario), summary.expected_value(result)],
        *summary.volume_lost(scenario, result),
        ["Availability", f"{summary.availability(result)} ({summary.in_nines(result)})"],
        ["Downtime", f"{summary.downtime(result)}: {scenario.region_names[-1]}"],
        *summary.counting(scenario),
        *summary.obtained([result], result.seconds),
    ]
