"""The search's one loop. Each round adds, drops or replaces UAVs, anneals, and keeps a gain."""

import math

from uavsim.placement.problem import Problem
from uavsim.placement.search import constants as c
from uavsim.placement.search.search import Candidate, Search
from uavsim.radio.cells import Cells, cells_of


def place(problem: Problem) -> Cells:
    if problem.max_uavs == 0 or problem.uavs == 0 or (search := Search(problem)).masts_suffice():
        return Cells()
    best = current = search.pruned(search.flying())
    stages = c.FIRST_IN_A_RUN if 0 < problem.horizon_s < math.inf else c.FROM_NOTHING
    is_flying = len(best.rows) > 0
    for stage in c.FROM_FLYING if is_flying else stages:
        search.begin(stage)
        best = search.judged(best.rows)
        # It may only need a closer fit, or to follow the crowd.
        if len(best.rows) and (search.is_short(best) or not is_flying):
            best = _better(best, search.annealed(best.rows, 0, best))
        current = search.judged(current.rows) if len(current.rows) < len(best.rows) else best
        best, current = _rounds(search, _better(best, current), current, stage)
    return cells_of(search.pruned(best.rows).rows)


def _rounds(
    search: Search, best: Candidate, current: Candidate, stage: c.Stage
) -> tuple[Candidate, Candidate]:
    rng, is_fixed = search.problem.rng, search.problem.uavs is not None
    rounds_left, more = stage.rounds * search.effort, 1
    while rounds_left > 0:
        rows, flown, added, upheaval = current.rows, len(current.rows), 0, 0.0
        may_add = flown < search.most and (more or not flown or rng.random() < c.ADD_AGAIN_CHANCE)
        if may_add and is_fixed:
            added = search.most - flown
        elif not search.is_short(current):
            if is_fixed or not flown or rng.random() > stage.drop_chance:
                break
            rows = search.without_one(current).rows
        elif may_add and search.is_short(best):
            added = min(max(more, 1), flown // 3 + 1, search.most - flown)
        else:
            added = min(rng.choice(len(c.REPLACED_CHANCES), p=c.REPLACED_CHANCES), flown)
            rows, upheaval = rng.permutation(rows)[added:], stage.upheaval_share * (added > 0)
        trial, before = search.annealed(rows, added, current, upheaval), len(best.rows)
        # A layout with one UAV fewer is taken even if it is worse, so later rounds can mend it.
        current = _better(current, trial) if search.is_short(current) else trial
        best = _better(best, current)
        if len(rows) + added > flown:
            more = 2 * added if current is trial else 0
        # Rounds are free for as long as they change the number of UAVs for the better.
        rounds_left -= search.round_cost(flown) if len(best.rows) == before else 0
    return best, current


def _better(one: Candidate, other: Candidate) -> Candidate:
    return other if other.worth > one.worth else one
