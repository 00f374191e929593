"""How many UAVs a baseline flies, given its plan for any one count."""

from collections.abc import Callable

from uavsim.placement import sizing
from uavsim.placement.problem import Plan, Problem, merit
from uavsim.radio.cells import Cells
from uavsim.units import Floats

Planner = Callable[[int], Plan]  # the plan for a count; it may fly fewer, having no use for more


def fewest_uavs(problem: Problem, planner_for: Callable[[Problem, Floats], Planner]) -> Cells:
    """The fixed count, or else the fewest that meet the target, or else the best plan tried.

    `planner_for` gets the (users, 2) positions that the ground stations leave, as under `ddp`.
    """
    last_count = problem.memory.pop("count", 0)
    grounded = problem.evaluate(Cells())
    if grounded.target_met or problem.max_uavs == 0 or problem.uavs == 0:
        return grounded.cells
    xy_m = problem.users_xy_m[sizing.left_to_uavs(problem)]
    if not len(xy_m):
        return grounded.cells
    planner = planner_for(problem, xy_m)
    if problem.uavs is not None:
        return planner(problem.uavs).cells
    most = min(problem.max_uavs, len(xy_m))
    if last_count and problem.controller.warm_start:
        plan = _from_warm(planner, min(last_count, most), most, problem.controller.target_share)
    else:
        counts = range(min(sizing.first_count(problem, len(xy_m)), most), most + 1)
        plan = sizing.first_to_meet(planner, counts)
    problem.memory["count"] = len(plan.cells)
    return max(grounded, plan, key=merit).cells


def _from_warm(planner: Planner, count: int, most: int, target_share: float) -> Plan:
    kept = planner(count)
    if kept.target_met:
        return sizing.step_down(
            planner, kept, count, min(target_share + sizing.STEP_DOWN_MARGIN, 1)
        )
    # Overlaps can be the cause of a miss, so the count must be free to drift down too.
    return sizing.first_to_meet(
        planner, sizing.counts_above(count, most) + sizing.counts_below(count)[:2], kept
    )
