"""Many services on one network: the work that they share, and the little that each then needs.

A service is a pair of terminals, or one terminal against the gateways. One frontier sweep gives
every service's exact chance of being cut off. The rest is left to a partition or a list of cutsets
for each service, which the Rust core grows without coming back to Python in between.
"""

import time
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from perfrs import _core
from perfrs._engine import tuning
from perfrs._engine.question import Masses, Question
from perfrs._engine.run import Run
from perfrs._model.arrays import Arrays, Floats, Indices
from perfrs._model.estimate import Estimate
from perfrs.methods import frontier
from perfrs.result import Result

LEAST_PROBABILITY = 1e-300
"""A smaller one may have underflowed, which only a run of the service's own can tell."""
SWEEP_WORK = 2e8
"""A shared sweep that takes this much work is always worth having."""
SWEEP_WORK_PER_SERVICE = 4e6
"""It may take this much more for each service, which is about what sampling one takes."""
_NO_CROWD = (
    "The interval assumes that the cutsets too unlikely to be listed do not come in a crowd. The "
    "list showed none."
)


def connectivity(
    run: Run, arrays: Arrays, ends: Indices, max_memory: float, worth: float
) -> Floats | None:
    """By row of `ends`, the exact chances of connected and of cut off, if `worth` work gives them.

    With gateways, the first of each row is the root: the node after the last.
    """
    if frontier.obstacle(arrays) is not None:
        return None
    sweep = _core.Pairwise.plan(run.workers, arrays.system(), ends)
    if sweep is None or sweep.forecast[0] > worth or sweep.forecast[1] > max_memory:
        return None
    chances = sweep.solve(run.workers, tuning.MISPREDICTION * worth, max_memory)
    return None if chances is None else np.array(chances)


def exact_results(run: Run, blank: Result, chances: Floats) -> list[Result | None]:
    """Fills in `blank`, which has two regions. None where a chance may have underflowed."""
    seconds, (near, far) = run.elapsed / len(chances), blank.values
    fields = vars(replace(blank, exact=True, converged=True, method="frontier"))
    fields |= {"seconds": seconds, "setup_seconds": seconds}

    def result(connected: float, cut_off: float) -> Result:
        # Everything is measured from the likelier region, by the chance of the other.
        usual = connected >= cut_off
        rare = cut_off if usual else connected
        change = rare * (far - near if usual else near - far)
        regions = Estimate(1.0, -rare, -rare, -rare), Estimate(0.0, rare, rare, rare)
        fields["_value"] = Estimate(near if usual else far, change, change, change)
        fields["_regions"] = regions if usual else regions[::-1]
        return Result(**fields)

    return [result(*row) if min(row) >= LEAST_PROBABILITY else None for row in chances.tolist()]


def circuit_results(run: Run, arrays: Arrays, blank: Result) -> list[Result | None]:
    """Each circuit's exact result. None where it has many routes, or a chance may underflow."""
    found = _core.circuit_regions(run.workers, arrays.system())
    question, seconds = Question(blank.values, range(len(blank.values))), run.elapsed / len(found)
    exact = replace(blank, exact=True, converged=True, method="enumeration")

    def result(regions: list[float]) -> Result:
        tally = _core.Tally(question, Masses(regions, [0.0] * len(regions)))
        value, *own = map(tally.estimate, range(len(regions) + 1))
        return replace(
            exact, seconds=seconds, setup_seconds=seconds, _value=value, _regions=tuple(own)
        )

    return [result(regions) if regions else None for regions in found]


@dataclass(frozen=True)
class Batch:
    """A job: a tree or a list for each of some services. It leaves out those it did not reach."""

    arrays: Arrays
    blank: Result
    """What each service's findings are filled into."""
    every_threshold: bool
    """Whether `rtol` governs the chance of passing each threshold, and not the value."""
    ends: Indices
    chances: Floats
    """As `connectivity` gives them, or NaN."""
    seeds: NDArray[np.uint64]
    max_work: float
    exact_work: float
    is_hurried: bool
    """Whether `max_work` comes from the time limit."""
    by_lists: bool

    def __call__(self, run: Run) -> list[Result | None]:
        started, rtol = time.perf_counter(), run.limits.rtol or 0.0
        request = (self.blank.values, self.every_threshold, rtol, self.max_work, self.exact_work)
        outcomes = _core.solve_services(
            run.workers,
            self.arrays.system(),
            self.ends,
            self.chances,
            self.seeds,
            request,
            self.by_lists,
        )
        seconds = (time.perf_counter() - started) / max(len(outcomes), 1)

        def result(tally: _core.Tally, flag: bool) -> Result:
            value, *regions = map(tally.estimate, range(len(self.blank.values) + 1))
            return replace(
                self.blank,
                exact=tally.exact,
                converged=run.limits.converged(tally),
                cut_short=flag and self.is_hurried and not (tally.exact or self.by_lists),
                method="cutsets" if self.by_lists else self.blank.method,
                assumption=_NO_CROWD if self.by_lists and flag else None,
                samples=tally.samples,
                seconds=seconds,
                setup_seconds=seconds / 2 if tally.samples else seconds,
                _value=value,
                _regions=tuple(regions),
            )

        return [outcome and result(*outcome) for outcome in outcomes]
