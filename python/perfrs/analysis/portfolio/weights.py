"""A user's weights, checked, and by the numbers of their nodes."""

from collections.abc import Hashable, Mapping
from typing import Any

from perfrs._checks.numbers import finite, non_negative, plain
from perfrs._checks.wording import listed_values, shown
from perfrs._model.measures import FixedRoutes
from perfrs.analysis.portfolio.mean import shares_of
from perfrs.errors import InputError
from perfrs.scenario import Scenario, arrays_of, topology_of

Weights = dict[tuple[int, ...], float]
"""By a service's terminals: a pair, or one site. Or by the number of a circuit."""


def by_service(scenario: Scenario, weights: Mapping[Any, float]) -> Weights:
    """For those that are named: by site if the scenario has gateways, and otherwise by pair."""
    if fixed := arrays_of(scenario).fixed:
        return _by_circuit(scenario, fixed, weights)
    return _by_named_site(scenario, weights) if scenario.gateways else by_pair(scenario, weights)


def above_zero(services: Weights) -> Weights:
    return {terminals: weight for terminals, weight in services.items() if weight}


def key_of(scenario: Scenario, terminals: tuple[int, ...]) -> Hashable:
    """A service as users name it."""
    if fixed := arrays_of(scenario).fixed:
        return fixed.names[terminals[0]]
    nodes = tuple(scenario.nodes[index] for index in terminals)
    return nodes[0] if len(nodes) == 1 else nodes


def by_key(scenario: Scenario, services: Weights) -> dict[Hashable, float]:
    return {key_of(scenario, terminals): weight for terminals, weight in services.items()}


def for_core(
    scenario: Scenario, services: Weights, root: int | None = None
) -> list[tuple[int, int, float]]:
    """Each one's ends and its share. A site starts from the `root`, the node after the last."""
    start = (len(scenario.nodes) if root is None else root,)
    shares = zip(services, shares_of(list(services.values())), strict=True)
    if arrays_of(scenario).fixed:
        return [(0, 1 + number, share) for (number,), share in shares if share]
    return [((start + ends)[-2], ends[-1], share) for ends, share in shares if share]


def by_pair(scenario: Scenario, weights: Mapping[Any, float]) -> Weights:
    """On an undirected network, the two directions of a pair are one service."""
    topology = topology_of(scenario)
    checked: Weights = {}
    for key, weight in _items(weights, "{(a, b): 2.5}"):
        pair = plain(key)
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(
                f"the weights name {shown(key)}, which is not a pair of nodes; give keys such as "
                "(a, b), or give the scenario gateways for weights by site"
            )
        ends = tuple(topology.node_index(name, "end of a demand") for name in pair)
        if ends[0] == ends[1]:
            raise InputError(f"the pair {shown(key)} joins a node to itself; leave it out")
        if not scenario.directed and ends[::-1] in checked:
            ends = ends[::-1]
        _add(checked, ends, key, weight)
    return _not_all_zero(checked)


def by_site(scenario: Scenario, weights: Mapping[Any, float]) -> Weights:
    """For every terminal. One that is not named has weight 0."""
    everyone = {(site,): 0.0 for site in arrays_of(scenario).terminals.tolist()}
    return everyone | _by_named_site(scenario, weights)


def _by_named_site(scenario: Scenario, weights: Mapping[Any, float]) -> Weights:
    topology, terminals = topology_of(scenario), set(arrays_of(scenario).terminals.tolist())
    checked: Weights = {}
    for key, weight in _items(weights, "{site: 2.5}"):
        site = (topology.node_index(key, "site"),)
        if site[0] not in terminals:
            raise InputError(
                f"the site {shown(key)} has a weight but is not a terminal; "
                "add it to the terminals, or leave it out"
            )
        _add(checked, site, key, weight)
    return _not_all_zero(checked)


def _by_circuit(scenario: Scenario, fixed: FixedRoutes, weights: Mapping[Any, float]) -> Weights:
    numbers = {name: number for number, name in enumerate(fixed.names)}
    checked: Weights = {}
    for key, weight in _items(weights, "{circuit: 2.5}"):
        name = plain(key)
        if name not in numbers and isinstance(name, tuple) and not scenario.directed:
            name = name[::-1]
        if name not in numbers:
            raise InputError(
                f"the weights name {shown(key)}, which is no circuit. The circuits are "
                f"{listed_values(fixed.names)}."
            )
        _add(checked, (numbers[name],), key, weight)
    return _not_all_zero(checked)


def _items(weights: Any, example: str) -> Any:
    """A pandas Series has items too, though it is no `Mapping`."""
    if not hasattr(weights, "items"):
        raise InputError(f"weights is a {type(weights).__name__}; give a mapping such as {example}")
    return weights.items()


def _add(checked: Weights, terminals: tuple[int, ...], key: Any, weight: Any) -> None:
    what = f"The weight of {shown(key)}"
    checked[terminals] = finite(checked.get(terminals, 0.0) + non_negative(weight, what), what)


def _not_all_zero(checked: Weights) -> Weights:
    if not any(checked.values()):
        raise InputError("no weight is above 0, so there is no mean; give at least one that is")
    return checked
