"""Dividing work between routes, and between set-up and sampling, until a limit is reached.

Set-up doubles until it has cost about as much as the sampling that is still ahead. A route whose
forecast is worse than the leader's gets a smaller share, but never none, since a forecast can fall
by orders of magnitude in one step.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from perfrs._engine.evidence import Masses
from perfrs._engine.run import DEFAULT_RTOL, Run
from perfrs._engine.tally import Tally
from perfrs.methods.route import Route

_FIRST_STEP = 2e5
_SAMPLING_PER_SETUP = 1.5
_SETUP_PER_SECOND = 4e8
"""Of `max_time`. It leaves more than half the time for sampling on a slow machine."""


@dataclass(frozen=True)
class Solution:
    tally: Tally
    method: str
    sampling_seconds: float = 0.0
    route: Route | None = None


class Race:
    def __init__(
        self, run: Run, values: Sequence[float], possible: range, routes: list[Route]
    ) -> None:
        self.run, self.values, self.possible, self.routes = run, values, possible, routes
        self.cut_off: float | None = None
        self.shares = 1
        """How many runs will profit from this one's set-up."""
        self._unknown = Masses.unknown(len(values))
        self._tallies: dict[Route, Tally] = {}

    @property
    def spent(self) -> float:
        return sum(route.spent for route in self.routes)

    def tally(self, route: Route) -> Tally:
        masses = self.routes[0].masses or self._unknown
        last = self._tallies.get(route)
        # A tally remembers its estimates, so it is kept until what it rests on changes.
        if (
            last is None
            or last.masses is not masses
            or last.evidence is not route.evidence
            or last.cut_off != self.cut_off
        ):
            strict = self.run.by_component
            last = Tally(self.values, self.possible, masses, route.evidence, self.cut_off, strict)
            self._tallies[route] = last
        return last

    def finish(self) -> Solution:
        while not self.run.expired:
            lead = self.set_up()
            if lead.sampling is None or self.run.expired or self.is_done(lead):
                break
            if self.run.limits.samples is not None:
                self._draw_afresh(lead)
                break
            lead.sampling.next_round(lambda: self.tally(lead))  # noqa: B023 - called at once
        else:
            lead = self.routes[0]
        if self.run.expired and len(self.routes) > 1:
            lead = min(self.routes, key=lambda route: self.tally(route).value.half_width())
        tally = self.tally(lead)
        if tally.exact:
            return Solution(tally, self.routes[0].name, 0.0, self.routes[0])
        return Solution(tally, lead.name, lead.sampling.seconds if lead.sampling else 0.0, lead)

    def is_done(self, route: Route) -> bool:
        """A pilot cannot stand for a number of samples that was asked for."""
        tally = self.tally(route)
        return tally.exact or (
            self.run.limits.samples is None and self.run.limits.are_met_by(tally)
        )

    def _draw_afresh(self, route: Route) -> None:
        assert route.sampling is not None
        route.outdated, route.sampling = route.evidence, route.sampling.restarted()
        route.sampling.next_round(lambda: self.tally(route))
        while not (self.run.expired or self.run.limits.are_met_by(self.tally(route))):
            route.sampling.next_round(lambda: self.tally(route))

    def set_up(self) -> Route:
        """Improves the routes for as long as that pays, and returns the one to sample from."""
        while True:
            if len(self.routes) == 1 and self.is_done(self.routes[0]):
                return self.routes[0]
            forecasts = {route: self._forecast(route) for route in self.routes}
            lead = min(forecasts, key=forecasts.__getitem__)
            if self.run.progress is not None:
                self.run.report(self.tally(lead))
            if self.run.expired or self.is_done(lead):
                return lead
            ahead = self._work_ahead(lead, forecasts[lead])
            if self.widen(ahead):
                continue
            prices = {
                route: route.spent * self._handicap(forecasts[route], forecasts[lead])
                for route in self.routes
                if route.improvable
            }
            route = min(prices, key=prices.__getitem__, default=lead)
            if route.improvable and route.sampling is None:
                route.improve(max(route.spent, _FIRST_STEP))
            elif prices.get(route, math.inf) < ahead:
                # Far from the goal, longer strides save on pilots.
                stride = 3 if ahead > 100 * route.spent and route.spent < 1e8 else 1
                route.improve(max(stride * route.spent, _FIRST_STEP))
            else:
                return lead

    def widen(self, ahead: float) -> bool:
        """A chance to bring in other methods. Returns whether anything changed."""
        return False

    def _forecast(self, route: Route) -> float:
        """The sampling work that is left on `route` to reach the precision, or a typical one."""
        tally = self.tally(route)
        if route.sampling is None or route.sampling.evidence is None or tally.exact:
            return math.inf
        needed = tally.samples_for(self.run.limits.rtol or DEFAULT_RTOL)
        if self.run.limits.rtol and self.run.limits.samples is None:
            needed = max(needed - tally.samples, 1)
        return max(needed, 1e-100) * route.sampling.work_per_sample

    def _work_ahead(self, lead: Route, forecast: float) -> float:
        """What set-up is weighed against."""
        samples, rtol, max_time = (
            self.run.limits.samples,
            self.run.limits.rtol,
            self.run.limits.max_time,
        )
        if max_time is not None and rtol != 0 and 2 * self.spent > _SETUP_PER_SECOND * max_time:
            return 0.0
        ahead = forecast if rtol else math.inf
        if samples is not None and lead.sampling is not None:
            # When those samples would say nothing at all, it is worth looking a little further.
            ahead = min(
                ahead, max(samples * lead.sampling.work_per_sample, min(forecast / 1e4, 3e8))
            )
        return ahead * self.shares

    @staticmethod
    def _handicap(forecast: float, best: float) -> float:
        if forecast <= best:
            return _SAMPLING_PER_SETUP
        return min(3 * math.sqrt(forecast / best), 20)
