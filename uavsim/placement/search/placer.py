"""The search's one loop. Each round adds, drops or replaces UAVs, anneals, and keeps a gain."""

import math

from uavsim.placement.problem import Problem
from uavsim.placement.search import constants as c
from uavsim.placement.search.search import Candidate, Search
from uavsim.radio.cells import Cells, cells_of


def place(problem: Problem) -> Cells:
    if problem.max_uavs == 0 or problem.uavs == 0 or (search := Search(problem)).masts_suffice():
        return Cells()
    flying, in_a_run = search.flying(), 0 < problem.horizon_s < math.inf
    cold = c.IN_A_RUN if in_a_run else c.FROM_NOTHING
    best = _improved(search, flying, c.FROM_FLYING if len(flying.rows) else cold)
    if len(flying.rows) and search.is_stuck(best):
        fresh = _improved(search, search.nothing(), c.IN_A_RUN)
        best = _better(best, search.judged(fresh.rows, c.UPHEAVAL_SHARE))
    return cells_of(search.pruned(best.rows).rows)


def _improved(search: Search, best: Candidate, stages: tuple[c.Stage, ...]) -> Candidate:
    rng, is_fixed, current = search.problem.rng, search.problem.uavs is not None, best
    for stage in stages:
        search.begin(stage)
        best = search.judged(best.rows)
        # It may only need a closer fit, or to follow the crowd.
        if len(best.rows) and (search.is_short(best) or not stage.is_flying):
            best = _better(best, search.annealed(best.rows, 0, best))
        current = search.judged(current.rows) if len(current.rows) < len(best.rows) else best
        rounds_left, to_add, best = stage.rounds * search.effort, 1, _better(best, current)
        while rounds_left > 0:
            rows, flown, added = current.rows, len(current.rows), 0
            has_spare = flown < search.most
            may_add = has_spare and (to_add or not flown or rng.random() < c.RETRY_CHANCE)
            if may_add and is_fixed:
                added = search.most - flown
            elif not search.is_short(current):
                if is_fixed or not flown or (stage.is_flying and rng.random() > c.DROP_CHANCE):
                    break
                rows = search.without_one(current).rows
            elif may_add and search.is_short(best):
                added = min(max(to_add, 1), flown // 3 + 1, search.most - flown)
            elif stage.is_flying:
                break
            else:
                added = min(rng.choice(len(c.REPLACED_CHANCES), p=c.REPLACED_CHANCES), flown)
                rows = rng.permutation(rows)[added:]
            trial, best_uavs = search.annealed(rows, added, current), len(best.rows)
            # One UAV fewer is taken even if that is worse, so that later rounds can mend it.
            current = _better(current, trial) if search.is_short(current) else trial
            best = _better(best, current)
            if len(rows) + added > flown:  # after a gain, twice as many are tried next
                to_add = 2 * added if current is trial else 0
            # Rounds are free for as long as they change the number of UAVs for the better.
            rounds_left -= search.round_cost(current, best) if len(best.rows) == best_uavs else 0
    return best


def _better(one: Candidate, other: Candidate) -> Candidate:
    return other if other.worth > one.worth else one
