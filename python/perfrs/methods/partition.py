"""The partition route: grow the tree of cells, and sample what is open."""

from dataclasses import dataclass
from functools import partial

from perfrs import _core
from perfrs._arrays import Arrays
from perfrs._engine.evidence import Evidence
from perfrs._engine.run import Run
from perfrs.methods.problem import Problem, reduce
from perfrs.methods.route import Route

_PILOT_SHARE = 0.15
_LAST_PILOT = 1e7


@dataclass(frozen=True)
class History:
    """How a tree came to be: each step is other probabilities, or (work, bytes) of growth."""

    arrays: Arrays
    steps: tuple[Arrays | tuple[float, float], ...] = ()

    def then(self, step: Arrays | tuple[float, float]) -> "History":
        return History(self.arrays, (*self.steps, step))

    def replay(self, crew: _core.Crew) -> tuple[_core.Reduced, _core.Partition]:
        reduced = reduce(self.arrays, crew)
        cells = _core.Partition(crew, reduced, None)
        for step in self.steps:
            if isinstance(step, Arrays):
                cells = _core.Partition(crew, reduced.repriced(step), cells)
            else:
                cells.grow(crew, *step)
        return reduced, cells


@dataclass(frozen=True)
class Head:
    """A tree grown for other probabilities, to start from."""

    cells: _core.Partition
    history: History
    spent: float


def _rebuild_sampler(history: History, crew: _core.Crew) -> _core.Sampler:
    sampler = history.replay(crew)[1].sampler(crew)
    assert sampler is not None, "a rebuild has no deadline"
    return sampler


class PartitionRoute(Route):
    """Until it is first improved, this is crude sampling of the reduced network."""

    def __init__(
        self,
        run: Run,
        problem: Problem,
        max_memory: float,
        head: Head | None = None,
        name: str = "partition",
    ) -> None:
        super().__init__(name, run)
        self.max_memory = max_memory
        self.improvable = True
        self.cells = _core.Partition(run.crew, problem.reduced, head.cells if head else None)
        self.history = head.history.then(problem.arrays) if head else History(problem.arrays)
        self.spent = head.spent if head else 0.0

    def head(self) -> Head:
        return Head(self.cells, self.history, self.spent)

    def improve(self, work: float, pilot: float | None = _PILOT_SHARE) -> None:
        """`pilot` is the share of the work to spend again on sampling, or None for no samples."""
        # A sampler that still held the tree would make growth copy it.
        self.outdated, self.sampling = self.evidence, None
        done = self.cells.grow(self.run.crew, work, self.max_memory)
        self.history = self.history.then((work, self.max_memory))
        self.improvable = done >= work
        self.spent += done
        self.pilot(None if pilot is None else pilot * done)

    def current_evidence(self) -> Evidence | None:
        """Samples of the tree as it is. If time ran out while it grew, a few are drawn now."""
        if self.sampling is None or self.sampling.evidence is None:
            self.outdated = None
            self.run.hurry(None)
            self.pilot(_LAST_PILOT)
        return self.evidence

    def pilot(self, work: float | None) -> None:
        sampler = self.cells.sampler(self.run.crew)
        if sampler is not None:
            sampling = self.sample_from(sampler, partial(_rebuild_sampler, self.history))
            if work is not None and self.masses and any(self.masses.open):
                sampling.pilot(work)
                self.spent += sampling.evidence.work if sampling.evidence else 0
