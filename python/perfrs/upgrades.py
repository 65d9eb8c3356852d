"""`Upgrade`: something that money can buy for a network."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import fields
from datetime import timedelta
from typing import Any, SupportsFloat, TypeVar

from perfrs._checks.numbers import non_negative, plain, probability_pair, sequence
from perfrs._checks.wording import errors_prefixed, shown
from perfrs._model.offers import AddedLink, Offer
from perfrs._model.repairs import hours
from perfrs._model.units import BIT_RATE, number_and_unit
from perfrs.errors import InputError

T = TypeVar("T")

_Failures = Mapping[Any, SupportsFloat] | None
_Times = Mapping[Any, SupportsFloat | str | timedelta] | None
_LINK_EXAMPLE = "('a', 'b', {'failure': 0.001})"


class Upgrade(Offer):
    """One offer: links to build or to widen, and parts to harden or to repair faster, at one cost.

    Parameters
    ----------
    name : str
    cost : float
        In the unit of the budget.
    add : iterable of (u, v, dict)
        New links. The dictionary holds ``"failure"`` or ``"reliability"``, and the attribute that
        the scenario takes lengths from. Its keys mean what the network's attributes mean, and
        what `perfrs.availability` derived for the network is derived for a new link too. It may
        also hold ``"id"``, ``"repair_time"``, and the names of the ``"risk_groups"`` that the
        link joins. An end that the network lacks is a new node. It is no terminal, and fails like
        the others if they share one probability.
    failure, node_failure, group_failure : mapping, optional
        New failure probabilities for links, nodes and risk groups, named as in `Scenario`.
    repair_time, node_repair_time, group_repair_time : mapping, optional
        New mean times to repair, in hours or with a unit. A part that gets no new failure
        probability fails as often as before while it works, so it is down for less of the time.
    capacity : mapping, optional
        For a `Traffic`: links' new capacities, in the unit of their old ones or with a unit. A new
        link has its own among its attributes.

    Examples
    --------
    >>> import networkx as nx, perfrs
    >>> line = perfrs.Scenario(nx.path_graph(3), [0, 2], failure=0.1)
    >>> bypass = Upgrade("bypass", 40, add=[(0, 2, {"failure": 0.01})])
    >>> round(perfrs.Estimator(rtol=0).run(line.upgraded(bypass)).value, 6)
    0.0019
    """

    def __init__(
        self,
        name: str,
        cost: SupportsFloat,
        *,
        add: Iterable[tuple[Hashable, Hashable, Mapping[str, object]]] | None = (),
        failure: _Failures = None,
        node_failure: _Failures = None,
        group_failure: _Failures = None,
        repair_time: _Times = None,
        node_repair_time: _Times = None,
        group_repair_time: _Times = None,
        capacity: Mapping[Any, SupportsFloat | str] | None = None,
    ) -> None:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"An upgrade's name must be some text, not {shown(name)}.")
        price = non_negative(cost, f"The cost of upgrade {shown(name)}")
        with errors_prefixed(f"In upgrade {shown(name)}"):
            links = () if add is None else sequence(add, "add", f"[{_LINK_EXAMPLE}]")
            vars(self).update(
                name=name,
                cost=price,
                add=tuple(map(_new_link, links)),
                failure=_failures(failure, "failure", "link"),
                node_failure=_failures(node_failure, "node_failure", "node"),
                group_failure=_failures(group_failure, "group_failure", "risk group"),
                repair_time=_times(repair_time, "repair_time", "link"),
                node_repair_time=_times(node_repair_time, "node_repair_time", "node"),
                group_repair_time=_times(group_repair_time, "group_repair_time", "risk group"),
                capacity=_by_part(capacity, "capacity", "link", "capacity", _capacity),
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Upgrade) and _arguments(self) == _arguments(other)

    def __hash__(self) -> int:
        return hash((self.name, self.cost))

    def __repr__(self) -> str:
        name, cost, *changes = _arguments(self).items()
        parts = "".join(f", {argument}={value!r}" for argument, value in changes if value)
        return f"Upgrade({name[1]!r}, {cost[1]:.15g}{parts})"


def _arguments(upgrade: Upgrade) -> dict[str, object]:
    names = (each.name for each in fields(Offer) if not each.name.startswith("_"))
    return {name: getattr(upgrade, name) for name in names}


def _new_link(given: object) -> AddedLink:
    if not (isinstance(given, tuple) and len(given) == 3 and isinstance(given[2], Mapping)):
        raise InputError(
            f"Each link to add must be its ends and its attributes, such as {_LINK_EXAMPLE}, "
            f"not {shown(given)}."
        )
    tail, head, attributes = given
    ends = shown((tail, head))
    try:
        hash((tail, head))
    except TypeError:
        raise InputError(f"The ends {ends} cannot be nodes' names.") from None
    if tail is None or head is None:
        raise InputError(f"The new link {ends} lacks an end. Give it two.")
    if {"failure", "reliability"} <= attributes.keys():
        raise InputError(f"The new link {ends} has a failure and a reliability. Keep one.")
    for name in attributes.keys() & {"failure", "reliability"}:
        if not isinstance(attributes[name], str):
            probability_pair(attributes[name], f"The {name} of link {ends}")
    return tail, head, {name: plain(value) for name, value in attributes.items()}


def _failures(given: object, argument: str, noun: str) -> dict[Hashable, SupportsFloat]:
    def checked(value: Any, what: str) -> Any:
        probability_pair(value, what)
        return value

    return _by_part(given, argument, noun, "failure probability", checked)


def _capacity(value: Any, what: str) -> Any:
    if value != math.inf:
        number_and_unit(value, BIT_RATE, "", what)
    return value


def _times(given: object, argument: str, noun: str) -> dict[Hashable, float]:
    return _by_part(given, argument, noun, "repair time", hours)


def _by_part(
    given: object, argument: str, noun: str, figure: str, checked: Callable[[Any, str], T]
) -> dict[Hashable, T]:
    if given is None or (isinstance(given, list | tuple) and not given):
        return {}
    if not hasattr(given, "items"):
        raise InputError(
            f"{argument} must be a mapping from {noun} to its new {figure}, not {shown(given)}."
        )
    what = figure.removesuffix(" probability")
    return {
        plain(name): checked(plain(value), f"The {what} of {noun} {shown(plain(name))}")
        for name, value in given.items()
    }
