"""What outages and breaches share: repair times, and the simulation of one threshold's spells."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from perfrs import _core
from perfrs._checks.wording import listed
from perfrs._core import Workers
from perfrs._display.labels import Labels, printable
from perfrs._engine.remote import Rebuildable
from perfrs._engine.run import DEFAULT_RTOL, Limits, Run
from perfrs._engine.sampling import Sampling, Source
from perfrs._engine.session import Method
from perfrs._model.arrays import Arrays, Floats
from perfrs.analysis.components import component_at
from perfrs.analysis.variants import beyond
from perfrs.errors import InputError
from perfrs.methods.failed_states import StateChoice, choice_for
from perfrs.scenario import Scenario, arrays_of, topology_of

_Period = tuple[float, Sequence[float]] | None
"""Its hours and the ascending allowances of downtime, if periods are wanted."""

_MOST_WORK = 1.8e9
"""The largest budget for setting up one kind of failed states."""
_TIME_FOR_SET_UP, _WORK_PER_SECOND = 0.5, 1e7
"""A set-up that outlasts this share of the time is made anew, with this budget per second left."""
_FEWEST_REPLICATIONS, _FEWEST_FOR_INTERVAL = 24, 8
"""Fewer say too little about their own spread to stop on, and a count of samples is raised to the
second figure."""
_FINEST_RTOL = 1e-4
"""A finer precision is out of sampling's reach, and would only prolong the set-up."""
_HOURS = (1e-12, 1e12)
"""Repair times outside this range are mistakes, and their rates could overflow."""
_NAMED = 5
_ARGUMENT_OF = {
    "link": "repair_time",
    "node": "node_repair_time",
    "risk_group": "each risk group a repair time",
}


def repair_hours(scenario: Scenario) -> Floats:
    """Per component. One that never changes gets an infinite time."""
    arrays = arrays_of(scenario)
    given = math.nan if arrays.repair_time is None else arrays.repair_time
    times = np.where(arrays.changing, given, math.inf)
    if len(missing := np.flatnonzero(np.isnan(times))):
        kinds = {component_at(scenario, index)[0] for index in missing.tolist()}
        arguments = [argument for kind, argument in _ARGUMENT_OF.items() if kind in kinds]
        raise InputError(
            f"There is no repair time for {_named(scenario, missing.tolist())}, which can fail. "
            f"Give {' and '.join(arguments)}, such as 4h."
        )
    odd = np.flatnonzero(arrays.changing & ((times < _HOURS[0]) | (times > _HOURS[1])))
    if len(odd):
        raise InputError(
            f"The repair time of {_named(scenario, odd[:1].tolist())} is {times[odd[0]]:g} hours. "
            f"Give one between {_HOURS[0]:g} and {_HOURS[1]:g}."
        )
    return times


def _named(scenario: Scenario, indices: Sequence[int]) -> str:
    labels = Labels(topology_of(scenario))
    members = (component_at(scenario, index) for index in indices[:_NAMED])
    names = [f"{kind.replace('_', ' ')} {labels.component(kind, key)}" for kind, key in members]
    return printable(listed(names, len(indices)))


def aimed_rtol(limits: Limits) -> float:
    """The precision that was asked for, or that about as many samples would give."""
    return limits.rtol or (2 / math.sqrt(limits.samples) if limits.samples else DEFAULT_RTOL)


def prepare(
    run: Run, method: Method, scenario: Scenario, threshold: float, period: _Period = None
) -> Rebuildable[_core.Spells]:
    arrays, hours = arrays_of(beyond(scenario, threshold)), repair_hours(scenario)
    choice = choice_for(method, max(aimed_rtol(run.limits), _FINEST_RTOL), _MOST_WORK)
    recipe = partial(_build, arrays, hours, run.key("pilots"), period)
    with run.keeping_back(1 - _TIME_FOR_SET_UP):
        built = recipe(choice, run.workers)
        is_late = built.pilot is None and run.expired
    if is_late:
        choice = choice._replace(most_work=_WORK_PER_SECOND * (run.seconds_left or 0.0))
        built = recipe(choice, run.workers)
    return Rebuildable(built, partial(recipe, choice))


def sample(
    run: Run,
    prepared: Rebuildable[_core.Spells],
    tally_of: Callable[[_core.Observations], _core.Tally],
    allowances: Sequence[float] = (),
    credits: Sequence[float] = (),
) -> _core.Observations | None:
    """Draws until the run's limits are met. Only periods take `allowances` and `credits`."""
    size, samples = _core.Spells.ANCHORS, run.limits.samples
    run.limits = replace(run.limits, samples=samples and max(samples, _FEWEST_FOR_INTERVAL * size))
    observe = partial(_core.Spells.observe, allowances=allowances, credits=credits)
    sampling = Sampling(run, Source(prepared, observe, size, _FEWEST_REPLICATIONS * size), "spells")
    sampling.until_precise(tally_of)
    return sampling.seen


def _build(
    arrays: Arrays, hours: Floats, seed: int, period: _Period, choice: StateChoice, pool: Workers
) -> _core.Spells:
    return _core.Spells(pool, arrays.system(), hours.tolist(), choice, seed, period)


def beyond_words(scenario: Scenario, threshold: float) -> str:
    """What being beyond one of the scenario's thresholds is called."""
    names = scenario.region_names[scenario.thresholds.index(threshold) + 1 :]
    return printable(names[0] if len(names) == 1 else f"{names[0]}, or worse")
