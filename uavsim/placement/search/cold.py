"""The search from nothing: the target, then the fewest UAVs, then sumrate."""

import math
from dataclasses import replace

from uavsim.placement.ddp import algorithm as ddp
from uavsim.placement.problem import Problem, network_of
from uavsim.placement.search.anneal import Cooling, Objective
from uavsim.placement.search.annealer import Annealer, Solution
from uavsim.placement.search.breeding import best_of_many
from uavsim.placement.search.forecast import Forecast, has_soft_edges
from uavsim.placement.sizing import first_count

_STEPS_PER_UAV = 6_000
_STEPS_PER_POINT = 200
_MOST_STEPS = 80_000
_SOFT_EDGE_ITERATION_SHARE = 0.15
_FIRST_GUESS = 3  # times the paper's lower bound on the number of UAVs
_TEMPERATURE_SHARE = 0.04  # of a cell's users: what a move may lose at first and still be likely
_NEAR_MISS_SHARE = 0.02
_PER_MARGIN = 1.0
_ROUNDING = 1e-6


class Search:
    """Stretches of annealing on one annealer's points."""

    def __init__(self, problem: Problem, ahead: Forecast) -> None:
        self.problem, self.ahead, self.annealer = problem, ahead, Annealer(problem, ahead)
        self.users = len(problem.users_xy_m)
        self.goal = math.ceil(problem.controller.target_share * self.users - 1e-9) - _ROUNDING
        self.flows = network_of(problem).traffic.flows
        self.per_margin = _PER_MARGIN * self.flows
        self.most = min(problem.max_uavs if problem.uavs is None else problem.uavs, self.users)

    def steps(self, plan: Solution, iteration_share: float = 1.0) -> int:
        points = len(self.annealer.points.weight)
        usual = min(_STEPS_PER_UAV * len(plan), _STEPS_PER_POINT * points, _MOST_STEPS)
        # A real antenna reaches every point, so steps are slow, and later plans go on from this.
        if has_soft_edges(self.problem) and not self.ahead.still:
            iteration_share *= _SOFT_EDGE_ITERATION_SHARE
        return math.ceil(usual * iteration_share * self.problem.controller.search_effort)

    def temperature(self, plan: Solution) -> float:
        return _TEMPERATURE_SHARE * self.users / max(len(plan), 1)

    def gain(self, before: Solution, after: Solution) -> float:
        """In users. Under flows, a step toward clearing an overload counts too."""
        return after.satisfied - before.satisfied + self.per_margin * (after.bonus - before.bonus)

    def by_ddp(self, count: int) -> Solution:
        controller = self.problem.controller.model_copy(update={"uavs": count, "margin_m": 0.0})
        cells = ddp.place(replace(self.problem, controller=controller, memory={}))
        return self.annealer.solution(cells)

    def from_cold(self) -> Solution:
        """Start from the paper's placement, so that with as many UAVs it cannot do worse."""
        problem = self.problem
        count = problem.uavs or min(_FIRST_GUESS * first_count(problem, self.users), self.most)
        start = self.by_ddp(count)
        if self.flows:
            found = best_of_many(problem, self.annealer, self.ahead, min(count, self.most))
            start = max(found, start, key=lambda plan: plan.satisfied)
            return self._fewest(start) if problem.uavs is None else start
        if problem.uavs is None:
            return self._fewest(self._covering(start))
        full = self._covering(self.annealer.grown(start, self.most - len(start)))
        # Where more UAVs only add interference, `ddp` has left some out for a reason.
        return full if full.satisfied >= min(start.satisfied, self.goal) else self._covering(start)

    def polished(self, plan: Solution) -> Solution:
        """Raise the score's bonus without losing anyone whom the goal needs."""
        per_mbps = 1e4 / self.problem.radio.bandwidth_hz  # a whole cell is worth a sixth of a user
        objective = Objective(self.goal, keep_satisfied=True, per_bonus=self.per_margin or per_mbps)
        return self.annealer.annealed(plan, Cooling(self.steps(plan, 0.4), 5e-3, 1e-4), objective)

    def _covering(self, plan: Solution) -> Solution:
        """Satisfy as many as possible, up to the goal."""
        temperature = self.temperature(plan)
        cooling = Cooling(self.steps(plan), max(temperature, 0.5), 0.15, stop_at=self.goal)
        plan = self.annealer.annealed(plan, cooling, Objective(per_bonus=self.per_margin))
        if 0 < self.goal - plan.satisfied <= max(_NEAR_MISS_SHARE * self.users, 3):
            # The last few are won by making them matter more for as long as they are left out.
            first = max(temperature / 2, 0.5)
            cooling = Cooling(self.steps(plan, 2), first, 0.3, self.goal, penalty_growth=0.3)
            plan = self.annealer.annealed(plan, cooling, Objective(per_bonus=self.per_margin))
        return plan

    def _fewest(self, plan: Solution) -> Solution:
        """Add UAVs until the goal is met, and then take them away until it cannot be."""
        best, too_few = plan, set()
        while plan.satisfied < self.goal:
            too_few.add(len(plan))
            larger = self.annealer.grown(plan, min(len(plan) // 3 + 1, self.most - len(plan)))
            if len(larger) <= len(plan):
                break
            plan = self._covering(larger)
            best = plan if plan.satisfied > best.satisfied + _ROUNDING else best
        enough = min(self.goal, best.satisfied - _ROUNDING)
        while len(best):
            smaller = self.annealer.shrunk(best)
            if smaller.satisfied < enough == self.goal and len(smaller) not in too_few:
                smaller = self._covering(smaller)
            if smaller.satisfied < enough:
                break
            best = smaller
        return best
