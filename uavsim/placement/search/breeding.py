"""The search from nothing under flows: many rough starts, which are bred and then refined.

An overloaded station fails all its users at once, so one run of annealing soon settles on which
station to give up, and no small move undoes that. Starts differ in that choice, and one may be
right in the east where another is right in the west.
"""

import math
from typing import NamedTuple

import numpy as np

from uavsim.placement.problem import Problem
from uavsim.placement.search.anneal import Cooling, Objective
from uavsim.placement.search.annealer import Annealer, Solution
from uavsim.placement.search.forecast import Forecast
from uavsim.placement.search.points import resampled
from uavsim.radio.cells import Cells, cells_of
from uavsim.units import Records

_ROUGH_POINTS, _ROUGH_PER_UAV = 500, 25
_MOST_UAVS_COUNTED = 10  # a larger fleet gets no more steps, and fewer starts
_CROSSED_SHARE = 0.5  # of the children. The others have one parent, less a cell or two.


class _Round(NamedTuple):
    """Temperatures are shares of a cell's users."""

    kept: int
    steps_per_uav: int
    first_temperature: float
    last_temperature: float
    load_error: float  # at the least; it blurs the edge of overload, and so gives it a slope
    children: int = 0
    per_margin: float = 1.0


_ROUGH_ROUNDS = (
    _Round(16, 700, 0.11, 0.03, load_error=0.15),
    _Round(8, 300, 0.025, 0.006, load_error=0.15, children=110),
)
_FINE_ROUNDS = (
    _Round(4, 300, 0.01, 0.003, load_error=0.07, children=55),
    _Round(3, 1000, 0.015, 0.003, load_error=0.04),
    _Round(2, 1000, 0.004, 0.0005, load_error=0.0, per_margin=0.1),
)


def best_of_many(
    problem: Problem, annealer: Annealer, ahead: Forecast, count: int, effort: float = 1.0
) -> Solution:
    points = min(max(_ROUGH_POINTS, _ROUGH_PER_UAV * count), len(ahead.weight))
    xy_m, weight = resampled(ahead.xy_m, ahead.weight, points, problem.rng)
    rough = Annealer(problem, ahead._replace(xy_m=xy_m, weight=weight))
    effort *= problem.controller.search_effort * min(_MOST_UAVS_COUNTED / count, 1)
    starts = math.ceil(_ROUGH_ROUNDS[0].kept * effort)
    plans = [rough.grown(rough.solution(Cells()), count) for _ in range(starts)]
    for stage in _ROUGH_ROUNDS:
        plans = _play(rough, plans, stage, effort, problem.rng)
    plans = [annealer.solution(plan.cells) for plan in plans]
    for stage in _FINE_ROUNDS:
        plans = _play(annealer, plans, stage, effort, problem.rng)
    return max(plans, key=lambda plan: plan.satisfied)


def _play(
    annealer: Annealer,
    plans: list[Solution],
    stage: _Round,
    effort: float,
    rng: np.random.Generator,
) -> list[Solution]:
    """Anneal the first few plans, let their children replace them if better, and rank them."""
    annealer = annealer.with_load_error(stage.load_error)

    def annealed(plan: Solution) -> Solution:
        users = annealer.points.weight.sum() / max(len(plan), 1)
        steps = stage.steps_per_uav * min(len(plan), _MOST_UAVS_COUNTED) * min(effort * 4, 1)
        temperatures = stage.first_temperature * users, stage.last_temperature * users
        objective = Objective(per_bonus=stage.per_margin)
        return annealer.annealed(plan, Cooling(math.ceil(steps), *temperatures), objective)

    def worth(plan: Solution) -> float:
        return plan.satisfied + stage.per_margin * plan.bonus

    plans = [annealed(plan) for plan in plans[: math.ceil(stage.kept * effort)]]
    for _ in range(math.ceil(stage.children * effort)):
        one, *others = rng.permutation(len(plans))
        parent = plans[one]
        if others and rng.random() < _CROSSED_SHARE:
            rows = _crossed(parent.rows, plans[others[0]].rows, rng)
        else:
            rows = rng.permutation(parent.rows)[rng.integers(1, 3) :]
        child = annealer.solution(cells_of(rows))
        child = annealed(annealer.grown(child, len(parent) - len(child)))
        plans[one] = max(parent, child, key=worth)
    return sorted(plans, key=worth, reverse=True)


def _crossed(one: Records, other: Records, rng: np.random.Generator) -> Records:
    """One plan's cells on one side of a line, and the other's beyond it."""
    east, north = rng.normal(size=2)
    one, other = (
        rows[np.argsort(rows["aim_x_m"] * east + rows["aim_y_m"] * north)] for rows in (one, other)
    )
    cut = rng.integers(1, max(len(one), 2))
    return np.append(one[:cut], other[cut:])
