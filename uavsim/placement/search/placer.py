"""One decision of the search: from cold, or from where the UAVs are."""

import math

from uavsim.placement.problem import Problem, network_of
from uavsim.placement.search.cold import Search
from uavsim.placement.search.flows import under_flows
from uavsim.placement.search.forecast import forecast
from uavsim.placement.search.warm import from_warm
from uavsim.radio.cells import Cells


def place(problem: Problem) -> Cells:
    flows, lasting = network_of(problem).traffic.flows, 0 < problem.horizon_s < math.inf
    if problem.max_uavs == 0 or problem.uavs == 0:
        return Cells()
    # Masts that cope now may be overloaded before the next decision, which the forecast shows.
    if not (flows and lasting) and problem.evaluate(Cells()).target_met:
        return Cells()
    ahead = forecast(problem)
    search = Search(problem, ahead)
    flying = search.annealer.solution(problem.flying, flying=True)
    if problem.controller.warm_start and (len(flying) or (flows and lasting)):
        return (under_flows if flows else from_warm)(search, flying).cells
    solution = search.from_cold()
    # Polishing draws circles tight, which suits only a crowd that is taken to stay where it is.
    for_good = ahead.still and problem.horizon_s in (0, math.inf)
    return (search.polished(solution) if for_good else solution).cells
