"""``perfrs plan``."""

import math
import time
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from perfrs import plot
from perfrs._checks.wording import counted
from perfrs._display import worth
from perfrs._display.answers import marked
from perfrs._display.labels import printable
from perfrs._display.table import Column, Row, Table, attributes
from perfrs._model.offers import CHANGES
from perfrs._model.repairs import years
from perfrs.analysis import summary
from perfrs.analysis.plan import Plan, words
from perfrs.analysis.plan.suggestions import offer_rows
from perfrs.cli import values
from perfrs.cli.demands import DEMANDS, load_weighted
from perfrs.cli.inputs import extras
from perfrs.cli.options import ASKED, ESTIMATOR, OUTPUT, WRITING, Flags, Option, command, given
from perfrs.cli.output import Output, Paragraph
from perfrs.cli.running import timed, with_time_share
from perfrs.cli.scenario_flags import SCENARIO
from perfrs.cli.traffic_flags import TRAFFIC
from perfrs.estimator import Estimator
from perfrs.scenario import Scenario, arrays_of
from perfrs.scenario_file import read_upgrades
from perfrs.scenario_file.extras import Extras
from perfrs.upgrades import Upgrade

_Weights = Mapping[Hashable, float] | None

_SUGGESTING_TIME = 0.3
"""The share of --max-time that suggestions may take."""

# fmt: off
OFFERS = [
    Option(ASKED, "--upgrades --offers upgrades", "FILE", str,
           "What can be bought: a table or a scenario file."),
    Option(ASKED, "--budget", "COST", values.money, "The most to spend, such as 400,000 or £400k."),
    Option(ASKED, "--payback", "YEARS", lambda text: years(text, "the time"),
           "Buy only what repays its cost within this time, such as 5 or 18mo. It needs --values "
           "in money a year, and no budget."),
    Option(ASKED, "--cost-per-km", "COST", values.money,
           "Also suggest new links from the nodes' coordinates, at this cost."),
    Option(ASKED, "--suggestions", "N", values.whole(1), "How many, at most. Default: 50."),
]
_OWN = [Option(WRITING, "--gains", None, None, "In a CSV, one row per offer, with its gains.")]
# fmt: on


def offered(flags: Flags) -> Extras:
    """The scenario file's offers and terms, under those of the flags."""
    asked = replace(extras(flags), **given(flags, ["budget", "cost_per_km", "payback"]))
    if asked.payback is not None and asked.budget is None:
        asked = replace(asked, budget=math.inf)
    if flags["upgrades"] is not None:
        asked = replace(asked, upgrades=Path(flags["upgrades"]))
    if flags["suggestions"] is not None and asked.cost_per_km is None:
        raise click.UsageError("--suggestions needs --cost-per-km.")
    if asked.budget is not None and asked.upgrades is None and asked.cost_per_km is None:
        raise click.UsageError("a budget needs offers: --upgrades FILE, or --cost-per-km.")
    return asked


def planned(
    flags: Flags, asked: Extras, estimator: Estimator, scenario: Scenario, weights: _Weights
) -> Plan:
    """The plan for what `offered` gave. One time limit covers it and its suggestions."""
    if asked.budget is None:
        raise click.UsageError("say how much may be spent, with --budget.")
    started, source = time.perf_counter(), asked.upgrades
    offers = read_upgrades(source) if isinstance(source, Path) else list(source or ())
    was_late = False
    if asked.cost_per_km is not None:
        hurried = with_time_share(estimator, _SUGGESTING_TIME)
        names = {offer.name for offer in offers}
        suggested = _suggested(flags, asked, hurried, scenario, weights)
        offers += [o for o in suggested if o.name not in names]
        if (limit := estimator.max_time) is not None:
            spent, share = time.perf_counter() - started, _SUGGESTING_TIME * limit
            estimator = replace(estimator, max_time=max(limit - spent, share))
            was_late = spent >= share
    return marked(
        estimator.plan(scenario, offers, asked.budget, weights, payback=asked.payback), was_late
    )


def _suggested(
    flags: Flags, asked: Extras, estimator: Estimator, scenario: Scenario, weights: _Weights
) -> list[Upgrade]:
    if arrays_of(scenario).traffic:
        raise click.UsageError(
            "--cost-per-km suggests links for distances, not for traffic. List them with --demands "
            "none and no --capacity, and give that table, with capacities, as --offers."
        )
    count = {} if flags["suggestions"] is None else {"count": flags["suggestions"]}
    return estimator.suggest(scenario, asked.cost_per_km or 0.0, weights, **count)


@command(SCENARIO, DEMANDS, TRAFFIC, OFFERS, ESTIMATOR, OUTPUT, _OWN)
def plan(flags: Flags) -> None:
    """What to buy with a budget.

    With demands, it is the best for the average customer. Without, it is the best against any one
    failure, however few it affects.

    With --cost-per-km and no --budget, it lists the new links that are worth pricing. Their CSV
    is a table of offers, for --upgrades.
    """
    output, asked = Output(flags), offered(flags)
    if asked.upgrades is None and asked.cost_per_km is None:
        raise click.UsageError(
            "say what can be bought: --upgrades FILE, or --cost-per-km to have links suggested."
        )
    scenario, weights = load_weighted(flags, lengths_are_used=asked.cost_per_km is not None)
    if asked.budget is None and asked.upgrades is None:
        suggest = partial(_suggested, flags, asked, scenario=scenario, weights=weights)
        return _write_suggestions(output, scenario, weights, timed(flags, scenario, suggest)[0])
    choose = partial(planned, flags, asked, scenario=scenario, weights=weights)
    found, seconds = timed(flags, scenario, choose)
    rows = map(words.offer_row, found.offers) if flags["gains"] else found.rows()
    output.write(
        found,
        text=lambda: _paragraphs(found, seconds),
        json=lambda: _document(found),
        csv=lambda: (row | {"seed": found.after.seed} for row in rows),
        plot=lambda: plot.plan(found),
    )


def _paragraphs(found: Plan, seconds: float) -> Iterator[Paragraph]:
    yield printable(words.early_gain(found) if found.chosen else words.why_nothing(found))
    if found.chosen:
        yield words.chosen_table(found)
        yield found._table()
    if found.offers:
        yield words.offers_table(found)
    yield [
        *words.verdict(found),
        summary.meaning_of_downtime(found.scenario),
        *summary.counting(found.scenario, found.weights),
        *summary.obtained([point.result for point in found.curve], seconds),
    ]


def _document(found: Plan) -> Row:
    return {
        "region_names": found.scenario.region_names,
        **attributes(found, "budget", "payback", "cost", "optimal", "converged"),
        "weighted": found.weights is not None,
        "offers": list(map(words.offer_row, found.offers)),
        "chosen": [upgrade.name for upgrade in found.chosen],
        "upgrades": [_as_data(upgrade) for upgrade in found.chosen],
        "before": found.before.to_dict(),
        "after": found.after.to_dict(),
        "curve": [
            {
                "cost": point.cost,
                "chosen": [upgrade.name for upgrade in point.chosen],
                "result": point.result.to_dict(),
            }
            for point in found.curve
        ],
    }


def _as_data(upgrade: Upgrade) -> Row:
    """With the keys of a scenario file."""
    data = {"name": upgrade.name, "cost": upgrade.cost}
    for noun, keys in CHANGES.items():
        for key in keys:
            data[key] = [{noun: k, "value": float(v)} for k, v in getattr(upgrade, key).items()]
    if upgrade.capacity:
        data["capacity"] = [{"link": k, "value": v} for k, v in upgrade.capacity.items()]
    return data | {"add": [{"ends": [u, v], **attributes} for u, v, attributes in upgrade.add]}


def _write_suggestions(
    output: Output, scenario: Scenario, weights: _Weights, suggested: list[Upgrade]
) -> None:
    columns: list[Column[Upgrade]] = [
        Column("New link", lambda each: each.name, "left"),
        Column("Cost", lambda each: worth.money(each.cost, scenario.currency), "right"),
        Column("km", lambda each: f"{each.add[0][2]['km']:.4g}", "right"),
        Column("Failure", lambda each: f"{each.add[0][2]['failure']:.4g}"),
    ]
    advice = f"{counted(len(suggested), 'link')} worth pricing. Give --budget to choose among them."
    output.write(
        scenario,
        text=lambda: [
            Table(suggested, columns) if suggested else "",
            advice,
            summary.counting(scenario, weights),
        ],
        json=lambda: {"upgrades": list(map(_as_data, suggested))},
        csv=lambda: offer_rows(scenario, suggested),
        plot=lambda: plot.network(scenario.upgraded(*suggested)),
        csv_header=["name", "cost", "action", "from", "to"],
    )
