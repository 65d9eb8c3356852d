"""The rate of spells, where the probability of being beyond the threshold is exact.

A component with failure probability q and mean repair time t fails q / t times an hour. Its
Birnbaum importance is the chance that the others then leave it to decide the matter. The product
is the rate of the spells that it starts. The importance is also the derivative by q, so the whole
rate is the derivative of the probability as each q grows in proportion to q / t.
All this needs a monotone measure: otherwise the derivative sets some spells off against others.
Such a measure gets an exact rate only from every state.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from perfrs import _core
from perfrs._engine.run import Run
from perfrs._engine.session import Method
from perfrs._model.arrays import Floats
from perfrs._model.units import HOURS_PER_YEAR
from perfrs.analysis.variants import with_chance
from perfrs.methods.answer import entry_of, result_of, settle
from perfrs.methods.slopes import slopes_of
from perfrs.methods.solve import Solver
from perfrs.result import Result
from perfrs.scenario import Scenario, arrays_of

_STEP = 5e-4
"""The most that a step changes any probability, relatively. Truncation and rounding then each leave
about eleven digits."""
_STENCIL = {1: 8 / 12, 2: -1 / 12}
"""The central difference of the fourth order: the weight of each number of steps."""
_EVERY_STATE_WORK = 3e8
"""It is worth this much whatever sampling would take, which is never much less."""
_SMALLEST_CHANGE = 1e-7
"""A relative change of the probability below this is mostly rounding."""


class ExactRate(NamedTuple):
    probability: float
    per_year: float
    by_component: Floats | None
    """The spells a year that each one starts, if the method tells."""


def exact_rate(
    method: Method, scenario: Scenario, hours: Floats, run: Run, work: float
) -> ExactRate | None:
    """For a scenario with one threshold and the values 0 and 1, if about `work` is enough."""
    solver = Solver(method, run, scenario)
    if not solver.arrays.is_distance and not solver.reduced().is_monotone:
        return _from_every_state(solver, hours, work) if entry_of(method).settles else None
    solution = settle(solver, work)
    if solution is None or not (result := result_of(solution, solver)).exact:
        return None
    within, probability = result.probabilities.tolist()
    if not within or not probability:
        return ExactRate(probability, 0.0, np.zeros_like(hours))
    if not solution.has_slopes:
        rate = _differentiated(method, scenario, hours, run, result)
        return None if rate is None else ExactRate(probability, rate, None)
    solver = Solver(method, _insisting(run, by_component=True), scenario)
    if (solution := settle(solver, math.inf)) is None:
        return None
    birnbaum = np.maximum(slopes_of(solver, solution).birnbaum, 0)
    rates = arrays_of(scenario).failure * birnbaum * (HOURS_PER_YEAR / hours)
    return ExactRate(probability, math.fsum(rates), rates)


def _from_every_state(solver: Solver, hours: Floats, work: float) -> ExactRate | None:
    system, work = solver.arrays.system(), max(work, _EVERY_STATE_WORK)
    found = _core.Spells.from_every_state(solver.run.workers, system, hours.tolist(), work)
    return found and ExactRate(found[0], math.fsum(found[1]), np.array(found[1]))


def _insisting(run: Run, by_component: bool = False) -> Run:
    """A run that asks for the exact answer, by the same deadline."""
    new = replace(run, limits=replace(run.limits, rtol=0.0), by_component=by_component)
    new.hurry(run.allowance)
    return new


def _differentiated(
    method: Method, scenario: Scenario, hours: Floats, run: Run, result: Result
) -> float | None:
    down, up = arrays_of(scenario).failure, arrays_of(scenario).reliability
    growth, changing = down / hours, np.isfinite(hours)
    step = _STEP * float((np.minimum(down, up)[changing] / growth[changing]).min())
    # The less likely region has the digits.
    region = int(result.probabilities.argmin())
    change = 0.0
    for steps, weight in _STENCIL.items():
        for sign in (1, -1):
            moved = sign * steps * step * growth
            variant = with_chance(scenario, slice(None), down + moved, up - moved)
            if (found := settle(Solver(method, _insisting(run), variant), math.inf)) is None:
                return None
            change += sign * weight * found.tally.estimate(1 + region).value
    if abs(change) < _SMALLEST_CHANGE * result.probabilities[region]:
        return None
    return abs(change) / step * HOURS_PER_YEAR
