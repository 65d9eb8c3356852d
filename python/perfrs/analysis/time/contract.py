"""The checked terms of a contract: its targets, credits, period and threshold."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from perfrs._checks.numbers import finite, parse_number, probability_pair, real, sequence
from perfrs._checks.wording import counted, listed_values, shown
from perfrs._model import repairs
from perfrs.errors import InputError
from perfrs.scenario import Scenario

_HOURS = (1e-9, 1e9)
"""A period outside this range is a mistake."""


@dataclass(frozen=True)
class Contract:
    targets: tuple[float, ...]
    allowances: tuple[float, ...]
    """Per target, the hours of downtime that a period may have."""
    credits: tuple[float, ...] | None
    hours: float
    threshold: float

    def credit_steps(self) -> dict[float, float]:
        """By ascending allowance, what exceeding it adds to the credit of the one before."""
        tiers = sorted(zip(self.allowances, self.credits or (), strict=False))
        before = [0.0, *(credit for _, credit in tiers)]
        return {x: credit - less for (x, credit), less in zip(tiers, before, strict=False)}


def checked_contract(
    scenario: Scenario, targets: Any, hours: Any, credits: Any, threshold: Any
) -> Contract:
    period = repairs.hours(hours, "hours")
    if not _HOURS[0] <= period <= _HOURS[1]:
        raise InputError(f"hours is {period:g}. Give a period from {_HOURS[0]:g} to {_HOURS[1]:g}.")
    pairs = [checked_target(each) for each in sequence(targets, "targets", '[0.9999, "99.9%"]')]
    if not pairs:
        raise InputError('targets is empty. Give at least one availability, such as "99.95%".')
    shares, rests = zip(*pairs, strict=True)
    allowances = tuple(rest * period for rest in rests)
    amounts = None if credits is None else _credits(credits, len(pairs))
    if amounts is not None and len(set(allowances)) < len(allowances):
        twice = next(t for t, x in zip(shares, allowances, strict=True) if allowances.count(x) > 1)
        raise InputError(f"The target {twice} is given twice, so its credit is unclear. Keep one.")
    return Contract(shares, allowances, amounts, period, _threshold(scenario, threshold))


def checked_target(given: Any) -> tuple[float, float]:
    """The availability and its complement."""
    number = parse_number(given) if isinstance(given, str) else given
    if number is None and given is not None:
        raise InputError(f"The target {shown(given)} is not a number. Write 0.9995 or 99.95%.")
    if 1 < (share := real(number, "A target")) <= 100 and "%" not in str(given):
        raise InputError(
            f"The target {shown(given)} is not between 0 and 1. If it is a percentage, write "
            f"{share:.15g}%."
        )
    if not 0 <= share <= 1:
        raise InputError(f"The target {shown(given)} is not between 0 and 1, or 0% and 100%.")
    return probability_pair(number, "A target")


def _credits(given: Iterable[Any], count: int) -> tuple[float, ...]:
    amounts = sequence(given, "credits", "[0.1, 0.25]")
    if len(amounts) != count:
        raise InputError(
            f"credits has {counted(len(amounts), 'amount')} for {counted(count, 'target')}. "
            "Give one per target, in the same order."
        )
    numbers = [parse_number(each) if isinstance(each, str) else each for each in amounts]
    pairs = zip(amounts, numbers, strict=True)
    return tuple(finite(text if number is None else number, "A credit") for text, number in pairs)


def _threshold(scenario: Scenario, given: Any) -> float:
    if given is None:
        return scenario.thresholds[-1]
    number = math.inf if isinstance(given, str) and given == "inf" else real(given, "threshold")
    if number not in scenario.thresholds:
        raise InputError(
            f"threshold is {shown(given)}, which the scenario does not have. Give one of "
            f"{listed_values(scenario.thresholds)}, or add it to the scenario's thresholds."
        )
    return number
