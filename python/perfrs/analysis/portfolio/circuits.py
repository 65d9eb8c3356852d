"""One result for each circuit on fixed routes."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from perfrs._checks.wording import counted
from perfrs._engine.session import Session
from perfrs.analysis import summary
from perfrs.analysis.portfolio.results import ServiceResults
from perfrs.analysis.portfolio.services import answer_all
from perfrs.analysis.portfolio.weights import by_key, by_service
from perfrs.errors import InputError
from perfrs.result import Result
from perfrs.scenario import Scenario, arrays_of


class Circuits(ServiceResults[Hashable]):
    """Results by the circuit's name. One that has none goes by its pair of nodes, or its site.

    Attributes
    ----------
    mean : Result
        The weighted mean over the circuits.
    weights : mapping or None
        By circuit, if any were given, here or in their table.
    """

    kind = "circuit"

    def _outline(self) -> str:
        return f"<Circuits: {counted(len(self), 'result')}, mean value {summary.value(self.mean)}>"


def run(session: Session, scenario: Scenario, weights: Mapping[Any, float] | None) -> Circuits:
    if (fixed := arrays_of(scenario).fixed) is None:
        raise InputError("there are no circuits. Give their table, or a mapping, with routes=FILE.")
    weights = fixed.weights if weights is None and fixed.unit is not None else weights
    named = None
    if weights is not None:
        named = dict.fromkeys(fixed.names, 0.0) | by_key(scenario, by_service(scenario, weights))
    found = answer_all(session, scenario, np.arange(len(fixed.names), dtype=np.uint32)[:, None])
    return Circuits(scenario, dict(zip(fixed.names, found, strict=True)), named)


def by_ends(
    session: Session, scenario: Scenario, weights: Mapping[Any, float] | None, kind: str
) -> tuple[dict[Any, Result], dict[Any, float] | None]:
    """The results and the weights by "pair" or by "site", if each has one circuit."""
    fixed = arrays_of(scenario).fixed
    ends = [tuple(scenario.nodes[at] for at in c.ends) for c in fixed.circuits] if fixed else []
    if len(set(ends)) < len(ends) or {*map(len, ends)} != {2 if kind == "pair" else 1}:
        raise InputError(f"the circuits are not one for each {kind}. Ask for circuits instead.")
    keys, found = [own if own[1:] else own[0] for own in ends], run(session, scenario, weights)
    named = dict(zip(keys, found.weights.values(), strict=True)) if found.weights else None
    return dict(zip(keys, found.values(), strict=True)), named
