"""Estimates as text that keeps the digits that matter."""

import math
from decimal import Context, Decimal

from perfrs._engine.intervals import Estimate

_EXACT = Context(prec=1000)
_MOST_DECIMALS = 24


def number(estimate: Estimate, offset: float, digits: int = 6) -> str:
    """The estimate's origin plus `offset`, with `digits` digits of whichever of the two is finer.

    So 1 − 2e-18 is not printed as 1. When the digits would run on, it is printed as that sum.
    """
    origin, total = estimate.origin, estimate.origin + offset
    if offset == 0 or abs(offset) > 0.01 * abs(total):
        return f"{total:.{digits}g}"
    decimals = max(digits - 3, 1) - math.floor(math.log10(abs(offset)))
    if decimals > _MOST_DECIMALS or abs(origin) > 1e15:
        return f"{origin:.15g} {'+' if offset > 0 else '-'} {abs(offset):.{max(digits - 2, 2)}g}"
    text = f"{_EXACT.add(Decimal(repr(origin)), Decimal(offset)):.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def probability(estimate: Estimate, offset: float, digits: int = 6) -> str:
    """Like `number`. A region that no sample has shown is given by its upper limit, not as 0 or 1."""
    if offset == 0 and estimate.offset == 0 and estimate.least < estimate.most:
        low, high = estimate.offsets(0.95)
        return f"> {number(estimate, low, 3)}" if estimate.origin else f"< {high:.2g}"
    return number(estimate, offset, digits)
