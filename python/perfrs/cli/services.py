"""``perfrs pairs``, ``perfrs sites`` and ``perfrs circuits``."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial

import click

from perfrs import plot
from perfrs._display.labels import Labels
from perfrs._display.table import Row
from perfrs.analysis import summary
from perfrs.analysis.portfolio.results import (
    K,
    ServiceResults,
    how_many,
    kind_of,
    names_of,
    nodes_of,
    worst_first,
)
from perfrs.analysis.time.each_service import A
from perfrs.cli.demands import DEMANDS, weights_for
from perfrs.cli.inputs import load_inputs
from perfrs.cli.options import ESTIMATOR, OUTPUT, TOP, Flags, command
from perfrs.cli.output import Output, Paragraph, Picture
from perfrs.cli.running import timed
from perfrs.cli.scenario_flags import SCENARIO
from perfrs.scenario import Scenario, arrays_of, topology_of


@command(SCENARIO, DEMANDS, ESTIMATOR, OUTPUT, TOP)
def pairs(flags: Flags) -> None:
    """Which pairs of sites are worst served.

    The pairs are those of the nodes named with -t. With no -t, they are those of the demands, or
    else of all nodes, whatever terminals a scenario file has.
    """
    output = Output(flags)
    named = flags["terminals"] not in ((), ("all",))
    if named and flags["demands"] not in (None, "none"):
        raise click.UsageError("--demands names the pairs itself. Leave out -t.")
    inputs = load_inputs({**flags, "terminals": flags["terminals"] or ("all",)})
    scenario = inputs.scenario()
    if arrays_of(scenario).fixed:
        return _each_circuit(flags, output, scenario)
    weights = None if named else weights_for(flags, inputs.network, scenario, by_site=False)
    results, seconds = timed(flags, scenario, lambda each: each.pairs(scenario, weights))
    _write(output, results, seconds, lambda: plot.pairs(results))


@command(SCENARIO, DEMANDS, ESTIMATOR, OUTPUT, TOP)
def sites(flags: Flags) -> None:
    """Which sites are worst served by the gateways.

    Each site is measured to the nearest gateway that works. The sites are the nodes named with -t,
    or else a scenario file's terminals, or else all nodes.
    """
    output = Output(flags)
    inputs = load_inputs(flags)
    scenario = inputs.scenario(terminals="all")
    if arrays_of(scenario).fixed:
        return _each_circuit(flags, output, scenario)
    if not scenario.gateways:
        raise click.UsageError("name the gateways: --gateway NODE, once for each.")
    weights = weights_for(flags, inputs.network, scenario, by_site=True)
    results, seconds = timed(flags, scenario, lambda each: each.sites(scenario, weights))
    _write(output, results, seconds, lambda: plot.sites(results))


@command(SCENARIO, ESTIMATOR, OUTPUT, TOP)
def circuits(flags: Flags) -> None:
    """Which circuits on fixed routes are worst served.

    --circuits names their table. A column of volumes in it weighs the mean.
    """
    _each_circuit(flags, Output(flags), load_inputs(flags).scenario(terminals="all"))


def _each_circuit(flags: Flags, output: Output, scenario: Scenario) -> None:
    if flags.get("demands") not in (None, "none"):
        raise click.UsageError("circuits are weighed by a column volume in their own table.")
    results, seconds = timed(flags, scenario, lambda each: each.circuits(scenario))
    worst = worst_first(scenario, results)[0]
    _write(output, results, seconds, lambda: plot.routes(scenario, worst))


def _write(output: Output, results: ServiceResults[K], seconds: float, picture: Picture) -> None:
    scenario, weights = results.scenario, results.weights
    labels = Labels(topology_of(scenario)).nodes
    kept = output.kept(worst_first(scenario, results))

    named = partial(_named, labels, results.kind)

    def weight(key: K) -> Row:
        return {"weight": weights[key]} if weights else {}

    def csv_row(key: K) -> Row:
        figures = summary.result_row(results[key], scenario)
        return named(key) | figures | {"seed": results[key].seed} | weight(key)

    def paragraphs() -> Iterator[Paragraph]:
        yield results._table().of(kept)
        rest = "; --top all shows the rest" * (len(kept) < len(results))
        mean = "Weighted mean" if weights else "Mean"
        yield [
            ["Shown", how_many(results, len(kept)) + rest],
            [f"{mean} value", summary.expected_value(results.mean)],
            [f"{mean} downtime", summary.downtime(results.mean)],
            summary.meaning_of_downtime(scenario),
            [
                "Counts",
                summary.who_counts(scenario, weights)
                if weights
                else f"each {results.kind} on its own, and all alike in the mean",
            ],
            *summary.obtained(list(results.values()), seconds),
        ]

    def document() -> Row:
        entries = [named(key) | weight(key) | {"result": results[key].to_dict()} for key in kept]
        return {
            "region_names": scenario.region_names,
            f"{results.kind}s": entries,
            "mean": results.mean.to_dict(),
        }

    output.write(results, paragraphs, document, lambda: map(csv_row, kept), picture)


def services_data(mean: A, figures: Callable[[A], Row]) -> Row:
    """For JSON: whether an answer is a weighted mean, and if so each service's own `figures`."""
    scenario, weights = mean.scenario, mean.weights or {}
    labels, kind = Labels(topology_of(scenario)).nodes, kind_of(scenario)
    entries = [
        _named(labels, kind, key) | {"weight": weights[key]} | figures(own)
        for key, own in mean.services.items()
    ]
    return {"weighted": bool(weights), "services": entries}


def _named(labels: Mapping[Hashable, str], kind: str, key: Hashable) -> Row:
    keys: Row = {f"{role}_key": part for role, part in nodes_of(kind, key).items()}
    return names_of(labels, kind, key) | ({} if kind == "circuit" else keys)
