"""Walks on a site: round the buildings and the water, and over the bridges."""

import numpy as np
from scipy.spatial import KDTree

from uavsim.crowd.walks import Walker, Walks
from uavsim.limits import MAX_FIXES, check_limit
from uavsim.site.ground import Ground
from uavsim.site.site import Site
from uavsim.units import Floats

_EXITS_TRIED = 8
_AT_AN_EXIT_M = 20.0  # a place drawn on a gatehouse or a station still counts


class SiteWalker(Walker):
    def __init__(self, site: Site) -> None:
        self._ground = Ground(site)

    def __call__(
        self, start_m: Floats, goal_m: Floats, depart_s: Floats, pace_m_s: Floats
    ) -> Walks:
        """A trace may put someone indoors. They take the shortest way out, and back in."""
        rows = np.flatnonzero((start_m != goal_m).any(axis=1))
        first_m = self._ground.outdoors_m(start_m[rows], goal_m[rows])
        last_m = self._ground.nearest_m(goal_m[rows], first_m)
        routes = self._ground.routes(first_m, last_m)
        turns = np.arange(routes.turns.max(initial=0)) < routes.turns[:, None]
        check_limit(len(start_m) * turns.shape[1], MAX_FIXES, "waypoints", "walks on the site")

        # Each row is the start, its way out, the corners, the way in and the goal.
        xy_m = np.repeat(goal_m[:, None], turns.shape[1] + 4, axis=1)
        corners_m = np.repeat(last_m[:, None], turns.shape[1] + 1, axis=1)
        corners_m[:, :-1][turns] = routes.corners_xy_m
        xy_m[:, 0], xy_m[rows, 1], xy_m[rows, 2:-1] = start_m, first_m, corners_m
        step_m = np.linalg.norm(np.diff(xy_m, axis=1), axis=2)
        time_s = depart_s[:, None] + step_m.cumsum(axis=1) / pace_m_s[:, None]
        repeated = (step_m[:, :-1] == 0) | (time_s[:, :-1] == time_s[:, -1:])
        time_s[:, :-1][repeated] = np.nan
        return Walks(time_s, xy_m[:, 1:])

    def nearest_m(self, xy_m: Floats, from_m: Floats) -> Floats:
        return self._ground.nearest_m(xy_m, from_m)

    def scattered_m(self, xy_m: Floats, from_m: Floats) -> Floats:
        return self._ground.scattered_m(xy_m, from_m)

    def exit_m(self, start_m: Floats, exits_m: Floats) -> Floats:
        """The nearest on foot, since one across a river may be far."""
        ranks = range(1, min(len(exits_m), _EXITS_TRIED) + 1)
        apart_m, exits = KDTree(exits_m).query(start_m, ranks)
        best_m, least_m = start_m.copy(), np.full(len(start_m), np.inf)
        for rank in range(len(ranks)):
            rows = np.flatnonzero(apart_m[:, rank] < least_m)
            wanted_m, ones = exits_m[exits[rows, rank]], np.ones(len(rows))
            exit_m = self.nearest_m(wanted_m, start_m[rows])
            way_m = self(start_m[rows], exit_m, 0 * ones, ones).end_s
            # An exit that is out of reach by far is the last resort.
            short_m = np.hypot(*(wanted_m - exit_m).T)
            way_m = way_m + np.where(short_m > _AT_AN_EXIT_M, 1e3 * short_m, short_m)
            nearer = way_m < least_m[rows]
            best_m[rows[nearer]], least_m[rows[nearer]] = exit_m[nearer], way_m[nearer]
        return best_m
