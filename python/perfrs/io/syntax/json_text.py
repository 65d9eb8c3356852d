"""JSON as the readers of several formats need it: shallow, exact, and with no name twice."""

import json
import re
from collections import Counter
from collections.abc import Hashable
from decimal import Decimal

import numpy as np

from perfrs._checks.numbers import parse_number, plain
from perfrs._checks.wording import shown
from perfrs._model.records import Record
from perfrs.errors import InputError
from perfrs.io import limits

_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def parse(text: str) -> Record:
    brackets = _STRING.sub(b"", text.encode(errors="replace")).translate(None, _ALL_BUT_BRACKETS)
    # Both opening brackets have bit 1 set, and neither closing one has.
    steps = (np.frombuffer(brackets, dtype=np.int8) & 2) - 1
    deepest = int(steps.cumsum(dtype=np.int32).max(initial=0))
    limits.check(deepest, limits.NESTING, "levels of nesting")
    try:
        document = json.loads(text, object_pairs_hook=_object, parse_float=_float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: the JSON is not valid: {error.msg}."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("it has a number of thousands of digits.") from None
    if isinstance(document, list):
        return {"links": document}
    if not isinstance(document, dict):
        raise InputError("a network in JSON is an object with lists such as 'nodes' and 'links'.")
    return document


def _float(text: str) -> float | Decimal:
    number = float(text)
    return (parse_number(text) or number) if number == 1.0 else number


def _object(pairs: list[tuple[str, object]]) -> Record:
    record = dict(pairs)
    if len(record) < len(pairs):
        repeated = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise InputError(f"an object has {shown(repeated)} twice: {shown(record)}. Keep one.")
    return record


def node_key(value: object, what: str) -> Hashable:
    if type(value) in (str, int):
        return value
    if isinstance(value, dict) and "id" in value:
        value = value["id"]
    if value is None:
        raise InputError(f"{what} is missing.")
    key: Hashable = plain(value)
    try:
        hash(key)
    except TypeError:
        key = None
    if key is None or isinstance(key, bool) or key != key:
        raise InputError(f"{what} must be a number or text, not {shown(value)}.")
    return key


def as_object(value: object, what: str) -> Record:
    """Null counts as an empty object."""
    if not isinstance(value, dict | None):
        raise InputError(f"{what} must be an object, not {shown(value)}.")
    return value or {}


def as_list(value: object, what: str) -> list[object]:
    """JSON has no tuples, but the shapes that Shapely and GeoPandas give do."""
    if not isinstance(value, list | tuple):
        raise InputError(f"{what} must be a list, not {shown(value)}.")
    return value if isinstance(value, list) else list(value)
