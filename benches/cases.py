"""The reference cases beside the checkout: agreement and time in ticks.

usage: python benches/cases.py [--method M] [--rtol R] [TIER or NAME ...]
"""

import argparse
import json
import statistics
import sys
import warnings
from pathlib import Path
from typing import Any

from baseline import tick

import perfrs

SHARED = Path(__file__).resolve().parents[2] / "shared"
RTOL = {"exact": 0.0, "hard": 0.02}


def scenario_of(case: dict[str, Any]) -> perfrs.Scenario:
    options = {"directed": True} if case.get("directed") else {}
    return perfrs.Scenario(
        perfrs.read_network(SHARED / case["network"], **options),
        case["terminals"],
        failure=case["failure"],
        thresholds=[float(limit) for limit in case["thresholds"]],
        values=case["values"],
        length=case.get("length"),
        node_failure=case.get("node_failure"),
        risk_groups=[perfrs.RiskGroup(**group) for group in case.get("risk_groups", [])],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--rtol", type=float)
    parser.add_argument("--max-time", type=float, default=60)
    arguments = parser.parse_args()
    if not SHARED.is_dir():
        sys.exit("this benchmark needs the reference data in a folder 'shared' beside the checkout")
    warnings.simplefilter("ignore", perfrs.ConvergenceWarning)
    second, ticks = 1 / tick(), {}
    print(f"A tick is {1 / second:.2f} s.\n")
    print("| Case | rtol | Method | Samples | Ticks | Half-width | Error |\n" + "|---" * 7 + "|")
    for case in json.loads((SHARED / "reference/cases.json").read_text()):
        if arguments.only and not {case["tier"], case["name"]} & set(arguments.only):
            continue
        rtol = RTOL.get(case["tier"], 1e-3) if arguments.rtol is None else arguments.rtol
        estimator = perfrs.Estimator(
            arguments.method, rtol=rtol, max_time=arguments.max_time, rng=1
        )
        result = estimator.run(scenario_of(case))
        low, high = result.confidence_interval()
        ticks.setdefault(rtol, []).append(result.seconds * second)
        print(
            f"| {case['name']} | {rtol:g} | {result.method} "
            f"| {'exact' if result.exact else f'{result.samples:,}'} "
            f"| {result.seconds * second:.4f} "
            f"| {(high - low) / 2 / case['value']:.1e} | {result.value / case['value'] - 1:+.1e} |"
            + ("" if result.converged else " not converged")
        )
    for rtol, times in ticks.items():
        print(
            f"\nrtol={rtol:g}: median {statistics.median(times):.4f} ticks, worst {max(times):.3f}"
        )


if __name__ == "__main__":
    main()
