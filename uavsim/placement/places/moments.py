"""What the choices of anchors and of trucks share: moments to judge by, and spots to stand on."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from uavsim.placement.problem import Problem
from uavsim.placement.search import constants as c
from uavsim.placement.search.forecast import Forecast
from uavsim.placement.search.objective import Objective, value
from uavsim.placement.search.sample import Sample
from uavsim.units import Floats, Records

_POINTS = 2400  # over all the moments, which makes the luck of a sample about 1%
_FEWEST_POINTS, _MOST_POINTS = 400, 1500
_OVERLOAD_WEIGHT = 0.3  # of spare capacity, where a full station fails all its users at once
_SHIFTS_M = (5.0, 150.0)


class MomentJudge:
    def __init__(self, problem: Problem, share: float) -> None:
        """`share` is that of the event's user-time for which it stands."""
        self.problem, self._share, self._forecast = problem, share, Forecast(problem)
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

    def judged(self, rows: Records, more_masts: Records | None = None) -> "Verdict":
        sample = self.sample if more_masts is None else self.sample.with_masts(more_masts)
        scored = sample.scored(rows, self.objective)
        worth = self._share * value(scored.score, 0.0, self.objective) / self.objective.users
        return Verdict(self, rows, scored.unsatisfied_m, worth)


class Verdict(NamedTuple):
    """How one moment is served."""

    moment: MomentJudge
    rows: Records  # its cells
    unsatisfied_m: Floats  # (points, 2)
    worth: float  # as a share of the whole event's user-time

    def someone_in_need_m(self) -> Floats:
        """Or anyone, if all are satisfied."""
        problem = self.moment.problem
        needy_m = self.unsatisfied_m if len(self.unsatisfied_m) else problem.users_xy_m
        return np.asarray(problem.rng.choice(needy_m))


def moment_in_need(verdicts: Sequence[Verdict], rng: np.random.Generator) -> Verdict:
    """One at random, by the user-time that goes unsatisfied in it."""
    lost = np.array([1e-9 - one.worth for one in verdicts])
    return verdicts[rng.choice(len(lost), p=lost / lost.sum())]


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
