"""`Estimator`: how a scenario is answered, and for how long."""

import math
import random
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

from perfrs import _core
from perfrs._checks.settings import checked_generator, checked_real, checked_whole
from perfrs._display import digits
from perfrs._display.answers import marked
from perfrs._engine.progress import progress_bar
from perfrs._engine.run import DEFAULT_RTOL, Limits
from perfrs._engine.session import Session
from perfrs._model.stored import Stored
from perfrs.analysis import importance, sweep
from perfrs.analysis.importance import causes
from perfrs.analysis.portfolio import pairs
from perfrs.errors import ConvergenceWarning, InputError
from perfrs.methods.answer import CONTRADICTED, DOUBTED, answer, settings_of
from perfrs.methods.answer import METHODS as METHODS
from perfrs.methods.conditional import Conditional
from perfrs.methods.options import Auto, Frontier, Partition
from perfrs.result import Result, value_estimate
from perfrs.scenario import Scenario, refuse_traffic, require_rerouting, require_scenario

if TYPE_CHECKING:
    from perfrs.analysis.plan import Plan
    from perfrs.analysis.portfolio.circuits import Circuits
    from perfrs.analysis.portfolio.sites import Sites
    from perfrs.analysis.protection import Protection
    from perfrs.analysis.time.breaches import Breaches
    from perfrs.analysis.time.outages import Outages
    from perfrs.analysis.traffic.loads import Loads
    from perfrs.traffic import Traffic
    from perfrs.upgrades import Upgrade

_DEFAULT_MAX_TIME = 60.0
_MOST_SAMPLES = 2**62
_MOST_THREADS = 1024


@dataclass(frozen=True)
class Estimator(Stored):
    """Estimates a scenario's expected value and the probability of each of its regions.

    A run stops at the first limit that it reaches. With none given: ``rtol=0.01, max_time=60``.

    Parameters
    ----------
    method : str or Auto, Conditional, Partition, Frontier
        "auto", "crude", "conditional", "partition", "frontier", "cutsets" or "splitting", or an
        object that holds a method's settings.
    samples : int, optional
        How many samples to draw. None are drawn if the answer turns out exact.
    rtol : float, optional
        The half-width of the 95% interval, relative to the smaller of the value and its distance
        from the intact network's value. If the scenario has no `values`, it holds for the chance of
        passing each threshold. 0 asks for the exact answer. Alone, it keeps the 60 s.
    max_time : float, optional
        Seconds, for the whole call. Alone, all of them are used unless the answer is exact.
    rng : optional
        Whatever `numpy.random.default_rng` takes. It fixes the result, whatever the threads and
        the executor, unless the result says that it was ``cut_short``.
    threads : int, optional
        By default, one per processor that this process may use.
    progress : bool, optional
        A progress bar on stderr after the first second. By default, in a terminal or notebook.
    executor : concurrent.futures.Executor, optional
        Spreads samples, sweep points and pairs over its workers, in tasks of one thread each.

    Examples
    --------
    >>> import perfrs
    >>> result = perfrs.Estimator(rtol=0).run(perfrs.datasets.antel(0.99))
    >>> round(result.value, 9), result.exact
    (0.334558744, True)
    """

    method: str | Auto | Conditional | Partition | Frontier = "auto"
    _: KW_ONLY
    samples: int | None = None
    rtol: float | None = None
    max_time: float | None = None
    rng: Any = None
    threads: int | None = None
    progress: bool | None = None
    executor: Executor | None = None

    def __post_init__(self) -> None:
        settings_of(self.method)
        checked = {
            "samples": checked_whole("samples", self.samples, _MOST_SAMPLES),
            "threads": checked_whole("threads", self.threads, _MOST_THREADS),
            "rtol": checked_real("rtol", self.rtol, "0 or more, such as 0.01 for 1%", zero=True),
            "max_time": checked_real("max_time", self.max_time, "of seconds above 0", zero=False),
        }
        for name, number in checked.items():
            object.__setattr__(self, name, number)
        if self.rtol == math.inf:
            raise InputError("rtol is inf; give a finite number, such as 0.01 for 1%")
        if self.progress not in (None, True, False):
            raise InputError(f"progress is {self.progress!r}; give True, False or None")
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise InputError(
                f"executor is a {type(self.executor).__name__}; give a "
                "concurrent.futures.Executor, such as a Dask client's get_executor()"
            )
        # Importing NumPy's generators only to check a plain seed would slow the command's start.
        if not (self.rng is None or (type(self.rng) is int and self.rng >= 0)):
            checked_generator(self.rng)

    def run(self, scenario: Scenario) -> Result:
        """The expected value and the regions' probabilities.

        If time runs out, the result has ``converged=False`` and a `ConvergenceWarning` is given.
        """
        with self._session(scenario) as session:
            result = answer(session.method, scenario, session.new_run())
        _warn_if_short([result])
        return result

    def importance(
        self, scenario: Scenario, weights: Mapping[Any, float] | None = None
    ) -> importance.Importances:
        """What each link, node and risk group costs, largest gain first.

        The limits apply to the scenario's value. The gains come from the same samples, and their
        errors are seldom larger than the value's. With `weights`, by site if the scenario has
        gateways and otherwise by pair, they are for the weighted mean of those services.
        """
        from perfrs.analysis.portfolio import ranking as portfolio

        with self._session(scenario, weights is not None and "weights") as session:
            if weights is None:
                ranking, results = importance.rank(session, scenario)
            else:
                ranking, results = portfolio.rank(session, scenario, weights)
        _warn_if_short(results)
        return marked(ranking, session.cut_short)

    def causes(self, scenario: Scenario, count: int = 5) -> causes.Causes:
        """For each degraded region, the `count` likeliest combinations of failures that lead to it.

        Every failure in a combination is needed. The search is the same whatever the method, and
        ``complete_to`` says down to what probability nothing is missing.
        """
        wanted = checked_whole("count", count, 10**6) or 1
        with self._session(scenario) as session:
            found = causes.search(session.new_run(), scenario, wanted)
        return marked(found, session.cut_short)

    def sweep(
        self,
        scenario: Scenario,
        *,
        failure: Iterable[float] | None = None,
        reliability: Iterable[float] | None = None,
        growth: Iterable[float] | None = None,
    ) -> sweep.Sweep:
        """One result for each probability, given to every link. Nodes and groups keep theirs.

        Or, for a `Traffic`, one for each factor of `growth` on all its demands.
        """
        with self._session(scenario) as session:
            results = sweep.run(session, scenario, failure, reliability, growth)
        _warn_if_short(results)
        return marked(results, session.cut_short)

    def pairs(self, scenario: Scenario, weights: Mapping[Any, float] | None = None) -> pairs.Pairs:
        """One result for each pair of terminals; on a directed network, for each ordered pair.

        With `weights` by pair, only those pairs are answered, and ``mean`` is weighted by them.
        """
        with self._session(scenario, "pairs") as session:
            results = pairs.run(session, scenario, weights)
        _warn_if_short(list(results.values()))
        return marked(results, session.cut_short)

    def outages(self, scenario: Scenario, weights: Mapping[Any, float] | None = None) -> "Outages":
        """For each threshold, how often the terminals are beyond it, and for how long at a time.

        Every component that can fail needs a repair time. With `weights`, as for `importance`, the
        figures are weighted means: ``per_year`` is the utilities' SAIFI, 8,760 times
        ``probability`` their SAIDI, and ``mean_hours`` their CAIDI.
        """
        from perfrs.analysis.time import outages

        with self._session(scenario, weights is not None and "weights") as session:
            found = outages.run(session, scenario, weights)
        _warn_unless(found.converged)
        return marked(found, session.cut_short)

    def breaches(
        self,
        scenario: Scenario,
        targets: Iterable[float | str],
        *,
        hours: float | str = 730,
        credits: Iterable[float | str] | None = None,
        threshold: float | None = None,
        weights: Mapping[Any, float] | None = None,
    ) -> "Breaches":
        """For each availability target, the chance that a period of `hours` misses it.

        Time beyond `threshold`, by default the last, counts as downtime. With `credits`, one per
        target, a period pays the credit of the lowest target that it misses. With `weights`, as for
        `importance`, each service has the contract for itself, and the figures are weighted means.
        """
        from perfrs.analysis.time import breaches
        from perfrs.analysis.time.contract import checked_contract

        with self._session(scenario, weights is not None and "weights") as session:
            contract = checked_contract(scenario, targets, hours, credits, threshold)
            found = breaches.run(session, scenario, contract, weights)
        _warn_unless(found.converged)
        return marked(found, session.cut_short)

    def sites(self, scenario: Scenario, weights: Mapping[Any, float] | None = None) -> "Sites":
        """Each terminal's own result against the gateways, worst first."""
        from perfrs.analysis.portfolio import sites

        with self._session(scenario, "sites") as session:
            results = sites.run(session, scenario, weights)
        _warn_if_short(list(results.values()))
        return marked(results, session.cut_short)

    def circuits(
        self, scenario: Scenario, weights: Mapping[Any, float] | None = None
    ) -> "Circuits":
        """One result for each circuit of a scenario with fixed routes, and their mean.

        Parameters
        ----------
        scenario : Scenario
        weights : mapping, optional
            By circuit, for the mean. By default the volumes in their table, or else all alike.
        """
        from perfrs.analysis.portfolio import circuits

        with self._session(scenario, "circuits") as session:
            results = circuits.run(session, scenario, weights)
        _warn_if_short(list(results.values()))
        return marked(results, session.cut_short)

    def routes(self, scenario: Scenario, count: int = 2) -> "Protection":
        """The routes within the last threshold that are least likely to be down together.

        Parameters
        ----------
        scenario : Scenario
            With two terminals, or gateways and one. Any fixed routes of its own play no part.
        count : int, default 2
            At most 6.

        Returns
        -------
        Protection
            With `routes`, their `result`, what they still have `shared`, and whether they are
            proved `optimal`. ``rtol=0`` or a `max_time` searches for longer.

        Examples
        --------
        >>> import networkx as nx, perfrs
        >>> Estimator().routes(perfrs.Scenario(nx.cycle_graph(5), [0, 2], failure=0.01)).routes
        ((0, 1, 2), (0, 4, 3, 2))
        """
        from perfrs.analysis import protection

        wanted = checked_whole("count", count, protection.MOST_ROUTES) or 2
        with self._session(scenario, "routes") as session:
            found = protection.run(session, scenario, wanted)
        _warn_if_short([found.rerouted])
        return marked(found, session.cut_short)

    def loads(self, traffic: "Traffic", availability: float | str = 0.9999) -> "Loads":
        """For each link and direction: its loads, its chance of overload and the capacity it needs.

        That capacity is exceeded no more than 1 - `availability` of the time. `rtol` holds each
        chance of overload to that share of the largest one, or of 1 - `availability` if greater.
        """
        from perfrs.analysis.traffic import loads

        with self._session(traffic) as session:
            found = loads.run(session, traffic, availability)
        _warn_unless(found.converged)
        return marked(found, session.cut_short)

    def plan(
        self,
        scenario: Scenario,
        upgrades: Iterable["Upgrade"],
        budget: float,
        weights: Mapping[Any, float] | None = None,
        *,
        payback: float | None = None,
    ) -> "Plan":
        """The choice of `upgrades` within `budget` that gives the lowest value.

        With `weights`, as for `importance`, the value is the weighted mean. With `payback` in
        years, and values in money a year, the choice has the lowest cost + payback * value, and
        `budget` may be infinite. Offers whose gain is lost in the tolerance are left out.
        """
        from perfrs.analysis import plan

        with self._session(scenario, weights is not None and "weights") as session:
            found = plan.run(session, scenario, upgrades, budget, weights, payback)
        _warn_unless(found.converged and found.before.converged and found.after.converged)
        return marked(found, session.cut_short)

    def suggest(
        self,
        scenario: Scenario,
        cost_per_km: float,
        weights: Mapping[Any, float] | None = None,
        *,
        count: int = 50,
    ) -> list["Upgrade"]:
        """Up to `count` new links that are worth pricing, as offers for `plan`.

        They come from the nodes' coordinates, and are as long and as likely to fail per kilometre
        as the network's own links. With `weights`, as for `importance`, they serve the weighted
        mean.
        """
        from perfrs.analysis.plan import suggestions

        wanted = checked_whole("count", count, 10**6) or 1
        with self._session(scenario) as session:
            require_rerouting(scenario, "suggest")
            found = suggestions.run(session, scenario, cost_per_km, wanted, weights)
        _warn_unless(not session.cut_short, "all the links were screened")
        return found

    @contextmanager
    def _session(
        self, scenario: Scenario, not_for_traffic: str | bool = False
    ) -> Iterator[Session]:
        """`not_for_traffic` names whatever in the call a `Traffic` cannot have."""
        require_scenario(scenario)
        if not_for_traffic:
            refuse_traffic(scenario, str(not_for_traffic))
        limits = Limits(self.samples, self.rtol, self.max_time)
        if self.samples is None and self.max_time is None:
            rtol = DEFAULT_RTOL if self.rtol is None else self.rtol
            limits = Limits(None, rtol, _DEFAULT_MAX_TIME)
        # 53 bits survive a JSON reader that has only floats.
        rng = random.SystemRandom().getrandbits(53) if self.rng is None else self.rng
        seed = int(rng if isinstance(rng, Integral) else checked_generator(rng).integers(2**53))
        method = settings_of(self.method)
        workers = _core.Workers(self.threads or 0, None)
        with progress_bar(self.progress) as progress:
            yield Session(method, limits, self.max_time, seed, workers, self.executor, progress)


def _warn_unless(done: bool, goal: str = "the precision or sample count was reached") -> None:
    if not done:
        message = f"time ran out before {goal}; raise max_time, or ask for less"
        warnings.warn(message, ConvergenceWarning, stacklevel=3)


def _warn_if_short(results: Sequence[Result]) -> None:
    short = [result for result in results if not result.converged]
    if not short:
        return
    which = f" in {len(short)} of {len(results)} results" if len(results) > 1 else ""
    message = (
        f"time ran out before the precision or sample count was reached{which}, at the 95% "
        f"interval {digits.interval(value_estimate(short[0]))}; raise max_time, or ask for less"
    )
    if CONTRADICTED in (short[0].assumption or ""):
        message = f"no convergence{which}. {CONTRADICTED} Try another seed, or another method."
    elif DOUBTED in (short[0].assumption or ""):
        message = f"no convergence{which}. {DOUBTED} Give it a max_time, or a longer one."
    warnings.warn(message, ConvergenceWarning, stacklevel=3)
