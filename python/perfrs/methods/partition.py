"""`partition`: grow a tree of disjoint cells, settle what it can exactly, and sample what is open.

The open cells are sampled in proportion to their probability, so the sum is unbiased. The tree is
that of Doulliez and Jamoulle (1972), and sampling what it leaves is as in Alexopoulos (1995).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from perfrs import _core
from perfrs._engine import tuning
from perfrs._engine.remote import Rebuildable
from perfrs._engine.sampling import Sampling
from perfrs._engine.scheduler import Scheduler, Solution
from perfrs._engine.strategy import Strategy
from perfrs._model.arrays import Arrays
from perfrs.methods.solve import Solver, reduce


@dataclass(frozen=True)
class History:
    """How a tree came to be: each step is other probabilities, or (work, bytes) of growth."""

    arrays: Arrays
    steps: tuple[Arrays | tuple[float, float], ...] = ()

    def then(self, step: Arrays | tuple[float, float]) -> "History":
        return History(self.arrays, (*self.steps, step))

    def replay(self, workers: _core.Workers) -> tuple[_core.Reduced, _core.Partition]:
        reduced = reduce(self.arrays, workers)
        cells = _core.Partition(workers, reduced, None)
        for step in self.steps:
            if isinstance(step, Arrays):
                cells = _core.Partition(workers, reduced.repriced(step), cells)
            else:
                cells.grow(workers, *step)
        return reduced, cells

    def sampler(self, workers: _core.Workers) -> _core.Sampler:
        sampler = self.replay(workers)[1].sampler(workers)
        assert sampler is not None, "a rebuild has no deadline"
        return sampler


@dataclass(frozen=True)
class WarmStart:
    """A tree grown for other probabilities, to start from."""

    built: Rebuildable[tuple[_core.Reduced, _core.Partition]]
    history: History
    spent: float


class PartitionStrategy(Strategy):
    """Until it is first improved, this is crude sampling of the reduced network."""

    def __init__(self, solver: Solver, earlier: WarmStart | None, name: str = "partition") -> None:
        super().__init__(name, solver.run, solver.values, solver.possible())
        self.reduced, self.max_memory = solver.reduced(), solver.max_memory
        self.improvable, self.last = name != "crude", solver.cut_off
        self.history, cells = History(solver.arrays), None
        if earlier is not None:
            self.history, self.spent = earlier.history.then(solver.arrays), earlier.spent
            _, cells = earlier.built.get(self.run.workers)
        self.cells = _core.Partition(self.run.workers, self.reduced, cells)
        if earlier is not None:
            self.pilot(0)

    def warm_start(self) -> WarmStart:
        built = Rebuildable((self.reduced, self.cells), self.history.replay)
        return WarmStart(built, self.history, self.spent)

    def improve(self, work: float, pilot: float | None = tuning.PILOT_SHARE) -> None:
        """`pilot` is the share of the work to spend again on sampling, or None for no samples."""
        # A sampler that still held the tree would make growth copy it.
        self.outdated, self.sampling = self.seen, None
        done = self.cells.grow(self.run.workers, work, self.max_memory)
        self.history = self.history.then((work, self.max_memory))
        self.improvable = done >= work
        self.spent += done
        self.pilot(None if pilot is None else pilot * done)

    def settle(self, work: float) -> bool:
        could = self.improvable
        if could:
            self.improve(work, pilot=None)
        return could

    def learn_last(self, probability: float) -> None:
        self.last = probability
        if self.sampling is not None:
            self.pilot(self.sampling.seen and self.sampling.seen.work)

    def settled_slopes(self, weights: Sequence[float]) -> list[float] | None:
        return self.cells.derivatives(self.run.workers.renewed(None), list(weights))

    def start_afresh(self) -> Sampling[_core.Observations] | None:
        if self.sampling is None:
            # Time ran out while the tree grew, before it had a sampler.
            self.pilot(None)
        return super().start_afresh()

    def last_observations(self) -> _core.Observations | None:
        if self.sampling is None or self.sampling.seen is None:
            self.outdated = None
            self.run.hurry(None)
            self.pilot(tuning.LAST_PILOT)
        return self.seen

    def pilot(self, work: float | None) -> None:
        sampler = self.cells.sampler(self.run.workers)
        if sampler is not None:
            sampling = self.sample_from(sampler, self.history.sampler)
            if work is not None and any(self.masses.open):
                self.spent += sampling.pilot(work)


def start(solver: Solver) -> Scheduler | Solution:
    return solver.schedule("partition", partial(PartitionStrategy, solver, solver.warm_start))
