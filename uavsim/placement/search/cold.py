"""The search from nothing: the target, then the fewest UAVs, then sumrate."""

import math
from dataclasses import replace

from uavsim.placement import ddp
from uavsim.placement.problem import Problem
from uavsim.placement.search.anneal import Aim
from uavsim.placement.search.workshop import Draft, Workshop
from uavsim.placement.sizing import first_count

_STEPS_PER_UAV = 6_000
_STEPS_PER_POINT = 200
_MOST_STEPS = 80_000
_FIRST_GUESS = 3  # times the paper's lower bound on the number of UAVs
_HEAT_SHARE = 0.04  # of a cell's users: what a move may lose at first and still be likely
_NEAR_MISS_SHARE = 0.02
_ROUNDING = 1e-6


class Search:
    """Stretches of annealing on one workshop's points."""

    def __init__(self, problem: Problem, workshop: Workshop) -> None:
        self.problem, self.workshop = problem, workshop
        self.users = len(problem.users_xy_m)
        self.goal = math.ceil(problem.controller.target_share * self.users - 1e-9) - _ROUNDING
        self.most = min(problem.max_uavs if problem.uavs is None else problem.uavs, self.users)

    def steps(self, draft: Draft, share: float = 1.0) -> int:
        points = len(self.workshop.points.weight)
        usual = min(_STEPS_PER_UAV * len(draft), _STEPS_PER_POINT * points, _MOST_STEPS)
        return math.ceil(usual * share * self.problem.controller.search_effort)

    def heat(self, draft: Draft) -> float:
        return _HEAT_SHARE * self.users / max(len(draft), 1)

    def from_cold(self) -> Draft:
        """Start from the paper's placement, so that with as many UAVs it cannot do worse."""
        problem = self.problem
        count = problem.uavs or min(_FIRST_GUESS * first_count(problem, self.users), self.most)
        controller = problem.controller.model_copy(update={"uavs": count})
        start = self.workshop.draft(ddp.place(replace(problem, controller=controller, memory={})))
        if problem.uavs is None:
            return self._fewest(self._covering(start))
        full = self._covering(self.workshop.grown(start, self.most - len(start)))
        # Where more UAVs only add interference, `ddp` has left some out for a reason.
        return full if full.satisfied >= min(start.satisfied, self.goal) else self._covering(start)

    def polished(self, draft: Draft) -> Draft:
        """Raise the sumrate without losing anyone whom the goal needs."""
        per_mbps = 1e4 / self.problem.radio.bandwidth_hz  # a whole cell is worth a sixth of a user
        aim = Aim(self.steps(draft, 0.4), 5e-3, 1e-4, goal=self.goal, hold=True, per_mbps=per_mbps)
        return self.workshop.annealed(draft, aim)

    def _covering(self, draft: Draft) -> Draft:
        """Satisfy as many as possible, up to the goal."""
        heat = self.heat(draft)
        aim = Aim(self.steps(draft), max(heat, 0.5), 0.15, enough=self.goal)
        draft = self.workshop.annealed(draft, aim)
        if 0 < self.goal - draft.satisfied <= max(_NEAR_MISS_SHARE * self.users, 3):
            # The last few are won by making them matter more for as long as they are left out.
            aim = Aim(self.steps(draft, 2), max(heat / 2, 0.5), 0.3, enough=self.goal, nagging=0.3)
            draft = self.workshop.annealed(draft, aim)
        return draft

    def _fewest(self, draft: Draft) -> Draft:
        """Add UAVs until the goal is met, and then take them away until it cannot be."""
        best, too_few = draft, set()
        while draft.satisfied < self.goal:
            too_few.add(len(draft))
            larger = self.workshop.grown(draft, min(len(draft) // 3 + 1, self.most - len(draft)))
            if len(larger) <= len(draft):
                break
            draft = self._covering(larger)
            best = draft if draft.satisfied > best.satisfied + _ROUNDING else best
        enough = min(self.goal, best.satisfied - _ROUNDING)
        while len(best):
            smaller = self.workshop.shrunk(best)
            if smaller.satisfied < enough == self.goal and len(smaller) not in too_few:
                smaller = self._covering(smaller)
            if smaller.satisfied < enough:
                break
            best = smaller
        return best
