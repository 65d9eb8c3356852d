"""How often the 95% intervals of traffic hold the truth, over many seeds.

usage: python benches/coverage_traffic.py [SEEDS]

The truth is a closed form, or comes from every state and every path. coverage_study.py prints
these rows too.
"""

import math
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from coverage_table import print_table, setting_of

import perfrs

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from traffic_oracle import Case, trunks

Row = tuple[str, str, dict[str, Any], perfrs.Traffic, float]


def rows() -> Iterator[Row]:
    for routing in ("shortest", "best"):
        case = Case(5, routing, links=10)
        _, masses, losses, _ = case.states()
        mixed = case.traffic(), float(masses @ losses)
        yield "crude", f"Nodes, a duct and gateways, {routing}", {"rtol": 0.1}, *mixed
    for method, routing, shape, limit in [
        ("auto", "shortest", (12, 4, 1, 0.03), {"rtol": 0.02}),
        ("auto", "shortest", (12, 4, 1, 0.03), {"samples": 512}),
        ("auto", "shortest", (4, 8, 3, 1e-4), {"rtol": 0.02}),
        ("auto", "shortest", (6, 8, 3, 0.01), {"rtol": 0.1}),
        ("auto", "shortest", (20, 8, 3, 1e-4), {"samples": 20_000}),
        ("auto", "shortest", (20, 8, 3, 1e-4), {"rtol": 0.02, "max_time": 0.05}),
        ("auto", "best", (10, 6, 3, 1e-3), {"rtol": 0.05}),
        ("splitting", "best", (6, 6, 3, 0.01), {"rtol": 0.1}),
    ]:
        hops, width, spare, failure = shape
        name = f"{hops} trunks of {width} at {failure:g}, loss from {spare + 1} down, {routing}"
        yield method, name, limit, *trunks(*shape, routing)


def trial(row: Row, seed: int) -> tuple[bool, float]:
    method, _, limit, traffic, truth = row
    with warnings.catch_warnings(action="ignore", category=perfrs.ConvergenceWarning):
        result = perfrs.Estimator(method, **limit, rng=seed, threads=1).run(traffic)
    low, high = result.confidence_interval()
    score = (result.value - truth) / (result.standard_error or math.inf)
    return low * (1 - 1e-9) <= truth <= high * (1 + 1e-9), score


def table_rows(pool: Executor, seeds: int) -> Iterator[str]:
    for row in rows():
        covered, scores = zip(*pool.map(partial(trial, row), range(seeds)), strict=True)
        spread = math.sqrt(sum(score**2 for score in scores) / seeds)
        setting = setting_of(row[2])
        yield f"| {row[0]} | {row[1]} | {setting} | {sum(covered) / seeds:.1%} | {spread:.2f} |"


if __name__ == "__main__":
    print_table("Method", table_rows)
