"""Other routes than the quickest, and other places than a hover point, all in allowed air."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from uavsim.fleet.airframe import Airframe, Leg, Pose
from uavsim.units import Bools, Floats

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace

# Shifts of a whole route, in separations: ahead, to the left and up. The likeliest come first.
_AXES = [(0, 0, 1), (0, -1, 0), (0, 1, 0), (0, 0, -1), (1, 0, 0), (-1, 0, 0)]
_SHIFTS = 1.2 * np.vstack([_AXES, [(0, -1, 1), (0, 1, 1)], 2 * np.array(_AXES), (0, 0, 4)])
_TURNS = np.arange(12) * np.pi / 6
_AROUND = 1.05 * np.vstack([np.c_[np.cos(_TURNS), np.sin(_TURNS), 0 * _TURNS], _AXES[0], _AXES[3]])
_RINGS = 3


class Detours:
    def __init__(self, airframe: Airframe, airspace: "Airspace | None") -> None:
        self._airframe, self._airspace, self._fleet = airframe, airspace, airframe.fleet
        self.cruise_m = max(self._fleet.min_altitude_m, self._fleet.cruise_altitude_m)

    def routes(self, start: Pose, end: Pose) -> Iterator[list[Leg]]:
        """The quickest route, and then the same one at other levels and to its sides."""
        if (quickest := self._route(start, end)) is None:
            return
        yield self._legs([start, *quickest])
        corners = np.array([start, *quickest])
        corners[:, 2] = corners[:, 2].clip(min=self.cruise_m)
        heading = math.atan2(end.y_m - start.y_m, end.x_m - start.x_m)
        cos, sin = math.cos(heading), math.sin(heading)
        turned = _SHIFTS @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]
        for shift_m in turned * self._fleet.min_separation_m:
            places_m, allowed = self._levelled(corners[:, :3] + shift_m, self.cruise_m)
            shifted = np.hstack([places_m, corners[:, 3:]])[allowed]
            if len(shifted) and (poses := self._through(start, shifted, end)):
                yield self._legs(poses)

    def beside(self, goal: Pose, start: Pose) -> Iterator[Pose]:
        """Places round a hover point that aim at its circle, ring by ring, the nearest first."""
        for ring in range(1, _RINGS + 1):
            around_m = goal.place_m + _AROUND * ring * self._fleet.min_separation_m
            places_m, allowed = self._levelled(around_m, self._fleet.min_altitude_m)
            for place_m in sorted(
                places_m[allowed].tolist(), key=lambda at_m: math.dist(at_m, start.place_m)
            ):
                yield Pose._make([*place_m, *goal[3:]])

    def depot(self, place: Pose) -> tuple[int, Pose]:
        """The depot that is quickest to reach, which in open air is the nearest, and its pad."""
        depots_m = self._airframe.depots_m
        if self._airspace is None or len(depots_m) == 1:
            depot = int(np.hypot(depots_m[:, 0] - place.x_m, depots_m[:, 1] - place.y_m).argmin())
        else:
            depot = self._airframe.homeward(np.array([place.place_m])).depot.item()
        return depot, Pose.on_pad(*depots_m[depot, :2].tolist())

    def _levelled(self, places_m: Floats, least_m: float) -> tuple[Floats, Bools]:
        """The places at the nearest allowed altitudes, and whether each has any."""
        low_m, high_m = np.full((len(places_m), 2), [least_m, self._fleet.max_altitude_m]).T
        if self._airspace is not None:
            low_m = np.maximum(low_m, self._airspace.lowest_m(places_m))
            high_m = np.minimum(high_m, self._airspace.highest_m(places_m))
        altitude_m = places_m[:, 2].clip(low_m, high_m)
        return np.column_stack([places_m[:, :2], altitude_m]), low_m <= high_m

    def _through(self, start: Pose, corners: Floats, end: Pose) -> list[Pose] | None:
        """Straight from corner to corner where the air allows, and else by the quickest route."""
        ends = np.vstack([start, corners, end])
        from_m, to_m = ends[:-1, :3], ends[1:, :3]
        low_m, high_m = np.sort([from_m[:, 2], to_m[:, 2]], axis=0)
        straight = low_m >= self._fleet.cruise_altitude_m
        if self._airspace is not None:
            straight &= self._airspace.lowest_along_m(from_m, to_m) <= low_m
            straight &= self._airspace.highest_along_m(from_m, to_m) >= high_m
        poses = [start]
        for corner, is_straight in zip(map(Pose._make, ends[1:].tolist()), straight, strict=True):
            if (part := [corner] if is_straight else self._route(poses[-1], corner)) is None:
                return None
            poses += part
        return poses

    def _route(self, start: Pose, end: Pose) -> list[Pose] | None:
        if self._airspace is None:  # this and `depot`'s short cut save over 10% of a marathon
            level_m = 0.0 if start[:2] == end[:2] else self._fleet.cruise_altitude_m
            low = [pose for pose in (start, end) if pose.altitude_m < level_m]
            return [*(pose._replace(altitude_m=level_m) for pose in low), end]
        duration_s, _ = self._airframe.flights(np.array([start.place_m]), np.array(end.place_m))
        return None if math.isinf(duration_s[0]) else self._airframe.route(start, end)

    def _legs(self, poses: list[Pose]) -> list[Leg]:
        return [self._airframe.leg(start, end) for start, end in pairwise(poses)]
