"""How tethered UAVs fly: each from its own anchor, and with no detour that leaves its reach."""

from copy import copy
from itertools import pairwise

import numpy as np

from uavsim.fleet.airframe import Airframe, Pose
from uavsim.fleet.detours import Detours
from uavsim.fleet.planner import FlightPlanner
from uavsim.fleet.settings import FleetSettings
from uavsim.fleet.tethers import ROUNDING_M, Tethers, is_open, nearest_points_m
from uavsim.units import Bools, Floats

_REEL_IN_SHARES = 0.8 ** np.arange(60)  # of the tether that stays out. The last is a millimetre.


class TetheredAirframe(Airframe):
    """Its depots are the anchors. A tether's reach is convex, so a straight flight stays in it."""

    def __init__(self, fleet: FleetSettings, tethers: Tethers) -> None:
        super().__init__(fleet, tethers.anchors_xy_m)
        self.tethers, self._as_given = tethers, fleet

    def of(self, uav: int) -> "TetheredAirframe":
        return TetheredAirframe(self._as_given, self.tethers.only([uav]))

    def reaches(self, uavs: list[int], places_m: Floats) -> Bools:
        nearest_m = nearest_points_m(self.tethers.only(uavs), places_m.astype(float))
        return np.asarray(np.linalg.norm(nearest_m - places_m, axis=2) < ROUNDING_M)

    def route(self, start: Pose, end: Pose) -> list[Pose]:
        """For one UAV's airframe. It reels in as far as it must, to swing past closed air."""
        (anchor_m,), ends_m = self.depots_m, np.array([start.place_m, end.place_m])
        for share in _REEL_IN_SHARES if start.altitude_m and end.altitude_m else ():
            if self._can_swing(*(turns_m := anchor_m + share * (ends_m - anchor_m))):
                return self._through(start, turns_m if share < 1 else turns_m[:0], end)
        return [end]

    def _can_swing(self, from_m: Floats, to_m: Floats) -> bool:
        """Between two open lines, the tether sweeps a triangle. No corner may stick through it."""
        tethers, (anchor_m,) = self.tethers, self.depots_m
        sides_m = np.array([from_m, to_m]) - anchor_m
        if abs(np.linalg.det(sides_m[:, :2])) > ROUNDING_M:
            for (_, shapes, sides), sign in ((tethers.floors, 1), (tethers.ceilings, -1)):
                corners_m = np.column_stack([sides[:, 0].real, sides[:, 0].imag]) - anchor_m[:2]
                shares = corners_m @ np.linalg.inv(sides_m[:, :2])
                under = (shares > 0).all(axis=1) & (shares.sum(axis=1) < 1)
                floor_m = np.repeat(shapes["floor_m"], shapes["end"] - shapes["first"])
                if (floor_m[under] > sign * shares[under] @ sides_m[:, 2]).any():
                    return False
        return is_open(tethers, tuple(from_m), tuple(to_m))


class TetheredPlanner(FlightPlanner):
    _airframe: TetheredAirframe

    def of(self, uav: int) -> FlightPlanner:
        own = copy(self)  # so the reservations are shared
        own._airframe = self._airframe.of(uav)
        own._detours = _TetheredDetours(own._airframe, airspace=None)
        return own


class _TetheredDetours(Detours):
    _airframe: TetheredAirframe

    def _levelled(self, places_m: Floats, least_m: float) -> tuple[Floats, Bools]:
        (nearest_m,) = nearest_points_m(self._airframe.tethers, np.ascontiguousarray(places_m))
        return nearest_m, np.ones(len(places_m), bool)

    def _through(self, start: Pose, corners: Floats, end: Pose) -> list[Pose]:
        turns = pairwise([start, *map(Pose._make, corners.tolist()), end])
        return [start, *(pose for pair in turns for pose in self._route(*pair))]

    def _route(self, start: Pose, end: Pose) -> list[Pose]:
        return self._airframe.route(start, end)
