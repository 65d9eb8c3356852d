"""The section on the plan: before and after, what each sum would buy, and every offer."""

from collections.abc import Callable, Iterator
from operator import itemgetter

from perfrs._display import digits, worth
from perfrs._display.table import Column, Table
from perfrs._model.units import HOURS_PER_YEAR
from perfrs._report import in_time, services, units
from perfrs._report.analyses import Analyses, Figures
from perfrs._report.blocks import PageTable, Section
from perfrs._report.chart import Chart
from perfrs.analysis import summary
from perfrs.analysis.plan import Plan, words
from perfrs.analysis.portfolio.results import worst_first
from perfrs.result import value_estimate
from perfrs.scenario import arrays_of, values_given

_MOST_PASSED_OVER = 12
"""The other offers that were not bought go behind the fold."""
_TIME_UNITS = (("hours", 3600), ("minutes", 60), ("seconds", 1))


def fill_plan(section: Section, found: Analyses, plan: Plan) -> None:
    offers = words.offers_table(plan)
    count = len(plan.chosen) + _MOST_PASSED_OVER
    if found.planned:
        section.words.append(f"This choice is {words.standing(plan)}.")
        section.tables.append(
            PageTable(_before_and_after(found, found.planned), "Before and after")
        )
        section.chart = _curve(plan)
        section.tables.append(PageTable(_sums(plan), "The best for each sum", is_wide=True))
        section.details += [
            PageTable(
                words.chosen_table(plan, typeset=True), "All that the plan buys", stacks=True
            ),
            PageTable(plan._table().without("Change"), "Each sum in full"),
        ]
    else:
        section.words.append(words.why_nothing(plan))
    if plan.offers:
        caption = "Every offer" if len(plan.offers) <= count else f"The best {count:,} offers"
        section.tables.append(
            PageTable(offers.of(offers.records[:count]), caption, is_wide=True, stacks=True)
        )
        section.notes.append(
            "An offer's gain alone is what it saves if nothing else is bought. Its gain with the "
            "plan is what adding it to the plan, or keeping it there, saves."
        )
    if len(plan.offers) > count:
        section.details.append(
            PageTable(offers.of(offers.records[count:]), "The other offers", stacks=True)
        )
    section.fine_print += [f"{name}: {text}." for name, text in words.verdict(plan)]


def _before_and_after(found: Analyses, planned: Figures) -> Table[tuple[str, str, str]]:
    rows = [(name, of(found.today), of(planned)) for name, of in _measures(found)]
    columns: list[Column[tuple[str, str, str]]] = [
        Column(
            "For " + summary.the_average(found.scenario) if found.weights is not None else "Figure",
            itemgetter(0),
            "left",
        ),
        Column("Today", itemgetter(1)),
        Column("With the plan", itemgetter(2)),
    ]
    return Table([row for row in rows if all(row)], columns)


def _measures(found: Analyses) -> Iterator[tuple[str, Callable[[Figures], str]]]:
    """Each gives an empty text for a network where it is not known."""
    scenario, customers, breaches = found.scenario, found.customers, found.today.breaches
    if arrays_of(scenario).traffic:
        yield "Traffic lost", lambda each: units.share_lost(each.result)
    yield "Downtime a year", lambda each: units.downtime(each.result)
    yield "Availability", lambda each: summary.availability(each.result)
    if values_given(scenario):
        yield "Expected value", lambda each: units.value(scenario, each.result)
    yield "Outages", lambda each: in_time.how_often(each.outages, -1) if each.outages else ""
    if breaches and breaches.expected_credit is not None:
        yield "Expected credit", lambda each: in_time.credit(each.breaches) if each.breaches else ""
    if customers:
        yield (
            "All customers: hours lost a year",
            lambda each: units.customer_hours(each.result, customers),
        )
    if (
        customers
        and breaches
        and breaches.expected_credit
        and not worth.are_shares(b.credit for b in breaches)
    ):
        periods = customers * HOURS_PER_YEAR / breaches.hours
        yield (
            "All customers: credits a year",
            lambda each: in_time.credit(each.breaches, periods, "") if each.breaches else "",
        )
    if served := found.today.served:
        yield f"The worst {served.kind}, and its downtime", _worst


def _worst(figures: Figures) -> str:
    if not (served := figures.served):
        return ""
    key = worst_first(served.scenario, served)[0]
    return f"{services.name_of(served.scenario, key)}, {units.downtime(served[key])}"


def _sums(plan: Plan) -> Table[int]:
    curve, scenario = plan.curve, plan.scenario
    columns: list[Column[int]] = [
        Column("Spending", lambda at: words.cost(plan, curve[at].cost)),
        Column("Saves", lambda at: worth.change_in_value(scenario, words.saving(plan, 0, at))),
        Column(
            "Change from the row above",
            lambda at: words.change_at(plan, at, ("add", "drop")),
            "left",
        ),
    ]
    return Table(range(len(curve)), columns)


def _curve(plan: Plan) -> Chart:
    """Heights start from the first region's value, so that small losses keep their digits."""
    scenario, best = plan.scenario, plan.scenario.values[0]
    losses = [
        (each := value_estimate(point.result)).origin - best + each.offset for point in plan.curve
    ]
    title = "Expected value" + f", in {scenario.currency} a year" * bool(scenario.currency)
    scale = 1.0
    if arrays_of(scenario).traffic:
        title, scale = "Traffic lost, in parts per million", 1e6
    elif not values_given(scenario):
        seconds = max(losses) * worth.SECONDS_PER_YEAR
        unit, size = next((u for u in _TIME_UNITS if seconds >= 2 * u[1]), _TIME_UNITS[-1])
        title, scale = f"Downtime, in {unit} a year", worth.SECONDS_PER_YEAR / size
    points = []
    for point, loss in zip(plan.curve, losses, strict=True):
        left = worth.change_in_value(scenario, loss, digits.UP)
        points.append((point.cost, scale * loss, f"{words.cost(plan, point.cost)} leaves {left}"))
    currency = words.currency(plan)
    title += f", minus {worth.money(best)}" * bool(best)
    return Chart(title, "Spending" + f", in {currency}" * bool(currency), points, plan.cost)
