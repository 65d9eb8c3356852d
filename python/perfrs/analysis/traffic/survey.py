"""The loads on every arc over all states: the likeliest listed, and the others sampled.

The listed states are the cells of a partition, since no load changes within one. They give certain
bounds. The number of samples follows from the most that they could vary, so no pilot is needed.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from perfrs import _core
from perfrs._engine import tuning
from perfrs._engine.remote import Rebuildable
from perfrs._engine.run import DEFAULT_RTOL, Run
from perfrs._engine.sampling import Sampling, Source, Span
from perfrs._model.arrays import Arrays, Floats, Indices
from perfrs.methods.partition import History
from perfrs.methods.solve import reduce

_TAIL_PER_RTOL = 10
"""The share of time above the capacity needed is found to this many times `rtol`. An error of a
tenth in it seldom moves that capacity at all."""
_SCORE, _UNSEEN = 1.96, 3.7
"""At 95%: the normal quantile, and the most events that are expected where none was seen."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Survey:
    """What some weighted states show. A sample has the weight 1."""

    weight: float
    overloaded: Floats
    """By arc, the weight of the states in which it is over its capacity."""
    arcs: Indices
    loads: Floats
    weights: Floats
    """These three list the loads above the arcs' floors, each with its weight."""
    work: int

    @classmethod
    def of_nothing(cls, arc_count: int) -> "Survey":
        return cls(0.0, np.zeros(arc_count), np.zeros(0, np.uint32), np.zeros(0), np.zeros(0), 0)

    @property
    def samples(self) -> int:
        return round(self.weight)

    def __add__(self, other: "Survey") -> "Survey":
        arcs, loads = np.append(self.arcs, other.arcs), np.append(self.loads, other.loads)
        order = np.lexsort((-loads, arcs))
        arcs, loads, weights = arcs[order], loads[order], np.append(self.weights, other.weights)
        is_new = np.ones(len(arcs), dtype=bool)
        is_new[1:] = (arcs[1:] != arcs[:-1]) | (loads[1:] != loads[:-1])
        weights = np.bincount(np.cumsum(is_new) - 1, weights[order]).astype(np.float64)
        total, overloaded = self.weight + other.weight, self.overloaded + other.overloaded
        return Survey(
            total, overloaded, arcs[is_new], loads[is_new], weights, self.work + other.work
        )

    def above(self, floors: Floats) -> "Survey":
        kept = self.loads > floors[self.arcs]
        return replace(
            self, arcs=self.arcs[kept], loads=self.loads[kept], weights=self.weights[kept]
        )


@dataclass
class Findings:
    tail: float
    """The share of time for which a load may exceed the capacity that it needs."""
    listed: Survey
    sampled: Survey
    floors: Floats
    """By arc, the capacity that the listed states alone show it to need."""
    open: float = 1.0
    """The probability of the states that are not listed."""
    converged: bool = False

    def needed(self) -> tuple[Floats, Floats, Floats]:
        """By arc: the capacity needed, and the ends of its interval. The upper may be infinite."""
        listed, sampled = self.listed, self.sampled
        arcs, loads = np.append(listed.arcs, sampled.arcs), np.append(listed.loads, sampled.loads)
        order, each = np.lexsort((-loads, arcs)), self.open / max(sampled.weight, 1)
        masses = np.append(listed.weights, 0 * sampled.weights)[order]
        counts = np.append(0 * listed.weights, sampled.weights)[order]
        found, tail, loads = np.tile(self.floors, (3, 1)), self.tail * (1 + _ROUNDING), loads[order]
        present, firsts = np.unique(arcs[order], return_index=True)
        for arc, start, stop in zip(present, firsts, [*firsts[1:], len(arcs)], strict=False):
            mass, count = masses[start:stop].cumsum(), counts[start:stop].cumsum()
            spread = _SCORE * np.sqrt(count)
            ends = count, np.maximum(count - spread, 0), count + spread + _UNSEEN
            for row, events in enumerate(ends):
                is_over = mass + np.minimum(each * events, self.open) > tail
                if is_over[-1]:
                    found[row, arc] = loads[start + is_over.argmax()]
        if min(each * _UNSEEN, self.open) > tail:
            found[2] = math.inf
        return found[0], found[1], found[2]

    def samples_for(self, rtol: float) -> float:
        """Each chance of overload is held to `rtol` of the largest one, or of the tail."""
        each, seen = self.open / max(self.sampled.weight, 1), self.sampled.overloaded
        scale = float((self.listed.overloaded + each * seen).max(initial=self.tail))
        largest_open = each * (seen.max(initial=0) + _UNSEEN) if self.sampled.weight else scale
        goals = ((largest_open, rtol * scale), (self.tail, _TAIL_PER_RTOL * rtol * self.tail))
        return max(
            self.open / error * (_SCORE**2 * min(chance, self.open) / error + _UNSEEN)
            for chance, error in goals
        )


def survey(run: Run, arrays: Arrays, core: _core.Loads, tail: float, room: float) -> Findings:
    """`room` is the memory for listed states. With none, all are sampled."""
    count, limits = len(core.normal), run.limits
    found = Findings(tail, Survey.of_nothing(count), Survey.of_nothing(count), np.zeros(count))
    with run.keeping_back(tuning.TIME_FOR_FALLBACK if limits.rtol == 0 else tuning.TIME_FOR_ANSWER):
        sampler, history = _list_states(run, arrays, core, found, room)
    if sampler is None or not found.open:
        found.converged = not found.open
        return found
    shippable = Rebuildable((core, sampler), partial(_rebuilt, history))
    source = Source(shippable, partial(_observe, found.floors), tuning.BATCH, tuning.BATCH)
    sampling, most = Sampling(run, source, "loads"), limits.samples or math.inf
    while True:
        needed = found.samples_for(limits.rtol) if limits.rtol else math.inf
        if sampling.samples >= min(needed, most) or run.expired:
            break
        wanted = min(_core.SAMPLE_MARGIN * needed, _core.MOST_GROWTH * sampling.samples)
        sampling.draw_up_to(max(wanted, tuning.BATCH), most=most)
        found.sampled = sampling.seen or found.sampled
        if run.progress is not None:
            spent = run.elapsed / (run.allowance or math.inf)
            run.progress.update(max(sampling.samples / min(needed, most), spent))
    needed = found.samples_for(DEFAULT_RTOL) if limits.is_only_time else needed
    found.converged = sampling.samples >= min(needed, most)
    return found


def _list_states(
    run: Run, arrays: Arrays, core: _core.Loads, found: Findings, room: float
) -> tuple[_core.Sampler | None, History]:
    """Lists states until that has cost as much as sampling the rest would."""
    workers, limits, history = run.workers, run.limits, History(arrays)
    cells = _core.Partition(workers, reduce(arrays, workers), None)
    sampler, first, spent = cells.sampler(workers), 0, 0.0
    is_small = arrays.changing.sum() <= tuning.SMALL_TRAFFIC
    while room:
        step = max(spent, tuning.FIRST_STEP)
        done = cells.grow(workers, step, room)
        listed, rest = core.listed(workers, cells, first, found.floors), cells.sampler(workers)
        if listed is None or rest is None:
            break
        first, sampler, spent = listed[0], rest, spent + done
        history, found.open = history.then((step, room)), math.fsum(rest.masses()[1])
        found.listed += Survey(*listed[1])
        found.floors = found.needed()[0]
        found.listed = found.listed.above(found.floors)
        if done < step or not found.open:
            break
        samples = math.inf if limits.rtol == 0 else found.samples_for(limits.rtol or DEFAULT_RTOL)
        if (
            min(samples, limits.samples or math.inf) < tuning.SAMPLING_PER_SETUP * first
            and not is_small
        ):
            break
    return sampler, history


def _rebuilt(history: History, workers: _core.Workers) -> tuple[_core.Loads, _core.Sampler]:
    core = _core.Loads.prepare(workers, history.arrays.system())
    assert core is not None, "a rebuild has no deadline"
    return core, history.sampler(workers)


def _observe(
    floors: Floats, built: tuple[_core.Loads, _core.Sampler], workers: _core.Workers, span: Span
) -> Survey | None:
    seen = Survey(*built[0].sampled(workers, built[1], span, floors))
    return seen if seen.weight else None
