"""Loads in a planner's words, and as offers to widen links."""

import math
from collections import defaultdict
from collections.abc import Hashable

from perfrs._checks.wording import counted
from perfrs._display import digits, spell_words
from perfrs._display.labels import Labels
from perfrs._display.table import Row
from perfrs._model.capacities import unit_name
from perfrs.analysis.traffic.loads import FITS, Load, Loads, to_widen
from perfrs.scenario import arrays_of, topology_of


def _unit(loads: Loads) -> str:
    traffic = arrays_of(loads.scenario).traffic
    return unit_name(traffic.unit) if traffic else ""


def verdict(loads: Loads) -> str:
    short = to_widen(loads)
    target = f"to have room {spell_words.percentage(loads.availability)} of the time"
    if all(math.isinf(load.capacity) for load in loads):
        return f"Links have no limit. Each needs the size that is shown {target}."
    fits = {load.link for load in loads} - {load.link for load in short}
    doubtful = {load.link for load in loads if load.needed_interval.high > load.capacity * FITS}
    doubt = f" {counted(len(doubtful & fits), 'link')} may yet prove too small."
    if not short:
        return f"No link must be widened {target}." + doubt * bool(doubtful)
    return f"{counted(len(short), 'link')} must be widened {target}." + doubt * bool(
        doubtful & fits
    )


def legend(loads: Loads) -> str:
    return (
        "Normal is the load with nothing down, and worst is the greatest with one part down."
        + f" Sizes are in {_unit(loads)}." * bool(_unit(loads))
    )


def offer_rows(loads: Loads, cost_per_unit: float | None) -> list[Row]:
    """The rows of a table of offers. Parallel links share their traffic, so they are one offer."""
    topology = topology_of(loads.scenario)
    labels, unit = Labels(topology), _unit(loads)
    bundles: dict[Hashable, list[Load]] = defaultdict(list)
    for load in to_widen(loads):
        bundles[load.link[:2] if topology.directed else frozenset(load.link[:2])].append(load)
    rows: list[Row] = []
    for members in bundles.values():
        sizes = [float(digits.rounded(load.needed, 4, digits.UP)) for load in members]
        added = sum(sizes) - sum(load.capacity for load in members)
        cost = None if cost_per_unit is None else float(f"{added * cost_per_unit:.12g}")
        for place, (load, size) in enumerate(zip(members, sizes, strict=True)):
            rows.append(
                {
                    "name": f"wider {labels.link(members[0].link)}",
                    "cost": None if place else cost,
                    "action": "widen",
                    **labels.cells(load.link),
                    f"capacity ({unit})" if unit else "capacity": size,
                }
            )
    return rows
