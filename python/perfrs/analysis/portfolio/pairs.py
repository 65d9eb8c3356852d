"""One result for each pair of terminals."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from perfrs._checks.wording import counted
from perfrs._engine.session import Session
from perfrs._model.arrays import Indices
from perfrs.analysis.portfolio import circuits
from perfrs.analysis.portfolio.results import ServiceResults
from perfrs.analysis.portfolio.services import answer_all
from perfrs.analysis.portfolio.weights import by_pair
from perfrs.errors import InputError
from perfrs.result import Result
from perfrs.scenario import Scenario, arrays_of

Pair = tuple[Hashable, Hashable]

_MOST_PAIRS = 2_000_000
"""Their results take about 2 GB."""


class Pairs(ServiceResults[Pair]):
    """Results by pair of nodes. If undirected, a pair is listed once and found in either order.

    Attributes
    ----------
    mean : Result
        The weighted mean over the pairs, with its error.
    weights : mapping or None
        By pair, if any were given.
    """

    kind = "pair"

    def __getitem__(self, pair: Pair) -> Result:
        if pair not in self._results and isinstance(pair, tuple) and not self.scenario.directed:
            return self._results[pair[::-1]]
        return self._results[pair]

    def _outline(self) -> str:
        nodes = {node for pair in self for node in pair}
        return f"<Pairs: {counted(len(self), 'result')} for {len(nodes)} terminals>"


def run(session: Session, scenario: Scenario, weights: Mapping[Any, float] | None = None) -> Pairs:
    if arrays_of(scenario).fixed:
        return Pairs(scenario, *circuits.by_ends(session, scenario, weights, "pair"))
    checked = None if weights is None else by_pair(scenario, weights)
    ends = _all_pairs(scenario) if checked is None else np.array(list(checked), dtype=np.uint32)
    nodes = scenario.nodes
    keys = [(nodes[u], nodes[v]) for u, v in ends.tolist()]
    results = dict(zip(keys, answer_all(session, scenario, ends), strict=True))
    by_key = dict(zip(keys, checked.values(), strict=True)) if checked else None
    return Pairs(scenario, results, by_key)


def _all_pairs(scenario: Scenario) -> Indices:
    terminals = arrays_of(scenario).terminals
    count = len(terminals)
    if count < 2:
        raise InputError("one terminal makes no pair; name more, or ask for sites")
    if count * (count - 1) // (1 if scenario.directed else 2) > _MOST_PAIRS:
        raise InputError(
            f"{count:,} terminals make more than {_MOST_PAIRS:,} pairs; name fewer terminals"
        )
    wanted = ~np.eye(count, dtype=bool) if scenario.directed else ~np.tri(count, dtype=bool)
    return terminals[np.argwhere(wanted)]
