"""What the results of pairs and of sites have in common."""

from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from perfrs._checks.wording import counted
from perfrs._display import digits
from perfrs._display.answers import Answer
from perfrs._display.labels import Labels
from perfrs._display.table import Column, Row, Table
from perfrs._model.stored import Stored
from perfrs.analysis import summary
from perfrs.analysis.portfolio.mean import weighted_mean
from perfrs.result import Result, value_estimate
from perfrs.scenario import Scenario, arrays_of, topology_of

K = TypeVar("K", bound=Hashable)

_ROWS_IN_NOTEBOOK = 20
_ENDS = {
    "pair": {"source": "From", "target": "To"},
    "site": {"site": "Site"},
    "circuit": {"circuit": "Circuit"},
}
"""For each part of a service's name, its key in a row and its heading in a table."""


class ServiceResults(Stored, Answer, Mapping[K, Result]):
    kind: ClassVar[str]
    """What a service is: "pair", "site" or "circuit"."""

    weights: Mapping[K, float] | None = None
    """By service. None if all count alike."""

    def __init__(
        self, scenario: Scenario, results: dict[K, Result], weights: dict[K, float] | None = None
    ) -> None:
        self.scenario, self._results, self.weights = scenario, results, weights

    def __getitem__(self, key: K) -> Result:
        return self._results[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @cached_property
    def mean(self) -> Result:
        """The weighted mean of the values and of the regions' probabilities, with their errors."""
        weights = [1.0 if self.weights is None else self.weights[key] for key in self]
        return weighted_mean(list(self._results.values()), weights)

    def _table(self) -> Table[K]:
        labels, weights = Labels(topology_of(self.scenario)).nodes, self.weights or {}

        def end(role: str, heading: str) -> Column[K]:
            return Column(heading, lambda key: names_of(labels, self.kind, key)[role], "left")

        def row(key: K) -> Row:
            weight = {"weight": weights[key]} if weights else {}
            return nodes_of(self.kind, key) | summary.result_row(self[key], self.scenario) | weight

        columns = [end(role, heading) for role, heading in _ENDS[self.kind].items()]
        columns += summary.result_columns(self.__getitem__)
        if weights:
            weight = weights.__getitem__
            columns.append(Column("Weight", lambda k: digits.rounded(weight(k)), "right", weight))
        return Table(list(self), columns, row)

    def _notebook_table(self) -> Table[K]:
        return self._table().of(worst_first(self.scenario, self)[:_ROWS_IN_NOTEBOOK])

    def _title(self) -> str:
        shown = how_many(self, _ROWS_IN_NOTEBOOK).capitalize()
        return f"{shown}. Mean value: {summary.expected_value(self.mean)}."


def worst_first(scenario: Scenario, results: Mapping[K, Result]) -> list[K]:
    """Values are fines if they rise with distance, and scores if they fall."""
    values = scenario.values
    sign = 1 if values[-1] < values[0] else -1

    def rank(key: K) -> tuple[float, float]:
        value = value_estimate(results[key])
        # Rounded, so that services that are alike stay in the network's order. Those that are
        # always far share their first digits, and then differ in how often they are cut off.
        loss = float(f"{sign * (value.origin - values[0] + value.offset):.12g}")
        return loss, float(f"{sign * value.offset:.12g}")

    return sorted(results, key=rank)


def nodes_of(kind: str, key: Hashable) -> dict[str, Hashable]:
    """A service's nodes, under the names that they have in a row."""
    nodes: Any = key if kind == "pair" else [key]
    return dict(zip(_ENDS[kind], nodes, strict=True))


def names_of(labels: Mapping[Hashable, str], kind: str, key: Hashable) -> dict[str, str]:
    """The same as text. `labels` are the nodes'."""
    if kind != "circuit":
        return {role: labels[node] for role, node in nodes_of(kind, key).items()}
    parts = key if isinstance(key, tuple) and key not in labels else (key,)
    return {kind: " to ".join(labels.get(part, str(part)) for part in parts)}


def kind_of(scenario: Scenario) -> str:
    """What the services are that weights name."""
    return "circuit" if arrays_of(scenario).fixed else "site" if scenario.gateways else "pair"


def how_many(results: ServiceResults[K], shown: int) -> str:
    if shown < len(results):
        return f"the worst {shown:,} of {counted(len(results), results.kind)}"
    return f"{counted(len(results), results.kind)}, worst first"
