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
    solution = flying
    while len(solution) > search.most:
        solution = search.annealer.shrunk(solution)
    if search.problem.uavs is not None:
        solution = search.annealer.grown(solution, search.most - len(solution))
    if solution.satisfied < _goal(search, margins=1.5):
        solution = _adjusted(search, solution)
    if search.problem.uavs is not None:
        return solution
    short = solution.satisfied < _goal(search, margins=1)
    return _enlarged(search, solution) if short else _reduced(search, solution)


def _goal(search: Search, margins: float) -> float:
    """UAVs are added below one margin and sent home at two, which keeps them from shuttling."""
    return min(search.goal + margins * _MARGIN_SHARE * search.users, search.users - 1e-6)


def _adjusted(search: Search, solution: Solution) -> Solution:
    temperature, fleet = _TEMPERATURE_SHARE * search.temperature(solution), search.problem.fleet
    cooling = Cooling(search.steps(solution, _STEPS_SHARE), temperature, temperature / 30)
    objective = Objective(
        goal=_goal(search, margins=2),
        per_m=search.problem.controller.search_share_per_km * search.users / 1000,
        climb_cost=max(fleet.speed_m_s / fleet.climb_m_s, 1.0) * _CLIMB_PENALTY,
    )
    return search.annealer.annealed(solution, cooling, objective)


def _enlarged(search: Search, solution: Solution) -> Solution:
    """Add UAVs, twice as many each time, for as long as they are needed and help."""
    goal, more = _goal(search, margins=1), 1
    while solution.satisfied < goal and len(solution) < search.most:
        grown = search.annealer.grown(solution, min(more, search.most - len(solution)))
        larger = _adjusted(search, grown)
        worth = min(_WORTH_A_UAV_SHARE * search.users * more, goal - solution.satisfied)
        if larger.satisfied < solution.satisfied + worth or len(larger) <= len(solution):
            break
        solution, more = larger, 2 * more
    return solution


def _reduced(search: Search, solution: Solution) -> Solution:
    ample, memory = _goal(search, margins=2), search.problem.memory
    memory["wait"] = memory.get("wait", 0) - 1
    while len(solution) > 1:
        smaller = search.annealer.shrunk(solution)
        if smaller.satisfied < ample and memory["wait"] <= 0:
            smaller = _adjusted(search, smaller)
            memory["wait"] = _DECISIONS_BETWEEN_CUTS * (smaller.satisfied < ample)
        if smaller.satisfied < ample:
            break
        solution = smaller
    return solution
