"""The search from where the UAVs are, which pays for every metre that it moves them."""

from uavsim.placement.search.anneal import Cooling, Objective
from uavsim.placement.search.annealer import Solution
from uavsim.placement.search.cold import Search

_STEPS_SHARE = 0.2
_TEMPERATURE_SHARE = 0.1
# A climb is slow, and all the while it upsets which of two overlapping cells is the stronger.
_CLIMB_PENALTY = 4.0
# A plan fits its own forecast better than it fits what then happens, so it aims this much higher.
_MARGIN_SHARE = 0.01
_WORTH_A_UAV_SHARE = 0.002
_DECISIONS_BETWEEN_CUTS = 3  # after failing to do with one UAV fewer


def from_warm(search: Search, flying: Solution) -> Solution:
    plan = flying
    while len(plan) > search.most:
        plan = search.annealer.shrunk(plan)
    if search.problem.uavs is not None:
        plan = search.annealer.grown(plan, search.most - len(plan))
    if plan.satisfied < _goal(search, margins=1.5):
        plan = _adjusted(search, plan)
    if search.problem.uavs is not None:
        return plan
    short = plan.satisfied < _goal(search, margins=1)
    return _enlarged(search, plan) if short else _reduced(search, plan)


def _goal(search: Search, margins: float) -> float:
    """UAVs are added below one margin and sent home at two, which keeps them from shuttling."""
    return min(search.goal + margins * _MARGIN_SHARE * search.users, search.users - 1e-6)


def _adjusted(search: Search, plan: Solution) -> Solution:
    temperature, fleet = _TEMPERATURE_SHARE * search.temperature(plan), search.problem.fleet
    cooling = Cooling(search.steps(plan, _STEPS_SHARE), temperature, temperature / 30)
    objective = Objective(
        enough=_goal(search, margins=2),
        per_bonus=search.per_margin,
        per_m=search.problem.controller.search_share_per_km * search.users / 1000,
        climb_cost=max(fleet.speed_m_s / fleet.climb_m_s, 1.0) * _CLIMB_PENALTY,
    )
    return search.annealer.annealed(plan, cooling, objective)


def _enlarged(search: Search, plan: Solution) -> Solution:
    """Add UAVs, twice as many each time, for as long as they are needed and help."""
    goal, more = _goal(search, margins=1), 1
    while plan.satisfied < goal and len(plan) < search.most:
        grown = search.annealer.grown(plan, min(more, search.most - len(plan)))
        larger = _adjusted(search, grown)
        worth = min(_WORTH_A_UAV_SHARE * search.users * more, goal - plan.satisfied)
        if larger.satisfied < plan.satisfied + worth or len(larger) <= len(plan):
            break
        plan, more = larger, 2 * more
    return plan


def _reduced(search: Search, plan: Solution) -> Solution:
    ample, memory = _goal(search, margins=2), search.problem.memory
    memory["wait"] = memory.get("wait", 0) - 1
    while len(plan) > 1:
        smaller = search.annealer.shrunk(plan)
        if smaller.satisfied < ample and memory["wait"] <= 0:
            smaller = _adjusted(search, smaller)
            memory["wait"] = _DECISIONS_BETWEEN_CUTS * (smaller.satisfied < ample)
        if smaller.satisfied < ample:
            break
        plan = smaller
    return plan
