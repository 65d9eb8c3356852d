"""Scenarios that differ from a checked one in a single respect, and share the rest with it."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from perfrs._model.arrays import Floats
from perfrs._model.regions import checked_values, names_of_losses
from perfrs.scenario import Scenario, arrays_of


def between(scenario: Scenario, terminals: Sequence[int]) -> Scenario:
    """With other terminals, given by node number. Of circuits, with only the one of that number."""
    if fixed := arrays_of(scenario).fixed:
        fixed = fixed.only(terminals)
        scenario, terminals = with_arrays(scenario, measure=fixed), fixed.circuits[0].ends
    variant = with_arrays(scenario, terminals=np.array(terminals, dtype=np.uint32))
    vars(variant)["terminals"] = tuple(scenario.nodes[index] for index in terminals)
    return variant


def with_chance(
    scenario: Scenario, components: int | slice, down: float | Floats, up: float | Floats
) -> Scenario:
    arrays = arrays_of(scenario)
    failure, reliability = arrays.failure.copy(), arrays.reliability.copy()
    failure[components], reliability[components] = down, up
    return with_arrays(scenario, failure=failure, reliability=reliability)


def with_arrays(scenario: Scenario, **changes: Any) -> Scenario:
    variant = copy.copy(scenario)
    vars(variant)["_arrays"] = replace(arrays_of(scenario), **changes)
    return variant


def beyond(scenario: Scenario, threshold: float) -> Scenario:
    """With that one threshold, so that the value is the probability of being beyond it."""
    variant = with_arrays(scenario, thresholds=(threshold,))
    if traffic := arrays_of(scenario).traffic:
        variant = with_arrays(variant, measure=replace(traffic, has_amounts=False))
    vars(variant).update(
        thresholds=(threshold,), values=(0.0, 1.0), region_names=("within", "beyond")
    )
    return variant


def with_thresholds(traffic: Scenario, shares: Sequence[float]) -> Scenario:
    """The same traffic, cut into other regions."""
    variant, names = with_arrays(traffic, thresholds=tuple(shares)), names_of_losses(shares)
    values = checked_values(None, names)
    vars(variant).update(thresholds=tuple(shares), values=values, region_names=names)
    return variant
