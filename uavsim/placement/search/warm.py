"""The search from where the UAVs are, which pays for every metre that it moves them."""

from uavsim.placement.search.anneal import Cooling, Objective
from uavsim.placement.search.annealer import Solution
from uavsim.placement.search.cold import Search
from uavsim.placement.search.restart import restarted

_ITERATION_SHARE = 0.2
_WARM_TEMPERATURE_SHARE = 0.1
_RESTART_ITERATION_SHARE, _RESTART_TEMPERATURE_SHARE = 0.4, 0.5
# A climb is slow, and all the while it upsets which of two overlapping cells is the stronger.
_CLIMB_PENALTY = 4.0
# A plan fits its own forecast better than it fits what then happens, so it aims this much higher.
_MARGIN_SHARE = 0.01
_WORTH_A_UAV_SHARE = 0.002
_DECISIONS_BETWEEN_TRIES = 3  # after failing to gain by one UAV more, or to do with one fewer


def from_warm(search: Search, flying: Solution) -> Solution:
    plan, memory = flying, search.problem.memory
    while len(plan) > search.most:
        plan = search.annealer.shrunk(plan)
    if search.problem.uavs is not None:
        plan = search.annealer.grown(plan, search.most - len(plan))
    if plan.satisfied < _goal(search, margins=1.5):
        plan = _adjusted(search, plan)
    if search.problem.uavs is None:
        for wait in ("wait_to_add", "wait_to_cut"):
            memory[wait] = memory.get(wait, 0) - 1
        short = plan.satisfied < _goal(search, margins=1)
        plan = _enlarged(search, plan) if short else _reduced(search, plan)
    return restarted(search, plan, lambda: _afresh(search, len(plan)))


def _afresh(search: Search, count: int) -> Solution:
    start = search.by_ddp(count)
    start = search.annealer.grown(start, count - len(start))
    temperature = _RESTART_TEMPERATURE_SHARE * search.temperature(start)
    steps = search.steps(start, _RESTART_ITERATION_SHARE)
    return search.annealer.annealed(start, Cooling(steps, temperature, temperature / 10))


def _goal(search: Search, margins: float) -> float:
    """UAVs are added below one margin and sent home at two, which keeps them from shuttling."""
    return min(search.goal + margins * _MARGIN_SHARE * search.users, search.users - 1e-6)


def _adjusted(search: Search, plan: Solution) -> Solution:
    return adjusted(
        search, plan, _ITERATION_SHARE, _WARM_TEMPERATURE_SHARE, _goal(search, margins=2)
    )


def adjusted(
    search: Search, plan: Solution, iteration_share: float, temperature_share: float, enough: float
) -> Solution:
    """A short and cool stretch of annealing, as shares of one from cold."""
    temperature, fleet = temperature_share * search.temperature(plan), search.problem.fleet
    steps = search.steps(plan, iteration_share)
    objective = Objective(
        enough=float(enough),
        per_bonus=search.per_margin,
        per_m=search.problem.controller.search_share_per_km * search.users / 1000,
        climb_cost=max(fleet.speed_m_s / fleet.climb_m_s, 1.0) * _CLIMB_PENALTY,
    )
    return search.annealer.annealed(plan, Cooling(steps, temperature, temperature / 30), objective)


def _enlarged(search: Search, plan: Solution) -> Solution:
    """Add UAVs, twice as many each time, for as long as they are needed and help."""
    goal, more, memory = _goal(search, margins=1), 1, search.problem.memory
    # After a try that failed, only a fall in service is a reason to try again at once.
    if memory["wait_to_add"] > 0 and plan.satisfied > memory["stuck_share"] * search.users:
        return plan
    while plan.satisfied < goal and len(plan) < search.most:
        grown = search.annealer.grown(plan, min(more, search.most - len(plan)))
        larger = _adjusted(search, grown)
        worth = min(_WORTH_A_UAV_SHARE * search.users * more, goal - plan.satisfied)
        if larger.satisfied < plan.satisfied + worth or len(larger) <= len(plan):
            stuck_share = plan.satisfied / search.users - 2 * _MARGIN_SHARE
            memory.update(wait_to_add=_DECISIONS_BETWEEN_TRIES, stuck_share=stuck_share)
            break
        plan, more = larger, 2 * more
    return plan


def _reduced(search: Search, plan: Solution) -> Solution:
    ample, memory = _goal(search, margins=2), search.problem.memory
    while len(plan) > 1:
        smaller = search.annealer.shrunk(plan)
        if smaller.satisfied < ample and memory["wait_to_cut"] <= 0:
            smaller = _adjusted(search, smaller)
            memory["wait_to_cut"] = _DECISIONS_BETWEEN_TRIES * (smaller.satisfied < ample)
        if smaller.satisfied < ample:
            break
        plan = smaller
    return plan
