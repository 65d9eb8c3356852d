"""The paper's method: settle the events of pathsets and cutsets exactly, and sample the rest.

The events exclude each other, and each lies within one region. So a region's probability is that
of its event, plus the open mass times its share of the samples drawn given that no event holds.
That is unbiased whatever the sets are (Robledo and Sartor, INRIA research report 8267, 2013).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, get_args

from perfrs import _core
from perfrs._engine.run import Run
from perfrs._engine.scheduler import Scheduler, Solution
from perfrs._model.arrays import Arrays
from perfrs._model.set_checks import settled_masses
from perfrs._model.sets import Sets
from perfrs._model.stored import Stored
from perfrs.edge_sets import EdgeSets, numbered_for
from perfrs.errors import InputError
from perfrs.heuristics.set_search import DEFAULT_TRIES, DEFAULT_WORK, SetSearch
from perfrs.methods.crude import crude_sampler
from perfrs.methods.solve import Solver
from perfrs.scenario import Scenario, arrays_of, topology_of

_SamplerName = Literal["auto", "sequential", "table"]
_FIRST_LOOK_WORK = 30_000_000
"""Enough search for a first solution on most networks, which tells how much sampling is ahead."""
_SEARCH_SHARE = 0.25
"""The search gets this much work for each unit of sampling, and at most this share of the time."""
_MOST_SAMPLES = 1e12
"""Stands for a run with no limit in sight. It would take hours."""
_DRAW_WORK, _LINK_WORK = 5, 0.1
"""What a sample costs in the kernel: a fixed part, and a part per link and search."""
_INTERVAL_FACTOR = 4
"""A 95% interval reaches about two standard errors each way, and the samples go by its square."""


@dataclass(frozen=True)
class Conditional(Stored):
    """The method of Robledo and Sartor (2013), to be given to `Estimator`.

    Parameters
    ----------
    sets : EdgeSets, optional
        By default they are found, with an effort that follows the sampling ahead. Sets made for
        another scenario are checked against the one being run, so they can be reused at another
        reliability. An `EdgeSets` that holds no sets makes the method crude Monte Carlo.
    sampler : {"auto", "sequential", "table"}
        How the components of the sets are drawn: one after the other, or all at once from a table
        of their states, which takes up to 24 components. "auto" takes the one with less work.

    Examples
    --------
    >>> import perfrs
    >>> estimator = perfrs.Estimator(perfrs.Conditional(sampler="table"), rtol=1e-3, rng=1)
    >>> round(estimator.run(perfrs.datasets.antel(0.99)).value, 2)
    0.33
    """

    sets: EdgeSets | None = None
    sampler: _SamplerName = "auto"

    def __post_init__(self) -> None:
        if self.sets is not None and not isinstance(self.sets, EdgeSets):
            raise InputError(
                f"sets is a {type(self.sets).__name__}; give EdgeSets(scenario, pathsets, "
                "cutsets), or None to have them found"
            )
        if not isinstance(self.sampler, str) or self.sampler not in get_args(_SamplerName):
            raise InputError(f"sampler is {self.sampler!r}; give 'auto', 'sequential' or 'table'")


def prepare(
    method: Conditional, scenario: Scenario, run: Run
) -> Callable[[_core.Workers], _core.Sampler]:
    """Find or check the sets, and return a picklable recipe for their sampler."""
    arrays, samples, rtol = arrays_of(scenario), run.limits.samples, run.limits.rtol
    if method.sets is None:
        seconds = run.seconds_left and _SEARCH_SHARE * run.seconds_left
        set_search = SetSearch(arrays, "adaptive", DEFAULT_TRIES, run.key("sets"), seconds)
        set_search.run(work=_FIRST_LOOK_WORK)
        settled = [region.best.settled for region in set_search.regions]
        rest = min(region.best.unsettled for region in set_search.regions)
        ahead = _samples_ahead(settled, rest, samples, rtol)
        work = min(_SEARCH_SHARE * ahead * _sample_work(arrays), DEFAULT_WORK)
        if work > _FIRST_LOOK_WORK:
            set_search.run(work=work - _FIRST_LOOK_WORK)
        if set_search.cut_short:
            run.workers.mark_cut_short()
        sets = set_search.sets(table=method.sampler == "table", quick=True)
    else:
        sets = numbered_for(method.sets, scenario)
        settled = settled_masses(arrays, topology_of(scenario), sets, method.sampler)
        ahead = _samples_ahead(settled, 1 - max(settled), samples, rtol)
    if not any(each.size for each in sets):
        return partial(crude_sampler, arrays)
    return partial(_conditional, arrays, sets, method.sampler, ahead)


def _samples_ahead(
    settled: Sequence[float], rest: float, samples: int | None, rtol: float | None
) -> float:
    """A rough count. ``rest`` is the mass outside the likeliest event, and so bounds what is open.

    The other events are a lower bound on the probability of the regions that make the value.
    """
    degraded = math.fsum(sorted(settled)[:-1])
    needed = _INTERVAL_FACTOR * rest / degraded / rtol / rtol if rtol and degraded else math.inf
    return min(needed, samples or math.inf, _MOST_SAMPLES)


def _sample_work(arrays: Arrays) -> float:
    one_search = arrays.directed or arrays.gateways or math.isinf(arrays.thresholds[0])
    searches = 1 if one_search else len(arrays.terminals) - 1
    return _DRAW_WORK + _LINK_WORK * len(arrays.tails) * searches


def _conditional(
    arrays: Arrays, sets: Sequence[Sets], sampler: str, samples: float, workers: _core.Workers
) -> _core.Sampler:
    formula = _core.Formula(workers, arrays.system(), len(arrays.gateways), sets)
    return formula.sampler(workers, sampler, samples)


def start(solver: Solver) -> Scheduler | Solution:
    assert isinstance(solver.method, Conditional), "the registry gives each method its own settings"
    if not solver.arrays.is_distance:
        raise InputError("the method 'conditional' is only for distances over any path; use 'auto'")
    recipe = prepare(solver.method, solver.scenario, solver.run)
    return solver.schedule_sampler("conditional", recipe)
