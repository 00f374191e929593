"""Giving up a layout that stays far short, since small moves cannot leave a poor one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from uavsim.placement.search.annealer import Solution
from uavsim.placement.search.cold import Search

_FAR_SHORT_SHARE = 0.03
_FIRST_WAIT, _LONGEST_WAIT = 2, 32  # in decisions
_LONGEST_CHEAP_WAIT = 3  # a new layout takes long to find only under flows


@dataclass
class Backoff:
    """Something costly, which is tried ever more seldom while it does not help."""

    wait: int = 0
    longest_wait: int = _LONGEST_WAIT
    next_wait: int = _FIRST_WAIT

    def is_due(self) -> bool:
        self.wait -= 1
        return self.wait < 0

    def record(self, helped: bool) -> bool:
        self.wait = 0 if helped else self.next_wait
        self.next_wait = _FIRST_WAIT if helped else min(2 * self.next_wait, self.longest_wait)
        return helped


def is_far_short(search: Search, plan: Solution) -> bool:
    return plan.satisfied < search.goal - _FAR_SHORT_SHARE * search.users


def restarted(search: Search, plan: Solution, afresh: Callable[[], Solution]) -> Solution:
    """A new layout, if one is due and is worth both the upheaval and the flight; or else `plan`."""
    if not is_far_short(search, plan):
        return plan
    longest_wait = _LONGEST_WAIT if search.flows else _LONGEST_CHEAP_WAIT
    backoff = search.problem.memory.setdefault("restart", Backoff(1, longest_wait))
    if not backoff.is_due():
        return plan
    fresh = afresh()
    price = search.problem.controller.search_share_per_km * _least_flight_m(plan, fresh) / 1000
    helped = fresh.satisfied > plan.satisfied + max(_FAR_SHORT_SHARE, price) * search.users
    return fresh if backoff.record(helped) else plan


def _least_flight_m(before: Solution, after: Solution) -> float:
    apart_m = cdist(*(np.column_stack([s.rows["x_m"], s.rows["y_m"]]) for s in (before, after)))
    return float(apart_m[linear_sum_assignment(apart_m)].sum())
