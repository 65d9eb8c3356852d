"""Estimates as text that keeps the digits that matter, and never flatters.

A loss is rounded up, an availability down, and an interval outward. Each function takes the
direction as `rounding`: `UP`, `DOWN`, or `NEAREST` for a number that is neither good nor bad.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from perfrs._model.estimate import Estimate

UP, DOWN, NEAREST = ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN

_EXACT = Context(prec=1000)
_MOST_DECIMALS = 24
_TRUSTED_DIGITS = 13
"""Later digits are the noise of float arithmetic, which must not round 0.1 × 0.1 up to 0.0101."""
_UNITS = (
    (2 * 8760 * 3600, "years", 8760 * 3600),
    (172_800, "days", 86_400),
    (7200, "h", 3600),
    (120, "min", 60),
    (1, "s", 1),
    (1e-3, "ms", 1e-3),
)
"""From how many seconds each is used, its name, and its seconds."""


def for_region(index: int) -> str:
    """The rounding of a region's probability. The first region is the good one."""
    return UP if index else DOWN


def for_values(values: Sequence[float]) -> str:
    """The rounding of an expected value. Fines rise with distance, and scores fall."""
    return DOWN if values and values[-1] < values[0] else UP


def rounded(value: float, digits: int = 6, rounding: str = NEAREST) -> str:
    """Large numbers are written out, as sums of money are."""
    if math.isfinite(value):
        if 1 <= abs(value) < 1e15:
            digits = max(digits, len(str(int(abs(value)))))
        value = float(_shortened(value, digits, rounding))
    text = f"{value + 0.0:.{digits}g}"
    return f"{value:.0f}" if "e+" in text and abs(value) <= 1e15 else text


def _shortened(value: float, digits: int, rounding: str) -> Decimal:
    trusted = Decimal(f"{value:.{max(digits, _TRUSTED_DIGITS)}g}")
    return Context(prec=digits, rounding=rounding).create_decimal(trusted)


def duration(seconds: float, rounding: str = UP) -> str:
    if seconds == 0:
        return "0"
    _, unit, size = next((each for each in _UNITS if seconds >= each[0]), (0, "s", 1))
    return f"{rounded(seconds / size, 3, rounding)} {unit}"


def number(estimate: Estimate, offset: float, digits: int = 6, rounding: str | None = None) -> str:
    """The estimate's origin plus `offset`, with `digits` digits of whichever of the two is finer.

    So 1 − 2e-18 is not printed as 1. When the digits would run on, it is printed as that sum.
    By default it is rounded away from the origin, which is right when the origin is the best case.
    """
    origin, total = estimate.origin, estimate.origin + offset
    rounding = rounding or _away(offset)
    if offset == 0 or abs(offset) > 0.01 * abs(total):
        return rounded(total, digits, rounding)
    short = _shortened(offset, max(digits - 2, 2), rounding)
    if -short.adjusted() + max(digits - 3, 1) > _MOST_DECIMALS or abs(origin) > 1e15:
        return _as_sum(origin, short)
    return f"{_EXACT.add(Decimal(repr(origin)), short).normalize(_EXACT):f}"


def _away(offset: float) -> str:
    return DOWN if offset < 0 else UP


def _as_sum(origin: float, offset: Decimal) -> str:
    return f"{origin:.15g} {'+' if offset > 0 else '-'} {abs(float(offset)):.6g}"


def probability(
    estimate: Estimate, offset: float, digits: int = 6, rounding: str | None = None
) -> str:
    """Like `number`. A region that no sample has shown is given by its limit, not as 0 or 1."""
    if offset == 0 and is_unsampled(estimate):
        low, high = estimate.offsets(0.95)
        if estimate.origin:
            return f"> {number(estimate, low, 3, DOWN)}"
        return f"< {rounded(high, 2, UP)}"
    return number(estimate, offset, digits, rounding)


def is_unsampled(estimate: Estimate) -> bool:
    """Nothing has moved it from its origin, though something could."""
    return estimate.offset == 0 and estimate.least < estimate.most


def point(estimate: Estimate, rounding: str | None = None) -> str:
    """The estimate to the digits that its interval supports. If unsampled, its limit."""
    low, high = estimate.offsets(0.95)
    if low == high:
        return number(estimate, estimate.offset, rounding=rounding)
    if not is_unsampled(estimate) or low < 0 < high:
        return _sum(estimate, estimate.offset, rounding or _away(estimate.offset))
    if high > 0:
        return f"< {_sum(estimate, high, UP)}"
    return f"> {_sum(estimate, low, DOWN)}"


def interval(estimate: Estimate) -> str:
    """The 95% interval, rounded outward so that it never looks narrower than it is."""
    low, high = estimate.offsets(0.95)
    if low == high:
        return "exact"
    return f"{_sum(estimate, low, DOWN)} to {_sum(estimate, high, UP)}"


def bounds(estimate: Estimate) -> str:
    """The certain bounds, rounded outward."""
    return interval(replace(estimate, below=None, above=None))


def _sum(estimate: Estimate, offset: float, rounding: str) -> str:
    """The origin plus `offset`, to one digit more than it takes to see the interval's width."""
    low, high = estimate.offsets(0.95)
    reach = max(abs(low), abs(high))
    most = 4 if reach < 0.01 * abs(estimate.origin) else 6
    digits = min(max(math.ceil(math.log10(reach / (high - low))) + 2, 3), most)
    short = _shortened(offset, digits, rounding)
    total = _EXACT.add(Decimal(repr(estimate.origin)), short).normalize(_EXACT)
    if not estimate.origin or not short:
        return rounded(float(total), 15 if abs(total) > 1e-300 else digits)
    if len(text := f"{total:f}") <= _MOST_DECIMALS:
        return text
    return _as_sum(estimate.origin, short)


def probability_given(
    probability: float, complement: float, digits: int = 6, rounding: str = NEAREST
) -> str:
    """A probability that is known along with its complement, which holds its digits near 1."""
    if probability < 0.99:
        return rounded(probability, digits, rounding)
    return number(Estimate(1.0, 0.0, 0.0, 0.0), -complement, digits, rounding)


def figure(value: float, digits: int = 6, rounding: str = UP) -> str:
    """A plain float. One just below 1 keeps the digits of its complement."""
    if 0.99 <= value < 1:
        return probability_given(value, float(1 - Decimal(str(value))), digits, rounding)
    return rounded(value, digits, rounding)
