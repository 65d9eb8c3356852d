"""The table that a coverage benchmark prints."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import Any


def setting_of(limit: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value:,}" for key, value in limit.items())


def print_table(first_column: str, rows: Callable[[Executor, int], Iterator[str]]) -> None:
    """The number of seeds is the command's argument."""
    print(f"| {first_column} | Scenario | Limit | Coverage | Error over standard error, RMS |")
    print("|---" * 5 + "|")
    with ProcessPoolExecutor() as pool:
        for line in rows(pool, int(sys.argv[1]) if sys.argv[1:] else 1000):
            print(line, flush=True)
