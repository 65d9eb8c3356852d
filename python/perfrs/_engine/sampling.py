"""Drawing from a source in rounds, here or on an executor. Every method and analysis does so.

The sizes of the rounds, and of the chunks whose observations are added up, follow from those so
far. So the result is the same to the last bit wherever the chunks are drawn.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, Protocol, Self, TypeVar

from perfrs import _core
from perfrs._engine import tuning
from perfrs._engine.remote import GRACE, Rebuildable, in_order
from perfrs._engine.run import Run


class Seen(Protocol):
    """What samples have shown. Those of one source add up."""

    @property
    def samples(self) -> int: ...
    @property
    def work(self) -> int: ...
    def __add__(self, other: Self, /) -> Self: ...


T = TypeVar("T")
S = TypeVar("S", bound=Seen)
Span = tuple[int, int, int]
"""A key for the random numbers, the number of the first sample, and that of the last plus one."""


@dataclass(frozen=True)
class Source(Generic[T, S]):
    """What samples are drawn from. It can be sent to a worker."""

    sampler: Rebuildable[T]
    observe: Callable[[T, _core.Workers, Span], S | None]
    """It gives None if time runs out before the first observation."""
    block_size: int
    """A span starts at a multiple of this."""
    fewest: int
    """The samples that an answer needs at least."""

    def draw(self, workers: _core.Workers, key: int, starts: range) -> Iterator[S]:
        for start in starts:
            span = (key, start, min(start + starts.step, starts.stop))
            if (seen := self.observe(self.sampler.get(workers), workers, span)) is None:
                return
            yield seen


class Sampling(Generic[S]):
    def __init__(self, run: Run, source: Source[Any, S], *purpose: object) -> None:
        self.run, self.source, self.purpose = run, source, purpose
        self.seen: S | None = None
        self.seconds = 0.0
        self._next = 0
        # Workers cannot repeat a set-up that the clock cut short.
        self._local = run.cut_short
        self._pilot_work = math.inf
        """Per sample, in the pilot that came before this sampling."""

    def restarted(self) -> "Sampling[S]":
        """Independent of what this one has drawn."""
        fresh = Sampling(self.run, self.source, *self.purpose, "answer")
        fresh._pilot_work = self.work_per_sample
        return fresh

    @property
    def samples(self) -> int:
        return self.seen.samples if self.seen else 0

    @property
    def work_per_sample(self) -> float:
        return self.seen.work / self.seen.samples if self.seen else self._pilot_work

    def pilot(self, work: float) -> int:
        """Draws here for about `work`, but enough to tell the spread. Returns the work done."""
        self.draw_up_to(tuning.PILOT_OF_FEWEST * self.source.fewest, remote=False)
        self.draw_up_to(work / self.work_per_sample, remote=False)
        return self.seen.work if self.seen else 0

    def until_precise(
        self,
        tally_of: Callable[[S], _core.Tally],
        first: float = 0.0,
        is_hopeless: Callable[[], bool] = lambda: False,
    ) -> None:
        """Samples until one of the run's limits is reached, beginning with `first` samples."""
        run, most = self.run, self.run.limits.samples or math.inf

        def draw_up_to(samples: float) -> _core.Tally | None:
            if run.expired:
                return None
            self.draw_up_to(samples, tally_of, most)
            return None if self.seen is None or is_hopeless() else tally_of(self.seen)

        first = max(first, self.source.fewest)
        _core.sample_until_precise(first, run.limits.rtol or 0.0, most, draw_up_to)

    def draw_up_to(
        self,
        samples: float,
        tally_of: Callable[[S], _core.Tally] | None = None,
        most: float = math.inf,
        remote: bool = True,
    ) -> None:
        """Draws until there are `samples` in all, in whole batches but no more than `most`."""
        began, block = time.perf_counter(), self.source.block_size
        count = min(_rounded_up(samples, min(block, tuning.BATCH)), most) - self.samples
        if count <= 0:
            return
        size = _rounded_up(tuning.CHUNK_WORK / self.work_per_sample or count, block)
        starts = range(self._next, self._next + int(count), size)
        for seen in self._draw(starts, remote and not self._local):
            self.seen = seen if self.seen is None else self.seen + seen
            if tally_of is not None and self.run.progress is not None:
                self.run.report(tally_of(self.seen))
        # The rest of a block that was begun is never drawn.
        self._next = _rounded_up(starts.stop, block)
        self.seconds += time.perf_counter() - began

    def _draw(self, starts: range, remote: bool) -> Iterator[S]:
        run, key = self.run, self.run.key(*self.purpose)
        if run.executor is None or not remote:
            yield from self.source.draw(run.workers, key, starts)
            return
        each = min(max(len(starts) // tuning.FEWEST_TASKS, 1), tuning.MOST_CHUNKS_PER_TASK)
        parts = (starts[i : i + each] for i in range(0, len(starts), each) if not run.expired)
        tasks = (
            partial(_task, self.source, run.seconds_left, key, part, starts.stop) for part in parts
        )
        for chunks in in_order(run.executor, tasks, lambda: (run.seconds_left or 0) < -GRACE):
            yield from chunks
            if run.expired:
                return


def _rounded_up(samples: float, size: int) -> int:
    return -(-math.ceil(samples) // size) * size


def _task(
    source: Source[Any, S], seconds: float | None, key: int, starts: range, stop: int
) -> list[S]:
    starts = range(starts.start, min(starts.stop, stop), starts.step)
    return list(source.draw(_core.Workers(1, seconds), key, starts))
