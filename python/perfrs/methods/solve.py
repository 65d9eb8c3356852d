"""What one run has prepared, which its methods share and a sweep or importance builds on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from perfrs import _core
from perfrs._engine import tuning
from perfrs._engine.question import Masses, Question
from perfrs._engine.run import Run
from perfrs._engine.scheduler import Scheduler, Solution
from perfrs._engine.session import Method
from perfrs._engine.strategy import Strategy
from perfrs._model.arrays import Arrays
from perfrs.methods.options import max_memory_of
from perfrs.scenario import Scenario, arrays_of

if TYPE_CHECKING:
    from perfrs.methods.frontier import Connectivity
    from perfrs.methods.partition import WarmStart


def reduce(arrays: Arrays, workers: _core.Workers, merge: bool = True) -> _core.Reduced:
    return _core.Reduced(workers, arrays.system(), merge)


def possible_regions(extremes: tuple[int, int] | None, values: Sequence[float]) -> range:
    """All of them, if time ran out before the best and the worst were found."""
    return range(len(values)) if extremes is None else range(extremes[0], extremes[1] + 1)


@dataclass
class Solver:
    method: Method
    run: Run
    scenario: Scenario
    points: Sequence[Arrays] = ()
    """Further probabilities that a frontier sweep, if one is made, is solved for."""
    reductions: _core.Reduced | None = None
    """None until a method has asked for them."""
    warm_start: "WarmStart | None" = None
    """A tree that was grown for other probabilities."""
    connectivity: "Connectivity | None" = None
    """The frontier sweep, once one is planned."""
    outcome: tuple[float, float] | None = None
    """The probabilities of connected and cut off, if they are known."""

    @property
    def arrays(self) -> Arrays:
        return arrays_of(self.scenario)

    @property
    def values(self) -> Sequence[float]:
        return self.scenario.values

    @property
    def max_memory(self) -> float:
        return max_memory_of(self.method)

    @property
    def cut_off(self) -> float | None:
        """The last region's probability, if it is known and leaves the others their digits."""
        connected, cut_off = self.outcome or (0.0, 0.0)
        return cut_off if connected > tuning.LIKELY_CONNECTED else None

    def reduced(self) -> _core.Reduced:
        workers, earlier = self.run.workers, self.warm_start
        if self.reductions is None and earlier is not None:
            self.reductions = earlier.built.get(workers)[0].repriced(self.arrays)
        self.reductions = self.reductions or reduce(self.arrays, workers)
        return self.reductions

    def possible(self) -> range:
        return possible_regions(self.reduced().region_range, self.values)

    def is_certain(self, possible: range) -> bool:
        """One region settles the value, unless amounts can differ within it."""
        is_nothing = possible.stop == 1 and self.arrays.thresholds[0] == 0
        return len(possible) == 1 and (is_nothing or not self.arrays.has_amounts)

    def schedule(self, name: str, strategy: Callable[[], Strategy]) -> Scheduler | Solution:
        """Runs one strategy on the reduced network, unless only one region is possible."""
        if self.is_certain(self.possible()):
            return self.certain(self.possible()[0], name)
        return Scheduler(self.run, strategy())

    def schedule_sampler(
        self, name: str, recipe: Callable[[_core.Workers], _core.Sampler]
    ) -> Scheduler | Solution:
        """For a method that has nothing left to decide. Its `recipe` must be picklable."""
        sampler = recipe(self.run.workers)
        possible = possible_regions(sampler.region_range(self.run.workers), self.values)
        if self.is_certain(possible):
            return self.certain(possible[0], name)
        strategy = Strategy(name, self.run, self.values, possible)
        strategy.sample_from(sampler, recipe)
        return Scheduler(self.run, strategy)

    def certain(self, region: int, name: str) -> Solution:
        return self.settled([float(r == region) for r in range(len(self.values))], name)

    def settled(self, probabilities: Sequence[float], name: str) -> Solution:
        masses = Masses(probabilities, [0.0] * len(probabilities))
        return Solution(_core.Tally(Question(self.values, range(len(self.values))), masses), name)
