"""`auto`: an exact answer when that is cheap, and otherwise the cheapest way to the precision.

It is built on two methods: `frontier` gives the chance of being cut off, and `partition` starts
the sampling and gives most of the certain bounds. The registry's others join as the work grows.
"""

import math
from dataclasses import replace

from perfrs import _core
from perfrs._engine import tuning
from perfrs._engine.scheduler import Scheduler, Solution
from perfrs._engine.strategy import Strategy
from perfrs.methods import frontier, partition
from perfrs.methods.registry import METHODS
from perfrs.methods.solve import Solver


def start(solver: Solver) -> Scheduler | Solution:
    is_whole_answer = len(solver.values) == 2
    if solver.outcome is None and frontier.obstacle(solver.arrays) is None:
        points = [solver.arrays, *solver.points]
        solver.connectivity = frontier.Connectivity(solver.run.workers, points)
        if is_whole_answer and solver.connectivity.work <= tuning.CHEAP:
            solver.outcome = solver.connectivity.solve(solver.run, solver.max_memory, patient=False)
    if solver.outcome is not None and is_whole_answer:
        return solver.settled(solver.outcome, "frontier")
    possible = solver.possible()
    return (
        solver.certain(possible[0], "partition")
        if solver.is_certain(possible)
        else AutoScheduler(solver)
    )


class AutoScheduler(Scheduler):
    def __init__(self, solver: Solver) -> None:
        self.solver, self.tree = solver, partition.PartitionStrategy(solver, solver.warm_start)
        super().__init__(solver.run, self.tree)
        self._sweep = solver.connectivity if solver.outcome is None else None
        """The frontier sweep, until it has been tried."""
        self._joiners = [entry.join_auto for entry in METHODS.values() if entry.join_auto]
        # Only the partition and the frontier sweep can tell each component's part.
        self._plans: list[_core.ExactPlan] | None = [] if self.run.by_component else None
        self.cut_off = solver.cut_off
        count = solver.reduced().component_count
        fixed = solver.arrays.fixed
        if (fixed and sum(len(each.routes) for each in fixed.circuits) <= tuning.FEW_ROUTES) or (
            self.run.has_amounts and solver.arrays.changing.sum() <= tuning.SMALL_TRAFFIC
        ):
            self.tree.improve(math.inf, pilot=0)
        elif self.tree.sampling is None and count <= tuning.SMALL_TREE:
            self.tree.improve(tuning.CHEAP / 4, pilot=0)
        if not self.tally(self.tree).exact:
            if solver.warm_start is None and count <= tuning.SMALL_NETWORK:
                self._try_exact_plan(tuning.CHEAP)
            if self.exact is None or solver.points:
                self._try_frontier(tuning.PART_PREMIUM * tuning.CHEAP_PART)

    def widen(self, lead: Strategy, ahead: float) -> bool:
        if self.tree.sampling is None:
            return False
        may_wait = any(strategy.improvable for strategy in self.strategies)
        return self.try_exact(ahead, may_wait) or self._try_joiner(lead, ahead)

    def try_exact(self, work: float, may_wait: bool) -> bool:
        most = min(work, max(tuning.HEAD_START * self.spent, tuning.CHEAP) if may_wait else work)
        return self._try_frontier(most) or (work > tuning.CHEAP and self._try_exact_plan(most))

    @property
    def _room(self) -> float:
        return self.solver.max_memory - self.tree.cells.bytes

    def _try_frontier(self, most: float) -> bool:
        solver, sweep, is_whole_answer = self.solver, self._sweep, len(self.solver.values) == 2
        if sweep is None or len(solver.values) - 1 not in self.question.possible:
            return False
        if sweep.work * (1 if is_whole_answer else tuning.PART_PREMIUM) > most:
            return False
        self._sweep = None
        if sweep.may_fit(self._room) and not self.run.has_no_time_for(sweep.work):
            solver.outcome = sweep.solve(self.run, self._room, patient=self.run.limits.rtol == 0)
        if solver.outcome is not None and is_whole_answer:
            self.exact = solver.settled(solver.outcome, "frontier")
        elif solver.cut_off is not None:
            self.cut_off = solver.cut_off
            for strategy in self.strategies:
                strategy.learn_last(self.cut_off)
        return True

    def _try_exact_plan(self, most: float) -> bool:
        if self._plans is None:
            planners = [entry.exact_plans for entry in METHODS.values() if entry.exact_plans]
            given = self.run.workers, self.solver.reduced(), self._room
            plans = [plan for planner in planners for plan in planner(*given)]
            self._plans = sorted(plans, key=lambda plan: plan.work)
        if not self._plans or self._plans[0].work > most:
            return False
        plan = self._plans.pop(0)
        is_last_hope = self.run.limits.rtol == 0 and not self._plans and plan.work > tuning.CHEAP
        allowed = tuning.MISPREDICTION * (plan.work + tuning.FIRST_STEP)
        if self.run.has_no_time_for(plan.work):
            return True
        if found := plan.solve(self.run.workers, math.inf if is_last_hope else allowed, self._room):
            self.exact = replace(self.solver.settled(found, plan.name), has_slopes=False)
        return True

    def _try_joiner(self, lead: Strategy, ahead: float) -> bool:
        patience = tuning.PATIENCE_FOR_EXACT if self.run.limits.rtol == 0 else tuning.PATIENCE
        if self.run.has_amounts:
            patience += tuning.PATIENCE_PER_LINK_SQUARED * len(self.solver.arrays.tails) ** 2
        # A sweep shares only the tree between its points, so no other strategy is worth preparing.
        if not self._joiners or self.shares > 1 or ahead < tuning.STALLED + self.spent:
            return False
        if self.tree.improvable and self.tree.spent < patience:
            return False
        if strategy := self._joiners.pop(0)(self.solver, self.tally(lead)):
            self.strategies.append(strategy)
        return True
