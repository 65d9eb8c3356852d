"""Results in a planner's words: nines, downtime, and how a figure was obtained."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from perfrs._checks.wording import counted
from perfrs._display import digits, worth
from perfrs._display.digits import DOWN, UP, duration
from perfrs._display.table import Column, Row, Table, attributes
from perfrs._display.worth import SECONDS_PER_YEAR
from perfrs._model.estimate import Estimate
from perfrs.result import Result, region_estimates, value_estimate
from perfrs.scenario import Scenario, arrays_of

if TYPE_CHECKING:
    from perfrs.analysis.time.breaches import Breaches
    from perfrs.analysis.time.outages import Outages
    from perfrs.analysis.traffic.loads import Loads

R = TypeVar("R")

PROVENANCE = ("exact", "converged", "samples", "seed")
"""The attributes that say in JSON what `spells_obtained` says in words."""
_MOST_PERCENT_DIGITS = 16


def value_name(scenario: Scenario | None) -> str:
    return "Share lost" if scenario and arrays_of(scenario).traffic else "Expected value"


def volume_lost(scenario: Scenario, result: Result) -> list[list[str]]:
    """Rows for a two-column table. Only traffic has one."""
    if (traffic := arrays_of(scenario).traffic) is None:
        return []
    lost, offered = (worth.volume(scenario, traffic.total * share) for share in (result.value, 1))
    if digits.is_unsampled(value_estimate(result)):
        lost = "< " + worth.volume(scenario, traffic.total * result.confidence_interval().high)
    return [["Volume lost", f"{lost} on average, of {offered}"]]


def value(result: Result) -> str:
    return digits.point(value_estimate(result), digits.for_values(result.values))


def time_a_year(region: Estimate, rounding: str = UP) -> str:
    low, high = (region.origin + end for end in region.offsets(0.95))
    if low > 0.995:
        return "all" if (region.origin, region.least) == (1, 0) else "nearly all"
    if not digits.is_unsampled(region):
        return duration(region.value * SECONDS_PER_YEAR, rounding)
    return (
        f"> {duration(low * SECONDS_PER_YEAR, DOWN)}"
        if region.origin
        else f"< {duration(high * SECONDS_PER_YEAR)}"
    )


def availability(result: Result) -> str:
    """The probability of every region but the last, as a percentage."""
    down = region_estimates(result)[-1]
    low, high = down.offsets(0.95)
    sign, offset = "", down.offset
    if digits.is_unsampled(down):
        sign, offset = ("< ", low) if down.origin else ("> ", high)
    kept = 5 if result.exact else 4
    in_percent = replace(down, origin=100 * (1 - down.origin))
    percent = digits.number(in_percent, -100 * offset, kept, UP if sign == "< " else DOWN)
    if " " in percent or len(percent) > _MOST_PERCENT_DIGITS:
        return f"{sign}1 - {digits.rounded(offset, 3, UP)}"
    return f"{sign}{percent}%"


def nines(result: Result) -> str:
    """Rounded down, as a promise must be."""
    down = region_estimates(result)[-1]
    is_limit = digits.is_unsampled(down) and not down.origin
    probability = down.offsets(0.95)[1] if is_limit else down.value
    if probability <= 0:
        return "inf"
    count = max(math.floor(-100 * math.log10(probability) + 1e-11), 0) / 100
    return f"{'> ' if is_limit else ''}{count:.2f}"


def in_nines(result: Result) -> str:
    count = nines(result)
    return "never down" if count == "inf" else f"{count} nines"


def downtime(result: Result) -> str:
    down = region_estimates(result)[-1]
    time = time_a_year(down)
    if time.endswith("all"):
        return f"{time} year"
    if down.least == down.most or digits.is_unsampled(down):
        return f"{time} a year"
    least, most = ((down.origin + end) * SECONDS_PER_YEAR for end in down.offsets(0.95))
    low, high = duration(least, DOWN), duration(most, UP)
    spread = "" if low == high else f" (95% interval {low} to {high})"
    return f"{time} a year{spread}"


def precision(result: Result) -> str:
    """The value can be exact although the chance of some region is not."""
    interval = "exact" if result.exact else digits.interval(value_estimate(result))
    return interval if interval == "exact" else f"95% interval {interval}"


def expected_value(result: Result) -> str:
    return f"{value(result)} ({precision(result)})"


def obtained(results: Sequence[Result], seconds: float) -> list[list[str]]:
    """Rows for a two-column table."""
    methods = Counter(result.method for result in results)
    exact = sum(result.exact for result in results)
    samples = counted(sum(result.samples for result in results), "sample")
    how = "exact" if exact == len(results) else f"{exact:,} exact, {samples}" if exact else samples
    rows = [["Method", f"{' and '.join(methods)}, {how}, {seconds:.2f} s, seed {results[0].seed}"]]
    if short := sum(not result.converged for result in results):
        which = f" on {short:,} of {len(results):,}" if len(results) > 1 else ""
        rows.append(["Precision", f"NOT REACHED{which}: time ran out"])
    return rows + [["Assumes", text] for text in assumptions(results)]


def how_obtained(answer: "Outages | Breaches | Loads", seconds: float) -> list[list[str]]:
    how = "exact" if answer.exact else counted(answer.samples, "sample")
    return [
        ["Obtained", f"{how}, {seconds:.2f} s, seed {answer.seed}"],
        *([] if answer.converged else [["Precision", "NOT REACHED: time ran out"]]),
    ]


def spells_obtained(answer: "Outages | Breaches", seconds: float) -> list[list[str]]:
    return [
        *counting(answer.scenario, answer.weights),
        *how_obtained(answer, seconds),
        ["Assumes", "times to fail and to repair are exponential and independent"],
    ]


def assumptions(results: Sequence[Result]) -> list[str]:
    """What their intervals rest on."""
    texts = (result.assumption for result in results)
    return [text for text in dict.fromkeys(texts) if text]


def region_table(scenario: Scenario, result: Result) -> Table[int]:
    """A line per region. Intervals are left out if the result is exact."""
    names, values, regions = scenario.region_names, scenario.values, region_estimates(result)
    has_values = bool(result.values)
    intervals, expected = result.probability_intervals(), result.confidence_interval()

    def row(at: int) -> Row:
        return {
            "region": names[at],
            "probability": regions[at].value,
            "standard_error": regions[at].standard_error,
            **intervals[at]._asdict(),
            **({"region_value": values[at]} if has_values else {}),
            "expected_value": result.value,
            "expected_low": expected.low,
            "expected_high": expected.high,
            **attributes(result, "exact", "converged", "method", "samples", "seed"),
        }

    columns: list[Column[int]] = [
        Column("Region", lambda at: names[at], "left"),
        Column("Probability", lambda at: digits.point(regions[at], digits.for_region(at))),
        Column("95% interval", lambda at: digits.interval(regions[at]), shown=not result.exact),
        Column("Time a year", lambda at: time_a_year(regions[at], digits.for_region(at)), "right"),
        Column("Value", lambda at: digits.rounded(values[at], 15), "right", shown=has_values),
    ]
    return Table(range(len(regions)), columns, row)


def result_columns(
    result_of: Callable[[R], Result], scenario: Scenario | None = None
) -> list[Column[R]]:
    """For records that each have a result. Intervals are left out if all are exact."""

    def interval(record: R) -> str:
        result = result_of(record)
        return digits.interval(value_estimate(result)) + " (not reached)" * (not result.converged)

    def mean(record: R) -> float:
        return result_of(record).value

    def down(record: R) -> Estimate:
        return region_estimates(result_of(record))[-1]

    def up(record: R) -> float:
        return -down(record).value

    return [
        Column(value_name(scenario), lambda r: value(result_of(r)), order=mean),
        Column("95% interval", interval, order=mean, shown=lambda r: not result_of(r).exact),
        Column("Availability", lambda r: availability(result_of(r)), order=up),
        Column("Nines", lambda r: nines(result_of(r)), "right", up),
        Column("Downtime a year", lambda r: time_a_year(down(r)), "right", lambda r: down(r).value),
    ]


def result_row(result: Result, scenario: Scenario) -> Row:
    regions = zip(scenario.region_names, result.probabilities.tolist(), strict=True)
    return {
        **attributes(result, "value", "standard_error"),
        **result.confidence_interval()._asdict(),
        **{f"P({name})": probability for name, probability in regions},
        **attributes(result, "exact", "converged", "method", "samples"),
    }


def meaning_of_downtime(scenario: Scenario) -> list[str]:
    return ["Down means", scenario.region_names[-1]]


def who_counts(scenario: Scenario, weights: Mapping[Any, float] | None) -> str:
    """Empty for a single service, where there is no doubt."""
    if arrays_of(scenario).traffic:
        return ""
    if fixed := arrays_of(scenario).fixed:
        count = sum(map(bool, weights.values())) if weights else len(fixed.circuits)
        if weights:
            how = "all alike" if len(set(weights.values())) == 1 else "by their weights"
            return f"{the_average(scenario)}, over {counted(count, 'circuit')}, {how}"
        words = f"any one failure: the time in which any of the {count:,} circuits is affected"
        return words * (count > 1)
    count = sum(map(bool, weights.values())) if weights else len(scenario.terminals)
    if weights:
        noun = counted(count, "site" if scenario.gateways else "pair")
        return f"{the_average(scenario)}, over {noun} weighted by their demands"
    if scenario.gateways and count > 1:
        return f"any one failure: the time in which any of the {count:,} sites is affected"
    if count > 2:
        return f"any one failure: the time in which any of the {count:,} terminals is affected"
    return ""


def the_average(scenario: Scenario) -> str:
    """Whom a weighted mean is about."""
    if arrays_of(scenario).fixed:
        return "the average circuit"
    return "the average customer" if scenario.gateways else "the average demand"


def counting(scenario: Scenario, weights: Mapping[Any, float] | None = None) -> list[list[str]]:
    """Rows for a two-column table."""
    return [["Counts", words]] if (words := who_counts(scenario, weights)) else []
