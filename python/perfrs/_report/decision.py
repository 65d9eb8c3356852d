"""The first section: what is lost today, what to buy, what that costs and what it saves."""

from collections.abc import Sequence

from perfrs._checks.wording import counted, listed
from perfrs._display import digits, worth
from perfrs._display.labels import Labels
from perfrs._display.scenario_words import node_names
from perfrs._model.offers import is_suggested
from perfrs._report import findings, services, units
from perfrs._report.analyses import Analyses
from perfrs._report.blocks import PageTable, Section, grouped
from perfrs._report.schedule import FELL_SHORT
from perfrs.analysis import summary
from perfrs.analysis.plan import Plan, words
from perfrs.analysis.traffic.words import verdict
from perfrs.result import Result, region_estimates
from perfrs.scenario import Scenario, arrays_of, setting_of, values_given

_MOST_PURCHASES = 8
"""More would push the map off the first page. The plan's own section has them all."""


def fill_answer(section: Section, found: Analyses, labels: Labels) -> None:
    scenario, result, plan = found.scenario, found.today.result, found.plan
    is_short = not result.converged or (plan and not plan.after.converged)
    section.cautions[:] = [FELL_SHORT] if is_short else section.cautions
    section.cautions += [*_missed_when_intact(found), *_guesses(found)]
    regions = summary.region_table(scenario, result)
    regions = regions if values_given(scenario) else regions.without("Value")
    section.details.append(PageTable(regions, "Each outcome today"))
    if plan and plan.chosen:
        _fill_decision(section, found, plan)
    else:
        section.figures += _losses(found)
        section.words += _today(found)
        section.words += (
            [words.why_nothing(plan)] if plan else findings.costliest(found.ranking, labels)
        )
        section.tables.append(PageTable(regions.without("Probability", "95% interval")))
    if result.exact and (not plan or plan.after.exact):
        section.notes.append("The arithmetic is exact. The figures are only as good as the inputs.")
    else:
        section.notes.append("The figures are estimates, and only as good as the inputs.")


def _today(found: Analyses) -> list[str]:
    scenario, result = found.scenario, found.today.result
    last = f"“{scenario.region_names[-1]}”"
    availability, downtime = summary.availability(result), f"{units.downtime(result)} a year"
    downtime = downtime.replace("all a year", "all year")
    if arrays_of(scenario).traffic:
        sentences = [
            f"On average, {units.share_lost(result)} of the traffic is lost.",
            f"The network is down, which means {last}, for {downtime}.",
            *([verdict(found.loads)] if found.loads else []),
        ]
    elif found.weights is None:
        sentences = [f"{_service(scenario)} has an availability of {availability}."]
        if summary.nines(result) != "inf":
            sentences.append(f"It is down, which means {last}, for {downtime}.")
        if summary.who_counts(scenario, None):
            sentences.append("That counts any one failure, however few sites it affects.")
    else:
        sentences = [f"Today {summary.the_average(scenario)} is {last} for {downtime}."]
        if customers := found.customers:
            sentences.append(
                f"Over {worth.amount(customers, digits.NEAREST)} customers, that is "
                f"{units.customer_hours(result, customers)} customer-hours."
            )
            sentences.append(
                f"Some site or other is down for {units.downtime(found.any_failure)} of the year."
            )
    if values_given(scenario) and scenario.currency:
        sentences.append(
            f"All outcomes together are expected to cost {units.value(scenario, result)}."
        )
    elif values_given(scenario):
        sentences.append(
            f"Over all outcomes, the expected value is {summary.expected_value(result)}."
        )
    return sentences


def _losses(found: Analyses) -> list[tuple[str, str, str]]:
    scenario, result = found.scenario, found.today.result
    figures = [
        ("Availability", summary.availability(result), summary.in_nines(result)),
        ("Downtime a year", units.downtime(result), _whose(found)),
    ]
    if arrays_of(scenario).traffic:
        figures.insert(0, ("Traffic lost", units.share_lost(result), "on average"))
    if customers := found.customers:
        figures.append(("Customer-hours lost", units.customer_hours(result, customers), "a year"))
    if values_given(scenario):
        figures.append(
            ("Expected value", units.value(scenario, result), grouped(summary.precision(result)))
        )
    return figures


def _whose(found: Analyses) -> str:
    if found.weights is not None:
        return f"for {summary.the_average(found.scenario)}"
    return "for any one failure" if summary.who_counts(found.scenario, None) else "on average"


def _fill_decision(section: Section, found: Analyses, plan: Plan) -> None:
    scenario, today, cost = found.scenario, found.today.result, words.cost(plan, plan.cost)
    saved = worth.change_in_value(scenario, words.saving(plan))
    downtimes = units.downtime(today), units.downtime(plan.after)
    if values_given(scenario):
        lost = (units.value(scenario, today), f"and {downtimes[0]} a year down {_whose(found)}")
        left = f"leaving {units.value(scenario, plan.after)}"
    elif arrays_of(scenario).traffic:
        lost = (units.share_lost(today), f"of the traffic, and {downtimes[0]} a year down")
        saved, left = (
            worth.percent(words.saving(plan), digits.DOWN),
            f"leaving {units.share_lost(plan.after)}",
        )
    else:
        lost, left = (f"{downtimes[0]} a year", _whose(found)), f"leaving {downtimes[1]}"
    section.title = "The decision"
    section.figures += [
        ("Lost today", *lost),
        (
            "Buy",
            counted(len(plan.chosen), "offer"),
            f"of {len(plan.offers):,}; {words.standing(plan)}",
        ),
        ("Costs", cost, words.terms(plan).lstrip(", ")),
        ("Saves", saved, left),
    ]
    section.lead = words.early_gain(plan)
    section.items += _today(found)
    gains = {offer.name: offer.gain_at_margin for offer in plan.offers}
    largest = sorted(plan.chosen, key=lambda offer: -gains[offer.name])[:_MOST_PURCHASES]
    caption = "What to buy"
    if len(largest) < len(plan.chosen):
        caption += f": the {len(largest)} that gain most"
    bought = words.chosen_table(plan, typeset=True).of(largest)
    section.tables.append(PageTable(bought, caption, stacks=True))


def _service(scenario: Scenario) -> str:
    if (fixed := arrays_of(scenario).fixed) and fixed.circuits[1:]:
        return f"The whole set of {len(fixed.circuits):,} circuits"
    names = node_names(scenario, scenario.terminals)
    everyone = f"all {len(names):,} sites" if len(names) == len(scenario.nodes) > 2 else ""
    if scenario.gateways:
        return f"The service from the gateways to {everyone or _joined(names)}"
    if scenario.directed:
        return f"The service from {names[0]} to {'all others' if everyone else _joined(names[1:])}"
    return f"The service between {everyone or _joined(names)}"


def _joined(names: Sequence[str]) -> str:
    return f"{listed(names[:-1])} and {names[-1]}" if 1 < len(names) <= 8 else listed(names)


def _missed_when_intact(found: Analyses) -> list[str]:
    def is_never_met(result: Result) -> bool:
        best = region_estimates(result)[0]
        return best.origin + best.most <= 0

    served, best = found.today.served, f"“{found.scenario.region_names[0]}”"
    if missed := [
        key for key, result in (served.items() if served else ()) if is_never_met(result)
    ]:
        names = listed([services.name_of(found.scenario, key) for key in missed[:3]], len(missed))
        return [f"Even with nothing down, {best} is out of reach for {names}."]
    if found.weights is None and is_never_met(found.any_failure):
        return [f"Even with nothing down, {best} is out of reach."]
    return []


def _guesses(found: Analyses) -> list[str]:
    """The inputs that perfrs made up, in one caution."""
    lengths, guesses = setting_of(found.scenario).conventions.derived.get("km"), []
    if lengths is not None:
        factor, count = lengths.get("route_factor", 1), lengths.get("guessed", 0)
        if count < len(found.scenario.links):
            times = f", times {factor:g}" * (factor != 1)
            guesses.append(f"Lengths are straight lines between the sites{times}.")
        if count:
            guesses.append(
                f"The length of {counted(count, 'link')} without coordinates is a guess of "
                f"{lengths['fallback_km']:g} km."
            )
    if (traffic := arrays_of(found.scenario).traffic) and traffic.is_gravity:
        guesses.append(
            "The demands are made up: a gravity matrix that half fills the busiest link."
        )
    if found.plan and (count := sum(map(is_suggested, found.plan.offers))):
        bought = sum(map(is_suggested, found.plan.chosen))
        guesses.append(
            f"{counted(count, 'offer')}, of which the plan buys {bought:,}, came from straight "
            "lines on the map at a price per kilometre. Nobody has surveyed or quoted them."
        )
    return [" ".join(guesses)] if guesses else []
