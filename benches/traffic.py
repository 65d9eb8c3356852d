"""The reference cases with traffic: agreement, and time in ticks.

usage: python benches/traffic.py [--method M] [--seeds N] [TIER or NAME ...]

An error is in standard errors of the difference, which include the reference's own.
"""

import argparse
import json
import math
import resource
import statistics
import warnings
from typing import Any

import networkx as nx
from baseline import tick
from cases import SHARED

import perfrs

RTOL = {"traffic": 0.02, "traffic-flow": 0.02, "traffic-large": 0.05}
_COLUMNS = ("failure", "km", "repair_time", "capacity")


def traffic_cases() -> dict[str, dict[str, Any]]:
    cases = json.loads((SHARED / "reference/traffic.json").read_text())
    return {case["name"]: case for case in cases if case["tier"] != "customers"}


def traffic_of(case: dict[str, Any]) -> perfrs.Traffic:
    graph = nx.MultiGraph()
    for number, (u, v, *more) in enumerate(case["network"]):
        graph.add_edge(u, v, id=number, **dict(zip(_COLUMNS, more, strict=True)))
    masses = list(enumerate(case.get("masses", [])))
    demands: dict[Any, float] = {(a, b): x * y for a, x in masses for b, y in masses if a != b}
    for *ends, volume in case.get("demands", []):
        demands[ends[0] if len(ends) == 1 else tuple(ends)] = volume
    scenario = perfrs.Scenario(
        graph,
        "all",
        failure="failure",
        repair_time="repair_time",
        length=case.get("length"),
        node_failure=case.get("node_failure"),
        node_repair_time=case.get("node_repair_time"),
        risk_groups=[perfrs.RiskGroup(**group) for group in case.get("risk_groups", [])],
        gateways=case.get("gateways"),
    )
    with warnings.catch_warnings(action="ignore", category=perfrs.InputWarning):
        return perfrs.Traffic(
            scenario,
            demands,
            capacity="capacity",
            routing=case["routing"],
            routes={(a, b): routes for a, b, routes in case.get("routes", [])},
            thresholds=case["losses"],
        )


def errors_of(case: dict[str, Any], result: perfrs.Result) -> list[float]:
    """The value's, and that of the chance of passing each threshold."""
    chances, errors = result.probabilities, result.probability_errors
    ours = [(result.value, result.standard_error)]
    ours += [(chances[k:].sum(), math.hypot(*errors[k:])) for k in range(1, len(chances))]
    theirs = zip(
        [case["value"], *case["above"]],
        [case["uncertainty"], *case["above_uncertainty"]],
        strict=True,
    )
    pairs = zip(ours, theirs, strict=True)
    return [(a - b) / math.hypot(x, y, 1e-10 * b) for (a, x), (b, y) in pairs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seeds", type=int, default=1)
    arguments, second, ticks = parser.parse_args(), 1 / tick(), []
    print(f"A tick is {1 / second:.2f} s.\n")
    print("| Case | rtol | Method | Samples | Ticks | Peak MB | Value | Errors |")
    print("|---" * 8 + "|")
    for name, case in traffic_cases().items():
        if not {case["tier"], name} & set(arguments.only or RTOL):
            continue
        traffic, rtol = traffic_of(case), RTOL.get(case["tier"], 0)
        for seed in range(1, arguments.seeds + 1):
            result = perfrs.Estimator(arguments.method, rtol=rtol, rng=seed).run(traffic)
            ticks += [result.seconds * second] * (rtol == RTOL["traffic"])
            errors = ", ".join(f"{z:+.1f}" for z in errors_of(case, result))
            print(
                f"| {name} | {rtol:g} | {result.method} | {result.samples:,} "
                f"| {result.seconds * second:.3f} "
                f"| {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} "
                f"| {result.value:.4g} | {errors} |"
                + ("" if result.converged else " not converged"),
                flush=True,
            )
    if ticks:
        print(f"\nAt 2%: median {statistics.median(ticks):.3f} ticks, worst {max(ticks):.3f}")


if __name__ == "__main__":
    main()
