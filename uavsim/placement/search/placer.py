"""One decision of the search: from cold, or from where the UAVs are."""

import math

from uavsim.placement.problem import Problem
from uavsim.placement.search.annealer import Annealer
from uavsim.placement.search.cold import Search
from uavsim.placement.search.forecast import forecast
from uavsim.placement.search.warm import from_warm
from uavsim.radio.cells import Cells


def place(problem: Problem) -> Cells:
    if problem.max_uavs == 0 or problem.uavs == 0 or problem.evaluate(Cells()).target_met:
        return Cells()
    ahead = forecast(problem)
    annealer = Annealer(problem, ahead)
    search = Search(problem, annealer)
    flying = annealer.solution(problem.flying, flying=True)
    if len(flying) and problem.controller.warm_start:
        return from_warm(search, flying).cells
    solution = search.from_cold()
    # Polishing draws circles tight, which suits only a crowd that is taken to stay where it is.
    for_good = ahead.still and problem.horizon_s in (0, math.inf)
    return (search.polished(solution) if for_good else solution).cells
