"""Runs the analyses that a scenario allows: on the network as it is, and as the plan leaves it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from perfrs._checks.wording import counted
from perfrs._engine.progress import Progress
from perfrs._report.blocks import Section
from perfrs._report.schedule import Schedule
from perfrs.analysis.importance import Importances
from perfrs.analysis.importance.causes import Causes
from perfrs.analysis.plan import Plan
from perfrs.analysis.portfolio.results import ServiceResults
from perfrs.analysis.time.breaches import Breaches
from perfrs.analysis.time.contract import checked_target
from perfrs.analysis.time.outages import Outages
from perfrs.analysis.time.spells import repair_hours
from perfrs.analysis.traffic.loads import Loads
from perfrs.errors import InputError
from perfrs.estimator import Estimator
from perfrs.methods.answer import entry_of
from perfrs.result import Result
from perfrs.scenario import Scenario, arrays_of
from perfrs.traffic import Traffic

_PARTS = {
    "answer": ("The answer", 4),
    "plan": ("The plan", 8),
    "loads": ("Links to widen", 3),
    "causes": ("Likeliest causes", 1),
    "components": ("Components that matter most", 3),
    "outages": ("Outages", 2),
    "breaches": ("Breaches", 2),
    "sites": ("Worst sites", 3),
    "circuits": ("Worst circuits", 3),
    "services": ("Worst services", 3),
}
"""The sections that need an analysis: each one's title, and its weight in sharing out the time."""
_REPEATED = ("outages", "breaches", "sites", "services", "circuits")
"""These are run again with the plan."""
_BY_SERVICE: dict[str, Callable[..., ServiceResults[Any]]] = {
    "sites": Estimator.sites,
    "services": Estimator.pairs,
    "circuits": Estimator.circuits,
}
_CAUSES = 5
_USUAL_TARGETS = (0.9999, 0.999)
_MOST_PAIRS, _MOST_PAIRS_TIMES_LINKS = 1000, 100_000
"""Unless demands name the pairs. More would take longer than all the rest of the report."""


@dataclass(frozen=True)
class Request:
    scenario: Scenario
    title: str
    command: Callable[[int], str]
    """Gives the text that repeats the report, from the seed."""
    warnings: Sequence[str]
    """Those given while the inputs were read."""
    contract: Mapping[str, Any]
    """The arguments of `Estimator.breaches` that were given."""
    weights: Mapping[Any, float] | None
    plan: Callable[[Estimator], Plan] | None


@dataclass
class Figures:
    """What is known of one network. With weights, all are weighted means."""

    result: Result
    outages: Outages | None = None
    breaches: Breaches | None = None
    served: ServiceResults[Any] | None = None


class Analyses:
    """Making it runs them all. Each of the `sections` says whether its own fell short."""

    def __init__(self, request: Request, estimator: Estimator, progress: Progress | None) -> None:
        self.scenario = scenario = request.scenario
        self.weights = weights = request.weights
        self.left_out: list[str] = []
        self._contract = request.contract
        names = ["answer", *["plan"] * bool(request.plan), "causes", "components", *self._further()]
        self.sections = {name: Section(name, _PARTS[name][0]) for name in names}
        turns = names + [name for name in names if name in _REPEATED and request.plan]
        shares = [(name, _PARTS[name][1]) for name in turns]
        self.schedule = schedule = Schedule(estimator, shares, progress, len(scenario.links))

        def run(name: str, analysis: Callable[[Estimator], Any]) -> Any:
            return schedule.run(self.sections[name], analysis)

        self.any_failure: Result = run("answer", lambda each: each.run(scenario))
        # A method that cannot serve every analysis gives only the answer. All share one seed.
        method = estimator.method if entry_of(estimator.method).failed_states else "auto"
        schedule.estimator = replace(schedule.estimator, method=method, rng=self.any_failure.seed)
        self.plan: Plan | None = request.plan and run("plan", request.plan)
        self.causes: Causes = run("causes", lambda each: each.causes(scenario, _CAUSES))
        self.ranking: Importances = run("components", lambda e: e.importance(scenario, weights))
        self.loads: Loads | None = None
        if "loads" in self.sections and isinstance(scenario, Traffic):
            targets = (checked_target(each) for each in self._contract.get("targets", ()))
            target = next((t for t, tail in sorted(targets)[::-1] if t and tail), _USUAL_TARGETS[0])
            self.loads = run("loads", lambda each: each.loads(scenario, target))
        self.today = self._figures(scenario, self.any_failure)
        if weights is not None:
            means = [self.plan and self.plan.before, self.today.served and self.today.served.mean]
            self.today.result = next((m for m in means if m and m.converged), self.ranking.result)
        self.planned: Figures | None = None
        if self.plan and self.plan.chosen:
            self.planned = self._figures(scenario.upgraded(*self.plan.chosen), self.plan.after)

    @property
    def customers(self) -> float | None:
        """The sum of the weights, if they are by site."""
        served = self.today.served
        return (
            sum(served.weights.values())
            if served and served.weights and served.kind == "site"
            else None
        )

    def _further(self) -> list[str]:
        """The parts that the inputs allow. It notes why one that might be expected is missing."""
        scenario, parts = self.scenario, []
        if self._contract or arrays_of(scenario).repair_time is not None:
            try:
                repair_hours(scenario)
                parts += ["outages", "breaches"]
            except InputError as error:
                if self._contract:
                    raise
                self.left_out.append(f"Outages and breaches. {error}")

        if traffic := arrays_of(scenario).traffic:
            if traffic.routing == "best":
                self.left_out.append("The loads, since many maximum flows deliver the same.")
            return ["loads"] * (traffic.routing != "best") + parts
        if fixed := arrays_of(scenario).fixed:
            return parts + ["circuits"] * (len(fixed.circuits) > 1)
        count = len(scenario.terminals)
        pairs = count * (count - 1) // (1 if scenario.directed else 2)
        are_few = pairs <= _MOST_PAIRS and pairs * len(scenario.links) <= _MOST_PAIRS_TIMES_LINKS
        if scenario.gateways:
            parts += ["sites"] * (count > 1 or self.weights is not None)
        elif self.weights is not None or (count > 2 and are_few):
            parts.append("services")
        elif count > 2:
            self.left_out.append(
                f"The worst services, since the terminals make {counted(pairs, 'pair')}. Give "
                "demands for those that matter, or run perfrs pairs."
            )
        return parts

    def _figures(self, scenario: Scenario, result: Result) -> Figures:
        figures, parts, run, weights = (
            Figures(result),
            self.sections,
            self.schedule.run,
            self.weights,
        )
        for name in parts.keys() & _BY_SERVICE.keys():
            analysis = partial(_BY_SERVICE[name], scenario=scenario, weights=weights)
            figures.served = run(parts[name], analysis)
        if "outages" not in parts:
            return figures
        terms = {"targets": _USUAL_TARGETS, **self._contract, "weights": weights}
        try:
            figures.outages = run(parts["outages"], lambda each: each.outages(scenario, weights))
            figures.breaches = run(parts["breaches"], lambda each: each.breaches(scenario, **terms))
        except InputError as error:
            if self._contract and scenario is self.scenario:
                raise
            missing = "Breaches" if figures.outages else "Outages and breaches"
            self.left_out.append(
                f"{missing}{' with the plan' * (scenario is not self.scenario)}. {error}"
            )
        return figures
