"""One result for each uniform link probability, or for each growth in demand.

The reductions, a frontier sweep and the partition's cells hold whatever the probabilities are. So
they are made once, for a few points across the range, and every point starts from them.
"""

from collections.abc import Iterable, Sequence
from functools import partial

from perfrs._checks.numbers import positive, probability_pair, sequence
from perfrs._display import digits
from perfrs._display.answers import Records
from perfrs._display.table import Column, Row, Table
from perfrs._engine.run import Run
from perfrs._engine.scheduler import Scheduler
from perfrs._engine.session import Job, Method, Session
from perfrs.analysis import summary
from perfrs.analysis.variants import with_arrays, with_chance
from perfrs.errors import InputError
from perfrs.methods.answer import answer, entry_of, result_of, solve, start
from perfrs.methods.options import with_half_the_memory
from perfrs.methods.partition import PartitionStrategy, WarmStart
from perfrs.methods.solve import Solver
from perfrs.result import Result
from perfrs.scenario import Scenario, arrays_of

_FACTORS = (1e-9, 1e9)
"""A growth outside this range is a mistake, and could overflow."""
_Outcome = tuple[float, float] | None
"""The probabilities of connected and cut off, if they are known."""


class Sweep(Records[Result]):
    """The results in the order asked. `failure` and `reliability` hold their probabilities.

    In a sweep over demand those are empty, and `growth` holds the factors.
    """

    growth: tuple[float, ...] = ()

    def __init__(
        self, scenario: Scenario, results: Iterable[Result], chances: Sequence[tuple[float, float]]
    ) -> None:
        super().__init__(scenario, results)
        self.failure = tuple(failure for failure, _ in chances)
        self.reliability = tuple(reliability for _, reliability in chances)

    def _table(self, by_failure: bool = True) -> Table[int]:
        def point(at: int) -> str:
            if self.growth:
                return f"x {digits.rounded(self.growth[at])}"
            pair = self.failure[at], self.reliability[at]
            return digits.probability_given(*(pair if by_failure else pair[::-1]), 8)

        def row(at: int) -> Row:
            return asked_at(self, at) | summary.result_row(self[at], self.scenario)

        heading = "Link failure" if by_failure else "Link reliability"
        columns: list[Column[int]] = summary.result_columns(lambda at: self[at], self.scenario)
        first = Column("Demand" if self.growth else heading, point)
        return Table(range(len(self)), [first, *columns], row)


def asked_at(sweep: Sweep, at: int) -> Row:
    if sweep.growth:
        return {"growth": sweep.growth[at]}
    return {"failure": sweep.failure[at], "reliability": sweep.reliability[at]}


def run(
    session: Session,
    scenario: Scenario,
    failure: Iterable[float] | None,
    reliability: Iterable[float] | None,
    growth: Iterable[float] | None,
) -> Sweep:
    if sum(each is not None for each in (failure, reliability, growth)) != 1:
        raise InputError(
            "sweep takes exactly one of failure=[...] and reliability=[...], or for traffic "
            "growth=[...]"
        )
    if growth is not None:
        return _over_growth(session, scenario, growth)
    name, given = ("failure", failure) if reliability is None else ("reliability", reliability)
    numbers = sequence(given, name, "[0.001, 0.01]")
    if not numbers:
        raise InputError(f"{name} is empty; give at least one probability")
    pairs = (probability_pair(number, f"Each {name} of a sweep") for number in numbers)
    chances = [(this, other) if name == "failure" else (other, this) for this, other in pairs]
    links = slice(len(scenario.links))
    points = {chance: with_chance(scenario, links, *chance) for chance in chances}

    jobs: dict[object, Job] = {c: partial(answer, session.method, s) for c, s in points.items()}
    # A probability of 0 or 1 changes what can be reduced, so such a point goes alone.
    uncertain = sorted((chance for chance in points if all(chance)), reverse=True)
    if entry_of(session.method).settles and len(uncertain) > 1:
        shared = _sharing_jobs(session, session.method, [points[chance] for chance in uncertain])
        jobs |= zip(uncertain, shared, strict=True)
    results = dict(zip(jobs, session.run_all(list(jobs.values())), strict=True))
    return Sweep(scenario, (results[chance] for chance in chances), chances)


def _over_growth(session: Session, scenario: Scenario, growth: Iterable[float]) -> Sweep:
    if (traffic := arrays_of(scenario).traffic) is None:
        raise InputError("growth is for demands; give a Traffic(scenario, demands, capacity=...)")
    given = sequence(growth, "growth", "[1, 1.5, 2]")
    factors = tuple(positive(each, "Each factor of growth") for each in given)
    if not factors or not all(_FACTORS[0] < factor < _FACTORS[1] for factor in factors):
        raise InputError(
            f"growth is {list(factors)}; give factors such as 1.5 for half as much again"
        )
    points = (with_arrays(scenario, measure=traffic.grown(factor)) for factor in factors)
    results = session.run_all([partial(answer, session.method, point) for point in points])
    found = Sweep(scenario, results, [])
    found.growth = factors
    return found


def _sharing_jobs(session: Session, method: Method, points: list[Scenario]) -> list[Job]:
    """Does the shared set-up. The points come with the commonest failures first."""
    if entry_of(method).failed_states:
        # It has a tree, and a point that grows the tree further works on a copy.
        method = with_half_the_memory(method)
    arrays = [arrays_of(point) for point in points]
    first = Solver(method, session.new_run(share_of_time=0.5), points[0], arrays[1:])
    scheduler, tree = start(first), None
    for probe in dict.fromkeys([0, len(points) // 2, len(points) - 1]):
        if probe and tree:
            earlier, outcome = tree.warm_start(), _outcomes(first, len(points))[probe]
            solver = Solver(method, first.run, points[probe], warm_start=earlier, outcome=outcome)
            scheduler = start(solver)
        if not isinstance(scheduler, Scheduler):
            break
        scheduler.shares = len(points) // 3 + 1
        scheduler.set_up()
        assert isinstance(scheduler.strategies[0], PartitionStrategy)
        tree = scheduler.strategies[0]

    shared = tree.warm_start() if tree and not first.run.cut_short else None
    outcomes = _outcomes(first, len(points))
    return [partial(_answer, method, p, shared, o) for p, o in zip(points, outcomes, strict=True)]


def _outcomes(solver: Solver, count: int) -> Sequence[_Outcome]:
    return (solver.connectivity.outcomes if solver.connectivity else None) or [None] * count


def _answer(
    method: Method, point: Scenario, tree: WarmStart | None, outcome: _Outcome, run: Run
) -> Result:
    solver = Solver(method, run, point, warm_start=tree, outcome=outcome)
    return result_of(solve(solver), solver)
