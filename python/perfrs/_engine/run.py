"""One run's limits, clock, threads and random keys."""

import hashlib
import math
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field

from perfrs import _core
from perfrs._engine import tuning
from perfrs._engine.progress import Progress

DEFAULT_RTOL = 0.01


@dataclass(frozen=True)
class Limits:
    """A run stops at the first of these that it reaches."""

    samples: int | None
    rtol: float | None
    max_time: float | None

    @property
    def is_only_time(self) -> bool:
        return self.samples is None and self.rtol is None

    @property
    def tolerance(self) -> float:
        """How near the best a search must come. An `rtol` of 0 asks for the very best."""
        return DEFAULT_RTOL if self.rtol is None else self.rtol

    def converged(self, tally: _core.Tally) -> bool:
        """A run that was only given time is held to the default precision."""
        rtol = DEFAULT_RTOL if self.is_only_time else self.rtol
        return tally.meets(rtol or 0.0, self.samples or math.inf)


@dataclass
class Run:
    limits: Limits
    seed: int
    workers: _core.Workers
    """Given for its threads; replaced by one that has this run's deadline."""
    executor: Executor | None = None
    progress: Progress | None = None
    stream: tuple[object, ...] = ()
    """Runs with one seed and different streams get independent random numbers."""
    by_component: bool = False
    """Whether to gather what importance needs."""
    every_threshold: bool = False
    """Whether `rtol` governs the chance of passing each threshold, and not the value."""
    has_amounts: bool = False
    """Whether the value is the mean of the states' amounts. `rtol` then governs both."""
    started: float = field(default_factory=time.perf_counter)

    allowance: float | None = field(init=False)
    """The seconds that it may take."""

    def __post_init__(self) -> None:
        self.hurry(self.limits.max_time)

    def hurry(self, seconds: float | None) -> None:
        """Sets the deadline. Budgets still follow `limits`, which do not depend on the clock."""
        self.allowance = seconds
        self.workers = self.workers.renewed(self.seconds_left)

    @contextmanager
    def keeping_back(self, share: float) -> Iterator[None]:
        """Within the block, time is up while `share` of what is now left still remains."""
        allowance, left = self.allowance, self.seconds_left
        if allowance is not None and left is not None:
            self.hurry(allowance - share * max(left, 0.0))
        try:
            yield
        finally:
            self.hurry(allowance)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float | None:
        return None if self.allowance is None else self.allowance - self.elapsed

    @property
    def expired(self) -> bool:
        """Whoever asks will act on it, so a run that has been told so is cut short."""
        left = self.seconds_left
        return self._cut_if(left is not None and left <= 0)

    def has_no_time_for(self, work: float) -> bool:
        """Whether `max_time` is too short for it at any pace. The run is then cut short."""
        seconds = self.limits.max_time or math.inf
        return self._cut_if(work > tuning.FASTEST_WORK_PER_SECOND * seconds)

    def _cut_if(self, condition: bool) -> bool:
        if condition:
            self.workers.mark_cut_short()
        return condition

    @property
    def cut_short(self) -> bool:
        """Whether the time limit has changed anything, here or earlier in the same call or job."""
        return self.workers.cut_short

    def key(self, *purpose: object) -> int:
        """A seed for the Rust core, independent of those for other purposes."""
        text = repr((self.seed, *self.stream, *purpose)).encode()
        return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest(), "big")

    def report(self, tally: _core.Tally) -> None:
        """Moves the progress bar to whichever limit is nearest."""
        if self.progress is None:
            return
        samples, rtol, error = self.limits.samples, self.limits.rtol, tally.relative_error()
        done = max(
            tally.samples / (samples or math.inf),
            self.elapsed / (self.allowance or math.inf),
            min((rtol or 0) / error, 1) ** 2 if error else 0,
        )
        self.progress.update(done, f"±{100 * error:.2g}%" if error < 1 else "")
