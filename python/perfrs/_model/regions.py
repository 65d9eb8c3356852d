"""Thresholds, and the values and names of the regions between them."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from perfrs._checks.numbers import finite, parse_number, plain, real, sequence
from perfrs._checks.wording import counted, listed_values, shown
from perfrs.errors import InputError

_UNITS = ("km", "m", "miles", "ms", "us", "s")


def checked_thresholds(given: object) -> tuple[float, ...]:
    if not isinstance(plain(given), Iterable):
        given = [given]
    # JSON has no infinity, so stored scenarios spell it out.
    thresholds = tuple(
        math.inf
        if isinstance(item, str) and item.lower() in ("inf", "infinity")
        else real(item, "Each of the thresholds")
        for item in _ordered(given, "thresholds", "[5, 7, math.inf]")
    )
    if not thresholds:
        raise InputError("thresholds is empty. Give at least one; [inf] asks for connectivity.")
    if min(thresholds) < 0:
        raise InputError(
            f"thresholds are distances and cannot be negative, as {_number(min(thresholds))} is."
        )
    for low, high in pairwise(thresholds):
        if low >= high:
            problem = "is repeated" if low == high else f"comes before {_number(high)}"
            raise InputError(
                f"thresholds must be sorted and strictly increasing, but {_number(low)} {problem}."
            )
    return tuple(map(abs, thresholds))


def checked_shares(given: object) -> tuple[float, ...]:
    """Thresholds on the share of the traffic that is lost."""
    given = [given] if isinstance(given, str) or not isinstance(plain(given), Iterable) else given
    items = _ordered(given, "thresholds", "[0, 0.01]")
    numbers = [parse_number(item) if isinstance(item, str) else None for item in items]
    shares = [
        real(item if number is None else number, "Each of the thresholds")
        for item, number in zip(items, numbers, strict=True)
    ]
    if not shares or not all(0 <= share < 1 for share in shares):
        raise InputError(
            f"thresholds is {shown(list(items))}, but for traffic they are shares lost, from 0 to "
            "below 1. Give at least one, such as 0 or 0.01 for 1%."
        )
    return checked_thresholds(shares)


def names_of_losses(thresholds: Sequence[float]) -> tuple[str, ...]:
    texts = [f"{100 * share:.12g}%" for share in thresholds]
    middle = (
        f"{low} to {high}".replace("0% to", "up to", low == "0%") for low, high in pairwise(texts)
    )
    first = f"up to {texts[0]}" if thresholds[0] else "nothing"
    last = f"over {texts[-1]}" if thresholds[-1] else "some traffic"
    return tuple(f"{words} lost" for words in (first, *middle, last))


def checked_values(given: object, names: Sequence[str]) -> tuple[float, ...]:
    if given is None:
        return (0.0,) * (len(names) - 1) + (1.0,)
    values = _one_per_region(given, "values", "[0, 10, 50]", names)
    return tuple(finite(value, "Each of the values") for value in values)


def checked_names(given: object, names: Sequence[str]) -> tuple[str, ...]:
    if given is None:
        return tuple(names)
    chosen = _one_per_region(given, "region_names", "['good', 'down']", names)
    checked: list[str] = []
    for name in chosen:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"Each of the region_names must be some text, not {shown(name)}.")
        if name in checked:
            raise InputError(f"The region name {shown(name)} is repeated. Give each its own.")
        checked.append(name)
    return tuple(checked)


def plain_names(
    thresholds: Sequence[float], length: str | None, *, gateways: bool = False
) -> tuple[str, ...]:
    """Each region in a few words."""
    destination = " to the nearest gateway" if gateways else ""
    unit = (length or "").lower().rstrip(")]").replace("(", "_").replace("[", "_")
    unit = unit.replace(" ", "_").rpartition("_")[2]

    def measured(words: str, last: float) -> str:
        if length is None:
            return f"{words} {'hop' if last == 1 else 'hops'}{destination}"
        return (f"{words} {unit}" if unit in _UNITS else f"{length} {words}") + destination

    def between(low: float, high: float) -> str:
        if high == math.inf:
            return measured(f"over {_number(low)}", low)
        if length is None and low.is_integer() and high.is_integer():
            low += 1
        span = _number(high) if low == high else f"{_number(low)} to {_number(high)}"
        return measured(span, high)

    first, last = thresholds[0], thresholds[-1]
    nearest = measured(f"{'at most' if gateways else 'within'} {_number(first)}", first)
    return (
        f"connected{destination}" if first == math.inf else nearest,
        *(between(low, high) for low, high in pairwise(thresholds)),
        "cut off" if last == math.inf else f"{between(last, math.inf)} or cut off",
    )


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _ordered(given: object, argument: str, example: str) -> tuple[object, ...]:
    if isinstance(given, set | frozenset):
        raise InputError(f"{argument} must be a list such as {example}: a set has no order.")
    return sequence(given, argument, example)


def _one_per_region(
    given: object, argument: str, example: str, names: Sequence[str]
) -> tuple[object, ...]:
    items = _ordered(given, argument, example)
    if len(items) != len(names):
        raise InputError(
            f"{argument} has {counted(len(items), 'item')}, but there are {len(names)} regions, "
            f"one more than thresholds: {listed_values(names)}. Give {len(names)} {argument}."
        )
    return items
