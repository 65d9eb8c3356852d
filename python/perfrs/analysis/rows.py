"""Results as flat rows."""

from collections.abc import Sequence
from typing import Any

from perfrs.result import Result


def result_row(result: Result, region_names: Sequence[str]) -> dict[str, Any]:
    low, high = result.confidence_interval()
    row: dict[str, Any] = {
        "value": result.value,
        "standard_error": result.standard_error,
        "low": low,
        "high": high,
    }
    for name, probability in zip(region_names, result.probabilities.tolist(), strict=True):
        row[f"P({name})"] = probability
    return row | {
        name: getattr(result, name) for name in ("exact", "converged", "method", "samples")
    }
