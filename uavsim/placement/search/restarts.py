"""The search from nothing under flows: many rough starts, of which the best few are refined.

An overloaded station fails all its users at once, so one run of annealing soon settles on which
station to give up, and no later move undoes that. Starts differ in that choice.
"""

import math
from typing import NamedTuple

from uavsim.placement.problem import Problem
from uavsim.placement.search.anneal import Cooling, Objective
from uavsim.placement.search.annealer import Annealer, Solution
from uavsim.placement.search.forecast import Forecast
from uavsim.placement.search.points import regrouped
from uavsim.radio.cells import Cells

_ROUGH_POINTS, _ROUGH_PER_UAV = 500, 25
_MOST_UAVS_COUNTED = 10  # a larger fleet gets no more steps, and fewer starts


class _Round(NamedTuple):
    """Temperatures are shares of a cell's users."""

    kept: int
    steps_per_uav: int
    first_temperature: float
    last_temperature: float
    load_error: float  # at the least; it blurs the edge of overload, and so gives it a slope
    per_margin: float


_ROUGH_ROUNDS = (_Round(32, 800, 0.11, 0.03, 0.15, 1.0), _Round(12, 1200, 0.05, 0.015, 0.15, 1.0))
_FINE_ROUNDS = (
    _Round(10, 500, 0.025, 0.008, 0.1, 1.0),
    _Round(4, 1500, 0.03, 0.003, 0.05, 1.0),
    _Round(2, 1000, 0.004, 0.0005, 0.0, 0.1),
)


def best_of_many(
    problem: Problem, annealer: Annealer, ahead: Forecast, count: int, effort: float = 1.0
) -> Solution:
    points = min(max(_ROUGH_POINTS, _ROUGH_PER_UAV * count), len(ahead.weight))
    xy_m, weight = regrouped(ahead.xy_m, ahead.weight, points, problem.rng)
    rough = Annealer(problem, ahead._replace(xy_m=xy_m, weight=weight))
    effort *= problem.controller.search_effort * min(_MOST_UAVS_COUNTED / count, 1)
    plans = []
    for _ in range(math.ceil(_ROUGH_ROUNDS[0].kept * effort)):
        plans.append(rough.grown(rough.solution(Cells()), count))
    for stage in _ROUGH_ROUNDS:
        plans = _play(rough, plans, stage, effort)
    plans = [annealer.solution(plan.cells) for plan in plans[: _FINE_ROUNDS[0].kept]]
    for stage in _FINE_ROUNDS:
        plans = _play(annealer, plans, stage, effort)
    return max(plans, key=lambda plan: plan.satisfied)


def _play(
    annealer: Annealer, plans: list[Solution], stage: _Round, effort: float
) -> list[Solution]:
    """Anneal the first few plans, and rank them."""
    annealer, played = annealer.blurred(stage.load_error), []
    for plan in plans[: math.ceil(stage.kept * effort)]:
        users = annealer.points.weight.sum() / max(len(plan), 1)
        steps = math.ceil(
            stage.steps_per_uav * min(len(plan), _MOST_UAVS_COUNTED) * min(effort * 4, 1)
        )
        cooling = Cooling(steps, stage.first_temperature * users, stage.last_temperature * users)
        played.append(annealer.annealed(plan, cooling, Objective(per_bonus=stage.per_margin)))
    return sorted(played, key=lambda plan: -plan.satisfied - stage.per_margin * plan.bonus)
