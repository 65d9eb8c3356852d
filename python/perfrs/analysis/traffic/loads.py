"""`Loads`: how full each link is, how likely it is to overflow, and how large it must be."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from perfrs import _core
from perfrs._checks.wording import notify, shown
from perfrs._display import spell_words, worth
from perfrs._display.answers import Records
from perfrs._display.labels import Labels
from perfrs._display.table import Column, Row, Table, attributes
from perfrs._engine.question import Masses, Question
from perfrs._engine.session import Session
from perfrs._model.estimate import Interval
from perfrs._model.measures import ShareLost
from perfrs._model.stored import Stored
from perfrs._model.topology import Link
from perfrs.analysis.components import Kind, component_at
from perfrs.analysis.time.contract import checked_target
from perfrs.analysis.traffic.survey import Findings, survey
from perfrs.errors import InputError
from perfrs.methods.answer import entry_of, name_of
from perfrs.methods.options import max_memory_of
from perfrs.scenario import Scenario, arrays_of, topology_of

FITS = 1 + 1e-9
"""A load of this many times the capacity still fits."""
_DIGITS = 12
"""Later digits of a load are the noise of adding up its flows."""


@dataclass(frozen=True)
class Load(Stored):
    """One direction of one link. Loads are added up as if nothing were dropped."""

    link: Link
    source: Hashable
    target: Hashable
    capacity: float
    normal: float
    """The load with nothing down."""
    worst: float
    """The greatest load with one link, node or risk group down."""
    worst_failure: Hashable | None
    worst_failure_kind: Kind | None
    """That component, as `importance` names it. None if no single failure raises the load."""
    overload: float
    """The probability of a load over the capacity."""
    overload_error: float
    needed: float
    """The least capacity that the load exceeds no more than 1 − availability of the time."""
    overload_interval: Interval = field(repr=False)
    needed_interval: Interval = field(repr=False)

    @property
    def utilisation(self) -> float:
        return _over(self.normal, self.capacity)

    @property
    def worst_utilisation(self) -> float:
        return _over(self.worst, self.capacity)

    @property
    def is_short(self) -> bool:
        """Whether it needs more than it has."""
        return self.needed > self.capacity * FITS


def _over(load: float, capacity: float) -> float:
    return load / capacity if capacity else math.inf if load else 0.0


class Loads(Records[Load]):
    """One `Load` for each link and direction, in the order of the links.

    Attributes
    ----------
    availability : float
    exact, converged, cut_short, samples, seed
        As in `Result`.
    """

    def __init__(
        self, scenario: Scenario, records: Iterable[Load], availability: float, how: Row
    ) -> None:
        super().__init__(scenario, records)
        self.availability = availability
        self.exact, self.converged = how["exact"], how["converged"]
        self.samples, self.seed = how["samples"], how["seed"]

    def _table(self, labels: Labels | None = None) -> Table[Load]:
        names = labels or Labels(topology_of(self.scenario))
        traffic = arrays_of(self.scenario).traffic
        is_limited = traffic is not None and bool(np.isfinite(traffic.capacities).any())

        def failure(load: Load) -> str:
            kind = load.worst_failure_kind
            return names.with_kind(kind, load.worst_failure) if kind else ""

        def needed(load: Load) -> str:
            low, high = map(_volume, load.needed_interval)
            return _volume(load.needed) + f" ({low} to {high})" * (low != high)

        def overload(load: Load) -> str:
            return spell_words.amount(load.overload, load.overload_interval)

        def row(load: Load) -> Row:
            return {
                "link": names.link(load.link),
                "id": names.link_ids[load.link],
                "source": names.nodes[load.source],
                "target": names.nodes[load.target],
                **attributes(
                    load, "capacity", "normal", "utilisation", "worst", "worst_utilisation"
                ),
                "worst_failure": failure(load) or None,
                **attributes(load, "overload", "overload_error", "needed"),
                **{f"needed_{end}": x for end, x in load.needed_interval._asdict().items()},
            }

        columns: list[Column[Load]] = [
            Column("Link", lambda x: names.arc(x.link, x.source), "left"),
            Column("Capacity", lambda x: _volume(x.capacity), "right", shown=is_limited),
            Column(
                "Normal",
                lambda x: load_in_words(x.normal, x.capacity),
                "right",
                lambda x: x.utilisation,
            ),
            Column(
                "Worst",
                lambda x: load_in_words(x.worst, x.capacity),
                "right",
                lambda x: x.worst_utilisation,
            ),
            Column("With this down", failure, "left"),
            Column("Chance of overload", overload, order=lambda x: x.overload, shown=is_limited),
            Column("Needs", needed, order=lambda x: x.needed),
        ]
        return Table(self, columns, row)

    def _notes(self) -> list[str]:
        target = f"for {spell_words.percentage(self.availability)} of the time"
        return [target, *["NOT CONVERGED"] * (not self.converged), *super()._notes()]


_volume = partial(worth.volume, None)


def load_in_words(load: float, capacity: float) -> str:
    """As a share of the capacity, if there is one."""
    return worth.percent(load / capacity) if 0 < capacity < math.inf else _volume(load)


def fullest_directions(loads: Iterable[Load]) -> dict[Link, Load]:
    """For each link, its direction that is fuller under the worst single failure. Fullest first."""
    found: dict[Link, Load] = {}
    for load in sorted(loads, key=lambda x: (x.worst_utilisation, x.worst), reverse=True):
        found.setdefault(load.link, load)
    return found


def tightest_first(loads: Iterable[Load]) -> list[Load]:
    """Those that need more than they have, and then by the chance of overload and by load."""

    def order(load: Load) -> tuple[float, ...]:
        return load.is_short, float(f"{load.overload:.9g}"), load.worst_utilisation, load.worst

    return sorted(loads, key=order, reverse=True)


def to_widen(loads: Iterable[Load]) -> list[Load]:
    """For each link that is short of capacity, its direction that needs most. Tightest first."""
    by_link = {load.link: load for load in sorted(loads, key=lambda load: load.needed)}
    return tightest_first(load for load in by_link.values() if load.is_short)


def run(session: Session, scenario: Scenario, availability: Any) -> Loads:
    arrays = arrays_of(scenario)
    if (traffic := arrays.traffic) is None:
        raise InputError("loads needs demands. Give it a Traffic(scenario, demands, capacity=...).")
    if traffic.routing == "best":
        raise InputError(
            "Under routing='best' many flows deliver the same, so a link has no one load. Use "
            "routing='shortest', or plan with offers that widen links."
        )
    target, tail = checked_target(availability)
    if not (target and tail):
        raise InputError(f"availability is {shown(availability)}. Give one such as 0.9999.")
    kind = entry_of(session.method).failed_states
    if kind not in ("any", "partition", "crude"):
        notify(f"The method {name_of(session.method)!r} finds no loads, so 'auto' finds them.")

    this_run = session.new_run()
    # The loads need neither regions nor amounts. What is certain is worked out whatever the time.
    arrays = replace(arrays, thresholds=(), measure=replace(traffic, has_amounts=False))
    patient = this_run.workers.renewed(None)
    core = _core.Loads.prepare(patient, arrays.system())
    assert core is not None, "there is no time limit"
    worst = core.worst(patient, np.flatnonzero(arrays.changing).tolist()) or []
    room = 0.0 if kind == "crude" else max_memory_of(session.method)
    found = survey(this_run, arrays, core, tail, room)
    how = {"exact": not found.open, "converged": found.converged, "samples": found.sampled.samples}
    records = _records(scenario, traffic, core.normal.tolist(), worst, found)
    return Loads(scenario, records, target, how | {"seed": session.seed})


def _records(
    scenario: Scenario,
    traffic: ShareLost,
    normal: list[float],
    worst: list[tuple[float, int | None]],
    found: Findings,
) -> Iterable[Load]:
    question, count = Question([0.0, 1.0], range(2)), found.sampled.samples

    @cache
    def overload(listed: float, hits: int, is_limited: bool) -> tuple[float, float, Interval]:
        if not is_limited:
            return 0.0, 0.0, Interval(0.0, 0.0)
        masses = Masses([max(found.listed.weight - listed, 0.0), listed], [found.open, 0.0])
        seen = (
            _core.Observations.of_counts(question, [count - hits, hits], masses) if count else None
        )
        estimate = _core.Tally(question, masses, seen).estimate(0)
        return (
            estimate.value,
            estimate.standard_error,
            Interval(*estimate.absolute(*estimate.offsets(0.95))),
        )

    def rounded(load: float) -> float:
        return float(f"{load:.{_DIGITS}g}")

    needed = np.minimum(np.transpose(found.needed()), traffic.total).tolist()
    for number, link in enumerate(scenario.links):
        for way, (source, target) in enumerate([link[:2], link[1::-1]][: 2 - scenario.directed]):
            arc, capacity = 2 * number + way, float(traffic.capacities[number])
            (most, failure), (estimate, *ends) = worst[arc], map(rounded, needed[arc])
            kind, component = (None, None) if failure is None else component_at(scenario, failure)
            seen = float(found.listed.overloaded[arc]), round(found.sampled.overloaded[arc])
            chance, error, interval = overload(*seen, math.isfinite(capacity))
            yield Load(
                link=link,
                source=source,
                target=target,
                capacity=capacity,
                normal=rounded(normal[arc]),
                worst=rounded(most),
                worst_failure=component,
                worst_failure_kind=kind,
                overload=chance,
                overload_error=error,
                needed=estimate,
                overload_interval=interval,
                needed_interval=Interval(*ends),
            )
