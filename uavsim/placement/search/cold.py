"""The search from nothing: the target, then the fewest UAVs, then sumrate."""

import math
from dataclasses import replace

from uavsim.placement.ddp import algorithm as ddp
from uavsim.placement.problem import Problem
from uavsim.placement.search.anneal import Cooling, Objective
from uavsim.placement.search.annealer import Annealer, Solution
from uavsim.placement.sizing import first_count

_STEPS_PER_UAV = 6_000
_STEPS_PER_POINT = 200
_MOST_STEPS = 80_000
_FIRST_GUESS = 3  # times the paper's lower bound on the number of UAVs
_TEMPERATURE_SHARE = 0.04  # of a cell's users: what a move may lose at first and still be likely
_NEAR_MISS_SHARE = 0.02
_ROUNDING = 1e-6


class Search:
    """Stretches of annealing on one annealer's points."""

    def __init__(self, problem: Problem, annealer: Annealer) -> None:
        self.problem, self.annealer = problem, annealer
        self.users = len(problem.users_xy_m)
        self.goal = math.ceil(problem.controller.target_share * self.users - 1e-9) - _ROUNDING
        self.most = min(problem.max_uavs if problem.uavs is None else problem.uavs, self.users)

    def steps(self, solution: Solution, share: float = 1.0) -> int:
        points = len(self.annealer.points.weight)
        usual = min(_STEPS_PER_UAV * len(solution), _STEPS_PER_POINT * points, _MOST_STEPS)
        return math.ceil(usual * share * self.problem.controller.search_effort)

    def temperature(self, solution: Solution) -> float:
        return _TEMPERATURE_SHARE * self.users / max(len(solution), 1)

    def from_cold(self) -> Solution:
        """Start from the paper's placement, so that with as many UAVs it cannot do worse."""
        problem = self.problem
        count = problem.uavs or min(_FIRST_GUESS * first_count(problem, self.users), self.most)
        controller = problem.controller.model_copy(update={"uavs": count})
        start = self.annealer.solution(
            ddp.place(replace(problem, controller=controller, memory={}))
        )
        if problem.uavs is None:
            return self._fewest(self._covering(start))
        full = self._covering(self.annealer.grown(start, self.most - len(start)))
        # Where more UAVs only add interference, `ddp` has left some out for a reason.
        return full if full.satisfied >= min(start.satisfied, self.goal) else self._covering(start)

    def polished(self, solution: Solution) -> Solution:
        """Raise the sumrate without losing anyone whom the goal needs."""
        per_mbps = 1e4 / self.problem.radio.bandwidth_hz  # a whole cell is worth a sixth of a user
        objective = Objective(self.goal, keep_satisfied=True, per_mbps=per_mbps)
        return self.annealer.annealed(
            solution, Cooling(self.steps(solution, 0.4), 5e-3, 1e-4), objective
        )

    def _covering(self, solution: Solution) -> Solution:
        """Satisfy as many as possible, up to the goal."""
        temperature = self.temperature(solution)
        cooling = Cooling(self.steps(solution), max(temperature, 0.5), 0.15, stop_at=self.goal)
        solution = self.annealer.annealed(solution, cooling)
        if 0 < self.goal - solution.satisfied <= max(_NEAR_MISS_SHARE * self.users, 3):
            # The last few are won by making them matter more for as long as they are left out.
            cooling = Cooling(
                self.steps(solution, 2),
                max(temperature / 2, 0.5),
                0.3,
                stop_at=self.goal,
                penalty_growth=0.3,
            )
            solution = self.annealer.annealed(solution, cooling)
        return solution

    def _fewest(self, solution: Solution) -> Solution:
        """Add UAVs until the goal is met, and then take them away until it cannot be."""
        best, too_few = solution, set()
        while solution.satisfied < self.goal:
            too_few.add(len(solution))
            larger = self.annealer.grown(
                solution, min(len(solution) // 3 + 1, self.most - len(solution))
            )
            if len(larger) <= len(solution):
                break
            solution = self._covering(larger)
            best = solution if solution.satisfied > best.satisfied + _ROUNDING else best
        enough = min(self.goal, best.satisfied - _ROUNDING)
        while len(best):
            smaller = self.annealer.shrunk(best)
            if smaller.satisfied < enough == self.goal and len(smaller) not in too_few:
                smaller = self._covering(smaller)
            if smaller.satisfied < enough:
                break
            best = smaller
        return best
