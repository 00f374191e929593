"""What the choices of anchors and of trucks share: moments to judge by, and spots to stand on."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from uavsim.placement.problem import Problem
from uavsim.placement.search import constants as c
from uavsim.placement.search.forecast import Forecast
from uavsim.placement.search.objective import Objective, value
from uavsim.placement.search.sample import Sample, Scored
from uavsim.units import Floats

_POINTS = 2400  # over all the moments, which makes the luck of a sample about 1%
_FEWEST_POINTS, _MOST_POINTS = 400, 1500
_OVERLOAD_WEIGHT = 0.3  # of spare capacity, where a full station fails all its users at once
_SHIFTS_M = (5.0, 150.0)


class MomentJudge:
    def __init__(self, problem: Problem, share: float) -> None:
        """`share` is that of the event's user-time for which it stands."""
        self.problem, self.share, self._forecast = problem, share, Forecast(problem)
        overloads = self._forecast.has_cliff and self._forecast.network.traffic.flows
        self.objective = Objective(
            users=float(len(problem.users_xy_m)),
            enough=float(len(problem.users_xy_m)),
            load_error=self._forecast.load_error,
            mast_load_error=self._forecast.mast_load_error,
            margin_weight=_OVERLOAD_WEIGHT if overloads else c.TIE_WEIGHT,
            per_m=0.0,
            climb_cost=1.0,
        )
        points = self._forecast.points(int(np.clip(_POINTS * share, _FEWEST_POINTS, _MOST_POINTS)))
        users, channels = len(problem.users_xy_m), problem.radio.channels
        self.sample = Sample(points, users, self._forecast.network, channels, problem.rng)

    def worth(self, scored: Scored) -> float:
        """As a share of the whole event's user-time."""
        return self.share * value(scored.score, 0.0, self.objective) / self.objective.users


def someone_in_need_m(moment: MomentJudge, scored: Scored) -> Floats:
    """Or anyone, if all are satisfied."""
    needy_m = scored.unsatisfied_m if len(scored.unsatisfied_m) else moment.problem.users_xy_m
    return np.asarray(moment.problem.rng.choice(needy_m))


def moment_in_need(moments: Sequence[MomentJudge], scored: Sequence[Scored]) -> int:
    """One at random, by the user-time that goes unsatisfied in it."""
    pairs = zip(moments, scored, strict=True)
    lost = np.array([1e-9 - moment.worth(own) for moment, own in pairs])
    return int(moments[0].problem.rng.choice(len(lost), p=lost / lost.sum()))


class NoRoomError(Exception):
    """Every spot is taken."""


class Spots:
    """The places where a unit may stand."""

    def __init__(self, xy_m: Floats, gap_m: float, rng: np.random.Generator) -> None:
        self._xy_m, self._tree, self._gap_m, self._rng = xy_m, KDTree(xy_m), gap_m, rng

    def nearest_m(self, wanted_m: Floats, taken_m: Floats) -> Floats:
        """Of those that keep the gap from the taken ones."""
        away_m2 = np.square(self._xy_m - wanted_m) @ np.ones(2)
        for too_near in self._tree.query_ball_point(taken_m, self._gap_m):
            away_m2[too_near] = np.inf
        if away_m2.min(initial=np.inf) == np.inf:
            raise NoRoomError
        return np.asarray(self._xy_m[away_m2.argmin()])

    def around_m(self, centre_m: Floats) -> Floats:
        """A place at a random bearing, and at any scale of distance."""
        away_m, turn = np.exp(self._rng.uniform(*np.log(_SHIFTS_M))), self._rng.uniform(0, math.tau)
        return np.asarray(centre_m + away_m * np.array([math.sin(turn), math.cos(turn)]))
