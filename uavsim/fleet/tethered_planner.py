"""Keeping tethered UAVs apart, with no detour that leaves a tether's reach."""

from copy import copy
from itertools import pairwise

import numpy as np

from uavsim.fleet.airframe import Pose
from uavsim.fleet.detours import Detours
from uavsim.fleet.planner import FlightPlanner
from uavsim.fleet.tethered import TetheredAirframe
from uavsim.fleet.tethers import nearest_points_m
from uavsim.units import Bools, Floats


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
