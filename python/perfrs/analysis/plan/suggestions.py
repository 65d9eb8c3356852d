"""New links that are worth pricing, from the nodes' coordinates alone.

A link is a candidate if its ends are near on the map and far apart in the network, since it then
closes a long ring cheaply. The candidates are screened on failed states, as a plan's offers are.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from perfrs import _core
from perfrs._checks.numbers import positive
from perfrs._display.labels import Labels
from perfrs._engine.session import Session
from perfrs._model.arrays import Arrays, Floats
from perfrs._model.derivations import great_circle, on_earth
from perfrs._model.measures import Distance
from perfrs._model.offers import as_suggested
from perfrs.analysis.plan.choices import planner_for
from perfrs.analysis.portfolio.weights import Weights, above_zero, by_service
from perfrs.errors import InputError
from perfrs.scenario import Scenario, arrays_of, extension_of, setting_of, topology_of
from perfrs.upgrades import Upgrade

_Pair = tuple[int, int]

_MOST_STARTS = 200
"""Candidates start from this many nodes: the nearest to a terminal, and then those with most
weight on fewest links."""
_SAFER_PER_LINK = 10.0
"""For that order, one more link counts as much as this many times less weight."""
_RINGS_PER_START = 3
_FEW_TERMINALS = 12
"""Up to this many terminals and gateways each get `_LINKS_PER_TERMINAL`, and links between them."""
_LINKS_PER_TERMINAL = 12
_LONGEST_RING = 12
"""Nodes more hops apart than this count as equally far."""


def run(
    session: Session,
    scenario: Scenario,
    cost_per_km: float,
    count: int,
    weights: Mapping[Any, float] | None,
) -> list[Upgrade]:
    price = positive(cost_per_km, "cost_per_km")
    services = None if weights is None else above_zero(by_service(scenario, weights))
    setting = setting_of(scenario)
    measured = setting.conventions.derived.get("km", {})
    places, trouble = on_earth(
        setting.positions, setting.conventions.coordinates, measured.get("degrees")
    )
    arrays = arrays_of(scenario)
    spans = great_circle(places[arrays.tails], places[arrays.heads])
    if not (spans > 0).any():
        raise InputError(
            f"Suggested links need the nodes' longitudes and latitudes, but {trouble}. Add them, "
            "or give the offers themselves."
        )
    attributes_of = _like_the_others(scenario, spans, measured.get("route_factor", 1.0))
    labels, offers = Labels(topology_of(scenario)).nodes, {}
    served = _served(scenario, services)
    for (tail, head), span in _candidates(arrays, places, served, session.workers).items():
        u, v, attributes = scenario.nodes[tail], scenario.nodes[head], attributes_of(span)
        links = [(u, v, attributes), (v, u, attributes)][: 1 + scenario.directed]
        name = f"{labels[u]} -- {labels[v]}"
        offers[name] = Upgrade(name, float(f"{price * attributes['km']:.4g}"), add=links)

    pool, screening = list(offers.values()), session.new_run()
    extension = extension_of(scenario, pool)
    planner = planner_for(screening, session.method, scenario, extension, pool, services)
    return [as_suggested(pool[index]) for index in planner.shortlist(screening.workers, count)]


def _like_the_others(
    scenario: Scenario, spans: Floats, route_factor: float
) -> Callable[[float], dict[str, Any]]:
    """From the distance between a new link's ends to its attributes.

    What all links share, it has too. Lengths, and otherwise the odds of failure, are in the same
    proportion to that distance as over the whole network.
    """
    arrays, count = arrays_of(scenario), len(scenario.links)
    failure, reliability = arrays.failure[:count], arrays.reliability[:count]
    known = (spans > 0) & (reliability > 0)
    total = float(spans[known].sum()) or math.inf
    odds_per_km = float((failure[known] / reliability[known]).sum()) / total
    length_per_km = 0.0 if arrays.lengths is None else float(arrays.lengths[known].sum()) / total
    times = np.empty(0) if arrays.repair_time is None else arrays.repair_time[:count]
    times = times[~np.isnan(times)]
    shared = {"repair_time": float(np.median(times))} if len(times) else {}
    if (failure == failure[0]).all():
        shared["failure"] = float(failure[0])

    def attributes(span: float) -> dict[str, Any]:
        odds = odds_per_km * span
        found = {"km": route_factor * span, "failure": odds / (1 + odds)}
        if scenario.length is not None:
            found[scenario.length] = length_per_km * span
        return {name: float(f"{value:.6g}") for name, value in found.items()} | shared

    return attributes


def _served(scenario: Scenario, services: Weights | None) -> dict[int, float]:
    """The terminals and the gateways, each with the weight of the services that end there."""
    arrays, served = arrays_of(scenario), defaultdict[int, float](float)
    for ends, weight in (services or {tuple(arrays.terminals.tolist()): 1.0}).items():
        for node in (*ends, *arrays.gateways):
            served[node] += weight
    return served


def _candidates(
    arrays: Arrays, places: Floats, weights: dict[int, float], workers: _core.Workers
) -> dict[_Pair, float]:
    """Pairs of nodes with the kilometres between them. `weights` are as `_served` gives them."""
    plain = replace(arrays, lengths=None, directed=False, gateways=(), measure=Distance())
    search = _core.Search(workers, plain.system(), 0)
    degrees = np.bincount(np.append(arrays.tails, arrays.heads), minlength=len(places))
    is_placed = ~np.isnan(places[:, 0])
    served = [node for node in weights if is_placed[node]]
    few = served if len(served) <= _FEW_TERMINALS else []

    def km_from(node: int) -> Floats:
        return great_circle(places[[node]], places)

    away = np.ones(len(places))
    away[served] = 0
    if few:
        away = np.min([km_from(node) for node in few], axis=0)
    risk = np.zeros(len(places))
    risk[served] = [weights[node] / _SAFER_PER_LINK ** min(degrees[node], 9) for node in served]
    order = np.lexsort(np.array([degrees, -risk, away]))
    found: dict[_Pair, float] = {}
    for start in order[is_placed[order]][:_MOST_STARTS].tolist():
        km, hops = km_from(start), np.minimum(search.distances(start, [], False), _LONGEST_RING)
        km[~(km > 0)] = math.inf
        by_ring = np.argsort(np.where(hops > 1, km / np.maximum(hops, 1), math.inf), kind="stable")
        ends = [int(km.argmin()), *by_ring[:_RINGS_PER_START].tolist()]
        if start in few:
            ends += [*by_ring[:_LINKS_PER_TERMINAL].tolist(), *few]
        found |= {(min(start, e), max(start, e)): float(km[e]) for e in ends if km[e] < math.inf}
    return found


def offer_rows(scenario: Scenario, suggested: list[Upgrade]) -> list[dict[str, Any]]:
    """The rows of a table of offers, which `read_upgrades` reads back."""
    name = Labels(topology_of(scenario)).cell
    return [
        {"name": offer.name, "cost": None if place else offer.cost, "action": "build"}
        | {"from": name(u), "to": name(v), **attributes}
        for offer in suggested
        for place, (u, v, attributes) in enumerate(offer.add)
    ]
