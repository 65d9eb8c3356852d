"""How the work of choosing upgrades is spent: on the search, on the proof, and on the curve."""

import math
from collections.abc import Sequence

from perfrs import _core
from perfrs._engine.run import DEFAULT_RTOL, Run
from perfrs._engine.session import Method
from perfrs._model.extension import Extension
from perfrs.analysis.plan.appraisal import without_the_idle
from perfrs.analysis.portfolio.weights import Weights, for_core
from perfrs.methods.failed_states import choice_for
from perfrs.scenario import Scenario
from perfrs.upgrades import Upgrade

Choice = list[int]
"""Offers by number."""

_STATES_RTOL, _STATES_WORK = 0.03, 1e7
"""The aim and the budget of one choice's failed states. A plan needs about a hundred choices'."""
_TRAFFIC_WORK, _TRAFFIC_PER_SECOND = 1.2e10, 5e7
"""For traffic one set of states serves most choices, so it gets far more: a part of `max_time`."""
_SEARCH_WORK = 2.5e9
"""For improving on the greedy choice. A unit of work is about a nanosecond of one core."""
_SEARCH_STEPS = 10
"""The progress bar moves between them."""
_PROOF_WORK = 2e9
_LONG_SHOT_WORK = 1e8
_MOST_CHOICES = 1e6
"""With more affordable choices a proof is a long shot, unless whole branches fall at once."""
_QUICK_PROOF_WORK = 4e8
_FINER = 0.01
"""After a quick proof, a second one with this share of the tolerance settles near ties."""
_CURVE_POINTS = 8
_POINT_WORK = 1e8
"""For the search at each smaller budget. After a quick proof, for a proof there too."""


def planner_for(
    run: Run,
    method: Method,
    scenario: Scenario,
    extension: Extension,
    offers: Sequence[Upgrade],
    services: Weights | None,
    payback: float | None = None,
) -> _core.Planner:
    shares = for_core(scenario, services, extension.arrays.node_count) if services else []
    changes = [
        (offer.cost, [(g.component, *g.chance, g.partner) for g in grades], list(wider.items()))
        for offer, grades, wider in zip(offers, extension.grades, extension.capacities, strict=True)
    ]
    work, values = _STATES_WORK, list(scenario.values)
    if extension.arrays.has_amounts:
        work = min(_TRAFFIC_WORK, _TRAFFIC_PER_SECOND * (run.limits.max_time or math.inf))
        values = [0.0]
    system, source = extension.arrays.system(), choice_for(method, _STATES_RTOL, work)
    objective = values, shares, 1 / (payback or math.inf)
    return _core.Planner(run.workers, system, objective, changes, source, run.key("plan"))


def searched(run: Run, planner: _core.Planner, budget: float) -> tuple[Choice, bool]:
    """Also says whether there was time for the greedy choice."""
    planner.start(run.workers, budget, [])
    finished = not run.expired
    first = planner.work
    for step in range(_SEARCH_STEPS):
        if run.progress is not None:
            run.progress.update(step / _SEARCH_STEPS, "searching")
        work = first + _SEARCH_WORK * (step + 1) / _SEARCH_STEPS - planner.work
        if run.expired or not planner.improve(run.workers, work):
            break
    planner.trim(run.workers)
    return planner.best, finished


def proved(
    run: Run,
    planner: _core.Planner,
    costs: Sequence[float],
    budget: float,
    best: Choice,
    is_charged: bool,
) -> tuple[Choice, bool, bool]:
    """The best choice now, whether that is proved, and whether the proof was quick.

    If spending `is_charged`, buying everything is not the answer even where the budget allows it.
    """
    tolerance = run.limits.tolerance
    work = _LONG_SHOT_WORK
    if (sum(costs) <= budget and not is_charged) or _count_choices(costs, budget) <= _MOST_CHOICES:
        work = _PROOF_WORK if tolerance else math.inf
    best, optimal, spent = planner.prove(run.workers, budget, best, tolerance, work)
    is_quick = optimal and spent <= _QUICK_PROOF_WORK
    if is_quick and tolerance:
        best = planner.prove(run.workers, budget, best, _FINER * tolerance, _QUICK_PROOF_WORK)[0]
    if (kept := without_the_idle(run, planner, costs, best)) != best and optimal:
        # A smaller choice has only what is left of the tolerance to be proved with.
        again, optimal, _ = planner.prove(run.workers, budget, kept, tolerance, work)
        kept = again if optimal else kept
    return kept, optimal, is_quick


def _count_choices(costs: Sequence[float], budget: float) -> float:
    """About how many choices are affordable, by a knapsack count in hundredths of the budget."""
    ways = [1.0] + [0.0] * 100
    for cost in (cost for cost in costs if cost <= budget):
        size = round(100 * cost / budget) if cost else 0
        ways = [count + (ways[i - size] if i >= size else 0) for i, count in enumerate(ways)]
    return sum(ways)


def cheaper_choices(
    run: Run, planner: _core.Planner, costs: Sequence[float], best: Choice, prove: bool
) -> list[Choice]:
    """The best found for evenly spaced budgets below the cost of `best`, dearest first."""
    found, total = [best], sum(costs[index] for index in best)
    end = planner.work + _CURVE_POINTS * _POINT_WORK
    for step in range(_CURVE_POINTS - 1, 0, -1):
        budget = total * step / _CURVE_POINTS
        if sum(costs[index] for index in found[-1]) <= budget:
            continue
        planner.start(run.workers, budget, found[-1])
        planner.improve(run.workers, min(_POINT_WORK, end - planner.work))
        choice = planner.best
        if prove:
            tolerance = _FINER * DEFAULT_RTOL
            choice = planner.prove(run.workers, budget, choice, tolerance, _POINT_WORK)[0]
        if not choice:
            break
        found.append(choice)
    return found[1:]
