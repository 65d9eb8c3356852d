"""How often the 95% intervals of outages and breaches hold the truth, over many seeds.

usage: python benches/coverage_time.py [SEEDS]

The truth comes from each network's whole Markov chain. coverage_study.py prints these rows too.
"""

import math
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from coverage_table import print_table, setting_of

import perfrs

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from markov_chain import KINDS, Chain

Trial = list[tuple[float, float, float, float]]
"""Per quantity: the estimate, its error, and the ends of its interval."""

SERIES = {"terminals": [0, 2]}
NETWORKS: dict[str, dict[str, Any]] = {
    "Bridge, nodes and a duct": KINDS["nodes and groups"],
    "Two rare links": {"rows": [(0, 1, 1e-6, 4), (0, 1, 1e-6, 12)], "terminals": [0, 1]},
    "Two common links": {"rows": [(0, 1, 5e-3, 4), (0, 1, 5e-3, 6)], "terminals": [0, 1]},
    "A rare slow repair": {"rows": [(0, 1, 1e-4, 2), (1, 2, 1e-11, 48)], **SERIES},
    "A rare quick repair": {"rows": [(0, 1, 1e-2, 100), (1, 2, 1e-4, 0.5)], **SERIES},
}
OUTAGES = [
    ("Bridge, nodes and a duct", {"rtol": 0.05}),
    ("Bridge, nodes and a duct", {"samples": 512}),
    ("A rare quick repair", {"rtol": 0.1}),
    ("A rare quick repair", {"samples": 512}),
]
BREACHES = [
    ("Bridge, nodes and a duct", {"rtol": 0.1}, [0.999, 0.95]),
    ("Two rare links", {"rtol": 0.05}, [1, 0.99]),
    ("Two rare links", {"samples": 512}, [0.999, 0.95]),
    ("Two common links", {"rtol": 0.15}, [0.99, 0.95]),
    ("A rare slow repair", {"rtol": 0.1}, [0.99, 0.95]),
    ("A rare quick repair", {"rtol": 0.05}, [1, 0.99]),
]
CREDITS = [0.1, 0.25]


def outages(scenario: perfrs.Scenario, limit: dict[str, Any], seed: int) -> Trial:
    """By crude sampling, since every other method is exact on these networks."""
    (found,) = perfrs.Estimator("crude", **limit, rng=seed, threads=1).outages(scenario)
    return [(found.per_year, found.per_year_error, *found.per_year_interval)]


def breaches(
    scenario: perfrs.Scenario, limit: dict[str, Any], targets: list[float], seed: int
) -> Trial:
    estimator = perfrs.Estimator(**limit, rng=seed, threads=1)
    found: Any = estimator.breaches(scenario, targets, credits=CREDITS)
    credit = found.expected_credit, found.expected_credit_error, *found.expected_credit_interval
    return [*((each.probability, each.error, *each.interval) for each in found), credit]


def table_rows(pool: Executor, seeds: int) -> Iterator[str]:
    """Lines for the table of coverage_study.py: analysis, scenario, limit, coverage, RMS score."""

    def lines(job: partial[Trial], name: str, truths: dict[str, float]) -> Iterator[str]:
        setting = setting_of(job.args[1])
        by_quantity = zip(*pool.map(job, range(seeds), chunksize=25), strict=True)
        for (quantity, truth), trials in zip(truths.items(), by_quantity, strict=True):
            covered = sum(low <= truth <= high for _, _, low, high in trials) / seeds
            squares = sum(((value - truth) / error) ** 2 for value, error, _, _ in trials)
            yield (
                f"| {job.func.__name__} | {name}: {quantity} | {setting} | {covered:.1%} "
                f"| {math.sqrt(squares / seeds):.2f} |"
            )

    for name, limit in OUTAGES:
        chain = Chain(**NETWORKS[name])
        truths = {"spells a year": chain.per_year_by_part.sum()}
        yield from lines(partial(outages, chain.scenario, limit), name, truths)
    for name, limit, targets in BREACHES:
        chain = Chain(**NETWORKS[name])
        strict, lax = chances = chain.breaches(targets)
        truths = {f"{100 * t:g}%": chance for t, chance in zip(targets, chances, strict=True)}
        truths["credit"] = CREDITS[0] * (strict - lax) + CREDITS[1] * lax
        yield from lines(partial(breaches, chain.scenario, limit, targets), name, truths)


if __name__ == "__main__":
    print_table("Analysis", table_rows)
