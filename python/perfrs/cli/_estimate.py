"""``perfrs estimate``."""

from collections.abc import Iterator

from perfrs import _text, plot
from perfrs.cli import _summary
from perfrs.cli._formats import Row, as_csv, table
from perfrs.cli._inputs import load_scenario
from perfrs.cli._options import ESTIMATOR, OUTPUT, SCENARIO, Flags, command
from perfrs.cli._output import Output
from perfrs.cli._running import estimator_for
from perfrs.result import Result
from perfrs.scenario import Scenario


@command(SCENARIO, ESTIMATOR, OUTPUT)
def estimate(flags: Flags) -> None:
    """The probability of each region, and the expected value."""
    output, scenario = Output(flags), load_scenario(flags)
    with estimator_for(flags, scenario) as estimator:
        result = estimator.run(scenario)
    output.write(
        table=lambda: _paragraphs(flags["network"], scenario, result),
        json=result.to_dict,
        csv=lambda: as_csv(_rows(scenario, result)),
        plot=lambda: plot.regions(result, scenario),
    )


def _paragraphs(name: str, scenario: Scenario, result: Result) -> Iterator[str]:
    yield _summary.heading(name, scenario)
    rows = [
        ["Region", "Probability", "" if result.exact else "95% interval", "Time a year", "Value"]
    ]
    for words, region, value in zip(
        scenario.region_names, result._regions, scenario.values, strict=True
    ):
        spread = "" if result.exact else _text.interval(region)
        time = _summary.time_a_year(region)
        rows.append([words, _text.point(region), spread, time, _text.rounded(value, 15)])
    yield table(rows, right=[3, 4])
    nines = _summary.nines(result)
    in_nines = "never down" if nines == "inf" else f"{nines} nines"
    yield table(
        [
            ["Expected value", _summary.expected_value(result)],
            ["Availability", f"{_summary.availability(result)} ({in_nines})"],
            ["Downtime", f"{_summary.downtime(result)}: {scenario.region_names[-1]}"],
            *_summary.obtained([result], result.seconds),
        ]
    )


def _rows(scenario: Scenario, result: Result) -> list[Row]:
    value_low, value_high = result.confidence_interval()
    whole = {
        "expected_value": result.value,
        "expected_low": value_low,
        "expected_high": value_high,
        **{
            key: getattr(result, key) for key in ("exact", "converged", "method", "samples", "seed")
        },
    }
    return [
        {
            "region": scenario.region_names[index],
            "probability": region.value,
            "standard_error": region.standard_error,
            "low": low,
            "high": high,
            "region_value": scenario.values[index],
            **whole,
        }
        for index, (region, (low, high)) in enumerate(
            zip(result._regions, result.probability_intervals(), strict=True)
        )
    ]
