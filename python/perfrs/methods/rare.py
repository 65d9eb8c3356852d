"""`cutsets` and `splitting`: list each threshold's likeliest cutsets, and sample what is left out.

Both are unbiased: see the core's `methods/rare`. They differ only in the rest, which `splitting`
always gives to multilevel splitting and `cutsets` to whichever way is cheapest. A threshold that
the terminals are nearly always beyond is estimated from its other side, with pathsets.
"""

import sys
from collections.abc import Container
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

from perfrs import _core
from perfrs._engine import tuning
from perfrs._engine.question import Proof, Question
from perfrs._engine.remote import Rebuildable
from perfrs._engine.run import DEFAULT_RTOL
from perfrs._engine.sampling import Sampling, Source, Span
from perfrs._engine.scheduler import Scheduler, Solution
from perfrs._engine.strategy import Strategy
from perfrs._model.arrays import Arrays
from perfrs.errors import InputError
from perfrs.methods.solve import Solver, reduce

_Band = tuple[float, float]
"""The amounts from one number to another."""

_ASSUMPTIONS = {
    "splitting": "The interval assumes that the likely ways to fail that are not listed are ones "
    "that splitting can find. The run's own tests agree.",
    "roulette": "The interval assumes that the cutsets too unlikely to be listed do not come in a "
    "crowd that sampling never met. The run's own tests agree.",
}


def assumption_of(ways: Container[str]) -> str | None:
    """What an interval rests on, given the ways in which its states were drawn."""
    return " ".join(text for way, text in _ASSUMPTIONS.items() if way in ways) or None


@dataclass(eq=False)
class _Side:
    """The rare side of one threshold, with all that it takes to make it again."""

    threshold: int
    within: bool
    seed: int
    steps: list[tuple[float, float, float, bool]] = field(default_factory=list)
    """The arguments of each `improve` so far."""

    def event(self, workers: _core.Workers, reduced: _core.Reduced) -> _core.RareEvent:
        event = _core.RareEvent(workers, reduced, self.threshold, self.within, self.seed)
        for step in self.steps:
            event.improve(workers, step)
        return event


def _rebuild(
    arrays: Arrays, sides: list[_Side], workers: _core.Workers
) -> dict[int, _core.RareSampler]:
    reduced = reduce(arrays, workers)
    samplers = {side.threshold: side.event(workers, reduced).sampler for side in sides}
    return {threshold: sampler for threshold, sampler in samplers.items() if sampler}


def _observe(
    question: Question,
    last: float | None,
    plan: tuple[int, list[_Band] | None],
    gains: bool,
    samplers: dict[int, _core.RareSampler],
    workers: _core.Workers,
    span: Span,
) -> _core.Observations | None:
    sides = list(samplers.items())
    return _core.RareSampler.observe(workers, span, question, last, sides, plan, gains)


class RareStrategy(Strategy):
    def __init__(self, name: str, solver: Solver) -> None:
        run, possible, reduced = solver.run, solver.possible(), solver.reduced()
        super().__init__(name, run, solver.values, possible)
        self.arrays, self.improvable, self._always_split = solver.arrays, True, name == "splitting"
        self.last, self.stand_in = solver.cut_off, len(solver.values) - 2
        end, self._reference = _open_thresholds(solver), possible.start
        # Otherwise it is plain that as a rule nothing has failed.
        if self.arrays.failure.sum() > 0.5:
            self._reference = min(self.likeliest_region(reduced.crude_sampler()), end)
        thresholds = [k for k in possible[:-1] if k < end]
        self._bands: dict[int, _Band] = {}
        if run.has_amounts:
            self._bands = _bands(solver, thresholds, self._reference)
            thresholds = list(self._bands)
        self._most_bytes = min(tuning.LIST_BYTES, solver.max_memory / 4) / max(len(thresholds), 1)
        sides = (_Side(k, k < self._reference, run.key("sets", k)) for k in thresholds)
        self._events = {side: side.event(run.workers, reduced) for side in sides}

    def improve(self, work: float) -> None:
        chosen, rtol = self._worth_improving(), self.run.limits.rtol or DEFAULT_RTOL
        for side in chosen:
            event = self._events[side]
            budget = work / len(chosen) if side.steps else tuning.FIRST_LIST
            before, step = event.work, (budget, rtol, self._most_bytes, self._always_split)
            event.improve(self.run.workers, step)
            side.steps.append(step)
            self.spent += max(event.work - before, tuning.FIRST_STEP)
        pairs = self._events.items()
        proofs = (Proof(side.threshold, side.within, *event.bounds) for side, event in pairs)
        self.proofs = tuple(p for p in proofs if p.threshold < len(self.question.values) - 1)
        samplers = {side.threshold: event.sampler for side, event in pairs if event.sampler}
        if len(samplers) == len(pairs):
            self._pilot(samplers)
        self.improvable = bool(self._worth_improving())

    def _worth_improving(self) -> list[_Side]:
        """The sides that have no sampler yet, or else those that hold the answer back."""
        needs = {side: event.forecast for side, event in self._events.items()}
        if self.seen is not None:
            tally = _core.Tally(self.question, self.masses, self.seen, self.proofs)
            needs = {side: self._error(tally, side.threshold) for side in needs}
        least = tuning.MINOR_SHARE * max(needs.values(), default=0.0)
        return [side for side in needs if self._events[side].improvable and needs[side] >= least]

    def _error(self, tally: _core.Tally, threshold: int) -> float:
        """What one threshold adds to the error that the tolerance is for."""
        values = self.question.values
        is_amount = threshold == len(values) - 1
        estimate = tally.estimate(0 if is_amount else self.question.passing(threshold))
        if self.run.every_threshold or self.run.has_amounts:
            return estimate.half_width() / max(abs(estimate.offset), sys.float_info.min)
        return estimate.half_width() * abs(values[threshold + 1] - values[threshold])

    def _pilot(self, samplers: dict[int, _core.RareSampler]) -> None:
        ways, events = {sampler.way for sampler in samplers.values()}, self._events.values()
        self.name = "splitting" if "splitting" in ways or self._always_split else "cutsets"
        self.assumption = assumption_of(ways)
        is_blind = any(sampler.is_blind for sampler in samplers.values())
        self.caution = tuning.CAUTION ** (1 + is_blind) if "roulette" in ways else 1.0
        self.is_doubted = any(sampler.is_doubted for sampler in samplers.values())
        sides = [replace(side, steps=side.steps.copy()) for side in self._events]
        shippable = Rebuildable(samplers, partial(_rebuild, self.arrays, sides))
        plan = self._reference, list(self._bands.values()) or None
        observe = partial(_observe, self.question, self.last, plan, self.run.by_component)
        source = Source(shippable, observe, tuning.BATCH, tuning.FEWEST_REPLICATIONS * tuning.BATCH)
        self.sampling = Sampling(self.run, source, "rare", self.spent)
        self.rough_forecast = sum(event.forecast for event in events)
        is_slow = self.rough_forecast > tuning.WORTH_A_PILOT * self.spent
        is_early = is_slow and [event.improvable for event in events] == [True]
        is_dear = sum(sampler.work for sampler in samplers.values()) > tuning.DEAR_REPLICATION
        if not (self.is_doubted or is_early or is_dear):
            self.spent += self.sampling.pilot(0)


def _bands(solver: Solver, thresholds: list[int], reference: int) -> dict[int, _Band]:
    """By threshold, the amounts that its side answers for. One that is usually passed has none.

    If no threshold is at the intact network's amount, the number after the last stands for that.
    """
    intact = solver.reduced().intact_amount(solver.run.workers.renewed(None))
    lows = {k: max(solver.arrays.thresholds[k], intact) for k in thresholds if k >= reference}
    if intact not in lows.values():
        lows = {len(solver.values) - 1: intact} | lows
    bands = zip(lows, pairwise([*lows.values(), 1.0]), strict=True)
    return dict.fromkeys(thresholds, (1.0, 1.0)) | dict(bands)


def _open_thresholds(solver: Solver) -> int:
    """How many thresholds are left to sampling: all but the last, if that is known."""
    return len(solver.values) - 1 - (solver.cut_off is not None)


def start(name: str, solver: Solver) -> Scheduler | Solution:
    if not solver.reduced().is_monotone:
        raise InputError(
            f"{name!r} needs a measure that no failure improves, and under shortest paths one can "
            "cure an overload; use 'auto'"
        )
    return solver.schedule(name, partial(RareStrategy, name, solver))


def join_auto(solver: Solver, lead: _core.Tally) -> Strategy | None:
    is_open = solver.possible().start < _open_thresholds(solver) or solver.run.has_amounts
    if not (is_open and solver.reduced().is_monotone):
        return None
    strategy = RareStrategy("cutsets", solver)
    strategy.improve(0)
    return strategy
