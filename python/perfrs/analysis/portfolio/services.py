"""One result for each of many services, by the cheapest means that reaches the precision.

First comes the shared sweep. Then each service gets a small tree or a short list of cutsets, and
last a run of its own if it is still unfinished. Each stage draws fresh samples, so all errors are
independent.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from perfrs._engine.run import Run
from perfrs._engine.session import Method, Session
from perfrs._model.arrays import Indices
from perfrs._model.estimate import Estimate
from perfrs.analysis.variants import between
from perfrs.methods import shared
from perfrs.methods.answer import answer, entry_of, name_of
from perfrs.methods.options import max_memory_of
from perfrs.result import Result, region_estimates, value_estimate
from perfrs.scenario import Scenario, arrays_of, values_given

_TREE_WORK = 1e8
"""The most work on one service's tree. One that needs more is better served by other methods."""
_EXACT_TREE_WORK = 1e7
"""The same if only the exact answer will do, since other exact methods overtake a tree sooner."""
_EXACT_WORK, _EXACT_WORK_EACH = 1e8, 2.5e6
"""The work that may go into finishing small trees: for all services together, and for any one."""
_WORK_PER_SECOND = 3e8
"""Of `max_time`, for a first pass that gives every service a figure even on a slow machine."""
_SERVICES_PER_JOB, _FEWEST_JOBS = 64, 16
"""A job's services are what the threads share. Jobs are what an executor's workers share."""
_LISTS_PER_JOB = 128
"""Lists differ widely in their work, so the threads wait less for each other in larger jobs."""
_LIST_WORK = (6e6, 6e7)
"""The most work on one service's list: in a first pass, which finishes most and gives all a figure,
and in a second, which takes about what a run of its own would."""
_FEWEST_FOR_LISTS = 48
"""Fewer services can each afford a run of their own, which tests more than a list does."""
_LARGE_NETWORK = 2000
"""From so many links, the set-up of a service's tree takes longer than a short list does."""
_TRIED = 6
"""So many services try their trees before the rest choose, and so many check the lists."""
_LEAST_SECONDS_FOR_CHECKS = 5.0
"""Otherwise they may take as long as the lists did."""
_DISAGREEMENT = 5
"""A list is refuted by a run that is this many standard errors away."""
_ROUNDING = 1e-9


def answer_all(session: Session, scenario: Scenario, terminals: Indices) -> list[Result]:
    """Each row of `terminals` is a service: a pair, a site if there are gateways, or a circuit."""
    services = _Services(session, scenario, terminals)
    limits, entry = session.limits, entry_of(session.method)
    if services.arrays.fixed:
        if entry.splits_services:
            services.solve_circuits()
    elif entry.sweeps_services and services.ends.shape[1] == 2 and len(terminals) > 1:
        wants_trees = entry.splits_services and limits.rtol is not None and limits.samples is None
        if wants_trees or len(scenario.values) == 2:
            worth = shared.SWEEP_WORK + shared.SWEEP_WORK_PER_SERVICE * len(terminals)
            services.sweep(math.inf if limits.rtol == 0 or not entry.splits_services else worth)
        if wants_trees:
            services.grow_trees_and_lists()
    services.run_alone(services.unfinished())
    return session.marked(result or services.blank for result in services.results)


def swept_results(session: Session, scenario: Scenario, terminals: Indices) -> list[Result]:
    """Every service's exact result if one quick sweep gives them all, and otherwise none."""
    services = _Services(session, scenario, terminals)
    if len(scenario.values) == 2:
        services.sweep(shared.SWEEP_WORK)
    return [] if services.unfinished() else list(filter(None, services.results))


class _Services:
    """The results so far, and the stages that add to them."""

    def __init__(self, session: Session, scenario: Scenario, terminals: Indices) -> None:
        self.session, self.scenario, self.terminals = session, scenario, terminals
        # The model's own terminals play no part, and two are quicker to send than all.
        self.arrays, self.ends = replace(arrays_of(scenario), terminals=terminals[0]), terminals
        if self.arrays.gateways:
            self.ends = np.insert(terminals, 0, self.arrays.node_count, axis=1)
        self.results: list[Result | None] = [None] * len(terminals)
        self.blank = unknown_result(session, scenario)
        self.connected = np.full((len(terminals), 2), np.nan)

    def unfinished(self) -> list[int]:
        return [at for at, result in enumerate(self.results) if not (result and result.converged)]

    def sweep(self, worth: float) -> None:
        run, memory = self.session.new_run(share_of_time=0.5), max_memory_of(self.session.method)
        if (chances := shared.connectivity(run, self.arrays, self.ends, memory, worth)) is None:
            return
        if len(self.scenario.values) == 2:
            self.results = shared.exact_results(run, self.blank, chances)
        self.connected = np.where(chances[:, 1:] < shared.LEAST_PROBABILITY, np.nan, chances)

    def solve_circuits(self) -> None:
        fixed, run = self.arrays.fixed, self.session.new_run()
        assert fixed is not None
        chosen = replace(
            arrays_of(self.scenario), measure=fixed.only(self.terminals[:, 0].tolist())
        )
        self.results = shared.circuit_results(run, chosen, self.blank)

    def grow_trees_and_lists(self) -> None:
        """A few services try each. Trees come first, unless they fail or lists are far quicker."""
        left, may_list = self.unfinished(), bool(self.session.limits.rtol)
        tried = _spread(left) if may_list and len(left) >= _FEWEST_FOR_LISTS else []
        if tried and len(self.arrays.tails) >= _LARGE_NETWORK:
            listed = (each for _, each in self._batches(tried, _LIST_WORK[0], by_lists=True))
            if sum(bool(each and each.converged) for each in listed) >= len(tried) - 1:
                self._grow_lists()
                return
        self._grow_trees(tried)
        if 2 * len(set(tried) & set(self.unfinished())) < max(len(tried), 1):
            self._grow_trees([at for at in left if at not in tried])
        if may_list:
            self._grow_lists()

    def _grow_trees(self, chosen: list[int]) -> None:
        session = self.session
        most = _TREE_WORK if session.limits.rtol else _EXACT_TREE_WORK
        most = min(most, max_memory_of(session.method))
        hurried = min(most, _WORK_PER_SECOND * (session.total_time or math.inf) / len(self.ends))
        for work in dict.fromkeys([hurried, most]):
            for at, result in self._batches(chosen, work, is_hurried=work < most):
                self.results[at] = result
            chosen = [at for at in chosen if (found := self.results[at]) is None or found.cut_short]

    def _grow_lists(self) -> None:
        """What rests on an assumption is kept only if runs of their own bear some of it out."""
        if len(self.unfinished()) < _FEWEST_FOR_LISTS:
            return
        started = time.time()
        for work in _LIST_WORK:
            for at, result in self._batches(self.unfinished(), work, by_lists=True):
                if result and (result.converged or not (self.results[at] or result).samples):
                    self.results[at] = result
        assumed = {at: each for at, each in enumerate(self.results) if each and each.assumption}
        checked = _spread(list(assumed))
        # A check that stalls must not hold up the answer.
        seconds = max(time.time() - started, _LEAST_SECONDS_FOR_CHECKS)
        if (left := self.session.seconds_left) is not None:
            seconds = min(seconds, left / 2)
        checks = self._runs(replace(self.session, total_time=seconds, started=time.time()), checked)
        if not all(map(_allows, checks, (assumed[at] for at in checked))):
            for at, result in assumed.items():
                self.results[at] = _unassumed(result)

    def _batches(
        self, chosen: list[int], work: float, is_hurried: bool = False, by_lists: bool = False
    ) -> Iterator[tuple[int, Result | None]]:
        key, every_threshold = self.session.new_run().key, not values_given(self.scenario)
        exact_work = min(_EXACT_WORK / len(self.ends), _EXACT_WORK_EACH)
        batch = partial(shared.Batch, self.arrays, self.blank, every_threshold)

        def job(group: list[int]) -> shared.Batch:
            ends = self.ends[group]
            seeds = np.array([key("tree", *pair) for pair in ends.tolist()], dtype=np.uint64)
            return batch(ends, self.connected[group], seeds, work, exact_work, is_hurried, by_lists)

        size = min(max(len(chosen) // _FEWEST_JOBS, 2), _SERVICES_PER_JOB)
        size = _LISTS_PER_JOB if by_lists else size
        groups = [chosen[start : start + size] for start in range(0, len(chosen), size)]
        outcomes = self.session.try_all(list(map(job, groups)), lambda _: False)
        for group, found in zip(groups, outcomes, strict=True):
            yield from zip(group, found or (), strict=False)

    def run_alone(self, chosen: list[int]) -> None:
        for at, result in zip(chosen, self._runs(self.session, chosen), strict=True):
            self.results[at] = _preferred(self.results[at], result)

    def _runs(self, session: Session, chosen: list[int]) -> list[Result | None]:
        rows = self.terminals[chosen].tolist()
        jobs = [partial(_answer, session.method, self.scenario, row) for row in rows]
        return session.try_all(jobs, lambda result: result.converged)


def _spread(services: list[int]) -> list[int]:
    """A few, from all along the list."""
    step = max(len(services) // _TRIED, 1)
    return services[step // 2 :: step][:_TRIED]


def _allows(alone: Result | None, listed: Result) -> bool:
    """Whether a run of the service's own, which may be cut short, finds no more than its list."""
    for own, other in zip(region_estimates(alone or listed), region_estimates(listed), strict=True):
        errors = own.standard_error * bool(own.below) + other.standard_error
        excess = abs(own.offset) - (1 + _ROUNDING) * abs(other.offset)
        if own.origin == other.origin and excess > _DISAGREEMENT * errors:
            return False
    return True


def _unassumed(result: Result) -> Result:
    """With the certain interval."""
    value, *regions = (
        replace(each, below=None, above=None)
        for each in (value_estimate(result), *region_estimates(result))
    )
    return replace(result, converged=False, assumption=None, _value=value, _regions=tuple(regions))


def _answer(method: Method, scenario: Scenario, terminals: Sequence[int], run: Run) -> Result:
    # Its random numbers must not depend on which other services were left.
    run.stream = ("service", *terminals)
    return answer(method, between(scenario, terminals), run)


def _preferred(earlier: Result | None, later: Result | None) -> Result | None:
    """The later, unless it was cut short sooner. Taking the narrower would favour lucky samples."""
    if earlier is None or later is None:
        return earlier or later
    got_further = later.converged or (later.samples and later.seconds > earlier.seconds)
    return later if got_further else earlier


def unknown_result(session: Session, scenario: Scenario) -> Result:
    """For a service that time did not reach: it could be in any region."""
    values = scenario.values
    others = (Estimate(0.0, 0.0, 0.0, 1.0),) * (len(values) - 1)
    return Result(
        exact=False,
        converged=False,
        method=name_of(session.method).replace("auto", "partition"),
        samples=0,
        seed=session.seed,
        seconds=0.0,
        setup_seconds=0.0,
        thresholds=arrays_of(scenario).thresholds,
        values=values,
        _value=Estimate(values[0], 0.0, min(values) - values[0], max(values) - values[0]),
        _regions=(Estimate(1.0, 0.0, -1.0, 0.0), *others),
    )
