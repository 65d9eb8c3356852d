"""Costs, credits and changes in value, each with its unit."""

import math
from collections.abc import Iterable

from perfrs._display import digits
from perfrs._model.capacities import unit_name
from perfrs._model.units import HOURS_PER_YEAR
from perfrs.scenario import Scenario, arrays_of, values_given

SECONDS_PER_YEAR = 3600 * HOURS_PER_YEAR
_PREFIXED_FROM = 1e7
"""Sizes in bit/s are written 10G, and those in Mbps are not."""


def money(amount: float, currency: str | None = None) -> str:
    """A price. From 1 up it has two decimals at most."""
    return with_currency(f"{round(amount, 2) if abs(amount) >= 1 else amount:,.12g}", currency)


def with_currency(figure: str, currency: str | None) -> str:
    """A sign goes before the figure, and a code or a word after it."""
    if not currency:
        return figure
    if currency[-1].isalpha() or currency[-1] == ".":
        return f"{figure} {currency}"
    start = len(figure) - len(figure.lstrip("<> -"))
    return figure[:start] + currency + figure[start:]


def amount(number: float, rounding: str) -> str:
    """To three digits, with commas between the thousands."""
    text = digits.rounded(number, 3, rounding)
    return f"{int(text):,}" if text.lstrip("-").isdigit() else text


def change_in_value(scenario: Scenario, change: float, rounding: str = digits.DOWN) -> str:
    """Money a year if the scenario names a currency, and time a year if it has no values."""
    if math.isnan(change):
        return "unknown"
    if arrays_of(scenario).traffic:
        return f"{percent(change, rounding)} of the traffic" if change else "0"
    if not values_given(scenario):
        time = digits.duration(abs(change) * SECONDS_PER_YEAR, rounding)
        return f"{'-' * (change < 0)}{time}{' a year' * bool(change)}"
    per_year = " a year" * bool(scenario.currency and change)
    return with_currency(amount(change, rounding), scenario.currency) + per_year


def volume(scenario: Scenario | None, size: float) -> str:
    """A load or a capacity, with the unit of the scenario's traffic if that has one."""
    if math.isinf(size):
        return "no limit"
    traffic = scenario and arrays_of(scenario).traffic
    unit, prefix = unit_name(traffic.unit) if traffic else "", ""
    if size >= _PREFIXED_FROM and unit in ("", "bit/s", "bps"):
        power = min(int(math.log10(size)) // 3, 4)
        size, prefix = size / 1000**power, "kMGT"[power - 1]
    text = digits.rounded(size, 4, digits.UP)
    figure = f"{int(text):,}" if text.isdigit() else text
    return f"{figure} {prefix}{unit}" if unit else figure + prefix


def percent(share: float, rounding: str = digits.UP) -> str:
    return f"{digits.rounded(100 * share, 3, rounding)}%"


def are_shares(credits: Iterable[float | None]) -> bool:
    """Whether a contract's credits are shares of the fee, such as 10%, and not sums."""
    sizes = [abs(credit) for credit in credits if credit]
    return bool(sizes) and max(sizes) <= 1 and min(sizes) < 1
