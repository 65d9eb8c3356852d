"""`find_sets`: good pathsets and cutsets for every region of a scenario."""

import re
from typing import Any

from perfrs._checks.settings import checked_generator, checked_real, checked_whole
from perfrs._model.sets import Sets
from perfrs.edge_sets import EdgeSets, SearchStatistics, found_sets
from perfrs.errors import InputError
from perfrs.heuristics.region import Region
from perfrs.heuristics.set_search import DEFAULT_TRIES, DEFAULT_WORK, SetSearch
from perfrs.scenario import Scenario, arrays_of, require_rerouting, require_scenario


def find_sets(
    scenario: Scenario,
    *,
    version: str = "adaptive",
    iterations: int | None = None,
    max_time: float | None = None,
    max_tries: int = DEFAULT_TRIES,
    rng: Any = None,
) -> EdgeSets:
    """Search for the sets that settle the most probability in each region.

    The sets of one region share no link, and the cutsets are minimal. A region for which none are
    found gets none.

    Parameters
    ----------
    scenario : Scenario
    version : str
        "adaptive", or one of the paper's versions: any sequence of P and C such as "PCCP", which
        says in what order each iteration looks for pathsets and cutsets. A region that needs only
        one kind looks for as many sets of that kind.
    iterations : int, optional
        Per region. By default, as many as about a second of counted work allows, and fewer if the
        adaptive search stops improving.
    max_time : float, optional
        Seconds, shared among the regions. Alone, all of them are used. With ``iterations``, the
        search stops at the first limit.
    max_tries : int
        How often a generator may fail in a row before its iteration is given up.
    rng : optional
        Whatever `numpy.random.default_rng` takes. It fixes the sets, unless time runs out.

    Returns
    -------
    EdgeSets
        With the ``statistics`` of the search.

    Examples
    --------
    >>> import perfrs
    >>> sets = perfrs.find_sets(perfrs.datasets.antel(0.99), rng=1)
    >>> sets.statistics[0].shape, round(float(sets.probabilities[0]), 6)
    ((2, 0), 0.998447)
    """
    require_scenario(scenario)
    require_rerouting(scenario, "find_sets")
    if not isinstance(version, str) or not re.fullmatch("adaptive|[PC]+", version):
        raise InputError(
            f"version is {version!r}; give 'adaptive', or a sequence of P and C such as 'PCCP'"
        )
    iterations = checked_whole("iterations", iterations, 2**62)
    max_time = checked_real("max_time", max_time, "of seconds above 0", zero=False)
    tries = checked_whole("max_tries", max_tries, 10**6) or DEFAULT_TRIES
    seed = int(checked_generator(rng).integers(2**63))
    set_search = SetSearch(arrays_of(scenario), version, tries, seed, max_time)
    unlimited = iterations is None and max_time in (None, float("inf"))
    set_search.run(iterations=iterations, work=DEFAULT_WORK if unlimited else None)
    sets = set_search.sets()
    return found_sets(scenario, sets, map(_statistics, set_search.regions, sets))


def _statistics(region: Region, sets: Sets) -> SearchStatistics:
    solutions = tuple(region.solutions[size] for size in range(max([4, *region.solutions]) + 1))
    shape = len(sets.pathsets), len(sets.cutsets)
    return SearchStatistics(region.iterations, solutions, len(sets.links), shape)
