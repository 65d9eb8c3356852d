"""`auto`: a race that starts with `partition`, and brings in the others as the work ahead grows."""

import math
from collections.abc import Sequence
from dataclasses import replace

from perfrs._arrays import Arrays
from perfrs._engine.evidence import Masses
from perfrs._engine.run import Run
from perfrs.methods import frontier
from perfrs.methods.partition import Head, PartitionRoute
from perfrs.methods.problem import Problem, reduce
from perfrs.methods.race import FIRST_STEP, Race
from perfrs.methods.splitting import SplittingRoute

CHEAP = 1e7
"""An exact answer that takes this much work is always worth having."""
_SMALL_NETWORK = 28
"""With no more components than this after reductions, the tree is likely to be finished cheaply."""
_STALLED = 4e7
"""Other samplers are not worth their set-up while less work than this is ahead."""


class AutoRace(Race):
    def __init__(
        self,
        run: Run,
        problem: Problem,
        max_memory: float,
        connectivity: frontier.Connectivity | None,
        head: Head | None = None,
    ) -> None:
        self.tree = PartitionRoute(run, problem, max_memory, head)
        super().__init__(run, problem.values, problem.possible, [self.tree])
        self.problem, self.max_memory = problem, max_memory
        self.connectivity = connectivity
        """Until it has been tried."""
        self.outcome: tuple[float, float] | None = None
        self._tried_exact = 0.0
        self._near: PartitionRoute | None = None
        if head is not None:
            self.tree.pilot(0)
        elif problem.reduced.component_count <= _SMALL_NETWORK:
            self.tree.improve(CHEAP / 2, pilot=0)

    def adopt(self, outcome: tuple[float, float]) -> None:
        """Takes the exact probabilities of connected and cut off."""
        self.outcome = outcome
        if len(self.values) == 2:
            self._settle(outcome, "frontier")
        elif outcome[1] < 0.5:
            self.cut_off = outcome[1]
            self.routes = [route for route in self.routes if not isinstance(route, SplittingRoute)]

    def _settle(self, probabilities: Sequence[float], name: str) -> None:
        self.tree.masses, self.tree.name = Masses(probabilities, [0.0] * len(self.values)), name

    def widen(self, ahead: float, forecast: float) -> bool:
        if self.tree.sampling is None:
            return False
        return (
            self._try_frontier(ahead)
            or self._try_near_regions()
            or self._try_samplers(ahead, forecast)
        )

    def _try_frontier(self, ahead: float) -> bool:
        """The others first get a sixteenth of its work, in which they may well finish."""
        connectivity, max_time = self.connectivity, self.run.limits.max_time
        if connectivity is None or len(self.values) - 1 not in self.possible:
            return False
        stuck = not any(route.improvable for route in self.routes)
        # Beside distance thresholds it answers only a part, so it must be cheaper to be worth it.
        work = connectivity.work * (1 if len(self.values) == 2 else 4)
        if work > ahead or (work > 16 * self.spent and not stuck):
            return False
        self.connectivity = None
        room = self.max_memory - self.tree.cells.bytes
        in_time = connectivity.work < 4e9 * (max_time or math.inf)
        if (
            in_time
            and connectivity.may_fit(room)
            and connectivity.solve(self.run, room, self.run.limits.rtol == 0)
        ):
            assert connectivity.outcomes is not None
            self.adopt(connectivity.outcomes[0])
        return True

    def _try_near_regions(self) -> bool:
        """For an exact answer: with the last region known, finish a tree that ignores it.

        That tree needs only the links near the terminals. The region before the last is then a
        difference, which is taken only if it keeps twelve digits.
        """
        wanted = self.run.limits.rtol == 0 and not self.run.by_component
        if not wanted or self.outcome is None or self._tried_exact >= 4 * self.tree.spent:
            return False
        if self._near is None:
            arrays: Arrays = replace(
                self.problem.arrays, thresholds=self.problem.arrays.thresholds[:-1]
            )
            problem = Problem(arrays, self.values[:-1], reduce(arrays, self.run.crew))
            self._near = PartitionRoute(self.run, problem, self.max_memory / 2)
            self.tree.max_memory = self.max_memory / 2
        self._near.improve(max(3 * self._near.spent, 10 * FIRST_STEP), pilot=None)
        self._tried_exact = self._near.spent if self._near.improvable else math.inf
        masses = self._near.masses
        if masses is not None and not any(masses.open):
            *near, beyond = masses.settled
            connected, cut_off = self.outcome
            whole, part = (beyond, cut_off) if beyond < connected else (connected, math.fsum(near))
            if whole - part > 1e-3 * whole:
                self._settle([*near, whole - part, cut_off], "partition")
        return True

    def _try_samplers(self, ahead: float, forecast: float) -> bool:
        stalled = self.tree.spent > _STALLED / 8 or not self.tree.improvable
        if (
            not stalled
            or ahead < _STALLED
            or (self.run.limits.rtol == 0 and self.spent < 10 * _STALLED and self.tree.improvable)
        ):
            return False
        names = {route.name for route in self.routes}
        if "crude" not in names:
            crude = PartitionRoute(self.run, self.problem, 0, name="crude")
            crude.improvable = False
            crude.pilot(_STALLED / 40)
            self.routes.append(crude)
        elif "splitting" not in names and ahead > 3 * self.spent:
            splitting = SplittingRoute(self.run, self.problem, skip_last=self.cut_off is not None)
            self.routes.append(splitting)
            splitting.improve(0)
        else:
            return False
        return True
