"""The search from where the UAVs are, under flows.

Another UAV is no sure gain here: users leave for a mast wherever two cells jam each other. So the
fleet changes by one at a time, and a layout that stays short is given up for a new one.
"""

from functools import partial

from uavsim.placement.search.annealer import Solution
from uavsim.placement.search.breeding import best_of_many
from uavsim.placement.search.cold import Search
from uavsim.placement.search.restart import Backoff, is_far_short, restarted
from uavsim.placement.search.warm import adjusted

_ITERATION_SHARE, _TEMPERATURE_SHARE = 0.05, 0.4
_WORTH_A_UAV_SHARE = 0.01  # of the users. Less than this is the luck of the points.
_IDLE_SHARE = 0.001
_RESTART_EFFORT = 0.12


def under_flows(search: Search, flying: Solution) -> Solution:
    plan, annealer, memory = flying, search.annealer, search.problem.memory
    while len(plan) > search.most:
        plan = annealer.shrunk(plan)
    if search.problem.uavs is not None:
        plan = annealer.grown(plan, search.most - len(plan))
    # The points are drawn afresh at each decision, so this score is not flattered by any fit.
    if plan.satisfied >= search.goal:
        memory.pop("restart", None)
        return _trimmed(search, plan)
    plan = _trimmed(search, _adjusted(search, plan))
    if search.problem.uavs is None:
        plan = _enlarged(search, plan, memory.setdefault("enlarge", Backoff()))
    count = min(len(plan) + 1, search.most)
    afresh = partial(best_of_many, search.problem, annealer, search.ahead, count, _RESTART_EFFORT)
    return restarted(search, plan, afresh)


def _ample(search: Search) -> float:
    return (search.goal + search.users) / 2


def _adjusted(search: Search, plan: Solution) -> Solution:
    return adjusted(search, plan, _ITERATION_SHARE, _TEMPERATURE_SHARE, enough=search.users)


def _trimmed(search: Search, plan: Solution) -> Solution:
    """Without the UAVs that are not needed, or that do no good."""
    while len(plan) and search.problem.uavs is None:
        smaller = search.annealer.shrunk(plan)
        idle = smaller.satisfied >= plan.satisfied - _IDLE_SHARE * search.users
        if not (
            smaller.satisfied >= _ample(search)
            or (idle and search.gain(smaller, plan) < _WORTH_A_UAV_SHARE * search.users)
        ):
            break
        plan = smaller
    return plan


def _enlarged(search: Search, plan: Solution, backoff: Backoff) -> Solution:
    while plan.satisfied < _ample(search) and len(plan) < search.most:
        if not backoff.is_due() and not (is_far_short(search, plan) and backoff.wait % 2):
            break
        larger = _adjusted(search, search.annealer.grown(plan, 1))
        gain = search.gain(plan, larger) if len(larger) > len(plan) else 0.0
        if not backoff.record(
            gain >= min(_WORTH_A_UAV_SHARE * search.users, search.users - plan.satisfied)
        ):
            break
        plan = larger
    return plan
