"""A report's figures, each with its unit."""

from perfrs._display import digits, worth
from perfrs._model.units import HOURS_PER_YEAR
from perfrs._report.blocks import grouped
from perfrs.analysis import summary
from perfrs.result import Result, region_estimates, value_estimate
from perfrs.scenario import Scenario


def downtime(result: Result) -> str:
    """Of a year. The caller says so."""
    return summary.time_a_year(region_estimates(result)[-1])


def customer_hours(result: Result, customers: float) -> str:
    """Lost in a year."""
    return worth.amount(result.probabilities[-1] * HOURS_PER_YEAR * customers, digits.UP)


def value(scenario: Scenario, result: Result) -> str:
    """A sum a year if the scenario names a currency, and otherwise the value as it is."""
    if scenario.currency is None or result.value == 0:
        return grouped(summary.value(result))
    return worth.change_in_value(scenario, result.value, digits.for_values(scenario.values))


def share_lost(result: Result) -> str:
    if digits.is_unsampled(value_estimate(result)):
        return f"< {worth.percent(result.confidence_interval().high)}"
    return worth.percent(result.value)
