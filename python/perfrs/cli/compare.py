"""``perfrs compare``."""

import warnings
from dataclasses import replace
from functools import partial

from perfrs import comparison, plot
from perfrs._checks.wording import shown
from perfrs._display.table import Column, Table
from perfrs.analysis.compare import RATIO_COLUMNS, Comparison, run_columns
from perfrs.cli import options, scenario_flags, values
from perfrs.cli.options import RUNNING, Flags, Option, command, only
from perfrs.cli.output import Output
from perfrs.cli.running import configured, seed_of
from perfrs.cli.traffic_flags import TRAFFIC, VOLUMES, load_unweighted
from perfrs.comparison import DEFAULT_METHODS, DEFAULT_SAMPLES
from perfrs.errors import ConvergenceWarning
from perfrs.estimator import METHODS

_SHORTER_RUNS = (10, 100, 1000)
"""The plot shows runs with this many times fewer samples too."""
_TIME_FOR_SHORTER_RUN = 0.1
_LEGEND = (
    "Efficiency: how many times as long crude needs for the same error, set-up included.\n"
    "The time to 0.1% is projected."
)


def _method_names(text: str) -> list[str]:
    names = values.names(text.lower())
    for name in names:
        if name not in METHODS:
            raise ValueError(f"{shown(name)} is not one of {', '.join(METHODS)}.")
    return names


# fmt: off
_OWN = [
    Option(RUNNING, "--method --methods methods", "LIST", _method_names,
           f"Any of {', '.join(METHODS)}. Default: {','.join(DEFAULT_METHODS)}.", multiple=True),
    Option(RUNNING, "--samples", "N", values.whole(1), "For each method. Default: 1e6."),
    *only(options.LIMITS, "max_time", "seed", "threads"),
]
# fmt: on


@command(scenario_flags.SCENARIO, VOLUMES, TRAFFIC, _OWN, options.METHOD_SETTINGS, options.OUTPUT)
def compare(flags: Flags) -> None:
    """Measure methods against crude Monte Carlo."""
    output, scenario, seed = Output(flags), load_unweighted(flags), seed_of(flags)
    asked = [name for part in flags["methods"] for name in part]
    names = list(dict.fromkeys(asked or comparison.default_methods(scenario)))
    methods = configured(names, flags, scenario)
    measure = partial(comparison.compare, scenario, methods, rng=seed, threads=flags["threads"])
    samples, limit = flags["samples"] or DEFAULT_SAMPLES, flags["max_time"]

    def run(count: int, share: float) -> list[Comparison]:
        found = measure(samples=count, max_time=limit and limit * share)
        return [replace(each, method=name) for each, name in zip(found, names, strict=True)]

    fewer = [samples // times for times in _SHORTER_RUNS if output.plot and samples >= 100 * times]
    runs = run(samples, 1 - _TIME_FOR_SHORTER_RUN * len(fewer))
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        shorter = [row for count in fewer for row in run(count, _TIME_FOR_SHORTER_RUN)]
    method: Column[Comparison] = Column("Against crude", lambda each: each.method, "left")
    table = Table(runs, run_columns(scenario.values))
    output.write(
        scenario,
        text=lambda: [table, Table(runs, [method, *RATIO_COLUMNS]), f"{_LEGEND} Seed {seed}."],
        json=lambda: {"seed": seed, "methods": table.rows()},
        csv=lambda: (row | {"seed": seed} for row in table.rows()),
        plot=lambda: plot.convergence([*runs, *shorter]),
    )
