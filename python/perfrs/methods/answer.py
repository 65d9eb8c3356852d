"""From a method and a scenario to a `Result`."""

from dataclasses import replace

from perfrs._engine.run import Run
from perfrs._engine.scheduler import Scheduler, Solution
from perfrs._engine.session import Method
from perfrs.errors import InputError
from perfrs.methods import auto, registry, underflow
from perfrs.methods.options import Auto
from perfrs.methods.solve import Solver
from perfrs.result import Result
from perfrs.scenario import Scenario, values_given

_AUTO = registry.Entry(
    auto.start, Auto, failed_states="any", settles=True, sweeps_services=True, splits_services=True
)
ENTRIES = {"auto": _AUTO} | {name: entry for name, entry in registry.METHODS.items() if entry.start}
METHODS = tuple(ENTRIES)
"""The names that users can ask for."""
CONTRADICTED = "Two estimates or bounds contradict each other, so the interval is the certain one."
DOUBT = "The run could not show that its samples find every likely way to fail."
DOUBTED = f"{DOUBT} The interval is the certain one, and the estimate may be far too low."


def name_of(method: object) -> str:
    """What is no method is refused."""
    for name, entry in ENTRIES.items():
        if method == name if isinstance(method, str) else isinstance(method, entry.settings or ()):
            return name
    raise InputError(
        f"method is {method!r}; give one of {', '.join(map(repr, METHODS))}, "
        "or an object such as Conditional()"
    )


def entry_of(method: Method) -> registry.Entry:
    return ENTRIES[name_of(method)]


def settings_of(method: Method) -> Method:
    """A method's name as its default settings, if it has any."""
    settings = entry_of(method).settings
    return settings() if settings and isinstance(method, str) else method


def start(solver: Solver) -> Scheduler | Solution:
    solver.run.every_threshold = len(solver.values) > 2 and not values_given(solver.scenario)
    solver.run.has_amounts = solver.arrays.has_amounts
    begin = entry_of(solver.method).start
    assert begin is not None, "users cannot name the others"
    return begin(solver)


def settle(solver: Solver, work: float) -> Solution | None:
    """The exact answer, if the method has one for about `work`."""
    started = start(solver) if entry_of(solver.method).settles else None
    solution = started.settle(work) if isinstance(started, Scheduler) else started
    return solution if solution and solution.tally.exact else None


def solve(solver: Solver) -> Solution:
    started = start(solver)
    return started if isinstance(started, Solution) else started.finish()


def result_of(solution: Solution, solver: Solver) -> Result:
    tally, run = solution.tally, solver.run
    estimates = list(map(tally.estimate, range(len(solver.values) + 1)))
    notes = [None if tally.exact or solution.strategy is None else solution.strategy.assumption]
    if solution.contradicted:
        estimates = [replace(each, below=None, above=None) for each in estimates]
        notes = [DOUBTED if solution.strategy and solution.strategy.is_doubted else CONTRADICTED]
    if lost := underflow.lost_regions(solver, estimates[1:]):
        estimates = underflow.allowed_for(estimates, solver.values, lost)
        notes.append(underflow.NOTE)
    seconds = run.elapsed
    return Result(
        exact=tally.exact and not lost,
        converged=run.limits.converged(tally) and not solution.contradicted,
        cut_short=run.cut_short and not tally.exact,
        method=solution.method,
        samples=tally.samples,
        seed=run.seed,
        seconds=seconds,
        setup_seconds=max(seconds - solution.sampling_seconds, 0.0),
        thresholds=solver.arrays.thresholds,
        values=() if solver.arrays.has_amounts else tuple(solver.values),
        _value=estimates[0],
        _regions=tuple(estimates[1:]),
        assumption=" ".join(filter(None, notes)) or None,
    )


def answer(method: Method, scenario: Scenario, run: Run) -> Result:
    solver = Solver(method, run, scenario)
    return result_of(solve(solver), solver)
