"""The best upgrades for a budget, and the best that smaller budgets would buy.

The search and the proof are in the Rust core, which describes them. The values that are reported
come from runs of their own afterwards, so that being chosen does not flatter them.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from perfrs._checks.numbers import non_negative, plain
from perfrs._checks.wording import notify, shown, suggestion
from perfrs._display.answers import Answer
from perfrs._display.table import Table
from perfrs._engine.run import DEFAULT_RTOL, Run
from perfrs._engine.session import Session
from perfrs._model import repairs
from perfrs._model.extension import Extension
from perfrs._model.offers import check_currency, checked_offers
from perfrs._model.stored import Stored
from perfrs.analysis import summary
from perfrs.analysis.plan import choices, words
from perfrs.analysis.plan.appraisal import Appraisal, appraised, bare
from perfrs.analysis.portfolio.shared_states import mean_result
from perfrs.analysis.portfolio.weights import above_zero, by_key, by_service
from perfrs.errors import InputError
from perfrs.methods.answer import answer
from perfrs.methods.failed_states import is_believed
from perfrs.result import Result, value_estimate
from perfrs.scenario import Scenario, arrays_of, extension_of, values_given
from perfrs.upgrades import Upgrade

_SEARCH_TIME = 0.6
"""The share of a `max_time` that the search may take. The estimates get the rest."""
_CURVE_TIME = 0.12
"""The share that is kept for the inner points of the curve, after the values before and after."""
_APPRAISAL_TIME = 0.2
"""The share of the search's time that is kept for the offers' gains."""


@dataclass(frozen=True)
class Spending(Stored):
    """One point of a plan's curve: the best choice found that costs no more."""

    cost: float
    chosen: tuple[Upgrade, ...]
    result: Result


@dataclass(frozen=True, repr=False)
class Plan(Stored, Answer):
    """What `Estimator.plan` returns.

    Attributes
    ----------
    chosen : tuple of Upgrade
        In the order that they were offered.
    cost : float
    before, after : Result
        Without and with them.
    optimal : bool
        It is proved that no affordable choice is better by more than ``rtol``.
    converged : bool
        Time did not run out on the greedy choice or on any result, and no samples were doubted.
    cut_short : bool
        The time limit changed the search or a result, so the same seed may give another plan.
    curve : tuple of Spending
        By rising cost, from buying nothing to this plan. Each has `cost`, `chosen` and `result`.
    scenario : Scenario
    offers : tuple of Appraisal
        Every offer, with `upgrade`, `chosen`, `gain_alone` and `gain_at_margin`.
    budget, payback, weights
        As they were given. With `weights`, every result is a weighted mean.
    """

    scenario: Scenario
    offers: tuple[Appraisal, ...]
    budget: float
    curve: tuple[Spending, ...]
    optimal: bool
    converged: bool
    weights: Mapping[Hashable, float] | None = None
    payback: float | None = None

    _format_version = 2

    def _restore(self, state: dict[str, Any], version: int) -> None:
        if version < 2:
            chosen = state["curve"][-1].chosen
            state["offers"] = tuple(Appraisal(each, each in chosen) for each in state["offers"])
        vars(self).update(state)

    @property
    def chosen(self) -> tuple[Upgrade, ...]:
        return self.curve[-1].chosen

    @property
    def cost(self) -> float:
        return self.curve[-1].cost

    @property
    def before(self) -> Result:
        return self.curve[0].result

    @property
    def after(self) -> Result:
        return self.curve[-1].result

    def _table(self) -> Table[int]:
        return words.curve_table(self)

    def _outline(self) -> str:
        names = ", ".join(shown(upgrade.name) for upgrade in self.chosen)
        return (
            f"<Plan: [{names}] for {words.cost(self, self.cost)}{words.terms(self)}, value "
            f"{summary.value(self.before)} -> {summary.value(self.after)}, {words.standing(self)}>"
        )

    def _title(self) -> str:
        return f"Value against spending. The last row is {words.standing(self)}."


def run(
    session: Session,
    scenario: Scenario,
    upgrades: Iterable[Upgrade],
    budget: float,
    weights: Mapping[Any, float] | None,
    payback: float | None,
) -> Plan:
    offers: list[Upgrade] = list(map(bare, checked_offers(upgrades)))
    budget = math.inf if plain(budget) == math.inf else non_negative(budget, "budget")
    years = None if payback is None else _checked_payback(scenario, payback)
    services = None if weights is None else above_zero(by_service(scenario, weights))
    extension = extension_of(scenario, offers)
    _warn_of_likely_mistakes(scenario, extension)
    check_currency(offers, scenario.currency)

    search, method = session.new_run(_SEARCH_TIME), session.method
    planner = choices.planner_for(search, method, scenario, extension, offers, services, years)
    costs = [offer.cost for offer in offers]
    with search.keeping_back(_APPRAISAL_TIME):
        best, finished = choices.searched(search, planner, budget)
        best, optimal, is_quick = choices.proved(search, planner, costs, budget, best, bool(years))
        cheaper = choices.cheaper_choices(search, planner, costs, best, is_quick)
    finished &= optimal or is_believed(planner)
    is_exact = optimal and session.limits.rtol == 0
    records = appraised(search, planner, offers, best, is_exact)

    picked = [[], best, *cheaper] if best else [best]
    bought = [tuple(offers[index] for index in sorted(choice)) for choice in picked]
    job = partial(mean_result, method, services) if services else partial(answer, method)
    jobs = [partial(job, scenario.upgraded(*each)) for each in bought]
    if session.limits.rtol is not None and session.limits.rtol < DEFAULT_RTOL and not is_quick:
        jobs[2:] = [partial(_roughly, each) for each in jobs[2:]]
    time_for_ends = session.total_time and session.total_time * (1 - _CURVE_TIME * bool(cheaper))
    results = replace(session, total_time=time_for_ends, stream=("ends",)).run_all(jobs[:2])
    results += session.run_all(jobs[2:])
    spent = (math.fsum(each.cost for each in chosen) for chosen in bought)
    points = sorted(map(Spending, spent, bought, results), key=lambda p: (p.cost, len(p.chosen)))
    curve = _falling(points, years, is_precise=session.limits.rtol is not None)
    if curve[-1] is not points[-1]:
        best = [index for index, offer in enumerate(offers) if offer in curve[-1].chosen]
        records = appraised(session.new_run(), planner, offers, best, is_exact)
        optimal &= _lead(curve[-1], points[-1], years) >= 0
    converged = finished and all(result.converged for result in results)
    named = by_key(scenario, services) if services else None
    return Plan(scenario, records, budget, curve, optimal, converged, named, years)


def _checked_payback(scenario: Scenario, payback: object) -> float:
    if arrays_of(scenario).traffic:
        raise InputError("payback needs values in money, and a Traffic has none. Give a budget.")
    if not values_given(scenario):
        raise InputError(
            "payback weighs costs against values, and the scenario has none. Give it values in "
            "money a year, such as values=[0, 2e6]."
        )
    return repairs.years(payback, "payback")


def _lead(cheaper: Spending, dearer: Spending, payback: float | None) -> float:
    """By how much the cheaper is the better, less what the errors could account for."""
    saved = (dearer.cost - cheaper.cost) / (payback or math.inf)
    error = math.hypot(cheaper.result.standard_error, dearer.result.standard_error)
    return value_estimate(dearer.result) - value_estimate(cheaper.result) + saved - 2 * error


def _falling(
    points: list[Spending], payback: float | None, is_precise: bool
) -> tuple[Spending, ...]:
    """The points that buy more than every cheaper one, up to the plan.

    That is the last, unless the results show that it gains nothing, or no more than a cheaper one.
    """
    first, plan = points[0], points[-1]
    for point in reversed(points[:-1]):
        if point.result.converged and plan.result.converged and is_precise:
            gains_nothing = value_estimate(plan.result) - value_estimate(first.result) >= 0
            if _lead(point, plan, payback) >= 0 or (point is first and gains_nothing):
                plan = point
    curve = [first]
    for point in points[1 : points.index(plan)]:
        above, own, below = (value_estimate(each.result) for each in (curve[-1], point, plan))
        if above - own > 0 and own - below > 0:
            curve.append(point)
    return (first,) if plan is first else (*curve, plan)


def _roughly(job: partial[Result], run: Run) -> Result:
    """The inner points of the curve are not worth a long run each."""
    run.limits = replace(run.limits, rtol=DEFAULT_RTOL)
    return job(run)


def _warn_of_likely_mistakes(scenario: Scenario, extension: Extension) -> None:
    values = scenario.values
    if values[-1] < values[0]:
        notify(
            "A plan seeks the lowest value, and here a longer distance has a lower one. Give the "
            "values as costs, such as 0 for the best region and 1 for the worst."
        )
    if arrays_of(scenario).fixed and extension.new_rows:
        notify(
            "A new link gains nothing for circuits on fixed routes, which stay where they are. To "
            "see what it could give, ask for the best routes on the upgraded network."
        )
    topology, new_links = extension.topology, extension.topology.links[len(scenario.links) :]
    uses = Counter(end for link in new_links for end in link[:2])
    for node in [node for node in topology.nodes[len(scenario.nodes) :] if uses[node] == 1][:3]:
        hint = suggestion(node, topology.labels[: len(scenario.nodes)])
        notify(f"{shown(node)} is not in the network, and only one offered link leads to it.{hint}")
