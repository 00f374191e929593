"""How people get from one place to another. Every walk of a venue or an event is laid out here."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from uavsim.units import Floats, Ints

WALK_M_S = 1.2
_PACE_SPREAD = 0.25  # people walk up to this share faster or slower than the mean


class Waypoints(NamedTuple):
    """A row a waypoint, by person and then time."""

    person: Ints
    time_s: Floats
    xy_m: Floats


class Walks(NamedTuple):
    """Each person's waypoints after the start. NaN times are skipped, and the last is the end."""

    time_s: Floats  # (people, waypoints)
    xy_m: Floats  # (people, waypoints, 2)

    @property
    def end_s(self) -> Floats:
        return self.time_s[:, -1]

    @property
    def end_m(self) -> Floats:
        return self.xy_m[:, -1]

    def rows(self) -> Waypoints:
        kept = ~np.isnan(self.time_s)
        return Waypoints(np.nonzero(kept)[0], self.time_s[kept], self.xy_m[kept])


class Walker:
    """On an open plane, people stand anywhere and walk straight. Arrays have a row a person."""

    def __call__(
        self, start_m: Floats, goal_m: Floats, depart_s: Floats, pace_m_s: Floats
    ) -> Walks:
        return waypoint(depart_s + np.linalg.norm(goal_m - start_m, axis=1) / pace_m_s, goal_m)

    def nearest_m(self, xy_m: Floats, from_m: Floats) -> Floats:
        """How near to these places people can get, who come from `from_m`."""
        return xy_m

    def scattered_m(self, xy_m: Floats, from_m: Floats) -> Floats:
        """Where they stand, if these are the places that they drew."""
        return xy_m

    def exit_m(self, start_m: Floats, exits_m: Floats) -> Floats:
        """The exit that each takes."""
        return np.asarray(exits_m[KDTree(exits_m).query(start_m)[1]])


def waypoint(time_s: Floats, xy_m: Floats) -> Walks:
    """One waypoint each: where people start, or where they stand until then."""
    return Walks(time_s[:, None], xy_m[:, None])


def chained(*parts: Walks) -> Walks:
    return Walks(*(np.concatenate(field, axis=1) for field in zip(*parts, strict=True)))


def paces_m_s(rng: np.random.Generator, people: int, mean_m_s: float = WALK_M_S) -> Floats:
    return mean_m_s * (1 + _PACE_SPREAD * rng.uniform(-1, 1, people))
