"""`compare`: several methods on one scenario, each measured against crude Monte Carlo."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from perfrs.analysis.compare import Comparisons, comparisons
from perfrs.errors import InputError
from perfrs.estimator import Estimator
from perfrs.methods.conditional import Conditional
from perfrs.methods.options import Auto, Frontier, Partition
from perfrs.scenario import Scenario, arrays_of, require_scenario

DEFAULT_METHODS = ("crude", "conditional", "partition")
DEFAULT_SAMPLES = 1_000_000


def default_methods(scenario: Scenario) -> tuple[str, ...]:
    """The paper's method is only for distances."""
    require_scenario(scenario)
    return DEFAULT_METHODS if arrays_of(scenario).is_distance else ("crude", "partition")


def compare(
    scenario: Scenario,
    methods: Iterable[str | Auto | Conditional | Partition | Frontier] = DEFAULT_METHODS,
    *,
    samples: int = DEFAULT_SAMPLES,
    rng: Any = None,
    threads: int | None = None,
    max_time: float | None = None,
) -> Comparisons:
    """Run each method, and give its variance ratio, time ratio and relative efficiency.

    Parameters
    ----------
    scenario : Scenario
    methods : iterable
        Each as `Estimator` takes it. Crude is run as the yardstick even if it is not listed.
    samples : int
        For each method.
    rng, threads
        As for `Estimator`.
    max_time : float, optional
        Seconds for the whole call, shared equally among the runs.

    Returns
    -------
    tuple of Comparison
        In the order of ``methods``. ``pandas.DataFrame`` takes it.

    Examples
    --------
    >>> import perfrs
    >>> crude, conditional, partition = perfrs.compare(perfrs.datasets.antel(), rng=1)
    >>> crude.variance_ratio, conditional.variance_ratio > 1000
    (1.0, True)
    """
    single = isinstance(methods, str) or not isinstance(methods, Iterable)
    listed: list[Any] = [methods] if single else list(methods)
    if methods is DEFAULT_METHODS:
        listed = list(default_methods(scenario))
    if not listed:
        raise InputError("methods is empty; name at least one, such as 'conditional'")
    base = Estimator("crude", samples=samples, rng=rng, threads=threads, max_time=max_time)
    estimators = [replace(base, method=method) for method in listed]
    if "crude" not in listed:
        estimators.append(base)
    share = base.max_time and base.max_time / len(estimators)
    results = [replace(estimator, max_time=share).run(scenario) for estimator in estimators]
    crude = results[listed.index("crude") if "crude" in listed else -1]
    return Comparisons(comparisons(results, crude)[: len(listed)])
